"""From a file's loose lines, arcs and curves to one body's closed outline and holes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..arrays import Array
from ..curves import Point, as_point, cross
from ..text import FileError
from .loops import DrawingError, Step, at, circle, loop_of
from .sections import Section

LARGEST_FILE, MOST_SIDES = 20_000_000, 500
#: How many points are taken of a curve that is no line or arc.
SAMPLES = 97

_JOINED = 1e-5  # of the drawing's size: two ends that lie so near are one


@dataclass(frozen=True)
class Stroke:
    """Its `points` are a line's two, an arc's ends and middle if it has a `centre`, or many along any other curve."""

    points: Array
    centre: Array | None = None


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius: float


def loops_of(strokes: Sequence[Stroke], unit: float) -> list[list[Step] | Circle]:
    """The outer loop comes first. `unit` is that of the strokes' three coordinates, in mm. Raises `FileError`."""
    if not strokes:
        raise FileError("it holds no lines, arcs or curves")
    everything = unit * np.vstack([stroke.points for stroke in strokes])
    near = _JOINED * float(np.ptp(everything, axis=0).max())
    if not (np.isfinite(everything).all() and near):
        raise FileError("its coordinates are not finite, or all the same")
    if np.ptp(everything[:, 2]) > near:
        off = everything[np.abs(everything[:, 2] - np.median(everything[:, 2])).argmax()]
        raise FileError(f"it leaves the plane of x and y, at {at(off)}")
    flat = [Stroke(unit * own.points[:, :2], None if own.centre is None else unit * own.centre[:2]) for own in strokes]
    flat = [own for own in flat if np.ptp(own.points, axis=0).max() > near]
    chains = _chains(flat, near)
    try:
        return _nested([_as_circle(own, near) or [Step(own[-1].to), *own] for own in chains])
    except DrawingError as error:
        raise FileError(str(error)) from None


def _chains(strokes: Sequence[Stroke], near: float) -> list[list[Step]]:
    ends = np.vstack([stroke.points[[0, -1]] for stroke in strokes])
    links = KDTree(ends).query_pairs(near, output_type="ndarray").T
    joint = connected_components(coo_array((np.ones(links.shape[1]), links), (len(ends),) * 2))[1].reshape(-1, 2)
    # The same side may have been drawn twice.
    marks = [
        (*sorted(own), *np.round(each.points.mean(axis=0) / near)) for own, each in zip(joint, strokes, strict=True)
    ]
    kept = list({mark: index for index, mark in reversed(list(enumerate(marks)))}.values())[::-1]
    uses, places = np.bincount(joint[kept].ravel()), ends[np.unique(joint, return_index=True)[1]]
    if len(loose := places[uses == 1]):
        apart = np.linalg.norm(loose[:, None] - loose, axis=2) + np.diag(np.full(len(loose), np.inf))
        one, other = np.unravel_index(apart.argmin(), apart.shape)
        gap = f"a gap of {apart.min():.3g} mm between {at(loose[one])} and {at(loose[other])}"
        raise FileError(
            f"the outline is open: it has {gap if len(loose) > 1 else f'a loose end at {at(loose[0])}'}. Close it, or "
            "if that is a centre line or the like, give the layer that holds the outline"
        )
    if np.any(uses > 2):
        raise FileError(f"{uses.max()} sides meet at {at(places[uses.argmax()])}. Put each body on a layer of its own")
    chains = []
    while kept:
        here, steps = joint[kept[0], 0], list[Step]()
        while (index := next((own for own in kept if here in joint[own]), None)) is not None:
            kept.remove(index)
            way = 1 if joint[index, 0] == here else -1
            here = joint[index, ::way][1]
            steps += _steps(replace(strokes[index], points=strokes[index].points[::way]), as_point(places[here]), near)
        chains.append(steps)
    return chains


def _steps(stroke: Stroke, end: Point, near: float) -> list[Step]:
    """A closed one is taken in two halves."""
    points, middle = stroke.points, len(stroke.points) // 2
    closed = math.dist(points[0], points[-1]) <= near
    if stroke.centre is not None:
        clockwise = bool(not closed and cross(points[1] - points[0], points[2] - points[1]) < 0)
        return [Step(to, as_point(stroke.centre), clockwise) for to in [as_point(points[1])] * closed + [end]]
    along = np.diff(points, axis=0)
    turns = np.abs(np.arctan2(cross(along[:-1], along[1:]), np.vecdot(along[:-1], along[1:])))
    if turns.max(initial=0) > 0.2 + 8 * np.quantile(np.append(turns, 0), 0.95):
        raise FileError(
            f"a spline has a corner or a very tight bend at {at(points[turns.argmax() + 1])}. Split it there"
        )
    inner = list(map(as_point, points[1:-1])) if turns.sum() > 1e-9 else []
    if closed:
        return [Step(inner[middle - 1], through=inner[: middle - 1]), Step(end, through=inner[middle:])]
    return [Step(end, through=inner)]


def _as_circle(steps: Sequence[Step], near: float) -> Circle | None:
    centre = steps[0].centre
    if centre is None or any(own.centre is None or math.dist(own.centre, centre) > near / 100 for own in steps):
        return None
    return Circle(centre, math.dist(centre, steps[0].to))


def _nested(loops: list[list[Step] | Circle]) -> list[list[Step] | Circle]:
    if (count := sum(1 if isinstance(own, Circle) else len(own) - 1 for own in loops)) > MOST_SIDES:
        raise FileError(f"it has {count:,} sides, and the limit is {MOST_SIDES}. Draw curves as arcs or splines")
    sections = [
        Section([circle(own.centre, own.radius, None) if isinstance(own, Circle) else loop_of(own)]) for own in loops
    ]
    order = np.argsort([-own.sizes.prod() for own in sections])
    for index in order[1:]:
        points = sections[index].loops[0].polygon
        if sum(sections[other].holds(points).mean() > 0.5 for other in order if other != index) != 1:
            raise FileError(
                f"it holds more than one body, as at {at(points.mean(axis=0))}. Give each its own file or layer"
            )
    return [loops[index] for index in order]
