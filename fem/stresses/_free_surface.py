"""The stress on a free surface, from that surface's own stretch.

The stretch is most accurate at two Gauss points of each facet, in each direction. A fit of the whole field could
follow neither a sharp fillet nor a thin wall.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...meshes.arrays import Array, Indices
from ...meshes.mesh import Boundary
from ..bodies._elasticity import jacobians
from ..bodies._elements import GAUSS, element_of
from ..field import Field, Stress
from ..problem import Mirror
from ._peak import Measure

_FITTED, _DEGREE = 7, 3  # points in each direction, and the polynomial through them


def free_surface_peak(
    field: Field, measure: Measure, boundary: Boundary, mirrors: Sequence[Mirror] = ()
) -> tuple[float, float]:
    """The largest value of `measure` on an exact curve or swept surface, and how much it ripples there."""
    breaks = boundary.surface.breaks if boundary.surface else (np.asarray(boundary.breaks),)
    counts, size = [len(own) - 1 for own in breaks], len(breaks)
    values = measure(_stress(field, boundary.facets, np.array(list(itertools.product(GAUSS, repeat=size)))))
    order = [index for axis in range(size) for index in (axis, size + axis)]
    values = values.reshape(*counts, *[2] * size).transpose(order).reshape([2 * count for count in counts])

    top: list[int] = np.argwhere(values == values.max())[0].tolist()
    near = smoothed = between = values
    for axis, own in enumerate(breaks):
        taken, at_points, at_trials = _fit(own, top[axis], _mirrored(field, boundary, counts, axis, mirrors))
        near = near.take(taken, axis)
        smoothed, between = (
            np.moveaxis(np.tensordot(weights, each.take(taken, axis), (1, axis)), 0, axis)
            for weights, each in ((at_points, smoothed), (at_trials, between))
        )
    return float(between.max()), float(np.abs(smoothed - near).max())


def stretched_surface(field: Field, facets: Indices) -> tuple[Array, Stress, Array]:
    """At Gauss's points in some facets: the place, the stress if the surface were free, and the facet's size."""
    size = field.points.shape[1] - 1
    xi = np.array(list(itertools.product(GAUSS, repeat=size)))
    points = element_of(facets, size).values(xi) @ field.points[facets]
    lengths = np.linalg.norm(jacobians(field.points, facets, xi), axis=2).min(axis=2)
    parts = (np.broadcast_to(own, lengths.shape).ravel() for own in vars(_stress(field, facets, xi)).values())
    return points.reshape(-1, size + 1), Stress(*parts), lengths.ravel()


def in_plane_trace(stress: Stress) -> Array:
    """On a free surface that runs along z, this is the stress along the surface's section."""
    return stress.xx + stress.yy


def _stress(field: Field, facets: Indices, xi: Array) -> Stress:
    """At some local coordinates in each facet. The strain across the surface is what leaves no stress there."""
    tangents = jacobians(field.points, facets, xi)
    to_local = np.linalg.pinv(tangents)
    within = tangents @ to_local
    stretch = within @ jacobians(field.displacement, facets, xi) @ to_local
    if field.axisymmetric:  # the hoop is one more direction within the surface
        values = element_of(facets, 1).values(xi)
        within, stretch = (np.pad(own, ((0, 0), (0, 0), (0, 1), (0, 1))) for own in (within, stretch))
        within[..., 2, 2] = 1
        stretch[..., 2, 2] = (field.displacement[facets, 0] @ values.T) / (field.points[facets, 0] @ values.T)
    lam, mu = field.lame
    thinning = lam / (lam + 2 * mu) * np.trace(stretch, axis1=-2, axis2=-1)
    return field.stress_from(stretch - thinning[..., None, None] * (np.eye(within.shape[-1]) - within))


def _mirrored(field: Field, boundary: Boundary, counts: list[int], axis: int, mirrors: Sequence[Mirror]) -> list[int]:
    """The ends of a surface in one direction, as 0 and −1, that lie on a plane of symmetry."""
    facets, local = boundary.facets.reshape(*counts, -1), element_of(boundary.facets, len(counts)).nodes
    near, found = 1e-9 * np.ptp(field.points[facets]), []
    for end in (0, -1):
        edge = field.points[np.moveaxis(facets, axis, 0)[end][..., local[:, axis] == -end]]
        if any(np.abs(edge[..., mirror.axis] - mirror.position).max() < near for mirror in mirrors):
            found.append(end)
    return found


def _fit(breaks: Array, top: int, mirrored: list[int]) -> tuple[NDArray[np.intp], Array, Array]:
    """In one direction: the points round the `top` one, and what takes their values to the fit's.

    That is at those points, and at trials within an element of the top.
    """
    own = (breaks[:-1, None] + np.diff(breaks)[:, None] * GAUSS).ravel()
    places = np.concatenate([own, *(2 * breaks[end] - own for end in mirrored)])
    reach = np.diff(breaks)[top // 2]
    offsets = (places - own[top]) / reach
    # Beside much smaller elements the nearest points all lie on one side, and the fit would run wild on the other.
    ranks = np.argsort(np.argsort(places))
    taken = np.lexsort((np.abs(offsets), np.abs(ranks - ranks[top]) > 2))[:_FITTED]
    terms = min(_DEGREE + 1, len(taken))
    trials = (np.clip(own[top] + reach * np.linspace(-1, 1, 81), breaks[0], breaks[-1]) - own[top]) / reach
    basis = np.vander(offsets[taken], terms)
    to_coefficients = np.linalg.pinv(basis)
    return taken % len(own), basis @ to_coefficients, np.vander(trials, terms) @ to_coefficients
