"""Coulomb friction between solids, where a slip may take any direction in the surface.

The conditions are not linear for given states, as they are in the plane, so each increment is solved by
Newton's method on Alart and Curnier's projections.
"""

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.optimize import nnls

from ...meshes.arrays import Array, Mask
from ..errors import NoSolutionError
from ._complementarity import TETHER, solve_complementarity

#: The tractions, as rows of pressure and of the two shears, and the amplitudes of the rigid motions.
State = tuple[Array, Array]

_STEPS = 30
_HALVINGS = 3
_LOST = "no state of sticking and slipping was found: friction may not hold the load"


class SolidFriction:
    """As `FrictionalContact`, with two slips for each gap. `grips` tells which of them friction resists."""

    def __init__(self, compliance: Array, modes: Array, friction: Array, grips: Mask) -> None:
        self._count, self._friction, self._grips = len(friction), friction, grips
        self._scale = np.tile(1 / np.sqrt(np.diag(compliance)[: self._count]), 3)
        self._matrix = compliance * np.outer(self._scale, self._scale)
        modes = modes * self._scale[:, None]
        self._sizes = np.linalg.norm(modes, axis=0)
        self._modes = modes / self._sizes

    def follow(
        self, free: Array, load: Array, increments: int, start: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """The tractions at the end of each stage, the last amplitudes, and friction's work after each increment.

        An interference is taken up without friction.
        """
        path = np.vstack([free * self._scale[:, None], load / self._sizes[:, None]]).T
        before, still = path[0], np.zeros(len(load))
        state = self._frictionless(before, still) if start is None else ((start / self._scale).reshape(3, -1), still)
        ends, work = [], [0.0]
        for stage, end in enumerate(path[1:]):
            for fraction in np.linspace(0, 1, increments + 1)[1:] ** 2:
                after = path[stage] + fraction * (end - path[stage])
                work.append(work[-1])
                if not np.array_equal(before, after):
                    state, taken = self._advance(state, before, after, _HALVINGS)
                    before, work[-1] = after, work[-1] + taken
            ends.append(state[0].ravel() * self._scale)
        slack = 1e-6 * np.linalg.norm(state[0]) + TETHER * np.linalg.norm((path[-1] - path[0])[: 3 * self._count])
        if np.abs(self._modes.T @ state[0].ravel() + path[-1, 3 * self._count :]).max(initial=0) > slack:
            raise NoSolutionError(_LOST)
        return np.array(ends), state[1] / self._sizes, np.array(work[1:])

    def _frictionless(self, given: Array, amplitudes: Array) -> State:
        """Under as much of the load as pressure alone can balance."""
        count, modes, load = self._count, self._modes[: self._count], given[3 * self._count :]
        balanced = -modes.T @ nnls(modes.T, -load)[0] if load.any() else load
        gap = given[:count] + modes @ amplitudes
        pressure, moved = solve_complementarity(self._matrix[:count, :count], gap, modes, balanced, TETHER)
        return np.pad(pressure[None], ((0, 2), (0, 0))), amplitudes + moved

    def _apart(self, state: State, given: Array) -> Array:
        return (given[: 3 * self._count] + self._matrix @ state[0].ravel() + self._modes @ state[1]).reshape(3, -1)

    def _advance(self, state: State, before: Array, after: Array, halvings: int) -> tuple[State, float]:
        """Also the work that friction takes. What slips does so at its limit, under the mean pressure."""
        slipped = self._apart(state, before) * [[0], [1], [1]]
        faint = 100 * TETHER * np.abs(self._modes @ state[1]).max(initial=0)
        start = state if state[0].max() > faint else self._frictionless(after, state[1])
        tethered = after + np.pad(TETHER * state[1], (3 * self._count, 0))
        if found := self._newton(start, before if start is state else None, tethered, slipped):
            slips = np.linalg.norm((self._apart(found, after) - slipped)[1:] * self._grips, axis=0)
            return found, float(self._friction * (state[0][0] + found[0][0]) / 2 @ slips)
        if not halvings:
            raise NoSolutionError(_LOST)
        middle = (before + after) / 2
        state, first = self._advance(state, before, middle, halvings - 1)
        state, second = self._advance(state, middle, after, halvings - 1)
        return state, first + second

    def _newton(self, state: State, before: Array | None, after: Array, slipped: Array) -> State | None:
        """It starts from the states that the last increment ended in, or with all stuck."""
        apart = self._apart(state, after if before is None else before) * [[1], [0], [0]]
        solved = False
        for step in range(_STEPS):
            tractions, trial = state[0], state[0] - apart
            limit, pull = self._friction * np.maximum(trial[0], 0), trial[1:] * self._grips
            size = np.linalg.norm(pull, axis=0)
            share = np.minimum(limit / np.maximum(size, 1e-300), 1)
            misfit = tractions - np.vstack([np.maximum(trial[0], 0), share * pull])
            if solved and np.abs(misfit).max() <= 1e-9 * tractions[0].max() + 1e-14 * np.abs(slipped).max():
                return state
            # A slip that turns right round has passed through sticking.
            within = size <= limit * (1 - (1e-10 if solved else 1e-6))  # what has just slipped starts at its limit
            sticks = within | (np.sum(pull * tractions[1:], axis=0) < 0) | (size == 0)
            found = self._linear(after, slipped, trial[0] > 0, np.where(sticks, 1, share), pull * ~sticks)
            if found is None:
                return None
            damping = 0.5 if step > _STEPS // 3 and step % 2 else 1  # which breaks a cycle
            state = state[0] + damping * (found[0] - state[0]), state[1] + damping * (found[1] - state[1])
            apart, solved = self._apart(state, after) - slipped, damping == 1
        return None

    def _linear(self, given: Array, slipped: Array, closed: Mask, share: Array, pull: Array) -> State | None:
        """No gap where `closed`. Shear is at its limit along the `pull`, and `share` · (shear − slip) across it."""
        count, motions = int(closed.sum()), self._modes.shape[1]
        rows, own = np.flatnonzero(np.tile(closed, 3)), np.arange(count)
        along = (pull / np.maximum(np.linalg.norm(pull, axis=0), 1e-300))[:, closed]
        across = share[closed] * (np.eye(2)[..., None] * self._grips[:, closed] - along[:, None] * along)
        known = (given[: 3 * self._count] - slipped.ravel())[rows, None]
        system = np.hstack([self._matrix[np.ix_(rows, rows)], self._modes[rows], known])
        slips = system[count:].reshape(2, count, system.shape[1])
        slips[:] = np.einsum("abn,bnm->anm", across, slips)
        for way in (0, 1):
            slips[way, own, own] -= self._friction[closed] * along[way]
            for other in (0, 1):
                slips[way, own, (1 + other) * count + own] += (way == other) - across[way, other]
        balance = np.column_stack([self._modes[rows].T, -TETHER * np.eye(motions), given[3 * self._count :]])
        system = np.vstack([system, balance])
        unknowns, singular = dgesv(system[:, :-1], -system[:, -1])[2:] if len(system) else (np.zeros(0), False)
        tractions = np.zeros((3, self._count))
        tractions[:, closed] = unknowns[: 3 * count].reshape(3, count)
        return None if singular else (tractions, unknowns[3 * count :])
