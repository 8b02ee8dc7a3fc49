"""Hertz's ellipse, applied to two doubly curved bodies and named as the finite-element quantities are."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...analytic import Material, OutsideModelError, cattaneo_mindlin, contact_modulus, hertz
from ...meshes.arrays import Array
from .line import NARROW, Model, RoundPair, endless, frictionless, unlike

_PARABOLIC = 0.02  # how far a crown may depart from a parabola, and still be taken for one


@dataclass(frozen=True)
class PointPair:
    """Each body has two principal `radii`. `angle` lies between the planes of the two first ones."""

    load: float
    radii: tuple[tuple[float, float], tuple[float, float]]
    materials: tuple[Material, Material]
    angle: float
    friction: float

    @cached_property
    def contact(self) -> hertz.EllipticalContact:
        modulus = contact_modulus(*self.materials)
        return hertz.point_contact(
            load=self.load, radii1=self.radii[0], radii2=self.radii[1], modulus=modulus, angle=self.angle
        )

    @property
    def yield_loads(self) -> dict[int, float]:
        """Of each body that has a yield strength, by its index."""
        return {
            index: self.contact.yield_load(yield_strength=material.yield_strength, nu=material.nu)
            for index, material in enumerate(self.materials)
            if material.yield_strength and material.nu >= 0
        }

    def hertz(self) -> Model:
        contact = self.contact
        quantities = {
            "peak_pressure": contact.peak_pressure,
            "centre_pressure": contact.peak_pressure,
            "semi_major": contact.semi_major,
            "semi_minor": contact.semi_minor,
            "major_axis_angle": contact.major_axis_angle,
            "approach": contact.approach,
            "stiffness": contact.stiffness,
        }
        return Model(quantities | self._stresses(), contact.pressure, self._half_spaces() + frictionless(self.friction))

    def cattaneo_mindlin(self, tangential_loads: Sequence[float], direction: float) -> Model:
        """The loads act at so many degrees from the plane of the first body's first radius."""
        *earlier, last = tangential_loads or [0.0]
        contact = self.contact
        sheared = cattaneo_mindlin.ellipse_contact(
            contact, friction=self.friction, tangential_load=last, earlier_loads=earlier
        )
        quantities = {
            "peak_pressure": contact.peak_pressure,
            "centre_pressure": contact.peak_pressure,
            "semi_major": contact.semi_major,
            "semi_minor": contact.semi_minor,
            "stick_half_width": math.sqrt(sheared.stick_semi_major * sheared.stick_semi_minor),
            "stick_semi_major": sheared.stick_semi_major,
            "stick_semi_minor": sheared.stick_semi_minor,
            "peak_traction": sheared.peak_traction,
        }
        if tangential_loads:
            angle = direction - contact.major_axis_angle
            quantities["tangential_displacement"] = sheared.displacement(*self.materials, angle=angle)
            quantities["friction_work"] = sheared.work(*self.materials, angle=angle)
        broken = self._half_spaces() + unlike(self.materials, "strain")
        return Model({name: float(own) for name, own in quantities.items()}, contact.pressure, broken, sheared.traction)

    def _half_spaces(self) -> list[str]:
        ratio = self._widest()
        return [f"the contact is small beside the radii (here a/R = {ratio:.3g})"] if ratio > NARROW else []

    def circle(self) -> Model:
        """Hertz's, named as an axisymmetric contact's quantities are."""
        model = self.hertz()
        kept = {name: own for name, own in model.quantities.items() if not name.startswith(("semi_", "major_"))}
        return replace(model, quantities=kept | {"half_width": model.quantities["semi_major"]})

    def _widest(self) -> float:
        """The contact's greatest reach along a body's principal direction, over the radius there."""
        contact, ratios = self.contact, []
        for radii, turn in zip(self.radii, (0.0, self.angle), strict=True):
            for radius, direction in zip(radii, (turn, turn + 90), strict=True):
                off = math.radians(direction - contact.major_axis_angle)
                ratios.append(
                    math.hypot(contact.semi_major * math.cos(off), contact.semi_minor * math.sin(off)) / abs(radius)
                )
        return max(ratios)

    def _stresses(self) -> dict[str, float]:
        """Those of whichever body has the higher. They are left out for a negative ν, where they may lie anywhere."""
        contact, ratios = self.contact, [material.nu for material in self.materials if not material.rigid]
        if min(ratios) < 0:
            return {}
        peaks = [contact.peaks(nu=nu) for nu in ratios]
        shear, mises = max(peaks, key=lambda peak: peak.max_shear), max(peaks, key=lambda peak: peak.von_mises)
        loads = self.yield_loads.values()
        return {
            "max_shear": shear.max_shear,
            "max_shear_depth": shear.max_shear_depth,
            "max_von_mises": mises.von_mises,
            "max_von_mises_depth": mises.von_mises_depth,
            "orthogonal_shear": shear.orthogonal_shear,
            "orthogonal_shear_depth": shear.orthogonal_shear_depth,
            "surface_tensile_stress": contact.stress(contact.semi_major, 0, 0, nu=min(ratios)).xx,
        } | ({"yield_load": min(loads)} if loads else {})


def crowned(
    lines: Mapping[str, Model], pair: RoundPair, gap: Callable[[Array], Array], length: float
) -> dict[str, Model]:
    """The models of a line of this `length`, and Hertz's ellipse if the `gap` along it closes at one point.

    Where the ellipse lies within the length, it is Hertz's answer, and his line's becomes "hertz_line".
    """
    models, along = endless(lines), length * np.linspace(-0.5, 0.5, 2001)
    heights, step = gap(along), along[1] - along[0]
    index = int(heights.argmin())
    if not 0 < index < len(along) - 1 or np.sum(heights <= heights[index] + 1e-12 * np.ptp(heights)) > 2:
        return models
    before, least, after = heights[index - 1 : index + 2]
    radius = step**2 / (before - 2 * least + after)
    centre = round(float(along[index] - radius * (after - before) / (2 * step)) / length, 12) * length + 0.0
    radii = (pair.radii[0], float(radius)), (pair.radii[1], math.inf)
    try:
        point = PointPair(pair.line_load * length, radii, pair.materials, 0.0, pair.friction)
        model = _along_a_line(point, centre)
    except OutsideModelError:  # the bodies fit across the line with no clearance
        return models
    half = model.quantities["half_length"]
    broken, reach = [*model.broken_assumptions, *pair.solid()], (abs(centre) + half) / (length / 2)
    tips = gap(np.clip(centre + half * np.array([-1, 1]), *along[[0, -1]])) - gap(np.array(centre))
    parabolas = np.minimum(half, length / 2 + np.array([1, -1]) * centre) ** 2 / (2 * radius)
    steeper = float(np.max(tips / parabolas)) - 1
    if steeper > _PARABOLIC:
        broken.append(f"the crown is a parabola (here it has fallen {100 * steeper:.0f} % more at the ellipse's tip)")
    if reach <= 1:
        return models | {"hertz": replace(model, broken_assumptions=broken), "hertz_line": models["hertz"]}
    broken.append(f"the ellipse lies within the length (here it reaches {reach:.3g} times as far)")
    return models | ({"hertz_ellipse": replace(model, broken_assumptions=broken)} if steeper <= _PARABOLIC else {})


def _along_a_line(pair: PointPair, centre: float) -> Model:
    """The ellipse round a `centre`, named as a line's quantities are. The first radii lie across the line."""
    model, contact = pair.hertz(), pair.contact
    width, half = contact.semi_minor, contact.semi_major
    if abs(contact.major_axis_angle) < 45:
        width, half = half, width
    peak, middle = contact.peak_pressure, max(1 - (centre / half) ** 2, 0)
    quantities = {
        "peak_pressure": peak,
        "peak_along": centre,
        "centre_pressure": peak * math.sqrt(middle),
        "half_width": width,
        "half_length": half,
        "centre_line_load": math.pi / 2 * peak * width * middle,
    }
    quantities |= {name: value for name, value in model.quantities.items() if name.startswith("max_shear")}
    return Model(quantities, hertz.LineContact(width, peak).pressure, model.broken_assumptions)
