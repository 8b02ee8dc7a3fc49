"""Plots of the contacts on a user's mesh, and of the user's own curves on any result."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._result import Result
from ..output.wording import model_name
from ..verdicts.curves import governing_rows
from .colours import SERIES, styles
from .figures import new_figure, plain

_MOST_PANELS = 6


def mesh_plots(result: Result) -> Iterator[tuple[str, Figure]]:
    if result.contacts:
        yield "pressure.png", _pressure_plot(result)
        if "z_mm" in result.pressure and governing_rows(result)["fem_MPa"].any():
            yield "pressure_map.png", _map(result)


def draw_laid_curves(axes: Axes, result: Result) -> None:
    """Those from CSV files, and the peak of each of the user's models that has no curve."""
    for curve, (colour, marker) in zip(result.curves, cycle(SERIES[1:]), strict=False):
        size = 5 if len(curve.position) < 80 else 2
        axes.plot(curve.position, curve.pressure, marker, color=colour, mfc="none", ms=size, label=plain(curve.name))
    for name, model in result.models.items():
        if f"{name}_MPa" not in result.pressure and model.peak_pressure and name not in styles(()):
            colour, dashes = styles(result.models)[name]
            label = f"{model_name(name)}'s peak: {model.verdict}"
            axes.axhline(model.peak_pressure, color=colour, linestyle=dashes, lw=1.6, label=label)


def _pressure_plot(result: Result) -> Figure:
    table, worst, solid = result.pressure, int(governing_rows(result)["contact"][0]), "z_mm" in result.pressure
    shown = [worst, *(index for index in range(len(result.contacts)) if index != worst)][:_MOST_PANELS]
    figure = new_figure(height=2.4 + 3 * len(shown))
    for axes, index in zip(figure.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True):
        own = {name: values[table["contact"] == index] for name, values in table.items()}
        x, contact, style = own["position_mm"], result.contacts[index], "." if solid else ".-"
        axes.plot(x, own["fem_MPa"], style, color="black", ms=4, label="Pressure at the nodes")
        if contact.stick_share is not None:
            axes.plot(x, own["fem_traction_MPa"], style, color="#0072b2", ms=3, label="Size of the shear traction")
            stuck = own["fem_sticks"] > 0
            axes.plot(x[stuck], 0 * x[stuck], "|", color="#009e73", clip_on=False, label="Sticks" * bool(stuck.any()))
        for name, (colour, dashes) in styles(result.models).items():
            if index == worst and name in result.models and f"{name}_MPa" in own:
                axes.plot(x, own[f"{name}_MPa"], color=colour, linestyle=dashes, label=model_name(name))
        if index == worst:
            draw_laid_curves(axes, result)
        if len(loaded := np.flatnonzero(own["fem_MPa"])) and not (index == worst and result.curves):
            low, high = x[max(loaded[0] - 3, 0) : loaded[-1] + 4][[0, -1]]
            axes.set_xlim((low - 0.03 * (high - low), high + 0.03 * (high - low)) if high > low else None)
        title = " on ".join(contact.between) + " (unbounded at the edge)" * contact.peak_pressure.singular
        axes.set(title=plain(title), ylabel="MPa", ylim=(0, 1.06 * max(axes.dataLim.y1, 0) or 1))
        axes.set_xlabel(f"Distance {'from the centre' if solid else 'along the surface'}, mm")
        axes.grid(alpha=0.3)
    figure.suptitle("Contact pressure")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def _map(result: Result) -> Figure:
    """Flat where the contact nearly is, and otherwise in space."""
    table, figure = governing_rows(result), new_figure()
    points, pressure = np.column_stack([table[f"{axis}_mm"] for axis in "xyz"]), table["fem_MPa"]
    loaded = points[pressure > 0]
    spans, room = np.ptp(loaded, axis=0), 0.3 * np.ptp(loaded, axis=0).max()
    kept = np.all((points >= loaded.min(axis=0) - room) & (points <= loaded.max(axis=0) + room), axis=1)
    seen = [axis for axis in range(3) if axis != spans.argmin()]
    if spans.min() < 0.3 * np.median(spans) and kept.sum() > 3:
        axes = figure.subplots()
        x, y = points[kept][:, seen].T
        picture: Any = axes.tricontourf(x, y, pressure[kept], np.linspace(0, 1.001 * pressure.max(), 41))
        axes.plot(x, y, ".", color="white", ms=1.5, alpha=0.6)
        axes.set(xlabel=f"{'xyz'[seen[0]]}, mm", ylabel=f"{'xyz'[seen[1]]}, mm")
        axes.set_aspect("equal" if spans.max() < 4 * np.median(spans) else "auto")
    else:
        axes = figure.add_subplot(projection="3d")
        picture = axes.scatter(*points[kept].T, c=pressure[kept], cmap="viridis", vmin=0, depthshade=False)
        axes.set(xlabel="x, mm", ylabel="y, mm", zlabel="z, mm", aspect="equal")
    figure.colorbar(picture, label="Pressure, MPa", ticks=MaxNLocator(7))
    axes.set_title(plain(f"Contact pressure: {' on '.join(result.contacts[int(table['contact'][0])].between)}"))
    return figure
