"""The error bar of each quantity, from the meshes alone.

It is the larger of two estimates. One extrapolates the trend from mesh to mesh. The other looks at the
last mesh's own unevenness, and guards against meshes that agree by chance.
"""

from collections.abc import Sequence

import numpy as np

from ._measure import Level

REFINEMENT = 1.5  # from one mesh's element sizes to the next's
FEWEST_LEVELS = 3

_SAFETY = 1.25  # Roache's factor for a grid convergence index from three meshes
_FASTEST = REFINEMENT**-2  # no error is trusted to fall faster than the stress of quadratic elements does
_SLOWEST = 0.8
_RIPPLES = 2  # root mean squares
_ROUND_OFF = 1e-9


def error_bars(levels: Sequence[Level]) -> dict[str, float | None]:
    """Absolute error bars for the last level. None where there is no ground for one."""
    last = levels[-1]
    bars: dict[str, float | None] = {}
    for name in last.values:
        history = [value for level in levels[-FEWEST_LEVELS:] if (value := level.values[name]) is not None]
        if len(history) < FEWEST_LEVELS:
            bars[name] = None
            continue
        uneven = last.unevenness.get(name, 0.0)
        if name in last.positions:
            floor = _ROUND_OFF * max(patch.peak_pressure for patch in last.pressure.patches)
            # A peak moves with the whole contact, whose place has an error of its own.
            offsets = [level.values.get("contact_offset") or 0 for level in levels[-2:]]
            shift = (offsets[0] - offsets[1]) * (name == "peak_pressure")
            uneven = max(_RIPPLES * _ripple(levels[-2], last, last.positions[name], shift), floor)
        bars[name] = max(trend(*history), uneven, _ROUND_OFF * abs(history[-1]))
    return bars


def trend(coarse: float, middle: float, fine: float) -> float:
    """The sum of the changes still to come, if they shrink geometrically."""
    before, change = middle - coarse, fine - middle
    ratio = _FASTEST
    if before * change > 0 and abs(change) < abs(before):
        ratio = float(np.clip(change / before, _FASTEST, _SLOWEST))
    return _SAFETY * max(abs(change), _FASTEST * abs(before)) * ratio / (1 - ratio)


def _ripple(coarse: Level, fine: Level, position: float, shift: float) -> float:
    """The root-mean-square change of pressure over a few elements round a position, clear of the edges."""
    edges = [x for p in fine.pressure.patches for x, free in zip((p.start, p.end), p.free, strict=True) if free]
    reach = min([2 * coarse.pressure.element_size(position), *(abs(edge - position) / 2 for edge in edges)])
    first = fine.pressure.breaks[0]  # a plane of symmetry, if it is within reach
    around = first + np.abs(position - first + reach * np.linspace(-1, 1, 41))
    return float(np.sqrt(np.mean((fine.pressure(around) - coarse.pressure(around + shift)) ** 2)))
