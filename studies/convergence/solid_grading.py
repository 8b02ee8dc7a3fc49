"""Where a contact between solids needs small elements, and where it is sought, judged from the last mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...fem import Body, Contact, PressureMap, Solution
from ...meshes import Focus
from ...meshes.arrays import Array
from ...meshes.curves import as_point
from ..kinds import Assembly
from .grading import Spot, as_fine, first_touches
from .stick_zone import shear_of

#: The least and the greatest position, across and then along.
Window = Sequence[tuple[float, float]]

#: The first fineness. On any coarser, gmsh leaves a few long triangles between the small ones and the rest.
COARSEST = 0.8

_PATCH = 0.29  # the scale over a patch, over the patch's half-length
_COVER = 1.05  # of the patch, so that its edge lies among small elements
_FALL = 0.6  # the scale at an edge, over the distance in which the pressure falls to it
_SHOULDER = 0.85  # of the nearest peak, where that fall begins
_TIP = 0.14  # the scale at a line's free end, over its half-length
_BENEATH = 0.5  # the scale within a half-width of a line, over that
_CUT = 0.3  # the scale at a line's cut end, over the length in which no peak is sought
_SHRINKING = 4  # the scale at a sharp edge falls as this power of the fineness
_STICK = 1.6  # the scale over a stick zone, beside that over a patch of its size
_LEAST_STICK = 0.25  # of the patch: a smaller zone gets no smaller elements
_FIRST_WINDOW = 4  # in guessed half-widths


@dataclass(frozen=True)
class SolidGrading:
    """The foci of each part's section and of its layers, and each contact's window.

    `held_in` tells that the last contact was stopped by its window.
    """

    foci: dict[str, list[Focus]]
    layer_foci: dict[str, list[Focus]]
    windows: list[Window]
    held_in: bool = False

    @classmethod
    def first(cls, assembly: Assembly, fineness: float) -> "SolidGrading":
        width, length = assembly.rough_half_width, assembly.rough_half_length
        if length:
            along = _cover(0, length) + _edges(0, length)
        else:
            ends = _shared_ends(assembly)
            first, last = (0.0, *ends)[-2:]
            half = last if not first else (last - first) / 2
            cut = assembly.contacts[0].cut_ends
            along = [(t, _CUT * cut or width / 2, 0.0) for t in ends] + ([] if cut else _cover(last - half, half))
        foci, across = {name: list[Focus]() for name in assembly.parts}, _across(assembly, 0, width)
        for name, side, origin in first_touches(assembly):
            part = assembly.parts[name]
            foci[name] += [Focus(as_point(part.place(at, origin, side)[0]), *sizes) for at, *sizes in across]
        window = [(-_FIRST_WINDOW * size, _FIRST_WINDOW * size) for size in (width, length or np.inf)]
        return cls(foci, dict.fromkeys(assembly.parts, _on_line(along)), [window] * len(assembly.contacts))

    def after(self, assembly: Assembly, solution: Solution, fineness: float) -> "SolidGrading":
        foci, layer_foci = ({name: list[Focus]() for name in assembly.parts} for _ in range(2))
        windows, held_in = [], False
        for index, (contact, window) in enumerate(zip(assembly.contacts, self.windows, strict=True)):
            pressure, more = solution.maps[index], _over_sticking(assembly, solution, index)
            across, along = (_spots(assembly, pressure, axis, fineness) + more[axis] for axis in (0, 1))
            middle, (first, last) = pressure.extent.mean(axis=1), pressure.breaks[0][[0, -1]]
            across = [spot for spot in across if spot[0] >= 0 or pressure.ends[0][0] != "mirror"]
            places = np.clip([*(at for at, _, _ in across), *pressure.extent[0]], first, last)
            for name, boundary in (contact.first, contact.second):
                surface = solution.problem.bodies[name].mesh.boundary(boundary).surface
                assert surface is not None
                s = pressure.coordinates(np.column_stack([places, np.full(len(places), middle[1])]), name)[:, 0]
                stretch = np.ptp(s) / np.ptp(places)  # a twisted section's arc length is not quite the position
                for centre, (_, scale, radius) in zip(surface.curve.point(s), across, strict=False):
                    foci[name].append(Focus(as_point(centre), stretch * scale, stretch * radius))
                layer_foci[name] += _on_line(along)
            windows.append(_window(pressure, window))
            held_in |= bool(pressure.reaches("window"))
        return SolidGrading(foci, layer_foci, windows, held_in)

    def covers(self, wanted: "SolidGrading") -> bool:
        """Whether a mesh made with this grading is nearly as fine as the `wanted` one asks."""
        fine_enough = as_fine(self.foci, wanted.foci) and as_fine(self.layer_foci, wanted.layer_foci)
        return fine_enough and not wanted.held_in

    def layers(self, assembly: Assembly, name: str, fineness: float) -> Array:
        sweep = assembly.parts[name].sweep
        assert sweep is not None
        if not assembly.rough_half_length:  # every layer has a part of a line's load
            return sweep.layers(fineness, self.layer_foci[name], _shared_ends(assembly))
        layers = sweep.layers(*paced(assembly, fineness, self.layer_foci[name]))
        return np.union1d(layers[layers >= 0], -layers[layers > 0]) if assembly.half_turn else layers

    def body(self, assembly: Assembly, name: str, fineness: float) -> Body:
        layers = self.layers(assembly, name, fineness)
        return assembly.parts[name].meshed(*paced(assembly, fineness, self.foci[name]), layers)

    def contacts(self, assembly: Assembly) -> list[Contact]:
        return [
            replace(contact, window=window) for contact, window in zip(assembly.contacts, self.windows, strict=True)
        ]


def far_pace(assembly: Assembly) -> float:
    """The power of the fineness as which the elements away from the contact shrink.

    The pressure hardly feels them. A layer does, and a stress that a kind reads there.
    """
    return 0.5 if assembly.plain and all(own.order > 2 for own in assembly.quantities) else 1.0


def paced(assembly: Assembly, fineness: float, foci: Sequence[Focus]) -> tuple[float, list[Focus]]:
    """The fineness away from the contact, and foci that give the true one all the same."""
    far = COARSEST * (fineness / COARSEST) ** far_pace(assembly)
    return far, [replace(focus, scale=focus.scale * fineness / far) for focus in foci]


def _shared_ends(assembly: Assembly) -> list[float]:
    """The ends of the length over which the two parts lie side by side, but for a plane of symmetry."""
    sweeps = [sweep for name in assembly.touching if (sweep := assembly.parts[name].sweep)]
    return [t for t in (max(each.start for each in sweeps), min(each.end for each in sweeps)) if t]


def _on_line(spots: Sequence[Spot]) -> list[Focus]:
    return [Focus((at, 0.0), scale, radius) for at, scale, radius in spots]


def _cover(middle: float, half: float) -> list[Spot]:
    """A row of small discs takes far fewer elements than one large one, and the stress beneath is smooth."""
    return [(middle + step * _COVER * half / 4, _PATCH * half, _COVER * half / 3) for step in (-2.7, -1, 1, 2.7)]


def _across(assembly: Assembly, middle: float, half: float) -> list[Spot]:
    """Beneath a line the largest shear lies deeper than the row of small discs reaches."""
    beneath = [] if assembly.rough_half_length else [(middle, _BENEATH * half, half)]
    return _cover(middle, half) + _edges(middle, half) + beneath


def _edges(middle: float, half: float) -> list[Spot]:
    """A few smaller elements at the two ends, which are placed only to a fraction of one."""
    return [(middle + side * 0.97 * half, _PATCH * half / 2, half / 15) for side in (-1, 1)]


def _over_sticking(assembly: Assembly, solution: Solution, index: int) -> list[list[Spot]]:
    """In each direction, those that cover a stick zone that is small beside its contact."""
    found: list[list[Spot]] = [[], []]
    if shear := shear_of(solution, index):
        for axis in range(1 + bool(assembly.rough_half_length)):
            whole = np.ptp(solution.maps[index].extent[axis]) / 2
            half = max(np.ptp(shear.extent[axis]) / 2, _LEAST_STICK * whole)
            spots = [(at, _STICK * scale, radius) for at, scale, radius in _cover(shear.extent[axis].mean(), half)]
            found[axis] = spots if _STICK * half < whole else []
    return found


def _spots(assembly: Assembly, pressure: PressureMap, axis: int, fineness: float) -> list[Spot]:
    """Those that cover the patch in a direction, and one at each end from which the pressure rises steeply."""
    elements = [pressure.element_size(each, pressure.extent[each, 1]) for each in (0, 1)]
    (start, end), sizes = pressure.extent[axis], np.maximum(np.ptp(pressure.extent, axis=1), elements) / 2
    middle, cut = (start + end) / 2, assembly.contacts[0].cut_ends
    if axis == 0:
        spots = _across(assembly, middle, sizes[0])
    elif assembly.rough_half_length:
        spots = _cover(middle, sizes[1]) + _edges(middle, sizes[1])
    else:  # the load on a line that was cut from a longer one varies as slowly as its bodies do
        spots = [] if cut and len(pressure.reaches("square")) == 2 else _cover(middle, sizes[1])

    # The highest pressure at each position in this direction, whatever the other.
    lines = [np.linspace(breaks[:-1], breaks[1:], 5).T.ravel() for breaks in pressure.breaks]
    highest = pressure(np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)).max(axis=1 - axis)
    for side, edge in ((0, start), (-1, end)):
        stop = pressure.ends[axis][side]
        if stop == "mirror":
            continue
        if (axis, side) in pressure.reaches(stop) and stop != "window":
            # An end is felt as far as the contact is wide, or a wall is thick.
            wall = min(assembly.parts[name].outline.scale for name in assembly.elastic)
            # Only much smaller elements tell a pressure that grows without bound from a steep fall.
            shrunk = fineness**_SHRINKING if stop == "edge" else 1
            spots.append((edge, _CUT * cut or shrunk * min(sizes.min(), wall) / 2, 0.0))
            continue
        if axis == 1 and not assembly.rough_half_length:
            spots.append((edge, _TIP * sizes[1], _TIP * sizes[1] / 2))
        inwards = slice(None, None, -1 if side else 1)
        values, places = highest[inwards], lines[axis][inwards]
        # The nearest peak is the highest point before the pressure falls by more than ripple could.
        so_far = np.maximum.accumulate(values)
        crest = so_far[np.argmax(np.append(so_far - values, np.inf)[1:] > 0.15 * values.max())]
        fall = abs(places[np.argmax(values >= _SHOULDER * crest)] - edge)
        if (scale := max(_FALL * fall, sizes.min() / 16)) < 0.6 * _PATCH * sizes[axis]:
            spots.append((edge + fall * (-1 if side else 1), scale, fall))
    return spots


def _window(pressure: PressureMap, before: Window) -> Window:
    """Room round the contact. Where the last window stopped it, there is as much again."""
    window = []
    for axis, (start, end) in enumerate(pressure.extent):
        room = [0.1 * (end - start) + 2 * pressure.element_size(axis, edge) for edge in (start, end)]
        for side in (0, -1):
            if (axis, side) in pressure.reaches("window"):
                room[side] = min(before[axis][1] - before[axis][0], 2 * np.ptp(pressure.breaks[axis]))
        window.append((float(start - room[0]), float(end + room[1])))
    return window
