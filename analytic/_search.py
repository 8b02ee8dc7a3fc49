"""The largest value of smooth functions of one variable."""

from collections.abc import Callable

import numpy as np

from ._arrays import Real


def maximum(function: Callable[[Real], Real], start: Real, end: Real, scan: int = 801) -> tuple[Real, Real]:
    """Return (where, value) for each element of `start` and `end`. The trial points run along a new first axis.

    A scan comes first, since the function may have several humps.
    """
    for count in (scan, *[9] * 10):
        x = np.linspace(start, end, count)
        values = function(x)
        # The first of the values that tie to round-off, so that a flat top at `start` stays there.
        best = np.argmax(values >= values.max(axis=0) - 1e-14 * np.abs(values.max(axis=0)), axis=0)[None]
        start, end = (np.take_along_axis(x, np.clip(best + side, 0, count - 1), 0)[0] for side in (-1, 1))
    return np.take_along_axis(x, best, 0)[0], np.take_along_axis(values, best, 0)[0]
