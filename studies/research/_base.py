"""What every study provides."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...meshes.arrays import Array, Mask
from .._result import Finding
from ..pictures.figures import Figures
from ..sweeps.store import Point
from ..sweeps.table import numbers

#: One row of sweep.csv.
Row = dict[str, Any]
#: Solves a batch of points, and returns the rows of all the points so far.
Solve = Callable[[list[Point]], list[Row]]


@dataclass(frozen=True)
class Study:
    """`explore` takes a `Solve`, and whether to be quick. It may choose later points from earlier answers.

    One that takes any case in place of its `shipped` one has `of_case`.
    """

    summary: str
    setting: str
    captions: Mapping[str, str]
    explore: Callable[[Solve, bool], None]
    findings: Callable[[list[Row]], list[Finding]]
    draw: Callable[[list[Row]], Figures]
    shipped: str | None = None
    of_case: Callable[[Mapping[str, Any]], "Study"] | None = None


def where(rows: Sequence[Row], **labels: Any) -> list[Row]:
    return [row for row in rows if all(row[name] == value for name, value in labels.items())]


def distinct(rows: Sequence[Row], name: str) -> list[Any]:
    return list(dict.fromkeys(row[name] for row in rows))


def column(rows: Sequence[Row], name: str) -> Array:
    """NaN where a point has no such number, or did not converge."""
    return numbers([row if row["status"] == "ok" else {} for row in rows], [name])[name]


def estimates(rows: Sequence[Row], name: str) -> Array:
    """A `column` of the finite elements, and under it that of its error bars."""
    return np.array([column(rows, name), column(rows, f"{name}.error")])


def given(rows: Sequence[Row], label: str) -> Array:
    """A value that marks each point, and so is there whether or not it converged."""
    return np.array([row[label] for row in rows])


def unbounded(rows: Sequence[Row]) -> Mask:
    return np.array([row.get("fem.peak_pressure.singular") for row in rows], dtype=bool)


def crossing(x: Array, error: Array, limit: float) -> str:
    """Where an error first passes a limit as x rises, interpolated on logarithmic axes."""
    x, error = x[np.isfinite(error)], np.abs(error[np.isfinite(error)])
    if not len(x):
        return "no data"
    if not (error > limit).any():
        return f"> {x[-1]:.2g}"
    first = int(np.argmax(error > limit))
    if not first:
        return f"< {x[0]:.2g}"
    ends = slice(first - 1, first + 1)
    found = math.exp(np.interp(math.log(limit), np.log(np.maximum(error[ends], 1e-12)), np.log(x[ends])))
    return f"{float(f'{found:.2g}'):g}"


def percent(fraction: float) -> str:
    return f"{100 * fraction:.{2 if abs(fraction) < 0.01 else 1 if abs(fraction) < 1 else 0}f} %"
