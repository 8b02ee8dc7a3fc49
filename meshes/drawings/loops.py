"""From a list of corners, arcs and fillets to a closed chain of exact curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arrays import Array
from ..curves import Arc, Chain, Curve, Point, Spline, as_point, backwards, cross, curvature, trimmed

#: The turn, in radians, up to which two curves meet with no corner.
SMOOTH = 1e-6
#: The most that an arc's two ends may differ in their distance from its centre, over that distance.
OFF_CENTRE = 1e-3

_SLIGHT = math.radians(0.1)  # a kink that only comes of rounded coordinates, and is blended away
_CHORD = math.radians(2)


class DrawingError(ValueError):
    """The message gives the place."""


def at(point: ArrayLike) -> str:
    """A place, for a message."""
    values = np.asarray(point, dtype=float)
    return (
        "(" + ", ".join(f"{value:.6g}" for value in values * (np.abs(values) > 1e-9 * np.abs(values).max()) + 0.0) + ")"
    )


@dataclass(frozen=True)
class Step:
    """A side that ends at `to`: straight, round a `centre`, or `through` some points. A `fillet` rounds that end."""

    to: Point
    centre: Point | None = None
    clockwise: bool = False
    through: Sequence[Point] = ()
    fillet: float = 0.0
    name: str | None = None


@dataclass(frozen=True)
class Piece:
    curve: Curve
    names: frozenset[str] = frozenset()

    @cached_property
    def chords(self) -> Array:
        """Arc lengths between which it is nearly straight."""
        s = np.linspace(0, self.curve.length, 65)
        turned = np.abs(curvature(self.curve, s)).max() * self.curve.length
        return np.linspace(0, self.curve.length, 2 + min(int(turned / _CHORD), 400))


class Loop:
    """Its curve goes on round past both ends. `turns` holds the angle by which it turns left into each piece."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces, self._chain = pieces, Chain([piece.curve for piece in pieces])
        self.starts, self.length = self._chain.starts, self._chain.length
        self.turns = np.array([_turn(pieces[index - 1].curve, own.curve) for index, own in enumerate(pieces)])

    def point(self, s: ArrayLike) -> Array:
        return self._chain.point(np.mod(s, self.length))

    def tangent(self, s: ArrayLike) -> Array:
        return self._chain.tangent(np.mod(s, self.length))

    def turning(self, s: ArrayLike) -> Array:
        return self._chain.turning(np.mod(s, self.length))

    @cached_property
    def polygon(self) -> Array:
        return np.vstack([piece.curve.point(piece.chords[:-1]) for piece in self.pieces])

    @cached_property
    def joints(self) -> Array:
        """The arc lengths at which its curvature jumps."""
        ends = np.array([curvature(own.curve, [0, own.curve.length]) for own in self.pieces])
        return np.asarray(self.starts[np.abs(ends[:, 0] - np.roll(ends[:, 1], 1)) * self.length > 1e-3])

    def turned(self, *, anticlockwise: bool) -> "Loop":
        arms = self.polygon - self.polygon[0]
        if (cross(arms, np.roll(arms, -1, axis=0)).sum() > 0) == anticlockwise:
            return self
        return Loop([replace(piece, curve=_reversed(piece.curve)) for piece in self.pieces[::-1]])

    def cut(self, places: Sequence[float]) -> "Loop":
        """With a piece's end at each of some arc lengths."""
        pieces, cuts = [], np.unique(np.mod(places, self.length))
        for piece, start in zip(self.pieces, self.starts, strict=True):
            stops, near = [0.0], 1e-9 * self.length
            for cut in cuts - start:
                stops += [float(cut)] * bool(stops[-1] + near < cut < piece.curve.length - near)
            ends = zip(stops, [*stops[1:], piece.curve.length], strict=True)
            pieces += [replace(piece, curve=trimmed(piece.curve, *own)) for own in ends] if stops[1:] else [piece]
        return Loop(pieces)


def circle(centre: Point, radius: float, name: str | None) -> Loop:
    names = frozenset(filter(None, [name]))
    starts = [((centre[0] + side * radius, centre[1]), (0.0, side)) for side in (1.0, -1.0)]
    return Loop([Piece(Arc(start, way, math.pi * radius, 1 / radius), names) for start, way in starts])


def loop_of(steps: Sequence[Step]) -> Loop:
    """The first step gives the start, and the side that comes back to it unless the last one does."""
    first, *rest = steps
    size = float(np.ptp([point for step in steps for point in (step.to, *step.through)], axis=0).max())
    if rest and math.dist(rest[-1].to, first.to) <= 1e-9 * size:
        if first.centre or first.through or first.name:
            raise DrawingError(f"the last side already ends at the start, {at(first.to)}. Describe it there alone")
        rest[-1] = replace(rest[-1], to=first.to, fillet=rest[-1].fillet or first.fillet)
    else:
        rest.append(first)
    pieces = [_piece(before.to, step, size) for before, step in zip([first, *rest], rest, strict=False)]
    for index, step in reversed(list(enumerate(rest))):
        following = (index + 1) % len(pieces)
        turn = abs(_turn(pieces[index].curve, pieces[following].curve))
        if turn > np.pi - _SLIGHT:
            raise DrawingError(f"the outline doubles back on itself at {at(step.to)}")
        if step.fillet and turn <= _SLIGHT:
            raise DrawingError(f"there is no corner for the fillet at {at(step.to)} to round")
        if (step.fillet or SMOOTH / 2 < turn <= _SLIGHT) and following != index:
            before, after = pieces[index], pieces[following]
            end, start, joint = (
                _fillet(before.curve, after.curve, step) if step.fillet else _blend(before.curve, after.curve)
            )
            pieces[following] = replace(after, curve=trimmed(after.curve, start, after.curve.length))
            kept = replace(before, curve=trimmed(before.curve, 0, end))
            pieces[index : index + 1] = [
                kept,
                Piece(joint, before.names & after.names if step.fillet else before.names),
            ]
    return Loop([piece for piece in pieces if piece.curve.length > 1e-9 * size])


def _piece(start: Point, step: Step, size: float) -> Piece:
    names = frozenset(filter(None, [step.name]))
    if step.through:
        return Piece(_through(np.array([start, *step.through, step.to]), size), names)
    if math.dist(start, step.to) <= 1e-9 * size:
        raise DrawingError(f"a side starts and ends at {at(start)}. Remove it, or give a whole circle by its radius")
    line = Arc.line(start, step.to)
    if step.centre is None:
        return Piece(line, names)
    radii = math.dist(start, step.centre), math.dist(step.to, step.centre)
    if abs(radii[0] - radii[1]) > OFF_CENTRE * radii[0]:
        raise DrawingError(
            f"the arc to {at(step.to)} starts {radii[0]:.6g} from its centre, and ends {radii[1]:.6g} from it"
        )
    way = -1 if step.clockwise else 1
    half = math.atan2(line.length / 2, way * cross(np.array(line.direction), np.subtract(step.centre, start)))
    radius, ahead = line.length / (2 * math.sin(half)), complex(*line.direction) * np.exp(-1j * way * half)
    return Piece(Arc(start, (ahead.real, ahead.imag), 2 * half * radius, way / radius), names)


def _through(points: Array, size: float) -> Curve:
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if steps.min() <= 1e-9 * size:
        raise DrawingError(f"a curve goes through {at(points[steps.argmin()])} twice")
    degree = 5 if len(points) > 32 else min(3, len(points) - 1)
    spline = scipy.interpolate.make_interp_spline(np.concatenate([[0], np.cumsum(steps)]), points, k=degree)
    return Spline(spline(np.linspace(0, steps.sum(), max(257, 4 * len(points)))))


def _fillet(before: Curve, after: Curve, step: Step) -> tuple[float, float, Curve]:
    """Where the one curve now ends and the other starts, and the arc between them."""
    turn = _turn(before, after)
    bend = math.copysign(1 / step.fillet, turn)

    def centre(curve: Curve, s: float) -> Array:
        return curve.point(s) + curve.tangent(s)[::-1] * [-1, 1] / bend

    taken = min(step.fillet * math.tan(abs(turn) / 2), before.length, after.length) / 2
    s = np.array([before.length - taken, taken])
    for _ in range(40):
        rates = [
            curve.tangent(own) * (1 - curvature(curve, own) / bend)
            for curve, own in zip((before, after), s, strict=True)
        ]
        miss = centre(after, s[1]) - centre(before, s[0])
        s = np.clip(
            s + np.linalg.lstsq(np.column_stack([rates[0], -rates[1]]), miss)[0], 0, [before.length, after.length]
        )
    angle = _turn(trimmed(before, 0, s[0]), trimmed(after, s[1], after.length))
    if np.linalg.norm(miss) > 1e-10 * (before.length + after.length) or angle * turn <= 0:
        raise DrawingError(f"the fillet of {step.fillet:.6g} at {at(step.to)} is too large for the sides beside it")
    return (
        float(s[0]),
        float(s[1]),
        Arc(as_point(before.point(s[0])), as_point(before.tangent(s[0])), angle / bend, bend),
    )


def _blend(before: Curve, after: Curve) -> tuple[float, float, Curve]:
    bends = abs(float(curvature(before, before.length))) + abs(float(curvature(after, 0.0)))
    taken = 0.05 * min(before.length, after.length, 1 / (bends or 1e-300))
    ends = (before, before.length - taken), (after, taken)
    points, tangents = [curve.point(s) for curve, s in ends], [curve.tangent(s) for curve, s in ends]
    cubic = scipy.interpolate.CubicHermiteSpline([0, 2 * taken], points, tangents)
    return before.length - taken, taken, Spline(cubic(np.linspace(0, 2 * taken, 33)))


def _turn(before: Curve, after: Curve) -> float:
    one, other = before.tangent(before.length), after.tangent(0.0)
    return math.atan2(cross(one, other), one @ other)


def _reversed(curve: Curve) -> Curve:
    """An arc stays one."""
    if isinstance(curve, Arc):
        return Arc(curve.end, as_point(-curve.tangent(curve.length)), curve.length, -curve.curvature)
    return backwards(curve)
