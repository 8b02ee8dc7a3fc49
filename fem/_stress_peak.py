"""The peak of a stress measure, found more accurately than the nodal values allow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from ._elasticity import cell_shapes
from .field import Field, Stress

Array = NDArray[np.float64]
Measure = Callable[[Stress], Array]

_DEGREE = 5
_FITTED_NODES = 90
_POWERS = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
_STENCIL = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)


@dataclass(frozen=True)
class StressPeak:
    """`element_size` is that of the cells round the peak."""

    value: float
    point: Array
    element_size: float


def stress_peak(field: Field, measure: Measure, allowed: NDArray[np.bool_]) -> StressPeak:
    """The highest crest of `measure` among the `allowed` nodes.

    A slope that only leads out of the allowed zone is no crest, since its top would depend on where
    the zone was cut. Where there is nothing else, the highest allowed node stands in.
    """
    values = measure(field.nodal_stress)
    corners = field.cells[:, :3]
    neighbours = np.full(len(values), -np.inf)
    np.maximum.at(neighbours, corners, values[corners].max(axis=1, keepdims=True))
    crests = np.flatnonzero(allowed & (values >= neighbours) & np.isfinite(neighbours))
    if not len(crests):
        crests = np.flatnonzero(allowed)[[np.argmax(values[allowed])]]
    crests = crests[np.argsort(-values[crests])[:3]]
    rivals = crests[values[crests] >= values[crests[0]] - 0.05 * abs(values[crests[0]])]
    return max((_polish(field, measure, node) for node in rivals), key=lambda peak: peak.value)


def _polish(field: Field, measure: Measure, node: int) -> StressPeak:
    """Climb a polynomial fit of the displacement, within the cells round a node."""
    cells = field.cells[(field.cells == node).any(axis=1)]
    nodes = field.points[cells]
    size = float(np.linalg.norm(nodes[:, 0] - nodes[:, 1], axis=1).mean())
    best = field.points[node]
    for _ in range(2):  # the second fit is centred on the peak that the first one found
        gradient = _fit(field, best)
        xi, step = np.full((len(cells), 1, 2), 1 / 3), 0.7
        for _ in range(14):
            trials = np.maximum(xi + step * _STENCIL, 0)
            trials /= np.maximum(trials.sum(axis=2, keepdims=True), 1)
            points = cell_shapes(trials)[0] @ nodes
            values = measure(field.stress_from(gradient(points)))
            xi, step = np.take_along_axis(trials, values.argmax(axis=1)[:, None, None], axis=1), step / 2
        best = points.reshape(-1, 2)[values.argmax()]
    return StressPeak(float(values.max()), best, size)


def _fit(field: Field, centre: Array) -> Callable[[Array], Array]:
    """The displacement gradient of a weighted least-squares polynomial round `centre`."""
    distances = np.linalg.norm(field.points - centre, axis=1)
    count = min(_FITTED_NODES, len(distances) - 1)
    reach = np.partition(distances, count)[count]
    near = np.flatnonzero(distances < reach)
    weights = 1 - (distances[near, None] / reach) ** 2
    basis = np.prod(((field.points[near] - centre) / reach)[:, None] ** _POWERS, axis=2)
    relative = field.displacement[near] - field.displacement[near[0]]
    coefficients = np.zeros((_DEGREE + 1, _DEGREE + 1, 2))
    coefficients[tuple(_POWERS.T)] = np.linalg.lstsq(weights * basis, weights * relative / reach)[0]
    slopes = [polynomial.polyder(coefficients, axis=axis) for axis in (0, 1)]

    def gradient(points: Array) -> Array:
        x, y = np.moveaxis((points - centre) / reach, -1, 0)
        return np.moveaxis(np.stack([polynomial.polyval2d(x, y, c) for c in slopes], axis=-1), 0, -2)

    return gradient
