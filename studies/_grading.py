"""Where the contact needs small elements, judged from the pressure that the last mesh gave."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..fem import Patch, Pressure
from ..meshes import Focus
from ..meshes.outline import local_scale

_PATCH = 0.4  # the scale along a patch, over the patch's half-length
_EDGE = 0.1  # the scale at an edge, over the fineness times the length that shapes that edge
_EDGE_ELEMENTS = 4  # of the smallest size, on either side of an edge


def first_foci(half_width: float) -> list[Focus]:
    return [Focus((0.0, 0.0), _PATCH * half_width / 4, 1.2 * half_width)]


def patch_foci(pressure: Pressure, radius: float) -> list[Focus]:
    """Discs that cover the patches and the stressed zone beneath them."""
    foci = []
    for patch in pressure.patches:
        reach = min(_half_length(patch), radius)
        first = patch.start + reach * patch.free[0]
        centres = np.linspace(first, patch.end - reach, max(1, round((patch.end - first) / reach)))
        foci += [_focus(pressure, centre, _PATCH * reach, reach) for centre in centres]
    return foci


def edge_foci(pressure: Pressure, longest: float, fineness: float) -> list[Focus]:
    """Small discs at the edges, whose elements shrink faster than all the others.

    An edge is shaped by the least of its patch, the opening beside it, and the bodies' own `longest`.
    """
    patches, last = pressure.patches, pressure.breaks[-1]
    ends = [-patches[0].start, *(x for p in patches for x in (p.start, p.end)), 2 * last - patches[-1].end]
    openings = pairwise(np.diff(ends)[::2])
    foci = []
    for patch, beside in zip(patches, openings, strict=True):
        length = min(_half_length(patch), longest)
        for position, free, opening in zip((patch.start, patch.end), patch.free, beside, strict=True):
            if free or (position == last and pressure.runs_off):
                scale = _EDGE * fineness * float(np.clip(opening, length / 20, length) if free else length)
                foci.append(_focus(pressure, position, scale, _EDGE_ELEMENTS * fineness * scale))
    return foci


def covers(used: Sequence[Focus], wanted: Sequence[Focus]) -> bool:
    """Whether a mesh made with the `used` foci is nearly as fine as the `wanted` ones ask."""
    scales = local_scale(np.array([focus.centre for focus in wanted]), used, np.inf)
    return bool(np.all(scales <= 1.5 * np.array([focus.scale for focus in wanted])))


def _half_length(patch: Patch) -> float:
    """A patch that starts on the line of load continues across it."""
    return (patch.end - patch.start) / (2 if patch.free[0] else 1)


def _focus(pressure: Pressure, position: float, scale: float, radius: float) -> Focus:
    x, y = pressure.point(position)
    return Focus((float(x), float(y)), scale, radius)
