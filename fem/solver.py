"""The solver: condense each body onto its contact surfaces, then find the pressures."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..meshes.arrays import Array
from .contact._system import CondensedProblem, Start
from .contact._tied import from_stress
from .coupling._facet_mortar import FacetCoupling, couple_facets
from .coupling._mortar import Coupling
from .errors import NoSolutionError, TooLargeError, UnheldError
from .facet_pressure import FacetPressure
from .field import Field, body_fields
from .pressure import Pressure
from .pressure_map import PressureMap
from .problem import Problem
from .solved_contact import CurveContact, FacetContact, SolvedContact, SurfaceContact

#: A solution, and what gives the displacement of each body's nodes.
_Solved = tuple["Solution", Callable[[], Mapping[str, Array]]]

_FIRST_WINDOW = 800  # nodes of faceted surfaces, among which contact is first sought
#: The most rows of the dense matrix. A node that is in contact or near it has one, and one for each slip.
MOST_CONTACT_ROWS = 7500


@dataclass(frozen=True)
class Solution:
    """The state at the end of the loading. `contacts` follow the problem's.

    `fields` cover whole bodies, mirror images included. `friction_work` is the work that friction has taken
    from the modelled side after each increment, in contacts that can stick. `solver` names the factorisation.
    The contacts' details are also listed: as `pressures` between exact curves, `maps` between solids, or `facets`.
    """

    problem: Problem
    pressures: tuple[Pressure, ...]
    fields: Mapping[str, Field]
    dofs: int
    friction_work: Array = field(default_factory=lambda: np.zeros(0))
    maps: tuple[PressureMap, ...] = ()
    solver: str = "superlu"
    facets: tuple[FacetPressure, ...] = ()
    contacts: tuple[SolvedContact, ...] = ()


def solve(problem: Problem) -> Solution:
    """Solve the contact. Raises `NoSolutionError` where the bodies have no equilibrium."""
    (solution,) = solve_scaled(problem, [1.0])
    return replace(solution, fields=dict(solution.fields))


def solve_scaled(problem: Problem, factors: Sequence[float]) -> list[Solution]:
    """A solution for each factor on all the loads and given displacements, from one factorisation.

    With friction each is followed from no load. A solution's `fields` are worked out when they are first read.
    """
    if not all(0 < factor < np.inf for factor in factors):
        raise ValueError("every factor must be positive and finite")
    if problem.faceted:
        return solve_facets(problem, [couple_facets(problem, contact) for contact in problem.contacts], factors)
    system = CondensedProblem(problem)
    return [_solved(system, factor)[0] for factor in factors]


def solve_facets(problem: Problem, couplings: Sequence[FacetCoupling], factors: Sequence[float]) -> list[Solution]:
    if problem.earlier and list(factors) != [1]:
        raise ValueError("a problem that goes on from an earlier one cannot be scaled")
    return [_with_ties(solution) for solution, _ in _within_window(problem, couplings, factors)]


def _with_ties(solution: Solution) -> Solution:
    problem, pairs = solution.problem, zip(solution.problem.contacts, solution.facets, strict=True)
    return with_tractions(solution, [from_stress(problem, own, solution.fields) if c.tied else own for c, own in pairs])


def with_tractions(solution: Solution, facets: Sequence[FacetPressure]) -> Solution:
    contacts = (FacetContact(solution.problem, *own) for own in zip(solution.problem.contacts, facets, strict=True))
    return replace(solution, facets=tuple(facets), contacts=tuple(contacts))


def _ended(problem: Problem, couplings: Sequence[FacetCoupling]) -> Start:
    couplings = [replace(own, contact=contact) for own, contact in zip(couplings, problem.contacts, strict=True)]
    ((solution, moved),) = _within_window(problem, couplings, [1.0])
    return Start(moved(), [own.tractions(found) for own, found in zip(couplings, solution.facets, strict=True)])


def _within_window(problem: Problem, couplings: Sequence[FacetCoupling], factors: Sequence[float]) -> list[_Solved]:
    """Contact is sought among the nearest nodes, and among twice as many if any other would pass through."""
    opening = np.concatenate([each.gaps / each.areas for each in couplings])
    active = np.concatenate([np.full(len(each.gaps), each.contact.active) for each in couplings])
    ends = np.cumsum([len(each.gaps) for each in couplings])[:-1]
    if not len(opening):
        raise NoSolutionError("the contact surfaces do not face each other anywhere")
    rubs = any(contact.friction for contact in problem.contacts)
    most = MOST_CONTACT_ROWS // (1 + (problem.dimension - 1) * rubs)
    # Only the last state is checked, and friction remembers what touched on the way.
    count = most if rubs and (problem.stages > 1 or problem.earlier) else _FIRST_WINDOW
    start, kept = _ended(problem.earlier, couplings) if problem.earlier else None, opening <= 0
    if start:
        kept |= np.concatenate([own[0] for own in start.tractions]) > 0
    while True:
        nearest = np.sort(opening[active])[:count]
        kept |= opening <= nearest.max(initial=-np.inf) + (1e-9 if len(nearest) < most else -1e-9) * problem.size
        kept &= active
        if kept.sum() > most:
            raise TooLargeError(f"{kept.sum():,} nodes are in contact or near it, and the limit is {most:,}")
        windows = [c.only(own) for c, own in zip(couplings, np.split(kept, ends), strict=True)]
        system, full = CondensedProblem(problem, windows, start), count >= most
        count = max(min(2 * int(kept.sum()), most), int(kept.sum()) + 1)
        try:
            found = [_solved(system, factor) for factor in factors]
        except UnheldError:
            if kept[active].all() or full:
                raise
            continue
        openings = [np.concatenate([coupling.opening(moved()) for coupling in couplings]) for _, moved in found]
        opening = np.min(openings, axis=0, initial=np.inf)
        if (passing := active & ~kept & (opening < 0)).any():
            kept |= passing if full else False
        else:
            return found


def _solved(system: CondensedProblem, factor: float) -> _Solved:
    tractions, amplitudes, work = system.tractions(factor)
    moved = functools.cache(lambda: system.displacements(tractions, amplitudes, factor))
    problem, contacts = system.problem, list[SolvedContact]()
    ends = np.cumsum([len(coupling.gap) for coupling in system.couplings])
    parts = np.split(tractions.reshape(len(tractions) // max(ends[-1], 1), ends[-1]), ends[:-1], axis=1)
    for contact, coupling, own, end in zip(problem.contacts, system.couplings, parts, ends, strict=True):
        if isinstance(coupling, FacetCoupling):
            contacts.append(FacetContact(problem, contact, coupling.pressure(own, moved())))
        elif isinstance(coupling, Coupling):
            contacts.append(CurveContact(problem, contact, coupling, own))
        else:
            stages = system.stages.reshape(-1, len(own), ends[-1])[..., end - own.shape[1] : end]
            contacts.append(SurfaceContact(problem, contact, coupling, own, stages))
    found = [contact.detail for contact in contacts]
    solution = Solution(
        problem,
        tuple(each for each in found if isinstance(each, Pressure)),
        _LateFields(lambda: body_fields(problem, moved(), system.hydrostatic(tractions, factor), factor)),
        sum(body.unknowns for body in system.bodies.values()),
        work,
        tuple(each for each in found if isinstance(each, PressureMap)),
        system.solver,
        tuple(each for each in found if isinstance(each, FacetPressure)),
        tuple(contacts),
    )
    return solution, moved


class _LateFields(Mapping[str, Field]):
    def __init__(self, make: Callable[[], dict[str, Field]]) -> None:
        self._make = make

    @functools.cached_property
    def _fields(self) -> dict[str, Field]:
        return self._make()

    def __getitem__(self, name: str) -> Field:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)
