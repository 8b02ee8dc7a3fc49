"""One interface to a solved contact, whether curves, swept surfaces or facets were coupled."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..meshes.arrays import Array, grid_of, limits
from ..meshes.mesh import pieces
from .coupling._facet_pairing import nearest_on
from .coupling._mortar import Coupling, softer_first
from .coupling._pairing import Surface
from .coupling._surface_mortar import SurfaceCoupling, sliding_direction
from .coupling._surface_pairing import project
from .facet_pressure import FacetPressure
from .field import flat_points
from .pressure import Pressure
from .pressure_map import PressureMap
from .problem import Contact, Mirror, Problem

_SAMPLES = 8  # across an element, to measure an area


@dataclass(frozen=True, eq=False)
class Peak:
    """The highest pressure, its undeformed `point`, and the unit `normal` that leaves the first body there."""

    value: float
    point: Array
    normal: Array


class SolvedContact(ABC):
    """The tractions of one `contact`. Its `detail` is their form in the coupling that found them.

    Where mirrors cut through the contact, its `force`, areas and `patches` take in their images.
    In axisymmetry they are those of the whole ring. Places lie on the surface of the body that yields more.
    """

    detail: Pressure | PressureMap | FacetPressure

    def __init__(self, problem: Problem, contact: Contact) -> None:
        self.contact = contact
        self._problem = problem

    def pressure(self, points: ArrayLike) -> Array:
        """At points of shape (..., 2) or (..., 3), on or near the surface. Beyond its edge there is none."""
        return self._tractions(points)[..., 0]

    def shear(self, points: ArrayLike) -> Array:
        """The vector of friction's traction on the second body, at such points."""
        return self._tractions(points)[..., 1:]

    @property
    @abstractmethod
    def peak(self) -> Peak: ...

    @property
    def force(self) -> Array:
        """The resultant on the second body."""
        force = self._resultant() * 2 ** len(self._doubled)
        force[[*self._doubled, *[0] * self._problem.axisymmetric]] = 0
        return force

    @property
    def area(self) -> float:
        """That bears pressure. In the plane it is a length."""
        return float(self._extent[0] * 2 ** len(self._doubled))

    @property
    def stuck_area(self) -> float:
        return float(self._extent[1] * 2 ** len(self._doubled))

    @property
    def elements(self) -> int:
        """How many of the modelled facets of the body that yields more are in contact."""
        return self._extent[2]

    @cached_property
    def patches(self) -> int:
        """How many separate ones there are. One that reaches a mirror is joined to its image."""
        apart = (self._doubled - {mirror.axis for mirror in self._through(points)} for points in self._patch_points())
        return sum(2 ** len(axes) for axes in apart)

    @property
    def edge_pressure(self) -> float:
        """The highest on any edge that the contact runs off. If that is unbounded, this grows from mesh to mesh."""
        return 0.0 if isinstance(self.detail, FacetPressure) else self.detail.edge_pressure

    @property
    @abstractmethod
    def _places(self) -> Array:
        """Points all over where the surfaces face each other, out to its edges."""

    @property
    @abstractmethod
    def _extent(self) -> tuple[float, float, int]:
        """On the modelled side: the area in contact, the area that sticks, and the elements in contact."""

    @abstractmethod
    def _resultant(self) -> Array:
        """On the modelled side of the second body."""

    @abstractmethod
    def _patch_points(self) -> Sequence[Array]:
        """Points of each modelled patch, out to its edges."""

    @abstractmethod
    def _beneath(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """The nearest points of the surface, and the normal, the pressure and the shear at each."""

    def _through(self, points: Array) -> list[Mirror]:
        mirrors, near = self._problem.mirrors_of(self.contact), 1e-9 * self._problem.size
        return [mirror for mirror in mirrors if np.any(np.abs(points[:, mirror.axis] - mirror.position) < near)]

    @cached_property
    def _cuts(self) -> list[Mirror]:
        return self._through(self._places)

    @property
    def _doubled(self) -> set[int]:
        """The axes along which a mirror doubles the contact. A ring is whole already."""
        return {mirror.axis for mirror in self._cuts if not self._problem.is_axis(mirror)}

    def _tractions(self, points: ArrayLike) -> Array:
        """The pressure, and then the shear's components."""
        folded = flat_points(points, self._problem.dimension).copy()
        tractions = np.zeros((len(folded), 1 + folded.shape[1]))
        if len(folded) and len(self._places):
            signs = np.ones(folded.shape)
            for mirror in self._cuts:
                offsets = folded[:, mirror.axis] - mirror.position
                beyond = offsets * (self._places[:, mirror.axis].mean() - mirror.position) < 0
                folded[beyond, mirror.axis] -= 2 * offsets[beyond]
                signs[beyond, mirror.axis] *= -1
            feet, normals, pressure, shear = self._beneath(folded)
            heights = np.abs(np.vecdot(folded - feet, normals))
            above = np.linalg.norm(folded - feet, axis=1) < 2 * heights + 1e-7 * self._problem.size
            tractions[above] = np.column_stack([pressure, shear * signs])[above]
        return tractions.reshape(*np.shape(points)[:-1], tractions.shape[1])


class _Exact(SolvedContact):
    """Between exact boundaries, whose splines lie on the softer body."""

    def __init__(
        self, problem: Problem, contact: Contact, coupling: Coupling | SurfaceCoupling, tractions: Array
    ) -> None:
        super().__init__(problem, contact)
        self.detail = coupling.pressure(np.maximum(tractions[0], 0), tractions[1:].ravel())
        self._rows = list(zip((coupling.normal, coupling.tangential), tractions, strict=False))
        self._sides, share = softer_first(problem, contact)
        self._soft = self._sides[0][0]
        self._shares = (share, share - 1) if self._sides[0] == contact.first else (-share, 1 - share)

    def _resultant(self) -> Array:
        return np.asarray(self._nodal_forces().sum(axis=0))

    def _nodal_forces(self) -> Array:
        nodal = sum(coefficients @ rows[self.contact.second[0]] for rows, coefficients in self._rows if rows)
        return np.reshape(nodal, (-1, self._problem.dimension))

    def _mean(self, normals: Sequence[Array]) -> Array:
        """From the softer and the stiffer body's outward normals, to the one that leaves the first body."""
        mean = self._shares[0] * normals[0] + self._shares[1] * normals[1]
        return np.asarray(mean / np.linalg.norm(mean, axis=-1, keepdims=True))


class CurveContact(_Exact):
    detail: Pressure

    @cached_property
    def peak(self) -> Peak:
        value, position = max(((p.peak_pressure, p.peak_position) for p in self.detail.patches), default=(0.0, 0.0))
        return Peak(value, self.detail.point(position, self._soft), self.normal(np.array(position)))

    @cached_property
    def _surfaces(self) -> dict[str, Surface]:
        return {body: Surface.of(self._problem.bodies[body].mesh.boundary(name)) for body, name in self._sides}

    def normal(self, positions: Array) -> Array:
        """The unit one that leaves the first body."""
        return self._mean([own.normal(self.detail.arc_length(positions, body)) for body, own in self._surfaces.items()])

    @cached_property
    def _places(self) -> Array:
        return self.detail.point(self.detail.breaks, self._soft)

    @cached_property
    def _extent(self) -> tuple[float, float, int]:
        def area(start: float, end: float) -> float:
            positions = np.linspace(start, end, _SAMPLES * len(self.detail.breaks))
            return float(np.trapezoid(self._problem.girth(self.detail.point(positions, self._soft)), positions))

        closed = [(patch.start, patch.end) for patch in self.detail.patches]
        middles = (self.detail.breaks[:-1] + self.detail.breaks[1:]) / 2
        count = int(np.diff(np.searchsorted(middles, closed)).sum())
        return sum(area(*ends) for ends in closed), sum(area(*ends) for ends in self.detail.stuck), count

    def _patch_points(self) -> Sequence[Array]:
        ends = [self.detail.point([patch.start, patch.end], self._soft) for patch in self.detail.patches]
        if len(ends) > 1 and np.linalg.norm(ends[0][0] - ends[-1][1]) < 1e-9 * self._problem.size:
            return [np.vstack([ends[0], ends[-1]]), *ends[1:-1]]  # they meet at the seam of a closed curve
        return ends

    def _beneath(self, points: Array) -> tuple[Array, Array, Array, Array]:
        breaks, s = self.detail.breaks, self._surfaces[self._soft].project(points)[0]
        positions = np.interp(s, self.detail.arc_length(breaks, self._soft), breaks)
        normals = self.normal(positions)
        along = normals[:, ::-1] * ([-1, 1] if self._surfaces[self.contact.first[0]].body_on_left else [1, -1])
        shear = self.detail.shear(positions)[:, None] * along
        return self.detail.point(positions, self._soft), normals, self.detail(positions), shear


class SurfaceContact(_Exact):
    """If it can stick, it has a `shear_map`, which is made from the tractions at the end of all the `stages`."""

    detail: PressureMap

    def __init__(
        self, problem: Problem, contact: Contact, coupling: SurfaceCoupling, tractions: Array, stages: Array
    ) -> None:
        super().__init__(problem, contact, coupling, tractions)
        self.shear_map = coupling.shear(contact, stages) if coupling.crosswise else None
        self._rows += zip([coupling.crosswise], tractions[2:], strict=False)

    @cached_property
    def peak(self) -> Peak:
        position, value = self.detail.peak()
        return Peak(value, self.detail.point(position, self._soft), self._normal(position))

    def pressing(self, body: str) -> Array:
        """The force that the pressure alone puts on each node of one of the two bodies, as far as it is modelled."""
        rows, coefficients = self._rows[0]
        return np.reshape(coefficients @ rows[body], (-1, 3))

    def moment(self, about: ArrayLike) -> Array:
        """Of the tractions on the modelled side of the second body, about a point."""
        arms = self._problem.bodies[self.contact.second[0]].mesh.points - np.asarray(about)
        return np.asarray(np.cross(arms, self._nodal_forces()).sum(axis=0))

    def _frame(self, positions: Array, body: str) -> tuple[Array, ...]:
        return self.detail._layout.surfaces[body].frame(self.detail.coordinates(positions, body))

    def _normal(self, positions: Array) -> Array:
        return self._mean([self._frame(positions, body)[2] for body, _ in self._sides])

    @cached_property
    def _places(self) -> Array:
        """One for each spline."""
        middles = [(knots[1:-2] + knots[2:-1]) / 2 for knots in self.detail._layout.knots]
        return self.detail.point(grid_of(middles), self._soft).reshape(-1, 3)

    @cached_property
    def _extent(self) -> tuple[float, float, int]:
        steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        samples = grid_of([(own[:-1, None] + np.diff(own)[:, None] * steps).ravel() for own in self.detail.breaks])
        closed = self.detail(samples) > 0
        both = np.array([closed, self.shear_map.sticks(samples) if self.shear_map else 0 * closed])
        shares = both.reshape(2, -1, _SAMPLES, samples.shape[1] // _SAMPLES, _SAMPLES).mean(axis=(2, 4))
        corners = self.detail.point(grid_of(self.detail.breaks), self._soft)
        diagonals = corners[1:, 1:] - corners[:-1, :-1], corners[:-1, 1:] - corners[1:, :-1]
        area, stuck = np.sum(shares * np.linalg.norm(np.cross(*diagonals), axis=-1), axis=(1, 2)) / 2
        return float(area), float(stuck), int(np.sum(shares[0] > 0.5))

    def _patch_points(self) -> Sequence[Array]:
        closed = self.detail._coefficients > 0
        # As in the plane, an opening of one or two splines is ripple.
        labels, count = scipy.ndimage.label(scipy.ndimage.maximum_filter(closed, 3))
        return [self._places[(closed & (labels == 1 + patch)).ravel()] for patch in range(count)]

    def _beneath(self, points: Array) -> tuple[Array, Array, Array, Array]:
        ends = limits(self.detail.breaks)
        low, high = self.detail.coordinates(ends, self._soft)
        shares = (project(self.detail._layout.surfaces[self._soft], points) - low) / (high - low)
        positions = ends[0] + np.clip(shares, 0, 1) * (ends[1] - ends[0])
        feet, normals = self.detail.point(positions, self._soft), self._normal(positions)
        pressure, shear = self.detail(positions), np.zeros(points.shape)
        if self.contact.friction:
            along = sliding_direction(self.contact, feet, self._frame(positions, self.contact.first[0])[1], normals)
            shear = self.contact.friction * self.contact.sliding * pressure[:, None] * along
            if self.shear_map:
                ahead, crosswise = self.shear_map(positions).T
                shear = ahead[:, None] * along + crosswise[:, None] * np.cross(normals, along)
        return feet, normals, pressure, shear


class FacetContact(SolvedContact):
    detail: FacetPressure

    def __init__(self, problem: Problem, contact: Contact, detail: FacetPressure) -> None:
        super().__init__(problem, contact)
        self.detail = detail
        self._face = detail._interface

    def _resultant(self) -> Array:
        return self.detail.force

    @cached_property
    def peak(self) -> Peak:
        if not len(self._places):  # the surfaces face each other nowhere
            return Peak(0.0, *np.full((2, self._problem.dimension), np.nan))
        face, top = self._face, self.detail.values.argmax()
        normal = face.sense * (face.shapes.T * face.areas).tocsr()[[top]] @ face.normals
        return Peak(float(self.detail.values[top]), self._places[top], normal[0] / np.linalg.norm(normal) + 0.0)

    @cached_property
    def _places(self) -> Array:
        return self._problem.bodies[self.detail.body].mesh.points[self.detail.nodes]

    @cached_property
    def _extent(self) -> tuple[float, float, int]:
        areas, closed = self.detail.areas, self.detail.values > 0
        count = len(np.unique(self._face.sides[0].facet[self._face.shapes @ closed > 0.5]))
        return areas[closed].sum(), areas[self.detail.sticks].sum(), count

    def _patch_points(self) -> Sequence[Array]:
        closed, shapes = np.flatnonzero(self.detail.values > 0), self._face.shapes
        links = (shapes.T @ shapes).tocsr()[closed]
        # An opening of one node is ripple.
        patch = pieces([np.column_stack((links @ links.T).tocoo().coords)], len(closed))
        return [self._places[closed[patch == own]] for own in np.unique(patch)]

    def _beneath(self, points: Array) -> tuple[Array, Array, Array, Array]:
        facets = self._face.sides[0].facets
        side = nearest_on(facets, np.unique(self._face.sides[0].facet), points)
        unknowns = self._face.unknown[facets.vertices[side.facet]]
        hats = facets.linear.values(side.xi)
        shear = np.einsum("pa,pai->pi", hats, self.detail.shear[unknowns])
        return side.points, side.normals, np.vecdot(hats, self.detail.values[unknowns]), shear
