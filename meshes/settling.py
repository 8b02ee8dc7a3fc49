"""The inner nodes of a swept mesh whose sections are stretched far from their drawing."""

import numpy as np
import scipy
from scipy import sparse

from .arrays import Array, Indices, Mask
from .curves import cross
from .mesh import Mesh

_QUARTERS = [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]
_PUSH = 0.5  # of a bulge
_LEAST, _EASE = 0.2, 0.8  # of a straight triangle's Jacobian, and of the bends of one that has less


def settled(section: Mesh, points: Array) -> Array:
    """Each inner corner keeps its mean value coordinates (Floater's) among its neighbours in the drawn `section`.

    Within a convex outline, that turns no triangle over. Inner sides bend only as the outline beside them does.
    Where that would nearly fold a triangle, all its sides are eased towards their chords, on the outline too.
    """
    size, corners = len(section.points), section.cells[:, :3]
    inner, is_corner = np.ones(size, dtype=bool), np.isin(np.arange(size), corners)
    inner[np.concatenate([side.nodes for side in section.boundaries.values()])] = False
    planes = points.reshape(-1, size, 3).swapaxes(0, 1).reshape(size, -1)
    planes = _among_neighbours(section.points, corners, planes, inner & is_corner)
    straight = planes.copy()
    straight[section.cells[:, 3:]] = (planes[corners] + planes[np.roll(corners, -1, axis=1)]) / 2
    quarters, middles = section.cells[:, _QUARTERS].reshape(-1, 3), section.cells[:, 3:]
    bends = _among_neighbours(section.points, quarters, planes - straight, inner & ~is_corner)
    # A side of the outline that bulges into its triangle pushes the other two sides on.
    chords = (planes[corners] - planes[np.roll(corners, -1, axis=1)]).reshape(*corners.shape, -1, 3)
    bulges = np.where(inner[middles, None], 0, bends[middles]).reshape(chords.shape)
    bulges -= chords * (np.vecdot(bulges, chords) / np.vecdot(chords, chords))[..., None]
    np.add.at(bends, middles, inner[middles, None] * _PUSH * bulges.sum(axis=1).reshape(len(corners), 1, -1))
    for _ in range(8):
        if not (folding := _folding(section.cells, straight, bends)).any():
            break
        bends[np.unique(middles[folding])] *= _EASE
    planes = straight + bends
    return np.asarray(planes.reshape(size, -1, 3).swapaxes(0, 1).reshape(-1, 3))


def _folding(cells: Indices, straight: Array, bends: Array) -> Mask:
    """The triangles whose Jacobian comes near to nothing, close to a corner and in any section."""
    corners, bent = (own.reshape(*own.shape[:2], -1, 3) for own in (straight[cells[:, :3]], bends[cells[:, 3:]]))
    sides, found = corners[:, 1:] - corners[:, :1], np.zeros(len(cells), dtype=bool)
    normals = np.cross(sides[:, 0], sides[:, 1])
    for a, b, c in 0.075 + 0.775 * np.eye(3):  # barycentric
        slopes = 4 * np.array([[a - b, c, -c], [-b, b, a - c]])
        first, second = sides.swapaxes(0, 1) + np.einsum("dn,cnpi->dcpi", slopes, bent)
        found |= (np.vecdot(np.cross(first, second), normals) < _LEAST * np.vecdot(normals, normals)).any(axis=1)
    return found


def _among_neighbours(drawn: Array, triangles: Indices, values: Array, free: Mask) -> Array:
    """The `values`, with those of the `free` nodes made the weighted means of their neighbours'."""
    own, ahead, behind = (np.roll(triangles, -step, axis=1).ravel() for step in range(3))
    arms = [drawn[other] - drawn[own] for other in (ahead, behind)]
    lengths = [np.linalg.norm(arm, axis=1) for arm in arms]
    half_tangent = cross(*arms) / (lengths[0] * lengths[1] + np.vecdot(*arms))
    entries = np.concatenate([half_tangent / length for length in lengths])
    weights = sparse.csr_array((entries, (np.tile(own, 2), np.concatenate([ahead, behind]))), (len(drawn),) * 2)
    balance, found = sparse.csr_array(sparse.diags_array(weights.sum(axis=1)) - weights)[free], values.copy()
    found[free] = scipy.sparse.linalg.splu(balance[:, free].tocsc()).solve(-balance[:, ~free] @ values[~free])
    return found
