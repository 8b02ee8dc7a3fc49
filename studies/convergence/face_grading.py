"""The grading of gear teeth. It follows one pair, and the others keep the elements that their outlines give them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...fem import Solution
from ...meshes import Focus
from ...meshes.arrays import Array
from ...meshes.curves import as_point
from ..kinds.assembly import Assembly, Toothed
from .grading import as_fine, first_touches
from .solid_grading import SolidGrading, Window

#: Across the line, in half-widths: the place, the scale and the radius of each disc of small elements.
_WITHIN = [(at, 0.25, 0.35) for at in (-0.7, -0.26, 0.26, 0.7)]
_BENEATH = (0.0, 0.42, 1.3)  # down to the largest shear
_EDGES = [(at, 0.16, 0.05) for at in (-0.95, 0.95)]
_LINE, _TIP = 0.33, 0.16  # the scale along the line and at a free end of it, over its half-length
_END = 0.6  # the scale at an end of the face that bears a load, over the half-width
_LENIENT = 1.4  # how much coarser than usual a line's ends may be, before it is meshed again
_SHRINKING = 4  # where that end may be singular, the scale falls as this power of the fineness


class FaceGrading(SolidGrading):
    """Each contact brings its first window, which is moved out where it stops the contact."""

    @classmethod
    def first(cls, assembly: Assembly, fineness: float) -> "FaceGrading":
        assert isinstance(assembly, Toothed)
        extent = np.array([assembly.rough_half_width * np.array([-1, 1]), assembly.rough_ends])
        return cls(*_foci(assembly, extent, fineness), [own.window or () for own in assembly.contacts])

    def after(self, assembly: Assembly, solution: Solution, fineness: float) -> "FaceGrading":
        assert isinstance(assembly, Toothed)
        stops = [own.reaches("window") for own in solution.maps]
        windows = [_wider(window, own) for window, own in zip(self.windows, stops, strict=True)]
        if not (pressure := solution.maps[0]).loaded:
            return FaceGrading(self.foci, self.layer_foci, windows, any(stops))
        across = np.clip(pressure.extent[0], -assembly.core, assembly.core)
        along = pressure.coordinates(np.column_stack([[0, 0], pressure.extent[1]]), pressure.body)[:, 1]
        # A pair that is hardly loaded needs no smaller elements for that.
        least = max(assembly.rough_half_width / 4, pressure.element_size(0, across.mean()))
        across = across.mean() + max(np.ptp(across) / 2, least) * np.array([-1, 1])
        return FaceGrading(*_foci(assembly, np.array([across, along]), fineness), windows, any(stops))

    def covers(self, wanted: SolidGrading) -> bool:
        """Each mesh is dear, so the edges across are only wished for. The next has them where this one found them."""
        middles = {name: own[: len(_WITHIN)] for name, own in wanted.foci.items()}
        lines = {
            name: [line, *(replace(end, scale=_LENIENT * end.scale) for end in ends)]
            for name, (line, *ends) in wanted.layer_foci.items()
        }
        return as_fine(self.foci, middles) and as_fine(self.layer_foci, lines) and not wanted.held_in


def _foci(assembly: Toothed, extent: Array, fineness: float) -> tuple[dict[str, list[Focus]], dict[str, list[Focus]]]:
    """Of the sections and of the layers, for a contact between two positions across and two values of z."""
    middle, (width, half) = extent.mean(axis=1), np.ptp(extent, axis=1) / 2
    across = {
        name: [
            Focus(
                as_point(assembly.parts[name].place(middle[0] + at * width, origin, side)[0]), *width * np.array(sizes)
            )
            for at, *sizes in (*_WITHIN, _BENEATH, *_EDGES)
        ]
        for name, side, origin in first_touches(assembly)
    }
    half = max(half, width)
    along = [Focus((middle[1], 0.0), _LINE * half, half)]
    for end, limit in zip(extent[1], assembly.face, strict=True):
        if abs(end - limit) < 1e-6 * half:
            along.append(Focus((end, 0.0), width * (_END if assembly.square_ends else fineness**_SHRINKING / 2)))
        else:
            along.append(Focus((end, 0.0), _TIP * half, _TIP * half / 2))
    return across, dict.fromkeys(assembly.parts, along)


def _wider(window: Window, stops: Sequence[tuple[int, int]]) -> Window:
    limits = np.array(window)
    for axis, side in stops:
        limits[axis, side] += np.ptp(window[axis]) * (1 if side else -1)
    return [as_point(own) for own in limits]
