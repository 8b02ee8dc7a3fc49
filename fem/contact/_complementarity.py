"""The contact conditions, solved exactly: no penetration, no tension, and no pressure across a gap."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.lapack import dgesv
from scipy.optimize import nnls

from ...meshes.arrays import Array, Mask
from ..errors import NoSolutionError, UnheldError

_BLOCK_STEPS = 25
_INTERIOR_STEPS = 150
_SINGLE_STEPS = 200

#: A user's body may touch nothing for a while. A spring of this share of the contact's stiffness keeps it in place.
#: It is anchored afresh at each step, so it leaves no force behind.
TETHER = 1e-8


class Complementarity:
    """For any gap, finds pressures p and the amplitudes a of the rigid motions, such that

        g = gap + compliance·p + modes·a ≥ 0,    p ≥ 0,    p·g = 0,    modesᵀ·p + load = 0.

    Swapping every wrong sign at once settles in a few steps for stout bodies. On a thin wall it can
    wander or cycle. An interior-point method then finds the closed gaps, and swaps one at a time in a
    fixed order (Murty's rule, which cannot cycle) make the answer exact.

    With a `tether`, a motion that no closed gap stops is kept as small as it can be.
    """

    def __init__(self, compliance: Array, modes: Array, load: Array, tether: float = 0.0) -> None:
        self._tether = tether
        self._scale = scale = 1 / np.sqrt(np.diag(compliance))
        self._basis = basis = _held_motions(modes * scale[:, None], load)
        self._matrix, self._modes = compliance * np.outer(scale, scale), modes * scale[:, None] @ basis
        self._load = basis.T @ load

    def solve(self, gap: Array, guess: Mask | None = None, factor: float = 1.0) -> tuple[Array, Array]:
        """`guess` marks the gaps that are likely to close. The load is `factor` times as large."""
        system = _System(self._matrix, gap * self._scale, self._modes, factor * self._load, self._tether)
        pressure, amplitudes = system.solve(system.gap <= max(0.0, system.gap.min()) if guess is None else guess)
        if self._tether and amplitudes.any():
            pressure, more = replace(system, gap=system.gap + self._modes @ amplitudes).solve(pressure > 0)
            amplitudes = amplitudes + more
        return pressure * self._scale, self._basis @ amplitudes


def solve_complementarity(
    compliance: Array, gap: Array, modes: Array, load: Array, tether: float = 0.0
) -> tuple[Array, Array]:
    return Complementarity(compliance, modes, load, tether).solve(gap)


def _held_motions(modes: Array, load: Array) -> Array:
    """A basis of the rigid motions that contact resists, on which `modes` is orthonormal."""
    if not len(load):
        return np.zeros((0, 0))
    if nnls(modes.T / max(np.abs(modes).max(), 1e-300), -load)[1] > 1e-8 * np.linalg.norm(load):
        raise UnheldError("the load moves a body in a way that neither contact nor a support resists")
    _, strengths, directions = np.linalg.svd(modes, full_matrices=False)
    held = strengths > 1e-10 * strengths.max()
    return np.asarray(directions[held].T / strengths[held])


@dataclass(frozen=True)
class _System:
    """The conditions, scaled so that `matrix` has a unit diagonal."""

    matrix: Array
    gap: Array
    modes: Array
    load: Array
    tether: float

    def solve(self, closed: Mask) -> tuple[Array, Array]:
        found = self._pivot(closed, _BLOCK_STEPS, singly=False, held=True)
        if self.tether:
            found = found or self._pivot(closed, _BLOCK_STEPS, singly=False, held=False)
        found = found or self._pivot(self._closed_from_inside(), _SINGLE_STEPS, singly=True, held=not self.tether)
        if not found:
            raise NoSolutionError("the search for the contact area did not settle")
        return found

    def _pivot(self, closed: Mask, steps: int, *, singly: bool, held: bool) -> tuple[Array, Array] | None:
        seen = set()
        for _ in range(steps):
            closed = self._close_until_held(closed) if held else closed.copy()
            if closed.tobytes() in seen:
                break
            seen.add(closed.tobytes())
            pressure, amplitudes = self._equilibrium(closed)
            moved = self.modes @ amplitudes
            pressed = self.matrix[closed].T
            opening = self.gap + pressed @ pressure[closed] + moved
            round_off = 1e-14 * (np.abs(self.gap) + np.abs(pressed) @ np.abs(pressure[closed]) + np.abs(moved))
            wrong = np.flatnonzero(np.where(closed, pressure, opening) < -round_off)
            if not len(wrong):
                return np.maximum(pressure, 0), amplitudes
            closed[wrong[-1] if singly else wrong] ^= True
        return None

    def _closed_from_inside(self) -> Mask:
        """Mehrotra's predictor and corrector, on pressures p and openings g that both stay positive."""
        start = max(np.abs(self.gap).max(), np.abs(self.load).max(initial=0)) or 1.0
        (p, g), a = np.full((2, len(self.gap)), start), np.zeros(len(self.load))
        for _ in range(_INTERIOR_STEPS):
            factor = cho_factor(self.matrix + np.diag(g / p + 1e-12))
            moving = cho_solve(factor, self.modes)
            misfit = g - self.gap - self.matrix @ p - self.modes @ a
            target = np.zeros(len(p))
            for _ in ("predict", "correct"):
                dp = cho_solve(factor, misfit - g + target / p)
                da = np.linalg.solve(
                    self.modes.T @ moving + self.tether * np.eye(len(a)),
                    self.modes.T @ (p + dp) + self.load - self.tether * a,
                )
                dp -= moving @ da
                dg = (target - g * dp) / p - g
                step = 1 / max(1, np.max(-dp / p) / 0.995, np.max(-dg / g) / 0.995)
                target = ((p + step * dp) @ (g + step * dg) / (p @ g)) ** 3 * np.mean(p * g) - step * dp * dg
            p, g, a = p + step * dp, g + step * dg, a + step * da
            if np.minimum(p, g).max() < 1e-10 * max(p.max(), 1e-12 * start):
                break
        return p > g

    def _close_until_held(self, closed: Mask) -> Mask:
        """Add the narrowest gaps until the closed ones stop every rigid motion."""
        closed = closed.copy()
        for index in np.argsort(self.gap) if self.modes.size else ():
            held = self.modes[closed]
            if held.any() and (len(self.load) == 1 or np.linalg.matrix_rank(held, rtol=1e-10) == len(self.load)):
                break
            closed[index] = True
        return closed

    def _equilibrium(self, closed: Mask) -> tuple[Array, Array]:
        modes, count = self.modes[closed], int(closed.sum())
        system = np.zeros((count + len(self.load),) * 2)
        system[:count, :count], system[:count, count:], system[count:, :count] = (
            self.matrix[closed][:, closed],
            modes,
            modes.T,
        )
        np.fill_diagonal(system[count:, count:], -self.tether)
        known = -np.concatenate([self.gap[closed], self.load])
        unknowns, singular = dgesv(system.T, known, overwrite_a=True)[2:] if len(known) else (known, False)
        if singular:
            raise NoSolutionError("two contacts, or a contact and a support, hold the same place")
        pressure = np.zeros(len(self.gap))
        pressure[closed] = unknowns[:count]
        return pressure, unknowns[count:]
