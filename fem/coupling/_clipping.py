"""Quadrature over the overlaps of convex polygons with the cells of a grid, or with other convex polygons."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...meshes.arrays import Array
from ...meshes.curves import cross

_UPRIGHT = 0.9  # of the box round it, which a quadrilateral fills if it follows the grid


def overlap_quadrature(polygons: Array, breaks: Sequence[Array]) -> tuple[Array, Array]:
    """Points and weights that are exact, on each overlap, to the sixth degree. `polygons` is (count, corner, 2).

    On one that nearly follows the grid they are exact to the fourth, and on a rectangle to the fifth each way.
    """
    for axis, lines in enumerate(breaks):
        first = np.maximum(np.searchsorted(lines, polygons[..., axis].min(axis=1), "right") - 1, 0)
        counts = np.maximum(
            np.minimum(np.searchsorted(lines, polygons[..., axis].max(axis=1)), len(lines) - 1) - first, 0
        )
        cells = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        polygons = np.repeat(polygons, counts, axis=0)
        polygons = _clip(polygons, polygons[..., axis] - lines[cells, None])
        polygons = _clip(polygons, lines[cells + 1, None] - polygons[..., axis])
    return _quadrilaterals(polygons, 1e-13 * np.prod([np.diff(lines).min() for lines in breaks]))


def pair_quadrature(first: Array, second: Array, degree: int) -> tuple[Array, Array, NDArray[np.intp]]:
    """Points, weights and the pair of each, over the overlaps of pairs of polygons or of intervals."""
    if first.shape[2] == 1:
        low, high = np.maximum(first.min(axis=1), second.min(axis=1)), np.minimum(first.max(axis=1), second.max(axis=1))
        pair = np.flatnonzero(high - low > 1e-12 * np.ptp(first, axis=1))
        nodes, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
        half = (high - low)[pair] / 2
        return (low[pair] + half * (1 + nodes)).reshape(-1, 1), (half * weights).ravel(), np.repeat(pair, len(nodes))
    inward = (np.roll(first, -1, axis=1) - first)[..., ::-1] * [-1, 1]
    areas = np.vecdot(inward[:, 0], first[:, 2] - first[:, 0])
    lengths = np.vecdot(inward, inward)
    inward[lengths < 1e-18 * lengths.max(axis=1, keepdims=True)] = 0  # a repeated corner bounds nothing
    for corner in range(first.shape[1]):
        inside = np.vecdot(second - first[:, None, corner], inward[:, None, corner])
        second = _clip(second, inside * np.sign(areas)[:, None])
    return _fan(second, 1e-12 * np.abs(areas)[:, None], degree)


def _quadrilaterals(polygons: Array, negligible: float) -> tuple[Array, Array]:
    """Gauss's points on each of a fan of them. That takes far fewer points than a fan of triangles does."""
    count = polygons.shape[1]
    corners = polygons[:, np.minimum(np.arange(1, count - 1, 2)[:, None] + np.arange(3), count - 1)]
    arms = corners - polygons[:, :1, None]
    areas = np.abs(cross(arms[:, :, 1], arms[:, :, 2] - arms[:, :, 0])) / 2
    upright = areas > _UPRIGHT * np.prod(np.maximum(arms.max(axis=2), 0) - np.minimum(arms.min(axis=2), 0), axis=-1)
    points, weights = [], []
    for order, kept in ((3, upright & (areas > negligible)), (4, ~upright & (areas > negligible))):
        first, far, last = np.split(arms[kept], 3, axis=1)
        nodes, shares = np.polynomial.legendre.leggauss(order)
        u, v = (own.reshape(-1, 1) for own in np.meshgrid(*[(1 + nodes) / 2] * 2))
        warp = far - first - last
        points.append((polygons[np.nonzero(kept)[0], :1] + u * first + v * last + u * v * warp).reshape(-1, 2))
        weights.append(
            (np.abs(cross(first + v * warp, last + u * warp)) * np.outer(shares, shares).ravel() / 4).ravel()
        )
    return np.vstack(points), np.concatenate(weights)


def _fan(polygons: Array, negligible: Array | float, degree: int) -> tuple[Array, Array, NDArray[np.intp]]:
    from skfem.quadrature import get_quadrature_tri

    arms = polygons[:, 1:] - polygons[:, :1]
    areas = np.abs(arms[:, :-1, 0] * arms[:, 1:, 1] - arms[:, :-1, 1] * arms[:, 1:, 0])
    polygon, corner = np.nonzero(areas > negligible)
    (u, v), weights = get_quadrature_tri(degree)
    sides = arms[polygon, corner, None] * u[:, None] + arms[polygon, corner + 1, None] * v[:, None]
    points = (polygons[polygon, :1] + sides).reshape(-1, 2)
    return points, np.outer(areas[polygon, corner], weights).ravel(), np.repeat(polygon, len(weights))


def _clip(polygons: Array, inside: Array) -> Array:
    """Keep where `inside` is positive (Sutherland and Hodgman). A polygon with fewer corners repeats its last."""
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
