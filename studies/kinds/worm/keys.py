"""The keys of a worm-flank case, their checks, and the closed-form quantities that follow from them."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, StrictBool, model_validator

from ....analytic import OutsideModelError, contact_modulus
from ....analytic.worm import MOST_BLOCKS, FlankContact, FlankWear, WearLaw, WormGear, flank_contact, flank_wear
from ....meshes import MeshingError
from ....meshes.arrays import Array
from ...inputs import schema
from ...inputs.bodies import BodyTable
from ...inputs.schema import Table, WrongKeyError, must, optional
from ..base import Case
from ..solid_keys import Dimensioned
from .sections import CLEAR

if TYPE_CHECKING:
    from ....meshes.shapes.hobbed import HobbedTeeth

_POSITIONS = 5
_ROOT = 1.2  # the worm's dedendum, in modules
_RIM = 2.5  # modules of metal under a hobbed wheel's roots
_CLEAR_OF_TIPS = 0.27  # modules; a little more than the finite elements keep


def _as_list(value: Any) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if not 0 < len(values) <= 50:
        raise ValueError("must be from 1 to 50 values")
    return values


_listed = BeforeValidator(_as_list)


class Flank(BodyTable):
    """`radii` stand in the formulas for the true radii of curvature: one for each position, or one for all."""

    radii: Annotated[list[schema.SignedRadius], _listed] | None = optional()


class Wheel(Flank):
    """The size of the blank in which its teeth are hobbed."""

    face_width: schema.Length | None = optional()
    outside_diameter: schema.Length | None = optional()


class Wear(Table):
    resistance: schema.Factor
    exponent: Annotated[schema.Factor, must(lambda exponent: exponent <= 5, "at most 5")]
    shear_strength: schema.Stress
    limit: schema.Length
    curvature_factor: Annotated[schema.Ratio, must(lambda factor: 0 <= factor <= 1e6, "from 0 to 1e6")]
    block: schema.Count | None = optional()
    simulate: StrictBool = False


class WormKeys(Dimensioned, Case):
    profile: Literal["archimedean", "involute"]
    power: schema.Power
    speed: schema.Speed
    module: schema.Length
    starts: schema.Count
    ratio: schema.Factor
    diameter_factor: Annotated[schema.Ratio, must(lambda factor: 4 <= factor <= 100, "from 4 to 100")]
    pressure_angle: Annotated[schema.Angle, must(lambda angle: 10 <= angle <= 30, "from 10 to 30")] = 20.0
    pairs_in_mesh: Annotated[schema.Ratio, must(lambda pairs: 1 <= pairs <= 10, "from 1 to 10")]
    positions: Annotated[list[schema.Length], _listed] | None = optional()
    teeth: Literal["hobbed"] | None = optional()
    worm: Flank
    wheel: Wheel
    wear: Wear | None = optional()

    @model_validator(mode="after")
    def _can_mesh(self) -> "WormKeys":
        gear, tip = self.gear, self.parting_radius
        if gear.lead_angle > 45:
            raise WrongKeyError("starts", "the lead angle is above 45 degrees. Lower it, or raise diameter_factor")
        if self.starts * self.ratio > 2000:
            raise WrongKeyError("ratio", "the wheel would have over 2000 teeth. Lower it")
        try:
            gear.wheel_curvature(np.linspace(gear.worm_pitch_radius, tip, 17))
        except OutsideModelError as error:
            raise WrongKeyError("ratio", f"{error}. Raise ratio, starts or pressure_angle") from None
        foot = max(gear.worm_pitch_radius - _ROOT * self.module, gear.base_radius)
        for x in self.positions or ():
            if not foot < x <= tip * (1 + 1e-12):
                raise WrongKeyError(
                    "positions", f"{x:.12g} is not on the worm's flank. Give radii above {foot:.6g} and up to {tip:.6g}"
                )
        if len(set(self.places)) < len(self.places):
            raise WrongKeyError("positions", "a radius is given twice. Remove one")
        for name, flank in (("worm", self.worm), ("wheel", self.wheel)):
            if flank.radii is not None and len(flank.radii) not in (1, len(self.places)):
                raise WrongKeyError(
                    f"{name}.radii", f"give one radius, or one for each of {len(self.places)} positions"
                )
        if np.any(np.sum(self.curvatures, axis=0) <= 0):
            raise WrongKeyError("worm.radii and wheel.radii", "the gap does not open. Make a flank more convex")
        return self

    @model_validator(mode="after")
    def _can_wear(self) -> "WormKeys":
        if self.wear is None:
            return self
        if self.wear.simulate and (self.worm.layers or self.wheel.layers):
            raise WrongKeyError("wear.simulate", "wear through layers is not simulated. Remove it, or the layers")
        if self.wear.simulate and self.dimension == 3:
            raise WrongKeyError("wear.simulate", "wear is simulated in the plane only. Remove it, or dimension")
        if not self.friction:
            raise WrongKeyError("friction", "nothing wears without it. Give it, or remove [wear]")
        if self.wear.limit > self.module / 2:
            raise WrongKeyError("wear.limit", f"no tooth would be left. Keep it to half a module, {self.module / 2:g}")
        try:
            turns = self.wear_in_blocks(self.wear, None).turns
        except OutsideModelError as error:
            raise WrongKeyError("wear", f"{error}. Check its constants") from None
        if self.wear.block and turns / self.wear.block > MOST_BLOCKS / 10:
            least = math.ceil(10 * turns / MOST_BLOCKS)
            raise WrongKeyError("wear.block", f"the wheel lasts {turns:.3g} turns. Make it at least {least}")
        return self

    @model_validator(mode="after")
    def _can_hob(self) -> "WormKeys":
        self.solid_only({"teeth": self.teeth})
        for key in ("face_width", "outside_diameter"):
            if getattr(self.wheel, key) and not self.teeth:
                raise WrongKeyError(f"wheel.{key}", 'only hobbed teeth use it. Add teeth = "hobbed", or remove it')
        if not self.teeth:
            return self
        for name, table in self.bodies.items():
            if table.layers:
                raise WrongKeyError(f"{name}.layers", "hobbed teeth cannot be given layers. Remove them, or teeth")
            if table.needs_depth or (table.material and table.material.strongest):
                raise WrongKeyError(
                    f"{name}.material",
                    "the stress is unbounded where hobbed teeth bear on a tip, so no strength can be judged. "
                    "Give E and nu alone, or remove teeth",
                )
        throat = 2 * (self.gear.wheel_pitch_radius + self.module)
        widest = throat + 2 * (self.gear.worm_pitch_radius - 1.5 * self.module)
        if not throat + self.module / 2 <= 2 * self.blank.outside_radius <= widest:
            raise WrongKeyError(
                "wheel.outside_diameter",
                f"the throat's diameter is {throat:.6g}. Give from {throat + self.module / 2:.6g} to {widest:.6g}",
            )
        if self.blank.face_width < 2 * self.module:
            raise WrongKeyError("wheel.face_width", f"give at least two modules, {2 * self.module:.6g}")
        try:
            self.blank.after(0)
        except MeshingError as error:
            raise WrongKeyError(
                "teeth", f"{error}. Lower wheel.face_width or wheel.outside_diameter, or change the gear's proportions"
            ) from None
        first, last = self._clear_radii
        for x in self.places:
            if not first <= x <= last:
                raise WrongKeyError(
                    "positions",
                    f"the line through {x:.12g} lies too near a tip to have a peak of its own. "
                    f"Give radii from {first:.4g} to {last:.4g}",
                )
        return self

    @cached_property
    def blank(self) -> "HobbedTeeth":
        """By default it has the method's face width, and the largest outside diameter that is usual."""
        from ....meshes.shapes.hobbed import HobbedTeeth, Threads

        gear, module = self.gear, self.module
        threads = Threads(
            gear.axial_profile, gear.base_radius, module * self.starts / 2, gear.worm_pitch_radius, module
        )
        outside = self.wheel.outside_diameter or 2 * (gear.wheel_pitch_radius + module) + 6 * module / (self.starts + 2)
        rim = min(_RIM * module, (gear.wheel_pitch_radius - _ROOT * module) / 2)
        return HobbedTeeth(threads, gear.wheel_pitch_radius, self.wheel.face_width or gear.face_width, outside / 2, rim)

    @property
    def _clear_radii(self) -> tuple[float, float]:
        """Between these, a line crosses the mid-plane well clear of both tips."""
        room = _CLEAR_OF_TIPS * self.module
        return round(self.gear.meeting_radius() + room, 2), round(self.parting_radius - room, 2)

    @cached_property
    def gear(self) -> WormGear:
        return WormGear(self.profile, self.module, self.starts, self.ratio, self.diameter_factor, self.pressure_angle)

    @property
    def parting_radius(self) -> float:
        return self.gear.worm_pitch_radius + self.module

    @property
    def normal_force(self) -> float:
        return float(self.gear.normal_force(power=self.power, speed=self.speed, friction=self.friction))

    @property
    def line_load(self) -> float:
        return self.normal_force / self.gear.face_width / self.pairs_in_mesh

    @property
    def modulus(self) -> float:
        return contact_modulus(self.worm.constants, self.wheel.constants, self.plane)

    @cached_property
    def places(self) -> list[float]:
        """The positions: by default even steps along the path of contact, just clear of both tips."""
        if self.positions:
            return self.positions
        if self.teeth:
            return [round(float(x), 2) for x in np.linspace(*self._clear_radii, _POSITIONS)]
        ends = np.array([self.gear.meeting_radius(), self.parting_radius])
        worn = 1.5 if self.wear else 1.05  # room for a contact that widens
        inset = np.minimum(worn * CLEAR * self.contact(self.true_curvature(ends)).contact_width / 2, np.ptp(ends) / 4)
        return [float(f"{x:.5g}") for x in np.linspace(ends[0] + inset[0], ends[1] - inset[1], _POSITIONS)]

    @cached_property
    def curvatures(self) -> tuple[Array, Array]:
        """The worm's and the wheel's at each position, as the formulas take them."""
        true = self.gear.worm_curvature(self.places), self.gear.wheel_curvature(self.places)
        worm, wheel = (
            exact if flank.radii is None else 1 / np.broadcast_to(flank.radii, exact.shape)
            for flank, exact in zip((self.worm, self.wheel), true, strict=True)
        )
        return worm, wheel

    @cached_property
    def worn(self) -> FlankWear | None:
        return self.wear_in_blocks(self.wear, self.wear.block) if self.wear else None

    def true_curvature(self, x: ArrayLike) -> Array:
        return np.asarray(self.gear.worm_curvature(x) + self.gear.wheel_curvature(x))

    def contact(self, curvature: ArrayLike) -> FlankContact:
        return flank_contact(line_load=self.line_load, reduced_radius=1 / np.asarray(curvature), modulus=self.modulus)

    def law(self, wear: Wear) -> WearLaw:
        return WearLaw(self.friction, wear.resistance, wear.exponent, wear.shear_strength)

    def wear_in_blocks(self, wear: Wear, block: int | None) -> FlankWear:
        return flank_wear(
            line_load=self.line_load,
            worm_curvature=self.curvatures[0],
            wheel_curvature=self.curvatures[1],
            modulus=self.modulus,
            law=self.law(wear),
            limit=wear.limit,
            curvature_factor=wear.curvature_factor,
            block=block,
        )

    def hours(self, turns: float) -> float:
        return turns * self.ratio / self.speed / 60
