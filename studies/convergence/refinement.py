"""Solve on finer and finer meshes until the error bars meet the tolerance."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from ...fem import NoSolutionError, Problem, Solution, solve
from ...meshes import MeshingError
from .._errors import CaseError
from ..kinds import Assembly, Case
from ..kinds.base import Cycle
from . import memory
from .cut import cut_doubt
from .error_bar import FEWEST_LEVELS, error_bars
from .grading import Grading
from .measure import Level, measure
from .solid_grading import SolidGrading
from .solid_measure import measure_solid
from .targets import Miss, Misses, misses

_INCREMENTS = 100  # to a stage of loading on the coarsest mesh; they shrink with the elements
_MOST_DOFS = 250_000  # in the plane; solids are limited by memory
_MOST_REMESHES = 12  # at one fineness, while the contact's edges are still being found
_GROWTH = 1.03  # from mesh to mesh, of a pressure that is unbounded
_PER_NODE = 3 * 0.72  # unknowns of a solid, many of whose nodes are tied to others
_THIRD_BAR = 0.005  # about the best relative bar of the peak pressure on the third solid mesh


@dataclass(frozen=True)
class Scheme:
    """How meshes of one dimension are refined: from the `coarsest` fineness, by `step` at a time.

    `order` is as `error_bars` takes it. Contact size and stresses may be so many times `looser` than the tolerance.
    A size is never asked for within less than `closest_size`, where it converges far more slowly than the pressure.
    `extra_levels` are spent on stresses alone, or on the pressure at a sharp edge.
    """

    coarsest: float
    step: float
    order: int
    looser: tuple[float, float]
    closest_size: float
    extra_levels: int
    first_grading: Callable[[Assembly, float], Any]
    measure: Callable[[Assembly, Solution], Level]

    @staticmethod
    def of(assembly: Assembly) -> "Scheme":
        if assembly.solid:
            return Scheme(0.8, 1.25, 4, (2, 3), 0.02, 1, SolidGrading.first, measure_solid)
        return Scheme(0.5, 1.5, 2, (5, 5), 0, 2, Grading.first, measure)

    def misses(self, level: Level, errors: dict[str, float | None], tolerance: float) -> Misses:
        # Where a contact carries a small share, that share is itself known less closely.
        tolerance /= max(level.values.get("load_share", 1) or 0, tolerance)
        size, stress = (factor * tolerance for factor in self.looser)
        return misses(level, errors, pressure=tolerance, size=max(size, self.closest_size), stress=stress)


@dataclass(frozen=True)
class Refinement:
    """`solution` is that of the last level. `shortfall` says why the tolerance was not met, if it was not.

    The `unsettled` quantities missed their own targets, though the pressure and the contact's size met theirs.
    It is `singular` if the meshes have shown that the pressure is unbounded.
    """

    levels: Sequence[Level]
    solution: Solution | None
    shortfall: str | None
    errors: dict[str, float | None] = field(default_factory=dict)
    interrupted: bool = False
    unsettled: Sequence[Miss] = ()
    singular: bool = False


def refine(case: Case, assembly: Assembly, progress: Callable[[str], None]) -> Refinement:
    scheme, found = Scheme.of(assembly), Refinement([], None, None)
    doubt, extra, met = 0.0, 0, False
    try:
        for solution in solutions(case, assembly):
            levels = [*found.levels, level := scheme.measure(assembly, solution)]
            found = Refinement(levels, solution, None, error_bars(levels, scheme.step, scheme.order))
            if _grows_at_an_edge(levels):
                found = _unbounded(case, found)
                progress(_describe(found))
                return found
            missed = scheme.misses(level, found.errors, case.tolerance)
            met, awaited = not missed.required, [*map(str, missed.required + missed.wanted)]
            awaited += ["the pressure at a sharp edge"] * level.pressure.runs_off
            extra += met
            awaited *= extra <= scheme.extra_levels
            waiting = f"; waiting for {', '.join(awaited)}" * (bool(awaited) and len(levels) >= FEWEST_LEVELS)
            progress(_describe(found) + waiting)
            if len(levels) == 1 and not level.pressure.runs_off:
                doubt = cut_doubt(assembly, solution, level, scheme.measure)
            if not awaited:
                break
    except KeyboardInterrupt:
        if not found.levels:
            raise
        return replace(found, interrupted=True)
    except (MeshingError, NoSolutionError, MemoryError) as error:
        if not met:
            return replace(found, shortfall=str(error) or "the machine ran out of memory")
    return _concluded(case, scheme, found, doubt)


def _grows_at_an_edge(levels: Sequence[Level]) -> bool:
    """The elements at a sharp edge shrink fast. A finite pressure there settles or falls. An unbounded one grows."""
    pressures = [level.pressure.edge_pressure for level in levels[-FEWEST_LEVELS:]]
    return len(pressures) == FEWEST_LEVELS and all(0 < _GROWTH * coarse < fine for coarse, fine in pairwise(pressures))


def _unbounded(case: Case, found: Refinement) -> Refinement:
    levels = [level.unbounded() for level in found.levels]
    shortfall = None if isinstance(case, Cycle) else "the peak pressure is unbounded"
    return replace(found, levels=levels, shortfall=shortfall, singular=True)


def _concluded(case: Case, scheme: Scheme, found: Refinement, doubt: float) -> Refinement:
    """The meshes have met the tolerance. The relative `doubt` that the bodies' cuts leave now joins the bars."""
    level, shortfall = found.levels[-1], None
    errors = {name: bar and bar + doubt * abs(level.values[name] or 0) for name, bar in found.errors.items()}
    missed = scheme.misses(level, errors, case.tolerance)
    if missed.required:
        shortfall = (
            "the answer depends on how the bodies are cut out. The contact is large beside the pieces that are "
            f"meshed, and holding their free cut faces changes it by {100 * doubt:.2g} %. The error bars are wider by "
            'as much. To do better, give the real parts as kind = "mesh"'
        )
    return replace(found, errors=errors, shortfall=shortfall, unsettled=missed.wanted + missed.others)


def require_memory(case: Case, assembly: Assembly) -> None:
    """Refuse solids whose last mesh, as far as the tolerance lets it be foreseen, would not fit."""
    if not assembly.solid:
        return
    scheme = Scheme.of(assembly)
    grading = SolidGrading.first(assembly, scheme.coarsest)
    fineness = scheme.coarsest / scheme.step ** (FEWEST_LEVELS - 1)
    third = [
        _PER_NODE
        * len(assembly.parts[name].section(fineness, grading.foci[name]).points)
        * (2 * len(grading.layers(assembly, name, fineness)) - 1)
        for name in assembly.elastic
    ]
    # The bar falls about as the cube of the element size, so the unknowns grow as it falls.
    growth = scheme.step ** (3 * math.ceil(max(0, math.log(_THIRD_BAR / case.tolerance, scheme.step**3))))
    least, wanted, have = memory.needed(third), memory.needed(growth * count for count in third), memory.available()
    if wanted > have:
        remedy = (
            f"Raise tolerance to {_THIRD_BAR:g} or more, which needs {least / 1e9:.2g} GB"
            if least <= have
            else ("Remove friction, tilt or angle to gain symmetry, make one body rigid, or solve it in the plane")
        )
        raise CaseError(
            f"the case is too large: it needs about {wanted / 1e9:,.1f} GB of memory for {growth * sum(third):,.0f} "
            f"unknowns, and {have / 1e9:.1f} GB are available. {remedy}"
        )


def solutions(case: Case, assembly: Assembly) -> Iterator[Solution]:
    """Solutions on ever finer meshes, each graded about the contact that it itself finds."""
    scheme = Scheme.of(assembly)
    fineness, grading = scheme.coarsest, scheme.first_grading(assembly, scheme.coarsest)
    while True:
        for _ in range(_MOST_REMESHES):
            solution = _solve(case, assembly, fineness, grading)
            used, grading = grading, grading.after(assembly, solution, fineness)
            if used.covers(grading):
                break
        else:
            raise NoSolutionError("the edges of the contact kept moving from mesh to mesh")
        yield solution
        fineness /= scheme.step
        grading = grading.after(assembly, solution, fineness)


def _solve(case: Case, assembly: Assembly, fineness: float, grading: Grading | SolidGrading) -> Solution:
    # A rigid body's mesh is only drawn: the solver uses its exact surface.
    coarsest, elastic = Scheme.of(assembly).coarsest, assembly.elastic
    bodies = {name: grading.body(assembly, name, fineness if name in elastic else coarsest) for name in assembly.parts}
    if assembly.solid:
        if (
            wanted := memory.needed(_PER_NODE * len(bodies[name].mesh.points) for name in elastic)
        ) > memory.available():
            raise NoSolutionError(f"the next mesh would need {wanted / 1e9:.1f} GB of memory, more than is available")
    elif sum(body.mesh.points.size for body in bodies.values()) > _MOST_DOFS:
        raise NoSolutionError(f"the mesh would pass the limit of {_MOST_DOFS:,} unknowns")
    plane, increments = "strain" if assembly.solid else case.plane, round(_INCREMENTS * coarsest / fineness)
    return solve(Problem(bodies, grading.contacts(assembly), assembly.mirrors, plane, increments))


def _describe(found: Refinement) -> str:
    level, error = found.levels[-1], found.errors["peak_pressure"]
    peak = "unbounded, since it keeps growing at an edge"
    if not found.singular:
        peak = f"{level.values['peak_pressure']:.6g}{'' if error is None else f' ± {error:.2g}'} MPa"
    return f"mesh {len(found.levels)}: {level.dofs:,} unknowns, peak pressure {peak}"
