"""Stiffness and loads of one body. In d dimensions, the unknown for component i of node n is d·n + i."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..analytic.materials import Material, Plane
from ..meshes.mesh import Boundary, Mesh
from ._complementarity import NoSolutionError
from ._elements import element_of, inverse

Array = NDArray[np.float64]

_BATCH = 400  # cells, whose arrays then stay in the processor's cache


def lame_constants(material: Material, plane: Plane) -> tuple[float, float]:
    """λ and μ of the in-plane law. Those of plane strain are the solid's own."""
    kappa, mu = material.kolosov(plane), material.shear_modulus
    if kappa <= 1:
        raise ValueError("nu must be below 0.5, except in plane stress: these elements cannot be incompressible")
    return mu * (3 - kappa) / (kappa - 1), mu


def stiffness(mesh: Mesh, material: Material, plane: Plane) -> sparse.csr_array:
    """Built from products of the scalar basis's gradients, which is many times faster than a vector form."""
    (count, nodes), (size, dimension) = mesh.cells.shape, mesh.points.shape
    products = np.empty((count, nodes, nodes, dimension, dimension))
    for start in range(0, count, _BATCH):
        gradients, volumes = _gradients(mesh, mesh.cells[start : start + _BATCH])
        flat = gradients.reshape(*volumes.shape, -1)
        batch = (flat.swapaxes(1, 2) * volumes[:, None]) @ flat
        products[start : start + _BATCH] = batch.reshape(-1, nodes, dimension, nodes, dimension).swapaxes(2, 3)

    # Summing over the cells comes first, and Hooke's law then acts on each pair of nodes once.
    pairs, of_entry = np.unique(mesh.cells[:, :, None] * size + mesh.cells[:, None, :], return_inverse=True)
    gather = sparse.csc_array((np.ones(of_entry.size), of_entry.ravel(), np.arange(of_entry.size + 1)))
    lam, mu = lame_constants(material, plane)
    eye = np.eye(dimension)
    law = lam * np.einsum("ik,jl->ijkl", eye, eye) + mu * (
        np.einsum("il,jk->ijkl", eye, eye) + np.multiply.outer(eye, eye)
    )
    blocks = (gather @ products.reshape(-1, dimension**2)) @ law.reshape(dimension**2, -1)
    structure = (pairs % size).astype(np.int32), np.searchsorted(pairs, size * np.arange(size + 1)).astype(np.int32)
    return sparse.bsr_array(
        (blocks.reshape(-1, dimension, dimension), *structure), shape=(mesh.points.size,) * 2
    ).tocsr()


def _gradients(mesh: Mesh, cells: NDArray[np.int64]) -> tuple[Array, Array]:
    """The shape functions' gradients (cell, point, node, axis), and the volume of each quadrature point."""
    element = element_of(cells, mesh.points.shape[1])
    points, weights = element.quadrature
    local, corners = element.gradients(points), mesh.points[cells] - mesh.points[cells[:, :1]]
    to_local, determinants = inverse(np.tensordot(corners, local, (1, 1)).swapaxes(1, 2))
    if np.any(determinants <= 0):
        raise NoSolutionError("an element is turned inside out")
    return local @ to_local, determinants * weights


def torque_shares(mesh: Mesh) -> Array:
    """The nodal forces of a unit torque about z, from a body force that grows with the distance from the centroid."""
    element, volumes = element_of(mesh.cells, mesh.points.shape[1]), _gradients(mesh, mesh.cells)[1]
    values = element.values(element.quadrature[0])
    places = values @ mesh.points[mesh.cells, :2]
    arms = places - np.einsum("eq,eqi->i", volumes, places) / volumes.sum()
    forces = np.zeros(mesh.points.shape)
    np.add.at(forces[:, :2], mesh.cells, values.T @ (volumes[..., None] * arms[..., ::-1] * [-1, 1]))
    return np.asarray(forces.ravel() / np.einsum("eq,eqi,eqi->", volumes, arms, arms))


def even_shares(mesh: Mesh, boundary: Boundary) -> Array:
    """Each node's share of a force spread evenly over a boundary."""
    weights = np.ones(boundary.facets.shape)
    if boundary.facets.shape[1] > 1:
        element = element_of(boundary.facets, mesh.points.shape[1] - 1)
        points, quadrature = element.quadrature
        tangents = np.einsum("qaj,fai->fqji", element.gradients(points), mesh.points[boundary.facets])
        spanned = tangents[:, :, 0] if tangents.shape[2] == 1 else np.cross(tangents[:, :, 0], tangents[:, :, 1])
        weights = (np.linalg.norm(spanned, axis=2) * quadrature) @ element.values(points)
    return np.bincount(boundary.facets.ravel(), weights.ravel(), len(mesh.points)) / weights.sum()
