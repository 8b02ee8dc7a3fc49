"""Where a thread and a hobbed tooth come nearest at one instant. It places the small elements, and shapes nothing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ..arrays import Array
from .comb import Band, smooth_clip
from .hobbed import HobbedTeeth

_SAMPLES = 289
_BLEND = 0.04  # modules, over which a band turns from the line of contact to a tip


@dataclass(frozen=True, eq=False)
class ToothPair:
    """The pair that is `number` pitches ahead of thread 0. Its arrays have a value for each plane `z` of the face."""

    teeth: HobbedTeeth
    number: int

    @cached_property
    def z(self) -> Array:
        return np.linspace(-0.5, 0.5, _SAMPLES) * self.teeth.face_width

    @cached_property
    def line(self) -> Array:
        """Y on the line of contact, which is followed for a module beyond the tips."""
        threads, (low, high) = self.teeth.threads, self._overlap

        def short_of_pitch_line(y: Array) -> Array:
            x, slope = threads.rack(y, self.z)
            return (x + self._travel) * slope + threads.pitch_radius - y

        return _root(short_of_pitch_line, np.maximum(low - threads.module, low / 2), high + threads.module)

    @cached_property
    def inside(self) -> Array:
        """How far the line lies from the nearer tip. It is negative where the line is not on both flanks."""
        threads = self.teeth.threads
        below_thread = threads.tip_radius - np.hypot(self.line, self.z)
        return np.minimum(below_thread, self.teeth.tip(self.z) - self._wheel_radius(self.line))

    @cached_property
    def nearest(self) -> Array:
        """Y on the line, or on the tip that cuts it off."""
        return np.clip(self.line, *self._overlap)

    @cached_property
    def gap(self) -> Array:
        """There, as the worm's travel that would close it."""
        return np.where(np.less(*self._overlap), self.gap_at(self.nearest), np.inf)

    def gap_at(self, y: Array) -> Array:
        teeth, radius = self.teeth, self._wheel_radius(y)
        angle = np.arcsin(self.points(y)[:, 0] / radius)
        return np.asarray(self._travel - teeth.pitch_radius * angle - teeth.side(radius - teeth.root(self.z), self.z))

    def points(self, y: Array) -> Array:
        """On the thread's flank."""
        return np.column_stack([self.teeth.threads.rack(y, self.z)[0] + self._travel, y, self.z])

    def bands(self, name: str, half_width: float, ends: Array) -> tuple[Band, Band]:
        """The thread's and the tooth's, for a contact of about this `half_width` between two values of z."""
        threads, z, (low, high) = self.teeth.threads, self.z, self._overlap
        blend = _BLEND * threads.module
        y = smooth_clip(self.line, low, high, blend)
        r, psi = np.hypot(y, z), np.arctan2(z, y)
        on_tooth = self._widening(ends)
        # The thread's sections cross the line obliquely.
        on_thread = on_tooth * (np.cos(psi) + np.gradient(r, z) / np.gradient(psi, z) * np.sin(psi) / r)
        on_thread = np.exp(np.polynomial.Polynomial.fit(z, np.log(np.clip(on_thread, 0.3, 3)), 4)(z))
        t, heights = threads.pitch_radius * psi, self._wheel_radius(y) - self.teeth.root(z)
        first, last = np.interp(ends, z, t)
        return (
            Band(name, _smooth(t, r - threads.root_radius), _smooth(t, on_thread), half_width, (first, last)),
            Band(name, _smooth(z, heights), _smooth(z, on_tooth), half_width, (ends[0], ends[1])),
        )

    def _widening(self, ends: Array) -> Array:
        """The contact is narrower where the gap opens faster."""
        step = 0.02 * self.teeth.threads.module
        known = self.inside > 2 * step
        if not known.any() or np.ptp(self.z[known]) < self.teeth.face_width / 2:
            return np.ones(_SAMPLES)
        bend = sum(self.gap_at(self.nearest + side * step)[known] for side in (-1, 1))
        widths = np.polynomial.Polynomial.fit(self.z[known], -np.log(bend) / 2, 3)
        middle = widths(np.clip(0, *ends))
        return np.asarray(np.exp(np.tanh(widths(self.z) - middle)))

    @property
    def _travel(self) -> float:
        return self.teeth.threads.travel + self.number * math.pi * self.teeth.threads.module

    def _wheel_radius(self, y: Array) -> Array:
        return np.asarray(np.hypot(self.points(y)[:, 0], self.teeth.centre_distance - y))

    @cached_property
    def _overlap(self) -> tuple[Array, Array]:
        """Y of the tooth's tip, and of the thread's, on the thread's flank."""
        teeth, high = self.teeth, np.sqrt(self.teeth.threads.tip_radius**2 - self.z**2)
        tip = teeth.tip(self.z)
        return _root(lambda y: self._wheel_radius(y) - tip, teeth.centre_distance - tip, 2 * high), high


def _root(falling: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """By bisection. Where there is none, it is the nearer end."""
    for _ in range(34):
        middle = (low + high) / 2
        above = falling(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2


def _smooth(t: Array, values: Array) -> Callable[[Array], Array]:
    """Beyond the samples it levels off."""
    spline, run = scipy.interpolate.make_interp_spline(t, values, k=3), np.ptp(t) / 20

    def at(places: Array) -> Array:
        within = np.clip(places, t[0], t[-1])
        return np.asarray(spline(within) + spline(within, 1) * run * np.tanh((places - within) / run))

    return at
