"""Which point of one swept surface meets which point of the other, by the rule that holds in the plane."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ...meshes.arrays import Array, Mask, grid_of, limits
from ...meshes.mesh import SweptSurface
from ..bodies._elements import inverse
from ._pairing import FACING

_SETTLED = 2e-4  # of the smallest element: the last step of a search for a partner


@dataclass(frozen=True)
class SurfacePairs:
    """For places on one surface: their partners' coordinates `across`, and each surface's points and tangents."""

    across: Array
    normal: Array
    gap: Array
    valid: Mask
    points: Array
    tangents: Array
    other_tangents: Array


def project(surface: SweptSurface, points: ArrayLike) -> Array:
    """The coordinates of the place nearest to each point. On a closed curve it must be clear of the ends."""
    points = np.asarray(points, dtype=float)
    grid = grid_of(surface.breaks).reshape(-1, 2)
    places: Array = grid[KDTree(surface.point(grid)).query(points)[1]]
    fine = np.array([np.diff(breaks).min() for breaks in surface.breaks])
    for _ in range(6):
        found, tangents, _ = surface.frame(places)
        step = np.vecdot(np.linalg.pinv(tangents.mT), (points - found)[..., None, :])
        before, places = places, np.clip(places + step, *limits(surface.breaks))
        if np.all(np.abs(places - before) <= 1e-9 * fine):
            break
    return places


def nearest_sample(surface: SweptSurface, points: Array) -> Array:
    """Roughly those coordinates, on a surface whose grid may be stretched and bent."""
    grid, tree = _samples(surface)
    return np.asarray(grid[tree.query(points)[1]])


@lru_cache(maxsize=16)
def _samples(surface: SweptSurface) -> tuple[Array, KDTree]:
    lines = [np.unique(np.linspace(own[:-1], own[1:], n)) for own, n in zip(surface.breaks, (3, 9), strict=True)]
    grid = grid_of(lines).reshape(-1, 2)
    return grid, KDTree(surface.point(grid))


def pair_surfaces(
    own: SweptSurface,
    other: SweptSurface,
    places: Array,
    weight: float,
    guess: Array,
    slack: float,
    transverse: bool = False,
) -> SurfacePairs:
    """`weight` is `own`'s share of the normal, which leaves it.

    A partner may lie beyond `other`'s edge, by this `slack` of its size. If `transverse`, it has the same z.
    """
    points, tangents, own_normal = own.frame(places)
    low, high = limits(other.breaks)
    low, high, fine = low - slack * (high - low), high + slack * (high - low), [np.diff(b).min() for b in other.breaks]
    across, other_tangents = np.clip(guess, low, high), np.empty_like(tangents)
    normal, gap, facing = np.empty_like(points), np.empty(len(points)), np.empty(len(points))
    todo, settled = np.arange(len(points)), np.zeros(len(points), dtype=bool)
    for _ in range(25):
        partners, other_tangents[todo], other_normal = other.frame(across[todo])
        mean, facing[todo] = (
            weight * own_normal[todo] - (1 - weight) * other_normal,
            -np.vecdot(own_normal[todo], other_normal),
        )
        with np.errstate(all="ignore"):  # surfaces that do not face each other are marked below
            normal[todo] = mean / np.linalg.norm(mean, axis=1, keepdims=True)
            way = normal[todo] * [1, 1, 0] / (1 - normal[todo, 2:] ** 2) if transverse else normal[todo]
            system = np.concatenate([other_tangents[todo], -way[:, None]], axis=1).swapaxes(1, 2)
            step = np.nan_to_num(inverse(system)[0] @ (points[todo] - partners)[..., None])[..., 0]
        # The last step is taken too, so the gap is right to the square of it.
        before, least = across[todo], _SETTLED * np.array(fine)
        across[todo], gap[todo] = np.clip(before + step[:, :2], low, high), step[:, 2]
        settled[todo] = np.all(np.abs(step[:, :2]) <= least, axis=1)
        if not len(todo := todo[np.any(np.abs(across[todo] - before) > least, axis=1)]):  # an edge stops others
            break
    valid = settled & (facing > FACING)
    return SurfacePairs(across, normal, gap, valid, points, tangents, other_tangents)
