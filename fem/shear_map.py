"""The shear traction over a surface where solids can stick, and the zone that does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..meshes.arrays import Array, Mask, grid_of, limits
from ._stick_outline import Outline
from .pressure_map import Layout, PressureMap, gauss_grid

_AT_LIMIT = 1e-7  # of the highest pressure: less reserve than this is round-off
_SHORT = 0.3  # of an element: by about this much, the splines that stick fall short of the zone's edge
_STUCK = 0.3  # the share of the splines at a point that stick, at that edge
_UNDONE = 0.999  # of a swing of the load: one back that is as large wipes it out
_FEWEST = 16  # splines that stick, for an outline to be fitted
_ASTRAY = 1.0  # elements by which a spline may lie on the wrong side of the outline
_AGREE = 0.4  # the same for the mean, all round


@dataclass(frozen=True)
class _Stage:
    """Coefficients at the end of one. The `reserve` is how much more shear each spline could take, the way that
    this stage drives it. `way` is the mean of those directions, and is short where they point all round.
    The `headings` are those directions too, but the shear's own where a spline slips.
    """

    stuck: Mask
    reserve: Array
    way: Array
    headings: Array


@dataclass(frozen=True)
class _Dome:
    """A traction that falls to its edge as a square root. Within an element of any `outline`, that gives its fall."""

    smooth: PressureMap
    outline: Outline | None
    coarseness: float

    def __call__(self, positions: Array) -> Array:
        if not self.outline:
            return self.smooth(positions)
        radii, middle = 1 + self.outline.beyond(positions), self.outline.middle
        inner = 1 - min(self.coarseness, 0.5)
        drawn_in = middle + (positions - middle) * (inner / np.maximum(radii, inner))[..., None]
        return np.asarray(self.smooth(drawn_in) * np.sqrt(np.clip((1 - radii**2) / (1 - inner**2), 0, 1)))


class ShearMap:
    """The shear on the second body against position, which is that of a `PressureMap`.

    Its two components lie along the contact's direction and across it. It is made from the coefficients of the
    pressure and of those two at the end of each of the `stages`. `odd` tells for each component and each axis whether
    a plane of symmetry reverses it.
    """

    def __init__(self, layout: Layout, friction: float, stages: Array, odd: Sequence[Sequence[bool]]) -> None:
        self.friction, shape = friction, [len(knots) - 3 for knots in layout.knots]
        self._pressure = PressureMap(layout, np.maximum(stages[-1, 0], 0))
        moved = np.append(True, np.abs(np.diff(stages, axis=0)).max(axis=(1, 2)) > _AT_LIMIT * stages.max())
        self._layout, self._tractions = _unfolded(layout, stages[moved].reshape(-1, 3, *shape), odd)
        knots = self._layout.knots
        #: Positions of the element ends, across and along, with their mirror images.
        self.breaks = [own[2:-2] for own in knots]
        #: How many times the modelled side makes up the whole.
        self.images = 2 ** sum("mirror" in ends for ends in layout.ends)
        self._middles = grid_of([(own[1:-2] + own[2:-1]) / 2 for own in knots])
        self._areas = np.outer(*((own[3:] - own[:-3]) / 3 for own in knots))

    def __call__(self, positions: ArrayLike) -> Array:
        """Without its ripple. It is at Coulomb's limit wherever the contact slips."""
        positions, last = np.asarray(positions, dtype=float), self._memory[0]
        limit = self.friction * self._pressure(positions)
        reserve = sum((-1) ** index * dome(positions) for index, dome in enumerate(self._reserves))
        driven = self.friction * self._tractions[-1, 0] - last.reserve
        rest = np.moveaxis(self._tractions[-1, 1:], 0, -1) - driven[..., None] * last.way
        shear = (self._limit(positions) - reserve)[..., None] * last.way + self._spline(_calmed(rest), positions)
        slips = ~self.sticks(positions)
        shear = np.where(slips[..., None], self._spline(last.headings, positions), shear)
        size = np.linalg.norm(shear, axis=-1)
        return np.asarray(shear * (np.where(slips, limit, np.minimum(size, limit)) / (size + 1e-300))[..., None])

    def sticks(self, positions: ArrayLike) -> Mask:
        positions, closed, stuck = np.asarray(positions, dtype=float), self._tractions[-1, 0] > 0, self._memory[0].stuck
        if self.outline and np.any(closed & ~stuck):
            within = self.outline.beyond(positions) <= 0
        else:
            within = self._spline(stuck - _STUCK * closed, positions) >= 0
        return np.asarray(within & (self._pressure(positions) > 0) & stuck.any())

    @property
    def outline(self) -> Outline | None:
        """Of the stick zone, if that is one convex patch with splines enough."""
        return self._reserves[0].outline

    @property
    def cusps(self) -> list[Outline]:
        """That outline, and any within it at which the load turned round. The shear has a cusp on each."""
        return [dome.outline for dome in self._reserves if dome.outline]

    @property
    def coarseness(self) -> float:
        """An element at the edge of the stick zone, over the radius of a circle as large."""
        return self._reserves[0].coarseness

    @property
    def reserve(self) -> PressureMap:
        """A traction that vanishes just where the contact slips. On first loading it is what friction has to spare."""
        return self._reserves[0].smooth

    @property
    def middle(self) -> Array:
        """The position of the pressure's resultant."""
        return np.asarray(np.average(self._middles, axis=(0, 1), weights=self._tractions[-1, 0] * self._areas))

    @cached_property
    def extent(self) -> Array:
        """About the edges of the stick zone, as a `PressureMap` gives them. One that is empty lies at the `middle`."""
        if self.outline:
            return np.array([[own.min(), own.max()] for own in self.outline.points().T])
        points = self.samples(4)[0]
        stuck = np.vstack([points[self.sticks(points)], *[self.middle] * (not self.sticks(points).any())])
        return np.column_stack([stuck.min(axis=0), stuck.max(axis=0)])

    @property
    def slipped(self) -> float:
        """The share of the contact's area that slips, at the end of the stage where that is largest."""
        stages = [(self._stage(index).stuck, own[0] > 0) for index, own in enumerate(self._tractions)]
        return max(1 - float(self._areas[stuck & closed].sum() / self._areas[closed].sum()) for stuck, closed in stages)

    @property
    def locked(self) -> float:
        """The mean size of the shear that the first stage of loading left, over Coulomb's limit."""
        pressure, *shear = self._tractions[0]
        size = np.linalg.norm(_calmed(np.stack(shear, axis=-1)), axis=-1)
        return float(np.sum(size * self._areas) / max(self.friction * np.sum(pressure * self._areas), 1e-300))

    def samples(self, count: int) -> tuple[Array, Array]:
        """A grid of so many Gauss points each way in every element, and the area that each stands for."""
        return gauss_grid(self.breaks, count)

    @cached_property
    def _memory(self) -> list[_Stage]:
        """The last stage, and in turn each reversal of the load that has not since been passed."""
        forces = np.sum(self._tractions[:, 1] * self._areas, axis=(1, 2))
        return [self._stage(index) for index in reversed(_reversals(forces))]

    @cached_property
    def _reserves(self) -> list[_Dome]:
        """Of each of those. An earlier stick zone leaves a cusp in it, which adding that zone's reserve takes out."""
        return [
            self._dome(np.sum([own.reserve for own in self._memory[index : index + 2]], axis=0), stage.stuck)
            for index, stage in enumerate(self._memory)
        ]

    @cached_property
    def _limit(self) -> _Dome:
        pressure = np.maximum(self._tractions[-1, 0], 0)
        return self._dome(self.friction * pressure, _mended(pressure > 0))

    def _stage(self, index: int) -> _Stage:
        pressure, shear = np.maximum(self._tractions[index, 0], 0), np.moveaxis(self._tractions[index, 1:], 0, -1)
        change = shear - np.moveaxis(self._tractions[index - 1, 1:], 0, -1) * bool(index)
        # A linear field follows a push or a spreading, and none of the ripple.
        forces, terms = pressure * self._areas, np.pad(self._middles, ((0, 0), (0, 0), (0, 1)), constant_values=1)
        squares = np.einsum("ij,ija,ijb->ab", forces, terms, terms)
        ways = terms @ np.linalg.lstsq(squares, np.einsum("ij,ija,ijb->ab", self._areas, terms, change))[0]
        ways /= np.linalg.norm(ways, axis=-1, keepdims=True) + 1e-300
        ahead = np.vecdot(shear, ways)
        room = np.maximum((self.friction * pressure) ** 2 - np.vecdot(shear, shear), 0)
        reserve = np.sqrt(room + ahead**2) - ahead
        stuck = reserve > _AT_LIMIT * pressure.max()
        size = np.linalg.norm(shear, axis=-1, keepdims=True)
        headings = np.where(stuck[..., None] | (size <= _AT_LIMIT * pressure.max()), ways, shear / (size + 1e-300))
        return _Stage(_mended(stuck), reserve * stuck, np.tensordot(forces, ways, 2) / (forces.sum() or 1), headings)

    def _dome(self, coefficients: Array, zone: Mask) -> _Dome:
        """It has an outline if the one that is fitted agrees with the `zone` of splines that bear it."""
        smooth, rim = PressureMap(self._layout, coefficients), zone & ~scipy.ndimage.binary_erosion(zone)
        area = self._areas[zone].sum()
        coarseness = float(np.sqrt(self._areas[rim].mean() * np.pi / area)) if area else np.inf
        if zone.sum() < _FEWEST or smooth.reaches("square") or smooth.reaches("edge"):
            return _Dome(smooth, None, coarseness)
        points, areas = self.samples(5)
        forces, area = self._spline(coefficients, points) * areas, area * (1 + _SHORT * coarseness) ** 2
        found = Outline.fitted(points[forces > 0], forces[forces > 0], area)
        astray = (found.beyond(self._middles) * np.where(zone, 1, -1)).max()
        larger = np.sqrt(np.pi * found.semi_axes.prod() / area) - 1
        agrees = astray < _ASTRAY * coarseness and abs(larger) < _AGREE * coarseness
        return _Dome(smooth, found if agrees else None, coarseness)

    def _spline(self, coefficients: Array, positions: Array) -> Array:
        spline = scipy.interpolate.NdBSpline(tuple(self._layout.knots), coefficients, 2)
        return np.asarray(spline(np.clip(positions, *limits(self.breaks))))


def _reversals(forces: Array) -> list[int]:
    """The stages at which a force turned round and that it has not since undone, and then the last stage."""
    kept = [0]
    for index, force in enumerate(forces[1:], 1):
        while len(kept) > 1:
            turn = forces[kept[-1]]
            # The first reversal is undone at its own opposite, and a later one at the one before.
            before = forces[kept[-2]] if len(kept) > 2 else -turn
            if (force - turn) * (turn - before) >= 0:  # it goes on the same way
                kept.pop()
            elif abs(force - turn) >= _UNDONE * abs(before - turn):
                del kept[max(len(kept) - 2, 1) :]
            else:
                break
        kept.append(index)
    return kept[1:] or kept


def _mended(zone: Mask) -> Mask:
    """Ripple alone may take one spline within a zone out of it."""
    around = scipy.ndimage.convolve(zone.astype(int), [[0, 1, 0], [1, 0, 1], [0, 1, 0]], mode="nearest")
    return np.asarray(zone | (around >= 3))


def _calmed(coefficients: Array) -> Array:
    """Without what alternates from spline to spline. A cubic passes unchanged."""
    for axis in (0, 1):
        coefficients = scipy.ndimage.convolve1d(coefficients, np.array([-1, 4, 10, 4, -1]) / 16, axis, mode="nearest")
    return coefficients


def _unfolded(layout: Layout, tractions: Array, odd: Sequence[Sequence[bool]]) -> tuple[Layout, Array]:
    """With the images in any planes of symmetry. The spline that is tied there gives way to its neighbour's image."""
    knots, ends = list(layout.knots), list(layout.ends)
    for axis in (0, 1):
        if "mirror" not in ends[axis]:
            continue
        way = slice(None, None, 1 if ends[axis][0] == "mirror" else -1)
        own, kept = knots[axis][way][2:], np.moveaxis(tractions, 2 + axis, 0)[way][1:]
        signs = np.array([1, *(-1 if flips[axis] else 1 for flips in odd)])[:, None]
        knots[axis] = np.concatenate([2 * own[0] - own[:0:-1], own])[way]
        tractions = np.moveaxis(np.concatenate([signs * kept[::-1], kept])[way], 0, 2 + axis)
        far = ends[axis][1] if ends[axis][0] == "mirror" else ends[axis][0]
        ends[axis] = far, far
    return replace(layout, knots=knots, ends=ends, cut=np.zeros(tractions[0, 0].size, dtype=bool)), tractions
