"""From a checked case to its result, with no files involved."""

import contextlib
import functools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ..fem import Field, NoSolutionError
from ..fem.bodies import cores
from ..meshes import MeshingError
from ..meshes.curves import Placement
from ._result import NO_SOLUTION, Estimate, FemResult, ModelResult, Result
from ._threads import one_blas_thread, side_by_side
from .convergence.cautions import cautions, contact_strain
from .convergence.cycle import highest_places
from .convergence.pressure_table import pressure_table, solid_tables
from .convergence.refinement import Refinement, refine, require_memory
from .kinds import Assembly, Case, OwnMesh, Station
from .kinds.base import Computed, Cycle, Progress
from .verdicts.judge import judge

_PACKAGES = ("osculant", "numpy", "scipy", "scikit-fem", "gmsh")


class Interrupted(KeyboardInterrupt):
    """It holds the `result` so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@dataclass(frozen=True)
class _Outcome:
    """What was found at one station."""

    station: Station
    assembly: Assembly | None
    refinement: Refinement
    fem: FemResult | None
    models: dict[str, ModelResult]
    warnings: list[str]

    def severity(self, case: Case) -> tuple[bool, float]:
        """Orders the stations. One that has no solution is last, and an unbounded peak first, except in a cycle."""
        if self.fem is None:
            return True, max(model.peak_pressure or 0 for model in self.models.values())
        peak, unbounded = self.fem.peak_pressure.value, math.ulp(0) if isinstance(case, Cycle) else math.inf
        return self.fem.dofs > 0, unbounded if peak is None else peak


class _Survey:
    """The outcomes so far. Only the `worst` keeps its solution, and the others at most a frame for an animation."""

    def __init__(self, case: Case, progress: Progress, *, analytic_only: bool) -> None:
        self._solve = functools.partial(_solve, case, progress=progress, analytic_only=analytic_only)
        self._case = case
        # One plane mesh keeps only one core busy. Solids use them all, and much memory.
        self.threads = cores() if isinstance(case, Cycle) and not analytic_only else 1
        self.outcomes: list[_Outcome] = []
        self.frames: dict[float, dict[str, Field]] = {}
        self.worst: _Outcome | None = None

    def add(self, stations: Iterable[Station]) -> None:
        for outcome in side_by_side(self._solve, stations, self.threads):
            station = outcome.station
            if station.state is None and (
                not self.worst or outcome.severity(self._case) > self.worst.severity(self._case)
            ):
                self.worst = outcome
            solution, machine = outcome.refinement.solution, outcome.assembly and outcome.assembly.machine
            if solution and machine and station.position is not None:
                self.frames[station.position] = {
                    name: _moved(field, machine) for name, field in solution.fields.items()
                }
            self.outcomes.append(replace(outcome, refinement=replace(outcome.refinement, solution=None)))
            if outcome.refinement.interrupted:
                raise KeyboardInterrupt

    @property
    def found(self) -> dict[float, FemResult]:
        return {o.station.position: o.fem for o in self.outcomes if o.fem and o.station.position is not None}


def evaluate(case: Case, *, analytic_only: bool, progress: Progress) -> Result:
    if isinstance(case, OwnMesh):
        from .convergence.answer import answer

        found = answer(case, analytic_only=analytic_only, progress=progress)
        return Result(kind=case.kind, case=case.model_dump(), versions=versions(), models={}, **found)
    notes = [case.closed_forms_only] if case.closed_forms_only and not analytic_only else []
    analytic_only = analytic_only or bool(notes)
    shortfalls, computed, survey = [], Computed(), _Survey(case, progress, analytic_only=analytic_only)
    try:
        # The dense matrices are small, and threads only get in each other's way on them. PARDISO sets its own.
        with one_blas_thread():
            stations = case.stations()
            for station in () if analytic_only or isinstance(case, Cycle) else stations:
                with contextlib.suppress(MeshingError):  # which is reported when that station is solved
                    require_memory(case, station.assemble())
            try:
                computed = computed if analytic_only else case.computed(progress)
            except (MeshingError, NoSolutionError) as error:
                shortfalls.append(f"No solution was found: {error}.")
            survey.add([*stations, *computed.stations])
            if isinstance(case, Cycle) and not analytic_only:
                survey.add(map(case.station_at, highest_places(case, survey.found, survey.threads)))
                survey.outcomes.sort(key=lambda outcome: outcome.station.position or 0)
                computed = case.over_cycle(dict(sorted(survey.found.items())))
    except KeyboardInterrupt:
        if analytic_only or not survey.outcomes:
            raise
        stopped = "The run was interrupted. This is what had been found by then."
        raise Interrupted(_gathered(case, survey, computed, notes, [stopped])) from None
    return _gathered(case, survey, computed, notes, shortfalls)


def _cautions_of(case: Case, survey: _Survey) -> list[str]:
    """Through a cycle, only the first of each sort, from the highest finite peak down."""
    if not isinstance(case, Cycle):
        return [line for outcome in survey.outcomes for line in outcome.warnings]
    found: dict[str, str] = {}
    for outcome in sorted(survey.outcomes, key=lambda own: own.severity(case), reverse=True):
        if outcome is survey.worst or (outcome.fem and outcome.fem.peak_pressure.value):
            for line in outcome.warnings:
                found.setdefault(re.sub(r"[-\d.,]", "", line), line)
    return list(found.values())


def _gathered(case: Case, survey: _Survey, computed: Computed, notes: list[str], shortfalls: list[str]) -> Result:
    worst, outcomes = survey.worst, survey.outcomes
    assert worst is not None

    shortfalls += [
        _at(outcome.station, _shortfall(case, outcome.refinement))
        for outcome in outcomes
        if outcome.refinement.shortfall
    ]
    if isinstance(case, Cycle) and worst.fem and worst.fem.dofs and not worst.fem.peak_pressure.value:
        shortfalls.append("At none of the positions is there a contact with a finite peak pressure.")
    fem = worst.fem.model_copy(update={"converged": not shortfalls}) if worst.fem else None
    # A contact's ends may have a vanishing radius, so the load is judged at the middle one of its positions.
    peaks = sorted(max(model.peak_pressure or 0 for model in outcome.models.values()) for outcome in outcomes)
    warnings = notes + case.load_warnings(peaks[len(peaks) // 2]) + _cautions_of(case, survey)
    solution = worst.refinement.solution
    station, assembly = worst.station, worst.assembly
    tables: dict[str, Any]
    if assembly and solution and solution.maps:
        tables = solid_tables(station, assembly, solution.maps[0])
    else:
        solved = (assembly, solution.pressures[0]) if assembly and solution else None
        tables = {"pressure": pressure_table(station.radius, station.models, solved)}
    return Result(
        kind=case.kind,
        case=case.model_dump(),
        versions=versions(),
        position=worst.station.position,
        fem=fem,
        models=worst.models,
        rating={**case.rating(fem), **computed.rating},
        points=_points(outcomes),
        refinement=[{"dofs": level.dofs} | level.values for level in worst.refinement.levels],
        warnings=[*warnings, *case.material_warnings(), *case.own_warnings(fem), *computed.warnings, *shortfalls],
        fields=solution.fields if solution else {},
        frames=dict(sorted(survey.frames.items())),
        **tables,
    )


def _solve(case: Case, station: Station, progress: Progress, *, analytic_only: bool) -> _Outcome:
    assembly, refinement, fem, warnings = None, Refinement([], None, None), None, []
    if not analytic_only:
        try:
            assembly = station.assemble()
        except MeshingError as error:
            refinement = Refinement([], None, str(error))
        else:
            refinement = refine(case, assembly, lambda line: progress(", ".join(filter(None, [station.label, line]))))
        fem = _fem_result(station, assembly, refinement)
    if assembly and refinement.solution:
        warnings = list(cautions(assembly, refinement.solution, singular=refinement.singular))
    if refinement.unsettled and not refinement.shortfall:
        warnings.append(f"Not converged: {'; '.join(miss.sentence for miss in refinement.unsettled)}.")
    models = {name: judge(model, fem, case.accept) for name, model in station.models.items()}
    return _Outcome(station, assembly, refinement, fem, models, [_at(station, line) for line in warnings])


def _moved(field: Field, placement: Placement) -> Field:
    return Field(
        placement(field.points), field.cells, field.displacement @ placement.matrix.T, field.material, field.plane
    )


def _fem_result(station: Station, assembly: Assembly | None, refinement: Refinement) -> FemResult:
    if not (assembly and refinement.solution):
        return NO_SOLUTION
    last, errors = refinement.levels[-1], refinement.errors
    estimates: dict[str, Any] = {}
    for name, value in last.values.items():
        error = errors[name]
        error = None if error is None or value is None else error + station.shape_error * abs(value)
        estimates[name] = Estimate(value=value, error=error, singular=value is None)
        if station.radius and name.endswith("half_width") and value is not None:
            degrees = math.degrees(1 / station.radius)
            angle = Estimate(value=min(value * degrees, 180), error=error and error * degrees)
            estimates[name.replace("width", "angle")] = angle
    return FemResult(
        **estimates,
        max_shear_body=last.stresses.body,
        max_shear_on_limit=last.stresses.on_limit,
        patches=last.patches,
        dofs=last.dofs,
        solver=refinement.solution.solver,
        converged=refinement.shortfall is None and not refinement.interrupted,
        unsettled=[miss.name for miss in refinement.unsettled],
        strain=None if refinement.singular else contact_strain(assembly, refinement.solution),
        no_verdict="the bodies do not touch here" if last.values["peak_pressure"] == 0 else station.no_verdict,
    )


def _points(outcomes: list[_Outcome]) -> list[dict[str, Any]]:
    points: dict[float, dict[str, Any]] = {}
    for outcome in outcomes:
        if (position := outcome.station.position) is not None:
            found = {
                "fem": outcome.fem and outcome.fem.model_dump(),
                "models": {name: model.model_dump() for name, model in outcome.models.items()},
                "rating": dict(outcome.station.rating),
            }
            state = outcome.station.state
            points.setdefault(position, {"position": position}).update({state: found} if state else found)
    return list(points.values())


def _shortfall(case: Case, refinement: Refinement) -> str:
    outcome = f"The tolerance of {case.tolerance:g} was not reached" if refinement.levels else "No solution was found"
    return f"{outcome}: {refinement.shortfall}."


def _at(station: Station, sentence: str) -> str:
    return f"{station.label.capitalize()}: {sentence[0].lower()}{sentence[1:]}" if station.label else sentence


@functools.cache
def versions() -> dict[str, str]:
    def installed(package: str) -> str:
        try:
            return version(package)
        except PackageNotFoundError:
            return "unknown"

    return {package: installed(package) for package in _PACKAGES}
