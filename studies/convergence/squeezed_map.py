"""The pressure on a helical tooth, where it has spread beyond the elements that follow the line of contact.

Those beyond are squeezed or stretched, so a position across is a length on the flank only within a `core`.
Each class here stands in for a `PressureMap`, and leaves to it all that it does not itself give.
"""

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ...fem import PressureMap
from ...meshes.arrays import Array, Mask, grid_of


def within_core(pressure: PressureMap, core: float) -> PressureMap:
    """A map whose sizes are those of the line, as far as its elements follow it."""
    return cast(PressureMap, _Core(pressure, core)) if _spreads(pressure, core) else pressure


def true_to_size(pressure: PressureMap, core: float) -> PressureMap:
    """A map whose positions across are all lengths on the flank."""
    return cast(PressureMap, _Unsqueezed(pressure, core)) if _spreads(pressure, core) else pressure


def _spreads(pressure: PressureMap, core: float) -> bool:
    return pressure.loaded and bool(np.abs(pressure.extent[0]).max() > core)


class _Squeezed:
    def __init__(self, pressure: PressureMap, core: float) -> None:
        self._pressure, self._core = pressure, core
        self._across = np.union1d(np.linspace(pressure.breaks[0][:-1], pressure.breaks[0][1:], 13), [0.0])

    def __getattr__(self, name: str) -> Any:
        return getattr(self._pressure, name)

    def __call__(self, positions: ArrayLike) -> Array:
        return self._pressure(positions)

    def section(self, along: float) -> tuple[float, float, float]:
        load, highest, half_width = self._pressure.section(along)
        if highest and self._spills(along):
            ends = self._lengths(np.array([along]))[self._closed(np.array([along]))]
            half_width = min(half_width, float(np.ptp(ends)) / 2)
        return load, highest, half_width

    def _closed(self, along: Array) -> Mask:
        first, last = self._pressure.extent[0]
        inside = (self._across >= first) & (self._across <= last)
        return (self._pressure(grid_of([self._across, along])) > 0) & inside[:, None]

    def _spills(self, along: float) -> bool:
        return bool(np.abs(self._across[self._closed(np.array([along]))[:, 0]]).max(initial=0) > self._core)

    def _lengths(self, along: Array) -> Array:
        within = np.clip(along, *self._pressure.breaks[1][[0, -1]])
        points = self._pressure.point(grid_of([self._across, within]), self._pressure.body)
        lengths = np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=-1), axis=0)
        return np.asarray(lengths - lengths[np.searchsorted(self._across, 0.0)])


class _Core(_Squeezed):
    def __init__(self, pressure: PressureMap, core: float) -> None:
        super().__init__(pressure, core)
        across = np.clip(pressure.extent[0], [-core, -core / 2], [core / 2, core])
        self.extent = np.array([across, pressure.extent[1]])

    def element_size(self, axis: int, position: float) -> float:
        return self._pressure.element_size(axis, position if axis else np.clip(position, -self._core, self._core))

    def section(self, along: float) -> tuple[float, float, float]:
        """Where the line crosses the layers, they smear its width. That is left out, unless the middle does so too."""
        load, highest, half_width = super().section(along)
        return load, highest, half_width * (not self._spills(along) or self._spills(self.extent[1].mean()))


class _Unsqueezed(_Squeezed):
    def __init__(self, pressure: PressureMap, core: float) -> None:
        super().__init__(pressure, core)
        along = np.linspace(pressure.extent[1, 0], pressure.extent[1, 1], 61)
        lengths = np.append(self._lengths(along)[self._closed(along)], [-core / 2, core / 2])
        self.extent = np.array([[lengths.min(), lengths.max()], pressure.extent[1]])

    def __call__(self, positions: ArrayLike) -> Array:
        places = np.asarray(positions, dtype=float)
        along, columns = np.unique(places[:, 1], return_inverse=True)
        across, beyond = np.empty(len(places)), self._across[[0, -1]] + [-1, 1]
        for column, lengths in enumerate(self._lengths(along).T):
            across[columns == column] = np.interp(places[columns == column, 0], lengths, self._across, *beyond)
        return self._pressure(np.column_stack([across, places[:, 1]]))
