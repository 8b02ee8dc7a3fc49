"""The contact pressure along a surface, its patches, and the shear traction that friction adds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..meshes.arrays import Array
from ..meshes.curves import Curve, nearest
from .bodies._elements import GAUSS

_RIPPLE = 3  # elements before an edge, in which the discrete pressure ripples
_FITTED = 6  # elements behind those, from which the edge is extrapolated
_WIDE = 0.15  # of a half-length: if graded ones span more, a parabola no longer fits them


@dataclass(frozen=True)
class Patch:
    """A stretch of contact. An end that is not `free` is the end of the surface or a plane of symmetry."""

    start: float
    end: float
    free: tuple[bool, bool]
    peak_position: float
    peak_pressure: float


class Pressure:
    """Contact pressure against position: the arc length from the contact's `origin`, or from where it may begin."""

    def __init__(
        self,
        spline: "scipy.interpolate.BSpline",
        mirrored: tuple[bool, bool],
        surfaces: Mapping[str, tuple[Curve, Array]],
        shear: "scipy.interpolate.BSpline | None" = None,
        reserve: "scipy.interpolate.BSpline | None" = None,
        axisymmetric: bool = False,
    ) -> None:
        self._spline = spline
        self._mirrored = mirrored  # or, like a ring's, unbroken in any other way
        self._surfaces = surfaces  # each body's curve, and its own arc lengths at the breaks
        self._shear = shear
        self._reserve = reserve  # by how much the shear falls short of Coulomb's limit
        self._axisymmetric = axisymmetric
        #: Positions of the element ends.
        self.breaks: Array = spline.t[2:-2]

    def __call__(self, position: ArrayLike) -> Array:
        return self._evaluate(self._spline, position)

    def shear(self, position: ArrayLike) -> Array:
        """The traction on the contact's second body, positive the way the first's curve runs."""
        return self._evaluate(self._shear, position)

    def _evaluate(self, spline: "scipy.interpolate.BSpline | None", position: ArrayLike) -> Array:
        position = np.asarray(position, dtype=float)
        inside = (position >= self.breaks[0]) & (position <= self.breaks[-1])
        return np.where(inside, 0.0 if spline is None else spline(position), 0.0)

    @cached_property
    def stuck(self) -> tuple[tuple[float, float], ...]:
        """The start and end of each stretch that sticks."""
        zones = () if self._reserve is None else Pressure(self._reserve, self._mirrored, self._surfaces).patches
        overlaps = ((max(z.start, p.start), min(z.end, p.end)) for z in zones for p in self.patches)
        return tuple((start, end) for start, end in overlaps if end > start)

    def point(self, position: ArrayLike, body: str) -> Array:
        """Where a position lies on one of the two bodies, before they deform."""
        return self._surfaces[body][0].point(self.arc_length(position, body))

    def arc_length(self, position: ArrayLike, body: str) -> Array:
        """Of a position, along one of the two bodies' own curves."""
        return np.interp(np.asarray(position, dtype=float), self.breaks, self._surfaces[body][1])

    def position(self, point: ArrayLike, body: str) -> float:
        """Of the place on one of the two bodies that is nearest to a point."""
        curve, s = self._surfaces[body]
        guess = s[np.linalg.norm(curve.point(s) - np.asarray(point), axis=1).argmin()]
        way = 1 if s[-1] > s[0] else -1
        return float(np.interp(nearest(curve, point, guess), s[::way], self.breaks[::way]))

    def element_size(self, position: float) -> float:
        return float(np.interp(position, (self.breaks[:-1] + self.breaks[1:]) / 2, np.diff(self.breaks)))

    @property
    def runs_off(self) -> bool:
        """Whether contact reaches the end of a surface, where the true pressure may be unbounded."""
        return bool(self.run_off_ends)

    @property
    def run_off_ends(self) -> list[float]:
        return [float(self.breaks[end]) for end in (0, -1) if self._spline.c[end] > 0 and not self._mirrored[end]]

    @property
    def edge_pressure(self) -> float:
        """The highest on any edge that the contact runs off. If that is unbounded, this grows from mesh to mesh."""
        return float(self(self.run_off_ends).max(initial=0))

    @cached_property
    def patches(self) -> tuple[Patch, ...]:
        closed = np.flatnonzero(self._spline.c > 0)
        # An opening of one or two splines is ripple: the pressure does not even reach zero along it.
        runs = np.split(closed, np.flatnonzero(np.diff(closed) > 3) + 1) if len(closed) else []
        return tuple(self._patch(int(run[0]), int(run[-1])) for run in runs)

    def _patch(self, first: int, last: int) -> Patch:
        """The patch of the splines from `first` to `last`. Spline i spans breaks i − 2 to i + 1."""
        support = self.breaks[max(first - 2, 0) : last + 2]
        free = (first > 0, last < len(self._spline.c) - 1)
        half = float(np.ptp(support)) / max(sum(free), 1)
        start = self._edge(support[::-1], half) if free[0] else support[0]
        end = self._edge(support, half) if free[1] else support[-1]

        slopes = self._spline(support, 1)
        tops = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
        crests = support[tops] + np.diff(support)[tops] * slopes[tops] / (slopes[tops] - slopes[tops + 1])
        candidates = np.concatenate([support, crests])
        values = self._spline(candidates)
        best = np.argmax(values >= values.max() * (1 - 1e-13))
        return Patch(float(start), float(end), free, float(candidates[best]), float(values[best]))

    def _edge(self, towards: Array, half: float) -> float:
        """Locate the edge at the end of the element ends `towards`, in a patch of this `half` length."""
        window = towards[-_RIPPLE - _FITTED - 2 : -_RIPPLE - 1]
        if len(window) < 4:  # too few elements: take the middle of the last spline
            return float(towards[-3:-1].mean())
        steps = np.diff(towards)
        places = towards[:-1, None] + steps[:, None] * GAUSS
        girths = self.point(places, next(iter(self._surfaces)))[..., 0] if self._axisymmetric else 1
        beyond = np.cumsum((steps * np.mean(girths * self._spline(places), axis=1))[::-1])[::-1]
        sizes = np.abs(np.diff(window))
        graded = sizes.max() > 2 * sizes.min()  # on even elements, a cubic follows the ripple
        degree = 3 if graded and len(window) > _FITTED and np.ptp(window) > _WIDE * half else 2
        edge = extrapolated_edge(window, np.abs(beyond[-_RIPPLE - len(window) : -_RIPPLE]), towards[-2], degree)
        return float(np.clip(edge, *sorted(towards[[-_RIPPLE - 2, -1]])))


def extrapolated_edge(positions: Array, forces: Array, near: float, degree: int = 2) -> float:
    """From the force that is carried beyond each of some positions.

    Pressure falls to a smooth edge as a square root, so that force, to the power 2/3, falls to zero linearly.
    It is accurate even where the pressure itself ripples.
    """
    roots = np.polynomial.Polynomial.fit(positions, forces ** (2 / 3), degree).roots().astype(complex)
    return float(roots[np.argmin(np.abs(roots - near))].real) if len(roots) else near
