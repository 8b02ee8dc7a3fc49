"""Surfaces that are given as heights against x, and the blocks that carry them. A block lies above its surface."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._gmsh import MeshingError
from ..arrays import Array
from ..curves import Arc, Curve, Placed, Placement, Point, as_point, curvature
from ..outline import Focus, Outline, Side, covering

Height = Callable[[Array], Array]

_STEEPEST = math.radians(60)  # at which a hollow is cut off
_UNEVEN = 0.01  # the fourth difference of a slope, over the strain, that a mesh must follow
_MOST_FOCI = 300


class Graph:
    """The curve y = height(x) over some rising values of `x`, which lie closely enough to measure its length."""

    def __init__(self, height: Height, x: Array) -> None:
        self._height, self._step = height, 0.1 * float(np.diff(x).min())
        at_ends, at_middles = (np.hypot(1, self._slope(own)) for own in (x, (x[:-1] + x[1:]) / 2))
        s = np.concatenate([[0], np.cumsum(np.diff(x) * (at_ends[:-1] + 4 * at_middles + at_ends[1:]) / 6)])
        self.length, self._x = float(s[-1]), scipy.interpolate.CubicHermiteSpline(s, x, 1 / at_ends)

    def _slope(self, x: Array) -> Array:
        return (self._height(x + self._step) - self._height(x - self._step)) / (2 * self._step)

    def point(self, s: ArrayLike) -> Array:
        x = self._x(s)
        return np.stack([x, self._height(x)], axis=-1)

    def tangent(self, s: ArrayLike) -> Array:
        slope = self._slope(self._x(s))
        return np.asarray(np.stack([1 + 0 * slope, slope], axis=-1) / np.hypot(1, slope)[..., None])

    def turning(self, s: ArrayLike) -> Array:
        return (self.tangent(np.add(s, self._step)) - self.tangent(np.subtract(s, self._step))) / (2 * self._step)


@dataclass(frozen=True)
class Rounded:
    """A `flat` out to either side, then an arc of this `radius`, and from the `slope` on a straight flank."""

    flat: float = 0.0
    radius: float = math.inf
    slope: float = math.pi / 2

    @property
    def _turn(self) -> float:
        return self.slope if self.radius > 0 else _STEEPEST

    @property
    def _arc_end(self) -> float:
        return self.flat + abs(self.radius) * math.sin(self._turn)

    @property
    def reach(self) -> float:
        """The x at which it ends."""
        return self._arc_end if self.slope == math.pi / 2 else math.inf

    @property
    def joints(self) -> list[float]:
        return [self.flat] * (self.flat > 0) + [self._arc_end] * (self.slope < math.pi / 2)

    def __call__(self, x: Array) -> Array:
        size = np.minimum(np.abs(x), self.reach)
        bent, bend = np.clip(size, self.flat, self._arc_end) - self.flat, 1 / self.radius
        arc = bend * bent**2 / (1 + np.sqrt(np.maximum(1 - (bend * bent) ** 2, 0)))
        return np.asarray(arc + math.tan(self.slope) * np.maximum(size - self._arc_end, 0))

    def half(self, end: float) -> list[Curve]:
        """From x = 0 to the `end`."""
        bent = np.clip(end, self.flat, self._arc_end) - self.flat
        arc = abs(self.radius) * math.asin(min(bent / abs(self.radius), 1)) if math.isfinite(self.radius) else bent
        flank = max(end - self._arc_end, 0) / math.cos(self.slope)
        pieces = [Arc((0.0, 0.0), (1.0, 0.0), 0.0)]
        for length, bend in ((min(self.flat, end), 0), (arc, 1 / self.radius), (flank, 0)):
            pieces += [pieces[-1].then(float(length), bend)] * bool(length > 1e-9 * end)
        return list(pieces[1:])


def surface(height: Height, start: float, end: float, near: Array) -> list[Curve]:
    """From x = `start`, which is not positive, to the `end`. It is tabulated closely between the values `near`."""
    if isinstance(height, Rounded):
        left = height.half(-start)[::-1] if start else []
        return [*(Placed(own, Placement.reflection(0), backwards=True) for own in left), *height.half(end)]
    low, high = np.clip(near, start, end)
    fine = (high - low) / 4000
    before, after = (
        np.geomspace(fine, max(own, fine), 500)[: 500 * (own > 1000 * fine)] for own in (low - start, end - high)
    )
    inner = np.concatenate([low - before[::-50], np.linspace(low, high, 4001), high + after[::50]])
    return [Graph(height, np.concatenate([[start], inner[(inner > start + fine) & (inner < end - fine)], [end]]))]


def block(
    face: Sequence[Curve], sides: tuple[float | None, float], depth: float, foci: Sequence[Focus], *, free: bool
) -> Outline:
    """The "contact" `face` is carried on level out to the x of both `sides`. With None, the left one is the "axis".

    The "back" lies at y = `depth`. It is clamped, so its corners are singular if the sides are `free`.
    """
    first, last = as_point(face[0].point(0.0)), as_point(face[-1].point(face[-1].length))
    left, right = first[0] if sides[0] is None else sides[0], sides[1]
    left, right = (
        end[0] if abs(x - end[0]) < 1e-7 * (right - left) else x for x, end in ((left, first), (right, last))
    )
    corners: list[Point] = [last, (right, last[1]), (right, depth), (left, depth), (left, first[1]), first]
    names = ["face", "side", "back", "axis" if sides[0] is None else "side", "face"]
    rest = [Side(name, Arc.line(*corners[i : i + 2])) for i, name in enumerate(names) if corners[i] != corners[i + 1]]
    scale = min(right - left, depth - min(first[1], last[1], 0))
    singular = [Focus(corner, scale, scale / 4) for corner in corners[2 : 3 if sides[0] is None else 4]]
    s = [np.linspace(0, curve.length, 2001) for curve in face]
    places, bends = (np.concatenate(list(map(own, face, s))) for own in (lambda curve, at: curve.point(at), curvature))
    foci = [*foci, *covering(places, 1 / np.maximum(np.abs(bends), 1 / scale), scale / 2)]
    return Outline([*(Side("contact", curve) for curve in face), *rest], scale / 2, foci, singular * free)


def uneven_places(height: Height, start: float, end: float, strain: float) -> list[tuple[float, float, float]]:
    """The x, the scale and the radius of discs that resolve a height's hills and kinks between two values of x.

    A change of slope moves the pressure by about that share of the modulus, so it is measured against the `strain`.
    """
    x = np.linspace(start, end, 4001)
    step, wanted = x[1] - x[0], np.full(len(x), np.inf)
    for width in step * np.geomspace(400, 1, 18):
        slopes = [(height(x + k * width + step) - height(x + k * width - step)) / (2 * step) for k in range(-2, 3)]
        wanted[np.abs(np.diff(slopes, 4, axis=0)[0]) > _UNEVEN * strain] = 3 * width
    spots, given = list[tuple[float, float, float]](), np.full(len(x), np.inf)
    while (coarse := given > 1.4 * wanted).any():
        at = np.where(coarse, wanted, np.inf).argmin()
        spots.append((float(x[at] + wanted[at] / 2), float(wanted[at]), float(wanted[at])))
        given = np.minimum(given, wanted[at] + np.maximum(np.abs(x - spots[-1][0]) - wanted[at], 0))
        if len(spots) > _MOST_FOCI:
            raise MeshingError("the profile has too many hills under the contact for a mesh to follow. Smooth it more")
    return spots
