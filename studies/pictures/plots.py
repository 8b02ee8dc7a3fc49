"""Line plots of a result: pressure along the contact, stress against depth, and convergence."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ...analytic.hertz import EllipticalContact, LineContact
from .._quantities import QUANTITIES
from .._result import Result
from ..kinds import Assembly
from ..kinds.case_file import assembly_of
from ..output.rating_tables import states
from ..output.wording import model_name, position_label
from .colours import SERIES, styles
from .cycle_plot import cycle_plot
from .figures import new_figure
from .mesh_plots import draw_laid_curves, mesh_plots
from .solid_plots import line_plot, map_plot

_COMPONENTS = (("Along the surface", "#0072b2"), ("Normal to it", "#d55e00"), ("Maximum shear", "#000000"))


def plots(result: Result) -> Iterator[tuple[str, Figure]]:
    if result.kind == "mesh":
        yield from mesh_plots(result)
        return
    if result.pressure_map:
        yield "pressure_map.png", map_plot(result)
    if result.line:
        yield "line.png", line_plot(result)
    if any(column.endswith("_MPa") for column in result.pressure):
        yield "pressure.png", pressure_plot(result)
    if any(column.endswith("_traction_MPa") for column in result.pressure):
        yield "traction.png", traction_plot(result)
    if len(result.points) > 1 and result.fem and result.fem.load_share:
        yield "cycle.png", cycle_plot(result)
    elif len(result.points) > 1:
        yield "positions.png", positions_plot(result)
    if result.fields:
        yield "depth.png", depth_plot(result)
        yield "convergence.png", convergence_plot(result)


def pressure_plot(result: Result) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    _draw_curves(axes, result, "_MPa")
    draw_laid_curves(axes, result)
    title = f"Contact pressure: {result.kind}" + ("" if result.position is None else f", at {result.position:.6g} mm")
    if result.fem and result.fem.peak_pressure.singular and not result.pressure_map:
        # The mesh alone sets the height of the spike, so it is left to run off the top.
        fem, position = result.pressure["fem_MPa"], result.pressure["position_mm"]
        others = [model.peak_pressure or 0 for model in result.models.values()]
        axes.set_ylim(top=1.1 * max(3 * float(np.average(fem, weights=np.gradient(position))), *others))
        title += " (unbounded at the edge)"
    axes.set(title=title, ylabel="Pressure, MPa")
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def traction_plot(result: Result) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    _draw_curves(axes, result, "_traction_MPa")
    if "fem_sticks" in result.pressure:
        position, pressure = result.pressure["position_mm"], result.pressure["fem_MPa"]
        limit = assembly_of(result).contacts[0].friction * pressure
        axes.plot(position, limit, position, -limit, color="grey", lw=1, zorder=1)
        axes.lines[-1].set_label("Friction × pressure")
        if (sticks := result.pressure["fem_sticks"] > 0).any():
            axes.fill_between(position, -limit, limit, where=sticks, color="#56b4e9", alpha=0.25, lw=0, label="Sticks")
    axes.set(title=f"Shear traction: {result.kind}", ylabel="Traction, MPa")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _draw_curves(axes: Axes, result: Result, suffix: str) -> None:
    """Every column of pressure.csv that has this suffix, against position."""
    position, angle = result.pressure["position_mm"], result.pressure.get("angle_deg")
    shown = np.zeros(len(position), dtype=bool)
    for name, (colour, dashes) in styles(result.models).items():
        if (values := result.pressure.get(name + suffix)) is not None:
            label = model_name(name) + (f": {result.models[name].verdict}" if result.fem and name != "fem" else "")
            axes.plot(position, values, color=colour, linestyle=dashes, label=label, lw=2.6 if name == "fem" else 1.6)
            shown |= result.pressure[f"{name}_MPa"] > 0
    laid = [x for curve in result.curves for x, value in zip(curve.position, curve.pressure, strict=True) if value > 0]
    if np.ptp(reach := np.concatenate([position[shown], laid, [0]])):
        axes.set_xlim(np.array([reach.min(), reach.max()]) + 0.06 * np.ptp(reach) * np.array([-1, 1]))
    axes.set_xlabel(position_label(result))
    if angle is not None:
        degrees = angle[-1] / position[-1]
        scales = (lambda x: np.multiply(x, degrees), lambda a: np.divide(a, degrees))
        axes.secondary_xaxis("top", functions=scales).set_xlabel("Angle from the line of load, degrees")
    axes.grid(alpha=0.3)


def positions_plot(result: Result) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    for (state, found), (colour, marker) in zip(states(result).items(), SERIES[:2] + SERIES[-1:], strict=False):
        x, points = zip(*sorted(found.items()), strict=True)
        hertz = np.array([point["models"]["hertz"]["peak_pressure"] for point in points], dtype=float)
        state = f", {state}" * (len(states(result)) > 1)
        axes.plot(x, hertz, "--" if result.fem else f"{marker}--", color=colour, label=f"Hertz{state}")
        if result.fem:
            peaks = [point["fem"]["peak_pressure"] for point in points]
            values, errors = (np.array([peak[key] for peak in peaks], dtype=float) for key in ("value", "error"))
            axes.errorbar(x, values, errors, fmt=marker, color=colour, label=f"Finite elements{state}")
    axes.set(title=f"Peak pressure along the path: {result.kind}", xlabel="Position, mm", ylabel="Peak pressure, MPa")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def depth_plot(result: Result) -> Figure:
    assembly, figure = assembly_of(result), new_figure()
    elastic = [name for name in assembly.touching if name in assembly.elastic]
    for axes, name in zip(figure.subplots(1, len(elastic), squeeze=False)[0], elastic, strict=True):
        _draw_depth(axes, result, assembly, name)
        axes.set(title=name, xlabel="Stress, MPa (tension positive)", ylabel="Depth, mm")
    figure.suptitle("Stress under the middle of the contact")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_depth(axes: Axes, result: Result, assembly: Assembly, name: str) -> None:
    field, last = result.fields[name], result.refinement[-1]
    if assembly.solid:
        table = result.pressure_map
        middle = [(table[key].min() + table[key].max()) / 2 for key in ("across_mm", "along_mm")]
        start, (tangent, up, _) = assembly.parts[name].axes(middle)
    else:
        start, tangent = assembly.parts[name].place(last.get("contact_offset") or 0)
        up = np.array([-tangent[1], tangent[0]])
    inward, half_width = (
        up * (1 if name == assembly.touching[0] else -1),
        last.get("half_width") or last.get("semi_minor"),
    )
    # A solid pin's load acts at its centre, so the line stops short of it.
    depth = np.linspace(0, min(3 * (half_width or 0), 0.75 * assembly.radius), 301)
    stress = field.stress(start + depth[:, None] * inward)
    along = stress.along(tangent)
    for values, (label, colour) in zip((along, stress.along(up), stress.max_shear), _COMPONENTS, strict=True):
        axes.plot(values, depth, color=colour, label=label, lw=2)
    depth = depth[np.isfinite(along)] if np.isfinite(along).sum() > 1 else depth
    hertz = result.models.get("hertz")
    if hertz and hertz.peak_pressure:
        if hertz.semi_major and hertz.semi_minor:
            ellipse = EllipticalContact(hertz.semi_major, hertz.semi_minor, hertz.peak_pressure, 0.0, 0.0)
            exact = ellipse.stress(0, 0, depth, nu=field.material.nu)
            across = exact.yy
        else:
            exact = LineContact(hertz.half_width, hertz.peak_pressure).stress(
                0, depth, nu=field.material.nu, plane=field.plane
            )
            across = exact.xx
        for values, (_, colour) in zip((across, exact.zz, exact.max_shear), _COMPONENTS, strict=True):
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
    names = [
        name for name in ("peak_pressure", "half_width", "semi_major", "max_shear", "centre_pressure") if name in moving
    ][:3] or ["centre_pressure"]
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
        axes.set(xscale="log", ylabel=f"{QUANTITIES[name].label.removesuffix(' near the contact')}, %")
        axes.grid(alpha=0.3)
    axes.set_xticks(dofs, [f"{count:,}" for count in dofs])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Unknowns")
    figure.suptitle("Convergence: difference from the last mesh")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure
