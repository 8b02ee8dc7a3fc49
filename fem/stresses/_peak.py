"""The peak of a stress measure, found on a local polynomial fit, which is more accurate than nodal values."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
from scipy.optimize import minimize

from ...meshes.arrays import Array, Indices, Mask
from ..bodies._elements import Element
from ..coupling._pairing import Surface
from ..field import Field, Stress
from ..problem import Stratum
from ._recovered import recovered_peak

Measure = Callable[[Stress], Array]
#: For points of shape (n, dimension): how far inside a zone each lies, negative outside it.
Margin = Callable[[Array], Array]

_RIVAL = 0.9  # nodal values are rough, so a crest this near the highest may turn out to be the highest
# For each dimension: the degree of the fit, the nodes that it takes, and the trial points across a cell.
_DEGREE, _FITTED_NODES, _TRIALS = {2: 5, 3: 4}, {2: 55, 3: 200}, {2: 5, 3: 3}
_TRUSTED = {2: 1.0, 3: 0.45}  # of the distance to the farthest node that is fitted
_DIFFERENCE = 1e-6  # of a cell, for slopes
_MIDWAY = [12, 13, 14]  # the nodes of a wedge that lie between its corners, and so in no other layer


@dataclass(frozen=True)
class StressPeak:
    """`element_size` is that of the cell which holds the peak. `on_limit`: it lies on the zone's edge.

    `spread` is how much the value changes when the fit takes in more nodes. If that kept to one `layer` of wedges,
    this is one of them.
    """

    value: float
    point: Array
    element_size: float
    on_limit: bool
    spread: float = 0.0
    layer: Indices | None = None


def stress_peak(
    field: Field, measure: Measure, margin: Margin, to_beat: float = 0, *, by_layers: bool = False
) -> StressPeak:
    """The largest value of `measure` within a zone.

    A peak that is clearly lower than `to_beat` is returned as the nodes give it. Along a line of contact, layers of
    wedges differ too much in length for one polynomial to span several. There it is sought `by_layers`.
    """
    if _needs_recovery(field):
        if (found := recovered_peak(field, measure, margin)) is None:
            return StressPeak(-np.inf, field.points[0], 0.0, False)
        size = found.height if isinstance(field.material, Stratum) else found.length
        return StressPeak(found.value, found.point, size, found.on_limit, found.spread)
    values = np.full(len(field.points), -np.inf)
    inside = np.flatnonzero(margin(field.points[: field.modelled]) > 0)
    if not len(inside):
        return StressPeak(-np.inf, field.points[0], 0.0, False)
    values[inside] = measure(field.nodal_stress)[inside]
    if values.max() < _RIVAL * to_beat:
        return StressPeak(float(values.max()), field.points[values.argmax()], 0.0, False)
    neighbours = np.full(len(values), -np.inf)
    np.maximum.at(neighbours, field.cells, values[field.cells].max(axis=1, keepdims=True))
    crests = np.flatnonzero((values >= neighbours) & (values >= _RIVAL * values.max()))
    visited: list[int] = []
    starts = crests[np.argsort(-values[crests])[:3]]
    best = max((_climb(field, measure, margin, node, visited, by_layers) for node in starts), key=lambda p: p.value)
    return _with_spread(field, measure, best)


def surface_peak(field: Field, measure: Measure, surface: Surface) -> StressPeak:
    """The largest value of `measure` along a boundary."""
    ends = np.append(surface.facets[:, 0], surface.facets[-1, 1])
    best = surface.breaks[measure(field.nodal_stress)[ends].argmax()]
    for _ in range(2):
        reach = float(np.interp(best, surface.breaks[1:], np.diff(surface.breaks)))
        s = np.clip(best + reach * np.linspace(-1, 1, 201), *surface.breaks[[0, -1]])
        values = _fit(field, measure, surface.curve.point(best))(surface.curve.point(s))
        best = s[values.argmax()]
    return _with_spread(field, measure, StressPeak(float(values.max()), surface.curve.point(best), reach, False))


def fitted_stress(field: Field, point: Array, *, wider: bool = False) -> Stress:
    """At one point. The `wider` fit takes in more nodes, and so shows how far the other can be trusted."""
    parts = [_fit(field, attrgetter(key), point, wider=wider)(point[None])[0] for key in Stress.__annotations__]
    return Stress(*parts)


def _needs_recovery(field: Field) -> bool:
    """The displacement alone does not give an incompressible stress, and one polynomial does not suit a thin layer."""
    return field.hydrostatic is not None or isinstance(field.material, Stratum)


def _with_spread(field: Field, measure: Measure, peak: StressPeak) -> StressPeak:
    wider = _fit(field, measure, peak.point, peak.layer, wider=True)(peak.point[None])
    return replace(peak, spread=abs(float(wider[0]) - peak.value))


def _climb(
    field: Field, measure: Measure, margin: Margin, node: int, visited: list[int], by_layers: bool
) -> StressPeak:
    """Search the cells round a node, and move on to where that leads, until it is a node already `visited`."""

    def search(cells: Indices, centre: Array) -> StressPeak | None:
        found = []
        for own in _by_layer(cells) if by_layers else [cells]:
            layer = own[0] if by_layers else None
            if peak := _search(_fit(field, measure, centre, layer), margin, field.element, field.points[own]):
                found.append(replace(peak, layer=layer))
        return max(found, key=lambda peak: peak.value, default=None)

    peak = StressPeak(-np.inf, field.points[node], 0.0, False)
    while node not in visited:
        visited.append(node)
        cells = field.cells[(field.cells == node).any(axis=1)]
        if (found := search(cells, peak.point)) is None:
            break
        peak, corners = found, cells[:, np.all(field.element.nodes % 1 == 0, axis=1)].ravel()
        node = corners[np.linalg.norm(field.points[corners] - peak.point, axis=1).argmin()]
    if peak.value == -np.inf:
        return peak
    return search(cells, peak.point) or peak


def _by_layer(wedges: Indices) -> list[Indices]:
    """Those round one node, which lie in one layer or in two."""
    together = np.isin(wedges[:, _MIDWAY], wedges[0, _MIDWAY]).any(axis=1)
    return [own for own in (wedges[together], wedges[~together]) if len(own)]


def _search(function: Callable[[Array], Array], margin: Margin, element: Element, cells: Array) -> StressPeak | None:
    """A shrinking grid in every cell at once. `cells` holds their nodes' coordinates."""

    def inside(points: Array) -> Mask:
        return np.asarray(margin(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1]) > 0)

    # The margin costs as much as the function. A search that never leaves the zone goes the same way without it.
    free = _shrink(function, element, cells) if inside(cells).all() else None
    if free and inside(element.values(free[0]) @ cells).all():
        path, best = free
    else:
        path, best = _shrink(lambda points: np.where(inside(points), function(points), -np.inf), element, cells)

    peaks = []
    for index in np.argsort(-best)[:2]:
        nodes, start = cells[index], path[index, -1]
        width, point = float(np.linalg.norm(nodes[0] - nodes[1])), element.values(start) @ nodes
        if best[index] > -np.inf:
            peak = StressPeak(float(best[index]), point, width, bool(margin(point[None])[0] < 0.01 * width))
            peaks.append(_slide(function, margin, element, nodes, start, peak) if peak.on_limit else peak)
    return max(peaks, key=lambda peak: peak.value, default=None)


def _shrink(function: Callable[[Array], Array], element: Element, cells: Array) -> tuple[Array, Array]:
    """In each cell: the local coordinates of the best point of every grid, and the value at the last."""
    size, rows = element.nodes.shape[1], np.arange(len(cells))
    stencil = np.array(list(itertools.product(np.linspace(-1, 1, _TRIALS[size]), repeat=size)))
    path = [np.full((len(cells), size), 0.5)]
    for step in 0.5 ** np.arange(1, 10):
        trials = element.inside(path[-1][:, None] + step * stencil)
        values = function(element.values(trials) @ cells)
        path.append(trials[rows, values.argmax(axis=1)])
    return np.stack(path[1:], axis=1), values.max(axis=1)


def _slide(
    function: Callable[[Array], Array], margin: Margin, element: Element, nodes: Array, xi: Array, peak: StressPeak
) -> StressPeak:
    """A grid stalls against the edge of the zone, so follow that edge with a constrained method."""
    steps = _DIFFERENCE * np.eye(len(xi) + 1, len(xi), -1)

    @functools.cache
    def probe(*xi: float) -> tuple[Array, Array]:
        """What is minimised, and then each constraint; and their slopes. All the points cost no more than one."""
        points = element.values(xi + steps) @ nodes
        found = [-100 * function(points) / peak.value, margin(points) / peak.element_size, *element.room(xi + steps).T]
        table = np.array(found)
        with np.errstate(invalid="ignore"):  # beyond the fit's reach
            return table[:, 0].copy(), (table[:, 1:] - table[:, :1]) / _DIFFERENCE

    found = minimize(
        lambda xi: probe(*xi)[0][0],
        xi,
        method="SLSQP",
        jac=lambda xi: probe(*xi)[1][0],
        constraints={"type": "ineq", "fun": lambda xi: probe(*xi)[0][1:], "jac": lambda xi: probe(*xi)[1][1:]},
        options={"ftol": 1e-6, "maxiter": 15},
    )
    point = element.values(found.x) @ nodes
    value = float(function(point[None])[0])
    if value > peak.value and probe(*found.x)[0][1:].min() > -1e-5:
        return StressPeak(value, point, peak.element_size, True)
    return peak


def _fit(
    field: Field, measure: Measure, centre: Array, layer: Indices | None = None, *, wider: bool = False
) -> Callable[[Array], Array]:
    """`measure` at any points, from a weighted least-squares polynomial of displacement round `centre`.

    It is −∞ far from the centre, where a polynomial could give anything. Given a wedge, it keeps to that one's `layer`,
    where it is the plane's fit in the section, and quadratic along.
    """
    if _needs_recovery(field):
        assert field.recovered is not None
        tensors, nearest = field.recovered[:, int(wider)], np.linalg.norm(field.points - centre, axis=1).argmin()
        return lambda points: measure(
            Stress.of(np.nan_to_num(field.interpolate(tensors, points), nan=tensors[nearest]))
        )
    size, fitted_axes = len(centre), len(centre) if layer is None else 2
    degree, count = _DEGREE[fitted_axes], _FITTED_NODES[fitted_axes] * (4 if wider else 3) // 3
    powers = np.array(list(itertools.product(range(degree + 1), repeat=size)))
    if layer is None:
        nodes, to_even = np.arange(len(field.points)), _evening(field, centre) if size == 3 else np.eye(size)
        powers = powers[powers.sum(axis=1) <= degree]
    else:
        count *= 3
        nodes, to_even = _layer_round(field, layer, 3 * count), _wedge_frame(field.points[layer])
        powers = powers[(powers[:, :2].sum(axis=1) <= degree) & (powers[:, 2] <= 2)]
    offsets = (field.points[nodes] - centre) @ to_even.T
    distances = np.linalg.norm(offsets[:, :fitted_axes], axis=1)
    count = min(count, len(distances) - 1)
    reach = np.partition(distances, count)[count]
    within = distances < reach
    near, weights = nodes[within], 1 - (distances[within, None] / reach) ** 2

    def monomials(x: Array, powers: Indices) -> Array:
        table = np.vander(x.ravel(), degree + 1, increasing=True).reshape(*x.shape, -1)
        return functools.reduce(np.multiply, (table[..., axis, own] for axis, own in enumerate(powers.T)))

    relative = field.displacement[near] - field.displacement[near[0]]
    basis = weights * monomials(offsets[within] / reach, powers)
    coefficients = np.linalg.lstsq(basis, weights * relative / reach, rcond=1e-9)[0]
    # Each derivative of a monomial is a multiple of another in the same list.
    lowered = np.all(powers[:, None, None] - np.eye(size)[:, None] == powers, axis=3) * powers[..., None]
    table = np.einsum("mi,mkn,kj->nij", coefficients, lowered, to_even)
    if field.axisymmetric:  # the hoop strain has a fit of its own, since a fit's u/r is unbounded on the axis
        hoop = np.linalg.lstsq(basis * field.points[near, :1], weights * field.displacement[near, :1], rcond=1e-9)[0]
        table = np.pad(table, ((0, 0), (0, 1), (0, 1)))
        table[:, 2, 2:] = hoop

    def fitted(points: Array) -> Array:
        x = (points - centre) @ to_even.T / reach
        gradient = (monomials(x, powers) @ table.reshape(len(powers), -1)).reshape(*x.shape[:-1], *table.shape[1:])
        trusted = np.linalg.norm(x[..., :fitted_axes], axis=-1) < _TRUSTED[size]
        return np.where(trusted, measure(field.stress_from(gradient)), -np.inf)

    return fitted


def _layer_round(field: Field, wedge: Indices, count: int) -> Indices:
    """At least so many nodes of a wedge's own layer, if it has them, in rings round it."""
    cells, reached = wedge[None], np.zeros(len(field.points), dtype=bool)
    while len(nodes := np.unique(cells)) < count and not reached[cells[:, _MIDWAY]].all():
        reached[cells[:, _MIDWAY]] = True
        cells = field.cells[reached[field.cells[:, _MIDWAY]].any(axis=1)]
    return nodes


def _wedge_frame(nodes: Array) -> Array:
    """The linear map that leaves a wedge's section as it is, and makes it a few times as long as it is wide."""
    first, second = nodes[_MIDWAY[1:]] - nodes[_MIDWAY[0]]
    section = np.linalg.qr(np.column_stack([first, second]))[0]
    along = (nodes[3:6] - nodes[:3]).mean(axis=0) / (2 * np.linalg.norm(first))
    return np.linalg.inv(np.column_stack([section, along]))


def _evening(field: Field, centre: Array) -> Array:
    """The linear map that makes the cells round a point about as long as they are wide."""
    node = np.linalg.norm(field.points - centre, axis=1).argmin()
    nodes = field.points[field.cells[(field.cells == node).any(axis=1)]]
    arms = (nodes - nodes.mean(axis=1, keepdims=True)).reshape(-1, len(centre))
    spreads, axes = np.linalg.eigh(arms.T @ arms)
    return np.asarray((axes / np.sqrt(spreads)).T)
