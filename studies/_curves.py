"""Pressure curves from another program or an experiment, laid over a result."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ..meshes._text import FileError
from ._curve_file import Curve, read_curve
from ._errors import CaseError
from ._models import Model
from ._result import CurveResult, Result
from ._verdict import judge
from .kinds import Case, OwnMesh

_File = str | os.PathLike[str]
#: CSV files, under their names or with their own.
CurveFiles = Mapping[str, _File] | Iterable[_File] | _File


def named_files(files: CurveFiles | None) -> dict[str, Path]:
    if not isinstance(files, Mapping):
        listed = [files] if isinstance(files, str | os.PathLike) else list(files or ())
        stems = [Path(file).stem for file in listed]
        files = {stem if stems.count(stem) == 1 else str(file): file for stem, file in zip(stems, listed, strict=True)}
    return {str(name): Path(file) for name, file in files.items()}


def read_curves(files: Mapping[str, Path], case: Case) -> dict[str, Curve]:
    try:
        curves = {name: read_curve(file) for name, file in files.items()}
    except FileError as error:
        raise CaseError(f"--curve: {error}") from None
    for name, curve in curves.items():
        if curve.angle and (isinstance(case, OwnMesh) or not case.stations()[0].radius):
            raise CaseError(f"--curve: {name} is given against an angle, and this case has none. Give positions in mm")
    return curves


def with_curves(result: Result, curves: Mapping[str, Curve]) -> Result:
    found, warnings, table = [], [], governing_rows(result)
    for name, curve in curves.items():
        position, pressure, difference = curve.position, curve.pressure, None
        if curve.angle:
            position = position * np.ptp(table["position_mm"]) / (np.ptp(table["angle_deg"]) or 1)
        if -pressure.min() > pressure.max():
            pressure = 0.0 - pressure
            warnings.append(f"The curve {name} is negative, and was taken for a compressive stress.")
        if "fem_MPa" in table and table["fem_MPa"].any():
            halved = table["position_mm"].min() >= 0
            own = np.interp(np.abs(position) if halved else position, table["position_mm"], table["fem_MPa"], 0, 0)
            loaded = (own > 0) | (pressure > 0)
            difference = (
                float(np.sqrt(np.mean((pressure - own)[loaded] ** 2)) / table["fem_MPa"].max())
                if loaded.any()
                else None
            )
            if not own.any():
                warnings.append(
                    f"The curve {name} lies wholly beside the contact. Measure it from the contact's middle."
                )
        peak = judge(
            Model({"peak_pressure": float(pressure.max())}), result.fem, result.case["accept"], ["peak_pressure"]
        )
        found.append(
            CurveResult(
                name=name,
                peak_pressure=pressure.max(),
                deviation=peak.deviation,
                difference=difference,
                verdict=peak.verdict,
                position=position.tolist(),
                pressure=pressure.tolist(),
            )
        )
    return result.model_copy(update={"curves": found, "warnings": [*warnings, *result.warnings]}) if curves else result


def governing_rows(result: Result) -> Mapping[str, np.ndarray]:
    """The pressure table. Of a user's mesh, only the rows of the contact that has the highest peak, in order."""
    if not result.contacts:
        return result.pressure
    peaks = [np.inf if own.peak_pressure.singular else own.peak_pressure.value or 0 for own in result.contacts]
    rows = np.flatnonzero(result.pressure["contact"] == np.argmax(peaks))
    rows = rows[np.argsort(result.pressure["position_mm"][rows], kind="stable")]
    return {name: values[rows] for name, values in result.pressure.items()}
