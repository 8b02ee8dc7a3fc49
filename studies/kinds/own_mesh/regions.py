"""The bodies of a user's mesh and its named boundaries, checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....fem.bodies import element_of, incidence, jacobians
from ....meshes.arrays import Array, Indices, Mask
from ....meshes.cells import READABLE, CellType, cell_type
from ....meshes.readers import SHAPELESS, Block, Formulation, Group, NamedMesh
from ..._errors import CaseError
from ...convergence import memory
from ...inputs import units
from .keys import OwnMesh
from .names import Boundaries, find, listed

MOST_UNKNOWNS = 1_000_000

_KNOWN = "linear or quadratic triangles, quadrilaterals, tetrahedra or hexahedra"
_MOST_PIECES = 60


@dataclass(frozen=True, eq=False)
class Region:
    """A body's upright cells of each type, and the facets of its `skin`. Both hold the file's nodes."""

    name: str
    blocks: list[Indices]
    skin: Indices
    formulations: list[Formulation]

    @cached_property
    def nodes(self) -> Indices:
        return np.unique(np.concatenate([cells.ravel() for cells in self.blocks]))


class Regions:
    """`points` are in mm, and have as many coordinates as the case has dimensions."""

    def __init__(self, case: OwnMesh, mesh: NamedMesh) -> None:
        self.mesh, self.warnings = mesh, list[str]()
        keys = [f"body.{index}.region" for index in range(len(case.body))]
        groups = [find(self.mesh, body.region, key) for body, key in zip(case.body, keys, strict=True)]
        sizes = [max((self.mesh.blocks[block].dimension for block, _ in group.cells), default=0) for group in groups]
        self.dimension = max(2, *sizes)
        for body, key, size in zip(case.body, keys, sizes, strict=True):
            if size < self.dimension:
                wanted = "solid" if self.dimension == 3 else "plane or solid"
                names = listed(self.mesh, body.region)
                raise CaseError(f"{key}: {body.region!r} holds no {wanted} elements. {names}")
        self._check_plane(case)
        cells = [self._cells(group, key) for group, key in zip(groups, keys, strict=True)]
        used = [np.unique(np.concatenate([block.cells.ravel() for block in own])) for own in cells]
        self._check_size(case, used)
        self.points = self._points(case, np.concatenate(used))
        self.bodies = [
            self._region(body.region, own, key) for body, own, key in zip(case.body, cells, keys, strict=True)
        ]
        self._check_apart()
        self.meaning = Boundaries(self.mesh, self.dimension, groups, self.warnings)

    def nodes(self, name: str, key: str) -> Indices:
        """Those of a boundary, of a set of nodes, or of a whole region. Linear faces may mark quadratic sides."""
        meaning = self.meaning(name, key)
        sides = [body.skin[self._covered(body, meaning.tables)].ravel() for body in self.bodies]
        return np.unique(np.concatenate([meaning.nodes, *sides]))

    def is_region(self, name: str, key: str) -> bool:
        return self.meaning(name, key).is_region

    def facets(self, name: str, key: str) -> list[Indices]:
        """For each body, the rows of its skin that a name stands for."""
        meaning, found = self.meaning(name, key), []
        for body in self.bodies:
            chosen = np.asarray(np.isin(corners_of(body.skin, self.dimension - 1), meaning.single).all(axis=1))
            # A set that lists middle nodes leaves out a facet of which it has only the corners.
            if (whole := np.isin(body.skin, meaning.single).all(axis=1)).any():
                chosen = np.asarray(whole)
            found.append(np.flatnonzero(chosen | self._covered(body, meaning.tables)))
        return found

    def note_unused(self, name: str, key: str, used: Sequence[Indices], where: str) -> None:
        """Warn of a name's nodes that are not among those `used`."""
        meaning = self.meaning(name, key)
        unused = np.setdiff1d(meaning.nodes, np.concatenate([own.ravel() for own in used]))
        if len(unused := unused[self.meaning.meshed[unused]]) and not meaning.is_region:
            self.warnings.append(
                f"Left out of {key}: {len(unused):,} nodes of {name!r}, such as the one at "
                f"{self._place(unused[:1])}, are {where}."
            )

    def _covered(self, body: Region, tables: list[Indices]) -> Mask:
        """The facets whose corners are all in one row of a table."""
        corners, count = corners_of(body.skin, self.dimension - 1), len(self.points)
        chosen = np.zeros(len(corners), dtype=bool)
        for table in tables:
            shared = (incidence(corners, count) @ incidence(table, count).T).tocoo()
            chosen[shared.row[shared.data >= corners.shape[1]]] = True
        return chosen

    def _check_plane(self, case: OwnMesh) -> None:
        if self.dimension == 3 and case.plane:
            raise CaseError("plane: the mesh is solid. Remove this key")
        if self.dimension == 2 and not case.plane:
            raise CaseError('plane: missing, and the bodies are plane. Give "strain", "stress" or "axisymmetric"')

    def _cells(self, group: Group, key: str) -> list[Block]:
        found = []
        for index, rows in group.cells:
            block = self.mesh.blocks[index]
            if block.dimension not in (self.dimension, SHAPELESS):
                continue
            given = block.formulation
            where = f"{given.where}: " if given else ""
            if block.type not in READABLE:
                raise CaseError(f"{key}: {where}its elements of type {block.type} are not supported. Use {_KNOWN}")
            if given and given.fault:
                raise CaseError(f"{key}: {where}its {given.name} elements {given.fault}")
            given = given and replace(given, sections=given.sections[rows])
            found.append(Block(block.type, block.dimension, block.cells[rows], block.numbers[rows], given))
        types = sorted({block.type for block in found})
        if len({READABLE[name].facets.shape[1] for name in types}) > 1:
            raise CaseError(f"{key}: it mixes {' and '.join(types)}, whose sides cannot join. Use one of them")
        return found

    def _check_size(self, case: OwnMesh, used: list[Indices]) -> None:
        counts = [self.dimension * len(nodes) for nodes in used]
        if sum(counts) > MOST_UNKNOWNS:
            raise CaseError(f"file: the mesh has {sum(counts):,} unknowns, and the limit is {MOST_UNKNOWNS:,}")
        elastic = [count for count, body in zip(counts, case.body, strict=True) if body.material]
        if (wanted := memory.needed(elastic, self.dimension)) > (have := memory.available()):
            raise CaseError(
                f"file: the mesh is too large: it needs about {wanted / 1e9:,.1f} GB of memory for {sum(counts):,} "
                f"unknowns, and {have / 1e9:.1f} GB are available. Use symmetry, or coarsen it away from the contact"
            )

    def _points(self, case: OwnMesh, used: Indices) -> Array:
        points = self.mesh.points * units.LENGTH(f"1 {case.length_unit}")
        near = 1e-9 * np.ptp(points[used], axis=0).max()
        if self.dimension == 2 and np.ptp(points[used, 2]) > 1000 * near:
            raise CaseError("file: a plane mesh must lie in the plane of x and y. Shells are not supported")
        if case.plane == "axisymmetric":
            points[np.abs(points[:, 0]) <= near, 0] = 0
            if points[used, 0].min() < 0:
                raise CaseError("plane: an axisymmetric mesh turns about y, so no node may have a negative x")
        return points[:, : self.dimension].copy()

    def _region(self, name: str, blocks: list[Block], key: str) -> Region:
        by_type: dict[str, list[Indices]] = {}
        for block in blocks:
            by_type.setdefault(block.type, []).append(self._upright(block, key, alone=len(blocks) == 1))
        cells = [_once_each(np.vstack(own)) for own in by_type.values()]
        formulations = [block.formulation for block in blocks if block.formulation]
        if formulations and sum(map(len, cells)) < sum(len(block.cells) for block in blocks):
            _refuse_repeated(blocks, key)
        types = [READABLE[own] for own in by_type]
        sides = np.vstack(
            [own[:, kind.facets].reshape(-1, kind.facets.shape[1]) for own, kind in zip(cells, types, strict=True)]
        )
        corners = corners_of(sides, self.dimension - 1)
        side, uses = np.unique(np.sort(corners, axis=1), axis=0, return_inverse=True, return_counts=True)[1:]
        # Two upright cells pass their common side in opposite senses, unless one is folded over the other.
        senses = np.bincount(side, _sense(corners))
        if len(folded := np.flatnonzero(((uses > 1) & (senses != 0) | (uses > 2))[side])):
            raise CaseError(f"{key}: its elements overlap or are inverted near {self._place(sides[folded[0]])}")
        self._check_joined(cells, types, side, key)
        return Region(name, cells, sides[uses[side] == 1], formulations)

    def _upright(self, block: Block, key: str, *, alone: bool) -> Indices:
        """A whole part that runs the other way round is turned over. A single element that does is a fault."""
        kind, element = READABLE[block.type], element_of(block.cells, self.dimension)
        places = np.vstack([element.quadrature[0], element.nodes])
        batches = np.array_split(block.cells, 1 + len(block.cells) // 5000)
        volumes = np.vstack([np.linalg.det(jacobians(self.points, cells, places)) for cells in batches])
        inner, at_nodes = np.split(volumes, [-len(element.nodes)], axis=1)
        way = -1 if np.mean(inner < 0) > 0.5 and (alone or len(inner) > 1) else 1
        sizes = np.ptp(self.points[block.cells], axis=1).max(axis=1) ** self.dimension
        collapsed = (np.diff(np.sort(block.cells, axis=1), axis=1) == 0).any(axis=1)
        if len(wrong := np.flatnonzero(((way * inner).min(axis=1) <= 1e-12 * sizes) | collapsed)):
            more = f", and so are {len(wrong) - 1:,} more" * (len(wrong) > 1)
            raise CaseError(
                f"{key}: element {block.numbers[wrong[0]]}, near {self._place(block.cells[wrong[0]])}, is inverted or "
                f"collapsed{more}. Mend the mesh there"
            )
        if len(bent := np.flatnonzero((way * at_nodes).min(axis=1) <= 0)):
            self.warnings.append(
                f"Distorted elements: {len(bent):,}, such as the one near {self._place(block.cells[bent[0]])}, fold "
                "over at a node. The stress there is unreliable."
            )
        return block.cells if way > 0 else block.cells[:, kind.mirrored]

    def _check_joined(self, blocks: list[Indices], types: list[CellType], side: Indices, key: str) -> None:
        """Pieces that share only a node or an edge could swing about it."""
        counts = np.concatenate(
            [np.full(len(cells), len(kind.facets)) for cells, kind in zip(blocks, types, strict=True)]
        )
        by_side = sparse.csr_array((np.ones(len(side)), (np.repeat(np.arange(len(counts)), counts), side)))
        piece = connected_components(by_side @ by_side.T)[1]
        nodes = np.concatenate([cells.ravel() for cells in blocks])
        owners = np.repeat(piece, np.concatenate([np.full(len(cells), cells.shape[1]) for cells in blocks]))
        last = np.empty(len(self.points), dtype=int)
        last[nodes] = owners
        if len(hinges := nodes[last[nodes] != owners]):
            raise CaseError(
                f"{key}: two of its pieces are joined only at {self._place(hinges[:1])}. Give each a [[body]]"
            )
        if piece.max() >= _MOST_PIECES:
            raise CaseError(f"{key}: it falls into {piece.max() + 1:,} separate pieces. Merge its coincident nodes")

    def _check_apart(self) -> None:
        """No cell may be in two bodies."""
        owners: dict[bytes, str] = {}
        for index, body in enumerate(self.bodies):
            own = {row.tobytes() for cells in body.blocks for row in np.sort(cells, axis=1)}
            if twice := own & owners.keys():
                raise CaseError(f"body.{index}.region: it shares elements with {owners[twice.pop()]!r}. Give each once")
            owners |= dict.fromkeys(own, body.name)

    def _place(self, nodes: Indices) -> str:
        return place(self.points[nodes].mean(axis=0))


def corners_of(cells: Indices, dimension: int) -> Indices:
    return cells[:, : cell_type(cells.shape[1], dimension).corners]


def place(point: Array) -> str:
    return f"({', '.join(f'{x + 0.0:.6g}' for x in point.round(12))})"


def _once_each(cells: Indices) -> Indices:
    """Version 2 of gmsh's format repeats a cell for each group that it is in."""
    return cells[np.sort(np.unique(np.sort(cells, axis=1), axis=0, return_index=True)[1])]


def _refuse_repeated(blocks: list[Block], key: str) -> None:
    """In a solver's deck, two elements on the same nodes would be twice as stiff."""
    seen: dict[bytes, int] = {}
    for block in blocks:
        for number, nodes in zip(block.numbers.tolist(), np.sort(block.cells, axis=1), strict=True):
            if (other := seen.setdefault(nodes.tobytes(), number)) != number and block.formulation:
                where = block.formulation.where
                raise CaseError(f"{key}: {where}: element {number} has the nodes of element {other}. Remove one")


def _sense(corners: Indices) -> Array:
    """±1, which changes when a side's corners are run through the other way."""
    if corners.shape[1] == 2:
        return np.sign(corners[:, 1] - corners[:, 0]).astype(float)
    rows, least = np.arange(len(corners)), corners.argmin(axis=1)
    return np.sign(corners[rows, (least + 1) % corners.shape[1]] - corners[rows, least - 1]).astype(float)
