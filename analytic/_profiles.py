"""What the models of a profile share: their result, and the pressure of a contact that grew from its middle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ._arc_contact import _crowded_rule
from ._arrays import Real
from ._checks import OutsideModelError
from ._search import maximum

Array = NDArray[np.float64]
#: From an array of positions, to the gap at each before the bodies are loaded.
Gap = Callable[[Array], ArrayLike]

_POINTS = 32


@dataclass(frozen=True)
class ProfileContact:
    """Pressure on a half-space. `half_width` is half the distance between the outermost edges, or their radius.

    `peak_position` is that of one of the highest peaks. `approach` is None in the plane, which has no fixed point.
    `patches` holds the start and the end of each, where a model can have several.
    """

    half_width: Real
    peak_pressure: Real
    peak_position: Real
    centre_pressure: Real
    _profile: Callable[[Array], Array] = field(repr=False, compare=False)
    approach: Real = None
    patches: Sequence[tuple[float, float]] | None = None

    def pressure(self, x: ArrayLike) -> Real:
        return self._profile(np.asarray(x, dtype=float))[()]


def integral(function: Callable[[Array], Array], stops: Sequence[ArrayLike]) -> Array:
    """From the first of the `stops` to the last, for each of their elements. The points run along a new last axis.

    The function need not be smooth at a stop.
    """
    nodes, weights = _crowded_rule(_POINTS)
    ends = np.stack(np.broadcast_arrays(*stops), axis=-1)[..., None]
    starts, lengths = ends[..., :-1, :], np.diff(ends, axis=-2)
    shape = (*ends.shape[:-2], -1)
    return np.asarray(
        np.vecdot(function((starts + lengths * nodes).reshape(shape)), (lengths * weights).reshape(shape))
    )


def grown(
    half_width: float, rate: Callable[[Array], Array], joints: Sequence[float] = (), approach: float | None = None
) -> ProfileContact:
    """Each step of a growing contact adds a flat punch's pressure: p(x) = ∫ rate(t) dt / (π sqrt(t² − x²)).

    The `rate` is dP/da in the plane, and E* times that of the approach in the round.
    """

    def profile(x: Array) -> Array:
        x = np.minimum(np.abs(x), half_width)
        stops = [np.sqrt(np.maximum(t**2 - x**2, 0)) for t in (0, *sorted(j for j in joints if j < half_width))]

        def step(s: Array) -> Array:
            t = np.maximum(np.hypot(x[..., None], s), 1e-12 * half_width)
            return rate(t) / t

        return integral(step, [*stops, np.sqrt(half_width**2 - x**2)]) / np.pi

    angle, peak = maximum(lambda angle: profile(half_width * np.sin(angle)), 0, np.pi / 2, scan=101)
    centre = float(profile(np.zeros(1))[0])
    return ProfileContact(half_width, float(peak), half_width * float(np.sin(angle)), centre, profile, approach)


def size_for(load: float, carried: Callable[[float], float], start: float) -> float:
    """The size at which a contact has `carried` the load, sought by doubling or halving from a `start`."""
    low = high = start
    for _ in range(200):
        if not carried(low) < load:
            low, high = low / 2, low
        elif carried(high) < load:
            low, high = high, 2 * high
        else:
            while not np.isfinite(carried(high)) and high - low > 1e-12 * high:  # the body ends in between
                middle = (low + high) / 2
                low, high = (middle, high) if carried(middle) < load else (low, middle)
            if not np.isfinite(carried(high)):
                break
            return float(brentq(lambda size: carried(size) - load, low, high, xtol=1e-14 * low))
    raise OutsideModelError("it needs a gap that opens away from the point of contact")
