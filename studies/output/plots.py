"""Line plots of a result: pressure along the contact, stress against depth, and convergence."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ...analytic.hertz import LineContact
from ...fem import Field
from .._result import QUANTITIES, Result

#: Colours that stay apart for colour-blind readers, each with its own dashes for print.
STYLES = {
    "fem": ("#000000", "-"),
    "hertz": ("#d55e00", "--"),
    "shtaerman": ("#e69f00", ":"),
    "persson": ("#0072b2", "-."),
    "strelnikov": ("#009e73", "--"),
}
#: Colours and marks for curves that are not models.
SERIES = tuple(zip(("#000000", "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00"), "os^vDP", strict=True))
_COMPONENTS = {
    "xx": ("along the surface", "#0072b2"),
    "yy": ("along the load", "#d55e00"),
    "max_shear": ("maximum shear", "#000000"),
}


def new_figure(width: float = 7.2, height: float = 5.4) -> Figure:
    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, pil_kwargs={"compress_level": 3})


def plots(result: Result) -> Iterator[tuple[str, Figure]]:
    if any(column.endswith("_MPa") for column in result.pressure):
        yield "pressure.png", pressure_plot(result)
    if result.fields:
        yield "depth.png", depth_plot(result)
        yield "convergence.png", convergence_plot(result)


def pressure_plot(result: Result) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    position, angle = result.pressure["position_mm"], result.pressure.get("angle_deg")
    for column, values in result.pressure.items():
        if not column.endswith("_MPa"):
            continue
        name = column.removesuffix("_MPa")
        colour, dashes = STYLES[name]
        label = f"{name.capitalize()}: {result.models[name].verdict}" if name in result.models else "Finite elements"
        label = label if result.fem else name.capitalize()
        axes.plot(position, values, color=colour, linestyle=dashes, label=label, lw=2.6 if name == "fem" else 1.6)
    title = f"Contact pressure: {result.kind}"
    if result.fem and result.fem.peak_pressure.singular:
        # The mesh alone sets the height of the spike, so it is left to run off the top.
        fem = result.pressure["fem_MPa"]
        others = [model.peak_pressure or 0 for model in result.models.values()]
        axes.set_ylim(top=1.1 * max(3 * float(np.average(fem, weights=np.gradient(position))), *others))
        title += " (unbounded at the edge)"
    axes.set(
        title=title,
        xlabel=f"Distance along the {'major axis' if angle is None else 'surface'}, mm",
        ylabel="Pressure, MPa",
    )
    axes.set_ylim(bottom=0)
    if angle is not None:
        degrees = angle[-1] / position[-1]
        scales = (lambda x: np.multiply(x, degrees), lambda a: np.divide(a, degrees))
        axes.secondary_xaxis("top", functions=scales).set_xlabel("Angle from the line of load, degrees")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def depth_plot(result: Result) -> Figure:
    elastic = {name: field for name, field in result.fields.items() if not field.material.rigid}
    figure = new_figure()
    for axes, (name, field) in zip(figure.subplots(1, len(elastic), squeeze=False)[0], elastic.items(), strict=True):
        _draw_depth(axes, result, field)
        axes.set(title=name, xlabel="Stress, MPa (tension positive)", ylabel="Depth, mm")
    figure.suptitle("Stress on the line of load")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_depth(axes: Axes, result: Result, field: Field) -> None:
    first_cell = field.points[field.cells[np.linalg.norm(field.points[field.cells], axis=2).max(axis=1).argmin()]]
    inward = np.sign(first_cell[:, 1].mean())
    position, angle, *_ = result.pressure.values()
    radius = position[-1] / np.radians(angle[-1])
    # A solid pin's load acts at its centre, so the line stops short of it.
    depth = np.linspace(0, min(3 * (result.refinement[-1]["half_width"] or 0), 0.75 * radius), 301)
    stress = field.stress(np.column_stack([np.zeros_like(depth), inward * depth]))
    for component, (label, colour) in _COMPONENTS.items():
        axes.plot(getattr(stress, component), depth, color=colour, label=label.capitalize(), lw=2)
    depth = depth[np.isfinite(stress.xx)]
    hertz = result.models.get("hertz")
    if hertz and hertz.half_width and hertz.peak_pressure:
        contact = LineContact(hertz.half_width, hertz.peak_pressure)
        exact = contact.stress(0, depth, nu=field.material.nu, plane=field.plane)
        for values, (_, colour) in zip((exact.xx, exact.zz, exact.max_shear), _COMPONENTS.values(), strict=True):
            axes.plot(values, depth, color=colour, linestyle="--", lw=1)
        axes.lines[-1].set_label("Hertz")
    axes.set_ylim(depth[-1], 0)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(alpha=0.3)


def convergence_plot(result: Result) -> Figure:
    last = result.refinement[-1]
    # A quantity that the geometry fixes, such as the width of a closed fit, has nothing to show.
    moving = [
        name
        for name, value in last.items()
        if value and any(abs((level[name] or 0) / value - 1) > 1e-9 for level in result.refinement)
    ]
    names = [name for name in ("peak_pressure", "half_width", "max_shear", "centre_pressure") if name in moving][
        :3
    ] or ["half_width"]
    figure = new_figure()
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    dofs = [level["dofs"] or 0 for level in result.refinement]
    for axes, name in zip(panels, names, strict=True):
        estimate = getattr(result.fem, name)
        values = np.array([level[name] for level in result.refinement], dtype=float)
        axes.plot(dofs, 100 * (values / estimate.value - 1), "o-", color="#000000", label="Each mesh")
        if estimate.error:
            bar = 100 * estimate.error / estimate.value
            axes.axhspan(-bar, bar, color="#0072b2", alpha=0.2, label="Error bar of the last")
        axes.set(xscale="log", ylabel=f"{QUANTITIES[name][0].removesuffix(' near the contact')}, %")
        axes.grid(alpha=0.3)
    axes.set_xticks(dofs, [f"{count:,}" for count in dofs])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Unknowns")
    figure.suptitle("Convergence: difference from the last mesh")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure
