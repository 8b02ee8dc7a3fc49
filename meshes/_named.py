"""A mesh as a file holds it: nodes, cells, and the names of its parts."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ._text import FileError

Indices = NDArray[np.int64]

#: The most bytes that a mesh file may have, with all that it includes.
LARGEST_FILE = 200_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one type, with the file's own `numbers`. A type that can be solved has meshio's name."""

    type: str
    dimension: int
    cells: Indices
    numbers: Indices


@dataclass(eq=False)
class Group:
    """What a name stands for: `cells` as a block and rows of it, `sides` of cells as their nodes, and single `nodes`.

    It is `cut_short` if the file stops within it. Any other `fault` too matters only if the name is used.
    """

    cells: list[tuple[int, Indices]] = field(default_factory=list)
    sides: list[Indices] = field(default_factory=list)
    nodes: list[Indices] = field(default_factory=list)
    cut_short: bool = False
    fault: str = ""


@dataclass(frozen=True, eq=False)
class NamedMesh:
    """`points` have three coordinates."""

    points: NDArray[np.float64]
    blocks: list[Block]
    groups: dict[str, Group]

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
    """From a file's own numbers of its nodes or elements, to their places in order."""

    def __init__(self, numbers: Indices, what: str) -> None:
        self._order, self._what = np.argsort(numbers, kind="stable"), what
        self._sorted = np.append(numbers[self._order], np.iinfo(np.int64).max)
        if len(twice := self._sorted[1:][np.diff(self._sorted) == 0]):
            raise FileError(f"it has two {what}s with the number {twice[0]}")

    def holds(self, numbers: Indices) -> NDArray[np.bool_]:
        return np.isin(numbers, self._sorted)

    def __call__(self, numbers: Indices) -> Indices:
        found = np.searchsorted(self._sorted[:-1], numbers)
        if len(missing := numbers[self._sorted[found] != numbers]):
            raise FileError(f"it refers to {self._what} {missing[0]}, which it does not hold. It may be cut off")
        return self._order[found]
