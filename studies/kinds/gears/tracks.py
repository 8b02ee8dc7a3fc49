"""The way that the small elements take along a helical tooth.

It is the line of contact, but it stops short of the flank's ends, and turns no more sharply than the layers can.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ....meshes import Focus
from ....meshes.arrays import Array
from ....meshes.shapes.helical import ROOM, Slide
from .drive import GEARS
from .involute_keys import InvoluteKeys
from .lines import Lines

_ROLL, _THICKEST = 0.5, 3.0  # modules: how far a line may roll on within the scale of a layer, and the most of that
_TIGHT = 3.5  # half-widths: the same roll, where a loaded line comes near the end of a flank
_BLUR = 0.4  # the length over which a turn is spread, over the scale of the layers there
_SAG = 0.15  # of the travel within that length: the room for a layer's curve to overshoot a turn
_STEPS = 8  # in that length


def layer_scale(case: InvoluteKeys) -> float:
    return case.module / max(abs(case.slope) / _ROLL, 1 / _THICKEST)


@dataclass(frozen=True, eq=False)
class Track:
    """Of the pair of this `number`, which may touch over a `span` of z, and is drawn at `home`.

    The `core` and the `ease` are a `Slide`'s.
    """

    lines: Lines
    number: int
    span: tuple[float, float]
    home: float
    half_width: float
    core: float
    ease: float

    def slide(self, name: str) -> Slide:
        lines, step = self.lines, min(_BLUR * self._scale, self.lines.case.face_width) / _STEPS
        count = math.ceil(lines.z[-1] / step) + 5 * _STEPS
        z = step * np.arange(-count, count + 1)
        # The roll is what is smoothed, since it is linear along a line.
        rolls = np.sqrt(np.clip(self._line(name, z), *self._limits(name, self._scale)))
        smooth = scipy.ndimage.gaussian_filter1d(rolls, _STEPS, mode="nearest") ** 2
        track = scipy.interpolate.make_interp_spline(z - lines.origin, smooth, k=3)
        places, home = track(lines.z - lines.origin), float(track(self.home - lines.origin))
        ends = lines.case.gears[name].flank_ends
        return Slide(ends, home, track, (places.min(), places.max()), self.core, self.ease)

    @cached_property
    def layer_foci(self) -> list[Focus]:
        """At each of its turns, if they are too tight for the usual layers."""
        lines, z = self.lines, self.lines.z
        if self._scale == layer_scale(lines.case):
            return []
        stretches = [
            np.searchsorted(self.span, z[1:-1]),
            np.searchsorted(lines.case.pair.path, lines.positions(self.number, z[1:-1])),
        ]
        stretches += [np.searchsorted(self._limits(name, self._scale), self._line(name, z[1:-1])) for name in GEARS]
        turns = z[1:-2][np.diff(stretches).any(axis=0)]
        turns = turns[(turns > self.span[0] - self._scale) & (turns < self.span[1] + self._scale)]
        return [Focus((turn - lines.origin, 0.0), self._scale) for turn in turns]

    @cached_property
    def _scale(self) -> float:
        """Of the layers at its turns. Only the pair that is followed is worth smaller ones, and only near a load."""
        lines, usual = self.lines, layer_scale(self.lines.case)
        if not self.number and (loaded := lines.span(0, lines.approach)):
            for name in GEARS:
                places, (low, high) = self._line(name, np.linspace(*loaded)), self._limits(name, 3 * usual)
                if places.min() < low or places.max() > high:
                    return min(_TIGHT * self.half_width / abs(lines.case.slope), usual)
        return usual

    def _line(self, name: str, z: Array) -> Array:
        """It halts where the pair can no longer touch. Beyond the face it carries on."""
        first, last = self.span
        limits = first if first > self.lines.z[0] else -np.inf, last if last < self.lines.z[-1] else np.inf
        return self.lines.place(name, self.number, np.clip(z, *limits))

    def _limits(self, name: str, scale: float) -> tuple[float, float]:
        """The places on a flank between which it stays, with layers of this `scale`."""
        case = self.lines.case
        gear = case.gears[name]
        rates = abs(case.slope) * np.sqrt(2 * np.array(gear.flank_ends) / gear.base_radius)
        rooms = np.minimum(self.core + ROOM * self.ease + _SAG * _BLUR * scale * rates, 0.45 * np.ptp(gear.flank_ends))
        return gear.flank_ends[0] + rooms[0], gear.flank_ends[1] - rooms[1]
