"""Solve on finer and finer meshes until the error bars meet the tolerance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..fem import NoSolutionError, Problem, Solution, solve
from ..meshes import MeshingError
from ._error_bar import FEWEST_LEVELS, REFINEMENT, error_bars
from ._grading import Grading
from ._measure import Level, measure
from .kinds import Assembly, Case

_COARSEST = 0.5
_INCREMENTS = 100  # to a stage of loading on the coarsest mesh; they shrink with the elements
_MOST_DOFS = 250_000
_MOST_REMESHES = 12  # at one fineness, while the contact's edges are still being found
_LOOSER = 5  # contact size and stresses may be this many tolerances out
_EXTRA_LEVELS = 2  # spent on stresses alone, once the pressure has converged


@dataclass(frozen=True)
class Refinement:
    """`solution` is that of the last level. `shortfall` says why the tolerance was not met, if it was not."""

    levels: Sequence[Level]
    solution: Solution | None
    shortfall: str | None


def refine(case: Case, assembly: Assembly, progress: Callable[[str], None]) -> Refinement:
    levels: list[Level] = []
    solution, extra = None, 0
    shortfall = None
    try:
        for solution in solutions(case, assembly):
            levels.append(measure(assembly, solution))
            progress(_describe(levels))
            if levels[-1].pressure.runs_off:
                if len(levels) >= FEWEST_LEVELS and levels[-2].pressure.runs_off:
                    break
            elif _meets(levels, case.tolerance):
                extra += 1
                if _stresses_meet(levels, case.tolerance) or extra > _EXTRA_LEVELS:
                    break
    except (MeshingError, NoSolutionError) as error:
        shortfall = str(error)
    if levels and levels[-1].pressure.runs_off:
        shortfall = "the peak pressure is unbounded"
    return Refinement(levels, solution, None if _meets(levels, case.tolerance) else shortfall)


def solutions(case: Case, assembly: Assembly) -> Iterator[Solution]:
    """Solutions on ever finer meshes, each graded about the contact that it itself finds."""
    fineness, grading = _COARSEST, Grading.first(assembly, _COARSEST)
    while True:
        for _ in range(_MOST_REMESHES):
            solution = _solve(case, assembly, fineness, grading)
            used, grading = grading, Grading.after(assembly, solution.pressures, fineness)
            if used.covers(grading):
                break
        else:
            raise NoSolutionError("the edges of the contact kept moving from mesh to mesh")
        yield solution
        fineness /= REFINEMENT
        grading = Grading.after(assembly, solution.pressures, fineness)


def _solve(case: Case, assembly: Assembly, fineness: float, grading: Grading) -> Solution:
    # A rigid body's mesh is only drawn: the solver uses its exact surface.
    bodies = {
        name: part.meshed(_COARSEST if part.material.rigid else fineness, grading.all_foci(name))
        for name, part in assembly.parts.items()
    }
    if sum(body.mesh.points.size for body in bodies.values()) > _MOST_DOFS:
        raise NoSolutionError(f"the mesh would pass the limit of {_MOST_DOFS:,} unknowns")
    increments = round(_INCREMENTS * _COARSEST / fineness)
    return solve(Problem(bodies, assembly.contacts, assembly.mirrors, case.plane, increments))


def _meets(levels: Sequence[Level], tolerance: float) -> bool:
    if not levels:
        return False
    errors, values = error_bars(levels), levels[-1].values
    allowed = {"peak_pressure": tolerance, "half_width": _LOOSER * tolerance}
    return all(_within(errors[name], share * (values[name] or 0)) for name, share in allowed.items())


def _stresses_meet(levels: Sequence[Level], tolerance: float) -> bool:
    """The bore's hoop tension and the stick zone may vanish, so they are held to the size of their neighbours."""
    errors, values = error_bars(levels), levels[-1].values
    cusped = levels[-1].stresses.cusped  # two more meshes would hardly help these
    at_bore = values.get("bore_shear") or 0
    sizes = {name: value or 0 for name, value in values.items() if name.endswith("_shear") and name not in cusped}
    sizes |= {"bore_stress": 2 * at_bore, "stick_half_width": values["half_width"] or 0}
    return all(_within(errors[name], _LOOSER * tolerance * size) for name, size in sizes.items() if name in values)


def _within(error: float | None, limit: float) -> bool:
    return error is not None and error <= limit


def _describe(levels: Sequence[Level]) -> str:
    peak, error = levels[-1].values["peak_pressure"], error_bars(levels)["peak_pressure"]
    found = "unbounded" if peak is None else f"{peak:.6g}{'' if error is None else f' ± {error:.2g}'} MPa"
    return f"mesh {len(levels)}: {levels[-1].dofs:,} unknowns, peak pressure {found}"
