"""The contact conditions, solved exactly: no penetration, no tension, and no pressure across a gap."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

Array = NDArray[np.float64]


class NoSolutionError(RuntimeError):
    """The bodies have no equilibrium, or it could not be found."""


def solve_complementarity(compliance: Array, gap: Array, modes: Array, load: Array) -> tuple[Array, Array]:
    """Find pressures p and the amplitudes a of the rigid motions, such that

        g = gap + compliance·p + modes·a ≥ 0,    p ≥ 0,    p·g = 0,    modesᵀ·p + load = 0.

    Block principal pivoting: all wrong signs are swapped at once while that makes progress, and
    otherwise one at a time in a fixed order (Murty's rule), which cannot cycle.
    """
    scale = 1 / np.sqrt(np.diag(compliance))
    matrix, gap, modes = compliance * np.outer(scale, scale), gap * scale, modes * scale[:, None]
    basis = _held_motions(modes, load)
    modes, load = modes @ basis, basis.T @ load

    closed = gap <= max(0.0, float(gap.min()))
    fewest, patience = len(gap) + 1, 0
    for _ in range(100 + 20 * len(gap)):
        closed = _close_until_held(closed, gap, modes)
        pressure, amplitudes = _equilibrium(matrix, gap, modes, load, closed)
        moved = modes @ amplitudes
        opening = gap + matrix @ pressure + moved
        round_off = 1e-12 * (np.abs(gap) + np.abs(matrix) @ np.abs(pressure) + np.abs(moved))
        wrong = np.flatnonzero(np.where(closed, pressure, opening) < -round_off)
        if not len(wrong):
            return np.maximum(pressure, 0) * scale, basis @ amplitudes
        fewest, patience = (len(wrong), 20) if len(wrong) < fewest else (fewest, patience - 1)
        closed[wrong if patience > 0 else wrong[-1]] ^= True
    raise NoSolutionError("the search for the contact area did not settle")


def _held_motions(modes: Array, load: Array) -> Array:
    """A basis of the rigid motions that contact resists, on which `modes` is orthonormal."""
    if not len(load):
        return np.zeros((0, 0))
    if nnls(modes.T / max(np.abs(modes).max(), 1e-300), -load)[1] > 1e-8 * np.linalg.norm(load):
        raise NoSolutionError("the load moves a body in a way that neither contact nor a support resists")
    _, strengths, directions = np.linalg.svd(modes, full_matrices=False)
    held = strengths > 1e-10 * strengths.max()
    return np.asarray(directions[held].T / strengths[held])


def _close_until_held(closed: NDArray[np.bool_], gap: Array, modes: Array) -> NDArray[np.bool_]:
    """Add the narrowest gaps until the closed ones stop every rigid motion."""
    closed = closed.copy()
    for index in np.argsort(gap) if modes.size else ():
        if closed.any() and np.linalg.matrix_rank(modes[closed], rtol=1e-10) == modes.shape[1]:
            break
        closed[index] = True
    return closed


def _equilibrium(
    matrix: Array, gap: Array, modes: Array, load: Array, closed: NDArray[np.bool_]
) -> tuple[Array, Array]:
    count = int(closed.sum())
    system = np.block(
        [[matrix[np.ix_(closed, closed)], modes[closed]], [modes[closed].T, np.zeros((len(load), len(load)))]]
    )
    unknowns = np.linalg.solve(system, -np.concatenate([gap[closed], load]))
    pressure = np.zeros(len(gap))
    pressure[closed] = unknowns[:count]
    return pressure, unknowns[count:]
