"""From a checked case to its result, with no files involved."""

import functools
import math
from collections.abc import Callable, Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ..fem import Pressure
from ._cautions import cautions
from ._error_bar import error_bars
from ._models import Model
from ._refinement import Refinement, refine
from ._result import Estimate, FemResult, Result
from ._verdict import judge
from .kinds import Assembly, Case

_PACKAGES = ("osculant", "numpy", "scipy", "scikit-fem", "gmsh")


def evaluate(case: Case, *, analytic_only: bool, progress: Callable[[str], None]) -> Result:
    # The dense matrices are small, and threads only get in each other's way on them.
    with threadpool_limits(1, "blas"):
        models, assembly = case.models(), case.assembly() if case.meshed else None
        refinement, fem = Refinement([], None, None), None
        if assembly and not analytic_only:
            refinement = refine(case, assembly, progress)
            fem = _fem_result(assembly, refinement)
    solution = refinement.solution

    warnings = list(cautions(assembly, solution)) if assembly and solution else []
    warnings += case.material_warnings()
    warnings += case.own_warnings(fem.approach.value if fem and fem.approach else None)
    if refinement.shortfall:
        outcome = f"The tolerance of {case.tolerance:g} was not reached" if solution else "No solution was found"
        warnings.append(f"{outcome}: {refinement.shortfall}.")
    return Result(
        kind=case.kind,
        case=case.model_dump(),
        versions=versions(),
        fem=fem,
        models={name: judge(model, fem, case.accept) for name, model in models.items()},
        refinement=[{"dofs": level.dofs} | level.values for level in refinement.levels],
        warnings=warnings,
        pressure=_pressure_table(
            assembly.radius if assembly else None, solution.pressures[0] if solution else None, models
        ),
        fields=solution.fields if solution else {},
    )


def _fem_result(assembly: Assembly, refinement: Refinement) -> FemResult:
    if not refinement.levels:
        return FemResult(peak_pressure=Estimate(value=None, error=None), dofs=0, converged=False)
    last, errors = refinement.levels[-1], error_bars(refinement.levels)
    estimates: dict[str, Any] = {
        name: Estimate(value=value, error=errors[name], singular=value is None) for name, value in last.values.items()
    }
    width, patches = estimates["half_width"], last.pressure.patches
    per_length = math.degrees(1 / assembly.radius)
    return FemResult(
        **estimates,
        half_angle=Estimate(value=min(width.value * per_length, 180), error=width.error and width.error * per_length),
        max_shear_body=last.max_shear_body,
        max_shear_on_limit=last.max_shear_on_limit,
        patches=2 * len(patches) - (not patches[0].free[0]),
        dofs=last.dofs,
        converged=refinement.shortfall is None,
    )


def _pressure_table(
    radius: float | None, pressure: Pressure | None, models: Mapping[str, Model]
) -> dict[str, NDArray[np.float64]]:
    """Every pressure curve on one set of positions, which crowd towards each curve's edges."""
    curves = {name: model.pressure for name, model in models.items() if model.pressure}
    sizes = [models[name].quantities.get("half_width") or models[name].quantities["semi_major"] for name in curves]
    spans = [(0.0, min(size, np.pi * (radius or np.inf)), 40 if pressure else 120) for size in sizes]
    extra = [0.0]
    if pressure:
        curves = {"fem": pressure, **curves}
        spans += [(patch.start, patch.end, 120) for patch in pressure.patches]
        extra += [patch.peak_position for patch in pressure.patches]
    side = np.unique(
        np.concatenate([extra, *(a + (b - a) * np.sin(np.linspace(0, np.pi / 2, n)) for a, b, n in spans)])
    )
    position = np.concatenate([-side[:0:-1], side])
    columns = {f"{name}_MPa": curve(np.abs(position)) for name, curve in curves.items()}
    return {"position_mm": position} | ({"angle_deg": np.degrees(position / radius)} if radius else {}) | columns


@functools.cache
def versions() -> dict[str, str]:
    def installed(package: str) -> str:
        try:
            return version(package)
        except PackageNotFoundError:
            return "unknown"

    return {package: installed(package) for package in _PACKAGES}
