"""The largest value of a smooth function of one variable."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray


def maximum(
    function: Callable[[NDArray[np.float64]], NDArray[np.float64]], start: float, end: float
) -> tuple[float, float]:
    """Return (where, value). A scan comes first, since the function may have several humps."""
    for count in (801, 41, 41, 41, 41):
        x = np.linspace(start, end, count)
        values = function(x)
        # The first of the values that tie to round-off, so that a flat top at `start` stays there.
        best = int(np.argmax(values >= values.max() - 1e-13 * abs(values.max())))
        start, end = x[max(best - 1, 0)], x[min(best + 1, count - 1)]
    return float(x[best]), float(values[best])
