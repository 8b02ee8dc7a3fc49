"""Which point of one exact surface meets which point of the other.

The contact normal is a weighted mean of the two surfaces' normals, and a pair of points lies along it.
The forces on the two bodies are then equal, opposite and in line, so both force and moment balance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..meshes.curves import Curve
from ..meshes.mesh import Boundary

Array = NDArray[np.float64]

_FACING = 0.5  # cosine of the widest angle between two surfaces that may still touch


@dataclass(frozen=True)
class Surface:
    """A boundary that follows one exact curve."""

    curve: Curve
    breaks: Array
    facets: NDArray[np.int64]
    body_on_left: bool

    @classmethod
    def of(cls, boundary: Boundary) -> "Surface":
        if boundary.curve is None or boundary.breaks is None:
            raise ValueError("a contact surface must be a single curve")
        return cls(boundary.curve, boundary.breaks, boundary.facets, boundary.body_on_left)

    def normal(self, s: Array) -> Array:
        """The outward unit normal."""
        return self.curve.tangent(s)[..., ::-1] * ([1, -1] if self.body_on_left else [-1, 1])

    def nearest_break(self, points: Array) -> Array:
        return self.breaks[self._ends.query(points)[1]]

    @cached_property
    def _ends(self) -> KDTree:
        return KDTree(self.curve.point(self.breaks))

    def project(self, points: Array) -> tuple[Array, Array]:
        """The arc length of the surface point nearest to each point, and the distance to it."""
        s = self.nearest_break(points)
        for _ in range(4):
            offset = self.curve.point(s) - points
            slope = np.maximum(1 + np.vecdot(offset, self.curve.turning(s)), 0.1)
            s = np.clip(s - np.vecdot(offset, self.curve.tangent(s)) / slope, 0, self.curve.length)
        return s, np.linalg.norm(self.curve.point(s) - points, axis=1)


@dataclass(frozen=True)
class Pairs:
    """For arc lengths on one surface: the partners' arc lengths `across`, and their rate of change."""

    across: Array
    rate: Array
    normal: Array
    gap: Array
    valid: NDArray[np.bool_]


def pair(own: Surface, other: Surface, s: Array, weight: float, guess: Array | None = None) -> Pairs:
    """Find the partners of the points at `s`. `weight` is `own`'s share of the normal, which leaves it."""
    sense = -1.0 if own.body_on_left == other.body_on_left else 1.0
    point, tangent = own.curve.point(s), own.curve.tangent(s)
    t = other.nearest_break(point) if guess is None else guess
    longest_step = np.diff(other.breaks).max()
    for _ in range(30):
        offset, other_tangent = other.curve.point(t) - point, other.curve.tangent(t)
        along = weight * tangent + (1 - weight) * sense * other_tangent
        slope = np.vecdot(other_tangent, along) + (1 - weight) * sense * np.vecdot(offset, other.curve.turning(t))
        slope = sense * np.maximum(sense * slope, 1e-3)
        step = np.clip(np.vecdot(offset, along) / slope, -longest_step, longest_step)
        t = t - step
        settled = np.abs(step) <= 1e-13 * (np.abs(t) + np.linalg.norm(point, axis=1))
        if settled.all():
            break

    rate = (np.vecdot(tangent, along) - weight * np.vecdot(offset, own.curve.turning(s))) / slope
    normal = weight * own.normal(s) - (1 - weight) * other.normal(t)
    normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-300)
    ends = 1e-6 * np.diff(other.breaks)[[0, -1]]
    on_other = (t >= -ends[0]) & (t <= other.curve.length + ends[1])
    facing = -np.vecdot(own.normal(s), other.normal(t)) > _FACING
    gap = np.vecdot(other.curve.point(t) - point, normal)
    return Pairs(np.clip(t, 0, other.curve.length), np.abs(rate), normal, gap, settled & on_other & facing)
