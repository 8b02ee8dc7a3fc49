"""The stresses that are reported, read from one finite-element solution."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ...fem import Pressure, Solution, Stress
from ...fem.coupling import Surface
from ...fem.stresses import Margin, Measure, StressPeak, free_surface_peak, in_plane_trace, stress_peak, surface_peak
from ...meshes.arrays import Array
from ..kinds import Assembly

#: A value, and the error that one mesh alone shows it to have.
Reading = tuple[float, float]

_BESIDE = 1.25  # half-widths from the middle of the contact, out to which `max_shear` is sought
_DEPTH_PLACING = 0.01  # the fraction of an element to within which a depth is placed
_WINDOW = np.linspace(-3, 3, 25)  # elements
_CUSP = 3.0  # the tip of a cusp that a mesh may miss, over the traction's departure from a cubic
_ROUGH = 0.005  # of a stress; a cusp that could add less is lost in the error of the nodal values


@dataclass
class Stresses:
    """`body` holds the largest shear. The readings that are `cusped` may peak where the traction has a cusp."""

    readings: dict[str, Reading]
    body: str | None = None
    on_limit: bool = False
    cusped: set[str] = field(default_factory=set)


def contact_stresses(assembly: Assembly, solution: Solution, start: float, end: float) -> Stresses:
    """Beneath a contact that reaches from `start` to `end`."""
    bodies = sorted(set(assembly.touching) & set(assembly.elastic), key=lambda name: (name != assembly.rated, name))
    wanted: dict[str, tuple[Measure, list[str]]] = {"max_shear": (tresca, bodies)}
    if assembly.contacts[0].friction:
        wanted["max_in_plane_shear"] = _in_plane, bodies
    if assembly.rated in bodies:
        wanted[f"{assembly.rated}_shear"] = tresca, bodies[:1]
    found = Stresses({})
    zones = {name: _beneath(assembly, solution, name, start, end) for name in bodies}
    peaks: dict[Measure, dict[str, StressPeak]] = {}
    for key, (measure, names) in wanted.items():
        own = peaks.setdefault(measure, {})
        for name in [name for name in names if name not in own]:
            own[name] = peak_in(solution, name, measure, zones[name], max((p.value for p in own.values()), default=0))
        body = max(names, key=lambda name: own[name].value)
        peak = own[body]
        hidden = max(_hidden(assembly, solution, name, measure, peak, holds=name == body) for name in names)
        found.readings[key] = peak.value, max(peak.spread, hidden)
        found.cusped |= {key} if hidden > _ROUGH * peak.value else set()
        if key == "max_shear":
            depth = float(_surface(solution, body, "contact").project(peak.point[None])[1][0])
            placing = _DEPTH_PLACING * peak.element_size
            depth *= depth > placing
            # A cusp on the surface and a hump beneath it may yet change places.
            swap = (depth or (end - start) / 2) * (hidden > peak.spread)
            found.readings["max_shear_depth"] = depth, max(placing, swap)
            found.body, found.on_limit = body, peak.on_limit
    return found


def watched_stresses(assembly: Assembly, solution: Solution) -> dict[str, Reading]:
    """On the boundary that the kind has asked for."""
    if not assembly.watched:
        return {}
    name, side = assembly.watched
    field, boundary = solution.fields[name], solution.problem.bodies[name].mesh.boundary(side)
    if any(load.boundary == side for load in assembly.parts[name].loads):
        peak = surface_peak(field, tresca, Surface.of(boundary))
        return {f"{side}_shear": (peak.value, peak.spread)}
    measures = {f"{side}_shear": tresca} | ({"bore_stress": in_plane_trace} if side == "bore" else {})
    return {key: free_surface_peak(field, own, boundary, assembly.mirrors) for key, own in measures.items()}


def peak_in(
    solution: Solution, name: str, quantity: Measure, margin: Margin, to_beat: float = 0, *, by_layers: bool = False
) -> StressPeak:
    modelled = len(solution.problem.bodies[name].mesh.points)
    return stress_peak(solution.fields[name], quantity, margin, modelled, to_beat, by_layers=by_layers)


def cusp_height(assembly: Assembly, pressure: Pressure, positions: ArrayLike) -> Array:
    """How much of a cusp in the shear traction the mesh may have rounded off, near each position.

    The traction, and with it the surface stress, has a square-root cusp wherever contact or sticking ends.
    """
    positions = np.asarray(positions, dtype=float)
    around = positions[:, None] + _WINDOW * np.array([pressure.element_size(x) for x in positions])[:, None]
    first, last = pressure.breaks[[0, -1]]
    first = -last if assembly.symmetric else first
    around = first + (around - first) % (last - first)  # a ring carries on past its ends
    shear = np.sign(around) * pressure.shear(np.abs(around)) if assembly.symmetric else pressure.shear(around)
    cubics = np.vander(_WINDOW, 4)
    return np.asarray(_CUSP * np.abs(shear - shear @ cubics @ np.linalg.pinv(cubics)).max(axis=1))


def _hidden(
    assembly: Assembly, solution: Solution, name: str, measure: Measure, peak: StressPeak, *, holds: bool
) -> float:
    """By how much a cusp on one body's surface could pass the peak, or could have lifted it if that body `holds` it."""
    if not assembly.contacts[0].friction:
        return 0.0
    pressure = solution.pressures[0]
    places, heights = pressure.point(pressure.breaks, name), cusp_height(assembly, pressure, pressure.breaks)
    rough = heights > _ROUGH * peak.value
    nodes = _surface(solution, name, "contact").facets.ravel()
    nodes = nodes[KDTree(solution.fields[name].points[nodes]).query(places[rough])[1]]
    rivals = measure(solution.fields[name].nodal_stress)[nodes] + heights[rough] - peak.value
    at_peak = holds * heights[np.linalg.norm(places - peak.point, axis=1) < peak.element_size]
    return float(max(rivals.max(initial=0), at_peak.max(initial=0)))


def _beneath(assembly: Assembly, solution: Solution, name: str, start: float, end: float) -> Margin:
    """The zone beneath the contact, down to a depth of one half-width."""
    surface, half_width = _surface(solution, name, "contact"), (end - start) / 2
    middle = surface.project(solution.pressures[0].point([(start + end) / 2], name))[0]
    # The search asks thousands of times, so the surface is tabulated.
    s = np.unique(np.clip(middle + 2 * half_width * np.linspace(-1, 1, 401), 0, surface.curve.length))
    places, tangents = KDTree(surface.curve.point(s)), surface.curve.tangent(s)

    def margin(points: Array) -> Array:
        index = places.query(points)[1]
        offset = points - places.data[index]
        along = np.clip(s[index] + np.vecdot(offset, tangents[index]), s[0], s[-1])
        depth = np.linalg.norm(offset - (along - s[index])[:, None] * tangents[index], axis=1)
        beneath = np.minimum(half_width - depth, _BESIDE * half_width - np.abs(along - middle))
        return np.minimum(beneath, assembly.singular_margin(name, points))

    return margin


def tresca(stress: Stress) -> Array:
    return stress.max_shear


def _in_plane(stress: Stress) -> Array:
    return stress.in_plane_shear


def _surface(solution: Solution, body: str, boundary: str) -> Surface:
    return Surface.of(solution.problem.bodies[body].mesh.boundary(boundary))
