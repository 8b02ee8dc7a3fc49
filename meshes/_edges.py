"""The sides of a body's outlines as it is meshed: those that two parts share, and the boundaries that they form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from .arrays import Array, Indices
from .curves import Chain, nearest
from .mesh import Boundary, pieces
from .outline import Side


@dataclass(eq=False)
class Edge:
    """A side of one `part`, and the largest `scale` along it. Its `twin` is the same curve in an earlier part."""

    part: str
    side: Side
    scale: float
    twin: "Edge | None" = None
    backwards: bool = False  # beside its twin
    breaks: Array = field(init=False)
    facets: Indices = field(init=False)
    body_on_left: bool = field(init=False)

    @cached_property
    def samples(self) -> Array:
        return self.side.curve.point(np.linspace(0, self.side.curve.length, 7))

    def shared_breaks(self) -> Array:
        assert self.twin is not None
        shares = self.twin.breaks / self.twin.breaks[-1]
        return np.asarray(self.side.curve.length * (1 - shares[::-1] if self.backwards else shares))

    def runs_into(self, following: "Edge") -> bool:
        """With no gap and no corner."""
        turn = self.side.curve.tangent(self.side.curve.length) - following.side.curve.tangent(0.0)
        joined = self.facets[-1, 1] == following.facets[0, 0] and self.body_on_left == following.body_on_left
        return bool(joined and np.linalg.norm(turn) < 1e-6)


def find_twins(edges: Sequence[Edge]) -> None:
    """Pair the sides that two parts share. Both take the finer scale."""
    if edges[0].part == edges[-1].part:
        return
    near = 1e-9 * max(edge.side.curve.length for edge in edges)
    for first, second in (pair for pair in combinations(edges, 2) if pair[0].part != pair[1].part):
        misses = [np.abs(first.samples - second.samples[::way]).max() for way in (1, -1)]
        if min(misses) < near:
            second.twin = first
            second.backwards = misses[1] < misses[0]
            first.scale = second.scale = min(first.scale, second.scale)
        elif _lies_along(first, second, near) or _lies_along(second, first, near):
            raise ValueError(
                f"{first.part}'s side {first.side.name!r} and {second.part}'s {second.side.name!r} share only a "
                "stretch: split them where it ends"
            )
    shared = {own for edge in edges if edge.twin for own in (edge, edge.twin)}
    if both := {edge.side.name for edge in shared} & {edge.side.name for edge in edges if edge not in shared}:
        raise ValueError(f"{min(both)!r} names both an outer side and one between two parts")


def _lies_along(edge: Edge, other: Edge, near: float) -> bool:
    inner, curve = edge.samples[1:-1], other.side.curve
    return bool(np.sum(np.linalg.norm(curve.point(nearest(curve, inner)) - inner, axis=1) < near) > 1)


def weld(parts: Mapping[str, tuple[Array, Indices]], edges: Sequence[Edge]) -> tuple[Array, list[Indices]]:
    """From each part's own points and cells, to common points and each one's cells. The edges are renumbered too."""
    points = np.vstack([own for own, _ in parts.values()])
    starts = dict(zip(parts, np.cumsum([0, *(len(own) for own, _ in parts.values())]), strict=False))
    links = []
    for edge in edges:
        edge.facets = edge.facets + starts[edge.part]
        if edge.twin:
            if (edge.body_on_left == edge.twin.body_on_left) != edge.backwards:
                raise ValueError(f"the parts {edge.twin.part} and {edge.part} overlap")
            facing = edge.twin.facets[::-1, [1, 0, 2]] if edge.backwards else edge.twin.facets
            links.append(np.column_stack([facing.ravel(), edge.facets.ravel()]))
    numbers = pieces(links, len(points))
    for edge in edges:
        edge.facets = numbers[edge.facets]
    blocks = [numbers[cells + starts[name]] for name, (_, cells) in parts.items()]
    if len(blocks) > 1 and pieces(blocks, numbers.max() + 1).any():
        raise ValueError("the parts are not all bonded: each must share a whole side with another")
    return points[np.unique(numbers, return_index=True)[1]], blocks


def name_boundaries(edges: Sequence[Edge]) -> dict[str, Boundary]:
    boundaries = {}
    for name in dict.fromkeys(edge.side.name for edge in edges):
        own = [edge for edge in edges if edge.side.name == name and not (edge.twin and edge.twin.side.name == name)]
        if len({edge.part for edge in own}) > 1:
            own = _in_order(own)
        boundaries[name] = joined(own)
    return boundaries | {edge.side.start_name: Boundary(edge.facets[:1, :1]) for edge in edges if edge.side.start_name}


def joined(edges: Sequence[Edge]) -> Boundary:
    """It follows one exact curve if each edge runs into the next."""
    facets = np.vstack([edge.facets for edge in edges])
    if not all(edge.runs_into(following) for edge, following in pairwise(edges)):
        return Boundary(facets)
    chain = Chain([edge.side.curve for edge in edges])
    ends = [start + edge.breaks[1:] for edge, start in zip(edges, chain.starts, strict=True)]
    curve = chain if len(edges) > 1 else edges[0].side.curve
    return Boundary(facets, curve, np.concatenate([[0], *ends]), edges[0].body_on_left)


def _in_order(edges: list[Edge]) -> list[Edge]:
    """So that each runs into the next, as far as they can."""
    found = [min(edges, key=lambda edge: any(other.runs_into(edge) for other in edges))]
    while rest := [edge for edge in edges if edge not in found]:
        found.append(max(rest, key=found[-1].runs_into))
    return found
