"""The keys of an involute-gears case, their checks, and the geometry that follows from them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, model_validator

from ....analytic.involute import InvolutePair
from ....meshes import MeshingError
from ....meshes.arrays import Array
from ....meshes.shapes.involute import SpurGear
from ...inputs import schema, units
from ...inputs.schema import WrongKeyError, between, optional
from ..solid_keys import Dimensioned
from .drive import GEARS, RIM, Drive, Gear

#: About a pair's deflection, over line load by modulus.
BENDING = 8

_MOST_POSITIONS, _SOLID_POSITIONS = 200, 5
_STEEPEST_LEAD = 0.01  # a crown or a misalignment, over the face width


def _count_or_list(value: Any) -> int | list[float]:
    if isinstance(value, list | tuple):
        places = [units.LENGTH(item) for item in value]
        if not 0 < len(set(places)) == len(places) <= _MOST_POSITIONS:
            raise ValueError(f"must hold from 1 to {_MOST_POSITIONS} positions, none of them twice")
        return places
    if isinstance(value, bool) or value not in range(3, _MOST_POSITIONS + 1):
        raise ValueError(f"must be a count from 3 to {_MOST_POSITIONS}, or a list in mm such as [-2, 0], not {value!r}")
    return int(value)


class InvoluteGear(Gear):
    shift: Annotated[schema.Ratio, between(-20, 20)] = 0.0
    tip_diameter: schema.Length | None = optional()
    bore_diameter: schema.Length | None = optional()
    tip_relief: schema.LengthOrNone = 0.0
    tip_relief_length: schema.Length | None = optional()
    tip_rounding: schema.LengthOrNone = 0.0
    lead_crown: schema.LengthOrNone = 0.0


class InvoluteInputs(Dimensioned, Drive):
    """Each key is sound, but the pair need not exist."""

    pressure_angle: Annotated[schema.Angle, between(10, 35)] = 20.0
    helix_angle: Annotated[schema.Angle, between(-50, 50)] = 0.0
    addendum_factor: Annotated[schema.Ratio, between(0.3, 3)] = 1.0
    clearance_factor: Annotated[schema.Ratio, between(0.01, 1)] | None = optional()
    root_radius_factor: Annotated[schema.Ratio, between(0.02, 1)] | None = optional()
    least_tip_thickness: Annotated[schema.Ratio, between(0, 1)] = 0.0
    modification_factor: Annotated[schema.Ratio, between(1, 1.5)] = 1.2
    face_width: schema.Length
    positions: Annotated[int | list[float], BeforeValidator(_count_or_list)] = 21
    misalignment: Annotated[float, BeforeValidator(units.LENGTH)] = 0.0
    pinion: InvoluteGear
    wheel: InvoluteGear

    @model_validator(mode="before")
    @classmethod
    def _fewer_solid_positions(cls, table: Any) -> Any:
        solid = isinstance(table, Mapping) and table.get("dimension") in (3, "3")
        return {"positions": _SOLID_POSITIONS, **table} if solid else table

    @model_validator(mode="after")
    def _suit_the_dimension(self) -> "InvoluteInputs":
        leads = {f"{name}.lead_crown": getattr(self, name).lead_crown for name in GEARS}
        self.solid_only(leads := leads | {"misalignment": self.misalignment})
        for key, value in leads.items():
            if not abs(value) <= (most := _STEEPEST_LEAD * self.face_width):
                raise WrongKeyError(key, f"keep it within {most:.3g} mm, a hundredth of the face. Was it meant in µm?")
        for name in GEARS if self.dimension == 3 else ():
            keys: InvoluteGear = getattr(self, name)
            if keys.tip_rounding:
                raise WrongKeyError(
                    f"{name}.tip_rounding", "solid teeth cannot have it. Give tip_relief instead, or remove dimension"
                )
            if keys.layers and self.helix_angle:
                raise WrongKeyError(
                    f"{name}.layers", "solid helical teeth cannot have them. Remove them, or set helix_angle to 0"
                )
        return self

    @cached_property
    def nominal_pair(self) -> InvolutePair:
        """With whole involutes, whatever the cutter takes from them."""
        return InvolutePair(
            self.module,
            self.teeth,
            (self.pinion.shift, self.wheel.shift),
            self.pressure_angle,
            self.helix_angle,
            self.addendum_factor,
            self.clearance_factor,
            self.root_radius_factor,
            (self.pinion.tip_diameter, self.wheel.tip_diameter),
        )


class InvoluteKeys(InvoluteInputs):
    @model_validator(mode="after")
    def _exist(self) -> "InvoluteKeys":
        pair = self.pair
        margins = pair.margins(least_tip_thickness=self.least_tip_thickness, least_contact_ratio=self._least_ratio)
        for name, mate in zip(GEARS, GEARS[::-1], strict=True):
            del margins[f"undercut of the {name}"]
            if name in self.undercut and not self._blanks[name].is_struck_by(self._blanks[mate], pair.centre_distance):
                del margins[f"interference of the {name}"]
        broken = [self._broken(limit, float(margin)) for limit, margin in margins.items() if margin < 0]
        if math.isnan(pair.centre_distance):
            broken.append(("pinion.shift and wheel.shift", "the teeth are too thin to meet at any centre distance"))
        if broken:
            raise WrongKeyError(broken[0][0], f"the pair cannot exist. {'. '.join(reason for _, reason in broken)}")
        if pair.contact_ratio > 3.5:
            raise WrongKeyError(
                "addendum_factor", f"a contact ratio of {pair.contact_ratio:.3g} is above 3.5. Lower it"
            )
        for name, root in zip(GEARS, pair.root_radii, strict=True):
            self._check_body(name, float(root))
        first, last = self.reach
        for x in self.positions if isinstance(self.positions, list) else ():
            if not first <= x <= last:
                raise WrongKeyError(
                    "positions", f"the teeth cannot touch at {x:.12g}. Give positions from {first:.5g} to {last:.5g}"
                )
        return self

    @cached_property
    def undercut(self) -> dict[str, float]:
        """Each gear that is undercut, with the least shift at which it would not be."""
        margins = self.nominal_pair.margins()
        lacks = {name: -float(margins[f"undercut of the {name}"]) for name in GEARS}
        return {
            name: math.ceil((getattr(self, name).shift + lack) * 1000) / 1000
            for name, lack in lacks.items()
            if lack > 0
        }

    @cached_property
    def pair(self) -> InvolutePair:
        """As it is cut."""
        rolls = dict.fromkeys(GEARS, -math.inf)
        for name, least in self.undercut.items():
            try:
                rolls[name] = self._blanks[name].first_roll
            except MeshingError as error:
                reason = (
                    f"the pair cannot exist. The {name} is undercut, and {error}: raise its shift towards {least:g}"
                )
                raise WrongKeyError(f"{name}.shift", reason) from None
        return replace(self.nominal_pair, least_curvature_radii=(rolls["pinion"], rolls["wheel"]))

    @cached_property
    def gears(self) -> dict[str, SpurGear]:
        gears, shared = {}, max(float(self.pair.contact_ratio) % 1, 0.1) * self.pair.base_pitch
        for name, blank in self._blanks.items():
            keys: InvoluteGear = getattr(self, name)
            length = keys.tip_relief_length or shared
            gears[name] = replace(blank, relief=keys.tip_relief, relief_length=length, rounding=keys.tip_rounding)
        return gears

    @cached_property
    def _blanks(self) -> dict[str, SpurGear]:
        """The gears as they leave the cutter, before their tips are modified."""
        pair, gears = self.nominal_pair, {}
        depth, radius = map(float, pair.cutter)
        for name, root, tip in zip(GEARS, pair.root_radii.tolist(), pair.tip_radii.tolist(), strict=True):
            keys: InvoluteGear = getattr(self, name)
            gears[name] = SpurGear(
                self.module,
                keys.teeth,
                keys.shift,
                math.radians(self.pressure_angle),
                (depth, radius),
                tip,
                keys.bore_diameter / 2 if keys.bore_diameter else max(root - RIM * (tip - root), root / 2),
                helix=math.radians(self.helix_angle),
            )
        return gears

    @property
    def reach_in_plane(self) -> tuple[float, float]:
        """The positions between which a pair of teeth is given the chance to touch, as bent teeth may."""
        start, end = self.pair.path
        beyond = 0.35 * self.pair.base_pitch * (self.dimension == 3 or not self.helix_angle)
        return float(start - beyond), float(end + beyond)

    @property
    def reach(self) -> tuple[float, float]:
        """The same for the middle of a solid's face, whose ends are ahead of it and behind."""
        (first, last), ahead = self.reach_in_plane, abs(self.slope) * self.face_width / 2 * (self.dimension == 3)
        return first - ahead, last + ahead

    @cached_property
    def slope(self) -> float:
        """How far a line of contact falls behind on the line of action, for each unit of z."""
        return math.tan(math.radians(self.pair.base_helix_angle))

    @property
    def line_load(self) -> float:
        """The whole normal force, over the length of one line of contact."""
        return self.pinion_torque / float(self.pair.base_radii[0]) / self.face_width

    def drop(self, name: str, z: ArrayLike) -> Array:
        """How far a flank stands back along the line of action, at some distances from the middle of the face."""
        share = np.divide(z, self.face_width)
        return np.asarray(
            4 * getattr(self, name).lead_crown * share**2 - (name == "pinion") * self.misalignment * share
        )

    @property
    def ends_are_regular(self) -> bool:
        """At the end of a helical face one tooth's edge is obtuse. If that tooth is the softer, it is singular."""
        first, second = (getattr(self, name).constants.plane_modulus("strain") for name in GEARS)
        return first == second or not self.helix_angle

    @property
    def _least_ratio(self) -> float:
        """Helical teeth make up for a short path by their overlap."""
        return max(1 - float(self.pair.overlap_ratio(self.face_width)), 0.3)

    def _broken(self, limit: str, margin: float) -> tuple[str, str]:
        """The key to blame, and a sentence."""
        pair, (cause, _, name) = self.pair, limit.partition(" of the ")
        if cause == "contact ratio":
            found = f"The contact ratio is {pair.contact_ratio:.4g}, below {self._least_ratio:.3g}"
            for gear, least in self.undercut.items():
                return f"{gear}.shift", f"{found}, and the {gear} is undercut: raise its shift towards {least:g}"
            return "pinion.shift and wheel.shift", f"{found}: lower the shifts, or raise addendum_factor"
        if cause == "pointed cutter":
            keys = "addendum_factor, clearance_factor, root_radius_factor or pressure_angle"
            return "addendum_factor", f"The cutter's tooth comes to a point: lower {keys}"
        own, mate = getattr(self, name), GEARS[1 - GEARS.index(name)]
        if cause == "interference":
            found = f"There is interference: the {mate}'s tip cuts into the {name}'s fillet"
            return f"{name}.shift", f"{found}. Raise the shifts, or shorten that tip"
        thickness = margin + self.least_tip_thickness
        found = f"is {thickness:.3g} modules thick, below least_tip_thickness" if thickness > 0 else "is pointed"
        return f"{name}.{'tip_diameter' if own.tip_diameter else 'shift'}", f"The {name}'s tip {found}: shorten it"

    def _check_body(self, name: str, root: float) -> None:
        keys: InvoluteGear = getattr(self, name)
        if keys.bore_diameter and not 0.1 * root <= keys.bore_diameter <= 2 * root - self.module:
            raise WrongKeyError(
                f"{name}.bore_diameter",
                f"keep it from {0.1 * root:.5g} to {2 * root - self.module:.5g}, to leave a rim",
            )
        length, path = self.gears[name].relief_length, float(np.ptp(self.pair.path))
        if keys.tip_relief_length and length > path:
            raise WrongKeyError(f"{name}.tip_relief_length", f"it is longer than the path of contact, {path:.5g}")
        if keys.tip_relief > length / 10:
            raise WrongKeyError(
                f"{name}.tip_relief", f"keep it under {length / 10:.3g} mm, a tenth of its length. Was it meant in µm?"
            )
        if 0 < keys.tip_rounding < 0.01 * self.module:
            raise WrongKeyError(f"{name}.tip_rounding", "under a hundredth of a module the tip is sharp. Remove it")
        if (self.dimension == 3 or not self.helix_angle) and (keys.tip_rounding or keys.tip_relief):
            try:
                _ = self.gears[name].tooth
            except MeshingError as error:
                key = "tip_rounding" if keys.tip_rounding else "tip_relief"
                raise WrongKeyError(f"{name}.{key}", f"{error}. Make it smaller") from None
