"""Solid meshes: a plane mesh carried along a third coordinate, in layers of quadratic wedges.

The layers are graded on their own, so elements stretch along a long contact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .arrays import Array
from .curves import Arc
from .generate import divide
from .mesh import WEDGE_NODES, Boundary, Mesh, Placing, SweptSurface
from .outline import Focus

_GROWTH = 1.4
_QUADRILATERAL = [0, 3, 4, 1, 6, 5, 7, 2, 8]  # VTK's order, among the products of two quadratic lines


def straight(points: Array, t: Array) -> Array:
    return np.concatenate([points, t[..., None]], axis=-1)


@dataclass(frozen=True)
class Sweep:
    """The section goes from t = `start` to `end`, and `place` puts each of its points in space. By default z = t.

    `scale` and `foci` are as for an `Outline`. A focus's centre is (t, 0). `square_ends` is False where the body
    carries on beyond its mesh, which no contact may then reach. If it is `settled`, only the outline's nodes are
    placed so, and the others follow them.
    """

    start: float
    end: float
    place: Placing = straight
    scale: float = math.inf
    foci: Sequence[Focus] = ()
    square_ends: bool = True
    settled: bool = False

    def layers(self, fineness: float, foci: Sequence[Focus] = (), breaks: Sequence[float] = ()) -> Array:
        """The values of t between layers. They include the `breaks`, and t = 0."""
        stops = np.unique(np.clip([self.start, 0.0, *breaks, self.end], self.start, self.end))
        # Layers keep their shape however fast they grow, which triangles do not.
        foci = [replace(focus, scale=focus.scale / _GROWTH) for focus in (*self.foci, *foci)]
        largest, layers = min(self.scale, self.end - self.start) / _GROWTH, [stops[:1]]
        for first, last in pairwise(stops):
            steps = divide(Arc.line((first, 0.0), (last, 0.0)), foci, largest, _GROWTH * fineness)
            layers.append(np.append(first + steps[1:-1], last))
        return np.concatenate(layers)


def sweep(section: Mesh, layers: Array, place: Placing = straight, *, square_ends: bool = True) -> Mesh:
    """The section's boundaries keep their names, and its two ends are "start" and "end".

    A named point stays a point, on the layer nearest to t = 0.
    """
    t, size = np.empty(2 * len(layers) - 1), len(section.points)
    t[::2], t[1::2] = layers, (layers[:-1] + layers[1:]) / 2
    points = place(np.tile(section.points, (len(t), 1)), np.repeat(t, size))
    planes = size * (2 * np.arange(len(layers) - 1)[:, None] + np.array([0, 2, 1]))
    cells = section.cells[None, :, WEDGE_NODES[:, 0]] + planes[:, None, WEDGE_NODES[:, 1]]

    boundaries = {"start": Boundary(section.cells), "end": Boundary(section.cells + size * (len(t) - 1))}
    for name, edge in section.boundaries.items():
        if edge.facets.shape[1] == 1:
            boundaries[name] = Boundary(edge.facets + 2 * size * np.abs(layers).argmin())
            continue
        facets, surface = edge.facets[:, None, :, None] + planes[None, :, None, :], None
        if edge.curve is not None and edge.breaks is not None:
            surface = SweptSurface(edge.curve, place, (edge.breaks, layers), edge.body_on_left, square_ends)
        boundaries[name] = Boundary(facets.reshape(-1, 9)[:, _QUADRILATERAL], surface=surface)
    regions = {name: np.tile(own, len(planes)) for name, own in section.regions.items()}
    depth = None if section.depth is None else np.tile(section.depth, len(t))
    return Mesh(points, cells.reshape(-1, len(WEDGE_NODES)), boundaries, regions=regions, depth=depth)
