"""The reported quantities, read from one finite-element solution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..fem import Pressure, Solution
from ..fem._pairing import Surface
from ..fem._stress_peak import Margin, Measure, StressPeak, stress_peak, surface_peak
from .kinds import Assembly

_BESIDE = 1.25  # half-widths from the line of load, out to which `max_shear` is sought
# The fraction of an element to within which a contact edge or a peak is placed, and a depth.
_PLACING, _DEPTH_PLACING = 0.05, 0.01


@dataclass(frozen=True)
class Level:
    """One mesh's answer. A quantity is None where it is unbounded.

    `unevenness` is the error that this mesh alone shows a quantity to have, and `positions` tells where
    each pressure was read.
    """

    dofs: int
    pressure: Pressure
    values: dict[str, float | None]
    unevenness: dict[str, float]
    positions: dict[str, float]
    max_shear_body: str | None
    max_shear_on_limit: bool


def measure(assembly: Assembly, solution: Solution) -> Level:
    pressure = solution.pressures[0]
    top, outermost = max(pressure.patches, key=lambda patch: patch.peak_pressure), pressure.patches[-1]
    values: dict[str, float | None] = {
        "peak_pressure": None,
        "centre_pressure": float(pressure(0.0)),
        "half_width": outermost.end,
        "peak_angle": None,
        "max_shear": None,
        "max_shear_depth": None,
    }
    unevenness = {"half_width": _PLACING * pressure.element_size(outermost.end) * outermost.free[1]}
    body, on_limit = None, False
    if not pressure.runs_off:
        body, shear = _max_shear(assembly, solution)
        on_limit = shear.on_limit
        depth = float(_surface(solution, body, "contact").project(shear.point[None])[1][0])
        values |= {
            "peak_pressure": top.peak_pressure,
            "peak_angle": math.degrees(top.peak_position / assembly.radius),
            "max_shear": shear.value,
            "max_shear_depth": depth if depth > _DEPTH_PLACING * shear.element_size else 0.0,
        }
        unevenness |= {
            "peak_angle": _PLACING * math.degrees(pressure.element_size(top.peak_position) / assembly.radius),
            "max_shear": shear.spread,
            "max_shear_depth": _DEPTH_PLACING * shear.element_size,
        }
    if assembly.approach:
        back = solution.problem.bodies[assembly.approach].mesh.boundary("back").nodes[0]
        values["approach"] = 2 * float(solution.fields[assembly.approach].displacement[back, 1])
    if assembly.bore:
        field, bore = solution.fields[assembly.bore], _surface(solution, assembly.bore, "bore")
        measures: dict[str, Measure] = {"bore_shear": lambda stress: stress.max_shear}
        if not assembly.parts[assembly.bore].loads:
            # On a free surface the hoop stress is the sum of the in-plane stresses.
            measures["bore_stress"] = lambda stress: stress.xx + stress.yy
        for name, quantity in measures.items():
            peak = surface_peak(field, quantity, bore)
            values[name], unevenness[name] = peak.value, peak.spread
    positions = {"peak_pressure": top.peak_position, "centre_pressure": 0.0}
    return Level(solution.dofs, pressure, values, unevenness, positions, body, on_limit)


def singular_margin(assembly: Assembly, name: str, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far points of a body lie outside the surroundings of its singular points and their images."""
    margin = np.full(len(points), np.inf)
    for spot in assembly.parts[name].outline.singular:
        centres = np.array([spot.centre])
        for mirror in assembly.mirrors:
            images = centres.copy()
            images[:, mirror.axis] = 2 * mirror.position - images[:, mirror.axis]
            centres = np.vstack([centres, images])
        margin = np.minimum(margin, np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1) - spot.radius)
    return margin


def peak_in(solution: Solution, name: str, quantity: Measure, margin: Margin, to_beat: float = 0) -> StressPeak:
    modelled = len(solution.problem.bodies[name].mesh.points)
    return stress_peak(solution.fields[name], quantity, margin, modelled, to_beat)


def _max_shear(assembly: Assembly, solution: Solution) -> tuple[str, StressPeak]:
    peaks: dict[str, StressPeak] = {}
    for name in assembly.elastic:
        peaks[name] = _shear_peak(assembly, solution, name, max((peak.value for peak in peaks.values()), default=0))
    return max(peaks.items(), key=lambda item: item[1].value)


def _shear_peak(assembly: Assembly, solution: Solution, name: str, to_beat: float) -> StressPeak:
    """The largest shear beneath the contact, down to a depth of one half-width."""
    surface, half_width = _surface(solution, name, "contact"), solution.pressures[0].patches[-1].end

    def margin(points: NDArray[np.float64]) -> NDArray[np.float64]:
        along, depth = surface.project(points)
        beneath = np.minimum(half_width - depth, _BESIDE * half_width - along)
        return np.minimum(beneath, singular_margin(assembly, name, points))

    return peak_in(solution, name, lambda stress: stress.max_shear, margin, to_beat)


def _surface(solution: Solution, body: str, boundary: str) -> Surface:
    return Surface.of(solution.problem.bodies[body].mesh.boundary(boundary))
