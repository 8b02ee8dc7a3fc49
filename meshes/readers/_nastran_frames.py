"""Where Nastran's grid points lie, from their coordinates in rectangular, cylindrical and spherical frames."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Indices
from ..text import LineError, located
from ._named import Numbering
from ._nastran_cards import Card

FRAMES = tuple(f"CORD{form}{kind}" for form in "12" for kind in "RCS")
_DEEPEST = 100  # frames, of which each is given in the next


@dataclass(frozen=True)
class _Frame:
    """`kind` is R, C or S. The rows of `axes` are its x, y and z."""

    kind: str
    origin: Array
    axes: Array

    def basic(self, local: Array) -> Array:
        """Of (x, y, z), (r, θ, z), or (r, θ, φ) with θ from the z axis. Angles are in degrees."""
        from scipy.special import cosdg, sindg

        first, second, third = local.T
        if self.kind == "C":
            local = np.column_stack([first * cosdg(second), first * sindg(second), third])
        elif self.kind == "S":
            across = first * sindg(second)
            local = np.column_stack([across * cosdg(third), across * sindg(third), first * cosdg(second)])
        return np.asarray(self.origin + local @ self.axes)


class Grids:
    """`default` is the frame of those that name none."""

    def __init__(self, grids: list[Card], frames: list[Card], default: int) -> None:
        self._grids = grids
        numbers = np.array([card.whole(0) for card in grids], dtype=np.int64)
        self.numbering = Numbering(numbers, "node", lambda index: grids[index].where)
        self._frame_of = np.array([card.whole(1, default) for card in grids], dtype=np.int64)
        self._local = np.array([[card.real(index) for index in (2, 3, 4)] for card in grids]).reshape(-1, 3)
        self._known = {0: _Frame("R", np.zeros(3), np.eye(3))}
        self._given = dict[int, tuple[Card, int]]()
        for card in frames:
            for start in (0, 4) if card.name[4] == "1" and card.word(4) else (0,):
                if card.whole(start) in self._given or card.whole(start) < 1:
                    raise LineError(card.where, f"there is already a frame {card.whole(start)}. Renumber this one")
                self._given[card.whole(start)] = card, start

    def points(self) -> Array:
        return self._basic(np.arange(len(self._grids)), ())

    def _basic(self, rows: Indices, waiting: tuple[int, ...]) -> Array:
        points = np.empty((len(rows), 3))
        for number in np.unique(self._frame_of[rows]).tolist():
            own = self._frame_of[rows] == number
            points[own] = self._frame(number, self._grids[rows[own][0]], waiting).basic(self._local[rows[own]])
        return points

    def _frame(self, number: int, user: Card, waiting: tuple[int, ...]) -> _Frame:
        """The frames that are `waiting` rest on this one."""
        if number in self._known:
            return self._known[number]
        if number not in self._given:
            raise LineError(user.where, f"{user.name} is in the frame {number}, which it does not hold. Add its CORD")
        card, start = self._given[number]
        if number in waiting or len(waiting) > _DEEPEST:
            raise LineError(card.where, f"the frame {number} rests on itself. Give it in the basic frame")
        if card.name[4] == "1":
            with located(card.where):
                rows = self.numbering(np.array([card.whole(start + index) for index in (1, 2, 3)]))
            origin, on_z, in_xz = self._basic(rows, (*waiting, number))
        else:
            local = np.array([card.real(index) for index in range(2, 11)]).reshape(3, 3)
            origin, on_z, in_xz = self._frame(card.whole(1, 0), card, (*waiting, number)).basic(local)
        z = on_z - origin
        y = np.cross(z, in_xz - origin)
        flat = np.linalg.norm(y) <= 1e-12 * np.linalg.norm(z) * np.linalg.norm(in_xz - origin)
        if flat or (card.name[4] == "2" and len(card.fields) < 11):
            raise LineError(card.where, f"the frame {number} needs three points that are not in one line")
        axes = np.array([np.cross(y, z), y, z])
        self._known[number] = _Frame(card.name[5], origin, axes / np.linalg.norm(axes, axis=1, keepdims=True))
        return self._known[number]
