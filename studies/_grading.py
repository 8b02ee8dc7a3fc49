"""Where the contact needs small elements, judged from the pressure that the last mesh gave."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..fem import Patch, Pressure
from ..meshes import Focus
from ..meshes.outline import local_scale
from .kinds import Assembly

#: A focus's position along the contact, its scale and its radius.
Spot = tuple[float, float, float]

_PATCH = 0.4  # the scale along a patch, over the patch's half-length
_EDGE = 0.1  # the scale at an edge, over the fineness times the length that shapes that edge
_EDGE_ELEMENTS = 4  # of the smallest size, on either side of an edge


@dataclass(frozen=True)
class Grading:
    """The foci of each body. They lie on its own surface, which a wide gap may set far from its partner's."""

    foci: dict[str, list[Focus]]

    @classmethod
    def first(cls, assembly: Assembly, fineness: float) -> "Grading":
        guess = assembly.rough_half_width
        curves = {name: part.outline.sides[0].curve for name, part in assembly.parts.items()}
        edges = [_edge_spot(guess, guess, fineness)]
        return cls._at(assembly, [(0.0, _PATCH * guess, guess)], edges, lambda s, name: curves[name].point(s))

    @classmethod
    def after(cls, assembly: Assembly, pressure: Pressure, fineness: float) -> "Grading":
        longest = min(assembly.radius, *(2 * assembly.parts[name].outline.scale for name in assembly.elastic))
        edges = _edge_spots(pressure, longest, fineness)
        return cls._at(assembly, _patch_spots(pressure, assembly.radius), edges, pressure.point)

    @classmethod
    def _at(
        cls,
        assembly: Assembly,
        patches: list[Spot],
        edges: list[Spot],
        locate: Callable[[float, str], NDArray[np.float64]],
    ) -> "Grading":
        foci: dict[str, list[Focus]] = {name: [] for name in assembly.parts}
        for name, found in foci.items():
            for position, scale, radius in patches + edges * (name in assembly.elastic):
                x, y = locate(position, name)
                found.append(Focus((float(x), float(y)), scale, radius))
        return cls(foci)

    def covers(self, wanted: "Grading") -> bool:
        """Whether a mesh made with this grading is nearly as fine as the `wanted` one asks."""
        return all(
            local_scale(np.array([focus.centre]), self.foci[name], np.inf)[0] <= 1.5 * focus.scale
            for name, foci in wanted.foci.items()
            for focus in foci
        )


def _patch_spots(pressure: Pressure, radius: float) -> list[Spot]:
    """Discs that cover the patches and the stressed zone beneath them."""
    spots = []
    for patch in pressure.patches:
        reach = min(_half_length(pressure, patch), radius)
        first = patch.start + reach * patch.free[0]
        centres = np.linspace(first, patch.end - reach, max(1, round((patch.end - first) / reach)))
        spots += [(float(centre), _PATCH * reach, reach) for centre in centres]
    return spots


def _edge_spots(pressure: Pressure, longest: float, fineness: float) -> list[Spot]:
    """Small discs at the edges, whose elements shrink faster than all the others.

    An edge is shaped by the least of its patch, the opening and the peak beside it, and the bodies' `longest`.
    """
    patches, last = pressure.patches, pressure.breaks[-1]
    ends = [-patches[0].start, *(x for p in patches for x in (p.start, p.end)), 2 * last - patches[-1].end]
    spots = []
    for patch, openings in zip(patches, pairwise(np.diff(ends)[::2]), strict=True):
        length = min(_half_length(pressure, patch), longest)
        for position, free, opening in zip((patch.start, patch.end), patch.free, openings, strict=True):
            if free or (position == last and pressure.runs_off):
                near = min(opening, 2 * abs(position - patch.peak_position)) if free else length
                spots.append(_edge_spot(position, float(np.clip(near, length / 20, length)), fineness))
    return spots


def _edge_spot(position: float, length: float, fineness: float) -> Spot:
    scale = _EDGE * fineness * length
    return position, scale, _EDGE_ELEMENTS * fineness * scale


def _half_length(pressure: Pressure, patch: Patch) -> float:
    """A patch that starts on the line of load continues across it."""
    return max((patch.end - patch.start) / (2 if patch.free[0] else 1), pressure.element_size(patch.end) / 2)
