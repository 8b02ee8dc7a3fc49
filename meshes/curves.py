"""Exact plane curves, measured by arc length."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Point = tuple[float, float]


class Curve(Protocol):
    """A smooth curve on 0 ≤ s ≤ `length`, which can also be evaluated a little past its ends."""

    @property
    def length(self) -> float: ...

    def point(self, s: ArrayLike) -> NDArray[np.float64]: ...

    def tangent(self, s: ArrayLike) -> NDArray[np.float64]:
        """The unit tangent."""

    def turning(self, s: ArrayLike) -> NDArray[np.float64]:
        """The tangent's derivative."""


@dataclass(frozen=True)
class Arc:
    """A circular arc that leaves `start` along the unit vector `direction`.

    It turns left for a positive `curvature`, and is straight for zero. Points are measured from the
    start, not from the centre, so a gap far smaller than the radius keeps its digits.
    """

    start: Point
    direction: Point
    length: float
    curvature: float = 0.0

    @classmethod
    def line(cls, start: Point, end: Point) -> "Arc":
        length = math.dist(start, end)
        return cls(start, ((end[0] - start[0]) / length, (end[1] - start[1]) / length), length)

    @property
    def end(self) -> Point:
        x, y = self.point(self.length)
        return float(x), float(y)

    def point(self, s: ArrayLike) -> NDArray[np.float64]:
        s = np.asarray(s, dtype=float)
        half_turn = self.curvature * s / 2
        chord = s * np.sinc(half_turn / np.pi)
        return np.asarray(self.start) + chord[..., None] * self._turned(half_turn)

    def tangent(self, s: ArrayLike) -> NDArray[np.float64]:
        return self._turned(self.curvature * np.asarray(s, dtype=float))

    def turning(self, s: ArrayLike) -> NDArray[np.float64]:
        return self.curvature * self.tangent(s)[..., ::-1] * [-1, 1]

    def _turned(self, angle: NDArray[np.float64]) -> NDArray[np.float64]:
        x, y = self.direction
        cos, sin = np.cos(angle), np.sin(angle)
        return np.stack([x * cos - y * sin, x * sin + y * cos], axis=-1)
