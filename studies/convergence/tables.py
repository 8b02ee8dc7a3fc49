"""The columns of the CSV files: every curve on one set of positions, which crowd towards each curve's edges."""

from collections.abc import Callable, Mapping

import numpy as np

from ...fem import Pressure, PressureMap, Solution
from ...fem.shear_map import ShearMap
from ...meshes.arrays import Array, grid_of
from ..kinds import Assembly, Station
from ..models.line import Model
from .stick_zone import with_shear

_BEYOND = np.array([1e-4, 0.015, 0.03, 0.05, 0.07])  # of a patch's size: the unloaded margin round its map


def pressure_table(
    radius: float | None, models: Mapping[str, Model], solved: tuple[Assembly, Pressure, int] | None
) -> dict[str, Array]:
    """What was `solved` is the pressure of one of an assembly's contacts."""
    curves = {name: model.pressure for name, model in models.items() if model.pressure}
    sizes = [models[name].quantities.get("half_width") or models[name].quantities["semi_major"] for name in curves]
    sizes += [size for model in models.values() if (size := _stick_edge(model))]
    marks = [
        np.zeros(1),
        *(_crowded(0, min(size, np.pi * (radius or np.inf)), 40 if solved else 120) for size in sizes),
    ]
    for start, end in (patch for model in models.values() for patch in model.patches):
        marks += [_crowded((start + end) / 2, edge, 20) for edge in (start, end)]
    if solved:
        marks += _marks(*solved)
    side = np.unique(np.abs(np.concatenate(marks)))
    position = np.concatenate([-side[:0:-1], side])

    columns = {"position_mm": position} | ({"angle_deg": np.degrees(position / radius)} if radius else {})
    tractions = {}
    if solved:
        assembly, pressure, index = solved
        own, sign = (np.abs(position), np.sign(position)) if assembly.halved(index) else (position, 1)
        columns["fem_MPa"] = pressure(own)
        if assembly.contacts[index].friction:
            tractions["fem_traction_MPa"] = sign * pressure.shear(own) + 0.0
            tractions["fem_sticks"] = sum(
                (np.abs(2 * own - start - end) <= (end - start) * (1 + 1e-12) for start, end in pressure.stuck),
                np.zeros(len(own)),
            )
    columns |= {
        f"{name}_MPa": curve(position if models[name].patches else np.abs(position)) for name, curve in curves.items()
    }
    tractions |= {f"{name}_traction_MPa": model.traction(position) for name, model in models.items() if model.traction}
    return columns | tractions


def _stick_edge(model: Model) -> float | None:
    return model.quantities.get("stick_semi_major", model.quantities.get("stick_half_width"))


def contact_rows(assembly: Assembly, solution: Solution, index: int, models: Mapping[str, Model]) -> dict[str, Array]:
    """One contact of a drawing, with its places, as far as its surfaces were modelled."""
    pressure, name = solution.pressures[index], assembly.contacts[index].first[0]
    table = pressure_table(None, models, (assembly, pressure, index))
    position, slack = table["position_mm"], 1e-9 * np.ptp(pressure.breaks)
    kept = (position >= pressure.breaks[0] - slack) & (position <= pressure.breaks[-1] + slack)
    x, y = pressure.point(position[kept], name).T
    return {"position_mm": position[kept], "x_mm": x, "y_mm": y} | {key: values[kept] for key, values in table.items()}


def solid_tables(
    station: Station, assembly: Assembly, pressure: PressureMap, shear: ShearMap | None = None
) -> dict[str, dict[str, Array]]:
    """A cut through the contact, its map, and for a line of contact what each section carries."""
    extent, axis = pressure.extent, 1 if assembly.rough_half_length else 0
    models = pressure_table(None, station.models, None)
    side = np.abs(np.concatenate([models["position_mm"], _both_ways(extent[axis], 60)]))
    side = np.append(side, np.abs(_both_ways(shear.extent[axis], 30)) if shear else [])
    position = np.unique(np.concatenate([-side, side]))
    places = np.where(np.arange(2) == axis, position[:, None], extent.mean(axis=1))
    cut = {"position_mm": position, "fem_MPa": pressure(places)}
    cut |= {f"{name}_MPa": model.pressure(np.abs(position)) for name, model in station.models.items() if model.pressure}

    tables = {"pressure": cut, "pressure_map": _map(extent, pressure, 60 if shear else 30)}
    if not assembly.rough_half_length:
        along = _both_ways(extent[1], 30)[_BEYOND.size : -_BEYOND.size]
        line_load, peak, half_width = np.array([pressure.section(t) for t in along]).T
        tables["line"] = {
            "along_mm": along,
            "line_load_N_per_mm": line_load,
            "half_width_mm": half_width,
            "fem_MPa": peak,
        }
        if station.local_peak:
            tables["line"]["local_hertz_MPa"] = station.local_peak(along, line_load)
    return with_shear(tables, shear, places, station.models) if shear else tables


def round_map(pressure: Pressure) -> dict[str, Array]:
    """The map of an axisymmetric contact."""
    return _map(pressure.patches[-1].end * np.array([[-1, 1]] * 2), lambda grid: pressure(np.hypot(*grid.T)))


def _map(extent: Array, pressure: Callable[[Array], Array], count: int = 30) -> dict[str, Array]:
    grid = grid_of([_both_ways(ends, count) for ends in extent]).reshape(-1, 2)
    return {"across_mm": grid[:, 0], "along_mm": grid[:, 1], "fem_MPa": pressure(grid)}


def _both_ways(ends: Array, count: int) -> Array:
    """From just before one end to just beyond the other."""
    start, end = ends
    inside = (start + end) / 2 + (end - start) / 2 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 2 * count + 1))
    return np.concatenate([start - _BEYOND[::-1] * (end - start), inside, end + _BEYOND * (end - start)])


def _marks(assembly: Assembly, pressure: Pressure, index: int) -> list[Array]:
    marks = []
    for start, end in (*((patch.start, patch.end) for patch in pressure.patches), *pressure.stuck):
        if assembly.halved(index):
            marks.append(np.append(_crowded(start, end, 120), end + 0.004 * (end - start)))
        else:
            marks += [_crowded((start + end) / 2, edge, 60) for edge in (start, end)]
            marks.append(np.array([start, end]) + (end - start) * np.array([-0.002, 0.002]))
    return [*marks, np.array([patch.peak_position for patch in pressure.patches])]


def _crowded(start: float, end: float, count: int) -> Array:
    return start + (end - start) * np.sin(np.linspace(0, np.pi / 2, count))
