"""What the close-curvature study's points say, and whether they bear out Strelnikov's claims."""

from collections.abc import Sequence

import numpy as np

from ...meshes.arrays import Array, Mask
from .._result import Finding
from ._base import Row, column, crossing, distinct, estimates, percent, where

MODELS = ("hertz", "shtaerman", "persson", "strelnikov")
_CLASSICAL = MODELS[:3]
AGREE = 0.02
MISS = "models.strelnikov.deviation.peak_pressure"
_HOLLOW = 0.8  # the bore ratio from which a roller counts as thin-walled


def error(rows: Sequence[Row], model: str) -> Array:
    """The larger of a model's errors in peak pressure and half-width, or the first if it gives no width."""
    return np.fmax(*(np.abs(column(rows, f"models.{model}.deviation.{q}")) for q in ("peak_pressure", "half_width")))


def two_peaks(rows: Sequence[Row]) -> Mask:
    (peak, peak_error), (centre, centre_error) = (estimates(rows, f"fem.{at}_pressure") for at in ("peak", "centre"))
    return np.asarray(peak - peak_error > centre + centre_error)


def lifts_off(rows: Sequence[Row]) -> Mask:
    return np.asarray(column(rows, "fem.centre_pressure") == 0)


def comparable(rows: Sequence[Row]) -> list[Row]:
    """The rows among which the best bore is sought: those with the same teeth as the maps."""
    return where(rows, part="map") + where(rows, part="best")


def best_bore(rows: Sequence[Row]) -> Row | None:
    return min(where(rows, status="ok"), key=lambda row: row["fem.peak_pressure"], default=None)


def strays(rows: Sequence[Row]) -> list[Row]:
    """The points of the maps where Strelnikov's peak pressure does not agree."""
    return [row for row in where(rows, part="map", status="ok") if abs(row.get(MISS, 0)) > AGREE]


def searched(rows: Sequence[Row]) -> list[list[Row]]:
    """The rows of each material and load whose best bore was sought, in order of bore."""
    places = dict.fromkeys((row["teeth"], row["load_parameter"]) for row in where(rows, part="best"))
    groups = (where(comparable(rows), teeth=teeth, load_parameter=load, status="ok") for teeth, load in places)
    return [sorted(group, key=lambda row: row["bore_ratio"]) for group in groups if group[0]["bore_ratio"] == 0]


def findings(rows: list[Row]) -> list[Finding]:
    grid = where(rows, part="map")
    if not where(grid, status="ok", bore_ratio=0):
        return []
    return [_claims(grid), _limits(grid), _strelnikov(rows), _best(rows), _shape(rows)]


def _claims(grid: list[Row]) -> Finding:
    solid = where(grid, bore_ratio=0, status="ok")
    loads = column(solid, "load_parameter")
    hertz, shtaerman, persson = peaks = np.array([column(solid, f"models.{m}.peak_pressure") for m in _CLASSICAL])
    spread = np.nanmax(peaks, axis=0) / np.nanmin(peaks, axis=0) - 1
    light, heavy = spread[loads == loads.min()].max(), spread[loads == loads.max()].min()
    # The rankings only matter where the models disagree.
    apart = spread > AGREE
    misses = np.nan_to_num(np.abs(peaks / column(solid, "fem.peak_pressure") - 1), nan=np.inf)

    def tally(holds: Mask, what: str) -> list[str]:
        count, total = int(holds[apart].sum()), int(apart.sum())
        verdict = "borne out" if count == total else "partly" if count else "not borne out"
        return [
            verdict,
            f"{what} at {count} of the {total} solid points where the three differ by over {percent(AGREE)}",
        ]

    def verdict(holds: object) -> str:
        return "borne out" if holds else "not borne out"

    hollow = [row for row in where(grid, status="ok") if row["bore_ratio"] >= _HOLLOW]
    least = np.nanmin([error(hollow, model) for model in _CLASSICAL], axis=0)
    covered = column(hollow, "load_parameter")[least <= AGREE]
    solid_approach = {(row["teeth"], row["load_parameter"]): row["fem.approach"] for row in solid}
    softer = [row["fem.approach"] / solid_approach.get((row["teeth"], row["load_parameter"]), np.nan) for row in hollow]
    claims = {
        "Hertz, Shtaerman and Persson agree at large clearance and small load": [
            verdict(light < AGREE),
            f"their peaks are within {percent(light)} at a load parameter of {loads.min():g}",
        ],
        "They part at small clearance and large load": [
            verdict(heavy > AGREE),
            f"their peaks differ by {percent(heavy)} or more at a load parameter of {loads.max():g}",
        ],
        "Persson is the most accurate": tally(misses.argmin(axis=0) == 2, "its peak is the closest"),
        "Persson is nearest Shtaerman": tally(
            abs(persson - shtaerman) < abs(persson - hertz), "it is nearer than Hertz"
        ),
        "Persson is above Hertz in stress": tally(persson > hertz, "its peak is the higher"),
        "None covers a thin-walled roller": [
            "partly" if len(covered) else "borne out",
            f"from a bore ratio of {_HOLLOW}, the best of them is up to {percent(least.max())} out; "
            + (
                f"it is within {percent(AGREE)} only up to a load parameter of {covered.max():g}"
                if len(covered)
                else "none ever holds"
            ),
        ],
        "A thin-walled roller is much more compliant": [
            verdict(np.nanmin(softer) > 2),
            f"its approach is {np.nanmin(softer):.2g} to {np.nanmax(softer):.0f} times the solid roller's",
        ],
    }
    return Finding(
        question="Are Strelnikov's claims borne out?",
        answer="Each is tested on every point of the maps that it speaks of.",
        table=[["Claim", "Verdict", "Evidence"], *([claim, *cells] for claim, cells in claims.items())],
    )


def _limits(grid: list[Row]) -> Finding:
    table = [["Teeth", "Model", "1 %", "5 %", "10 %"]]
    for teeth in distinct(grid, "teeth"):
        solid = where(grid, teeth=teeth, bore_ratio=0)
        loads = column(solid, "load_parameter")
        table += [
            [teeth, m.capitalize(), *(crossing(loads, error(solid, m), e) for e in (0.01, 0.05, 0.1))] for m in MODELS
        ]
    answer = "The table gives the load parameter at which each error is first passed."
    return Finding(question="How far does each model hold for a solid roller?", answer=answer, table=table)


def _strelnikov(rows: list[Row]) -> Finding:
    table = [["Teeth", "Points", "No answer", "Largest error in peak", "Points over 2 %", "With a large tooth"]]
    for teeth in distinct(rows, "teeth"):
        own = where(rows, teeth=teeth, part="map", status="ok")
        if own:
            misses, over = np.abs(column(own, MISS)), strays(own)
            loads, bores = column(over, "load_parameter"), column(over, "bore_ratio")
            place = f"{len(over)}: load from {loads.min():g}, bore up to {bores.max():g}" if over else "0"
            large = np.abs(column(where(rows, teeth=teeth, part="large tooth", status="ok"), MISS))
            counts = [str(len(own)), str(np.isnan(misses).sum())]
            table.append(
                [teeth, *counts, percent(np.nanmax(misses)), place, percent(large.max()) if len(large) else ""]
            )
    answer = (
        "With rigid teeth it solves the same problem as the finite elements. An elastic tooth it takes as a "
        "half-plane. The last column is its largest error when the points over 2 % are solved again with a tooth "
        "1000 R wide and deep, which shows how much of the error is the block's finite size."
    )
    return Finding(question="How close is Strelnikov's model?", answer=answer, table=table)


def _best(rows: list[Row]) -> Finding:
    table = [
        [
            "Teeth",
            "Load parameter",
            "Best bore ratio",
            "Peak pressure",
            "Tension at the bore",
            "Largest stress at the bore",
        ]
    ]
    for group in searched(rows):
        best, solid = best_bore(group) or group[0], group[0]["fem.peak_pressure"]
        bore = f"{best['bore_ratio']:.2f}{' or more' if best is group[-1] else ''}"
        ratios = (
            np.array([best["fem.peak_pressure"], best.get("fem.bore_stress", 0), 2 * best.get("fem.bore_shear", 0)])
            / solid
        )
        table.append([best["teeth"], f"{best['load_parameter']:g}", bore, *(f"{ratio:.2f}" for ratio in ratios)])
    answer = (
        "A bore spreads the contact until the pressure gathers at its edges. The price is bending stress at the bore: "
        "tension under the load, and compression 90° from it. All are given over the solid roller's peak pressure."
    )
    return Finding(question="Which bore gives the lowest peak pressure?", answer=answer, table=table)


def _shape(rows: list[Row]) -> Finding:
    grid = where(rows, part="map")
    split, lifted = column(grid, "bore_ratio")[two_peaks(grid)], column(rows, "bore_ratio")[lifts_off(rows)]
    lowest = np.nanmin(column(grid, "fem.centre_pressure") / column(grid, "fem.peak_pressure"))
    sentences = [
        f"On the maps it splits from a bore ratio of {split.min():g}."
        if len(split)
        else "It never splits on the maps.",
        f"There the centre pressure falls as low as {percent(lowest)} of the peak.",
        f"The thickest roller whose centre lifts off has a bore ratio of {lifted.min():g}."
        if len(lifted)
        else "The centre never lifts off.",
    ]
    return Finding(
        question="Where does the pressure split into two peaks, and the centre lift off?", answer=" ".join(sentences)
    )
