"""Smooth half-spaces across any gap, in any number of patches, by boundary elements.

The pressure is constant on each element, and the gap is closed at one point of it. The elements are laid again and
again, crowding towards each edge and towards the peak. The peak of a smooth profile comes out within about 1e-5.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ._checks import OutsideModelError, require_positive
from ._profiles import Array, Gap, ProfileContact

__all__ = ["axisymmetric", "plane"]

_FIRST, _SHARED, _FEWEST, _MOST = 160, 300, 10, 2500  # elements: at first, in all patches, in one stretch, and ever
_CLOSED = "it needs a gap that opens away from the point of contact"


def plane(
    *,
    gap: Gap,
    line_load: float,
    modulus: float,
    limits: tuple[float, float] = (-np.inf, np.inf),
    joints: Sequence[float] = (),
    samples: ArrayLike = (),
) -> ProfileContact:
    """`gap` takes an array of x. The bodies cannot turn, and their surfaces end at the `limits`.

    `joints` are the places where the curvature jumps. A wavy or measured gap needs `samples`: values of x that lie
    closely enough to show all of its hills.
    """
    require_positive(line_load=line_load, modulus=modulus)
    return _HalfSpace(gap, line_load, modulus, limits, joints, round=False).solve(np.asarray(samples, dtype=float))


def axisymmetric(
    *,
    gap: Gap,
    load: float,
    modulus: float,
    limit: float = np.inf,
    joints: Sequence[float] = (),
    samples: ArrayLike = (),
) -> ProfileContact:
    """As `plane`, for a gap against the radius. The patches are a disc, or rings."""
    require_positive(load=load, modulus=modulus)
    return _HalfSpace(gap, load, modulus, (0, limit), joints, round=True).solve(np.asarray(samples, dtype=float))


@dataclass(frozen=True)
class _Elements:
    """The pressure on each, and how far the bodies have moved together."""

    ends: Array
    middles: Array
    pressure: Array
    approach: float

    @property
    def _runs(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.pressure > 0, prepend=False, append=False)).reshape(-1, 2)

    @property
    def patches(self) -> Array:
        return self.ends[self._runs]

    def sharpened(self) -> Array:
        """The patches, with each edge where the square of the pressure behind it would fall to zero."""
        patches = self.patches
        for patch, (first, last) in zip(patches, self._runs, strict=True):
            for side, (edge, behind) in enumerate(
                ((first, slice(first + 2, first + 7)), (last, slice(last - 7, last - 2)))
            ):
                if last - first > 2 * _FEWEST and 0 < edge < len(self.middles):
                    roots = (
                        np.polynomial.Polynomial.fit(self.middles[behind], self.pressure[behind] ** 2, 2).roots().real
                    )
                    patch[side] = np.clip(roots[np.abs(roots - patch[side]).argmin()], *self.ends[[edge - 1, edge + 1]])
        return patches


@dataclass(frozen=True)
class _HalfSpace:
    gap: Gap
    load: float
    modulus: float
    limits: tuple[float, float]
    joints: Sequence[float]
    round: bool

    def solve(self, samples: Array) -> ProfileContact:
        samples = np.unique(samples[(samples >= self.limits[0]) & (samples <= self.limits[1])])
        found = self._located(samples)
        step = np.diff(found.ends).max()
        for _ in range(4):
            found = self._pressed(*self._crowded(found, step), found)
        patches = found.sharpened()
        if patches[-1, 1] >= self.limits[1] or (patches[0, 0] <= self.limits[0] and not self.round):
            raise OutsideModelError("its contact reaches the end of the surface, where the pressure is unbounded")
        places = np.concatenate([found.middles, patches[(patches != 0) | (not self.round)]])
        squares = np.pad(found.pressure**2, (0, len(places) - len(found.middles)))[np.argsort(places)]

        def profile(x: Array) -> Array:
            return np.sqrt(np.interp(np.abs(x) if self.round else x, np.sort(places), squares))

        top = found.pressure.argmax()
        return ProfileContact(
            float(patches[-1, 1] if self.round else np.ptp(patches) / 2),
            float(found.pressure[top]),
            float(found.middles[top]),
            float(profile(np.zeros(1))[0]),
            profile,
            found.approach if self.round else None,
            [(float(start), float(end)) for start, end in patches],
        )

    def _heights(self, x: Array) -> Array:
        """Where the gap has no value, there is no body."""
        with np.errstate(all="ignore"):
            heights = np.broadcast_to(np.asarray(self.gap(x), dtype=float), x.shape)
        return np.where(np.isfinite(heights), heights, np.inf)

    def _located(self, samples: Array) -> _Elements:
        """On even elements, over a window that fits the contact."""
        least = np.sqrt(self.load / self.modulus) if self.round else self.load / self.modulus
        sizes = least * np.geomspace(1e-3, 1e12, 1500)
        tried = np.unique(np.clip(np.concatenate([-sizes, [0], sizes, samples]), *self.limits))
        heights = self._heights(tried)
        lowest = np.flatnonzero(heights <= heights.min())
        first = tried[lowest[np.abs(tried[lowest]).argmin()]]
        sunk = self.load / self.modulus / (np.maximum(np.abs(tried - first), least) if self.round else 1)
        near = np.flatnonzero(heights - heights.min() <= sunk)
        low, high = tried[np.clip(near[[0, -1]] + [-1, 1], 0, len(tried) - 1)]
        for _ in range(60):
            if max(-low, high) >= sizes[-1]:
                break
            low, high = max(low, self.limits[0]), min(high, self.limits[1])
            count = int(np.clip(np.sum((samples > low) & (samples < high)), _FIRST, _MOST // 2))
            ends = np.linspace(low, high, count + 1)
            found = self._pressed(ends, (ends[:-1] + ends[1:]) / 2)
            start, end = found.patches.min(), found.patches.max()
            reached = (start == low > self.limits[0]) or (end == high < self.limits[1])
            outside = ((tried < low) | (tried > high)) & (heights < found.approach + 50 * self._sunk(high - low))
            through = tried[outside][self._opening(found, tried[outside]) < 0]
            start, end = through.min(initial=start), through.max(initial=end)
            if not reached and not len(through) and end - start > (high - low) / 2:
                return found
            room = (0.5 if reached else 0.15) * (end - start) + (high - low) / count
            low, high = start - room, end + room
        raise OutsideModelError(_CLOSED)

    def _sunk(self, size: float) -> float:
        return self.load / self.modulus / (size if self.round else 1)

    def _opening(self, found: _Elements, x: Array) -> Array:
        parts = (self._compliance(own, found.ends) @ found.pressure for own in np.array_split(x, 1 + len(x) // 2000))
        return np.asarray(self._heights(x) + np.concatenate(list(parts)) - found.approach)

    def _crowded(self, found: _Elements, step: float) -> tuple[Array, Array]:
        """The ends of new elements, none of which in contact is much longer than `step`, and their middles."""
        low, high = found.ends[[0, -1]]
        marks = [low, high, *found.patches.ravel()]
        for mark in (*(joint for joint in self.joints if low < joint < high), found.middles[found.pressure.argmax()]):
            marks += [mark] * bool(np.abs(np.subtract(marks, mark)).min() > 1e-4 * (high - low))
        stops = np.unique(marks)
        lengths = np.diff(stops)
        closed = np.interp(stops[:-1] + lengths / 2, found.middles, found.pressure) > 0
        shares = _SHARED * np.sqrt(lengths) / np.sqrt(lengths[closed]).sum()
        counts = np.maximum(np.where(closed, np.maximum(shares, 1.5 * lengths / step), lengths / step), _FEWEST)
        if counts.sum() > _MOST:
            raise OutsideModelError(f"its {len(found.patches)} patches would need over {_MOST:,} elements")
        places = [
            start + (end - start) * np.sin(np.linspace(0, np.pi / 2, 2 * round(count), endpoint=False)) ** 2
            for (start, end), count in zip(pairwise(stops), counts, strict=True)
        ]
        both = np.concatenate([*places, [high]])
        return both[::2], both[1::2]

    def _pressed(self, ends: Array, middles: Array, guess: _Elements | None = None) -> _Elements:
        heights, matrix = self._heights(middles), self._compliance(middles, ends)
        areas = np.diff(np.pi * ends**2 if self.round else ends)
        closed: NDArray[np.bool_] = np.isfinite(heights)
        if guess:
            closed &= np.interp(middles, guess.middles, guess.pressure) > 0
        for _ in range(200):
            if not closed.any():
                break
            # The pressures that close the gap with no approach, and those of a unit approach.
            known = np.column_stack([heights[closed].min() - heights[closed], np.ones(closed.sum())])
            shaped, flat = np.linalg.solve(matrix[np.ix_(closed, closed)], known).T
            sinking = (self.load - areas[closed] @ shaped) / (areas[closed] @ flat)
            pressure, approach = np.zeros(len(middles)), sinking + heights[closed].min()
            pressure[closed] = shaped + sinking * flat
            wrong = np.where(closed, pressure < 0, heights + matrix @ pressure - approach < -1e-12 * abs(sinking))
            if not wrong.any():
                return _Elements(ends, middles, pressure, float(approach))
            closed ^= wrong
        raise OutsideModelError("the search for its contact did not settle")

    def _compliance(self, x: Array, ends: Array) -> Array:
        """How far the gap opens at each x, under a unit pressure on each element."""
        if self.round:  # the difference of two loaded discs
            outer = np.maximum(np.maximum(x[:, None], ends), 1e-300)
            m = (np.minimum(x[:, None], ends) / outer) ** 2
            beyond = (x[:, None] > ends) * (1 - m) * scipy.special.ellipk(np.minimum(m, 1 - 1e-16))
            return np.asarray(4 / (np.pi * self.modulus) * np.diff(outer * (scipy.special.ellipe(m) - beyond)))
        arms = ends - x[:, None]  # the datum lies beyond the window, which keeps the matrix regular
        return np.asarray(
            -2 / (np.pi * self.modulus) * np.diff(scipy.special.xlogy(arms, np.abs(arms) / np.ptp(ends)) - arms)
        )
