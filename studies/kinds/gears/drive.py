"""The keys that every pair of gears has."""

import math
from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import model_validator

from ....analytic import contact_modulus
from ...inputs import schema
from ...inputs.bodies import BodyTable
from ...inputs.schema import WrongKeyError, must, optional
from ..base import LABELS, Case

GEARS = ("pinion", "wheel")
#: Under the roots, in tooth depths, where no bore is given.
RIM = 1.5
#: The half-length of a contact, over a tooth's thickness, up to which the tooth counts as a half-space.
HALF_SPACE = 0.5
GEAR_LABELS = LABELS | {
    "centre_distance": ("Centre distance", "mm"),
    "diameter": ("Pitch diameter", "mm"),
    "helix_angle": ("Helix angle", "deg"),
    "working_pressure_angle": ("Working pressure angle", "deg"),
    "contact_ratio": ("Contact ratio", ""),
    "overlap_ratio": ("Overlap ratio", ""),
    "contact_stress": ("Rated contact stress", "MPa"),
    "stress_deviation": ("Rating's relative error in the peak pressure", ""),
}


class Gear(BodyTable):
    teeth: Annotated[schema.Count, must(lambda teeth: 6 <= teeth <= 2000, "from 6 to 2000")]


class Drive(Case):
    """The pinion drives, with a `torque` or with a `power` at a `speed`."""

    lightest = 8e-4  # a thousand times the torque would take steel teeth to 2900 MPa

    module: schema.Length
    power: schema.Power | None = optional()
    torque: schema.Torque | None = optional()
    speed: schema.Speed | None = optional()
    pinion: Gear
    wheel: Gear

    @model_validator(mode="after")
    def _have_one_load(self) -> "Drive":
        if self.power and self.torque:
            raise WrongKeyError("power and torque", "give only one of the two")
        if not (self.power or self.torque):
            raise WrongKeyError("torque", "missing. Add it, in N·mm on the pinion, or give power and speed")
        if self.power and not self.speed:
            raise WrongKeyError("speed", "missing. Add it, since power alone gives no torque")
        return self

    @property
    def pinion_torque(self) -> float:
        return self.torque or (self.power or 0) * 1e6 / ((self.speed or 0) * math.pi / 30)

    @property
    def teeth(self) -> tuple[int, int]:
        return self.pinion.teeth, self.wheel.teeth

    @property
    def modulus(self) -> float:
        return contact_modulus(self.pinion.constants, self.wheel.constants, self.plane)


class PointDrive(Drive):
    """Gears that touch at a point, and so are always solid."""

    lightest = 2e-3  # pressure grows only as the cube root of the torque

    tolerance: schema.Fraction = 1e-2
    plane: Literal["strain"] = "strain"


def of_both(name: str, values: Iterable[float]) -> dict[str, float]:
    """A rating's entries for what each gear has of its own."""
    return {f"{gear}_{name}": float(value) for gear, value in zip(GEARS, values, strict=True)}
