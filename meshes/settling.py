"""The inner nodes of a swept mesh whose sections are stretched far from their drawing."""

import numpy as np
import scipy
from scipy import sparse

from .arrays import Array
from .curves import cross
from .mesh import Mesh

_QUARTERS = [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]


def settled(section: Mesh, points: Array) -> Array:
    """Each inner node keeps its mean value coordinates (Floater's) among its neighbours in the drawn `section`.

    Within a convex outline, that turns no triangle over.
    """
    size, triangles = len(section.points), section.cells[:, _QUARTERS].reshape(-1, 3)
    own, ahead, behind = (np.roll(triangles, -step, axis=1).ravel() for step in range(3))
    arms = [section.points[other] - section.points[own] for other in (ahead, behind)]
    lengths = [np.linalg.norm(arm, axis=1) for arm in arms]
    half_tangent = cross(*arms) / (lengths[0] * lengths[1] + np.vecdot(*arms))
    values = np.concatenate([half_tangent / length for length in lengths])
    weights = sparse.csr_array((values, (np.tile(own, 2), np.concatenate([ahead, behind]))), (size, size))

    free = np.ones(size, dtype=bool)
    free[np.concatenate([side.nodes for side in section.boundaries.values()])] = False
    planes = points.reshape(-1, size, 3).swapaxes(0, 1).reshape(size, -1).copy()
    balance = sparse.csr_array(sparse.diags_array(weights.sum(axis=1)) - weights)[free]
    planes[free] = scipy.sparse.linalg.splu(balance[:, free].tocsc()).solve(-balance[:, ~free] @ planes[~free])
    return planes.reshape(size, -1, 3).swapaxes(0, 1).reshape(-1, 3)
