"""The stretches along which two plane bodies face each other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Array
from ..curves import Trimmed, curvature, nearest
from .loops import SMOOTH, Loop
from .sections import Section

_FACING = 0.55  # the cosine of the widest angle between two surfaces that are paired
_APART = 0.005  # of a path's length


@dataclass(frozen=True)
class Path:
    """A stretch of one of a section's loops, with no corner. One that is `closed` goes all round."""

    loop: Loop
    number: int
    start: float
    length: float
    closed: bool = False

    @cached_property
    def samples(self) -> Array:
        """Arc lengths along the loop, which show its shape."""
        own = np.concatenate(
            [start + piece.chords for piece, start in zip(self.loop.pieces, self.loop.starts, strict=True)]
        )
        own = np.concatenate([(own - self.start) % self.loop.length, np.linspace(0, self.length, 201)])
        inside = np.clip(own[own <= self.length], 1e-9 * self.length, (1 - 1e-9) * self.length)
        return np.asarray(self.start + np.unique(inside))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.loop.point(self.samples))

    @property
    def names(self) -> frozenset[str]:
        middles = (self.samples[:-1] + self.samples[1:]) / 2 % self.loop.length
        owners = np.unique(np.searchsorted(self.loop.starts, middles, side="right") - 1)
        return frozenset().union(*(self.loop.pieces[owner].names for owner in owners))

    @property
    def straight(self) -> bool:
        return bool(np.abs(curvature(self.loop, self.samples)).max() * self.length < 1e-9)

    @property
    def jointed(self) -> bool:
        """Whether its curvature jumps anywhere."""
        along = (self.loop.joints - self.start) % self.loop.length
        return bool(np.any(self.closed | ((along > 1e-6 * self.length) & (along < (1 - 1e-6) * self.length))))

    def nearest(self, points: Array) -> Array:
        room = self.length if self.closed else -1e-10 * self.length
        curve = Trimmed(self.loop, self.start - room, self.length + 2 * room)
        return curve.start + nearest(curve, points, self.samples[self.tree.query(points)[1]] - curve.start)

    def between(self, start: float, end: float) -> "Path":
        """Cut to a range of arc lengths, as far as it reaches."""
        if not self.closed:
            start, end = max(start, self.start), min(end, self.start + self.length)
        return replace(self, start=start, length=min(end - start, self.length), closed=False)


@dataclass(frozen=True)
class Facing:
    """Two paths that face each other. `s` holds arc lengths along the first, and `gaps` the distance at each."""

    paths: tuple[Path, Path]
    s: Array
    gaps: Array

    @property
    def touch(self) -> float:
        """The arc length at which they come nearest. On a stretch of even gap it is the middle."""
        near = self.s[self.gaps <= self.gaps.min() + 1e-11 * self.paths[0].length]
        return float(near[np.abs(near - (near[0] + near[-1]) / 2).argmin()])


def smooth_paths(section: Section) -> list[Path]:
    paths = []
    for number, loop in enumerate(section.loops):
        corners = loop.starts[np.abs(loop.turns) >= SMOOTH]
        lengths = np.diff(corners, append=corners[:1] + loop.length)
        own = [Path(loop, number, float(start), float(length)) for start, length in zip(corners, lengths, strict=True)]
        paths += own or [Path(loop, number, 0.0, loop.length, closed=True)]
    return paths


def distance(one: Path, other: Path) -> float:
    """At least so far apart. It may be too small by the step between their samples."""
    return float(other.tree.query(one.tree.data)[0].min() - np.diff(one.samples).max() - np.diff(other.samples).max())


def facings(section: Section, own: Path, other: Path) -> Iterator[Facing]:
    """`own` is a path of the `section`."""
    ends = own.nearest(other.loop.point(other.samples[[0, -1]]))
    s = np.concatenate(
        [own.samples, own.nearest(other.loop.point(other.samples[::2])), np.linspace(ends[0], ends[1], 9)]
    )
    s = np.unique(s % own.length if own.closed else s)
    for _ in range(4):  # ever more closely round the narrowest gaps
        gaps = np.pad(_across(section, own, other, s)[1], 1, constant_values=np.inf)
        lows = np.flatnonzero((gaps[1:-1] <= gaps[:-2]) & (gaps[1:-1] < gaps[2:]))
        lows = lows[np.argsort(gaps[lows + 1])[:20]]
        closer = np.linspace(s[np.maximum(lows - 1, 0)], s[np.minimum(lows + 1, len(s) - 1)], 17)
        s = np.unique(np.concatenate([s, closer.ravel()]))
    partners, gaps = _across(section, own, other, s)
    whole = Facing((own, other), s, gaps)
    if own.closed:  # it is opened where they lie farthest apart
        shift = int(gaps.argmax())
        s, partners, gaps = (np.roll(each, -shift) for each in (s + own.length * (s < s[shift]), partners, gaps))
    # Two touches with a wide opening between them, as in a V-block, are two contacts.
    sides = np.maximum(np.minimum.accumulate(gaps), np.minimum.accumulate(gaps[::-1])[::-1])
    wide = np.flatnonzero(gaps > sides + _APART * own.length)
    for opening in np.split(wide, 1 + np.flatnonzero(np.diff(wide) > 1)) if len(wide) else ():
        gaps[opening[gaps[opening].argmax()]] = np.inf
    if own.closed and other.closed and np.isfinite(gaps).all():
        yield whole
        return
    partners = np.unwrap(partners, period=other.length) if other.closed else partners
    leaps = np.abs(np.diff(partners)) > 4 * np.diff(s) + 0.05 * other.length
    for run in np.split(np.arange(len(s)), 1 + np.flatnonzero(leaps | (np.isinf(gaps[:-1]) != np.isinf(gaps[1:])))):
        length = s[run[-1]] - s[run[0]]
        if np.isfinite(gaps[run[0]]) and length > 1e-5 * min(own.length, other.length):
            beyond = s[[max(run[0] - 1, 0), min(run[-1] + 1, len(s) - 1)]] + 0.01 * length * np.array([-1, 1])
            room = 0.02 * np.ptp(partners[run]) + 2 * np.abs(beyond - s[run[[0, -1]]]).max()
            paths = own.between(*beyond), other.between(partners[run].min() - room, partners[run].max() + room)
            yield Facing(paths, s[run], gaps[run])


def _across(section: Section, own: Path, other: Path, s: Array) -> tuple[Array, Array]:
    """The nearest places on the other path, and the gap to each. That is infinite where they do not face."""
    points, tangents = own.loop.point(s), own.loop.tangent(s)
    partners = other.nearest(points)
    offsets, theirs = points - other.loop.point(partners), other.loop.tangent(partners)
    gaps = np.vecdot(offsets, theirs[:, ::-1] * [1, -1])
    square = np.abs(np.vecdot(offsets, theirs)) < 1e-3 * np.abs(gaps) + 1e-8 * (own.length + other.length)
    facing = square & (np.vecdot(tangents, theirs) < -_FACING)
    if (deep := facing & (gaps < 0)).any():  # two sides that lie back to back oppose each other too
        facing[deep] = -gaps[deep] < 0.7 * section.thickness(points[deep], tangents[deep, ::-1] * [-1, 1])
    return partners, np.where(facing, gaps, np.inf)
