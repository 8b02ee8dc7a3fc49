"""Reference elements. Each is a product of scikit-fem's quadratic lines and triangles."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skfem import ElementLineP2, ElementTriP2
from skfem.quadrature import get_quadrature

from ..meshes.mesh import WEDGE_NODES

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Element:
    """`numbering` has a row for each node, which gives its number in each of the `factors`."""

    factors: Sequence[Any]
    numbering: NDArray[np.int64]

    @classmethod
    def product(cls, *factors: Any) -> "Element":
        return cls(factors, np.array(list(itertools.product(*(range(len(f.doflocs)) for f in factors)))))

    @cached_property
    def nodes(self) -> Array:
        return np.hstack([factor.doflocs[own] for factor, own in zip(self.factors, self.numbering.T, strict=True)])

    @cached_property
    def quadrature(self) -> tuple[Array, Array]:
        rules = [get_quadrature(factor.refdom, 4) for factor in self.factors]
        combinations = list(itertools.product(*(zip(points.T, weights, strict=True) for points, weights in rules)))
        points = np.array([np.concatenate([point for point, _ in each]) for each in combinations])
        return points, np.array([np.prod([weight for _, weight in each]) for each in combinations])

    def values(self, xi: Array) -> Array:
        """Of the shape functions (..., node), at local coordinates (..., dimension)."""
        return np.asarray(np.prod([values for values, _ in self._bases(xi)], axis=0))

    def gradients(self, xi: Array) -> Array:
        """Of the shape functions (..., node, dimension)."""
        bases = self._bases(xi)
        others = [np.prod([v for v, _ in bases[:index] + bases[index + 1 :]], axis=0) for index in range(len(bases))]
        return np.concatenate([slopes * rest[..., None] for (_, slopes), rest in zip(bases, others, strict=True)], -1)

    def room(self, xi: Array) -> Array:
        """The barycentric coordinates in every factor. One is negative outside the element."""
        return np.concatenate([xi, *(1 - part.sum(axis=-1, keepdims=True) for part in self._split(xi))], axis=-1)

    def inside(self, xi: Array) -> Array:
        """Points that are near these, and not outside."""
        parts = self._split(np.maximum(xi, 0))
        return np.concatenate([part / np.maximum(part.sum(axis=-1, keepdims=True), 1) for part in parts], axis=-1)

    def _split(self, xi: Array) -> list[Array]:
        return np.split(xi, np.cumsum([factor.doflocs.shape[1] for factor in self.factors])[:-1], axis=-1)

    def _bases(self, xi: Array) -> list[tuple[Array, Array]]:
        bases = []
        for factor, part, own in zip(self.factors, self._split(xi), self.numbering.T, strict=True):
            local = np.moveaxis(part, -1, 0)
            values, slopes = zip(*(factor.lbasis(local, node) for node in range(len(factor.doflocs))), strict=True)
            bases.append(
                (np.stack(values, axis=-1)[..., own], np.moveaxis(np.stack(slopes, axis=-1), 0, -1)[..., own, :])
            )
        return bases


LINE = Element.product(ElementLineP2())
TRIANGLE = Element.product(ElementTriP2())
QUADRILATERAL = Element.product(ElementLineP2(), ElementLineP2())
WEDGE = Element((ElementTriP2(), ElementLineP2()), WEDGE_NODES)

_BY_SIZE = {(len(e.nodes[0]), len(e.nodes)): e for e in (LINE, TRIANGLE, QUADRILATERAL, WEDGE)}


def element_of(cells: NDArray[np.int64], dimension: int) -> Element:
    """The element of some cells, or of some facets, that have this many dimensions themselves."""
    if (dimension, cells.shape[1]) not in _BY_SIZE:
        raise ValueError(f"there is no element of {dimension} dimensions with {cells.shape[1]} nodes")
    return _BY_SIZE[dimension, cells.shape[1]]


def inverse(matrices: Array) -> tuple[Array, Array]:
    """Inverses and determinants of 2 × 2 or 3 × 3 matrices, many times faster than LAPACK's one by one."""
    if matrices.shape[-1] == 2:
        adjugate = np.stack([matrices[..., 1, 1], -matrices[..., 0, 1], -matrices[..., 1, 0], matrices[..., 0, 0]], -1)
        adjugate = adjugate.reshape(matrices.shape)
    else:
        columns = matrices.swapaxes(-1, -2)
        adjugate = np.cross(columns[..., [1, 2, 0], :], columns[..., [2, 0, 1], :])
    determinant = np.vecdot(adjugate[..., 0, :], matrices[..., 0])
    return adjugate / determinant[..., None, None], determinant
