"""Quadrature over the overlaps of convex polygons with the cells of a grid."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from skfem.quadrature import get_quadrature_tri

Array = NDArray[np.float64]


def overlap_quadrature(polygons: Array, breaks: Sequence[Array]) -> tuple[Array, Array]:
    """Points and weights that are exact, on each overlap, to the sixth degree. `polygons` is (count, corner, 2)."""
    for axis, lines in enumerate(breaks):
        first = np.maximum(np.searchsorted(lines, polygons[..., axis].min(axis=1), "right") - 1, 0)
        counts = np.maximum(
            np.minimum(np.searchsorted(lines, polygons[..., axis].max(axis=1)), len(lines) - 1) - first, 0
        )
        cells = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        polygons = np.repeat(polygons, counts, axis=0)
        polygons = _clip(_clip(polygons, axis, lines[cells], 1), axis, lines[cells + 1], -1)

    arms = polygons[:, 1:] - polygons[:, :1]
    areas = np.abs(arms[:, :-1, 0] * arms[:, 1:, 1] - arms[:, :-1, 1] * arms[:, 1:, 0])
    smallest = np.prod([np.diff(lines).min() for lines in breaks])
    polygon, corner = np.nonzero(areas > 1e-13 * smallest)
    (u, v), weights = get_quadrature_tri(6)
    sides = arms[polygon, corner, None] * u[:, None] + arms[polygon, corner + 1, None] * v[:, None]
    return (polygons[polygon, :1] + sides).reshape(-1, 2), np.outer(areas[polygon, corner], weights).ravel()


def _clip(polygons: Array, axis: int, lines: Array, side: int) -> Array:
    """Keep one side of a line in each (Sutherland and Hodgman). A polygon with fewer corners repeats its last."""
    inside = side * (polygons[..., axis] - lines[:, None])
    ahead, next_inside = np.roll(polygons, -1, axis=1), np.roll(inside, -1, axis=1)
    crosses = inside * next_inside < 0
    crossing = polygons + (ahead - polygons) * (inside / np.where(crosses, inside - next_inside, 1))[..., None]
    count, corners = inside.shape
    candidates = np.stack([polygons, crossing], axis=2).reshape(count, 2 * corners, 2)
    kept = np.stack([inside >= 0, crosses], axis=2).reshape(count, 2 * corners)
    last = np.maximum(kept.sum(axis=1, keepdims=True) - 1, 0)
    order = np.take_along_axis(
        np.argsort(~kept, kind="stable"), np.minimum(np.arange(last.max(initial=0) + 1), last), 1
    )
    return np.take_along_axis(candidates, order[..., None], axis=1)
