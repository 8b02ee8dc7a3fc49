"""A row of teeth whose section changes along them, swept from one plain drawing.

The drawing is a rack. In each section its boundary is carried onto the true one, and each tooth is stretched so that
the small elements on its flank stay on a line of contact that climbs or falls.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..arrays import Array
from ..curves import Arc, Curve, Placed, Placement, Point, as_point
from ..outline import Focus, Outline, Side

DEDENDUM = 1.2  # modules

_HEIGHT, _FOOT = DEDENDUM + 1, 0.15  # modules: of the drawn teeth, and of their fillets
_ANGLE = math.radians(20)
_SLOPE = math.tan(_ANGLE)
_FILLET = 0.22  # modules: its width. It is drawn straight, so that one element may span it
_SHORT = 0.08  # modules, by which a band stops short of the ends of its flank
_STEP = 1e-4  # modules, for differences


class Teeth(Protocol):
    """The true shape. Heights are above the root, and the body is held at `depth` beneath it.

    Tooth 0 lies between its loaded `side` and that side's image, at −π m / 2 − side(height, −t).
    """

    @property
    def depth(self) -> float: ...

    def height(self, t: Array) -> Array:
        """Of the tips."""

    def side(self, height: Array, t: Array) -> Array:
        """Its x. Above the tip it is carried on."""

    def embed(self, x: Array, height: Array, t: Array) -> Array:
        """The points in space."""


@dataclass(frozen=True, eq=False)
class Band:
    """Where one flank's elements are small: about the `height` at each t, over a `half_width` times the `widening`.

    It matters between the two `ends`.
    """

    name: str
    height: Callable[[Array], Array]
    widening: Callable[[Array], Array]
    half_width: float
    ends: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Comb:
    """The teeth that have `bands`, by their numbers, and any between them. A pitch of plain root lies on either side.

    The middle of tooth 0's band is the origin of the drawing. The body runs from t = `start` to `end`, and is placed
    relative to an `origin` in space. Its flanks run from tip to root, unless they run `upward`.
    """

    teeth: Teeth
    module: float
    bands: Mapping[int, Band]
    start: float
    end: float
    origin: Array
    upward: bool = False

    def outline(self) -> Outline:
        m, pitch = self.module, math.pi * self.module
        numbers = range(min(self.bands), max(self.bands) + 1)
        top = np.array([-_SLOPE * m, _HEIGHT * m])
        foot = np.array([_SLOPE * (DEDENDUM - _FOOT) * m, _FOOT * m])
        flank = Arc.line(as_point(top), as_point(foot))
        fillet = Arc.line(as_point(foot), (foot[0] + _FILLET * m, 0.0))
        mirror = Placement.reflection(0, -pitch / 4)
        tooth: list[Curve] = [Placed(fillet, mirror, backwards=True), Placed(flank, mirror, backwards=True)]
        sides, foci, last = [], [], as_point(((numbers[0] - 1.5) * pitch, 0.0))
        for number in numbers:
            moved = Placement(np.eye(2), target=(number * pitch, 0.0))
            tip = Arc.line(as_point(mirror(top)), as_point(top))
            curves = [Placed(curve, moved) for curve in (*tooth, tip, flank, fillet)]
            names = ["free", "free", "free", self.bands[number].name if number in self.bands else "free", "free"]
            sides += [Side("free", Arc.line(last, as_point(curves[0].point(0.0)))), *map(Side, names, curves)]
            foci += [Focus(as_point(arc.point(arc.length / 2)), 2.5 * arc.length) for arc in curves[::4]]
            last = as_point(curves[-1].point(fillet.length))
        first, right, low = sides[0].curve.point(0.0)[0], (numbers[-1] + 1) * pitch, -self.teeth.depth
        corners = [last, (right, 0.0), (right, low), (first, low), (first, 0.0)]
        sides += [Side(name, Arc.line(*corners[i : i + 2])) for i, name in enumerate(("free", "cut", "back", "cut"))]
        outline = Outline(sides, 2 * m, foci).placed(Placement(np.eye(2), self._zero))
        return outline.reversed() if self.upward else outline

    def drawn(self, number: int) -> Point:
        """The middle of a band, in the drawing."""
        return as_point(self._on_flank(number, self._drawn[number]) - self._zero)

    def frame(self, number: int, t: float) -> tuple[Array, Array]:
        """The middle of a band in one section, and the true lengths of a unit along its drawn flank and of one of t."""
        step, down = _STEP * self.module, np.array([math.sin(_ANGLE), -math.cos(_ANGLE)])
        steps = step * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
        around = self.place(self.drawn(number) + steps[:, :1] * down, t + steps[:, 1])
        return around[0], np.linalg.norm(around[1:3] - around[3:], axis=1) / (2 * step)

    def flank(self, number: int, t: Array) -> tuple[Array, Array]:
        """Lengths along a drawn flank, from the middle of its band, and their true points in each of some sections."""
        heights = np.linspace(_HEIGHT, _FOOT, 400) * self.module
        points = np.array([self._on_flank(number, height) for height in heights]) - self._zero
        placed = self.place(np.tile(points, (len(t), 1, 1)), np.outer(t, np.ones(len(points))))
        return (self._drawn[number] - heights) / math.cos(_ANGLE) * (-1 if self.upward else 1), placed

    def place(self, points: Array, t: Array) -> Array:
        """Beyond its ends, the body is carried straight on."""
        flat, along = points.reshape(-1, 2) + self._zero, np.ravel(t)
        within = np.clip(along, self.start, self.end)
        placed = self._placed(flat, within)
        if (outside := along != within).any():
            excess, step = (along - within)[outside], _STEP * self.module
            behind = self._placed(flat[outside], within[outside] - step * np.sign(excess))
            placed[outside] += (placed[outside] - behind) * np.abs(excess)[:, None] / step
        return np.asarray(placed.reshape(*np.shape(t), 3) - self.origin)

    @cached_property
    def _zero(self) -> Array:
        return self._on_flank(0, self._drawn[0])

    def _on_flank(self, number: int, height: float) -> Array:
        return np.array([number * math.pi * self.module + _SLOPE * (DEDENDUM * self.module - height), height])

    @cached_property
    def _drawn(self) -> dict[int, float]:
        """Each band's height in the drawing: such that its tooth is stretched as far as it is squeezed."""
        found = {}
        for number, band in self.bands.items():
            t = np.linspace(*band.ends, 41)
            heights = self._height(band, t)
            odds = np.log((heights - _FOOT * self.module) / (self.teeth.height(t) - heights))
            middle = (odds.min() + odds.max() + 2 * odds.mean()) / 4
            found[number] = self.module * (_FOOT + (_HEIGHT - _FOOT) / (1 + math.exp(-middle)))
        return found

    def _height(self, band: Band, t: Array) -> Array:
        """A band stops short of either end of its flank."""
        heights, room = band.height(self._within(band, t)), _SHORT * self.module
        return smooth_clip(heights, _FOOT * self.module + room, self.teeth.height(t) - room, room / 2)

    def _within(self, band: Band, t: Array) -> Array:
        """Soon after its ends, a band stays where it is."""
        blend = 0.1 * self.module
        return smooth_clip(t, band.ends[0] - 2 * blend, band.ends[1] + 2 * blend, blend)

    def _placed(self, points: Array, t: Array) -> Array:
        m, pitch, (x, y) = self.module, math.pi * self.module, points.T
        number = np.floor(x / pitch + 0.75)
        x, low = x - number * pitch, np.clip(y / (_FOOT * m), 0, 1)
        drawn = _SLOPE * (DEDENDUM * m - np.maximum(y, _FOOT * m)) + _FILLET * m * (1 - low)
        inward, thickness = drawn - x, 2 * drawn + pitch / 2
        # The way from the loaded side to the far one: through the tooth, or along the root from the last tooth.
        between = np.maximum(-inward, inward - thickness) / (pitch - thickness)
        far = np.where((low < 1e-9) & (between > 0), np.where(inward < 0, between, 1 - between), inward / thickness)

        tip = self.teeth.height(t)
        share = np.clip((y / m - _FOOT) / (_HEIGHT - _FOOT), 0, 1)
        for own, band in self.bands.items():
            if (on := (number == own) & (share > 1e-12) & (share < 1 - 1e-12)).any():
                share[on] += (1 - far[on]) * (self._stretched(own, band, share[on], t[on], tip[on]) - share[on])
        # The true fillet lies flat at the root, so its height rises slowly there.
        height = _FOOT * m * low * (0.2 + 0.8 * low) + share * (tip - _FOOT * m) + y - np.clip(y, 0, _HEIGHT * m)

        level = np.maximum(height, 0)
        shift = (1 - far) * (self.teeth.side(level, t) - drawn)
        if (deep := np.abs(far) > 1e-12).any():
            shift[deep] -= far[deep] * (self.teeth.side(level[deep], -t[deep]) - drawn[deep])
        return self.teeth.embed(x + shift + number * pitch, height, t)

    def _stretched(self, number: int, band: Band, share: Array, t: Array, tip: Array) -> Array:
        """Shares of the flank's height. It is stretched by the band's widening near that, and evenly farther off."""
        foot, drawn = _FOOT * self.module, self._drawn[number]
        offset, wanted = foot + share * (_HEIGHT * self.module - foot) - drawn, self._height(band, t)
        whole = np.where(offset > 0, _HEIGHT * self.module - drawn, drawn - foot)
        room, widening = np.where(offset > 0, tip - wanted, wanted - foot), band.widening(self._within(band, t))
        reach = 1 / (1 / (5 * band.half_width) + 2 * widening / room + 2 / whole)
        near, all_near = offset / np.hypot(1, offset / reach), whole / np.hypot(1, whole / reach)
        even = (room - widening * all_near) / (whole - all_near)
        return np.asarray((wanted + widening * near + even * (offset - near) - foot) / (tip - foot))


def smooth_clip(values: Array, low: Array | float, high: Array | float, blend: float) -> Array:
    return -smooth_max(-smooth_max(values, low, blend), -high, blend)


def smooth_max(first: Array | float, second: Array | float, blend: float) -> Array:
    return np.asarray(blend * np.logaddexp(np.divide(first, blend), np.divide(second, blend)))
