"""Stiffness and surface loads of one body. The unknown for component i of node n is 2n + i."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from skfem import Basis, ElementLineP2, ElementTriP2, MeshTri2
from skfem.quadrature import get_quadrature

from ..analytic.materials import Material, Plane
from ..meshes.mesh import Boundary, Mesh

Array = NDArray[np.float64]


def lame_constants(material: Material, plane: Plane) -> tuple[float, float]:
    """λ and μ of the in-plane law."""
    kappa, mu = material.kolosov(plane), material.shear_modulus
    if kappa <= 1:
        raise ValueError("plane strain needs nu below 0.5: these elements cannot be incompressible")
    return mu * (3 - kappa) / (kappa - 1), mu


def stiffness(mesh: Mesh, material: Material, plane: Plane) -> sparse.csr_array:
    """Built from products of the scalar basis's gradients, which is many times faster than a vector form."""
    basis = _basis(mesh)
    (cells, nodes), dimension = mesh.cells.shape, mesh.points.shape[1]
    gradients = np.concatenate([function[0].grad for function in basis.basis]).transpose(1, 0, 2)
    products = (gradients * basis.dx[:, None]) @ gradients.transpose(0, 2, 1)
    products = products.reshape(cells, nodes, dimension, nodes, dimension)

    lam, mu = lame_constants(material, plane)
    laplace = np.einsum("eakbk->eab", products)[:, :, None, :, None] * np.eye(dimension)[:, None, :]
    blocks = lam * products + mu * (products.swapaxes(2, 4) + laplace)
    dofs = (dimension * mesh.cells[:, :, None] + np.arange(dimension)).reshape(cells, -1).astype(np.int32)
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    size = mesh.points.size
    return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def torque_shares(mesh: Mesh) -> Array:
    """The nodal forces of a unit torque, from a body force that grows with the distance from the centroid."""
    basis = _basis(mesh)
    values = np.stack([np.asarray(function[0]) for function in basis.basis], axis=-1)
    places = values @ mesh.points[mesh.cells]
    arms = places - np.einsum("eq,eqi->i", basis.dx, places) / basis.dx.sum()
    forces = np.zeros(mesh.points.shape)
    np.add.at(forces, mesh.cells, np.einsum("eq,eqa,eqi->eai", basis.dx, values, arms[..., ::-1] * [-1, 1]))
    return np.asarray(forces.ravel() / np.einsum("eq,eqi,eqi->", basis.dx, arms, arms))


def _basis(mesh: Mesh) -> Basis:
    geometry = MeshTri2(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.cells.T))
    return Basis(geometry, ElementTriP2(), intorder=4, disable_doflocs=True)


def even_shares(mesh: Mesh, boundary: Boundary) -> Array:
    """Each node's share of a force spread evenly over a boundary."""
    weights = np.ones(boundary.facets.shape)
    if boundary.facets.shape[1] > 1:
        points, quadrature = get_quadrature(ElementLineP2().refdom, 7)
        values, slopes = facet_shapes(points[0])
        speed = np.linalg.norm(np.einsum("qa,fai->fqi", slopes, mesh.points[boundary.facets]), axis=2)
        weights = (speed * quadrature) @ values
    return np.bincount(boundary.facets.ravel(), weights.ravel(), len(mesh.points)) / weights.sum()


def facet_shapes(xi: Array) -> tuple[Array, Array]:
    """Values and slopes (point, node) of a facet's shape functions, for `xi` from 0 to 1."""
    values, slopes = zip(*(ElementLineP2().lbasis(xi[None], node) for node in range(3)), strict=True)
    return np.stack(values, axis=-1), np.stack(slopes, axis=-1)[0]


def cell_shapes(xi: Array) -> tuple[Array, Array]:
    """Values (..., node) and gradients (..., node, 2) of a cell's shape functions at `xi` (..., 2)."""
    local = np.moveaxis(xi, -1, 0)
    values, gradients = zip(*(ElementTriP2().lbasis(local, node) for node in range(6)), strict=True)
    return np.stack(values, axis=-1), np.moveaxis(np.stack(gradients, axis=-1), 0, -1)
