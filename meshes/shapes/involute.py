"""The tooth that a rack with rounded corners cuts on a spur gear, and two such gears in mesh."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._gmsh import MeshingError
from ..arrays import Array
from ..curves import Arc, Curve, Placement, Spline, as_point
from ..outline import Focus, Outline
from .gear import SAMPLES, Tooth, cut_by

_LOWEST = 0.05  # modules of roll; at the base circle itself the curvature is unbounded
_NARROWEST = 0.002  # modules, for half of a tip's land
_GRAZING = 1e-3  # modules, by which a tip may seem to pass a fillet that is only sampled
_RIM_REACH = 4  # rim thicknesses beyond the last tooth, over which a stress dies away


@dataclass(frozen=True, eq=False)
class SpurGear:
    """`pressure_angle` is in radians. `cutter` holds its addendum and its corners' radius, in modules.

    A point of the flank is named by its roll: the length of its tangent to the base circle. The `relief` grows as a
    parabola over `relief_length` of roll. `rounding` is the radius of the tip's edges. With a `helix`, in radians,
    this is the transverse section of a helical gear.
    """

    module: float
    teeth: int
    shift: float
    pressure_angle: float
    cutter: tuple[float, float]
    outer_radius: float
    bore_radius: float
    relief: float = 0.0
    relief_length: float = 0.0
    rounding: float = 0.0
    helix: float = 0.0

    @property
    def base_radius(self) -> float:
        return self.pitch_radius * math.cos(self._transverse)

    @property
    def first_roll(self) -> float:
        """Where the flank meets the fillet. On an undercut tooth, that is a corner."""
        return self._roll_at(self._fillet[0])

    @cached_property
    def flank_ends(self) -> tuple[float, float]:
        """Its foot and its tip, as lengths of involute."""
        top, foot = self.tooth.flank[0], self.tooth.flank[-1]
        return as_point(self.length_at(np.linalg.norm([foot.point(foot.length), top.point(0.0)], axis=1)))

    def length_at(self, radius: ArrayLike) -> Array:
        """Of the involute, from the base circle."""
        return np.asarray((np.square(radius) - self.base_radius**2) / (2 * self.base_radius))

    def radius_at(self, length: ArrayLike) -> Array:
        return np.asarray(np.sqrt(self.base_radius * (self.base_radius + np.multiply(2, length))))

    def half_angle(self, radius: ArrayLike) -> Array:
        """From the tooth's middle to its flank, with the relief and without the rounding."""
        roll = tangent = np.sqrt(np.maximum(np.square(radius) - self.base_radius**2, 0))
        if self.relief:
            past = np.clip(1 - (self._top - tangent) / self.relief_length, 0, 2)
            share = 2 * past / (1 + np.sqrt(1 - 4 * past * self.relief / self.relief_length))
            roll = tangent + self.relief * share**2
        return np.asarray(self._tangent_angle(roll) + np.arctan(tangent / self.base_radius))

    def heading(self, roll: ArrayLike) -> Array:
        """The angle from +x at which tooth 0 points, when it is placed `below`."""
        return math.pi + self._tangent_angle(roll)

    def is_struck_by(self, mate: "SpurGear", centre_distance: float) -> bool:
        """Whether the mate's tip passes through the fillet on its way into mesh."""
        between = math.sqrt(centre_distance**2 - (self.base_radius + mate.base_radius) ** 2)
        centre = complex(between, self.base_radius + mate.base_radius)
        meeting = between - math.sqrt(mate.outer_radius**2 - mate.base_radius**2)
        travel = 2 * math.pi * self.module * np.linspace(-1, 1, 2001)
        tip = centre + (complex(meeting, self.base_radius) - centre) * np.exp(1j * travel / mate.base_radius)
        tip *= np.exp(-1j * self._tangent_angle(meeting + travel))
        radii, angles = np.linalg.norm(self._fillet, axis=1)[::-1], np.arctan2(*self._fillet.T)[::-1]
        tip = tip[np.abs(tip) < radii[-1]]
        clear = np.arctan2(tip.real, tip.imag) - np.interp(np.abs(tip), radii, angles, left=np.inf)
        return bool(np.any(clear * self.base_radius < -_GRAZING * self.module))

    @cached_property
    def tooth(self) -> Tooth:
        fillet, foot = self._fillet.copy(), self.first_roll
        if foot < _LOWEST * self.module:  # the flank stops short, and the fillet is eased across to meet it
            foot = _LOWEST * self.module
            fillet = fillet[np.sum(np.linalg.norm(fillet, axis=1) > math.hypot(self.base_radius, foot)) :]
            away = np.linalg.norm(fillet - fillet[0], axis=1)
            fillet += np.outer((1 - away / away[-1]) ** 2, self._point(foot) - fillet[0])
        top, flank = self.last_roll, list[Curve]()
        if top <= foot:
            raise MeshingError("the tip's rounding takes the whole flank")
        # Relief starts with a jump in curvature, which an element's end should share.
        bend = self._top - self.relief_length
        stops = [
            top,
            *[bend] * (bool(self.relief) and foot + 0.01 * self.module < bend < top - 0.01 * self.module),
            foot,
        ]
        flank += [Spline(self._point(np.linspace(*ends, SAMPLES))) for ends in pairwise(stops)]
        if self.rounding:
            flank.insert(0, self._rounded_edge(flank[0]))
        if flank[0].point(0.0)[0] < _NARROWEST * self.module:
            raise MeshingError("the tooth comes to a point")
        return Tooth(self.teeth, self.module, flank, Spline(fillet))

    @cached_property
    def last_roll(self) -> float:
        """Where the flank meets the tip, or its rounding."""
        if not self.rounding or self._rounding_overshoot(_LOWEST * self.module) >= 0:
            return 0.0 if self.rounding else self._top
        return float(brentq(self._rounding_overshoot, _LOWEST * self.module, self._top, xtol=1e-14 * self.module))

    def below(self, roll: float, names: Mapping[int, str], rim_reach: float = _RIM_REACH) -> tuple[Outline, Array]:
        """The sector whose unmodified tooth 0 passes the origin along +x at this `roll`, from below; and its centre.

        Tooth k crosses the y axis k base pitches lower.
        """
        tooth, rim = self.tooth, self.tooth.root_radius - self.bore_radius
        sector = tooth.sector(names, self.bore_radius, rim_reach * rim / self.bore_radius)
        s = np.linspace(0, tooth.fillet.length, 41)
        sharpest = min(1 / np.linalg.norm(tooth.fillet.turning(s[2:-2]), axis=1).max(), tooth.fillet.length / 2)
        foci = [Focus(as_point(tooth.fillet.point(s[20])), float(max(sharpest, s[4])), float(s[15]))]
        small = []
        if self.rounding:
            small.append(Focus(as_point(tooth.flank[0].point(tooth.flank[0].length / 2)), 2 * self.rounding))
        if self._is_undercut:  # one element cannot follow so deep a fillet
            small.append(Focus(as_point(tooth.fillet.point(s[20])), tooth.fillet.length))
        for number, focus in product(names, small):
            turn = Placement.turn(number * tooth.pitch_angle)
            foci += [focus.placed(turn), focus.placed(Placement.reflection(0)).placed(turn)]
        centre = np.array([self.base_radius, -roll])
        place = Placement(Placement.turn(math.pi / 2 + float(self._tangent_angle(roll))).matrix, target=centre)
        return replace(sector, foci=[*sector.foci, *foci]).placed(place), centre

    @property
    def _top(self) -> float:
        return math.sqrt(self.outer_radius**2 - self.base_radius**2) + self.relief

    @property
    def pitch_radius(self) -> float:
        return self.module * self.teeth / 2 / math.cos(self.helix)

    @property
    def _transverse(self) -> float:
        return math.atan(math.tan(self.pressure_angle) / math.cos(self.helix))

    @property
    def _straight(self) -> float:
        """How deep the cutter's straight side reaches, in modules."""
        depth, radius = self.cutter
        return depth - radius * (1 - math.sin(self.pressure_angle))

    @property
    def _is_undercut(self) -> bool:
        return self.module * (self._straight - self.shift) > self.pitch_radius * math.sin(self._transverse) ** 2

    def _roll_at(self, point: Array) -> float:
        return math.sqrt(max(float(point @ point) - self.base_radius**2, 0))

    def _tangent_angle(self, roll: ArrayLike) -> Array:
        """From the tooth's middle to where a point's normal touches the base circle."""
        thickness = math.pi / 2 + 2 * self.shift * math.tan(self.pressure_angle)
        start = thickness / self.teeth + math.tan(self._transverse) - self._transverse
        return start - np.divide(roll, self.base_radius)

    def _point(self, roll: ArrayLike) -> Array:
        share = np.maximum(1 - (self._top - np.asarray(roll)) / self.relief_length, 0) if self.relief else 0
        point = (np.asarray(roll) - self.relief * share**2 + 1j * self.base_radius) * np.exp(
            -1j * self._tangent_angle(roll)
        )
        return np.stack([point.real, point.imag], axis=-1)

    @cached_property
    def _fillet(self) -> Array:
        """Samples of what the cutter's corner leaves, from the flank down to the root."""
        sine, cosine, straight = math.sin(self.pressure_angle), math.cos(self.pressure_angle), self._straight
        start = self.module * np.array([math.pi / 4 + straight * sine / cosine, self.shift - straight])
        radius = self.cutter[1] * self.module
        corner = Arc(as_point(start), (sine, -cosine), radius * (math.pi / 2 - self.pressure_angle), 1 / radius)
        if self._is_undercut:
            corner = self._undercutting(corner)
        points = self._cut_by(corner)
        if points[:, 0].min() < _NARROWEST * self.module:
            raise MeshingError("the undercut goes right through the tooth")
        steps = np.diff(points, axis=0)
        if np.any(np.vecdot(steps[1:], steps[:-1])[SAMPLES // 10 :] <= 0):
            raise MeshingError("the cutter leaves a sharp notch in the fillet")
        return points

    def _cut_by(self, corner: Arc) -> Array:
        return cut_by(corner, self.pitch_radius, 1 / math.cos(self.helix))

    def _undercutting(self, corner: Arc) -> Arc:
        """The part of the cutter's corner that passes within the involute. The rest cuts only air."""

        def rest(s: float) -> Arc:
            return Arc(as_point(corner.point(s)), as_point(corner.tangent(s)), corner.length - s, corner.curvature)

        def outside(point: Array) -> float:
            roll = self._roll_at(point)
            return float(math.atan2(*point) - self._tangent_angle(roll) - math.atan(roll / self.base_radius))

        inside = next((index for index, point in enumerate(self._cut_by(corner)) if outside(point) < 0), 0)
        if not inside:
            return corner
        bracket = np.linspace(0, corner.length, SAMPLES)[inside - 1 : inside + 1]
        return rest(brentq(lambda s: outside(self._cut_by(rest(s))[0]), *bracket, xtol=1e-14 * self.module))

    def _rounding_overshoot(self, roll: float) -> float:
        """How far the rounding's circle would pass the tip circle, if it touched the flank at this roll."""
        ahead, point, behind = self._point(roll + 1e-4 * self.module * np.array([1, 0, -1]))
        inward = (ahead - behind)[::-1] * [-1, 1] / np.linalg.norm(ahead - behind)
        return float(np.linalg.norm(point + self.rounding * inward) + self.rounding - self.outer_radius)

    def _rounded_edge(self, flank: Curve) -> Arc:
        """From the tip circle down to the start of the `flank`."""
        outward = flank.tangent(0.0)[::-1] * [-1, 1]
        centre = flank.point(0.0) - self.rounding * outward
        up = centre / np.linalg.norm(centre)
        start, direction = as_point(centre + self.rounding * up), as_point(up[::-1] * [1, -1])
        return Arc(start, direction, self.rounding * math.acos(up @ outward), -1 / self.rounding)
