"""The pictures of the blocking-contour study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analytic.involute import relative_strength
from ...meshes.arrays import Array
from ..pictures.colours import SERIES
from ..pictures.figures import chart, legend_below, new_figure
from ._base import Row, column
from ._contour_grid import Map, third

_LIMITS = {
    "undercut": "#d55e00",
    "interference": "#cc79a7",
    "pointed tip": "#0072b2",
    "contact ratio": "#000000",
    "pointed cutter": "#e69f00",
}


def contour_figure(found: Map, solved: list[Row], plateau: float) -> Figure:
    figure, (axes,) = chart(size=(8.4, 7.2))
    thickness, field = found.contour.tip_thickness, _inside(found, third(found.grid))
    figure.colorbar(
        axes.contourf(*found.grid.shifts, field, 20, cmap="viridis"), label="Relative strength K, formula 3"
    )
    if (level := plateau * third(found.best)) < field.max():
        axes.contour(*found.grid.shifts, field, [level], colors="#b00020", linewidths=1.2)
        axes.plot([], [], color="#b00020", lw=1.2, label=f"Within 1 % of the best: {level:.3f}")
    if thickness:
        lines = axes.contour(
            *found.grid.shifts, _inside(found, found.grid.addendum_factor), 6, colors="white", linewidths=0.7
        )
        axes.clabel(lines, fmt="hₐ* = %g", fontsize="small")
    _draw_limits(axes, found)
    if solved:
        axes.plot(column(solved, "x1"), column(solved, "x2"), "o", color="black", mfc="white", label="Teeth solved")
    axes.plot(*found.best.shifts, "*", color="#b00020", mec="white", ms=16, label=f"Best: {third(found.best):.4f}")
    pair = found.contour.pair
    fixed = f"tips {thickness:.3f} modules thick" if thickness else f"addendum factor {pair.addendum_factor:g}"
    axes.set_title(f"{pair.teeth[0]} and {pair.teeth[1]} teeth at {pair.pressure_angle:g}°, {fixed}")
    legend_below(figure, 3, fontsize="small")
    return figure


def formulas_figure(found: Map, names: Sequence[str]) -> Figure:
    fields = [_inside(found, strength) for strength in relative_strength(found.grid)]
    levels = np.linspace(np.floor(50 * min(field.min() / field.max() for field in fields)) / 50, 1, 21)
    panels = (figure := new_figure(12, 4.6)).subplots(1, 3, sharey=True)
    for axes, name, field in zip(panels, names, fields, strict=True):
        picture = axes.contourf(*found.grid.shifts, field / field.max(), levels, cmap="viridis")
        axes.set(title=f"Formula {name}", xlabel="Pinion's shift x₁")
    panels[0].set_ylabel("Wheel's shift x₂")
    figure.colorbar(picture, ax=panels, label="K over its highest value", format="%.2f")
    return figure


def ranking_figure(sums: Array, ratios: Array, names: Sequence[str]) -> Figure:
    figure, (axes,) = chart()
    for name, ratio, (colour, marker) in zip(names, ratios, (SERIES[-1], SERIES[2], SERIES[0]), strict=True):
        axes.plot(sums, 100 * (ratio - 1), marker, color=colour, label=f"Formula {name}")
    axes.axhline(0, color="grey")
    axes.set(title="The formulas against the static teeth", xlabel="x₁ + x₂", ylabel="Error in K, %")
    legend_below(figure, 3)
    return figure


def _inside(found: Map, values: Array) -> "np.ma.MaskedArray":
    return np.ma.masked_where(~found.inside | np.isnan(values), values)


def _draw_limits(axes: Axes, found: Map) -> None:
    """Each limit, along the stretch where no other is far exceeded."""
    margins = found.contour.margins(found.grid)
    for name, margin in margins.items():
        near = np.all([other > -0.12 for key, other in margins.items() if key != name], axis=0)
        if (margin[near] < 0).any() and (margin[near] > 0).any():
            colour, dashes = _LIMITS[name.partition(" of ")[0]], "--" if name.endswith("wheel") else "-"
            stretch = np.ma.masked_where(~near, margin)
            axes.contour(*found.grid.shifts, stretch, [0], colors=colour, linestyles=dashes, linewidths=2)
            axes.plot([], [], dashes, color=colour, lw=2, label=name.capitalize())
    axes.set(xlabel="Pinion's shift x₁", ylabel="Wheel's shift x₂")
