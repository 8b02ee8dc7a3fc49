"""The error bar of each quantity, from the meshes alone.

It is the larger of two estimates. One extrapolates the trend from mesh to mesh. The other looks at the
last mesh's own unevenness, and guards against meshes that agree by chance.
"""

from collections.abc import Sequence

import numpy as np

from ...fem import FacetPressure
from .._quantities import declared
from .gauge import Level

FEWEST_LEVELS = 3

_SAFETY = 1.25  # Roache's factor for a grid convergence index from three meshes
_SLOWEST = 0.8
_RIPPLES = 2  # root mean squares
_PLAINLY = 3
_ROUND_OFF = 1e-9


def error_bars(
    levels: Sequence[Level], step: float, order: int, fewest: int = FEWEST_LEVELS, pace: float = 1.0
) -> dict[str, float | None]:
    """Absolute error bars for the last level. None where there is no ground for one.

    `step` is the ratio of one mesh's element sizes to the next's. Nothing is trusted to converge faster than this
    `order`, or than its own. A bar needs the `fewest` levels, which may be two. A kind's own quantities
    depend in part on elements away from the contact, which shrink by the step to the power `pace`.
    """
    last = levels[-1]
    bars: dict[str, float | None] = {}
    for name in last.values:
        history = [value for level in levels[-FEWEST_LEVELS:] if (value := level.values.get(name)) is not None]
        if len(history) < fewest or last.values[name] is None:
            bars[name] = None
            continue
        uneven = last.unevenness.get(name, 0.0)
        if name in last.probes:
            coarse, fine = levels[-2].pressure, last.pressure
            assert not isinstance(coarse, FacetPressure) and not isinstance(fine, FacetPressure)
            floor = _ROUND_OFF * float(fine(last.probes["peak_pressure"]).max())
            # A peak moves with the whole contact, whose place has an error of its own.
            offsets = [level.values.get("contact_offset") or 0 for level in levels[-2:]]
            shift = (offsets[0] - offsets[1]) * (name == "peak_pressure")
            changes = [fine(last.probes[name]) - coarse(last.probes[name] + own) for own in (shift, 0)]
            moved, anchored = (float(np.sqrt(np.mean(change**2))) for change in changes)
            # But one that is plainly tied to a corner of the profile stays, when the far edge moves.
            uneven = max(_RIPPLES * (anchored if _PLAINLY * anchored < moved else moved), floor, uneven)
        own_step = step ** ((1 + pace) / 2) if declared(name).read else step
        fastest = own_step ** -min(order, declared(name).order)
        to_come = trend(history[0], history[-2], history[-1], fastest)
        # Changes that are no larger than a mesh's own unevenness are then scatter, and no trend.
        before = [level.unevenness.get(name, 0.0) for level in levels[-len(history) : -1]]
        if declared(name).scatters and np.all(np.abs(np.diff(history)) < before):
            to_come = min(to_come, abs(history[-1] - history[-2]))
        bars[name] = max(to_come, uneven, _ROUND_OFF * abs(history[-1]))
    for name, leader in last.follows.items():
        if (bar := bars[leader]) is not None:
            bars[name] = bar * (last.values[name] or 0) / (last.values[leader] or 1)
    return bars


def trend(coarse: float, middle: float, fine: float, fastest: float) -> float:
    """The sum of the changes still to come, if they shrink geometrically, by a ratio no less than `fastest`."""
    before, change = middle - coarse, fine - middle
    ratio = fastest
    if before * change > 0 and abs(change) < abs(before):
        ratio = float(np.clip(change / before, fastest, _SLOWEST))
    return _SAFETY * max(abs(change), fastest * abs(before)) * ratio / (1 - ratio)
