"""One station, solved and judged."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...meshes import MeshingError
from ...meshes.arrays import Array
from .._quantities import QUANTITIES
from .._result import NO_SOLUTION, ContactResult, Estimate, FemResult, ModelResult
from ..kinds import Case, Station
from ..kinds.base import Progress
from ..verdicts.judge import judge
from .cautions import cautions, contact_strain
from .gauge import Gauge, Level
from .refinement import UNBOUNDED, Refinement, refine


@dataclass(frozen=True)
class Outcome:
    """`estimates` holds the quantities of each of the solver's contacts."""

    station: Station
    refinement: Refinement
    fem: FemResult | None
    models: dict[str, ModelResult]
    estimates: Sequence[dict[str, Estimate]] = ()
    warnings: Sequence[str] = ()
    shortfalls: Sequence[str] = ()


def solve_station(case: Case, station: Station, progress: Progress, *, analytic_only: bool) -> Outcome:
    def judged(fem: FemResult | None) -> dict[str, ModelResult]:
        return {name: judge(model, fem, case.accept) for name, model in station.models.items()}

    def placed(lines: Sequence[str]) -> list[str]:
        at = station.label.capitalize()
        return [f"{at}: {line[0].lower()}{line[1:]}" if at else line for line in lines]

    if analytic_only:
        return Outcome(station, Refinement(), None, judged(None))
    try:
        found = refine(case, station.assemble(), lambda line: progress(", ".join(filter(None, [station.label, line]))))
    except MeshingError as error:
        found = Refinement(shortfall=str(error))
    if not (gauge := found.gauge):
        shortfalls = placed([f"No solution was found: {found.shortfall}."])
        return Outcome(station, found, NO_SOLUTION, judged(NO_SOLUTION), shortfalls=shortfalls)

    station = gauge.judged(station)
    levels, shortfalls = found.meshes[-1].levels, gauge.shortfalls()
    if found.shortfall and not (station.passing and found.shortfall == UNBOUNDED):
        shortfalls.append(f"The tolerance of {case.tolerance:g} was not reached: {found.shortfall}.")
    warnings = list(cautions(gauge, levels))
    if found.unsettled and not shortfalls:
        warnings.append(f"Not converged: {'; '.join(miss.sentence for miss in found.unsettled)}.")
    estimates = [_estimates(station, gauge, *each) for each in zip(levels, found.errors, strict=True)]
    level, contact = levels[gauge.leading], gauge.solution.contacts[gauge.leading]
    quantities: dict[str, Any] = {name: own for name, own in estimates[gauge.leading].items() if name in QUANTITIES}
    fem = FemResult(
        **quantities,
        max_shear_body=None if level.singular else gauge.shear_body,
        max_shear_on_limit=gauge.shear_on_limit and not level.singular,
        patches=None if gauge.basis else contact.patches,
        dofs=gauge.solution.dofs,
        solver=gauge.solution.solver,
        converged=False if shortfalls or found.interrupted else None if gauge.basis else True,
        unsettled=[miss.name for miss in found.unsettled],
        strain=None if level.singular else contact_strain(gauge, level, gauge.leading),
        no_verdict="the bodies do not touch here" if level.values["peak_pressure"] == 0 else station.no_verdict,
        basis=gauge.basis,
    )
    return Outcome(station, found, fem, judged(fem), estimates, placed(warnings), placed(shortfalls))


def contact_results(outcome: Outcome, table: Mapping[str, Array]) -> list[ContactResult]:
    """Each with its own models judged, if it has any."""
    gauge, found = outcome.refinement.gauge, []
    assert gauge is not None
    for contact, (_, (index, *_)) in zip(gauge.contacts(outcome.estimates, table), gauge.groups, strict=True):
        if models := gauge.models(index):
            level = outcome.refinement.meshes[-1].levels[index]
            quantities: dict[str, Any] = {
                name: own for name, own in outcome.estimates[index].items() if name in QUANTITIES
            }
            strain = None if level.singular else contact_strain(gauge, level, index)
            fem = FemResult(**quantities, dofs=gauge.solution.dofs, converged=None, strain=strain)
            contact = contact.model_copy(
                update={"models": {name: judge(own, fem, gauge.accept) for name, own in models.items()}}
            )
        found.append(contact)
    return found


def _estimates(station: Station, gauge: Gauge, level: Level, errors: dict[str, float | None]) -> dict[str, Estimate]:
    estimates = {}
    for name, value in level.values.items():
        error, indicator = errors[name], level.unevenness.get(name) if gauge.basis and value is not None else None
        error = None if error is None or value is None else error + station.shape_error * abs(value)
        estimates[name] = Estimate(value=value, error=error, singular=value is None, indicator=indicator)
        if station.radius and name.endswith("half_width") and value is not None:
            degrees = math.degrees(1 / station.radius)
            angle = Estimate(value=min(value * degrees, 180), error=error and error * degrees)
            estimates[name.replace("width", "angle")] = angle
    return estimates
