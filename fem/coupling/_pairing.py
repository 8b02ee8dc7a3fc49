"""Which point of one exact surface meets which point of the other.

The contact normal is a weighted mean of the two surfaces' normals, and a pair of points lies along it.
The forces on the two bodies are then equal, opposite and in line, so both force and moment balance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...meshes.arrays import Array, Indices, Mask
from ...meshes.curves import Curve, nearest
from ...meshes.mesh import Boundary

FACING = 0.5  # cosine of the widest angle between two surfaces that may still touch


@dataclass(frozen=True)
class Surface:
    """A boundary that follows one exact curve."""

    curve: Curve
    breaks: Array
    facets: Indices
    body_on_left: bool

    @classmethod
    def of(cls, boundary: Boundary) -> "Surface":
        if boundary.curve is None or boundary.breaks is None:
            raise ValueError("a contact surface must be a single curve")
        return cls(boundary.curve, boundary.breaks, boundary.facets, boundary.body_on_left)

    def normal(self, s: Array) -> Array:
        """The outward unit normal."""
        return self.curve.tangent(s)[..., ::-1] * ([1, -1] if self.body_on_left else [-1, 1])

    @property
    def closed(self) -> bool:
        return bool(self.facets[0, 0] == self.facets[-1, 1])

    @cached_property
    def middles(self) -> Array:
        return (self.breaks[:-1] + self.breaks[1:]) / 2

    def nearest_middle(self, points: Array) -> Array:
        return self.middles[self._tree.query(points)[1]]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.curve.point(self.middles))

    def project(self, points: Array) -> tuple[Array, Array]:
        """The arc length of the surface point nearest to each point, and the distance to it."""
        s = nearest(self.curve, points, self.nearest_middle(points))
        return s, np.linalg.norm(self.curve.point(s) - points, axis=1)


@dataclass(frozen=True)
class Pairs:
    """For arc lengths on one surface: the partners' arc lengths `across`, and their rate of change."""

    across: Array
    rate: Array
    normal: Array
    gap: Array
    valid: Mask


def pair(own: Surface, other: Surface, s: Array, weight: float, guess: Array | None = None) -> Pairs:
    """Find the partners of the points at `s`. `weight` is `own`'s share of the normal, which leaves it."""
    sense = -1.0 if own.body_on_left == other.body_on_left else 1.0
    point, tangent = own.curve.point(s), own.curve.tangent(s)
    # The search starts from inside the end elements, since the two ends of a closed curve are one point.
    t = other.nearest_middle(own.curve.point(np.clip(s, *own.middles[[0, -1]]))) if guess is None else guess
    longest_step = np.diff(other.breaks).max()
    for count in range(30):
        offset, other_tangent = other.curve.point(t) - point, other.curve.tangent(t)
        along = weight * tangent + (1 - weight) * sense * other_tangent
        slope = np.vecdot(other_tangent, along) + (1 - weight) * sense * np.vecdot(offset, other.curve.turning(t))
        slope = sense * np.maximum(sense * slope, 1e-3)
        step = np.clip(np.vecdot(offset, along) / slope, -longest_step, longest_step)
        t = t - step
        settled = np.abs(step) <= 1e-13 * (np.abs(t) + np.linalg.norm(point, axis=1) + 100 * other.curve.length)
        # A point that has found no partner within the other curve by now will not find one.
        lost = (np.abs(t - other.curve.length / 2) > other.curve.length / 2 + longest_step) | (
            sense * np.vecdot(tangent, other_tangent) < FACING / 2
        )
        if np.all(settled | (lost & (count > 2))):
            break

    rate = (np.vecdot(tangent, along) - weight * np.vecdot(offset, own.curve.turning(s))) / slope
    normal = weight * own.normal(s) - (1 - weight) * other.normal(t)
    normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-300)
    ends = 1e-6 * np.diff(other.breaks)[[0, -1]]
    on_other = (t >= -ends[0]) & (t <= other.curve.length + ends[1])
    facing = -np.vecdot(own.normal(s), other.normal(t)) > FACING
    gap = np.vecdot(other.curve.point(t) - point, normal)
    return Pairs(np.clip(t, 0, other.curve.length), np.abs(rate), normal, gap, settled & on_other & facing)
