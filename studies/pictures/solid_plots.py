"""Plots of a contact between solids: the pressure map, and the load along a line."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._result import Result
from ..output.wording import model_name
from .colours import STYLES, styles
from .figures import new_figure


def map_plot(result: Result) -> Figure:
    table, hertz = result.pressure_map, result.models["hertz"]
    across, along = np.unique(table["across_mm"]), np.unique(table["along_mm"])
    pressure = table["fem_MPa"].reshape(len(across), -1)
    singular = bool(result.fem and result.fem.peak_pressure.singular)
    top = min(pressure.max(), 2 * np.median(pressure.max(axis=0))) if singular else pressure.max()
    axes = (figure := new_figure()).subplots()
    # The edge is smeared over an element, so the faintest pressures are left white.
    levels = np.linspace(0.04 * top, top, 49)
    picture = axes.contourf(along, across, pressure, levels, cmap="viridis", extend="max" if singular else "neither")
    figure.colorbar(picture, label="Pressure, MPa", ticks=MaxNLocator(7))
    style: dict[str, Any] = {"color": STYLES["hertz"][0], "linestyle": "--", "lw": 2}
    halves = (hertz.semi_major or hertz.half_length, hertz.semi_minor or hertz.half_width)
    if halves[0] and halves[1]:
        turn, centre = np.linspace(0, 2 * np.pi, 181), hertz.peak_along or 0
        axes.plot(centre + halves[0] * np.cos(turn), halves[1] * np.sin(turn), label="Hertz's ellipse", **style)
    elif hertz.half_width:
        edges = hertz.half_width * np.array([1, 1, np.nan, -1, -1])
        axes.plot(result.line["along_mm"][[0, -1, 0, 0, -1]], edges, label="Hertz's strip", **style)
    axes.use_sticky_edges = False
    true_shape = np.ptp(along) < 4 * np.ptp(across)
    axes.set(xlabel="Along, mm", ylabel="Across, mm", aspect="equal" if true_shape else "auto")
    axes.set_title("Contact pressure" + " (unbounded at the edge)" * singular + ", not to scale" * (not true_shape))
    if axes.lines:
        figure.legend(loc="outside lower center", frameon=False)
    return figure


def line_plot(result: Result) -> Figure:
    along, (upper, lower) = (
        result.line["along_mm"],
        (figure := new_figure()).subplots(2, sharex=True, height_ratios=(2, 1)),
    )
    upper.plot(along, result.line["fem_MPa"], color="black", lw=2.6, label="Finite elements")
    for name, model in result.models.items():
        colour, dashes = styles(result.models)[name]
        if (local := result.line.get(f"{name}_MPa")) is not None:
            upper.plot(along, local, color=colour, linestyle=dashes, lw=2, label="Hertz, at each section's own load")
        elif model.peak_pressure and model.half_length:
            share = np.clip(1 - ((along - (model.peak_along or 0)) / model.half_length) ** 2, 0, None)
            label = "Hertz's ellipse" if name.startswith("hertz") else model_name(name)
            upper.plot(along, model.peak_pressure * np.sqrt(share), color=colour, linestyle=dashes, lw=2, label=label)
        elif model.peak_pressure:
            upper.axhline(
                model.peak_pressure, color=colour, linestyle=dashes, label=f"{model_name(name)}, in the plane"
            )
    lower.plot(along, result.line["line_load_N_per_mm"], color="black", lw=2.6)
    singular = bool(result.fem and result.fem.peak_pressure.singular)
    upper.set(title="Along the line of contact" + " (unbounded at the edge)" * singular, ylabel="Peak pressure, MPa")
    lower.set(xlabel="Distance along the line, mm", ylabel="Load, N/mm")
    for axes in (upper, lower):
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
