"""How far an answer depends on where the bodies were cut out of their parts.

A cut face is left free. Whatever lies beyond it in the real part holds it more than that, and less than a clamp
would. So one mesh is solved again with those faces held, and the change is the doubt. That change falls as the cube
of a face's distance, so where all are far, a bound on it stands in for the solve.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...fem import Body, Solution, solve
from ...meshes import Boundary
from .._quantities import QUANTITIES
from ..kinds import Assembly
from .gauge import Level

_MOST = 0.25  # the doubt, over the cube of the contact's reach towards a face in that face's distance


def cut_doubt(
    assembly: Assembly, solution: Solution, level: Level, read: Callable[[Solution], Level], slight: float
) -> float:
    """The largest relative change in the peak pressure and the sizes of a `level`, as `read` from the `solution`.

    Or the bound on it, if that is `slight`.
    """
    bodies = dict(solution.problem.bodies)
    cut = {name: faces for name in assembly.elastic if (faces := assembly.parts[name].cuts)}
    nearest = max((_nearness(solution, name, face) for name, faces in cut.items() for face in faces), default=0)
    if (bound := _MOST * nearest**3) <= slight:
        return bound
    bodies |= {name: _held(bodies[name], faces) for name, faces in cut.items()}
    held = read(solve(replace(solution.problem, bodies=bodies))).values
    watched = [name for name in held if QUANTITIES[name].target in ("pressure", "size")]
    return max(abs((held[name] or 0) / (level.values[name] or 1) - 1) for name in watched)


def _nearness(solution: Solution, name: str, face: str) -> float:
    mesh, pressure = solution.problem.bodies[name].mesh, solution.maps[0]
    if face not in mesh.boundaries:
        return 0.0
    middle, halves = pressure.extent.mean(axis=1), np.ptp(pressure.extent, axis=1) / 2
    distance = KDTree(mesh.points[mesh.boundary(face).nodes]).query(pressure.point(middle, name))[0]
    along = face in ("start", "end")
    return float((halves[1] if along else np.sqrt(halves.prod())) / distance)


def _held(body: Body, faces: tuple[str, ...]) -> Body:
    """The faces move with the back. Nodes of the contact surface stay free, or its pressure could be anything."""
    boundaries = body.mesh.boundaries
    nodes = np.concatenate([boundaries[face].nodes for face in ("back", *faces) if face in boundaries])
    back = np.union1d(boundaries["back"].nodes, np.setdiff1d(nodes, boundaries["contact"].nodes))
    return replace(body, mesh=replace(body.mesh, boundaries={**boundaries, "back": Boundary(back[:, None])}))
