"""What friction adds to a contact between exact curves."""

import numpy as np
from numpy.typing import ArrayLike

from ...fem import Pressure, Solution
from ...meshes.arrays import Array
from .._quantities import Reading
from ..kinds import Assembly

_STICK_PLACING = 0.5  # the fraction of an element to within which the edge of a stick zone is placed
_RIPPLE = 0.4  # in the traction itself, over the height of a cusp in the surface stress
_WINDOW = np.linspace(-3, 3, 25)  # elements
_CUSP = 3.0  # the tip of a cusp that a mesh may miss, over the traction's departure from a cubic


def friction_readings(assembly: Assembly, solution: Solution) -> dict[str, Reading]:
    pressure, share = solution.pressures[0], 1 if assembly.halved() else 0.5
    breaks = pressure.breaks
    samples = np.append(np.linspace(breaks[:-1], breaks[1:], 8, endpoint=False).T, breaks[-1])
    shear, cusps = np.abs(pressure.shear(samples)), cusp_height(assembly.halved(), pressure, samples)
    before, after = samples[np.clip(shear.argmax() + np.array([-1, 1]), 0, len(samples) - 1)]
    peak = np.abs(pressure.shear(np.linspace(before, after, 33))).max()

    edges = [edge for zone in pressure.stuck for edge in zone if breaks[0] < edge < breaks[-1]]
    if assembly.sticks and not pressure.stuck:  # too short a zone for this mesh to hold
        edges = [0.0, 0.0]
    # Where the shear is within its own ripple of the limit, the mesh cannot tell sticking from slipping.
    reserve = assembly.contacts[0].friction * pressure(samples) - shear
    in_doubt = np.gradient(samples)[(reserve > 1e-9 * shear) & (reserve < _RIPPLE * cusps)].sum()
    placing = max(_STICK_PLACING * sum(map(pressure.element_size, edges)), in_doubt)
    readings = {
        "stick_half_width": (share * sum(end - start for start, end in pressure.stuck), share * float(placing)),
        "peak_traction": (float(peak), float((shear + _RIPPLE * cusps).max() - shear.max())),
    }
    # The work is known only for all the contacts together, and is given for a unit of length.
    sharing = sum(bool(own.patches) for own in solution.pressures)
    alike = sharing == 1 or not solution.problem.loose
    if assembly.sticks and alike and not (assembly.halved() or solution.problem.axisymmetric):
        readings["friction_work"] = float(solution.friction_work[-1]) / sharing, 0.0
    return readings


def cusp_height(halved: bool, pressure: Pressure, positions: ArrayLike) -> Array:
    """How much of a cusp in the shear traction the mesh may have rounded off, near each position.

    The traction, and with it the surface stress, has a square-root cusp wherever contact or sticking ends.
    """
    positions = np.asarray(positions, dtype=float)
    around = positions[:, None] + _WINDOW * np.array([pressure.element_size(x) for x in positions])[:, None]
    first, last = pressure.breaks[[0, -1]]
    first = -last if halved else first
    around = first + (around - first) % (last - first)  # a ring carries on past its ends
    shear = np.sign(around) * pressure.shear(np.abs(around)) if halved else pressure.shear(around)
    cubics = np.vander(_WINDOW, 4)
    return np.asarray(_CUSP * np.abs(shear - shear @ cubics @ np.linalg.pinv(cubics)).max(axis=1))
