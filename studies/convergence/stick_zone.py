"""What friction adds to a contact between solids that can stick."""

from collections.abc import Mapping

import numpy as np

from ...fem import Solution
from ...fem.shear_map import ShearMap
from ...fem.solved_contact import SurfaceContact
from ...meshes.arrays import Array
from .._quantities import Reading
from ..models.line import Model

#: Once the normal load alone leaves this share of Coulomb's limit as shear, the zone is not known to end in a cusp.
LOCKED = 0.1

_PLACING, _REVERSED = 0.05, 0.07  # of an element: how closely an outline is placed, on first loading and after it
_STRIP, _COUNTED = 0.3, 0.5  # the same for the edge of a strip, and for any other edge
_AXES = 1.5  # the error of one semi-axis, over that of their mean
_RIPPLE = 0.12  # in the traction, over Coulomb's limit at the centre, for each contact radius that an element spans
_RING = 0.25  # the relative error of friction's work, where the ring that slips is one element wide
_WORK, _ROUGH_WORK = 0.08, 0.4  # the same where an element spans the contact's radius, with an outline and without
_UNSEEN = 0.016  # the work in a ring too thin to slip, over friction's force, its slip and that element cubed
_TIP = 0.25  # of an element from the contact's edge: the shear there is about as high as the cusp that a mesh misses


def shear_of(solution: Solution, index: int = 0) -> ShearMap | None:
    contact = solution.contacts[index]
    return contact.shear_map if isinstance(contact, SurfaceContact) else None


def stick_readings(solution: Solution, shear: ShearMap, *, patch: bool) -> dict[str, Reading]:
    """Of the first contact, which is a `patch` or a line."""
    pressure = solution.maps[0]
    element, half_width = pressure.element_size(0, pressure.extent[0].mean()), np.ptp(pressure.extent[0]) / 2
    closest = _PLACING if solution.problem.stages <= 2 else _REVERSED
    if any(body.layered for body in solution.problem.bodies.values()):  # its square root may be too narrow to see
        closest = _COUNTED
    readings = _patch(shear, element, closest) if patch else {"stick_half_width": _strip(shear, element, closest)}

    # The largest traction lies on a cusp, if there is one, and so is as uncertain as that cusp's place.
    size, doubt = readings["stick_half_width"]
    places = np.vstack([shear.samples(6)[0].reshape(-1, 2), *(outline.points(1 + 1e-9) for outline in shear.cusps)])
    tractions = np.linalg.norm(shear(places), axis=-1)
    top, peak = places[tractions.argmax()], float(tractions.max())
    outwards = (top - shear.extent.mean(axis=1)) * [1, patch] * (doubt / size if size else 0)
    change = shear.friction * np.abs(pressure(top + np.outer([-1, 1], outwards)) - pressure(top)).max()
    ripple = _RIPPLE * element / half_width * shear.friction * pressure.peak()[1]
    readings["peak_traction"] = peak, max(float(change), ripple)

    if solution.problem.stages > 1:
        readings["friction_work"] = _work(solution, shear, patch=patch)
    return readings


def _work(solution: Solution, shear: ShearMap, *, patch: bool) -> Reading:
    """The solver gives that of the modelled side of all the contacts, which are alike."""
    problem, contact, pressure = solution.problem, solution.contacts[0], solution.maps[0]
    work = float(solution.friction_work[-1]) * shear.images / len(solution.maps)
    start, end = pressure.extent[0].tolist()
    half_width = (end - start) / 2
    coarseness = max(pressure.element_size(0, place) for place in np.linspace(start, end, 17).tolist()) / half_width
    ring = (1 - (1 - shear.slipped) ** (0.5 if patch else 1)) / coarseness
    share = _RING / max(ring, 0.25) ** 2 + ((_WORK if shear.outline else _ROUGH_WORK) + shear.locked) * coarseness
    bodies = (problem.bodies[name] for name, _ in (contact.contact.first, contact.contact.second))
    give = sum(max(1 / material.shear_modulus for _, material in body.parts) for body in bodies)
    slip, force = contact.peak.value * half_width * give, np.linalg.norm(contact.force)
    unseen = _UNSEEN * coarseness**3 * shear.friction**2 * force * slip * (problem.stages - 1)
    return work, float(max(share * work, unseen))


def _patch(shear: ShearMap, element: float, closest: float) -> dict[str, Reading]:
    """The radius is that of a circle as large. Without an outline, the axes follow from the zone's second moments."""
    if outline := shear.outline:
        axes, radius = outline.semi_axes, np.sqrt(outline.semi_axes.prod())
        placing = np.interp(shear.locked, (0, LOCKED), (closest, _COUNTED))
        doubt = radius * max(placing * shear.coarseness, outline.unsure)
    else:
        points, areas = shear.samples(8)
        stuck = shear.sticks(points)
        if stuck.sum() < 3:  # too small a zone for this mesh to hold
            return dict.fromkeys(("stick_half_width", "stick_semi_major", "stick_semi_minor"), (0.0, element))
        spread = np.cov(points[stuck].T, aweights=areas[stuck], bias=True)
        axes, radius = 2 * np.sqrt(np.abs(np.linalg.eigvalsh(spread))), np.sqrt(areas[stuck].sum() / np.pi)
        doubt = radius * _COUNTED * shear.coarseness
    return {
        "stick_half_width": (radius, doubt),
        "stick_semi_major": (axes[1], _AXES * doubt * axes[1] / radius),
        "stick_semi_minor": (axes[0], _AXES * doubt * axes[0] / radius),
    }


def _strip(shear: ShearMap, element: float, closest: float) -> Reading:
    """Half of all that sticks across the middle of a line's contact."""
    (points, areas), middle = shear.samples(16), shear.middle[1]
    across = np.column_stack([points[:, 0, 0], np.full(len(points), middle)])
    stuck = shear.sticks(across)
    lengths = areas[:, 0] / areas[:, 0].sum() * np.ptp(shear.breaks[0])
    counted, edges = float(lengths[stuck].sum() / 2), max(int(np.count_nonzero(np.diff(stuck))), 2)
    if edges == 2 and counted > 3 * element:
        fitted = shear.reserve.section(middle)[2]
        if abs(fitted - counted) < element and shear.locked < LOCKED:
            return fitted, max(_STRIP, closest) * element
    return counted, (1 + _COUNTED) * element * edges / 4


def missed_cusp(solution: Solution, shear: ShearMap) -> float:
    """By how much a mesh may fall short of the shear stress on the surface, where the contact or its sticking ends."""
    pressure = solution.maps[0]
    (start, end), middle = pressure.extent[0], pressure.extent.mean(axis=1)
    inside = 1 - 2 * _TIP * pressure.element_size(0, end) / (end - start)
    places = middle + inside * np.ptp(pressure.extent, axis=1) / 2 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    return float(np.linalg.norm(shear(places), axis=-1).max())


def with_shear(
    tables: Mapping[str, dict[str, Array]], shear: ShearMap, cut: Array, models: Mapping[str, Model]
) -> dict[str, dict[str, Array]]:
    """A solid's tables, with its shear and what sticks. The rows of the first lie at the positions of the `cut`."""
    found = dict(tables)
    grid = np.column_stack([tables["pressure_map"]["across_mm"], tables["pressure_map"]["along_mm"]])
    for name, positions in (("pressure", cut), ("pressure_map", grid)):
        ahead, crosswise = shear(positions).T + 0.0
        columns = {"fem_traction_MPa": ahead} | ({"fem_crosswise_MPa": crosswise} if positions is grid else {})
        found[name] = found[name] | columns | {"fem_sticks": shear.sticks(positions).astype(float)}
    position = tables["pressure"]["position_mm"]
    modelled = {f"{name}_traction_MPa": own.traction(position) for name, own in models.items() if own.traction}
    return found | {"pressure": found["pressure"] | modelled}
