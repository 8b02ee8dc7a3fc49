"""What one pair of teeth goes through in a mesh cycle."""

import numpy as np
from matplotlib.figure import Figure

from ...meshes.arrays import Array
from .._result import Result
from .colours import SERIES, STYLES
from .figures import new_figure


def cycle_plot(result: Result) -> Figure:
    def column(name: str, key: str = "value") -> Array:
        return np.array([point["fem"].get(name, {}).get(key) for point in result.points], dtype=float)

    x = np.array([point["position"] for point in result.points])
    figure = new_figure(9.6, 7.2)
    (pressure, share), (error, root) = panels = figure.subplots(2, 2, sharex=True)
    for axes, name, scale, (colour, marker), label in (
        (pressure, "peak_pressure", 1, SERIES[0], "Finite elements"),
        (share, "load_share", 100, SERIES[0], None),
        (error, "transmission_error", 1000, SERIES[0], None),
        (root, "pinion_root_stress", 1, SERIES[1], "Pinion"),
        (root, "wheel_root_stress", 1, SERIES[-1], "Wheel"),
    ):
        if np.isfinite(values := scale * column(name)).any():
            axes.errorbar(x, values, scale * column(name, "error"), color=colour, marker=marker, ms=4, label=label)
    hertz = np.array([point["models"]["hertz"]["peak_pressure"] for point in result.points], dtype=float)
    pressure.plot(x, hertz, "_", color=STYLES["hertz"][0], ms=9, mew=2, label="Hertz, with equal shares", zorder=3)
    for gear, style in (("pinion", "--"), ("wheel", ":")):
        stress = result.rating[f"{gear}_contact_stress"]
        pressure.axhline(stress, color="#0072b2", linestyle=style, lw=1.2, label=f"ISO 6336, {gear}")
    if (singular := x[column("peak_pressure", "singular") == 1]).size:
        top = pressure.get_xaxis_transform()
        pressure.plot(
            singular, 0 * singular + 0.96, "^", color="black", mfc="white", transform=top, label="Sharp tip: singular"
        )
    pressure.set(title="Contact pressure", ylabel="Peak pressure, MPa")
    share.set(title="Load sharing", ylabel="Share of the torque, %", ylim=(0, 105))
    error.set(title="Transmission error", ylabel="Lag along the line of action, µm")
    root.set(title="Root stress", ylabel="Tension in the fillet, MPa")
    for axes in (pressure, error, root):
        axes.set_ylim(0, 1.12 * axes.get_ylim()[1])
    for axes in panels.flat:
        axes.axvspan(result.rating["path_start"], result.rating["path_end"], color="#56b4e9", alpha=0.1, lw=0)
        axes.grid(alpha=0.3)
    pressure.legend(loc="lower center", fontsize="small")
    root.legend(loc="lower center", fontsize="small")
    figure.supxlabel("Position on the line of action, mm from the pitch point", fontsize="medium")
    return figure
