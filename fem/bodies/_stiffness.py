"""A body's weak form, assembled. In d dimensions, the unknown for component i of node n is d·n + i.

scikit-fem's own loop calls a form for every two basis functions, which would double the time of a plane solve.
A form is bilinear, so here it is called once, on unit values and gradients, and the basis is multiplied in after.
"""

import numpy as np
from scipy import sparse
from skfem import BilinearForm, DiscreteField
from skfem.assembly.form.form import FormExtraParams

from ...meshes.arrays import Array, Indices, Mask
from ...meshes.mesh import Mesh
from ._bases import scalar_basis
from ._elasticity import cell_gradients
from ._elements import element, element_of
from ._relaxed import can_relax, inner_amplitudes, relaxed_shapes, rule
from ._ties import FACE_WEIGHTS

_BATCH = {2: 4000, 3: 400}  # cells, whose arrays then stay in the processor's cache


def stiffness(
    mesh: Mesh, form: BilinearForm, *, axisymmetric: bool = False, tied: Mask | None = None
) -> sparse.csr_array:
    """A wedge's `tied` nodes pass their stiffness on to those that they follow."""
    size, axes = mesh.points.shape
    groups = [(cells, cells.shape[1]) for cells in mesh.blocks]
    if tied is not None:
        lean = tied[mesh.cells[:, 15:]].all(axis=1)
        groups = [(mesh.cells[lean], 15), (mesh.cells[~lean], 18)]
    keys = np.concatenate([(own[:, :nodes, None] * size + own[:, None, :nodes]).ravel() for own, nodes in groups])
    entries, start = np.empty((len(keys), axes**2)), 0
    for block, nodes in groups:
        for first in range(0, len(block), _BATCH[axes]):
            cells = block[first : first + _BATCH[axes]]
            end = start + len(cells) * nodes**2
            if mesh.relaxed and can_relax(cells, axes):
                entries[start:end], start = _relaxed_entries(mesh, form, cells, axisymmetric), end
                continue
            moduli = _moduli(form, mesh, cells, axisymmetric)
            shapes, volumes = _shapes(mesh.points, cells, moduli.shape[-1])
            if tied is not None:
                passed = shapes[:, :, 15:] * tied[cells[:, 15:]][:, None, :, None]
                shapes[:, :, :15] += FACE_WEIGHTS.T @ passed
                shapes[:, :, 15:] -= passed
            entries[start:end] = _integrated(moduli, shapes[:, :, :nodes], volumes)
            start = end

    order = _sorting(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    pairs = keys[order[firsts]]
    blocks = sparse.csr_array((np.ones(len(keys)), order, np.append(firsts, len(keys)))) @ entries
    structure = (pairs % size).astype(np.int32), np.searchsorted(pairs, size * np.arange(size + 1)).astype(np.int32)
    return sparse.bsr_array((blocks.reshape(-1, axes, axes), *structure), shape=(mesh.points.size,) * 2).tocsr()


def _sorting(keys: Indices) -> Indices:
    """Sorting keys that carry their own places is several times as fast as `argsort`, where the two fit in 63 bits."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        return np.argsort(keys)
    return np.asarray(np.sort(keys.astype(np.int64) << bits | np.arange(len(keys))) & (1 << bits) - 1)


def _relaxed_matrices(mesh: Mesh, form: BilinearForm, cells: Indices, axisymmetric: bool) -> tuple[Array, Array]:
    """Each cell's stiffness, with any incompatible modes last, and the terms of its shape functions."""
    axes, moduli = mesh.points.shape[1], _moduli(form, mesh, cells, axisymmetric)
    shapes, volumes = relaxed_shapes(mesh.points, cells, axisymmetric=axisymmetric)
    count, entries = shapes.shape[2], _integrated(moduli, shapes[..., : moduli.shape[-1]], volumes)
    return entries.reshape(-1, count, count, axes, axes).swapaxes(2, 3).reshape(len(cells), count * axes, -1), shapes


def _relaxed_entries(mesh: Mesh, form: BilinearForm, cells: Indices, axisymmetric: bool) -> Array:
    matrices, nodes, axes = _relaxed_matrices(mesh, form, cells, axisymmetric)[0], cells.shape[1], mesh.points.shape[1]
    outer = nodes * axes
    matrices = matrices[:, :outer, :outer] + matrices[:, :outer, outer:] @ inner_amplitudes(matrices, outer)
    return matrices.reshape(-1, nodes, axes, nodes, axes).swapaxes(2, 3).reshape(-1, axes**2)


def relaxed_gradients(mesh: Mesh, form: BilinearForm, displacement: Array, *, axisymmetric: bool) -> Array:
    """∂uᵢ/∂xⱼ at the nodes of each of a relaxed mesh's `cells`, from Gauss's points, where nothing is parasitic."""
    axes, found = mesh.points.shape[1], []
    linear = element(2**axes, axes)
    outward = linear.values(element_of(mesh.cells, axes).nodes) @ np.linalg.inv(linear.values(linear.quadrature[0]))
    for cells in np.array_split(mesh.cells, 1 + len(mesh.cells) // _BATCH[axes]):
        matrices, shapes = _relaxed_matrices(mesh, form, cells, axisymmetric)
        outer = displacement[cells].reshape(len(cells), -1, 1)
        moved = np.hstack([outer, inner_amplitudes(matrices, outer.shape[1]) @ outer]).reshape(len(cells), 1, -1, axes)
        found.append(np.einsum("np,cpij->cnij", outward, moved.mT @ shapes[:, : 2**axes, :, :axes]))
    return np.concatenate(found)


def constraint(
    mesh: Mesh, swelling: BilinearForm, yielding: BilinearForm, *, axisymmetric: bool
) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """B and C of a mixed form, for a hydrostatic stress that is continuous and linear (Taylor and Hood's elements).

    The third matrix takes its values at the corners to those at all the points.
    """
    size, axes = mesh.points.shape
    elements = [element_of(cells, axes) for cells in mesh.blocks]
    ends = [cells[:, : own.type.corners] for cells, own in zip(mesh.blocks, elements, strict=True)]
    corners = mesh.corners
    units = np.eye(axes * (axes + 1)).reshape(axes, axes + 1, -1, 1, 1)

    def gathered(values: Array, rows: Indices, columns: Indices, width: int) -> sparse.csr_array:
        values, *places = np.broadcast_arrays(values, rows[:, :, None], columns[:, None])
        return sparse.csr_array((values.ravel(), tuple(own.ravel() for own in places)), (len(corners), width))

    found = []
    for cells, own, numbers in zip(mesh.blocks, elements, (np.searchsorted(corners, e) for e in ends), strict=True):
        w, (shapes, volumes) = _parameters(mesh, cells, axisymmetric), _shapes(mesh.points, cells, axes + 1)
        hats = own.values(own.quadrature[0]) @ own.hats
        factors = swelling.form(DiscreteField(units[:, -1], grad=units[:, :-1]), 1.0, w) * volumes
        swells = np.einsum("cpnt,itcp->cpni", shapes, factors.reshape(axes, axes + 1, *volumes.shape))
        unknowns = (axes * cells[..., None] + np.arange(axes)).reshape(len(cells), -1)
        masses = hats.T @ ((yielding.form(1.0, 1.0, w) * volumes)[..., None] * hats)
        found.append(
            [
                gathered(hats.T @ swells.reshape(*volumes.shape, -1), numbers, unknowns, mesh.points.size),
                gathered(masses, numbers, numbers, len(corners)),
                gathered(own.hats.T, numbers, cells, size),
            ]
        )
    swell, mass, spread = (sum(others, first) for first, *others in zip(*found, strict=True))
    return swell, mass, sparse.csr_array(spread.T / np.maximum(spread.sum(axis=0), 1)[:, None])


def _parameters(mesh: Mesh, cells: Indices, axisymmetric: bool) -> FormExtraParams:
    axes = mesh.points.shape[1]
    values = element_of(cells, axes).values(rule(cells, axes, relaxed=mesh.relaxed)[0]).T
    depth = None if mesh.depth is None else mesh.depth[cells] @ values
    return FormExtraParams(x=mesh.points.T[:, cells] @ values, depth=depth, axisymmetric=axisymmetric)


def _moduli(form: BilinearForm, mesh: Mesh, cells: Indices, axisymmetric: bool) -> Array:
    """The form between every two unit fields: (cell, point, v's term, v's component, u's component, u's term).

    The terms are the gradient's, and then the value if that counts. A uniform law has one cell and one point.
    """
    axes = mesh.points.shape[1]
    units = np.eye(axes * (axes + 1)).reshape(axes, axes + 1, -1, 1, 1)
    u, v = (DiscreteField(own[:, -1], grad=own[:, :-1]) for own in (units[:, :, None], units[:, :, :, None]))
    moduli: Array = form.form(u, v, _parameters(mesh, cells, axisymmetric))
    moduli = moduli.reshape(axes, axes + 1, axes, axes + 1, *moduli.shape[2:]).transpose(4, 5, 1, 0, 2, 3)
    return moduli if moduli[..., -1].any() or moduli[:, :, -1].any() else moduli[:, :, :-1, ..., :-1]


def _shapes(points: Array, cells: Indices, terms: int) -> tuple[Array, Array]:
    """Those terms of each shape function (cell, point, node, term), and the volume of each point."""
    own = element_of(cells, points.shape[1])
    if points.shape[1] == 3:  # batched products, which are faster than a basis
        shapes, volumes = cell_gradients(points, cells)
    else:
        basis = scalar_basis(points, cells)
        shapes, volumes = np.array([function.grad for (function,) in basis.basis]).transpose(2, 3, 0, 1), basis.dx
    if terms > points.shape[1]:
        shapes = np.insert(shapes, points.shape[1], own.values(own.quadrature[0]), axis=3)
    return shapes, volumes


def _integrated(moduli: Array, shapes: Array, volumes: Array) -> Array:
    """A row for every two nodes of each cell, with the stiffness between their components."""
    cells, points, nodes, terms = shapes.shape
    if moduli.shape[:2] == (1, 1):  # a uniform law can wait until the products of the terms are integrated
        flat = shapes.reshape(cells, points, -1)
        products = ((flat.mT * volumes[:, None]) @ flat).reshape(cells, nodes, terms, nodes, terms).swapaxes(2, 3)
        return np.asarray(products.reshape(-1, terms**2) @ np.moveaxis(moduli[0, 0], -1, 1).reshape(terms**2, -1))
    stresses = moduli.reshape(*moduli.shape[:2], -1, terms) @ shapes.mT
    tests = (shapes * volumes[..., None, None]).swapaxes(1, 2).reshape(cells, nodes, -1)
    integrals = tests @ stresses.reshape(cells, points * terms, -1)
    return np.asarray(integrals.reshape(cells, nodes, -1, nodes).mT.reshape(cells * nodes**2, -1))
