"""What holds and loads one body, at each of its unknowns and at the end of each stage."""

import numpy as np
from scipy import sparse

from ...meshes.arrays import Array, Indices, Mask
from ...meshes.mesh import Mesh
from ..problem import Body, Expansion, History, Hub, Load, Problem, Support, VolumeLoad
from ._elasticity import is_mixed, lame_constants, nodal_areas, nodal_moments, torque_shares
from ._elements import element_of
from ._facets import Facets
from ._relaxed import rule, shapes_at

_BATCH = 2000  # cells


def factors(history: History, stages: int) -> Array:
    return np.pad(np.asarray(history, dtype=float), (0, stages - len(history)), mode="edge")


def forces(problem: Problem, body: Body) -> tuple[Array, Mask]:
    """The force on every unknown at each stage, and which unknowns move with the carrier or the hub."""
    mesh, stages = body.mesh, problem.stages
    force, carried = np.zeros((mesh.points.size, stages)), np.zeros(mesh.points.shape, dtype=bool)
    for load in body.loads:
        force += np.outer(_on_boundary(problem, body, load), factors(load.history, stages))
        carried[mesh.boundary(load.boundary).nodes] |= load.carrier
    for spread in body.volume_loads:
        force += np.outer(_in_volume(problem, body, spread), factors(spread.history, stages))
    for expansion in body.expansions:
        force += np.outer(_of_heat(problem, body, expansion), factors(expansion.history, stages))
    if body.weight is not None:
        volumes = nodal_moments(body)[:, 0 if problem.axisymmetric else 2]
        force += np.outer(volumes / volumes.sum(), body.weight).reshape(-1, 1)
    if body.shaft and body.shaft.torque:
        nodal = body.shaft.torque * torque_shares(body)
        force += np.outer(nodal, factors(body.shaft.history, stages))
    if body.hub:
        carried[mesh.boundary(body.hub.boundary).nodes] = True
        turn = turn_about(mesh.points, body.hub) * carried.reshape(-1, 1)
        force += np.outer(body.hub.torque * turn / np.sum(turn**2), factors(body.hub.history, stages))
    return force, carried.ravel()


def _on_boundary(problem: Problem, body: Body, load: Load) -> Array:
    mesh, boundary = body.mesh, body.mesh.boundary(load.boundary)
    areas = nodal_areas(mesh, boundary, axisymmetric=problem.axisymmetric)
    shares = areas / (areas.sum() or 1)
    if load.pattern is not None and np.any(load.force):
        if boundary.facets.shape[1] > 1:
            raise ValueError("a force with a pattern needs a boundary of single nodes")
        shares = np.bincount(boundary.facets[:, 0], load.pattern / len(load.pattern), len(shares)).astype(float)
    nodal = np.outer(shares, load.force)
    if load.pressure:
        nodal -= load.pressure * Facets.of(problem, body, load.boundary).nodal_normals(len(shares), load.pattern)
    return nodal


def _in_volume(problem: Problem, body: Body, load: VolumeLoad) -> Array:
    (mesh, material), nodal = body.parts[load.part], np.zeros(body.mesh.points.shape)
    _, ring, thickness = problem.law_of(material)
    for cells in _batches(mesh.blocks):
        shapes, volumes, places = _sampled(mesh, cells, relaxed=False)
        volumes = volumes * (2 * np.pi * places[..., 0] if ring else thickness)
        np.add.at(nodal, cells, shapes[..., -1].mT @ (load.force(places) * volumes[..., None]))
    return nodal


def _of_heat(problem: Problem, body: Body, expansion: Expansion) -> Array:
    """The forces that would strain a part as its heat does. In the mixed form, those of its shear modulus alone."""
    (mesh, material), nodal = body.parts[expansion.part], np.zeros(body.mesh.points.shape)
    plane, ring, thickness = problem.law_of(material)
    if material.rigid:
        return nodal
    mixed, strain = is_mixed(mesh, material, plane), np.broadcast_to(expansion.strain, len(nodal))
    for cells in _batches(mesh.blocks):
        shapes, volumes, places = _sampled(mesh, cells, relaxed=mesh.relaxed and not mixed)
        values, swelling = shapes[..., -1], shapes[..., :-1]
        lam, mu = lame_constants(material, plane, None if mesh.depth is None else mesh.depth[cells] @ values[0].T)
        stress = (2 * mu + (0 if mixed else 3 if plane == "strain" else 2) * lam) * (
            felt_strain(strain, cells, places.shape[2]) @ values[0].T
        )
        if ring:
            swelling[..., 0] += values / places[..., :1]
        volumes = volumes * (2 * np.pi * places[..., 0] if ring else thickness)
        np.add.at(nodal, cells, np.einsum("cpni,cp->cni", swelling, stress * volumes))
    return nodal


def felt_strain(strain: Array, cells: Indices, dimension: int) -> Array:
    """At each cell's nodes. A linear cell feels only the mean, since it could follow no more."""
    own = strain[cells]
    return own if element_of(cells, dimension).type.quadratic else np.broadcast_to(own.mean(axis=1)[:, None], own.shape)


def thermal_strain(problem: Problem, body: Body, part: int) -> Array | None:
    """At each of the body's points and each stage, if the part is heated."""
    count, stages = len(body.mesh.points), problem.stages
    heated = [own for own in body.expansions if own.part == part]
    each = [np.outer(np.broadcast_to(own.strain, count), factors(own.history, stages)) for own in heated]
    return np.sum(each, axis=0) if each else None


def _batches(blocks: list[Indices]) -> list[Indices]:
    return [cells[first : first + _BATCH] for cells in blocks for first in range(0, len(cells), _BATCH)]


def _sampled(mesh: Mesh, cells: Indices, *, relaxed: bool) -> tuple[Array, Array, Array]:
    """The shape functions' terms, the volumes, and the places of the quadrature."""
    shapes, volumes = shapes_at(mesh.points, cells, *rule(cells, mesh.points.shape[1], relaxed=relaxed))
    return shapes, volumes, shapes[0, ..., -1] @ mesh.points[cells]


def prescribed_displacements(problem: Problem, body: Body, start: Array | None = None) -> Array:
    """The displacement of every unknown at each stage, or NaN where it is free. `start` is the earlier problem's."""
    dimension, stages = problem.dimension, problem.stages
    cuts = [
        Support(mirror.boundary, [0.0 if axis == mirror.axis else None for axis in range(dimension)])
        for mirror in problem.mirrors
        if mirror.boundary in body.mesh.boundaries
    ]
    values = np.full((*body.mesh.points.shape, stages), np.nan)
    for support in [*body.supports, *cuts]:
        nodes = body.mesh.boundary(support.boundary).nodes
        path = np.outer(1 if support.pattern is None else support.pattern, factors(support.history, stages))
        for axis, value in enumerate(support.displacement):
            if value is not None:
                kept = 0 if start is None else np.outer(start[nodes, axis], factors(support.kept, stages))
                values[nodes, axis] = value * path + kept
    for nodes in ring_nodes(problem, body):
        values[nodes[body.mesh.points[nodes, 0] == 0], 0] = 0
    return values.reshape(-1, stages)


def ring_nodes(problem: Problem, body: Body) -> list[Indices]:
    """Those of each axisymmetric part."""
    return [mesh.nodes for mesh, material in body.parts if problem.law_of(material)[1]]


def equations(problem: Problem, body: Body, start: Array | None) -> tuple[sparse.csr_array, Array]:
    """All of a body's, and their values at each stage."""
    values = []
    for own in body.equations:
        count, stages = own.matrix.shape[0], problem.stages
        kept = 0 if start is None else np.outer(own.matrix @ start.ravel(), factors(own.kept, stages))
        values.append(np.outer(np.broadcast_to(own.values, count), factors(own.history, stages)) + kept)
    return sparse.csr_array(sparse.vstack([own.matrix for own in body.equations], format="csr")), np.vstack(values)


def turn_about(points: Array, hub: Hub) -> Array:
    """One radian about a hub's centre, as a column."""
    motion = np.zeros(points.shape)
    motion[:, :2] = (points[:, :2] - hub.centre)[:, ::-1] * [-1, 1]
    return motion.reshape(-1, 1)
