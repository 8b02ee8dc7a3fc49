"""Where the lines of contact of an involute pair lie across the face, and a first guess at what each carries.

The guess takes the teeth as thin slices on springs. It only says where to mesh, and which pairs may touch.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ....meshes.arrays import Array
from .drive import GEARS
from .involute_keys import BENDING, InvoluteKeys

_SLICES = 801
_CENTRAL = 0.15  # of the path of contact: how far within it the origin is kept


@dataclass(frozen=True, eq=False)
class Profiles:
    """At some `positions` of a pair in its plane: the gap along the line of action, and where each flank is nearest.

    Those `places` are lengths of involute. Beyond the path of contact one of them is a tip.
    """

    positions: Array
    gaps: Array
    places: dict[str, Array]

    @classmethod
    def of(cls, case: InvoluteKeys) -> "Profiles":
        (pinion, wheel), positions = case.gears.values(), np.linspace(*case.reach_in_plane, 401)
        rolls = case.pair.curvature_radii(positions)[..., None]
        between = -pinion.base_radius - wheel.base_radius + 1j * rolls.sum(axis=0)
        low, high = (np.full(len(positions), end) for end in pinion.flank_ends)
        rows = np.arange(len(positions))
        for _ in range(5):
            trials = np.linspace(low, high, 33, axis=1)
            radii = pinion.radius_at(trials)
            arms = between - radii * np.exp(1j * (pinion.heading(rolls[0]) - pinion.half_angle(radii)))
            across = wheel.length_at(np.abs(arms))
            gaps = -np.angle(arms * np.exp(-1j * wheel.heading(rolls[1]))) - wheel.half_angle(np.abs(arms))
            outside = np.abs(across - np.clip(across, *wheel.flank_ends))
            gaps = np.where(outside > 0, case.module + outside, gaps * wheel.base_radius)
            best = gaps.argmin(axis=1)
            low, high = trials[rows, np.maximum(best - 1, 0)], trials[rows, np.minimum(best + 1, 32)]
        places = trials[rows, best], np.clip(across[rows, best], *wheel.flank_ends)
        return cls(positions, gaps[rows, best], dict(zip(GEARS, places, strict=True)))

    def gap(self, positions: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(positions), self.positions, self.gaps, np.inf, np.inf))

    def place(self, name: str, positions: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(positions), self.positions, self.places[name]))


@dataclass(frozen=True, eq=False)
class Lines:
    """Pair 0 is at this `position` in the middle of the face, where z = 0. Pair n is n base pitches farther on."""

    case: InvoluteKeys
    position: float

    def positions(self, number: int, z: ArrayLike) -> Array:
        return self.position + number * self.case.pair.base_pitch - np.multiply(self.case.slope, z)

    def lead_gap(self, z: ArrayLike) -> Array:
        return self.case.drop("pinion", z) + self.case.drop("wheel", z)

    def rigid_span(self, number: int) -> tuple[float, float]:
        """Of z, over which a pair lies on the path of contact. It is empty if the second is not the greater."""
        half, beyond = self.case.face_width / 2, self.positions(number, 0.0) - np.array(self.case.pair.path)
        if not self.case.slope:
            return (-half, half) if beyond[0] > -1e-9 and beyond[1] < 1e-9 else (0.0, 0.0)
        first, last = np.clip(np.sort(beyond / self.case.slope), -half, half)
        return float(first), float(last)

    @cached_property
    def origin(self) -> float:
        """The z of the middle of the face, or else of the nearest place where pair 0 is well clear of both tips."""
        if not self.case.slope:
            return 0.0
        start, end = self.case.pair.path
        clear = np.clip(self.position, start + _CENTRAL * (end - start), end - _CENTRAL * (end - start))
        half = self.case.face_width / 2
        nearest = half - min(self.case.module / 2, half / 2)
        return float(np.clip((self.position - clear) / self.case.slope, -nearest, nearest))

    @cached_property
    def z(self) -> Array:
        return self.case.face_width * np.linspace(-0.5, 0.5, _SLICES)

    @cached_property
    def numbers(self) -> range:
        first, last = ((end - self.position) / self.case.pair.base_pitch for end in self.case.reach)
        return range(min(math.ceil(first), 0), max(math.floor(last), 0) + 1)

    @cached_property
    def gaps(self) -> dict[int, Array]:
        """Of each pair at each `z`, once the first of them touches."""
        return {number: own - self._least_gap for number, own in self._drawn_gaps.items()}

    def leaves_out(self, lag: float, margin: float) -> bool:
        """Whether the pinion's `lag` could close a pair that has no `span` under this `margin` times the guess."""
        return any(margin * self.approach <= own.min() < lag - self._least_gap for n, own in self.gaps.items() if n)

    def place(self, name: str, number: int, z: ArrayLike) -> Array:
        """The length of involute at which a pair's flank is nearest to its mate."""
        return self._profiles.place(name, self.positions(number, z))

    @cached_property
    def approach(self) -> float:
        """From the first touch."""
        gaps = np.sort(np.concatenate([own[np.isfinite(own)] for own in self.gaps.values()]))
        whole = BENDING * self.case.line_load / self.case.modulus * _SLICES
        return float(np.min((whole + np.cumsum(gaps)) / np.arange(1, len(gaps) + 1)))

    def span(self, number: int, approach: float) -> tuple[float, float] | None:
        """Of z, beyond which a pair does not close under this approach."""
        closed = np.flatnonzero(self.gaps[number] < approach)
        if not len(closed):
            return None
        return float(self.z[max(closed[0] - 1, 0)]), float(self.z[min(closed[-1] + 1, _SLICES - 1)])

    def half_width(self, number: int) -> float:
        """At its widest."""
        loads = np.maximum(self.approach - self.gaps[number], 0) / BENDING
        return float(np.sqrt(4 / math.pi * loads * self.radii(number, self.z)).max())

    def tip_load(self, number: int, t: Array) -> Array:
        """The line load that would spread a pair's contact to a tip or an undercut's corner, at t from the `origin`."""
        z, case = t + self.origin, self.case
        rooms = [gear.flank_ends[1] - self.place(name, number, z) for name, gear in case.gears.items()]
        rooms += [self.place(name, number, z) - case.gears[name].flank_ends[0] for name in case.undercut]
        return np.asarray(math.pi / 4 * case.modulus * np.min(rooms, axis=0) ** 2 / self.radii(number, z))

    def radii(self, number: int, z: ArrayLike) -> Array:
        """The reduced radius across a line, as far as the path of contact goes."""
        pair = self.case.pair
        rolls = np.maximum(pair.curvature_radii(np.clip(self.positions(number, z), *pair.path)), 1e-3 * pair.module)
        return np.asarray(math.hypot(1, self.case.slope) / (1 / rolls).sum(axis=0))

    @cached_property
    def _drawn_gaps(self) -> dict[int, Array]:
        return {n: self._profiles.gap(self.positions(n, self.z)) + self.lead_gap(self.z) for n in self.numbers}

    @cached_property
    def _least_gap(self) -> float:
        return float(min(own.min() for own in self._drawn_gaps.values()))

    @cached_property
    def _profiles(self) -> Profiles:
        return Profiles.of(self.case)
