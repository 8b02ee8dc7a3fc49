"""The reported quantities, read from one finite-element solution."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..fem import Pressure, Solution, Stress
from ..fem._pairing import Surface
from ..fem._stress_peak import Margin, Measure, StressPeak, stress_peak, surface_peak
from .kinds import Assembly

_BESIDE = 1.25  # half-widths from the middle of the contact, out to which `max_shear` is sought
# The fraction of an element to within which a contact edge or a peak is placed, and a depth.
_PLACING, _DEPTH_PLACING = 0.05, 0.01
_STICK_PLACING = 0.5

#: A value, and the error that one mesh alone shows it to have.
Reading = tuple[float, float]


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
    patches: int


def measure(assembly: Assembly, solution: Solution) -> Level:
    pressure = solution.pressures[0]
    top = max(pressure.patches, key=lambda patch: patch.peak_pressure)
    start, end, patches = _extent(assembly, pressure)
    edges = [(x, free) for p in pressure.patches for x, free in zip((p.start, p.end), p.free, strict=True)]
    outermost = edges[-1:] if assembly.symmetric else [edge for edge in edges if edge[1]] or edges
    placing = _PLACING * max(pressure.element_size(x) * free for x, free in (outermost[0], outermost[-1]))
    readings: dict[str, Reading] = {
        "peak_pressure": (top.peak_pressure, 0.0),
        "centre_pressure": (float(pressure(0.0)), 0.0),
        "half_width": ((end - start) / 2, placing),
    }
    if assembly.angles:
        degrees, size = math.degrees(1 / assembly.radius), pressure.element_size(top.peak_position)
        readings["peak_angle"] = degrees * top.peak_position, _PLACING * degrees * size
    if not assembly.symmetric:
        readings["contact_offset"] = (start + end) / 2, placing
    body, on_limit, stresses = _stresses(assembly, solution, start, end)
    readings |= stresses | _friction(assembly, solution)
    if assembly.approach:
        readings["approach"] = sum(weight * _rise(solution, name) for name, weight in assembly.approach.items()), 0.0
    if assembly.watched:
        readings |= _watched(assembly, solution, *assembly.watched)

    unbounded = ["peak_pressure", "peak_angle", "peak_traction", *stresses] if pressure.runs_off else []
    values = {name: None if name in unbounded else value for name, (value, _) in readings.items()}
    unevenness = {name: uneven for name, (_, uneven) in readings.items()}
    positions = {"peak_pressure": top.peak_position, "centre_pressure": 0.0}
    return Level(solution.dofs, pressure, values, unevenness, positions, body, on_limit, patches)


def _extent(assembly: Assembly, pressure: Pressure) -> tuple[float, float, int]:
    """The outermost edges of the whole contact, and the number of its patches."""
    patches = pressure.patches
    if assembly.symmetric:
        return -patches[-1].end, patches[-1].end, 2 * len(patches) - (not patches[0].free[0])
    if len(patches) == 1 or patches[0].free[0] or patches[-1].free[1] or pressure.runs_off:
        return patches[0].start, patches[-1].end, len(patches)
    # The contact goes round a whole ring, and ends at its widest opening.
    before, after = max(pairwise(patches), key=lambda pair: pair[1].start - pair[0].end)
    round_trip = patches[-1].end - patches[0].start
    if before.end > 0:
        return after.start - round_trip, before.end, len(patches) - 1
    return after.start, before.end + round_trip, len(patches) - 1


def _friction(assembly: Assembly, solution: Solution) -> dict[str, Reading]:
    if not assembly.contacts[0].friction:
        return {}
    pressure, share = solution.pressures[0], 1 if assembly.symmetric else 0.5
    breaks = pressure.breaks
    edges = [edge for zone in pressure.stuck for edge in zone if breaks[0] < edge < breaks[-1]]
    if assembly.sticks and not pressure.stuck:  # too short a zone for this mesh to hold
        edges = [0.0, 0.0]
    samples = np.linspace(breaks[:-1], breaks[1:], 16, endpoint=False).T.ravel()
    shear = np.abs(pressure.shear(samples))
    readings = {
        "stick_half_width": (
            share * sum(end - start for start, end in pressure.stuck),
            share * _STICK_PLACING * sum(map(pressure.element_size, edges)),
        ),
        "peak_traction": (float(shear.max()), 0.0),
    }
    if assembly.sticks and not assembly.symmetric:
        readings["friction_work"] = float(solution.friction_work[-1]) / len(assembly.contacts), 0.0
    return readings


def _watched(assembly: Assembly, solution: Solution, name: str, boundary: str) -> dict[str, Reading]:
    measures: dict[str, Measure] = {f"{boundary}_shear": _tresca}
    if boundary == "bore" and not assembly.parts[name].loads:
        # On a free surface the hoop stress is the sum of the in-plane stresses.
        measures["bore_stress"] = lambda stress: stress.xx + stress.yy
    surface = _surface(solution, name, boundary)
    peaks = {key: surface_peak(solution.fields[name], quantity, surface) for key, quantity in measures.items()}
    return {key: (peak.value, peak.spread) for key, peak in peaks.items()}


def _rise(solution: Solution, name: str) -> float:
    return float(solution.fields[name].displacement[solution.problem.bodies[name].mesh.boundary("back").nodes[0], 1])


def peak_in(solution: Solution, name: str, quantity: Measure, margin: Margin, to_beat: float = 0) -> StressPeak:
    modelled = len(solution.problem.bodies[name].mesh.points)
    return stress_peak(solution.fields[name], quantity, margin, modelled, to_beat)


def _stresses(
    assembly: Assembly, solution: Solution, start: float, end: float
) -> tuple[str | None, bool, dict[str, Reading]]:
    """The body with the largest shear, whether that is on the limit of its zone, and the readings."""
    contact, unread = assembly.contacts[0], (math.nan, 0.0)
    readings = dict.fromkeys(["max_shear", "max_shear_depth"], unread)
    readings |= {"max_in_plane_shear": unread} if contact.friction else {}
    readings |= {f"{assembly.rated}_shear": unread} if assembly.rated in assembly.elastic else {}
    if solution.pressures[0].runs_off:
        return None, False, readings
    names = sorted(assembly.touching, key=lambda name: name != assembly.rated)
    zones = {name: _beneath(assembly, solution, name, start, end) for name in names if name in assembly.elastic}

    def peaks(quantity: Measure) -> dict[str, StressPeak]:
        found: dict[str, StressPeak] = {}
        for name, zone in zones.items():
            found[name] = peak_in(solution, name, quantity, zone, max((p.value for p in found.values()), default=0))
        return found

    shears = peaks(_tresca)
    body, shear = max(shears.items(), key=lambda item: item[1].value)
    depth = float(_surface(solution, body, "contact").project(shear.point[None])[1][0])
    placing = _DEPTH_PLACING * shear.element_size
    readings |= {"max_shear": (shear.value, shear.spread), "max_shear_depth": (depth * (depth > placing), placing)}
    if contact.friction:
        in_plane = max(peaks(lambda stress: stress.in_plane_shear).values(), key=lambda peak: peak.value)
        readings["max_in_plane_shear"] = in_plane.value, in_plane.spread
    if assembly.rated in shears:
        readings[f"{assembly.rated}_shear"] = shears[assembly.rated].value, shears[assembly.rated].spread
    return body, shear.on_limit, readings


def _beneath(assembly: Assembly, solution: Solution, name: str, start: float, end: float) -> Margin:
    """The zone beneath the contact, down to a depth of one half-width."""
    surface, half_width = _surface(solution, name, "contact"), (end - start) / 2
    middle = surface.project(solution.pressures[0].point([(start + end) / 2], name))[0]
    # The search asks thousands of times, so the surface is tabulated.
    s = np.unique(np.clip(middle + 2 * half_width * np.linspace(-1, 1, 401), 0, surface.curve.length))
    places, tangents = KDTree(surface.curve.point(s)), surface.curve.tangent(s)

    def margin(points: NDArray[np.float64]) -> NDArray[np.float64]:
        index = places.query(points)[1]
        offset = points - places.data[index]
        along = np.clip(s[index] + np.vecdot(offset, tangents[index]), s[0], s[-1])
        depth = np.linalg.norm(offset - (along - s[index])[:, None] * tangents[index], axis=1)
        beneath = np.minimum(half_width - depth, _BESIDE * half_width - np.abs(along - middle))
        return np.minimum(beneath, assembly.singular_margin(name, points))

    return margin


def _tresca(stress: Stress) -> NDArray[np.float64]:
    return stress.max_shear


def _surface(solution: Solution, body: str, boundary: str) -> Surface:
    return Surface.of(solution.problem.bodies[body].mesh.boundary(boundary))
