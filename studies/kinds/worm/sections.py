"""The worm's axial section against the wheel's mid-plane section, as parts for the finite elements."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....analytic.materials import Material
from ....analytic.worm import WormGear
from ....fem import Load
from ....meshes import MeshingError
from ....meshes.arrays import Array
from ....meshes.curves import Placement, Spline, nearest
from ....meshes.shapes.teeth import RackPair
from ..assembly import CLAMPED, GUIDED, Assembly, Part, touching

CLEAR = 2.5  # half-widths from the middle of a contact to the nearest tip
_SAMPLES = 161


@dataclass(frozen=True)
class Sections:
    """Teeth one module high, but for the wheel's and the worm's `extra` height."""

    gear: WormGear
    materials: tuple[Material, Material]
    line_load: float
    friction: float
    extra: tuple[float, float] = (0.0, 0.0)

    def holding(self, x: float, half_width: float) -> "Sections":
        """Teeth just tall enough to keep a contact at the worm radius `x` clear of their tips."""
        gear, rise = self.gear, x - self.gear.worm_pitch_radius
        on_wheel = math.hypot(rise / gear.axial_slope(x), gear.wheel_pitch_radius - rise) - gear.wheel_pitch_radius
        wheel, worm = (max(0.0, height + CLEAR * half_width - gear.module) for height in (on_wheel, rise))
        return replace(self, extra=(wheel, worm))

    @cached_property
    def teeth(self) -> RackPair:
        gear, base = self.gear, self.gear.base_radius
        wheel, worm = (gear.module + extra for extra in self.extra)
        ends = np.array([max(gear.worm_pitch_radius - wheel, 1.002 * base), gear.worm_pitch_radius + worm])
        if ends[0] <= 0:
            raise MeshingError("the contact is too wide for these teeth")
        # Even steps along the tangent to the base cylinder keep the samples smooth near it.
        first, last = np.sqrt(ends**2 - base**2)
        x = np.hypot(base, np.linspace(first, last, _SAMPLES))
        flank = Spline(np.column_stack([-gear.axial_profile(x), x - gear.worm_pitch_radius]))
        teeth = RackPair(flank, gear.module, gear.wheel_pitch_radius, wheel, gear.worm_pitch_radius)
        if np.any(np.diff(np.linalg.norm(teeth.conjugate(flank, flank.samples) - [0, teeth.pitch_radius], axis=1)) > 0):
            raise MeshingError("a thread tall enough to hold the contact would undercut the wheel")
        return teeth

    def touch(self, x: float) -> tuple[float, float]:
        """The arc lengths, on the worm's flank and on the wheel's new one, of the points that meet at `x`."""
        flank = self.teeth.flank
        on_worm = nearest(flank, [-self.gear.axial_profile(x), x - self.gear.worm_pitch_radius])
        return float(on_worm), float(nearest(self.teeth.wheel_flank, self.teeth.conjugate(flank, on_worm)))

    def wheel_curvature(self, s: float, depth: Callable[[Array], Array] | None = None) -> float:
        """Of the wheel's flank at the point `s` of the new one, once it has lost a `depth`."""
        flank, at = self._wheel_flank(s, depth)
        return float(np.linalg.det([flank.turning(at), flank.tangent(at)]))

    def scar(self, x: float, depth: float, curvature: float) -> Callable[[Array], Array]:
        """Wear that is deepest where the flanks meet at `x`, and leaves the wheel this `curvature` there."""
        s = self.touch(x)[1]
        new = self.wheel_curvature(s)
        bend = curvature * (1 - new * depth) ** 2 - new * (1 - new * depth)
        # It levels off at none, so that the tooth never gains metal.
        return lambda at: depth * np.exp(min(bend, 0) * (at - s) ** 2 / (2 * depth)) + max(bend, 0) * (at - s) ** 2 / 2

    def assembly(self, x: float, half_width: float, depth: Callable[[Array], Array] | None = None) -> Assembly:
        on_worm, on_wheel = self.touch(x)
        flank, on_wheel = self._wheel_flank(on_wheel, depth)
        thread = self.teeth.rack().placed(Placement.onto_x_axis(self.teeth.flank, on_worm))
        tooth = self.teeth.wheel(flank).placed(Placement.onto_x_axis(flank, on_wheel))
        share = float(self.gear.sliding_in_section(x))
        return Assembly(
            {
                "worm": Part(thread, self.materials[0], GUIDED, [Load("back", (0.0, -self.line_load), carrier=True)]),
                "wheel": Part(tooth, self.materials[1], CLAMPED),
            },
            [touching("worm", "wheel", self.friction * abs(share), sliding=1 if share > 0 else -1)],
            self.gear.module,
            half_width,
            angles=False,
            surface_end="the tip of a tooth",
        )

    def _wheel_flank(self, s: float, depth: Callable[[Array], Array] | None) -> tuple[Spline, float]:
        new = self.teeth.wheel_flank
        flank = new if depth is None else self.teeth.worn_flank(depth)
        return flank, float(np.interp(s, new.samples, flank.samples))
