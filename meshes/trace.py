"""A smooth height through measured points, which carries on along its last slope at both ends."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .arrays import Array

_KNOTS = 12  # to a cut-off wavelength
_LEAST = 3  # mean steps between points: a shorter cut-off is no smoothing at all
_CAUTION = 1.5  # times the cut-off that predicts the heights best, since the pressure follows their slope


class Trace:
    """`x` must rise. With no `smoothing`, it is the cubic spline through the points.

    Otherwise it is a penalised spline, which halves a wave of that length and leaves any parabola as it is. A wave of
    length λ keeps 1 / (1 + (smoothing/λ)⁶) of its height. With None, that length is chosen by cross-validation.
    One that is `folded` has the same heights at −x.
    """

    def __init__(self, x: Array, heights: Array, smoothing: float | None, folded: bool = False) -> None:
        self.x, self._heights, self.folded = x, heights, folded
        self.step = float(np.ptp(x)) / (len(x) - 1)
        self.smoothing = self._chosen() if smoothing is None else smoothing
        self._spline = self._fitted(self.smoothing)
        #: The root mean square of what the smoothing took away.
        self.noise = float(np.sqrt(np.mean((self._spline(x) - heights) ** 2)))

    def __call__(self, x: ArrayLike) -> Array:
        x = np.abs(x) if self.folded else x
        within = np.clip(x, self.x[0], self.x[-1])
        return np.asarray(self._spline(within) + self._spline(within, 1) * np.subtract(x, within))

    def covers(self, x: Array) -> bool:
        x = np.abs(x) if self.folded else x
        return bool(self.x[0] <= x.min() and x.max() <= self.x[-1])

    def neighbours(self) -> tuple["Trace", "Trace"]:
        """With half and with twice the smoothing, or if there is none with the least that there can be."""
        more = max(2 * self.smoothing, _LEAST * self.step)
        less = self.smoothing / 2
        return Trace(self.x, self._heights, less, self.folded), Trace(self.x, self._heights, more, self.folded)

    def _fitted(self, smoothing: float) -> "scipy.interpolate.BSpline":
        x = self.x
        if smoothing < self.step:
            return scipy.interpolate.make_interp_spline(x, self._heights, k=3)
        count = int(np.ceil(_KNOTS * np.ptp(x) / smoothing))
        span = np.ptp(x) / count
        knots = x[0] + span * np.arange(-5, count + 6)
        basis = scipy.interpolate.BSpline.design_matrix(x, knots, 5, extrapolate=True)
        weighted = basis.T * (np.gradient(x) / span)
        third = scipy.sparse.diags_array([-1.0, 3, -3, 1], offsets=range(4), shape=(count + 2, count + 5))
        matrix = weighted @ basis + (smoothing / (2 * np.pi * span)) ** 6 * (third.T @ third)
        return scipy.interpolate.BSpline(
            knots, scipy.sparse.linalg.spsolve(matrix.tocsc(), weighted @ self._heights), 5
        )

    def _chosen(self) -> float:
        """By generalised cross-validation. Such a fit has about 2π/3 free values to a cut-off wavelength."""
        length = float(np.ptp(self.x))
        if length < 8 * _LEAST * self.step:
            return 0.0
        trials = np.geomspace(_LEAST * self.step, length / 2, 25)
        misses = np.array([np.mean((self._fitted(own)(self.x) - self._heights) ** 2) for own in trials])
        scores = misses / (1 - (2 * np.pi / 3 * length / trials + 1.5) / len(self.x)) ** 2
        if scores.argmin() == 0 or misses.min() < (1e-12 * np.ptp(self._heights)) ** 2:
            return 0.0
        return float(f"{_CAUTION * trials[scores.argmin()]:.2g}")
