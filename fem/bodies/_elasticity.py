"""Stiffness and loads of one body. In d dimensions, the unknown for component i of node n is d·n + i."""

import numpy as np
from scipy import sparse

from ...analytic.materials import Material, Plane
from ...meshes.arrays import Array, Indices, Mask
from ...meshes.mesh import Boundary, Mesh
from ..errors import NoSolutionError
from ._elements import element_of, inverse
from ._ties import FACE_WEIGHTS

_BATCH = 400  # cells, whose arrays then stay in the processor's cache


def lame_constants(material: Material, plane: Plane) -> tuple[float, float]:
    """λ and μ of the in-plane law. Those of plane strain are the solid's own."""
    kappa, mu = material.kolosov(plane), material.shear_modulus
    if kappa <= 1:
        raise ValueError("nu must be below 0.5, except in plane stress: these elements cannot be incompressible")
    return mu * (3 - kappa) / (kappa - 1), mu


def stiffness(
    mesh: Mesh, material: Material, plane: Plane, *, axisymmetric: bool = False, tied: Mask | None = None
) -> sparse.csr_array:
    """Built from products of the scalar basis's gradients, which is many times faster than a vector form.

    A wedge's `tied` nodes pass their stiffness on to those that they follow.
    """
    (size, axes), groups = mesh.points.shape, [(cells, cells.shape[1]) for cells in mesh.blocks]
    if tied is not None:
        lean = tied[mesh.cells[:, 15:]].all(axis=1)
        groups = [(mesh.cells[lean], 15), (mesh.cells[~lean], 18)]
    products, start = np.empty((sum(len(own) * nodes**2 for own, nodes in groups), (axes + axisymmetric) ** 2)), 0
    for cells, nodes in groups:
        for first in range(0, len(cells), _BATCH):
            batch = _products(mesh.points, cells[first : first + _BATCH], nodes, axisymmetric, tied)
            products[start : (start := start + batch.size // products.shape[1])].reshape(batch.shape)[:] = batch

    # Summing over the cells comes first, and Hooke's law then acts on each pair of nodes once.
    keys = np.concatenate([(own[:, :nodes, None] * size + own[:, None, :nodes]).ravel() for own, nodes in groups])
    pairs, of_entry = np.unique(keys, return_inverse=True)
    gather = sparse.csc_array((np.ones(of_entry.size), of_entry, np.arange(of_entry.size + 1)))
    law = _law(*lame_constants(material, plane), axes, axisymmetric)
    blocks = (gather @ products) @ law.reshape(products.shape[1], -1)
    structure = (pairs % size).astype(np.int32), np.searchsorted(pairs, size * np.arange(size + 1)).astype(np.int32)
    return sparse.bsr_array((blocks.reshape(-1, axes, axes), *structure), shape=(mesh.points.size,) * 2).tocsr()


def _products(points: Array, cells: Indices, nodes: int, axisymmetric: bool, tied: Mask | None) -> Array:
    """Integrated over each cell, for its first so many `nodes`: (cell, node, node, component, component)."""
    gradients, volumes = cell_gradients(points, cells)
    if tied is not None:
        passed = gradients[:, :, 15:] * tied[cells[:, 15:]][:, None, :, None]
        gradients[:, :, :15] += FACE_WEIGHTS.T @ passed
        gradients[:, :, 15:] -= passed
    if axisymmetric:  # N/r acts as a third component of the gradient
        element = element_of(cells, points.shape[1])
        values = element.values(element.quadrature[0])
        radii = points[cells, 0] @ values.T
        gradients = np.concatenate([gradients, (values / radii[..., None])[..., None]], axis=-1)
        volumes = 2 * np.pi * radii * volumes
    flat, components = gradients[:, :, :nodes].reshape(*volumes.shape, -1), gradients.shape[-1]
    found: Array = (flat.swapaxes(1, 2) * volumes[:, None]) @ flat
    return found.reshape(-1, nodes, components, nodes, components).swapaxes(2, 3)


def _law(lam: float, mu: float, axes: int, axisymmetric: bool) -> Array:
    """From the products of two shape functions' gradients, to the stiffness between their nodes' components."""
    eye = np.eye(axes + axisymmetric)
    # The displacement's gradient, for each component of a shape function's gradient and of its node's displacement.
    gradient = np.einsum("ia,kb->ikba", eye, eye[:axes])
    if axisymmetric:
        gradient[2] = 0
        gradient[2, 0, 2, 2] = 1
    strain, swell = (gradient + gradient.swapaxes(2, 3)) / 2, np.trace(gradient, axis1=2, axis2=3)
    return np.asarray(
        lam * np.einsum("ik,jl->ijkl", swell, swell) + 2 * mu * np.einsum("ikab,jlab->ijkl", strain, strain)
    )


def jacobians(points: Array, cells: Indices, xi: Array) -> Array:
    """∂x/∂ξ in every cell (cell, point, axis, local axis), at some local coordinates."""
    local = element_of(cells, xi.shape[1]).gradients(xi)
    return np.tensordot(points[cells] - points[cells[:, :1]], local, (1, 1)).swapaxes(1, 2)


def cell_gradients(points: Array, cells: Indices) -> tuple[Array, Array]:
    """The shape functions' gradients (cell, point, node, axis), and the volume of each quadrature point."""
    element = element_of(cells, points.shape[1])
    places, weights = element.quadrature
    to_local, determinants = inverse(jacobians(points, cells, places))
    if np.any(determinants <= 0):
        raise NoSolutionError("an element is turned inside out")
    return element.gradients(places) @ to_local, determinants * weights


def torque_shares(mesh: Mesh) -> Array:
    """The nodal forces of a unit torque about z, from a body force that grows with the distance from the centroid."""
    element, volumes = element_of(mesh.cells, mesh.points.shape[1]), cell_gradients(mesh.points, mesh.cells)[1]
    values = element.values(element.quadrature[0])
    places = values @ mesh.points[mesh.cells, :2]
    arms = places - np.einsum("eq,eqi->i", volumes, places) / volumes.sum()
    forces = np.zeros(mesh.points.shape)
    np.add.at(forces[:, :2], mesh.cells, values.T @ (volumes[..., None] * arms[..., ::-1] * [-1, 1]))
    return np.asarray(forces.ravel() / np.einsum("eq,eqi,eqi->", volumes, arms, arms))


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
