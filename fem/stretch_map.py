"""The pressure over one stretch of a line of contact."""

from functools import cached_property

import numpy as np
import scipy

from ..meshes.arrays import Array
from .pressure_map import PressureMap


class StretchMap(PressureMap):
    """The same pressure as a `whole` map's. But its `extent` is that between two positions along, clear of any edge."""

    def __init__(self, whole: PressureMap, ends: tuple[float, float]) -> None:
        super().__init__(whole._layout, whole._coefficients)
        self._stretch = np.clip(ends, *whole.breaks[1][[0, -1]])

    @property
    def edge_pressure(self) -> float:
        return 0.0

    def section(self, along: float) -> tuple[float, float, float]:
        """Its grid may be stretched unevenly, so the width is measured between the two edges themselves."""
        line_load, highest, _ = super().section(along)
        if not highest:
            return 0.0, 0.0, 0.0
        row = scipy.interpolate.BSpline(self._layout.knots[1], self._coefficients.T, 2)(along)
        places = self.coordinates(np.column_stack([self._edges(0, row, 0.5), [along] * 2]), self.body)
        points, tangents, _ = self._layout.surfaces[self.body].frame(places)
        ahead = tangents[:, 1].sum(axis=0)
        width = np.linalg.norm(np.cross(points[1] - points[0], ahead)) / np.linalg.norm(ahead)
        return line_load, highest, float(width / 2)

    @cached_property
    def extent(self) -> Array:
        knots, (low, high) = self._layout.knots[1], self._stretch
        middles = (knots[1:-2] + knots[2:-1]) / 2
        beyond = np.maximum(np.maximum(low - middles, middles - high), 0)
        total = self._coefficients @ ((knots[3:] - knots[:-3]) * (beyond == beyond.min()))
        return np.array([self._edges(0, total, 1) if total.any() else self.breaks[0][[0, -1]], self._stretch])
