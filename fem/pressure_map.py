"""The contact pressure over a surface."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..meshes.arrays import Array, Mask, grid_of, limits
from ..meshes.mesh import SweptSurface
from ._ripple import without_ripple

#: What stops a contact in one direction: a plane of symmetry, the window, an end that leaves the pressure
#: finite, or an edge at which it would be unbounded.
End = Literal["mirror", "window", "square", "edge"]

_RISE = (0.12, 0.2)  # of a contact's length, over which its load rises to 70 %: a line's, and about an ellipse's
_FIT = (2.5, 7.0)  # elements behind an edge, from which it is extrapolated
_TAIL = 4  # elements, to which a power law is fitted
_AGREE = (0.1, 0.25)  # elements between the edges of the two laws, over which one takes the other's place
_MARGIN = 0.22  # of an element: by about this much, that law falls short of a parabola's edge


@dataclass(frozen=True)
class Layout:
    """The splines of a contact. Those that are `cut` reach past the other body's edge.

    On a `layered` body the pressure may fall to its edge as any power of the distance.
    """

    knots: Sequence[Array]
    ends: Sequence[tuple[End, End]]
    cut: Mask
    surfaces: Mapping[str, SweptSurface]
    coordinates: Callable[[Array, str], Array]
    layered: bool = False


class PressureMap:
    """Pressure against position: the lengths (across, along) on the surface, from the contact's origin.

    "Across" is along the swept section. Beyond a plane of symmetry, the pressure is that of the mirror image.
    The ripple that a grid takes from a curved edge is filtered out.
    """

    def __init__(self, layout: Layout, coefficients: Array) -> None:
        self._layout = layout
        self._coefficients = coefficients.reshape(len(layout.knots[0]) - 3, -1)
        #: Positions of the element ends, across and along, and what stops the contact there.
        self.breaks, self.ends = [knots[2:-2] for knots in layout.knots], layout.ends

    @cached_property
    def _smooth(self) -> Callable[[Array], Array]:
        return without_ripple(self._coefficients, self._layout.knots, self.ends, self._reach)

    @cached_property
    def _reach(self) -> tuple[float, float]:
        """The fit's. A line's load falls steeply at an end, which a long reach along it would round off."""
        knots, (start, end) = self._layout.knots, self.extent[1] if self._coefficients.any() else (0, 1)
        places = np.linspace(start, end, 201)
        folded = self._folded(np.column_stack([places, places]))[:, 1]
        loads = scipy.interpolate.BSpline(knots[1], (knots[0][3:] - knots[0][:-3]) @ self._coefficients, 2)(folded)
        rise = min(np.argmax(own >= 0.7 * loads.max()) for own in (loads, loads[::-1])) / 200
        return 1.0, float(np.interp(rise, _RISE, (0.45, 1)))

    def __call__(self, positions: ArrayLike) -> Array:
        folded = self._folded(positions)
        low, high = limits(self.breaks)
        inside = np.all((folded >= low - 1e-9 * (high - low)) & (folded <= high + 1e-9 * (high - low)), axis=-1)
        return np.where(inside, self._smooth(np.clip(folded, low, high)), 0.0)

    @property
    def loaded(self) -> bool:
        return bool(self._coefficients.any())

    @property
    def body(self) -> str:
        """The one on whose grid the splines lie."""
        return next(iter(self._layout.surfaces))

    def flattening(self, position: ArrayLike) -> float:
        """By about how much taking out the ripple has changed the true pressure there. It falls as the reach²."""
        narrower = without_ripple(
            self._coefficients, self._layout.knots, self.ends, [0.75 * own for own in self._reach]
        )
        inside = np.clip(self._folded(position), *limits(self.breaks))
        return float(abs(self._smooth(inside) - narrower(inside)) / (1 - 0.75**2))

    @cached_property
    def ripple(self) -> float:
        """The mean square of what was filtered out, over that of the pressure.

        It is the energy of the error that the edge leaves, and a smooth reading is wrong by about as much.
        """
        grid, areas = gauss_grid(self.breaks, 3)
        smooth, raw = self._smooth(grid), with_ripple(self, grid)
        return float(np.sum(areas * (raw - smooth) ** 2) / (np.sum(areas * smooth**2) or 1))

    def coordinates(self, positions: ArrayLike, body: str) -> Array:
        """The arc length and the value of t at some positions, on one of the two bodies."""
        return self._layout.coordinates(np.asarray(positions, dtype=float), body)

    def point(self, positions: ArrayLike, body: str) -> Array:
        """Where positions lie on one of the two bodies, before they deform."""
        return self._layout.surfaces[body].point(self.coordinates(positions, body))

    def element_size(self, axis: int, position: float) -> float:
        breaks = self.breaks[axis]
        return float(np.interp(self._folded([position] * 2)[axis], (breaks[:-1] + breaks[1:]) / 2, np.diff(breaks)))

    def reaches(self, kind: End) -> list[tuple[int, int]]:
        """The axis and the side (0 or −1) of each end of one kind that bears pressure."""
        sides = [(axis, side) for axis in (0, 1) for side in (0, -1) if self.ends[axis][side] == kind]
        return [(axis, side) for axis, side in sides if self._coefficients.take(side, axis).any()]

    @property
    def runs_off(self) -> bool:
        """Whether contact reaches an edge at which the true pressure is unbounded."""
        return bool(self.reaches("edge") or self._coefficients.ravel()[self._layout.cut].any())

    @property
    def edge_pressure(self) -> float:
        """The highest on any edge that the contact runs off. If that is unbounded, this grows from mesh to mesh."""
        on_edges = [self._coefficients.take(side, axis) for axis, side in self.reaches("edge")]
        return float(np.concatenate([self._coefficients.ravel()[self._layout.cut], *on_edges]).max(initial=0))

    def peak(self, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> tuple[Array, float]:
        """The position and the value of the highest pressure, perhaps between two positions only."""
        low, high = np.broadcast_to(low, 2), np.broadcast_to(high, 2)
        lines = [np.linspace(b[:-1], b[1:], 5).T.ravel() for b in self.breaks]
        lines = [np.unique(np.clip(*each)) for each in zip(lines, low, high, strict=True)]
        for _ in range(5):
            grid = grid_of(lines)
            values = self._smooth(grid)
            best = divmod(int(np.argmax(values >= values.max() * (1 - 1e-12))), values.shape[1])
            lines = [
                np.linspace(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], 9) for x, i in zip(lines, best, strict=True)
            ]
        return grid[best], float(values[best])

    @cached_property
    def extent(self) -> Array:
        """The outermost edges of the whole contact, as (least, most) across and then along."""
        integrals = [(knots[3:] - knots[:-3]) / 3 for knots in self._layout.knots]
        # Summed over one direction, the pressure falls to the tip of a patch linearly.
        totals = self._coefficients @ integrals[1], integrals[0] @ self._coefficients
        return np.array([self._edges(axis, total, 1) for axis, total in enumerate(totals)])

    @property
    def lean(self) -> float:
        """The correlation of the two positions under the pressure. It is 0 unless the contact lies obliquely."""
        if "mirror" in (*self.ends[0], *self.ends[1]):
            return 0.0
        knots = self._layout.knots
        forces = self._coefficients * np.outer(*(k[3:] - k[:-3] for k in knots))
        places = np.meshgrid(*((k[1:-2] + k[2:-1]) / 2 for k in knots), indexing="ij")
        spread = np.cov([each.ravel() for each in places], aweights=forces.ravel(), bias=True)
        return float(spread[0, 1] / max(np.sqrt(spread[0, 0] * spread[1, 1]), 1e-300))

    def section(self, along: float) -> tuple[float, float, float]:
        """At one position along: the resultant force per length, the highest pressure, and the half-width."""
        along = float(np.clip(self._folded([0, along])[1], *self.breaks[1][[0, -1]]))
        row = scipy.interpolate.BSpline(self._layout.knots[1], self._coefficients.T, 2)(along)
        if row.max() <= 1e-9 * self._coefficients.max():
            return 0.0, 0.0, 0.0
        nodes, weights = np.polynomial.legendre.leggauss(6)
        half = np.diff(self.breaks[0])[:, None] / 2
        across = (self.breaks[0][:-1, None] + half * (1 + nodes)).ravel()
        body, surface = next(iter(self._layout.surfaces.items()))
        places = self.coordinates(np.column_stack([across, np.full_like(across, along)]), body)
        _, tangents, normals = surface.frame(places)
        # The true distance across the line of contact, for each unit of position.
        stretch = np.linalg.norm(np.cross(*tangents.swapaxes(0, 1)), axis=1) / np.linalg.norm(tangents[:, 1], axis=1)
        stretch *= np.ptp(places[:, 0]) / np.ptp(across)
        forces = scipy.interpolate.BSpline(self._layout.knots[0], row, 2)(across) * (half * weights).ravel()
        highest = self.peak([-np.inf, along], [np.inf, along])[1]
        width = np.ptp(self._edges(0, row, 0.5)) * np.average(stretch, weights=forces)
        resultant = (forces * stretch) @ normals
        if self.ends[0][0] == "mirror":
            resultant = 2 * resultant @ surface.frame(self.coordinates([self.breaks[0][0], along], body))[2]
        return float(np.linalg.norm(resultant)), highest, float(width / 2)

    def _folded(self, positions: ArrayLike) -> Array:
        folded = np.array(positions, dtype=float)
        for axis, (breaks, ends) in enumerate(zip(self.breaks, self.ends, strict=True)):
            for side, sign in ((0, 1), (-1, -1)):
                if ends[side] == "mirror":
                    folded[..., axis] = breaks[side] + sign * np.abs(folded[..., axis] - breaks[side])
        return folded

    def _edges(self, axis: int, coefficients: Array, power: float) -> tuple[float, float]:
        """The two ends of a profile, which on a parabola falls to a free one as the distance to this `power`."""
        breaks, loaded = self.breaks[axis], np.flatnonzero(coefficients > 1e-9 * coefficients.max())
        profile = scipy.interpolate.BSpline(self._layout.knots[axis], coefficients, 2)
        # Spline i spans breaks i − 2 to i + 1.
        support, edges = breaks[max(loaded[0] - 2, 0) : loaded[-1] + 2], []
        for towards, free in ((support[::-1], loaded[0] > 0), (support, loaded[-1] < len(coefficients) - 1)):
            edge = float(towards[-3:-1].mean() if free else towards[-1])
            if free and len(towards) > 5:
                edge = _edge_of_known_power(profile, towards, power)
                if self._layout.layered:
                    edge = _nearer_to_any_power(edge, profile, towards)
                elif axis == 1:  # a crown that steepens towards its end stops the contact sooner than a parabola
                    farthest = _edge_of_any_power(profile, towards) + _MARGIN * (towards[-2] - towards[-3])
                    edge = min(edge, farthest) if towards[-1] > towards[0] else max(edge, farthest)
                edge = float(np.clip(edge, *sorted(towards[[-4, -1]])))
            edges.append(edge)
        for side in (0, -1):
            if self.ends[axis][side] == "mirror":
                edges[side] = 2 * breaks[side] - edges[-1 - side]
        return edges[0], edges[1]


def with_ripple(pressure: PressureMap, positions: Array) -> Array:
    """As it was solved, and so with its exact resultant. The positions must lie within its `breaks`."""
    return np.asarray(scipy.interpolate.NdBSpline(tuple(pressure._layout.knots), pressure._coefficients, 2)(positions))


def gauss_grid(breaks: Sequence[Array], count: int) -> tuple[Array, Array]:
    """A grid of so many Gauss points each way in every element, and the area that each stands for."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    halves = [np.diff(own)[:, None] / 2 for own in breaks]
    lines = [(own[:-1, None] + half * (1 + nodes)).ravel() for own, half in zip(breaks, halves, strict=True)]
    return grid_of(lines), np.outer(*(half * weights for half in halves))


def _edge_of_known_power(profile: "scipy.interpolate.BSpline", towards: Array, power: float) -> float:
    """The moment of the force beyond a point is accurate where the profile ripples, and a root of it falls linearly."""
    force = profile.antiderivative(2)
    last, first = len(towards) - 2 - np.array(_FIT)
    window = np.interp(np.linspace(max(first, 0), last, 9), np.arange(len(towards)), towards)
    moment = force(window) - force(towards[-1]) - force(towards[-1], 1) * (window - towards[-1])
    roots = np.polynomial.Polynomial.fit(window, np.abs(moment) ** (1 / (power + 2)), 2).roots().real
    return float(roots[np.abs(roots - towards[-2]).argmin()] if len(roots) else towards[-3:-1].mean())


def _nearer_to_any_power(edge: float, profile: "scipy.interpolate.BSpline", towards: Array) -> float:
    """The `edge` of a known power is the more accurate, as far as the two agree."""
    found = _edge_of_any_power(profile, towards)
    return float(edge + (found - edge) * np.interp(abs((found - edge) / (towards[-2] - towards[-3])), _AGREE, (0, 1)))


def _edge_of_any_power(profile: "scipy.interpolate.BSpline", towards: Array) -> float:
    """The force on the last few elements and its first two moments fix a power law's factor, exponent and end."""
    start = towards[-1 - _TAIL]
    places = np.linspace(start, towards[-1], 401)
    force, first, second = (np.trapezoid(profile(places) * (places - start) ** n, places) for n in range(3))
    return float(start + 1 / (2 * first / second - force / first))
