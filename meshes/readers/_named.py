"""A mesh as a file holds it: nodes, cells, and the names of its parts."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, Indices, Mask
from ..text import FileError, LineError
from ._bonds import Bond, Frames
from ._deck import Deck, DeckRun

#: The most bytes that a mesh file may have, with all that it includes.
LARGEST_FILE = 200_000_000
SHAPELESS = -1


@dataclass(frozen=True, eq=False)
class Formulation:
    """What a solver's deck says of some elements beyond their shape. A mesher's file says none of it.

    `plane` is the case's key that suits them, and `fault` tells why they can be no body. `sections` is NaN for each
    element that is given no section or property, and otherwise its thickness, or 1.
    """

    name: str
    sections: Array
    plane: str = ""
    fault: str = ""
    where: str = field(default="", compare=False)


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one type, with the file's own `numbers`. A type that can be solved has meshio's name.

    Springs, masses and others of no known shape have the dimension `SHAPELESS`. A short row repeats its last node.
    """

    type: str
    dimension: int
    cells: Indices
    numbers: Indices
    formulation: Formulation | None = None


@dataclass(frozen=True)
class Remark:
    """Something that a file says, and `where`: its name and line."""

    text: str
    where: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.where}: {self.text}" if self.where else self.text


@dataclass(frozen=True, eq=False)
class Constraint:
    """A tie, an equation or the like between some `nodes`. It is `rigid` if any rigid motion of them all obeys it.

    If it has no `bond`, it cannot be solved, and its `remark` tells why.
    """

    remark: Remark
    nodes: Indices
    rigid: bool
    bond: Bond | None = None


@dataclass(frozen=True)
class Adjustment:
    """A deck's order to close any gap up to `reach`, or if that is None to put a clearance of its own in its place."""

    remark: Remark
    reach: float | None


@dataclass(eq=False)
class Group:
    """What a name stands for: `cells` as a block and rows of it, `sides` of cells as their nodes, and single `nodes`.

    It is `cut_short` if the file stops within it. Any other `fault` too matters only if the name is used.
    """

    cells: list[tuple[int, Indices]] = field(default_factory=list)
    sides: list[Indices] = field(default_factory=list)
    nodes: list[Indices] = field(default_factory=list)
    cut_short: bool = False
    fault: Remark | None = None
    where: list[str] = field(default_factory=list, compare=False)


@dataclass(frozen=True, eq=False)
class NamedMesh:
    """`points` have three coordinates.

    Whether the `constraints` and `adjustments` bear on the answer depends on the case. The `remarks` are warnings.
    Of two `frames` for one node, the later counts. A `deck` that was read whole states its own case.
    """

    points: Array
    blocks: list[Block]
    groups: dict[str, Group]
    constraints: list[Constraint] = field(default_factory=list)
    adjustments: list[Adjustment] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    frames: list[Frames] = field(default_factory=list)
    deck: Deck | None = None
    run: DeckRun = field(default_factory=DeckRun, compare=False)

    @cached_property
    def digest(self) -> str:
        """A hash of all that was read, from whichever files."""
        found = hashlib.sha256()
        for part in _as_bytes(self):
            found.update(part)
        return found.hexdigest()


def _as_bytes(value: object) -> Iterator[bytes]:
    """Each part tells its own length, so two values that differ never give the same bytes."""
    if is_dataclass(value):
        yield from _as_bytes([getattr(value, own.name) for own in fields(value) if own.compare])
    elif isinstance(value, dict):
        yield from _as_bytes(sorted(value.items()))
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}]".encode()
        for own in value:
            yield from _as_bytes(own)
    elif isinstance(value, np.ndarray):
        yield f"{value.shape}".encode()
        yield value.astype("<f8").tobytes()
    else:
        yield f"{value!r},".encode()


class Numbering:
    """From a file's own numbers of its nodes or elements, to their places in order. `where` tells each one's line."""

    def __init__(self, numbers: Indices, what: str, where: Callable[[int], str]) -> None:
        self._order, self._what = np.argsort(numbers, kind="stable"), what
        self._sorted = np.append(numbers[self._order], np.iinfo(np.int64).max)
        if len(twice := np.flatnonzero(np.diff(self._sorted) == 0)):
            first, second = self._order[twice[0] : twice[0] + 2]
            raise LineError(
                where(second),
                f"it has two {what}s with the number {numbers[first]}; the other is at {where(first)}. Renumber one",
            )

    def holds(self, numbers: Indices) -> Mask:
        return np.asarray(self._sorted[np.searchsorted(self._sorted[:-1], numbers)] == numbers)

    def rises(self, places: Indices) -> bool:
        """Whether the numbers at some places do. Places that it does not have are passed over."""
        own = places[(places >= 0) & (places < len(self._order))]
        return bool(np.all(np.diff(np.argsort(self._order)[own]) > 0))

    def __call__(self, numbers: Indices) -> Indices:
        if len(missing := numbers[~self.holds(numbers)]):
            raise FileError(f"it refers to {self._what} {missing[0]}, which it does not hold. It may be cut off")
        return self._order[np.searchsorted(self._sorted[:-1], numbers)]


def padded(rows: list[list[int]]) -> Indices:
    """A table in which each short row repeats its last entry."""
    width = max(map(len, rows), default=0)
    return np.array([row + row[-1:] * (width - len(row)) for row in rows], dtype=np.int64).reshape(len(rows), width)
