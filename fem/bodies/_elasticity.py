"""The constants, the geometry and the loads of one body."""

from collections.abc import Sequence

import numpy as np

from ...analytic.materials import Material, Plane
from ...meshes.arrays import Array, Indices
from ...meshes.mesh import Boundary, Mesh
from ..errors import NoSolutionError
from ._elements import element_of, inverse


def lame_constants(material: Material, plane: Plane) -> tuple[float, float]:
    """λ and μ of the in-plane law. Those of plane strain are the solid's own."""
    kappa, mu = material.kolosov(plane), material.shear_modulus
    if kappa <= 1:
        raise ValueError("nu must be below 0.5, except in plane stress: these elements cannot be incompressible")
    return mu * (3 - kappa) / (kappa - 1), mu


def jacobians(points: Array, cells: Indices, xi: Array) -> Array:
    """∂x/∂ξ in every cell (cell, point, axis, local axis), at some local coordinates."""
    local = element_of(cells, xi.shape[1]).gradients(xi)
    return np.tensordot(points[cells] - points[cells[:, :1]], local, (1, 1)).swapaxes(1, 2)


def cell_gradients(points: Array, cells: Indices) -> tuple[Array, Array]:
    """The shape functions' gradients (cell, point, node, axis), and the volume of each quadrature point."""
    element = element_of(cells, points.shape[1])
    places, weights = element.quadrature
    to_local, determinants = inverse(jacobians(points, cells, places))
    require_upright(determinants)
    return element.gradients(places) @ to_local, determinants * weights


def require_upright(determinants: Array) -> None:
    if np.any(determinants <= 0):
        raise NoSolutionError("an element is turned inside out")


def nodal_moments(points: Array, blocks: Sequence[Indices]) -> Array:
    """Each shape function's integral with x, y and 1."""
    sums = np.zeros((len(points), 3))
    for cells in blocks:
        element, volumes = element_of(cells, points.shape[1]), cell_gradients(points, cells)[1]
        values = element.values(element.quadrature[0])
        np.add.at(sums, cells, values.T @ (volumes[..., None] * np.insert(values @ points[cells, :2], 2, 1, axis=2)))
    return sums


def torque_shares(points: Array, blocks: Sequence[Indices]) -> Array:
    """The nodal forces of a unit torque about z, from a body force that grows with the distance from the centroid."""
    sums = nodal_moments(points, blocks)
    centroid, forces = sums[:, :2].sum(axis=0) / sums[:, 2].sum(), np.zeros(points.shape)
    moments = sums[:, :2] - sums[:, 2:] * centroid
    forces[:, :2] = moments[:, ::-1] * [-1, 1]
    return np.asarray(forces.ravel() / np.sum(moments * (points[:, :2] - centroid)))


def nodal_areas(mesh: Mesh, boundary: Boundary, *, axisymmetric: bool = False) -> Array:
    """The part of a boundary's area that each node stands for. A boundary of single nodes gives each 1."""
    weights = np.ones(boundary.facets.shape)
    if boundary.facets.shape[1] > 1:
        element = element_of(boundary.facets, mesh.points.shape[1] - 1)
        points, quadrature = element.quadrature
        values = element.values(points)
        areas = np.linalg.norm(spanned(jacobians(mesh.points, boundary.facets, points)), axis=2) * quadrature
        weights = areas * (2 * np.pi * mesh.points[boundary.facets, 0] @ values.T if axisymmetric else 1) @ values
    return np.bincount(boundary.facets.ravel(), weights.ravel(), len(mesh.points)).astype(float)


def spanned(tangents: Array) -> Array:
    """The normal to a facet's tangents (..., axis, local axis). It is as long as the area that they span."""
    if tangents.shape[-1] == 1:
        return np.asarray(tangents[..., ::-1, 0] * [1, -1])
    return np.cross(tangents[..., 0], tangents[..., 1])
