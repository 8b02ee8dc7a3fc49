"""The reported quantities, read from one finite-element solution."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...fem import Patch, Pressure, PressureMap, Solution
from ...meshes.arrays import Array
from ..kinds import Assembly
from .measure_stress import Reading, Stresses, contact_stresses, cusp_height, watched_stresses

# The fraction of an element to within which a contact edge or a peak is placed, and the edge of a stick zone.
_PLACING, _STICK_PLACING = 0.05, 0.5
_RIPPLE = 0.4  # in the traction itself, over the height of a cusp in the surface stress


@dataclass(frozen=True)
class Level:
    """One mesh's answer. A quantity is None where it is unbounded.

    `unevenness` is the error that this mesh alone shows a quantity to have, and `probes` holds positions
    round the place where each pressure was read, clear of the contact's edges. The quantities `at_edge` are
    unbounded if the pressure is, at an edge that the contact runs off. One that `follows` another is a multiple of it.
    """

    dofs: int
    pressure: Pressure | PressureMap
    values: dict[str, float | None]
    unevenness: dict[str, float]
    probes: dict[str, Array]
    stresses: Stresses
    at_edge: tuple[str, ...]
    patches: int | None = None
    follows: dict[str, str] = field(default_factory=dict)

    def unbounded(self) -> "Level":
        values = {name: None if name in self.at_edge else value for name, value in self.values.items()}
        return replace(self, values=values, stresses=Stresses({}))


def measure(assembly: Assembly, solution: Solution) -> Level:
    pressure, readings = solution.pressures[0], contact_readings(assembly, solution)
    stresses, positions, patches = Stresses({}), {}, 0
    if pressure.patches:
        start, end, patches = _extent(assembly, pressure)
        stresses = contact_stresses(assembly, solution, start, end)
        readings |= stresses.readings | _friction(assembly, solution)
        top = _highest(pressure).peak_position
        positions = {"peak_pressure": _probes(pressure, top), "centre_pressure": _probes(pressure, 0.0)}
    readings |= approach(assembly, solution) | watched_stresses(assembly, solution)

    at_edge = ["peak_pressure", "peak_angle", "peak_traction", *stresses.readings]
    if pressure.runs_off and min(map(abs, pressure.run_off_ends)) < pressure.element_size(0):
        at_edge.append("centre_pressure")
    values: dict[str, float | None] = {name: value for name, (value, _) in readings.items()}
    unevenness = {name: uneven for name, (_, uneven) in readings.items()}
    follows = {"peak_traction": "peak_pressure"} if "peak_traction" in values and not assembly.sticks else {}
    return Level(solution.dofs, pressure, values, unevenness, positions, stresses, tuple(at_edge), patches, follows)


def contact_readings(assembly: Assembly, solution: Solution) -> dict[str, Reading]:
    """The pressure, the size of the contact, and the kind's own quantities."""
    pressure = solution.pressures[0]
    if not pressure.patches:
        return dict.fromkeys(("peak_pressure", "half_width"), (0.0, 0.0)) | dict(assembly.readings(solution))
    top, (start, end, _) = _highest(pressure), _extent(assembly, pressure)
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
    return readings | dict(assembly.readings(solution))


def _highest(pressure: Pressure) -> Patch:
    return max(pressure.patches, key=lambda patch: patch.peak_pressure)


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
    samples = np.append(np.linspace(breaks[:-1], breaks[1:], 8, endpoint=False).T, breaks[-1])
    shear, cusps = np.abs(pressure.shear(samples)), cusp_height(assembly, pressure, samples)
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
    if assembly.sticks and not assembly.symmetric:
        readings["friction_work"] = float(solution.friction_work[-1]) / len(assembly.contacts), 0.0
    return readings


def approach(assembly: Assembly, solution: Solution) -> dict[str, Reading]:
    total = 0.0
    for name, weight in assembly.approach.items():
        node = solution.problem.bodies[name].mesh.boundary("back").nodes[0]
        total += weight * float(solution.fields[name].displacement[node, 1])
    return {"approach": (total, 0.0)} if assembly.approach else {}


def _probes(pressure: Pressure, position: float) -> Array:
    edges = [x for p in pressure.patches for x, free in zip((p.start, p.end), p.free, strict=True) if free]
    reach = min([3 * pressure.element_size(position), *(abs(edge - position) / 2 for edge in edges)])
    first = pressure.breaks[0]  # a plane of symmetry, if it is within reach
    return np.asarray(first + np.abs(position - first + reach * np.linspace(-1, 1, 41)))
