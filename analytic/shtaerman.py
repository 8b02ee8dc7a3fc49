"""Shtaerman's (Steuermann's) contact of two half-planes whose gap is a power series."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ._checks import OutsideModelError, require_positive
from ._search import maximum

__all__ = ["SeriesContact", "cylinders"]

_WIDEST = 0.995  # a/R beyond which the series for a circle needs more terms than _TERMS
_TERMS = 4000


@dataclass(frozen=True)
class SeriesContact:
    """Pressure over the chord −a < x < a, where a is `half_chord`. The bodies act as half-planes."""

    half_chord: float
    peak_pressure: float
    centre_pressure: float
    _polynomial: NDArray[np.float64] = field(repr=False, compare=False)

    def pressure(self, x: ArrayLike) -> NDArray[np.float64]:
        return _profile(self._polynomial, np.asarray(x, dtype=float) / self.half_chord)


def cylinders(*, line_load: float, radius1: float, radius2: float, modulus: float) -> SeriesContact:
    """Contact across the true gap between two circles, of which Hertz keeps the first term.

    A radius is negative for a concave body and infinite for a flat one. A term A x^(2n) of the gap
    carries the load π n E* A a^(2n) (2n−1)!!/(2n)!!, and terms superpose at equal a.
    """
    require_positive(line_load=line_load, modulus=modulus)
    if not (abs(radius1) > 0 and abs(radius2) > 0):
        raise ValueError(f"radii must not be zero, got {radius1} and {radius2}")
    if not 1 / radius1 + 1 / radius2 > 0:
        raise OutsideModelError("it needs a gap that opens away from the point of contact")
    radius = min(abs(radius1), abs(radius2))
    n = np.arange(1, _TERMS + 1)
    ratio = _double_factorial_ratios(_TERMS + 1)[1:]
    circles = sum((radius / r) ** (2 * n - 1) for r in (radius1, radius2))
    gap = ratio / (2 * n - 1) * circles  # of x^(2n), with lengths over `radius`

    def excess_load(log_chord: float) -> float:
        carried = np.pi * modulus * radius * np.sum(n * ratio * gap * np.exp(2 * n * log_chord))
        return math.log(carried / line_load)

    if excess_load(math.log(_WIDEST)) < 0:
        raise OutsideModelError("its contact would be as wide as the smaller cylinder")
    chord = math.exp(brentq(excess_load, -100, math.log(_WIDEST), xtol=1e-14))
    return _superpose(chord * radius, modulus * n * gap * chord ** (2.0 * n - 1))


def _superpose(half_chord: float, amplitudes: NDArray[np.float64]) -> SeriesContact:
    """Sum the terms' pressures, given each term's n E* A a^(2n−1)."""
    count = int(np.flatnonzero(np.abs(amplitudes) > 1e-16 * np.abs(amplitudes).max())[-1]) + 1
    polynomial = np.convolve(amplitudes[:count][::-1], _double_factorial_ratios(count))[:count][::-1]
    _, peak = maximum(lambda u: _profile(polynomial, u), 0, 1)
    return SeriesContact(half_chord, peak, float(polynomial[0]), polynomial)


def _profile(polynomial: NDArray[np.float64], u: NDArray[np.float64]) -> NDArray[np.float64]:
    square = np.minimum(u**2, 1)
    return np.sqrt(1 - square) * np.polynomial.polynomial.polyval(square, polynomial)


def _double_factorial_ratios(count: int) -> NDArray[np.float64]:
    """(2k−1)!!/(2k)!! for k = 0, 1, ..."""
    k = np.arange(1, count)
    return np.concatenate([[1.0], np.cumprod((2 * k - 1) / (2 * k))])
