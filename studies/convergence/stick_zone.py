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

_PLACING, _COUNTED = 0.05, 0.5  # the fraction of an element to within which an outline is placed, and any other edge
_LOCKED_PLACING = 0.3  # the same for an outline round shear that the normal load has left
_AXES = 1.5  # the error of one semi-axis, over that of their mean
_RIPPLE = 0.12  # in the traction, over Coulomb's limit at the centre, for each contact radius that an element spans
_RING = 0.25  # the relative error of friction's work, where the ring that slips is one element wide
_WORK = 0.08  # the same however wide it is, where an element spans the contact's radius
_TIP = 0.25  # of an element from the contact's edge: the shear there is about as high as the cusp that a mesh misses


def shear_of(solution: Solution, index: int = 0) -> ShearMap | None:
    contact = solution.contacts[index]
    return contact.shear_map if isinstance(contact, SurfaceContact) else None


def stick_readings(solution: Solution, shear: ShearMap, *, patch: bool) -> dict[str, Reading]:
    """Of the first contact, which is a `patch` or a line."""
    pressure = solution.maps[0]
    element, half_width = pressure.element_size(0, pressure.extent[0].mean()), np.ptp(pressure.extent[0]) / 2
    readings = _patch(shear, element) if patch else {"stick_half_width": _strip(shear, element)}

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
        # The work is that of the modelled side of all the contacts, which are alike.
        work = float(solution.friction_work[-1]) * shear.images / len(solution.maps)
        ring = max((1 - (1 - shear.slipped) ** (0.5 if patch else 1)) * half_width / element, 1e-3)
        share = _RING / ring**2 + (_WORK + shear.locked) * element / half_width
        readings["friction_work"] = work, min(share, 10) * work
    return readings


def _placing(shear: ShearMap, closest: float) -> float:
    return float(np.interp(shear.locked, (0, LOCKED), (closest, max(closest, _LOCKED_PLACING))))


def _patch(shear: ShearMap, element: float) -> dict[str, Reading]:
    """The radius is that of a circle as large. Without an outline, the axes follow from the zone's second moments."""
    if outline := shear.outline:
        axes, radius = outline.semi_axes, np.sqrt(outline.semi_axes.prod())
        doubt = radius * max(_placing(shear, _PLACING) * shear.coarseness, outline.unsure)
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


def _strip(shear: ShearMap, element: float) -> Reading:
    """Half of all that sticks across the middle of a line's contact."""
    (points, areas), middle = shear.samples(16), shear.middle[1]
    across = np.column_stack([points[:, 0, 0], np.full(len(points), middle)])
    stuck = shear.sticks(across)
    lengths = areas[:, 0] / areas[:, 0].sum() * np.ptp(shear.breaks[0])
    counted, edges = float(lengths[stuck].sum() / 2), max(np.count_nonzero(np.diff(stuck)), 2)
    if edges == 2 and counted > 3 * element:
        fitted = shear.reserve.section(middle)[2]
        if abs(fitted - counted) < element and shear.locked < LOCKED:
            return fitted, _LOCKED_PLACING * element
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
