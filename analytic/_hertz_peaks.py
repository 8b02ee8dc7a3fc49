"""The largest stresses under a Hertz contact."""

from collections.abc import Callable

import numpy as np

from ._arrays import Real
from ._search import maximum
from ._stress import StressPeaks


def hertz_peaks(on_axis: Callable[[Real], Real], ratio: Real, peak_pressure: Real, semi_minor: Real) -> StressPeaks:
    """`on_axis` gives the three normal stresses over p₀, stacked, at depths over b. `ratio` is b/a."""

    def von_mises(depth: Real) -> Real:
        stress = on_axis(depth)
        return np.sqrt(((stress - np.roll(stress, 1, axis=0)) ** 2).sum(axis=0) / 2)

    surface, deep = np.zeros_like(ratio), np.ones_like(ratio)
    # Tresca's shear is the larger of two smooth humps, so each is climbed on its own.
    (first_depth, first), (second_depth, second) = (
        maximum(lambda depth, pair=pair: np.ptp(on_axis(depth)[pair], axis=0) / 2, surface, deep, 21)  # type: ignore[misc]
        for pair in ([0, 2], [1, 2])
    )
    mises_depth, mises = maximum(von_mises, surface, deep, 41)

    # Lundberg and Palmgren: (b/a)² = (t² − 1)(2t − 1).
    t = 1 + ratio**2 / 2
    for _ in range(6):
        t = t - ((t**2 - 1) * (2 * t - 1) - ratio**2) / (6 * t**2 - 2 * t - 2)
    depth = 1 / ((t + 1) * np.sqrt(2 * t - 1))
    return StressPeaks(
        max_shear=peak_pressure * np.maximum(first, second),
        max_shear_depth=semi_minor * np.where(first > second, first_depth, second_depth),
        von_mises=peak_pressure * mises,
        von_mises_depth=semi_minor * mises_depth,
        orthogonal_shear=peak_pressure * np.sqrt(2 * t - 1) / (2 * t * (t + 1)),
        orthogonal_shear_depth=semi_minor * depth,
        orthogonal_shear_offset=semi_minor * depth * t * np.sqrt(2 * t + 1),
    )
