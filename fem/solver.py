"""The solver: condense each body onto its contact surfaces, then find the pressures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ._complementarity import solve_complementarity
from ._condensed import CondensedBody
from ._mortar import Coupling, couple
from .field import Field, unfold
from .pressure import Pressure
from .problem import Problem


@dataclass(frozen=True)
class Solution:
    """`pressures` follow the problem's contacts. `fields` cover whole bodies, mirror images included."""

    problem: Problem
    pressures: tuple[Pressure, ...]
    fields: Mapping[str, Field]
    dofs: int


def solve(problem: Problem) -> Solution:
    """Solve frictionless contact. Raises `NoSolutionError` where the bodies have no equilibrium."""
    if not problem.contacts:
        raise ValueError("the problem has no contact")
    couplings = [couple(problem, contact) for contact in problem.contacts]
    bodies = {name: CondensedBody(body, problem.mirrors, problem.plane) for name, body in problem.bodies.items()}
    operators = {name: _stack(couplings, name, len(body.force)) for name, body in bodies.items()}

    pressure, amplitudes = solve_complementarity(
        compliance=np.sum([body.compliance(operators[name]) for name, body in bodies.items()], axis=0),
        gap=np.concatenate([coupling.gap for coupling in couplings])
        + sum(operators[name] @ body.loaded for name, body in bodies.items()),
        modes=np.hstack([operators[name] @ body.modes for name, body in bodies.items()]),
        load=np.concatenate([body.force @ body.modes for body in bodies.values()]),
    )

    fields = {}
    motions = np.split(amplitudes, np.cumsum([body.modes.shape[1] for body in bodies.values()])[:-1])
    for (name, body), motion in zip(bodies.items(), motions, strict=True):
        given = problem.bodies[name]
        displacement = body.loaded + body.deflection(operators[name].T @ pressure) + body.modes @ motion
        whole = unfold(given.mesh, displacement.reshape(given.mesh.points.shape), problem.mirrors)
        fields[name] = Field(*whole, given.material, problem.plane)
    shares = np.split(pressure, np.cumsum([len(coupling.gap) for coupling in couplings])[:-1])
    pressures = tuple(coupling.pressure(share) for coupling, share in zip(couplings, shares, strict=True))
    return Solution(problem, pressures, fields, sum(body.unknowns for body in bodies.values()))


def _stack(couplings: list[Coupling], body: str, size: int) -> sparse.csr_array:
    """One body's part in the weighted gaps of all the contacts."""
    blocks = [c.operators.get(body, sparse.csr_array((len(c.gap), size))) for c in couplings]
    return sparse.vstack(blocks, format="csr")
