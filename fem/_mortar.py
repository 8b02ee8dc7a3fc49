"""Mortar coupling of two unmatched surfaces: weighted gaps, as linear functions of the displacements.

The pressure is a sum of quadratic B-splines, which are never negative. They have one knot for each
element of the softer body. The transpose of the gap operator gives the nodal forces.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import BSpline

from ..meshes.curves import Curve
from ._complementarity import NoSolutionError
from ._elasticity import facet_shapes
from ._pairing import Surface, pair
from .pressure import Pressure
from .problem import Contact, Mirror, Problem

Array = NDArray[np.float64]

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Coupling:
    """Weighted gaps = `gap` + Σ `operators`[body] · displacement of that body."""

    gap: Array
    operators: dict[str, sparse.csr_array]
    knots: Array
    to_spline: sparse.csr_array
    mirrored: tuple[bool, bool]
    surfaces: dict[str, tuple[Curve, Array]]

    def pressure(self, coefficients: Array) -> Pressure:
        return Pressure(BSpline(self.knots, self.to_spline @ coefficients, 2), self.mirrored, self.surfaces)


def couple(problem: Problem, contact: Contact) -> Coupling:
    def compliance(side: tuple[str, str]) -> float:
        return 1 / problem.bodies[side[0]].material.plane_modulus(problem.plane)

    sides = sorted([contact.first, contact.second], key=compliance, reverse=True)
    meshes = [problem.bodies[body].mesh for body, _ in sides]
    soft, stiff = (Surface.of(mesh.boundary(name)) for mesh, (_, name) in zip(meshes, sides, strict=True))
    # Pressed together, both surfaces take a shape that is nearer the stiffer body's.
    weight = compliance(sides[1]) / (compliance(sides[0]) + compliance(sides[1]))

    partition, across = _merged_partition(soft, stiff, weight)
    half = np.diff(partition)[:, None] / 2
    s = (partition[:-1, None] + half * (1 + _GAUSS_POINTS)).ravel()
    pairs = pair(soft, stiff, s, weight, np.interp(s, partition, across))
    if not pairs.valid.all():
        raise NoSolutionError("the points of the two contact surfaces could not be paired")
    lengths = (half * _GAUSS_WEIGHTS).ravel() * (weight + (1 - weight) * pairs.rate)

    breaks = _element_ends(soft.breaks, partition[0], partition[-1])
    partners = np.interp(breaks, partition, across)

    def position(own: Array, across: Array) -> Array:
        """Arc length along the common surface."""
        return weight * (own - breaks[0]) + (1 - weight) * np.abs(across - partners[0])

    knots = np.pad(position(breaks, partners), 2, mode="edge")
    cuts = [m for m in problem.mirrors if all(m.boundary in mesh.boundaries for mesh in meshes)]
    mirrored = _on_mirror(cuts, soft, breaks[:2]), _on_mirror(cuts, soft, breaks[:-3:-1])
    to_spline = _level_ends(len(knots) - 3, mirrored)
    splines = BSpline.design_matrix(position(s, pairs.across), knots, 2, extrapolate=True) @ to_spline
    tests = splines.T @ sparse.diags_array(lengths)
    operators = {
        sides[0][0]: sparse.csr_array(tests @ _trace(soft, s, -pairs.normal, meshes[0].points.size)),
        sides[1][0]: sparse.csr_array(tests @ _trace(stiff, pairs.across, pairs.normal, meshes[1].points.size)),
    }
    surfaces = {sides[0][0]: (soft.curve, breaks), sides[1][0]: (stiff.curve, partners)}
    return Coupling(tests @ pairs.gap, operators, knots, to_spline, mirrored, surfaces)


def _merged_partition(own: Surface, other: Surface, weight: float) -> tuple[Array, Array]:
    """Both surfaces' element ends, as arc lengths on each, over the stretch where they face each other."""
    back = pair(other, own, other.breaks, 1 - weight)
    s = np.union1d(own.breaks, back.across[back.valid])
    forward = pair(own, other, s, weight)
    gap = np.where(forward.valid, forward.gap, np.inf)
    closest, apart = s[gap.argmin()], s[np.isinf(gap)]
    start, end = apart[apart <= closest].max(initial=-np.inf), apart[apart >= closest].min(initial=np.inf)
    facing = (s > start) & (s < end)
    if facing.sum() < 2:
        raise NoSolutionError("the two contact surfaces do not face each other anywhere")
    return s[facing], forward.across[facing]


def _element_ends(breaks: Array, start: float, end: float) -> Array:
    """`breaks` cut to a range, with no sliver left at either end."""
    inner, sizes = breaks[1:-1], np.diff(breaks)
    keep = (inner - start > sizes[:-1] / 2) & (end - inner > sizes[1:] / 2)
    return np.concatenate([[start], inner[keep], [end]])


def _on_mirror(mirrors: Sequence[Mirror], surface: Surface, element: Array) -> bool:
    """Whether the first of an element's two ends lies on a plane of symmetry."""
    point, size = surface.curve.point(element[0]), abs(element[1] - element[0])
    return any(abs(point[mirror.axis] - mirror.position) < 1e-3 * size for mirror in mirrors)


def _level_ends(count: int, mirrored: tuple[bool, bool]) -> sparse.csr_array:
    """Tie the last two splines at a plane of symmetry, where the pressure has no slope."""
    columns = np.clip(np.arange(count), int(mirrored[0]), count - 1 - mirrored[1]) - mirrored[0]
    return sparse.csr_array((np.ones(count), (np.arange(count), columns)))


def _trace(surface: Surface, s: Array, direction: Array, size: int) -> sparse.csr_array:
    """From a body's unknowns to its displacement along `direction` at the arc lengths `s`."""
    facet = np.clip(np.searchsorted(surface.breaks, s) - 1, 0, len(surface.facets) - 1)
    shapes = facet_shapes((s - surface.breaks[facet]) / np.diff(surface.breaks)[facet])[0]
    values = shapes[:, :, None] * direction[:, None, :]
    columns = 2 * surface.facets[facet][:, :, None] + np.arange(2)
    rows = np.repeat(np.arange(len(s)), values[0].size)
    return sparse.csr_array((values.ravel(), (rows, columns.ravel())), shape=(len(s), size))
