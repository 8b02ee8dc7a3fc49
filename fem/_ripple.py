"""A pressure over a surface, without the ripple that a grid takes from a curved edge.

Pressure falls to a free edge as a square root, so its square is smooth there as well as inside. That square is fitted
locally by quadratics, over about an element either way, from the points that are clear of the edge.
"""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from ..meshes.arrays import Array, Indices, grid_of
from .bodies._elements import GAUSS

_POWERS = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)])
_OPEN = (0.4, 0.8)  # the share of unloaded splines at a point, over which its weight falls to nothing
_FIRM = 1e-5  # the least over the greatest eigenvalue, of a fit that has points enough


def without_ripple(
    coefficients: Array, knots: Sequence[Array], ends: Sequence[Sequence[str]], reach: Sequence[float] = (1.0, 1.0)
) -> Callable[[Array], Array]:
    """The pressure at any positions within the knots. `reach` is the fit's in each direction, in elements."""

    def spline(values: Array) -> Callable[[Array], Array]:
        found: Callable[[Array], Array] = scipy.interpolate.NdBSpline(tuple(knots), values, 2)
        return found

    def nearby(values: Array, steps: int) -> Array:
        padded = np.pad(values, steps, mode="edge")
        return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, (2 * steps + 1,) * 2).max(axis=(2, 3)))

    raw, (points, kernels) = spline(coefficients), zip(*map(_kernels, knots, ends, reach), strict=True)
    grid = grid_of(points)
    weights = np.interp(spline((coefficients <= 0).astype(float))(grid), _OPEN, (1, 0))

    def moments(values: Array, powers: Indices) -> Array:
        sums = np.einsum("aip,pq,bjq->ijab", kernels[0], values, kernels[1], optimize=True)
        return np.asarray(sums[:, :, powers[..., 0], powers[..., 1]])

    normal, known = moments(weights, _POWERS[:, None] + _POWERS), moments(weights * raw(grid) ** 2, _POWERS)
    strengths = np.linalg.eigvalsh(normal)
    firm = strengths[..., 0] > _FIRM * strengths[..., -1]
    fit = np.linalg.solve(np.where(firm[..., None, None], normal, np.eye(len(_POWERS))), known[..., None])[..., 0]
    # A spline's coefficient differs from the value at its middle by a part of the curvature.
    spans = [np.diff(own)[1:-1] > 0 for own in knots]
    squares = fit[..., 0] - (fit[..., 3] * spans[0][:, None] + fit[..., 5] * spans[1]) / 4
    squares = np.where(firm, np.minimum(squares, 1.5 * nearby(coefficients, 1) ** 2), coefficients**2)

    # The steep fall at a body's own end is no ripple.
    kept = np.zeros(coefficients.shape)
    for own, (first, last) in zip((kept, kept.T), ends, strict=True):
        own[: 2 * (first in ("square", "edge"))] = own[len(own) - 2 * (last in ("square", "edge")) :] = 1
    square, as_it_is = spline(squares * (nearby(coefficients, 3) > 0)), spline(kept)

    def pressure(positions: Array) -> Array:
        share = as_it_is(positions)
        return np.asarray(share * raw(positions) + (1 - share) * np.sqrt(np.maximum(square(positions), 0)))

    return pressure


def _kernels(knots: Array, ends: Sequence[str], reach: float) -> tuple[Array, Array]:
    """In one direction: the points that are fitted, and their weights (power, spline, point) in each moment."""
    breaks, middles = knots[2:-2], (knots[1:-2] + knots[2:-1]) / 2
    sizes, numbers = np.pad(np.diff(breaks), 1, mode="edge")[:, None], np.arange(len(breaks))
    points = (breaks[:-1, None] + np.diff(breaks)[:, None] * GAUSS).ravel()
    counts, own = np.interp(points, breaks, numbers), np.interp(middles, breaks, numbers)[:, None]
    images = [(points, counts)]
    images += [(2 * breaks[side] - points, 2 * numbers[side] - counts) for side in (0, -1) if ends[side] == "mirror"]
    kernels = np.zeros((5, len(middles), len(points)))
    for places, elements in images:
        offsets = (places - middles[:, None]) / sizes
        kernels += (
            np.exp(-np.maximum((elements - own) ** 2, (offsets / 1.3) ** 2) / (2 * reach**2))
            * offsets ** np.arange(5)[:, None, None]
        )
    return points, kernels
