"""The section of a gear whose nodes slide.

A tooth that slides is cut into boxes, whose sides run along its flank and through its thickness. Their triangles stay
upright however far they are squeezed. gmsh meshes the rest.
"""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Array, Indices, Mask
from ..curves import Arc, as_point, cross, nearest, trimmed
from ..generate import divide, generate
from ..mesh import Boundary, Mesh
from ..outline import Focus, Outline, Side, local_scale
from .helical import Slide, Twisted

_WIDEST = 1.3  # modules, for the scale in a tooth
_BOX = 1.35  # the longest side of a box, over the size that is wanted there
_GROWTH = 1.5  # of the scale of a box, with its distance from the contact

#: The first and the last of its columns, and then of its rows.
_Box = tuple[int, int, int, int]


def gridded(
    outline: Outline, placing: Twisted, flanks: Mapping[int, str], fineness: float, foci: Sequence[Focus]
) -> Mesh:
    """`flanks` names the loaded side of each tooth that slides. Only the `foci` near its slide's home count there."""
    foci, stub = [*outline.foci, *foci], [[side] for side in outline.sides]
    teeth = [_Tooth(outline, placing, number, name, foci, fineness) for number, name in flanks.items()]
    lowest = min(tooth.slide.ends[0] for tooth in teeth)
    foci = [focus for focus in foci if placing.place_of(focus.centre) < lowest]
    for tooth in teeth:
        first, last = tooth.span
        stub[first : last + 1] = [tooth.foot, *[[]] * (last - first)]
        shortest = min(tooth.foot, key=lambda side: side.curve.length).curve
        foci.append(Focus(as_point(shortest.point(shortest.length / 2)), 1.3 * shortest.length / fineness))
    mesh = generate(Outline([side for sides in stub for side in sides], outline.scale, foci), fineness=fineness)
    for tooth in teeth:
        mesh = tooth.on(mesh)
    return mesh


@dataclass(frozen=True, eq=False)
class _Tooth:
    outline: Outline
    placing: Twisted
    number: int
    name: str
    foci: Sequence[Focus]
    fineness: float

    @property
    def slide(self) -> Slide:
        return self.placing.slides[self.number]

    @cached_property
    def span(self) -> tuple[int, int]:
        """The first and the last of the outline's sides that are its two flanks and its tip."""
        own = self.outline.indices(self.name)
        return (own[0], own[-1] + len(own) + 1) if self._rising else (own[0] - len(own) - 1, own[-1])

    @cached_property
    def foot(self) -> list[Side]:
        """The arcs about the gear's centre that take the place of those sides, one for each box that stands there."""
        first, last = (self.outline.sides[index].curve for index in self.span)
        arm, other = first.point(0.0) - self.placing.centre, last.point(last.length) - self.placing.centre
        radius, angle = float(np.linalg.norm(arm)), math.atan2(cross(arm, other), arm @ other)
        way = math.copysign(1 / radius, angle)
        arc = Arc(as_point(first.point(0.0)), as_point(way * arm[::-1] * [-1, 1]), abs(angle) * radius, way)
        shares = self._rows[np.unique([box[2:] for box in self._boxes if not box[0]])]
        stops = arc.length * (shares if self._rising else 1 - shares[::-1])
        return [Side(self.name, trimmed(arc, *ends)) for ends in pairwise(stops)]

    def on(self, mesh: Mesh) -> Mesh:
        """It stands on the boundary of its `name`, which then names its flank."""
        foot, flank, columns = mesh.boundary(self.name), self.outline.curve(self.name), self._columns
        start = foot if self._rising else foot.reversed()
        assert start.breaks is not None
        # gmsh's own nodes on the foot are corners too.
        shares = start.breaks / start.breaks[-1]
        rows = np.union1d(self._rows, shares[np.abs(shares[:, None] - self._rows).min(axis=1) > 1e-9])
        on_foot = np.abs(shares[:, None] - rows).argmin(axis=1)
        boxes = np.array(self._boxes)
        boxes[:, 2:] = np.searchsorted(rows, self._rows[boxes[:, 2:]])
        used = np.zeros((len(columns), len(rows)), dtype=bool)
        used[boxes[:, [0, 0, 1, 1]], boxes[:, [2, 3, 2, 3]]] = used[0, on_foot] = True
        drawn = np.add.outer(self.slide.stretched(columns), rows * self._through).ravel().tolist()
        corners = np.vstack([_triangles(_round(box, used), drawn) for box in boxes])
        spots = self.placing.in_tooth(self.number, columns[corners // len(rows)], 1 - 2 * rows[corners % len(rows)])
        if cross(spots[:, 1] - spots[:, 0], spots[:, 2] - spots[:, 0]).sum() < 0:
            corners = corners[:, ::-1]

        # A node is first known by the two corners between which it lies. A corner has itself twice.
        ends = np.sort(np.stack([np.tile(corners, 2), np.hstack([corners, np.roll(corners, -1, axis=1)])], axis=-1))
        keys, cells = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
        column, row = np.divmod(keys, len(rows))
        new = column.any(axis=1)
        numbers = len(mesh.points) + np.cumsum(new) - 1
        numbers[~new] = np.append(start.facets[:, [0, 2]], start.facets[-1, 1])
        points = self.placing.in_tooth(self.number, columns[column[new]].mean(axis=1), 1 - rows[row[new]].sum(axis=1))

        surface = numbers[~row.any(axis=1)]
        facets = np.column_stack([surface[:-2:2], surface[2::2], surface[1::2]])
        breaks = nearest(flank, self.placing.in_tooth(self.number, columns))
        breaks[[0, -1]] = (0, flank.length) if self._rising else (flank.length, 0)
        if not self._rising:
            facets, breaks = facets[::-1, [1, 0, 2]], breaks[::-1]
        return Mesh(
            np.vstack([mesh.points, points]),
            np.vstack([mesh.cells, numbers[cells].reshape(-1, 6)]),
            {**mesh.boundaries, self.name: Boundary(facets, flank, breaks, foot.body_on_left)},
        )

    @cached_property
    def _rising(self) -> bool:
        """Whether the outline runs up its loaded flank."""
        flank = self.outline.curve(self.name)
        start, end = self.placing.place_of(flank.point([0, flank.length]))
        return bool(start < end)

    @cached_property
    def _near(self) -> list[Focus]:
        """On a line whose origin is the slide's home."""
        slide, home = self.slide, self.placing.in_tooth(self.number, self.slide.home)
        near = [focus for focus in self.foci if math.dist(focus.centre, home) < slide.core + slide.ease]
        return [replace(own, centre=(float(self.placing.place_of(own.centre)) - slide.home, 0.0)) for own in near]

    @property
    def _largest(self) -> float:
        return _WIDEST * self.placing.gear.module

    @cached_property
    def _thickness(self) -> float:
        """Where the contact is nearest the foot."""
        return math.dist(*self.placing.in_tooth(self.number, self.slide.reach[0], [1, -1]))

    @cached_property
    def _through(self) -> complex:
        """From the slide's home to the other flank, as lengths up the loaded flank and into the tooth."""
        home, step = self.slide.home, 1e-3 * self.placing.gear.module
        start, above, other = self.placing.in_tooth(self.number, [home, home + step, home], [1, 1, -1]) @ [1, 1j]
        return complex((other - start) * abs(above - start) / (above - start))

    @cached_property
    def _columns(self) -> Array:
        """Their places, from the foot to the tip. They are graded for when they lie farthest apart."""
        (foot, tip), home, steps = self.slide.ends, self.slide.home, np.append(0, np.geomspace(1e-7, 1, 2000))
        places = home + np.append((foot - home) * steps[:0:-1], (tip - home) * steps)
        offsets = self.slide.stretched(places)
        line = Arc.line((offsets[0], 0.0), (offsets[-1], 0.0))
        return np.interp(offsets[0] + divide(line, self._near, self._largest, self.fineness), offsets, places)

    @cached_property
    def _rows(self) -> Array:
        """Their shares of the thickness, from the loaded flank."""
        depths = divide(Arc.line((0.0, 0.0), (0.0, self._thickness)), self._near, self._largest, self.fineness)
        return np.asarray(depths / depths[-1])

    @cached_property
    def _boxes(self) -> list[_Box]:
        """Each is halved until it is small enough. The flank keeps every column."""
        along, depths = self.slide.stretched(self._columns), self._rows * self._thickness
        # A box that is at times squeezed comes nearer to the contact, and is made shallower.
        nearer = np.sign(along) * np.sqrt(along * self.slide.squeezed(self._columns))
        foci = [replace(focus, scale=focus.scale / _GROWTH) for focus in self._near]

        def split(first: int, last: int, top: int, bottom: int) -> Iterator[_Box]:
            depth = depths[[top, bottom]].mean()
            middles = np.array([(own[[first, last]].mean(), depth) for own in (along, nearer)])
            wanted = _BOX * self.fineness * _GROWTH * local_scale(middles, foci, self._largest / _GROWTH)
            wide = (last - first > 1) * (along[last] - along[first]) / wanted[0]
            deep = (bottom - top > 1) * (depths[bottom] - depths[top]) / wanted[1]
            if deep > max(wide, 1):
                row = _between(depths, top, bottom)
                yield from (*split(first, last, top, row), *split(first, last, row, bottom))
            elif wide > (1 if top else 0):
                column = _between(along, first, last)
                yield from (*split(first, column, top, bottom), *split(column, last, top, bottom))
            else:
                yield first, last, top, bottom

        return list(split(0, len(along) - 1, 0, len(depths) - 1))


def _between(lines: Array, first: int, last: int) -> int:
    """The one that is nearest halfway."""
    return first + 1 + int(np.abs(lines[first + 1 : last] - lines[[first, last]].mean()).argmin())


def _round(box: Indices, used: Mask) -> list[int]:
    """The corners on the edge of a box, its neighbours' among them, in order."""
    first, last, top, bottom = box
    edge = [(column, top) for column in range(first, last)] + [(last, row) for row in range(top, bottom)]
    edge += [(column, bottom) for column in range(last, first, -1)] + [(first, row) for row in range(bottom, top, -1)]
    return [column * used.shape[1] + row for column, row in edge if used[column, row]]


def _triangles(polygon: list[int], points: Sequence[complex]) -> list[tuple[int, int, int]]:
    """Of a convex polygon, some of whose corners are flat. Their widest angles are as narrow as they can be."""

    @cache
    def best(first: int, last: int) -> tuple[float, list[tuple[int, int, int]]]:
        found = []
        for apex in range(first + 1, last):
            a, b, c = (points[polygon[own]] for own in (first, apex, last))
            widest = max(abs(cmath.phase(ratio)) for ratio in ((b - a) / (c - a), (a - b) / (c - b), (a - c) / (b - c)))
            (before, left), (after, right) = best(first, apex), best(apex, last)
            own = polygon[first], polygon[apex], polygon[last]
            found.append((before + after + 1 / (math.pi + 1e-9 - widest) ** 2, [*left, *right, own]))
        return min(found, default=(0.0, []))

    return best(0, len(polygon) - 1)[1]
