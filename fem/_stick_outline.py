"""The edge of a stick zone, placed to a small part of an element.

What friction has in reserve falls to that edge as a square root, as a pressure does to the edge of its contact. So its
moment beyond a straight line grows as the cube of that line's distance from the edge, whatever the zone's shape. Such
moments are accurate where the splines ripple, and two terms of their series are fitted in each direction.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..meshes.arrays import Array

_TURNS = (np.arange(16) + 0.5) * np.pi / 8
_LINES, _NEARER = np.linspace(0.6, 0, 12), np.linspace(0.72, 0.25, 12)  # from the middle, in rough radii
_ORDERS = 3  # of the outline's Fourier series


@dataclass(frozen=True)
class Outline:
    """A convex zone round a `middle`. The rows of `axes` stretch a nearly round one to it.

    In each direction, that one's tangent lies at a distance that is a Fourier `series`.
    A fit that keeps nearer to the edge changes its size by the share `unsure`.
    """

    middle: Array
    axes: Array
    series: Array
    unsure: float

    @classmethod
    def fitted(cls, points: Array, reserves: Array, area: float) -> "Outline":
        """From the forces in reserve at some points, and roughly the zone's area."""
        middle, radius = np.average(points, axis=0, weights=reserves), np.sqrt(area / np.pi)
        squares, ways = np.linalg.eigh(np.cov(points.T, aweights=reserves, bias=True))
        axes = radius * (ways * np.sqrt(squares) / squares.prod() ** 0.25).T
        along = (points - middle) @ np.linalg.inv(axes) @ _unit(_TURNS).T

        def moments(lines: Array) -> Array:
            return np.array([reserves @ np.maximum(along - line, 1e-12) for line in lines]).T

        series = np.linalg.lstsq(_harmonics(_TURNS), [_edge(_LINES, own) for own in moments(_LINES)])[0]
        usual, nearer = (_edge(lines, moments(lines).mean(axis=0)) for lines in (_LINES, _NEARER))
        return cls(middle, axes, np.asarray(series, dtype=float), abs(nearer / usual - 1))

    @property
    def semi_axes(self) -> Array:
        """The minor and the major, of the ellipse that is most nearly as wide in every direction."""
        widths = (self._reach(_TURNS) + self._reach(_TURNS + np.pi)) / 2
        cos, sin = _unit(_TURNS).T
        form = np.linalg.lstsq(np.column_stack([cos**2, 2 * cos * sin, sin**2]), widths**2)[0][[[0, 1], [1, 2]]]
        return np.sqrt(np.abs(np.linalg.eigvalsh(self.axes.T @ form @ self.axes)))

    def beyond(self, positions: Array) -> Array:
        """How far outside they lie, over the zone's radius."""
        turns = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        along = (positions - self.middle) @ np.linalg.inv(self.axes) @ _unit(turns).T
        return np.asarray((along - self._reach(turns)).max(axis=-1))

    def points(self, scale: float = 1.0) -> Array:
        """All round the edge, or round one that is so many times as large."""
        turns = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        slope = (self._reach(turns + 1e-4) - self._reach(turns - 1e-4)) / 2e-4
        round_ = self._reach(turns)[:, None] * _unit(turns) + slope[:, None] * _unit(turns + np.pi / 2)
        return np.asarray(self.middle + scale * round_ @ self.axes)

    def _reach(self, turns: Array) -> Array:
        return _harmonics(turns) @ self.series


def _unit(turns: Array) -> Array:
    return np.column_stack([np.cos(turns), np.sin(turns)])


def _harmonics(turns: Array) -> Array:
    return np.column_stack([np.ones(len(turns)), *(_unit(order * turns) for order in range(1, _ORDERS + 1))])


def _edge(lines: Array, moments: Array) -> float:
    """Where the moments beyond some `lines` vanish. They are weighed as their cube roots, which fall evenly."""
    roots = np.cbrt(moments)

    def misfit(edge: float) -> float:
        powers = (edge - lines)[:, None] ** np.array([3, 4]) / roots[:, None] ** 2
        return float(np.sum((powers @ np.linalg.lstsq(powers, roots)[0] - roots) ** 2))

    return float(scipy.optimize.minimize_scalar(misfit, bounds=(0.75, 1.3), options={"xatol": 1e-6}).x)
