"""The types of cell, with their nodes in VTK's order. A type is known by its dimension and its number of nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class CellType:
    """`name` is meshio's. `nodes` are local coordinates, corners first. `sides` lists corners, in Abaqus's order."""

    name: str
    nodes: Array
    sides: tuple[tuple[int, ...], ...]

    @property
    def dimension(self) -> int:
        return int(self.nodes.shape[1])

    @cached_property
    def corners(self) -> int:
        return int(np.all(self.nodes % 1 == 0, axis=1).sum())

    @property
    def quadratic(self) -> bool:
        return len(self.nodes) > self.corners

    @cached_property
    def facets(self) -> Indices:
        """The nodes of each side, in the order of that side's own type."""
        family = [own for own in _ALL if own.dimension == self.dimension - 1 and own.corners == len(self.sides[0])]
        origins, *ends = (self.nodes[[side[index] for side in self.sides]] for index in (0, 1, -1)[: self.dimension])
        axes = np.stack(ends, axis=1) - origins[:, None]
        trials = (self.numbers_at(origins[:, None] + own.nodes @ axes) for own in family[::-1])
        return next(found for found in trials if found.min() >= 0)

    @cached_property
    def mirrored(self) -> Indices:
        """The order of the nodes that turns a cell inside out."""
        return self.numbers_at(self.nodes[:, [1, 0, 2][: self.dimension]])

    def numbers_at(self, places: ArrayLike) -> Indices:
        """Of the nodes at some local coordinates, or −1 where there is none."""
        same = np.all(np.abs(np.asarray(places)[..., None, :] - self.nodes) < 1e-9, axis=-1)
        return np.where(same.any(axis=-1), same.argmax(axis=-1), -1)


def _family(corners: str, sides: str, **middles: str) -> list[CellType]:
    """Each type has the nodes of the one before, and one more in the middle of each group of corners."""

    def digits(text: str) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(map(int, word)) for word in text.split())

    nodes, types = np.array(digits(corners), dtype=float), []
    for name, groups in middles.items():
        nodes = np.vstack([nodes, *(nodes[list(group)].mean(axis=0) for group in digits(groups))])
        types.append(CellType(name, nodes, digits(sides)))
    return types


_ALL = [
    *_family("0 1", "0 1", line="", line3="01"),
    *_family("00 10 01", "01 12 20", triangle="", triangle6="01 12 20"),
    *_family("00 10 11 01", "01 12 23 30", quad="", quad8="01 12 23 30", quad9="0123"),
    *_family("000 100 010 001", "012 031 132 230", tetra="", tetra10="01 12 20 03 13 23"),
    *_family(
        "000 100 110 010 001 101 111 011",
        "0123 4765 0451 1562 2673 3740",
        hexahedron="",
        hexahedron20="01 12 23 30 45 56 67 74 04 15 26 37",
        hexahedron27="0374 1265 0154 3267 0123 4567 01234567",
    ),
]
#: The types that a user's mesh may hold, by name.
READABLE = {own.name: own for own in _ALL}

_WEDGE = _family("000 100 010 001 101 011", "", wedge18="01 12 20 34 45 53 03 14 25 0143 1254 2035")
_BY_SIZE = {own.nodes.shape: own for own in (*_ALL, *_WEDGE)}


def cell_type(nodes: int, dimension: int) -> CellType:
    if (nodes, dimension) not in _BY_SIZE:
        raise ValueError(f"there is no element of {dimension} dimensions with {nodes} nodes")
    return _BY_SIZE[nodes, dimension]
