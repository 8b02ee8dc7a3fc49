"""Nodes that follow others: on the far side of one period or of a half turn, and in wedges of 15 nodes in place of 18.

The middle of a wedge's four-sided face adds only terms of the third degree and above, but is over a third of all the
nodes. So it is tied, away from the contact.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ...meshes.arrays import Array, Indices, Mask
from ...meshes.mesh import WEDGE_NODES, cell_type
from ..problem import Body
from ._elements import face_weights

#: The middle of each face, from the wedge's other nodes.
FACE_WEIGHTS = face_weights(cell_type(len(WEDGE_NODES), 3))
_TURNED = np.array([-1.0, 1.0, -1.0])


def is_swept(body: Body) -> bool:
    """Only such a one has tied nodes. A mesh that was made elsewhere keeps its elements as they are."""
    return any(boundary.surface for boundary in body.mesh.boundaries.values())


def tied_nodes(blocks: Sequence[Indices], operator: sparse.csr_array, fixed: Mask) -> Mask | None:
    """Those that follow their faces' edges. None is `fixed`, or in a cell that the contact's `operator` reaches."""
    if any(cells.shape[1] != len(WEDGE_NODES) for cells in blocks):
        return None
    cells = np.vstack(blocks)
    tied, touched = np.zeros((2, len(fixed) // 3), dtype=bool)
    tied[cells[:, 15:]] = touched[operator.indices // 3] = True
    touched[cells[touched[cells].any(axis=1)]] = True
    return np.asarray(tied & ~touched & ~fixed.reshape(-1, 3).any(axis=1))


def following(cells: Indices, tied: Mask) -> sparse.csr_array:
    """From the displacements of the nodes that are not `tied`, to those of all."""
    nodes, first = np.unique(cells[:, 15:], return_index=True)
    cell, face = np.divmod(first[tied[nodes]], 3)
    row, place = np.nonzero(FACE_WEIGHTS[face])
    ties = sparse.coo_array(
        (FACE_WEIGHTS[face[row], place], (nodes[tied[nodes]][row], cells[cell[row], place])), (len(tied),) * 2
    )
    return sparse.csr_array(sparse.kron(ties + sparse.diags_array(1.0 - tied), np.eye(3)))


def turned_images(points: Array) -> Indices | None:
    """The node that each becomes by a half turn about y, if all have one."""
    tree = KDTree(points)
    apart, images = tree.query(points * _TURNED, distance_upper_bound=1e-7 * np.ptp(points))
    return images if np.isfinite(apart).all() and np.array_equal(images[images], np.arange(len(points))) else None


def turned(images: Indices) -> sparse.csr_array:
    """From the displacements of the first of every two `images`, to those of all. The axis moves only along itself."""
    nodes = np.arange(len(images))[:, None]
    signs = np.select([nodes < images[:, None], nodes > images[:, None]], [1.0, _TURNED], _TURNED > 0)
    leaders = 3 * np.minimum(nodes, images[:, None]) + np.arange(3)
    return sparse.csr_array((signs.ravel(), leaders.ravel(), np.arange(signs.size + 1)), (signs.size,) * 2)


def one_half(cells: Indices, images: Indices) -> Indices:
    """One of every two cells that are each other's image."""
    middles = cells[:, 15:]  # no two cells have the same three, and none is its own image
    return np.asarray(cells[middles.min(axis=1) < images[middles].min(axis=1)])


def repeating(points: Array, nodes: Indices) -> sparse.csr_array:
    """The same in the plane, where the right of two sides, which have these `nodes`, follows the left."""
    right = points[nodes, 0] > points[nodes, 0].mean()
    leaders, followers = (own[np.argsort(points[own, 1])] for own in (nodes[~right], nodes[right]))
    if len(leaders) != len(followers) or np.ptp(points[followers] - points[leaders], axis=0).max() > 1e-9 * np.ptp(
        points
    ):
        raise ValueError("a body can repeat only between two sides whose nodes match")
    source = np.arange(len(points))
    source[followers] = leaders
    ties = sparse.coo_array((np.ones(len(points)), (np.arange(len(points)), source)), (len(points),) * 2)
    return sparse.csr_array(sparse.kron(ties, sparse.eye_array(2)))
