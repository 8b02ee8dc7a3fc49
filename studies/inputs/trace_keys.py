"""A table of measured points, typed or from a CSV file."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from ...meshes.text import FileError
from ...meshes.trace import Trace
from .curve_file import read_trace
from .schema import Distance, LengthOrNone, Table, WrongKeyError, optional

FEWEST_POINTS, MOST_POINTS = 5, 20_000
_Values = Annotated[list[Distance], Field(max_length=MOST_POINTS)]


class Points(Table):
    """A `file` is read at once, and leaves its name as the `source`. So a stored case never needs it again."""

    file: str | None = optional()
    x: _Values
    height: _Values
    source: str | None = optional()
    smoothing: LengthOrNone | None = optional()
    flip: bool = False

    @model_validator(mode="before")
    @classmethod
    def _read(cls, table: Any) -> Any:
        if not isinstance(table, Mapping) or (table.get("file") is None and "x" in table):
            return table
        if not isinstance(name := table.get("file"), str) or "\0" in name:
            raise WrongKeyError("file", "give a CSV file's name in quotes, or the lists x and height")
        if given := table.keys() & {"x", "height", "source"}:
            raise WrongKeyError(min(given), "the points come from the file. Remove one or the other")
        try:
            x, height, lines = read_trace(Path(name), MOST_POINTS)
        except FileError as error:
            raise WrongKeyError("file", str(error)) from None
        if fault := _fault(x, height, [f"line {line}" for line in lines]):
            raise WrongKeyError("file", f"cannot use {Path(name).name}: {fault}")
        return {**table, "file": None, "x": x.tolist(), "height": height.tolist(), "source": Path(name).name}

    @model_validator(mode="after")
    def _run_one_way(self) -> "Points":
        if len(self.x) != len(self.height):
            raise WrongKeyError("height", f"it has {len(self.height)} values, and x has {len(self.x)}")
        if fault := _fault(np.array(self.x), np.array(self.height), [f"point {i + 1}" for i in range(len(self.x))]):
            raise WrongKeyError("x", fault)
        if (self.smoothing or 0) > (length := np.ptp(self.x) * (1 + self.mirrored)):
            raise WrongKeyError("smoothing", f"{self.smoothing:.6g} is longer than the whole trace, {length:.6g} mm")
        return self

    @property
    def mirrored(self) -> bool:
        return min(self.x) >= 0

    @cached_property
    def trace(self) -> Trace:
        x, first = np.unique(self.x, return_index=True)
        heights = np.array(self.height)[first] * (-1 if self.flip else 1)
        apart = bool(x[0] > 3 * (x[1] - x[0]))  # from its own image
        if self.mirrored and not apart:
            x, heights = np.concatenate([-x[x > 0][::-1], x]), np.concatenate([heights[x > 0][::-1], heights])
        return Trace(x, heights - heights.min(), self.smoothing, folded=apart)

    def sentence(self, name: str) -> str:
        """How the points became a surface."""
        trace, chosen = self.trace, ", which cross-validation chose" * (self.smoothing is None)
        how = (
            f"smoothed with a cut-off wavelength of {trace.smoothing:.3g} mm{chosen}. That took away "
            f"{1e3 * trace.noise:.2g} µm, as a root mean square"
            if trace.smoothing >= trace.step
            else "joined by a cubic spline, with no smoothing"
        )
        return f"The {len(self.x):,} points of {name} were {'mirrored and ' * self.mirrored}{how}."


def _fault(x: np.ndarray, height: np.ndarray, places: list[str]) -> str | None:
    """A point may be given twice."""
    if len(np.unique(x)) < FEWEST_POINTS:
        return f"a profile needs {FEWEST_POINTS} or more points, and this has {len(np.unique(x))}"
    steps = np.diff(x) * (1 if np.sum(np.sign(np.diff(x))) >= 0 else -1)
    for index in np.flatnonzero((steps < 0) | ((steps == 0) & (np.diff(height) != 0)))[:1]:
        what = "doubles back" if steps[index] else "has two heights"
        return f"the profile {what} at x = {x[index + 1]:.6g} mm ({places[index + 1]}). Let x run one way"
    return None
