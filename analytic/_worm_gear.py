"""The geometry, speeds and forces of a worm gear."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ._arrays import Real
from ._checks import OutsideModelError, require_friction, require_positive


@dataclass(frozen=True)
class ContactLine:
    """Points of a line of contact, with the unit `normals` out of the worm and unit `tangents` towards +Z.

    The origin is the pitch point. X runs along the worm, the way it pushes, Y towards the wheel's centre, and Z along
    the wheel's axis. The thread is right-handed. `curvature` is the induced curvature across the line; where it is not
    positive the worm undercuts the wheel.
    """

    points: Real
    normals: Real
    tangents: Real
    worm_radius: Real
    curvature: Real


@dataclass(frozen=True)
class WormGear:
    """A cylindrical worm and its conjugate wheel, at right angles, with no profile shift.

    `module` is axial. `pressure_angle` is axial for an Archimedean worm, and normal for an involute one.
    In the mid-plane the thread is a rack, which rolls on the wheel's pitch circle.
    """

    profile: Literal["archimedean", "involute"]
    module: float
    starts: int
    ratio: float
    diameter_factor: float
    pressure_angle: float = 20.0

    def __post_init__(self) -> None:
        if self.profile not in ("archimedean", "involute"):
            raise ValueError(f'profile must be "archimedean" or "involute", not {self.profile!r}')
        require_positive(module=self.module, starts=self.starts, ratio=self.ratio, diameter_factor=self.diameter_factor)
        if self.starts % 1:
            raise ValueError(f"starts must be a whole number, not {self.starts}")
        if not 0 < self.pressure_angle < 90:
            raise ValueError(f"pressure_angle must be between 0 and 90 degrees, not {self.pressure_angle}")

    @property
    def worm_pitch_radius(self) -> float:
        return self.diameter_factor * self.module / 2

    @property
    def wheel_pitch_radius(self) -> float:
        return self.module * self.starts * self.ratio / 2

    @property
    def lead_angle(self) -> float:
        return math.degrees(math.atan(self.starts / self.diameter_factor))

    @property
    def face_width(self) -> float:
        return 2 * self.module * math.sqrt(self.diameter_factor + 1)

    @property
    def base_radius(self) -> float:
        """The flank exists only outside this radius, which is 0 for an Archimedean worm."""
        if self.profile == "archimedean":
            return 0.0
        base_lead = math.acos(math.cos(math.radians(self.pressure_angle)) * math.cos(math.radians(self.lead_angle)))
        return self._screw / math.tan(base_lead)

    def axial_profile(self, x: ArrayLike) -> Real:
        """How far the flank at radius `x` lies back, along the axis, from where it crosses the pitch cylinder."""
        return self._section(x)[0] - self._section(self.worm_pitch_radius)[0]

    def axial_slope(self, x: ArrayLike) -> Real:
        """The tangent of the pressure angle in the axial section."""
        return self._section(x)[1]

    def worm_curvature(self, x: ArrayLike) -> Real:
        """Of the axial section; positive where convex."""
        _, slope, bend = self._section(x)
        return bend / (1 + slope**2) ** 1.5

    def wheel_curvature(self, x: ArrayLike) -> Real:
        """Of the conjugate flank, by Euler and Savary. Raises `OutsideModelError` where that is undercut."""
        sine, curvature = np.sin(np.arctan(self._section(x)[1])), self.worm_curvature(x)
        reach = (self.worm_pitch_radius - np.asarray(x)) / sine  # from the pitch point, along the normal
        centre = 1 / (self.wheel_pitch_radius * sine) - curvature / (1 + curvature * reach)
        if np.any(1 + centre * reach <= 0):
            raise OutsideModelError("the worm undercuts the wheel's teeth")
        return centre / (1 + centre * reach)

    def contact_line(self, x: float, angles: ArrayLike) -> ContactLine:
        """The line of contact at the moment when it crosses the mid-plane at the worm radius `x`.

        It is found in the worm's axial planes at some `angles` from the mid-plane, which turn towards +Z.
        In any plane parallel to the mid-plane the thread is a rack, so the equation of meshing, n·v₁₂ = 0, says that
        its normal there passes through the pitch line.
        """
        psi, pitch, lead = np.radians(angles), self.worm_pitch_radius, self._screw
        cos, sin, radius = np.cos(psi), np.sin(psi), np.full(np.shape(psi), float(x))
        travel = (x - pitch) / self.axial_slope(x) + self.axial_profile(x)
        for _ in range(60):
            _, slope, bend = self._section(radius)
            axial, height = travel - self.axial_profile(radius) + lead * psi, radius * cos - pitch
            ny = slope * cos + lead * sin / radius
            step = (axial * ny - height) / (axial * (bend * cos - lead * sin / radius**2) - slope * ny - cos)
            if np.abs(step).max() < 1e-14 * pitch:
                break
            radius = np.clip(radius - step, (radius + self.base_radius) / 2, 2 * radius)
        else:
            raise OutsideModelError("the line of contact does not reach all these angles")
        return self.contact_at(radius, angles)

    def contact_at(self, radii: ArrayLike, angles: ArrayLike) -> ContactLine:
        """Points of the thread's flank, at some `radii` and `angles`, each at the moment when it touches the wheel."""
        radius, psi = np.broadcast_arrays(np.asarray(radii, dtype=float), np.radians(angles))
        cos, sin, lead = np.cos(psi), np.sin(psi), self._screw
        _, slope, bend = self._section(radius)
        height, ny = radius * cos - self.worm_pitch_radius, slope * cos + lead * sin / radius
        axial = height / ny
        normal = np.stack([np.ones_like(ny), ny, slope * sin - lead * cos / radius], axis=-1)
        by_y = bend * cos**2 + slope * sin**2 / radius - 2 * lead * sin * cos / radius**2
        by_z = (bend - slope / radius) * sin * cos + lead * (cos**2 - sin**2) / radius**2
        tangent = np.cross(normal, np.stack([ny, axial * by_y - 1, axial * by_z], axis=-1))
        tangent /= -np.linalg.norm(tangent, axis=-1, keepdims=True)
        # Euler and Savary in that plane, then Meusnier to the normal, and Euler to the direction across the line.
        secant, size = np.hypot(1, ny), np.linalg.norm(normal, axis=-1)
        reach = -axial * secant
        grown = 1 + reach * by_y / secant**3
        in_plane = grown**2 / (self.wheel_pitch_radius * ny / secant + reach * grown)
        across = 1 - ((tangent[..., 1] - ny * tangent[..., 0]) / secant) ** 2
        points = np.stack([axial, height, radius * sin], axis=-1)
        return ContactLine(points, normal / size[..., None], tangent, radius, in_plane * secant / size / across)

    def sliding_velocity(self, points: ArrayLike) -> Real:
        """Of the worm over the wheel, for each radian of the worm, at points in the frame of a `ContactLine`."""
        x, y, z = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
        turn = self._screw / self.wheel_pitch_radius
        return np.stack([turn * y - self._screw, z - turn * x, -y - self.worm_pitch_radius], axis=-1)

    def meeting_radius(self) -> float:
        """The worm radius at which the wheel's tip, one module high, first touches."""
        pitch, wheel = self.worm_pitch_radius, self.wheel_pitch_radius

        def beyond_tip(x: float) -> float:
            return math.hypot((pitch - x) / self._section(x)[1], wheel + pitch - x) - wheel - self.module

        return float(brentq(beyond_tip, max(pitch - self.module, self.base_radius + 1e-9 * pitch), pitch, xtol=1e-13))

    def sliding_speed(self, x: ArrayLike, *, speed: ArrayLike) -> Real:
        """ω₁ x / cos γₓ in m/s, for the worm's `speed`. It is exact at the pitch cylinder."""
        require_positive(speed=speed)
        return np.asarray(speed) * np.pi / 30 * np.hypot(x, self._screw) / 1000

    def sliding_in_section(self, x: ArrayLike) -> Real:
        """The share of the exact sliding velocity that runs along the mid-plane profile, towards the thread's root."""
        slope, rise = self._section(x)[1], np.asarray(x) - self.worm_pitch_radius
        # The wheel's velocity for each radian of the worm, whose own is x, across the plane.
        axial = self._screw * (1 - rise / self.wheel_pitch_radius)
        radial = self._screw * rise / slope / self.wheel_pitch_radius
        return (axial * slope - radial) / np.hypot(1, slope) / np.sqrt(axial**2 + radial**2 + np.square(x))

    def normal_force(self, *, power: ArrayLike, speed: ArrayLike, friction: ArrayLike) -> Real:
        """N′ = 2T / (d₁ cos α sin(γ + ρ′)), on all the pairs in mesh together, with the worm driving."""
        require_friction(friction)
        cosine = math.cos(math.radians(self.pressure_angle))
        angle = math.radians(self.lead_angle) + np.arctan(np.asarray(friction) / cosine)
        return self.torque(power=power, speed=speed) / (self.worm_pitch_radius * cosine * np.sin(angle))

    @staticmethod
    def torque(*, power: ArrayLike, speed: ArrayLike) -> Real:
        """On the worm, in N·mm, with the method's own rounded constant."""
        require_positive(power=power, speed=speed)
        return 9550e3 * np.asarray(power) / np.asarray(speed)

    @property
    def _screw(self) -> float:
        """The lead for each radian."""
        return self.module * self.starts / 2

    def _section(self, x: ArrayLike) -> tuple[Real, Real, Real]:
        """The axial section z(x) of the helicoid, and its two derivatives."""
        x, base = np.asarray(x, dtype=float), self.base_radius
        if not np.all(x > base):
            raise OutsideModelError(f"the worm has no flank inside the radius {base:.6g}")
        if self.profile == "archimedean":
            slope = math.tan(math.radians(self.pressure_angle))
            return slope * x, slope + 0 * x, 0 * x
        roll = np.sqrt(x**2 - base**2) / base
        return self._screw * (roll - np.arctan(roll)), self._screw * roll / x, self._screw / (roll * x**2)
