"""One plane body: its loops, the checks on them, and the places where its elements must be small."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Array, Indices, Mask
from ..curves import cross, curvature, nearest
from ..outline import Focus, covering
from .loops import DrawingError, Loop, Piece, at

MOST_FOCI = 500

_HOLLOW, _ROUND, _WALL, _SHORT = 0.4, 0.6, 1.0, 3  # scales: over a radius of either sort, a wall, and a side's length


class Section:
    """The first of its `loops` is the outer one. The material lies on the left of each."""

    def __init__(self, loops: Sequence[Loop]) -> None:
        self.loops = [loop.turned(anticlockwise=not index) for index, loop in enumerate(loops)]
        self.pieces = [piece for loop in self.loops for piece in loop.pieces]
        self.chords = np.vstack(
            [np.stack([own.polygon, np.roll(own.polygon, -1, axis=0)], axis=1) for own in self.loops]
        )
        self.sizes = np.ptp(self.loops[0].polygon, axis=0)

    def check(self) -> None:
        ends = np.cumsum([len(loop.polygon) for loop in self.loops])
        following = np.concatenate([np.roll(own, -1) for own in np.split(np.arange(ends[-1]), ends[:-1])])
        first, second, places = crossings(self.chords, 1e-9 * self.sizes.max())
        for index in np.flatnonzero((following[first] != second) & (following[second] != first))[:1]:
            loops = set(np.searchsorted(ends, [first[index], second[index]], side="right"))
            what = "the outline crosses itself" if loops == {0} else "a hole crosses itself"
            what = what if len(loops) == 1 else "a hole meets the outline" if 0 in loops else "two holes meet"
            raise DrawingError(f"{what} at {at(places[index])}")
        if min(len(loop.polygon) for loop in self.loops) < 3:
            raise DrawingError(f"the sides at {at(self.chords[0, 0])} enclose nothing")
        for index, hole in enumerate(self.loops[1:], start=1):
            if not Section(self.loops[:index] + self.loops[index + 1 :]).holds(hole.polygon[:1])[0]:
                raise DrawingError(f"the hole at {at(hole.polygon.mean(axis=0))} does not lie in the body's material")

    def holds(self, points: Array) -> Mask:
        """As far as the chords can tell."""
        return np.asarray(np.sum(self._hits(points, np.tile([0.8, 0.6], (len(points), 1))) > 0, axis=1) % 2 == 1)

    def thickness(self, points: Array, inward: Array) -> Array:
        """How far it is from points of the boundary to the far side."""
        facing = cross(inward[:, None], np.diff(self.chords, axis=1)[:, 0]) > 0.5 * self._lengths
        hits = self._hits(points, inward)
        return np.asarray(np.where(facing & (hits > 1e-9 * self.sizes.max()), hits, np.inf).min(axis=1))

    def nearest_piece(self, point: Array) -> tuple[Indices, Array]:
        """The places of the pieces from the nearest on, and their distances."""
        distances = np.array(
            [np.linalg.norm(own.curve.point(nearest(own.curve, point)) - point) for own in self.pieces]
        )
        return np.argsort(distances), np.sort(distances)

    @cached_property
    def _lengths(self) -> Array:
        return np.asarray(np.linalg.norm(self.chords[:, 1] - self.chords[:, 0], axis=1))

    def _hits(self, points: Array, ways: Array) -> Array:
        """How far along each ray each chord lies, or NaN."""
        along, offsets = self.chords[:, 1] - self.chords[:, 0], self.chords[:, 0] - points[:, None]
        with np.errstate(all="ignore"):
            slants = cross(ways[:, None], along)
            shares = cross(offsets, ways[:, None]) / slants
            return np.where((shares >= 0) & (shares < 1), cross(offsets, along) / slants, np.nan)

    def samples(self, piece: Piece, count: int) -> tuple[Array, Array, Array]:
        """Arc lengths, points and inward normals, none of them at a piece's ends."""
        s = piece.curve.length * (np.arange(count) + 0.4999) / count
        return s, piece.curve.point(s), piece.curve.tangent(s)[:, ::-1] * [-1, 1]

    @property
    def scale(self) -> float:
        return float(min(self.sizes.max() / 2, self.sizes.min()))

    def foci(self, *, walls: bool) -> list[Focus]:
        """They follow its curves and its short sides, and with `walls` its thin places."""
        places, scales = [], []
        for piece in self.pieces:
            count = max(len(piece.chords) // 3, 6)
            for _ in range(2):
                s, points, inward = self.samples(piece, count)
                bends = curvature(piece.curve, s)
                wanted = np.where(bends > 0, _ROUND, _HOLLOW) / np.maximum(np.abs(bends), 1e-300)
                if walls:  # the tip of a wedge is thin too, and bears nothing
                    thickness = self.thickness(points, inward)
                    tips = np.minimum(s, piece.curve.length - s)
                    wanted = np.minimum(
                        wanted,
                        _WALL
                        * np.where(
                            thickness > tips / 8,
                            np.maximum(thickness, piece.curve.length / 10 * (tips < thickness)),
                            thickness,
                        ),
                    )
                wanted = np.minimum(wanted, _SHORT * piece.curve.length)
                count = int(np.clip(1.5 * piece.curve.length / np.median(wanted), count, 600))
            places.append(points)
            scales.append(wanted)
        foci = covering(np.vstack(places), np.concatenate(scales), self.scale)
        if len(foci) > MOST_FOCI:
            raise DrawingError(f"it has too many thin walls or small features to mesh, as at {at(foci[0].centre)}")
        return foci


def crossings(chords: Array, near: float) -> tuple[Indices, Indices, Array]:
    """Every two chords that cross or come `near` each other, and where."""
    middles, along = chords.mean(axis=1), chords[:, 1] - chords[:, 0]
    found = KDTree(middles).query_ball_point(middles, np.linalg.norm(along, axis=1) + near)
    first, second = np.repeat(np.arange(len(found)), list(map(len, found))), np.fromiter(chain(*found), np.int64)
    first, second = np.concatenate([first, second]), np.concatenate([second, first])
    offsets = chords[second] - chords[first, :1]
    heights, back = cross(along[first, None], offsets), cross(along[second, None], chords[first] - chords[second, :1])
    through = (heights.prod(axis=1) < 0) & (back.prod(axis=1) < 0)
    through &= np.abs(heights).min(axis=1) > 1e-9 * np.vecdot(along, along)[first]  # not along one line
    shares = np.clip(np.vecdot(offsets[:, 0], along[first]) / np.vecdot(along, along)[first], 0, 1)
    met = (through | (np.linalg.norm(offsets[:, 0] - shares[:, None] * along[first], axis=1) < near)) & (
        first != second
    )
    ahead = np.where(through, heights[:, 0] / np.where(through, heights[:, 0] - heights[:, 1], 1), 0)
    return first[met], second[met], (chords[second, 0] + ahead[:, None] * along[second])[met]


def deep_overlap(one: Section, other: Section, share: float) -> tuple[Array, float] | None:
    """A place where two bodies overlap by more than a `share` of the least size of either, and by how much."""
    most, found = share * min(one.sizes.min(), other.sizes.min()), []
    for own, partner in ((one, other), (other, one)):
        for piece in own.pieces:
            _, points, inward = own.samples(piece, 16)
            deeper = points + 1.5 * most * inward  # two bodies may have the very same outline
            points = np.vstack([points, piece.curve.point([0.0]), deeper[own.holds(deeper)]])
            if len(points := points[partner.holds(points)]):
                along, offsets = np.diff(partner.chords, axis=1)[:, 0], points[:, None] - partner.chords[:, 0]
                shares = np.clip(np.vecdot(offsets, along) / np.vecdot(along, along), 0, 1)
                depths = np.linalg.norm(offsets - shares[..., None] * along, axis=2).min(axis=1)
                found.append((points[depths.argmax()], float(depths.max())))
    deepest = max(found, key=lambda each: each[1], default=None)
    return deepest if deepest and deepest[1] > most else None
