"""The grading of solids whose lines of contact have a known course. Only their windows follow the solution."""

from dataclasses import replace

from ...fem import Solution
from ...meshes import Focus
from ...meshes.arrays import Array
from ...meshes.curves import as_point
from ..kinds import Assembly
from .solid_grading import SolidGrading, Window

#: Across a line, in half-widths: the place, the scale and the radius of each disc of small elements.
_FOLLOWED = [(place, 0.24, 0.3) for place in (-0.8, -0.3, 0.3, 0.8)] + [(0.0, 0.45, 1.1), (0.0, 1.3, 2.6)]
_SHARING = [(0.0, 0.6, 0.8)]
_ROOM = (2, 10)  # half-widths across and along, by which a window that stopped its contact is moved out


class CourseGrading(SolidGrading):
    @classmethod
    def first(cls, assembly: Assembly, fineness: float) -> "CourseGrading":
        foci, windows = {name: list[Focus]() for name in assembly.parts}, []
        for contact in assembly.contacts:
            assert contact.course and contact.window
            width = contact.course.half_width
            for name, side in (contact.first, contact.second):
                for place, scale, radius in _SHARING if contact.shares else _FOLLOWED:
                    centre = assembly.parts[name].place(place * width, contact.course.middles[name], side)[0]
                    foci[name].append(Focus(as_point(centre), scale * width, radius * width))
            windows.append(contact.window)
        return cls(foci, {name: [] for name in assembly.parts}, windows)

    def after(self, assembly: Assembly, solution: Solution, fineness: float) -> "CourseGrading":
        """The same, but for any window that stopped its contact."""
        windows, held_in = list[Window](), False
        rooms = [own * assembly.rough_half_width for own in _ROOM]
        for pressure, window in zip(solution.maps, self.windows, strict=True):
            stopped = pressure.reaches("window")
            windows.append(
                [
                    (low - rooms[axis] * ((axis, 0) in stopped), high + rooms[axis] * ((axis, -1) in stopped))
                    for axis, (low, high) in enumerate(window)
                ]
            )
            held_in |= bool(stopped)
        return replace(self, windows=windows, held_in=held_in)

    def layers(self, assembly: Assembly, name: str, fineness: float) -> Array:
        sweep = assembly.parts[name].sweep
        assert sweep is not None
        return sweep.layers(fineness)
