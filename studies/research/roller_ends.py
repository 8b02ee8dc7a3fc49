"""What a roller's ends do to its peak pressure: crown and tilt, beside the plane model."""

from operator import itemgetter
from typing import Any

import numpy as np

from ...meshes.arrays import Array
from .._result import Finding
from ..kinds.case_file import read_table
from ..pictures.colours import SERIES
from ..pictures.figures import Figures, chart, legend_below, mark_unbounded
from ..sweeps.store import Point
from ._base import Row, Solve, Study, column, estimates, given, unbounded, where

_SHAPES = ("circular", "logarithmic")
_TILTED_DROP = 0.02
_TILTS = (0.015, 0.03, 0.06)


def _explore(solve: Solve, quick: bool) -> None:
    case = read_table("crowned-roller", {"tolerance": 0.1 if quick else 0.02, "tooth.width": 50, "tooth.depth": 50})
    case["roller"] = {key: value for key, value in case["roller"].items() if not key.startswith("crown")}
    points = []

    def add(crown: str, drop: float | None = None, tilt: float = 0, **keys: Any) -> None:
        keys |= {"roller.crown": crown, "roller.crown_drop": drop, "tilt": tilt} if drop else {}
        keys |= {"tooth.material": "rigid"} if quick else {}
        points.append(Point({"crown": crown, "drop": drop, "tilt": tilt}, case, keys))

    for shape in () if quick else _SHAPES:
        for tilt in _TILTS:
            add(shape, _TILTED_DROP, tilt)
    for shape in _SHAPES:
        for drop in [_TILTED_DROP] if quick else (0.008, 0.012, _TILTED_DROP, 0.035):
            add(shape, drop)
    if not quick:
        add("straight")
        add("straight, as long as the teeth", **{"tooth.length": case["roller"]["length"]})
    add("plane", dimension=2, tolerance=1e-3)
    solve(points)


def _ratios(rows: list[Row], some: list[Row]) -> Array:
    """Peak pressures and their error bars, over the plane model's peak."""
    return np.asarray(estimates(some, "fem.peak_pressure") / column(where(rows, crown="plane"), "fem.peak_pressure")[0])


def _cell(rows: list[Row], row: Row) -> str:
    if row.get("fem.peak_pressure.singular"):
        return "unbounded"
    (value,), (error,) = _ratios(rows, [row])
    return f"{value:.3f} ± {error:.3f}" if np.isfinite(value) else "not converged"


def _findings(rows: list[Row]) -> list[Finding]:
    level = [row for row in where(rows, tilt=0) if row["crown"] != "plane"]
    table = [["Crown", "Drop, mm", "Peak over the plane model's"]]
    table += [[row["crown"], f"{row['drop'] or 0:g}", _cell(rows, row)] for row in level]
    answer = ["Where the contact reaches a sharp end on a longer elastic tooth, the pressure is unbounded."]
    for shape in _SHAPES:
        own = where(level, crown=shape)
        if np.isfinite(ratios := _ratios(rows, own)[0]).any():
            best = int(np.nanargmin(ratios))
            answer.append(
                f"The best {shape} crown tried drops {own[best]['drop']:g} mm, and its peak is "
                f"{100 * (ratios[best] - 1):.0f} % above the plane model's."
            )
    findings = [Finding(question="What does a crown cost?", answer=" ".join(answer), table=table)]

    if any(row["tilt"] for row in rows):
        table = [["Tilt, degrees", *(shape.capitalize() for shape in _SHAPES)]]
        for tilt in (0, *_TILTS):
            cells = (_cell(rows, where(rows, crown=shape, drop=_TILTED_DROP, tilt=tilt)[0]) for shape in _SHAPES)
            table.append([f"{tilt:g}", *cells])
        about = f"The table gives the peak pressure over the plane model's, for a drop of {_TILTED_DROP} mm."
        findings.append(Finding(question="Which crown bears tilt better?", answer=about, table=table))
    return findings


def _draw(rows: list[Row]) -> Figures:
    figure, panels = chart(2, across=2, size=(11, 5), sharey=True)
    held: dict[str, dict[str, float]] = {"drop": {"tilt": 0}, "tilt": {"drop": _TILTED_DROP}}
    for axes, (key, fixed) in zip(panels, held.items(), strict=True):
        for index, (shape, (colour, marker)) in enumerate(zip(_SHAPES, (SERIES[1], SERIES[-1]), strict=True)):
            own = sorted(where(rows, crown=shape, **fixed), key=itemgetter(key))
            x, name = given(own, key), shape.capitalize()
            axes.errorbar(x, *_ratios(rows, own), color=colour, marker=marker, label=name)
            mark_unbounded(axes, x[unbounded(own)], f"{name}, unbounded", 0.97 - 0.05 * index, color=colour, ms=11)
        axes.axhline(1, color="black", linestyle="--", label="Plane model")
        axes.margins(y=0.2)
    panels[0].set(title="No tilt", xlabel="Drop at each end, mm", ylabel="Peak pressure over the plane model's")
    panels[1].set(title=f"A drop of {_TILTED_DROP} mm", xlabel="Tilt, degrees")
    legend_below(figure, 5, axes)
    yield "roller_ends.png", figure


STUDY = Study(
    summary="A roller's peak pressure against its crown and tilt, beside the plane model.",
    setting=(
        "A solid steel roller of radius 10 mm and length 20 mm, under a mean of 500 N/mm, between steel teeth 30 mm "
        "long with grooves of radius 10.5 mm. The quick study takes rigid teeth."
    ),
    captions={"roller_ends.png": "Peak pressure in three dimensions, over that of the plane finite-element model."},
    explore=_explore,
    findings=_findings,
    draw=_draw,
)
