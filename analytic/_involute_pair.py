"""The geometry of an external involute pair that is cut by a rack, and the limits within which it exists."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Real
from ._checks import require_positive

# In modules. A standard pinion of 17 teeth is undercut by 0.006, which removes nothing that can be measured.
_HARMLESS_UNDERCUT = 0.01
_CLEARANCE, _LEAST_CLEARANCE = 0.25, 0.05
_ROOT_RADIUS, _LEAST_ROOT_RADIUS = 0.38, 0.1


@dataclass(frozen=True, eq=False)
class InvolutePair:
    """A pinion and a wheel that mesh with no backlash. `module` and `pressure_angle` are normal.

    The `shifts` and the `addendum_factor` may be arrays. What each gear has of its own has a first axis of two.
    Tips are shortened to keep the root clearance, unless `tip_diameters` are given. The clearance is 0.25 modules and
    the cutter's tip radius 0.38, or as much as its tip has room for. All is NaN where the teeth are too thin to meet.
    Where an undercut has taken the foot of an involute, `least_curvature_radii` end the path of contact there.
    """

    module: float
    teeth: tuple[int, int]
    shifts: tuple[ArrayLike, ArrayLike] = (0.0, 0.0)
    pressure_angle: float = 20.0
    helix_angle: float = 0.0
    addendum_factor: Real = 1.0
    clearance_factor: float | None = None
    root_radius_factor: float | None = None
    tip_diameters: tuple[float | None, float | None] = (None, None)
    least_curvature_radii: tuple[float, float] = (-math.inf, -math.inf)

    def __post_init__(self) -> None:
        require_positive(module=self.module, teeth=self.teeth)
        if not (0 < self.pressure_angle < 90 and abs(self.helix_angle) < 90):
            raise ValueError("pressure_angle must be between 0 and 90 degrees, and helix_angle below 90")

    @property
    def ratio(self) -> float:
        return self.teeth[1] / self.teeth[0]

    @property
    def transverse_pressure_angle(self) -> float:
        return math.degrees(self._transverse)

    @property
    def base_helix_angle(self) -> float:
        return math.degrees(math.asin(math.sin(self._helix) * math.cos(self._normal)))

    @property
    def working_pressure_angle(self) -> Real:
        return np.degrees(self._working)

    @cached_property
    def reference_radii(self) -> Real:
        return self._each(*self.teeth) * self.module / (2 * math.cos(self._helix))

    @property
    def base_radii(self) -> Real:
        return self.reference_radii * math.cos(self._transverse)

    @property
    def base_pitch(self) -> float:
        return math.pi * self.module * math.cos(self._transverse) / math.cos(self._helix)

    @cached_property
    def centre_distance(self) -> Real:
        return self.base_radii.sum(axis=0) / np.cos(self._working)

    @cached_property
    def cutter(self) -> tuple[Real, Real]:
        """Its addendum, which is the gears' dedendum, and the radius of its tip's corners. Both are in modules."""
        sine, cosine, slope = math.sin(self._normal), math.cos(self._normal), math.tan(self._normal)
        deepest = (math.pi / 4 - (self.root_radius_factor or _LEAST_ROOT_RADIUS) * (1 - sine) / cosine) / slope
        clearance = self.clearance_factor or np.clip(deepest - self.addendum_factor, _LEAST_CLEARANCE, _CLEARANCE)
        depth = self.addendum_factor + clearance
        fitting = np.minimum((math.pi / 4 - depth * slope) * cosine, clearance) / (1 - sine)
        return depth, self.root_radius_factor or np.clip(fitting, _LEAST_ROOT_RADIUS / 2, _ROOT_RADIUS)

    @property
    def root_radii(self) -> Real:
        return self.reference_radii + self.module * (self._shifts - self.cutter[0])

    @cached_property
    def tip_radii(self) -> Real:
        reach = (
            self.centre_distance - (self.reference_radii + self.module * (self._shifts - self.addendum_factor))[::-1]
        )
        return self._each(*(given / 2 if given else own for given, own in zip(self.tip_diameters, reach, strict=True)))

    @cached_property
    def tip_thicknesses(self) -> Real:
        """Normal to the teeth."""
        at_tip = np.arctan(self._tip_rolls / self.base_radii)
        half_angle = (math.pi / 2 + 2 * self._shifts * math.tan(self._normal)) / self._each(*self.teeth)
        half_angle = half_angle + _involute(self._transverse) - _involute(at_tip)
        return (
            2 * self.tip_radii * half_angle / np.hypot(1, math.tan(self._helix) * self.tip_radii / self.reference_radii)
        )

    @property
    def path(self) -> tuple[Real, Real]:
        """Where contact starts and ends on the line of action, from the pitch point. The pinion drives."""
        at_pitch = self.curvature_radii(0.0)
        uncut = at_pitch - self._each(*self.least_curvature_radii)
        recess, approach = np.minimum(self._tip_rolls - at_pitch, uncut[::-1])
        return -approach, recess

    @cached_property
    def contact_ratio(self) -> Real:
        """In the transverse plane."""
        return (self.path[1] - self.path[0]) / self.base_pitch

    def overlap_ratio(self, face_width: ArrayLike) -> Real:
        return np.multiply(face_width, abs(math.sin(self._helix)) / (math.pi * self.module))

    def curvature_radii(self, position: ArrayLike) -> Real:
        """Of the two flanks in the transverse plane, at a position on the line of action."""
        pinion, wheel = self.base_radii * np.tan(self._working)
        return np.array([pinion + position, wheel - position])

    def margins(self, *, least_tip_thickness: float = 0.0, least_contact_ratio: float = 1.0) -> dict[str, Real]:
        """By how much each limit is kept, in modules or pitches. The pair exists where none is negative or NaN.

        A gear suffers interference where its mate's tip reaches below its involute, into the fillet or the root.
        """
        depth, radius = self.cutter
        sine, slope = math.sin(self._transverse), math.tan(self._normal)
        straight = depth - radius * (1 - math.sin(self._normal))
        uncut = self._shifts - straight + self.reference_radii * sine**2 / self.module
        lowest = self.centre_distance * np.sin(self._working) - self._tip_rolls[::-1]
        above_root = self.centre_distance - self.tip_radii[::-1] - self.root_radii
        own = {
            "undercut": uncut + _HARMLESS_UNDERCUT,
            "interference": np.minimum(lowest - self.module * np.maximum(uncut, 0) / sine, above_root) / self.module,
            "pointed tip": self.tip_thicknesses / self.module - least_tip_thickness,
        }
        margins = {
            f"{limit} of the {gear}": values[index]
            for limit, values in own.items()
            for index, gear in enumerate(("pinion", "wheel"))
        }
        flat = math.pi / 4 - straight * slope - radius * math.cos(self._normal)
        return margins | {
            "contact ratio": self.contact_ratio - least_contact_ratio,
            "pointed cutter": flat + 1e-9 + 0 * self.contact_ratio,
        }

    def with_tip_thickness(self, thickness: float) -> "InvolutePair":
        """The pair whose one `addendum_factor` leaves the thinner tip this thick, in modules."""
        low, high = np.zeros(self._shape), np.full(self._shape, 4.0)
        for _ in range(40):
            pair = replace(self, addendum_factor=(low + high) / 2, tip_diameters=(None, None))
            vars(pair)["_working"] = self._working  # which the addendum does not change
            thin = pair.tip_thicknesses.min(axis=0) < thickness * self.module
            low, high = np.where(thin, low, pair.addendum_factor), np.where(thin, pair.addendum_factor, high)
        return replace(pair, addendum_factor=low[()])

    @property
    def _normal(self) -> float:
        return math.radians(self.pressure_angle)

    @property
    def _helix(self) -> float:
        return math.radians(self.helix_angle)

    @property
    def _transverse(self) -> float:
        return math.atan(math.tan(self._normal) / math.cos(self._helix))

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast(*self.shifts, self.addendum_factor).shape

    def _each(self, pinion: ArrayLike, wheel: ArrayLike) -> Real:
        return np.array([np.broadcast_to(value, self._shape) for value in (pinion, wheel)], dtype=float)

    @cached_property
    def _shifts(self) -> Real:
        return self._each(*self.shifts)

    @cached_property
    def _working(self) -> Real:
        wanted = _involute(self._transverse) + 2 * math.tan(self._normal) * self._shifts.sum(axis=0) / sum(self.teeth)
        wanted = np.where(wanted > 1e-9, wanted, np.nan)
        # Both starting values are too large, so Newton's steps fall steadily.
        angle = np.minimum(np.cbrt(3 * wanted), np.arctan(wanted + math.pi / 2))
        for _ in range(8):
            angle = angle - (_involute(angle) - wanted) / np.tan(angle) ** 2
        return angle

    @cached_property
    def _tip_rolls(self) -> Real:
        """The flanks' radii of curvature at their tips."""
        return np.sqrt(np.maximum(self.tip_radii**2 - self.base_radii**2, 0))


def _involute(angle: Real) -> Real:
    return np.tan(angle) - angle
