"""Two doubly curved bodies that touch at a point."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, model_validator

from ...analytic import OutsideModelError, contact_modulus, hertz
from ...fem import Load, Support
from ...meshes._solids import torus
from .._models import NARROW, Model, frictionless
from .._result import FemResult
from .._schema import Angle, BodyTable, Force, Fraction, SignedRadius, WrongKeyError, optional
from ._assembly import AXIS, MIDDLE, Assembly, Part, touching
from ._base import Case, Station

_SIZE = 2.5  # of a flat or gently curved body, in the least radius of the two


def _two_values(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("must be the two principal radii, as in [10, inf]")
    return list(value)


class Ellipsoid(BodyTable):
    radii: Annotated[list[SignedRadius], BeforeValidator(_two_values)]


class Ellipsoids(Case):
    tolerance: Fraction = 1e-2
    dimension: Literal[3] | None = optional()
    load: Force
    angle: Angle = 0.0
    sliding_angle: Angle | None = optional()
    body1: Ellipsoid
    body2: Ellipsoid

    @model_validator(mode="after")
    def _touch_at_a_point(self) -> "Ellipsoids":
        try:
            self._contact()
        except OutsideModelError:
            raise WrongKeyError(
                "body1.radii and body2.radii",
                "the gap does not open in every direction. Make each concave radius larger than the convex one "
                'that it meets, check angle, or use kind = "cylinders" for a line of contact',
            ) from None
        return self

    def stations(self) -> list[Station]:
        contact = self._contact()
        quantities = {
            "peak_pressure": contact.peak_pressure,
            "centre_pressure": contact.peak_pressure,
            "semi_major": contact.semi_major,
            "semi_minor": contact.semi_minor,
            "major_axis_angle": contact.major_axis_angle,
            "approach": contact.approach,
            "stiffness": contact.stiffness,
        }
        ratio = self._widest(contact)
        broken = [f"the contact is small beside the radii (here a/R = {ratio:.3g})"] if ratio > NARROW else []
        model = Model(quantities | self._stresses(contact), contact.pressure, broken + frictionless(self.friction))
        return [Station(self._assembly, {"hertz": model})]

    def _assembly(self) -> Assembly:
        """The gap's gentlest direction is laid along z. Angles turn from z towards x."""
        bodies = {"body1": (self.body1, 0.0), "body2": (self.body2, math.radians(self.angle))}
        # Twice the direction of a body's first radius, weighted by how much sharper that is than its second.
        leans = [(1 / body.radii[0] - 1 / body.radii[1]) * np.exp(2j * angle) for body, angle in bodies.values()]
        total = sum(1 / radius for body, _ in bodies.values() for radius in body.radii)
        lean = next((each for each in (sum(leans), *leans) if abs(each) > 1e-9 * total), -1)
        gentlest = float(np.angle(-lean)) / 2
        slide = math.radians(self.sliding_angle or 0) - gentlest
        direction = np.round([math.sin(slide), 0, math.cos(slide)], 12) * bool(self.friction)

        shapes = {}
        for (name, (body, angle)), own in zip(bodies.items(), leans, strict=True):
            quarters = round((angle - gentlest) / (math.pi / 2))
            turn = (angle - gentlest - quarters * math.pi / 2) * (abs(own) > 1e-9 * total)
            along, across = body.radii[:: -1 if quarters % 2 else 1]
            shapes[name] = (across, along), turn * (abs(turn) > 1e-9)
        aligned = not any(turn for _, turn in shapes.values())
        mirrors = [mirror for mirror in (AXIS, MIDDLE) if aligned and not direction[mirror.axis]]

        radius = min(abs(radius) for body, _ in bodies.values() for radius in body.radii)
        slender = ((total + abs(sum(leans))) / (total - abs(sum(leans)))) ** (2 / 3)
        sizes, parts = (_SIZE * radius, _SIZE * radius * max(1, slender / 4)), {}
        for name, (radii, turn) in shapes.items():
            upper = name == "body1"
            outline, sweep = torus(radii, turn, sizes, above=upper, half=MIDDLE in mirrors)
            held = [Support("back", (0.0, None if upper else 0.0, 0.0))]
            loads = [Load("back", (0.0, -self.load / 2 ** len(mirrors), 0.0), carrier=True)] * upper
            cuts = [] if AXIS in mirrors else [AXIS]
            parts[name] = Part(outline, bodies[name][0].constants, held, loads, None, cuts, sweep)
        contact = replace(touching("body1", "body2", self.friction, 1), origin=None, direction=lambda _: direction)
        rough = self._contact()
        return Assembly(
            parts,
            [contact],
            radius,
            min(rough.semi_minor, radius / 2),
            mirrors,
            angles=False,
            surface_end="the part of the bodies that is meshed",
            approach={"body1": -1},
            rough_half_length=min(rough.semi_major, sizes[1] / 4),
        )

    def own_warnings(self, fem: FemResult | None) -> list[str]:
        return [
            f"Yield in {name}: by Hertz it begins at {load:.4g} N. The elastic answer does not hold there."
            for name, load in self._yield_loads(self._contact()).items()
            if load < self.load
        ]

    def _contact(self) -> hertz.EllipticalContact:
        (r11, r12), (r21, r22) = self.body1.radii, self.body2.radii
        modulus = contact_modulus(self.body1.constants, self.body2.constants)
        return hertz.point_contact(
            load=self.load, radii1=(r11, r12), radii2=(r21, r22), modulus=modulus, angle=self.angle
        )

    def _widest(self, contact: hertz.EllipticalContact) -> float:
        """The contact's greatest reach along a body's principal direction, over the radius there."""
        ratios = []
        for body, turn in ((self.body1, 0.0), (self.body2, self.angle)):
            for radius, direction in zip(body.radii, (turn, turn + 90), strict=True):
                off = math.radians(direction - contact.major_axis_angle)
                ratios.append(
                    math.hypot(contact.semi_major * math.cos(off), contact.semi_minor * math.sin(off)) / abs(radius)
                )
        return max(ratios)

    def _stresses(self, contact: hertz.EllipticalContact) -> dict[str, float]:
        """Those of whichever body has the higher. They are left out for a negative ν, where they may lie anywhere."""
        ratios = [body.material.nu for body in (self.body1, self.body2) if body.material]
        if min(ratios) < 0:
            return {}
        peaks = [contact.peaks(nu=nu) for nu in ratios]
        shear, mises = max(peaks, key=lambda peak: peak.max_shear), max(peaks, key=lambda peak: peak.von_mises)
        loads = self._yield_loads(contact).values()
        return {
            "max_shear": shear.max_shear,
            "max_shear_depth": shear.max_shear_depth,
            "max_von_mises": mises.von_mises,
            "max_von_mises_depth": mises.von_mises_depth,
            "orthogonal_shear": shear.orthogonal_shear,
            "orthogonal_shear_depth": shear.orthogonal_shear_depth,
            "surface_tensile_stress": contact.stress(contact.semi_major, 0, 0, nu=min(ratios)).xx,
        } | ({"yield_load": min(loads)} if loads else {})

    def _yield_loads(self, contact: hertz.EllipticalContact) -> dict[str, float]:
        materials = {"body1": self.body1.material, "body2": self.body2.material}
        return {
            name: contact.yield_load(yield_strength=material.yield_strength, nu=material.nu)
            for name, material in materials.items()
            if material and material.yield_strength and material.nu >= 0
        }
