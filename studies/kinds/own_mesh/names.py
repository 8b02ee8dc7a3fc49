"""What the names in a case stand for in its mesh."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ....meshes.arrays import Indices
from ....meshes.readers import Group, NamedMesh
from ..._errors import CaseError
from ...inputs.numbers import plain_spaces
from ...inputs.schema import suggest

_MOST_NAMES = 60
_NONE = np.zeros(0, dtype=np.int64)
_CELLS = ("a set of points", "a set of lines", "a set of faces")
_NODES = "a set of nodes"


@dataclass(frozen=True, eq=False)
class Meaning:
    """Rows of nodes, which may be the cells of a region, or else `single` nodes."""

    tables: list[Indices] = field(default_factory=list)
    single: Indices = field(default_factory=lambda: _NONE)
    is_region: bool = False

    @cached_property
    def nodes(self) -> Indices:
        return np.unique(np.concatenate([self.single, *(table.ravel() for table in self.tables)]))


def folded(name: str) -> str:
    """Without what the eye does not see in a name: its letter case, and the sort of its spaces."""
    return plain_spaces(name).strip().casefold()


def find(mesh: NamedMesh, name: str, key: str) -> Group:
    groups = mesh.groups
    found = [name] if name in groups else [own for own in groups if folded(own) == folded(name)]
    if len(found) != 1:
        raise CaseError(f"{key}: the mesh has {'several names like' if found else 'no'} {name!r}. {listed(mesh, name)}")
    if groups[found[0]].fault:
        raise CaseError(f"{key}: the mesh's {name!r} cannot be used: {groups[found[0]].fault}")
    if groups[found[0]].cut_short:
        raise CaseError(
            f"{key}: the file stops within {name!r}, with no line end, so it may be cut off. If it is whole, "
            "end its last line"
        )
    return groups[found[0]]


def listed(mesh: NamedMesh, wrong: str) -> str:
    if not (names := list(mesh.groups)):
        return "It has no names at all: give its parts physical groups or sets, and check that it is not cut off"
    others = len(names) - _MOST_NAMES
    guess = suggest(wrong, [name for name in names if name != wrong], "").partition("The ")[0]
    if owned := [name for name in names if name.casefold().endswith(f".{wrong.casefold()}")]:
        guess = f"Say of which instance, as in {owned[0]!r}. "
    if any(group.cut_short for group in mesh.groups.values()):
        guess += "The file stops with no line end, so it may be cut off. "
    return f"{guess}Its names are: {', '.join(names[:_MOST_NAMES])}{f', and {others} more' * (others > 0)}"


class Boundaries:
    """The meaning of each name that a support, a load or a contact gives. One that could mean two things is refused."""

    def __init__(self, mesh: NamedMesh, dimension: int, bodies: list[Group], warnings: list[str]) -> None:
        self._mesh, self._dimension, self._bodies, self._warnings = mesh, dimension, bodies, warnings
        self._known = dict[tuple[str, str], Meaning]()
        #: Whether each node is in a cell that could be in a body.
        self.meshed = np.zeros(len(mesh.points), dtype=bool)
        for block in mesh.blocks:
            self.meshed[block.cells] |= block.dimension >= dimension

    def __call__(self, name: str, key: str) -> Meaning:
        if (name, key) not in self._known:
            self._known[name, key] = self._meaning(name, key)
        return self._known[name, key]

    def _meaning(self, name: str, key: str) -> Meaning:
        group = find(self._mesh, name, key)
        region, found = Meaning(self._cells(group, self._dimension), is_region=True), self._boundaries(group)
        if not found:
            return region
        (what, boundary), *others = found.items()
        for other, meaning in others:
            if not self._same(boundary, meaning):
                raise _ambiguous(name, key, group, f"{what} and {other}, with other nodes")
        if not region.tables:
            return boundary
        if what == _NODES and self._same(boundary, region):
            return region
        on_region = np.isin(boundary.nodes, region.nodes).all()
        # Pre-processors list the elements along a boundary under the boundary's own name.
        along = all(np.isin(cells, boundary.nodes).any(axis=1).all() for cells in region.tables)
        if on_region and along and group not in self._bodies:
            return boundary
        # A region takes no load, and its surface holds any boundary on it. Tags are numbered in each dimension anew.
        if key.startswith("load") or (key.startswith("contact") and on_region) or "=" in name:
            self._warnings.append(f"In {key}, {name!r} is taken as {what}, though it also names a region.")
            return boundary
        raise _ambiguous(name, key, group, f"{what} and a region")

    def _boundaries(self, group: Group) -> dict[str, Meaning]:
        found = {"a surface": Meaning(group.sides)}
        found |= {_CELLS[size]: Meaning(self._cells(group, size)) for size in reversed(range(self._dimension))}
        found[_NODES] = Meaning(single=np.concatenate([_NONE, *group.nodes]))
        return {what: meaning for what, meaning in found.items() if len(meaning.nodes)}

    def _cells(self, group: Group, dimension: int) -> list[Indices]:
        blocks = self._mesh.blocks
        return [blocks[block].cells[rows] for block, rows in group.cells if blocks[block].dimension == dimension]

    def _same(self, first: Meaning, second: Meaning) -> bool:
        return not self.meshed[np.setxor1d(first.nodes, second.nodes)].any()


def _ambiguous(name: str, key: str, group: Group, meanings: str) -> CaseError:
    where = f" ({'; '.join(group.where)})" if group.where else ""
    return CaseError(f"{key}: {name!r} is ambiguous: it is both {meanings}{where}. Give each a name of its own")
