"""From an outline to a curved quadratic mesh whose boundary nodes lie on the exact curves."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ._gmsh import MeshingError, triangulate
from .arrays import Array, Indices
from .curves import Chain, Curve
from .mesh import Boundary, Mesh
from .outline import Focus, Outline, local_scale

_MOST_FACETS = 4000
_SMALLEST = 1e-11  # element over body, below which round-off in the coordinates takes over
_TOO_SLENDER = f"a body is so slender that its outline would need over {_MOST_FACETS} elements"


def generate(outline: Outline, *, fineness: float, foci: Sequence[Focus] = ()) -> Mesh:
    """Mesh a body with elements `fineness` times the local scale of its own and the given `foci`."""
    if not 0 < fineness <= 1:
        raise ValueError(f"fineness must be above 0 and at most 1, not {fineness}")
    curves = [side.curve for side in outline.sides]
    longest = max(curve.length for curve in curves)
    _check_closed(curves, longest)
    # Elements shrink faster at a singular point, or its error would outlast all the others.
    singular = [replace(spot, scale=spot.scale * fineness, radius=0.0) for spot in outline.singular]
    foci = [*outline.foci, *singular, *foci]
    largest = min(outline.scale, longest / 2)
    if fineness * min([largest, *(focus.scale for focus in foci)]) < _SMALLEST * longest:
        raise MeshingError(f"the mesh would need elements under {_SMALLEST:g} of the body's size")

    breaks = [divide(curve, foci, largest, fineness) for curve in curves]
    if sum(map(len, breaks)) > _MOST_FACETS:
        raise MeshingError(_TOO_SLENDER)
    polygon = np.vstack([curve.point(s[:-1]) for curve, s in zip(curves, breaks, strict=True)])
    middles = np.vstack([curve.point((s[:-1] + s[1:]) / 2) for curve, s in zip(curves, breaks, strict=True)])
    corners, triangles = triangulate(polygon, foci, largest, fineness)
    triangles = np.where((_roundness(corners, triangles) > 0)[:, None], triangles, triangles[:, ::-1])
    points, cells, facets = _add_middle_nodes(_smoothed(corners, triangles, len(polygon)), triangles, middles)
    _check_upright(points, cells)
    anticlockwise = bool(_cross(polygon, np.roll(polygon, -1, axis=0)).sum() > 0)
    return Mesh(points, cells, _name_boundaries(outline, breaks, facets, anticlockwise))


def _check_closed(curves: Sequence[Curve], size: float) -> None:
    for index, (curve, following) in enumerate(zip(curves, [*curves[1:], curves[0]], strict=True)):
        if np.linalg.norm(curve.point(curve.length) - following.point(0.0)) > 1e-9 * size:
            raise ValueError(f"the outline is open: side {index} does not end where the next one starts")


def divide(curve: Curve, foci: Sequence[Focus], largest: float, fineness: float) -> Array:
    """Arc lengths of the element ends along a curve."""
    s = np.linspace(0, curve.length, 9)
    while True:
        scale = local_scale(curve.point(s), foci, largest)
        coarse = np.diff(s) > 0.1 * np.minimum(scale[:-1], scale[1:])
        if not coarse.any():
            break
        if len(s) > 40 * _MOST_FACETS:
            raise MeshingError(_TOO_SLENDER)
        s = np.union1d(s, (s[:-1] + s[1:])[coarse] / 2)
    elements = np.concatenate([[0], np.cumsum(np.diff(s) * 2 / (scale[:-1] + scale[1:]))]) / fineness
    return np.interp(np.linspace(0, elements[-1], int(np.ceil(elements[-1] - 1e-6)) + 1), elements, s)


def _smoothed(corners: Array, triangles: Indices, fixed: int) -> Array:
    """Move all but the first `fixed` corners to the mean of their neighbours, unless that spoils a triangle."""
    own, next_round = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    for _ in range(3):
        sums = np.column_stack([np.bincount(own, part) for part in (corners[next_round] - corners[own]).T])
        steps = sums / np.bincount(own)[:, None]
        steps[:fixed], least = 0, np.minimum(_roundness(corners, triangles), 0.8)
        while len(spoilt := triangles[_roundness(corners + steps, triangles) < least]):
            steps[spoilt] = 0
        corners = corners + steps
    return corners


def _roundness(corners: Array, triangles: Indices) -> Array:
    """1 for an equilateral triangle, and negative for one that runs clockwise."""
    a, b, c = corners[triangles.T]
    return np.asarray(np.sqrt(12) * _cross(b - a, c - a) / sum(np.vecdot(side, side) for side in (b - a, c - b, a - c)))


def _add_middle_nodes(corners: Array, triangles: Indices, boundary_middles: Array) -> tuple[Array, Indices, Indices]:
    """Return the points, the cells, and the facets all round the boundary."""

    def keys(start: Indices, end: Indices) -> Indices:
        return np.minimum(start, end) * len(corners) + np.maximum(start, end)

    edges, of_cell, uses = np.unique(
        keys(triangles, np.roll(triangles, -1, axis=1)), return_inverse=True, return_counts=True
    )
    start = np.arange(len(boundary_middles))
    end = np.roll(start, -1)
    if not np.array_equal(edges[uses != 2], np.sort(keys(start, end))):
        raise MeshingError("gmsh's triangles do not fill the body's outline")
    on_boundary = np.searchsorted(edges, keys(start, end))
    middles = (corners[edges // len(corners)] + corners[edges % len(corners)]) / 2
    middles[on_boundary] = boundary_middles
    return (
        np.vstack([corners, middles]),
        np.hstack([triangles, len(corners) + of_cell.reshape(-1, 3)]),
        np.column_stack([start, end, len(corners) + on_boundary]),
    )


def _check_upright(points: Array, cells: Indices) -> None:
    """A curved side must not fold its element over at a corner."""
    corner, middle = points[cells[:, :3]], points[cells[:, 3:]]
    ahead = 4 * (middle - corner) - (np.roll(corner, -1, axis=1) - corner)
    behind = 4 * (np.roll(middle, 1, axis=1) - corner) - (np.roll(corner, 1, axis=1) - corner)
    if np.any(_cross(ahead, behind) <= 0):
        raise MeshingError("a curved element came out inverted; the outline needs a finer scale there")


def _name_boundaries(
    outline: Outline, breaks: Sequence[Array], facets: Indices, anticlockwise: bool
) -> dict[str, Boundary]:
    boundaries: dict[str, Boundary] = {}
    parts = np.split(facets, np.cumsum([len(s) - 1 for s in breaks])[:-1])
    for name in dict.fromkeys(side.name for side in outline.sides):
        own = [index for index, side in enumerate(outline.sides) if side.name == name]
        curves, joined = [outline.sides[index].curve for index in own], np.vstack([parts[index] for index in own])
        boundaries[name] = Boundary(joined)
        if np.array_equal(joined[1:, 0], joined[:-1, 1]) and all(_smooth(*ends) for ends in pairwise(curves)):
            ends = [start + breaks[index][1:] for index, start in zip(own, Chain(curves).starts, strict=True)]
            boundaries[name] = Boundary(joined, outline.curve(name), np.concatenate([[0], *ends]), anticlockwise)
    for side, part in zip(outline.sides, parts, strict=True):
        if side.start_name:
            boundaries[side.start_name] = Boundary(part[:1, :1])
    return boundaries


def _smooth(curve: Curve, following: Curve) -> bool:
    return bool(np.linalg.norm(curve.tangent(curve.length) - following.tangent(0.0)) < 1e-6)


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
