"""A length of a worm's thread, and of the wheel's tooth that it generates, swept along their line of contact.

Both are swept round the worm's axis. X runs along that axis, and Y from the pitch line towards the wheel. The loaded
flanks are exact: one is the helicoid, and the other its envelope, found here with no formula for its curvature.
The rest of each section is carried along with its flank.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from .._gmsh import MeshingError
from ..arrays import Array
from ..curves import Curve
from ..mesh import Placing

_SQUARE = 0.4  # modules
_STEP = 1e-4  # radians of the wheel, for differences


@dataclass(frozen=True, eq=False)
class HelicoidPair:
    """The thread's flank is X = `lead` · ψ − `profile`(x), at the radius x and the angle ψ from the mid-plane.

    It has moved on by `travel` since it crossed the pitch point. The sweep's t is the length along the line of contact,
    and `angle` and `radius` give ψ and x there. The sections are drawn at the radius `drawn_at`, and the envelope is
    found out to `band` either side of the line.
    """

    profile: Callable[[Array], Array]
    lead: float
    pitch_radii: tuple[float, float]
    module: float
    travel: float
    angle: "scipy.interpolate.BSpline"
    radius: "scipy.interpolate.BSpline"
    drawn_at: float
    band: float

    def placing(self, flank: Curve, *, wheel: bool) -> Placing:
        """For a section in the rack's frame with this loaded `flank`. The line passes the origin at t = 0."""
        (pitch, _), middle = self.pitch_radii, np.array(self.radius(0.0))
        samples = flank.point(np.linspace(0, flank.length, 121))
        ends = samples[[0, -1], 1] + pitch
        drawn = scipy.interpolate.make_interp_spline(samples[:, 1] + pitch, samples[:, 0], k=5)
        farthest = np.abs(self.radius(self.radius.t) - self.drawn_at).max()
        below, above = np.maximum(np.abs(ends - self.drawn_at), 2 * farthest)
        origin, slope = np.array([-self.profile(middle), middle, 0.0]), self._slope(middle)

        def thickness(x: Array) -> Array:
            taper = 2 * slope * (np.clip(x, *ends) - pitch) * (1 if wheel else -1)
            return np.asarray(np.maximum(np.pi * self.module / 2 + taper, 0.2 * self.module))

        def place(points: Array, t: Array) -> Array:
            x, reach = points[..., 1] + pitch, _SQUARE * self.module
            rise, beyond_flank = x - self.drawn_at, points[..., 0] - _continued(drawn, x, *ends)
            share = np.cos(np.pi / 2 * np.clip(rise / np.where(rise > 0, above, below), -1, 1)) ** 2
            # Its small elements narrow as the gap steepens, so that as many span the contact all along.
            narrowed = (self._narrowing(t) - 1) * self.band * np.tanh(rise / self.band) * share
            rise = rise + narrowed
            # Near the line of contact, each section leans so as to stand square across it.
            outwards, steep = self.radius(t, 1), self._slope(self.radius(t))
            forwards = self.lead * self.angle(t, 1) - steep * outwards
            t = t - reach * (
                (outwards - steep * forwards) * np.tanh(rise / reach) + forwards * np.tanh(beyond_flank / reach)
            )
            # It is stretched up or down its flank, to keep its small elements on that line.
            line, psi = self.radius(t), self.angle(t)
            moved = x + narrowed + (line - self.drawn_at) * share
            axial = self.lead * psi - self.profile(moved) + beyond_flank * thickness(moved) / thickness(x)
            if wheel:
                axial = axial + self._gap(moved - line, t)
            return np.asarray(np.stack([axial, moved * np.cos(psi), moved * np.sin(psi)], axis=-1) - origin)

        return place

    def _slope(self, x: Array) -> Array:
        step = 1e-3 * self.module
        return (self.profile(x + step) - self.profile(x - step)) / (2 * step)

    def _gap(self, offset: Array, t: Array) -> Array:
        """Along X. Beyond the band it goes on opening at the same rate."""
        within = np.stack([np.clip(offset, -self.band, self.band), t], axis=-1)
        return np.asarray(self._envelope(within) + self._envelope(within, nu=(1, 0)) * (offset - within[..., 0]))

    @cached_property
    def _narrowing(self) -> "scipy.interpolate.BSpline":
        t = np.append(0, np.linspace(self.angle.t[0], self.angle.t[-1], 21))
        bends = self._envelope(np.column_stack([0 * t, t]), nu=(2, 0))
        return scipy.interpolate.make_interp_spline(t[1:], np.sqrt(bends[0] / bends[1:]), k=5)

    @cached_property
    def _envelope(self) -> "scipy.interpolate.NdBSpline":
        """The wheel's flank lies where the thread, in all its motion, comes nearest."""
        offsets, t = np.linspace(-self.band, self.band, 13), np.linspace(self.angle.t[0], self.angle.t[-1], 41)
        (pitch, wheel), x, psi = self.pitch_radii, self.radius(t) + offsets[:, None], self.angle(t)
        height, z = x * np.cos(psi) - pitch - wheel, x * np.sin(psi)
        touching = self.travel + self.lead * psi - self.profile(x)

        def clearance(axial: Array, turn: Array) -> Array:
            arm = (axial + 1j * height) * np.exp(1j * turn)
            y = arm.imag + wheel + pitch
            flank = self.travel + wheel * turn + self.lead * np.arctan2(z, y) - self.profile(np.hypot(y, z))
            return np.asarray(arm.real - flank)

        axial, turn = touching, np.zeros_like(x)
        for _ in range(25):
            before, now, after = (clearance(axial, turn + step) for step in (-_STEP, 0, _STEP))
            bend = (before - 2 * now + after) / _STEP**2
            turn = turn - np.clip((after - before) / (2 * _STEP) / bend, -0.03, 0.03)
            now = clearance(axial, turn)
            axial = axial - now * (1e-3 * self.module) / (clearance(axial + 1e-3 * self.module, turn) - now)
        if not (np.all(bend > 0) and np.abs(now).max() < 1e-10 * self.module):
            raise MeshingError("the worm undercuts the wheel beside the line of contact")
        across = scipy.interpolate.make_interp_spline(offsets, axial - touching, k=5)
        along = scipy.interpolate.make_interp_spline(t, across.c.T, k=5)
        return scipy.interpolate.NdBSpline((across.t, along.t), along.c.T, 5)


def _continued(spline: "scipy.interpolate.BSpline", x: Array, low: float, high: float) -> Array:
    """A spline, carried straight on beyond its range."""
    within = np.clip(x, low, high)
    return np.asarray(spline(within) + spline(within, 1) * (x - within))
