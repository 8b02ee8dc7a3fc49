"""The peak of a stress measure, found on a local polynomial fit, which is more accurate than nodal values."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray
from scipy.optimize import minimize

from ._elasticity import cell_shapes
from ._pairing import Surface
from .field import Field, Stress

Array = NDArray[np.float64]
Measure = Callable[[Stress], Array]
#: For points of shape (n, 2): how far inside a zone each lies, negative outside it.
Margin = Callable[[Array], Array]

_RIVAL = 0.9  # nodal values are rough, so a crest this near the highest may turn out to be the highest
_DEGREE = 5
_FITTED_NODES = 55
_POWERS = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
_STENCIL = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)


@dataclass(frozen=True)
class StressPeak:
    """`element_size` is that of the cell which holds the peak. `on_limit`: it lies on the zone's edge.

    `spread` is how much the value changes when the fit takes in more nodes.
    """

    value: float
    point: Array
    element_size: float
    on_limit: bool
    spread: float = 0.0


def stress_peak(field: Field, measure: Measure, margin: Margin, modelled: int, to_beat: float = 0) -> StressPeak:
    """The largest value of `measure` within a zone. Only the first `modelled` nodes are no mirror images.

    A peak that is clearly lower than `to_beat` is returned as the nodes give it.
    """
    values = np.full(len(field.points), -np.inf)
    inside = np.flatnonzero(margin(field.points[:modelled]) > 0)
    values[inside] = measure(field.nodal_stress)[inside]
    if values.max() < _RIVAL * to_beat:
        return StressPeak(float(values.max()), field.points[values.argmax()], 0.0, False)
    neighbours = np.full(len(values), -np.inf)
    np.maximum.at(neighbours, field.cells, values[field.cells].max(axis=1, keepdims=True))
    crests = np.flatnonzero((values >= neighbours) & (values >= _RIVAL * values.max()))
    visited: list[int] = []
    climbs = [_climb(field, measure, margin, node, visited) for node in crests[np.argsort(-values[crests])[:3]]]
    best = max(climbs, key=lambda peak: peak.value)
    return _with_spread(field, measure, best)


def surface_peak(field: Field, measure: Measure, surface: Surface) -> StressPeak:
    """The largest value of `measure` along a boundary."""
    ends = np.append(surface.facets[:, 0], surface.facets[-1, 1])
    best = surface.breaks[measure(field.nodal_stress)[ends].argmax()]
    for _ in range(2):
        reach = float(np.interp(best, surface.breaks[1:], np.diff(surface.breaks)))
        s = np.clip(best + reach * np.linspace(-1, 1, 201), 0, surface.curve.length)
        values = _fit(field, measure, surface.curve.point(best))(surface.curve.point(s))
        best = s[values.argmax()]
    return _with_spread(field, measure, StressPeak(float(values.max()), surface.curve.point(best), reach, False))


def _with_spread(field: Field, measure: Measure, peak: StressPeak) -> StressPeak:
    wider = _fit(field, measure, peak.point, _FITTED_NODES * 4 // 3)(peak.point[None])
    return replace(peak, spread=abs(float(wider[0]) - peak.value))


def _climb(field: Field, measure: Measure, margin: Margin, node: int, visited: list[int]) -> StressPeak:
    """Search the cells round a node, and move on to where that leads, until it is a node already `visited`."""
    peak = StressPeak(-np.inf, field.points[node], 0.0, False)
    while node not in visited:
        visited.append(node)
        cells = field.cells[(field.cells == node).any(axis=1)]
        if (found := _search(_fit(field, measure, peak.point), margin, field.points[cells])) is None:
            break
        peak, corners = found, cells[:, :3].ravel()
        node = corners[np.linalg.norm(field.points[corners] - peak.point, axis=1).argmin()]
    if peak.value == -np.inf:
        return peak
    return _search(_fit(field, measure, peak.point), margin, field.points[cells]) or peak


def _search(function: Callable[[Array], Array], margin: Margin, cells: Array) -> StressPeak | None:
    """A shrinking grid in every cell at once. `cells` holds their nodes' coordinates."""
    xi, step = np.full((len(cells), 1, 2), 0.5), 0.5
    for _ in range(9):
        trials = np.maximum(xi + step * _STENCIL, 0)
        trials /= np.maximum(trials.sum(axis=2, keepdims=True), 1)
        points = cell_shapes(trials)[0] @ cells
        inside = margin(points.reshape(-1, 2)).reshape(points.shape[:2]) > 0
        values = np.where(inside, function(points), -np.inf)
        xi, step = np.take_along_axis(trials, values.argmax(axis=1)[:, None, None], axis=1), step / 2

    peaks, best = [], values.max(axis=1)
    for index in np.argsort(-best)[:2]:
        nodes, start = cells[index], xi[index, 0]
        size, point = float(np.linalg.norm(nodes[0] - nodes[1])), cell_shapes(start)[0] @ nodes
        if best[index] > -np.inf:
            peak = StressPeak(float(best[index]), point, size, bool(margin(point[None])[0] < 0.01 * size))
            peaks.append(_slide(function, margin, nodes, start, peak) if peak.on_limit else peak)
    return max(peaks, key=lambda peak: peak.value, default=None)


def _slide(function: Callable[[Array], Array], margin: Margin, nodes: Array, xi: Array, peak: StressPeak) -> StressPeak:
    """A grid stalls against the edge of the zone, so follow that edge with a constrained method."""

    def point(xi: Array) -> Array:
        return (cell_shapes(xi)[0] @ nodes)[None]

    def room(xi: Array) -> Array:
        return np.array([margin(point(xi))[0] / peak.element_size, *xi, 1 - xi.sum()])

    found = minimize(
        lambda xi: -100 * function(point(xi))[0] / peak.value,
        xi,
        method="SLSQP",
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-6, "maxiter": 15, "eps": 1e-6},
    )
    value = float(function(point(found.x))[0])
    if value > peak.value and room(found.x).min() > -1e-5:
        return StressPeak(value, point(found.x)[0], peak.element_size, True)
    return peak


def _fit(field: Field, measure: Measure, centre: Array, count: int = _FITTED_NODES) -> Callable[[Array], Array]:
    """`measure` at any points, from a weighted least-squares polynomial of displacement round `centre`.

    It is −∞ beyond the nodes that were fitted, where a polynomial could give anything.
    """
    distances = np.linalg.norm(field.points - centre, axis=1)
    count = min(count, len(distances) - 1)
    reach = np.partition(distances, count)[count]
    near = np.flatnonzero(distances < reach)
    weights = 1 - (distances[near, None] / reach) ** 2
    basis = np.prod(((field.points[near] - centre) / reach)[:, None] ** _POWERS, axis=2)
    relative = field.displacement[near] - field.displacement[near[0]]
    coefficients = np.zeros((_DEGREE + 1, _DEGREE + 1, 2))
    coefficients[tuple(_POWERS.T)] = np.linalg.lstsq(weights * basis, weights * relative / reach)[0]
    slopes = [polynomial.polyder(coefficients, axis=axis) for axis in (0, 1)]
    table = np.stack([slopes[0][:, :-1], slopes[1][:-1]], axis=-1).reshape(_DEGREE**2, 4)

    def fitted(points: Array) -> Array:
        x, y = np.moveaxis((points - centre) / reach, -1, 0)
        gradient = polynomial.polyvander2d(x, y, [_DEGREE - 1] * 2) @ table
        return np.where(np.hypot(x, y) < 1, measure(field.stress_from(gradient.reshape(*x.shape, 2, 2))), -np.inf)

    return fitted
