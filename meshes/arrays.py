"""The arrays that cross every boundary, from the mesher up."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


def grid_of(lines: Sequence[Array]) -> Array:
    """Every combination of the values along each axis, as (first, second, ..., axis)."""
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)


def limits(lines: Sequence[Array]) -> Array:
    """The first corner of that grid, and the last."""
    return np.array([own[[0, -1]] for own in lines]).T
