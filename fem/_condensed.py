"""A body, factorised once and seen only through the forces that contact puts on it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import null_space, qr
from scipy.sparse.linalg import splu, spsolve_triangular

from ..analytic.materials import Plane
from ._complementarity import NoSolutionError
from ._elasticity import even_shares, stiffness
from .problem import Body, Mirror, Support

Array = NDArray[np.float64]


class CondensedBody:
    """Displacement = `loaded` + `deflection`(contact forces) + `modes` · amplitudes.

    The `modes` are the rigid motions that the supports leave free. To solve for the deflection they are
    pinned at just as many unknowns; the pins carry no force once `modes`ᵀ(`force` + contact) = 0.
    """

    def __init__(self, body: Body, mirrors: Sequence[Mirror], plane: Plane) -> None:
        mesh = body.mesh
        prescribed = _prescribed(body, mirrors)
        held = ~np.isnan(prescribed)
        self.loaded = np.nan_to_num(prescribed)

        force, carried = np.zeros(mesh.points.shape), np.zeros(mesh.points.shape, dtype=bool)
        if sum(load.carrier for load in body.loads) > 1:
            raise ValueError("a body can have only one carrier")
        for load in body.loads:
            boundary = mesh.boundary(load.boundary)
            force += np.outer(even_shares(mesh, boundary), load.force)
            carried[boundary.nodes] |= load.carrier
        self.force = force.ravel()

        motions = _rigid_motions(mesh.points, turning=not carried.any())
        self.modes = motions @ null_space(np.linalg.qr(motions[held], mode="r"), rcond=1e-10)
        self.unknowns = 0 if body.material.rigid else mesh.points.size
        if body.material.rigid:
            self._free = np.zeros(0, dtype=np.int64)
            self.loaded = _rigid_fit(motions, held, self.loaded)
            return

        fixed = held | carried.ravel()
        if not carried.any() and self.modes.size:
            fixed[qr(self.modes.T, mode="r", pivoting=True)[1][: self.modes.shape[1]]] = True
        self._free = np.flatnonzero(~fixed)
        matrix = stiffness(mesh, body.material, plane)
        self._factor = splu(
            matrix[self._free][:, self._free].tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        self.loaded += self.deflection(self.force - matrix @ self.loaded)

    def deflection(self, force: Array) -> Array:
        displacement = np.zeros_like(force)
        if self._free.size:
            displacement[self._free] = self._factor.solve(force[self._free])
        return displacement

    def compliance(self, operator: sparse.csr_array) -> Array:
        """B K⁻¹ Bᵀ, for an operator B from displacements to weighted gaps.

        With K = L D Lᵀ this is Yᵀ D⁻¹ Y, where L Y = Bᵀ. Since B touches the surface alone, Y is zero
        outside a small part of the factor, and only that part is solved.
        """
        if not self._free.size:
            return np.zeros((operator.shape[0],) * 2)
        lower, pivots = self._factor.L, self._factor.U.diagonal()
        if np.any(pivots <= 0) or np.any(self._factor.perm_r != self._factor.perm_c):
            raise NoSolutionError("round-off swamps the stiffness of a body: it is too slender")
        forces = operator[:, self._free[np.argsort(self._factor.perm_c)]].T.tocsr()
        rows = _reach(lower, np.diff(forces.indptr) > 0)
        solved = spsolve_triangular(lower[:, rows][rows], forces[rows].toarray(), unit_diagonal=True)
        solved /= np.sqrt(pivots[rows])[:, None]
        return np.asarray(solved.T @ solved)


def _reach(lower: sparse.csc_array, loaded: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The rows that a forward substitution fills, from a right-hand side in the `loaded` rows."""
    reached, new = loaded.copy(), np.flatnonzero(loaded)
    while len(new):
        before = reached.copy()
        reached[lower[:, new].indices] = True
        new = np.flatnonzero(reached & ~before)
    return np.flatnonzero(reached)


def _prescribed(body: Body, mirrors: Sequence[Mirror]) -> Array:
    """The displacement of every unknown, or NaN where it is free."""
    dimension = body.mesh.points.shape[1]
    cuts = [
        Support(mirror.boundary, [0.0 if axis == mirror.axis else None for axis in range(dimension)])
        for mirror in mirrors
        if mirror.boundary in body.mesh.boundaries
    ]
    values = np.full(body.mesh.points.shape, np.nan)
    for support in [*body.supports, *cuts]:
        for axis, value in enumerate(support.displacement):
            if value is not None:
                values[body.mesh.boundary(support.boundary).nodes, axis] = value
    return values.ravel()


def _rigid_motions(points: Array, *, turning: bool) -> Array:
    """Unit shifts, and a turn that moves the farthest node about as far, as columns."""
    shifts = np.tile(np.eye(points.shape[1]), (len(points), 1))
    if not turning:
        return shifts
    arms = points - points.mean(axis=0)
    return np.column_stack([shifts, (arms[:, ::-1] * [-1, 1]).ravel() / np.abs(arms).max()])


def _rigid_fit(motions: Array, held: NDArray[np.bool_], prescribed: Array) -> Array:
    displacement = motions @ np.linalg.lstsq(motions[held], prescribed[held])[0]
    if np.any(np.abs(displacement - prescribed)[held] > 1e-9 * np.abs(prescribed).max()):
        raise ValueError("the supports of a rigid body ask it to deform")
    return np.asarray(displacement)
