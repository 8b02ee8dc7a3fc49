"""Outlines of a rack and of the wheel that it generates, with one tooth each, or three.

The rack's pitch line is y = 0, and the wheel's centre is above the origin. Both loaded flanks pass through the
origin, run from the rack's root towards its tip, and are named "contact". Each body is held along its "back".
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from .._gmsh import MeshingError
from ..arrays import Array
from ..curves import Arc, Curve, Placed, Placement, Spline, as_point
from ..outline import Focus, Outline, Side
from .gear import envelope

_SAMPLES = 161
_CLEARANCE = 0.2  # modules, at both roots
_RIM = 2.5  # modules of solid metal under the wheel's roots
_THINNEST_TIP = 0.05  # modules


@dataclass(frozen=True, eq=False)
class RackPair:
    """The rack's tooth lies left of its `flank`, and is half a pitch thick. Its `depth` is that of its back.

    The loaded teeth have so many `neighbours` on either side.
    """

    flank: Curve
    module: float
    pitch_radius: float
    wheel_addendum: float
    depth: float
    neighbours: int = 1

    def conjugate(self, rack: Curve, s: Array) -> Array:
        """The wheel's points that the rack's points touch."""
        return envelope(rack.point(s), rack.tangent(s), self.pitch_radius)

    @cached_property
    def wheel_flank(self) -> Spline:
        """From the wheel's tip to its root fillet."""

        def beyond_tip(s: float) -> float:
            radius = np.linalg.norm(self.conjugate(self.flank, np.array(s)) - self._centre)
            return float(radius - self.pitch_radius - self.wheel_addendum)

        first = brentq(beyond_tip, 0, self.flank.length, xtol=1e-13 * self.module) if beyond_tip(0) > 0 else 0
        return Spline(self.conjugate(self.flank, np.linspace(first, self.flank.length, _SAMPLES)))

    def worn_flank(self, depth: Callable[[Array], Array]) -> Spline:
        """The wheel's flank less a `depth` of wear at each arc length. Its `samples` match the new flank's."""
        s = self.wheel_flank.samples
        inward = self.wheel_flank.tangent(s)[:, ::-1] * [1, -1]
        return Spline(self.wheel_flank.point(s) + depth(s)[:, None] * inward)

    def rack(self) -> Outline:
        pitch, foot = math.pi * self.module, self.flank.point(0.0)
        drop = foot[1] + self.wheel_addendum + _CLEARANCE * self.module
        if self.depth < self.wheel_addendum + 2 * _CLEARANCE * self.module:
            raise MeshingError("the thread's root would reach the worm's axis")
        rounding = self._rounding(foot, -self.flank.tangent(0.0), drop, pitch / 4)
        half = [*(Placed(curve, Placement.turn(0), backwards=True) for curve in rounding[::-1]), self.flank]
        other = [Placed(curve, Placement.reflection(0, -pitch / 4), backwards=True) for curve in half[::-1]]
        places = [Placement(np.eye(2), target=(-number * pitch, 0.0)) for number in self._numbers]
        sides = self._teeth(half, other, places, half[2:], "thread")
        ends = [sides[-1].curve.point(sides[-1].curve.length), sides[0].curve.point(0.0)]
        corners = [as_point((x, -self.depth)) for x, _ in ends]
        return self._closed(sides, Arc.line(*corners))

    def wheel(self, flank: Spline) -> Outline:
        """With `flank` in place of each tooth's new one on the loaded side."""
        pitch, angle = math.pi * self.module, math.pi * self.module / self.pitch_radius
        tip = self.flank.point(self.flank.length), self.flank.tangent(self.flank.length)
        cutter = self._rounding(*tip, _CLEARANCE * self.module, -pitch / 4)
        roots = [self.conjugate(curve, np.linspace(0, curve.length, _SAMPLES)) for curve in cutter]
        axis = Placement.turn(angle / 4, self._centre).matrix
        mirror = Placement(axis @ np.diag([-1.0, 1.0]) @ axis.T, self._centre, self._centre)
        other = [Placed(curve, mirror) for curve in (self.wheel_flank, *map(Spline, roots))]
        # Wear fades out along the fillet.
        roots[0] += np.outer(np.linspace(1, 0, _SAMPLES) ** 2, flank.point(flank.length) - roots[0][0])
        half = [Placed(curve, Placement.turn(0), backwards=True) for curve in (*map(Spline, roots[::-1]), flank)]
        places = [Placement.turn(number * angle, self._centre) for number in self._numbers]
        sides = self._teeth(half, other, places, half[-1:], "wheel's tooth")

        radius = float(np.linalg.norm(roots[-1][-1] - self._centre))
        rim = max(radius - _RIM * self.module, radius / 2)
        outward = (sides[-1].curve.point(sides[-1].curve.length) - self._centre) / radius
        back = Arc(
            as_point(self._centre + rim * outward), (outward[1], -outward[0]), len(places) * angle * rim, -1 / rim
        )
        return self._closed(sides, back).reversed()  # so that the loaded flank runs as the rack's does

    @property
    def _numbers(self) -> range:
        return range(-self.neighbours, self.neighbours + 1)

    @property
    def _centre(self) -> Array:
        return np.array([0.0, self.pitch_radius])

    def _rounding(self, start: Array, direction: Array, rise: float, middle: float) -> list[Arc]:
        """From a flank's end: perhaps straight on, round to level within `rise`, and on to x = `middle`."""
        sine, cosine, room = abs(direction[0]), abs(direction[1]), (middle - start[0]) * np.sign(direction[0])
        if room < _THINNEST_TIP * self.module:
            raise MeshingError("the thread, or the space between two threads, comes to a point")
        radius = min(_CLEARANCE * self.module / (1 - sine), 0.9 * room / cosine)
        straight = min((rise - radius * (1 - sine)) / cosine, (0.9 * room - radius * cosine) / sine)
        line = Arc(as_point(start), as_point(direction), straight if straight > 0.02 * self.module else 0.0)
        arc = line.then(radius * math.atan2(cosine, sine), 1 / radius)
        return [curve for curve in (line, arc, arc.then(abs(middle - arc.end[0]))) if curve.length]

    def _teeth(
        self,
        half: Sequence[Curve],
        other: Sequence[Curve],
        places: Sequence[Placement],
        loaded: Sequence[Curve],
        name: str,
    ) -> list[Side]:
        """`half` climbs from the middle of a space to a tooth's tip, and `other` goes down the far side."""
        corner, far_corner = half[-1].point(half[-1].length), other[0].point(0.0)
        outward = np.sign(half[-1].tangent(half[-1].length)[1])
        if outward * (corner[0] - far_corner[0]) < _THINNEST_TIP * self.module:
            raise MeshingError(f"the {name} comes to a point")
        tooth = [*half, Arc.line(as_point(corner), as_point(far_corner)), *other]
        names = ["free", "fillet", *["free"] * (len(tooth) - 4), "fillet", "free"]
        return [
            Side("contact" if number == self.neighbours and curve in loaded else label, Placed(curve, place))
            for number, place in enumerate(places)
            for label, curve in zip(names, tooth, strict=True)
        ]

    def _closed(self, sides: list[Side], back: Arc) -> Outline:
        start, end = as_point(sides[0].curve.point(0.0)), as_point(sides[-1].curve.point(sides[-1].curve.length))
        rest = [Side("cut", Arc.line(end, back.start)), Side("back", back), Side("cut", Arc.line(back.end, start))]
        fillets = [side.curve for side in sides if side.name == "fillet"]
        foci = [Focus(as_point(arc.point(arc.length / 2)), arc.length, arc.length / 2) for arc in fillets]
        return Outline([*sides, *rest], 2 * self.module, foci)
