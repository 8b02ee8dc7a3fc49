"""Displacement and stress throughout one body."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from ..analytic.materials import Material, Plane
from ..meshes.mesh import Mesh, with_image
from ._elasticity import cell_shapes, lame_constants
from .problem import Mirror

Array = NDArray[np.float64]

_NODES = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
_SKIN = 2e-3  # of an element: how far an exact curve may lie outside the quadratic side that stands for it


@dataclass(frozen=True)
class Stress:
    """Stress components at some points. z is normal to the plane."""

    xx: Array
    yy: Array
    zz: Array
    xy: Array

    @property
    def in_plane_shear(self) -> Array:
        """Half the difference of the in-plane principal stresses, which photoelastic fringes show."""
        return np.hypot((self.xx - self.yy) / 2, self.xy)

    @property
    def max_shear(self) -> Array:
        """Tresca's shear: half the spread of all three principal stresses."""
        radius = self.in_plane_shear
        return np.maximum(radius, (radius + np.abs((self.xx + self.yy) / 2 - self.zz)) / 2)

    @property
    def von_mises(self) -> Array:
        return np.sqrt(3 * self.in_plane_shear**2 + ((self.xx + self.yy) / 2 - self.zz) ** 2)


@dataclass(frozen=True, eq=False)
class Field:
    """A body's `displacement` at its nodes, and what follows from it. A rigid body's stress is NaN."""

    points: Array
    cells: NDArray[np.int64]
    displacement: Array
    material: Material
    plane: Plane

    @cached_property
    def gradient(self) -> Array:
        """∂uᵢ/∂xⱼ at each node: the mean over the cells that share it."""
        shapes = cell_shapes(_NODES)[1].transpose(1, 0, 2).reshape(6, -1)

        def along_cell(nodal: Array) -> Array:
            values = nodal[self.cells] - nodal[self.cells[:, :1]]
            return np.tensordot(values, shapes, (1, 0)).reshape(-1, 2, 6, 2).swapaxes(1, 2)

        gradients = (along_cell(self.displacement) @ _inverse(along_cell(self.points))).reshape(-1, 4)
        sums = np.column_stack([np.bincount(self.cells.ravel(), column) for column in gradients.T])
        return (sums / np.bincount(self.cells.ravel())[:, None]).reshape(-1, 2, 2)

    @cached_property
    def nodal_stress(self) -> Stress:
        return self.stress_from(self.gradient)

    def stress(self, points: ArrayLike) -> Stress:
        """Stress at points of shape (..., 2), or NaN for those outside the body."""
        return self.stress_from(self._interpolate(self.gradient, points))

    def displacement_at(self, points: ArrayLike) -> Array:
        """Displacement at points of shape (..., 2), or NaN for those outside the body."""
        return self._interpolate(self.displacement, points)

    def stress_from(self, gradient: Array) -> Stress:
        """Hooke's law, for displacement gradients of shape (..., 2, 2)."""
        lam, mu = (np.nan, np.nan) if self.material.rigid else lame_constants(self.material, self.plane)
        mean = lam * (gradient[..., 0, 0] + gradient[..., 1, 1])
        return Stress(
            xx=mean + 2 * mu * gradient[..., 0, 0],
            yy=mean + 2 * mu * gradient[..., 1, 1],
            zz=mean * (self.plane == "strain"),
            xy=mu * (gradient[..., 0, 1] + gradient[..., 1, 0]),
        )

    @cached_property
    def _centres(self) -> KDTree:
        return KDTree(self.points[self.cells[:, :3]].mean(axis=1))

    def _interpolate(self, nodal: Array, points: ArrayLike) -> Array:
        points = np.asarray(points, dtype=float)
        if points.shape[-1:] != (2,) or not np.isfinite(points).all():
            raise ValueError("points must be finite (x, y) pairs")
        flat = points.reshape(-1, 2)
        result = np.full((len(flat), *nodal.shape[1:]), np.nan)
        best = np.full(len(flat), -_SKIN)
        nearest = self._centres.query(flat, k=list(range(1, min(12, len(self.cells)) + 1)))[1]
        for candidates in nearest.T:
            todo = np.flatnonzero(best < -1e-12)
            nodes = self.cells[candidates[todo]]
            xi, inside = _local_coordinates(self.points[nodes], flat[todo])
            better = inside > best[todo]
            best[todo[better]] = inside[better]
            result[todo[better]] = np.einsum("pa,pa...->p...", cell_shapes(xi[better])[0], nodal[nodes[better]])
        return result.reshape(*points.shape[:-1], *nodal.shape[1:])


def unfold(mesh: Mesh, displacement: Array, mirrors: Sequence[Mirror]) -> tuple[Array, NDArray[np.int64], Array]:
    """Points, cells and displacement of the whole body. The modelled part keeps its node numbers."""
    points, cells = mesh.points, mesh.cells
    source = np.arange(len(points))
    for mirror in mirrors:
        cut = mesh.boundaries.get(mirror.boundary)
        copied = ~np.isin(source, cut.nodes if cut else [])
        flip = np.where(np.arange(points.shape[1]) == mirror.axis, -1.0, 1.0)
        points = np.vstack([points, points[copied] * flip + (1 - flip) * mirror.position])
        displacement = np.vstack([displacement, displacement[copied] * flip])
        cells = with_image(cells, copied)[0]
        source = np.concatenate([source, source[copied]])
    return points, cells, displacement


def _local_coordinates(nodes: Array, points: Array) -> tuple[Array, Array]:
    """Invert each curved cell's map. Also returns the least barycentric coordinate, negative outside."""
    nodes, points = nodes - nodes[:, :1], points - nodes[:, 0]
    xi = np.full(points.shape, 1 / 3)
    for _ in range(5):
        values, gradients = cell_shapes(xi)
        miss = points - np.einsum("pa,pai->pi", values, nodes)
        step = np.einsum("pji,pi->pj", _inverse(np.einsum("pai,paj->pij", nodes, gradients)), miss)
        xi = np.clip(xi + step, -0.2, 1.2)
    return xi, np.minimum(xi.min(axis=1), 1 - xi.sum(axis=1))


def _inverse(matrices: Array) -> Array:
    a, b, c, d = matrices[..., 0, 0], matrices[..., 0, 1], matrices[..., 1, 0], matrices[..., 1, 1]
    return (np.stack([d, -b, -c, a], axis=-1) / (a * d - b * c)[..., None]).reshape(matrices.shape)
