"""Pressure curves from another program or an experiment, laid over a result."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...meshes.text import FileError
from .._errors import CaseError
from .._result import CurveResult, Result
from ..inputs.curve_file import Curve, read_curve
from ..inputs.units import ANGLE
from ..kinds import Case
from ..models.line import Model
from .judge import judge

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
        if curve.position_unit.dimension is ANGLE and not case.stations()[0].radius:
            raise CaseError(f"--curve: {name} is given against an angle, and this case has none. Give positions in mm")
        if curve.position_unit.symbol or curve.pressure_unit.symbol:
            answers = (station.models.get("hertz", Model()).quantities for station in case.stations())
            try:
                _hertz_scales(curve, next(filter(None, answers), {}))
            except ValueError as error:
                raise CaseError(f"--curve: {name} {error}. Give it in mm and MPa") from None
    return curves


def _hertz_scales(curve: Curve, hertz: Mapping[str, float]) -> tuple[float, float]:
    """What its positions and its pressures were divided by. Raises `ValueError`, with the end of a sentence."""
    size, peak = hertz.get("half_width") or hertz.get("semi_major"), hertz.get("peak_pressure")
    if not size or not peak:
        raise ValueError("is divided by Hertz's values, and Hertz has no answer for this case")
    if curve.position_unit.symbol == "b" and not hertz.get("half_width"):
        raise ValueError("is divided by b, but on an ellipse positions run along the major axis, a")
    return size if curve.position_unit.symbol else 1.0, peak if curve.pressure_unit.symbol else 1.0


def _in_base_units(curves: Mapping[str, Curve], result: Result) -> tuple[dict[str, Curve], list[str]]:
    """With a sentence for each unit that was not in a heading, and for each curve that cannot be scaled."""
    hertz = result.models["hertz"].model_dump() if "hertz" in result.models else {}
    found, warnings = {}, []
    for name, curve in curves.items():
        units = {"positions": curve.position_unit, "pressures": curve.pressure_unit}
        warnings += [f"The {what} of the curve {name} were read {own.note}." for what, own in units.items() if own.note]
        try:
            size, peak = _hertz_scales(curve, hertz) if any(own.symbol for own in units.values()) else (1.0, 1.0)
        except ValueError as error:  # at the worst position, which was not known before the solve
            warnings.append(f"The curve {name} was left out: it {error}.")
        else:
            found[name] = replace(curve, position=size * curve.position, pressure=peak * curve.pressure)
    return found, warnings


def with_curves(result: Result, curves: Mapping[str, Curve]) -> Result:
    scaled, warnings = _in_base_units(curves, result)
    found, table = [], governing_rows(result)
    for name, curve in scaled.items():
        position, pressure, difference = curve.position, curve.pressure, None
        if curve.position_unit.dimension is ANGLE:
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
    if "contact" not in result.pressure:
        return result.pressure
    peaks = [np.inf if own.peak_pressure.singular else own.peak_pressure.value or 0 for own in result.contacts]
    rows = np.flatnonzero(result.pressure["contact"] == np.argmax(peaks))
    rows = rows[np.argsort(result.pressure["position_mm"][rows], kind="stable")]
    return {name: values[rows] for name, values in result.pressure.items()}
