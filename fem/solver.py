"""The solver: condense each body onto its contact surfaces, then find the pressures."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._complementarity import solve_complementarity
from ._condensed import CondensedBody
from ._factors import cores, solver_name
from ._friction import FrictionalContact
from ._mortar import Coupling, couple
from ._surface_mortar import SurfaceCoupling, couple_surfaces
from .field import Field, unfold
from .pressure import Pressure
from .pressure_map import PressureMap
from .problem import Problem


@dataclass(frozen=True)
class Solution:
    """The state at the end of the loading. `pressures` follow the problem's contacts.

    `fields` cover whole bodies, mirror images included. `friction_work` is the work that friction has taken
    from the modelled side after each increment, in contacts that can stick. `solver` names the factorisation.
    Between solids, `maps` stand in for the `pressures`.
    """

    problem: Problem
    pressures: tuple[Pressure, ...]
    fields: Mapping[str, Field]
    dofs: int
    friction_work: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    maps: tuple[PressureMap, ...] = ()
    solver: str = "superlu"


class CondensedProblem:
    """A problem seen from its contacts: apart = `free` + `compliance` · tractions + `modes` · amplitudes.

    Its rows are the weighted gaps of all the contacts and then, if any has friction, their slips. `free` and the
    `load` on the rigid motions have a column for the unloaded bodies, and one for the end of each stage.
    """

    def __init__(self, problem: Problem) -> None:
        if not problem.contacts:
            raise ValueError("the problem has no contact")
        join = couple if problem.dimension == 2 else couple_surfaces
        self.couplings: list[Coupling | SurfaceCoupling] = [join(problem, contact) for contact in problem.contacts]
        self.solver = solver_name(problem.dimension)

        # Assembly and ordering take one core each, so solids are condensed side by side.
        workers = min(cores(), sum(not body.material.rigid for body in problem.bodies.values()))
        workers = workers if problem.dimension == 3 else 1

        def condense(name: str) -> CondensedBody:
            body = problem.bodies[name]
            operator = _stack(self.couplings, name, body.mesh.points.size)
            return CondensedBody(problem, body, operator, self.solver, cores() // workers)

        with ThreadPoolExecutor(workers) as pool:
            condensed = (pool.map if workers > 1 else map)(condense, problem.bodies)
            self.bodies = dict(zip(problem.bodies, condensed, strict=True))
        seen = [(body.operator, body) for body in self.bodies.values()]
        self.compliance = np.sum([body.compliance for body in self.bodies.values()], axis=0)
        self.modes = np.hstack([operator @ body.modes for operator, body in seen])
        self.load = np.pad(np.vstack([body.modes.T @ body.force for _, body in seen]), ((0, 0), (1, 0)))
        self.free = np.pad(np.sum([operator @ body.loaded for operator, body in seen], axis=0), ((0, 0), (1, 0)))
        gap = np.concatenate([coupling.gap for coupling in self.couplings])
        self.free[: len(gap)] += gap[:, None]


def solve(problem: Problem) -> Solution:
    """Solve the contact. Raises `NoSolutionError` where the bodies have no equilibrium."""
    system, work = CondensedProblem(problem), np.zeros(0)
    couplings, bodies = system.couplings, system.bodies
    counts = [len(coupling.gap) for coupling in couplings]
    if any(contact.friction for contact in problem.contacts):
        friction, sliding = np.repeat([(c.friction, c.sliding) for c in problem.contacts], counts, axis=0).T
        frictional = FrictionalContact(system.compliance, system.modes, friction, sliding)
        tractions, amplitudes, work = frictional.follow(system.free, system.load, problem.increments)
    else:
        tractions, amplitudes = solve_complementarity(
            system.compliance, system.free[:, -1], system.modes, system.load[:, -1]
        )

    fields = {}
    motions = np.split(amplitudes, np.cumsum([body.modes.shape[1] for body in bodies.values()])[:-1])
    for (name, body), motion in zip(bodies.items(), motions, strict=True):
        given, force = problem.bodies[name], body.operator.T @ tractions
        displacement = body.loaded[:, -1] + body.deflection(force) + body.modes @ motion
        nodal = displacement.reshape(given.mesh.points.shape)
        fields[name] = unfold(given.mesh, nodal, problem.mirrors, given.material, problem.plane)
    shares = np.split(tractions, np.cumsum(2 * counts)[:-1])
    found = [c.pressure(np.maximum(shares[i], 0), shares[len(counts) + i]) for i, c in enumerate(couplings)]
    pressures, maps = (
        tuple(p for p in found if isinstance(p, Pressure)),
        tuple(p for p in found if isinstance(p, PressureMap)),
    )
    return Solution(
        problem, pressures, fields, sum(body.unknowns for body in bodies.values()), work, maps, system.solver
    )


def _stack(couplings: list[Coupling | SurfaceCoupling], body: str, size: int) -> sparse.csr_array:
    """One body's part in the weighted gaps and slips of all the contacts."""
    parts = [(c.normal, len(c.gap)) for c in couplings]
    if any(c.tangential for c in couplings):
        parts += [(c.tangential, len(c.gap)) for c in couplings]
    return sparse.vstack([part.get(body, sparse.csr_array((rows, size))) for part, rows in parts], format="csr")
