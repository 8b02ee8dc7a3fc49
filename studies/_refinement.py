"""Solve on finer and finer meshes until the error bars meet the tolerance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..fem import Body, Contact, NoSolutionError, Pressure, Problem, Solution, solve
from ..meshes import Focus, MeshingError, generate
from . import _grading
from ._error_bar import FEWEST_LEVELS, REFINEMENT, error_bars
from ._measure import Level, measure
from .kinds import Assembly, Case

_COARSEST = 0.5
_MOST_DOFS = 300_000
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
    shortfall = f"a finer mesh would pass the limit of {_MOST_DOFS:,} unknowns"
    try:
        for solution in solutions(case, assembly):
            levels.append(measure(assembly, solution))
            progress(_describe(levels))
            if levels[-1].pressure.runs_off:
                if len(levels) >= FEWEST_LEVELS and levels[-2].pressure.runs_off:
                    break
            elif _meets(levels, case.tolerance):
                stresses = _within(levels, ("max_shear", "bore_stress"), _LOOSER * case.tolerance)
                if stresses or (extra := extra + 1) > _EXTRA_LEVELS:
                    break
    except (MeshingError, NoSolutionError) as error:
        shortfall = str(error)
    if levels and levels[-1].pressure.runs_off:
        shortfall = "the peak pressure is unbounded"
    return Refinement(levels, solution, None if _meets(levels, case.tolerance) else shortfall)


def solutions(case: Case, assembly: Assembly) -> Iterator[Solution]:
    """Solutions on ever finer meshes, each graded about the contact that it itself finds."""
    longest = min(assembly.radius, *(2 * assembly.parts[name].outline.scale for name in assembly.elastic))

    def foci(pressure: Pressure, fineness: float) -> tuple[list[Focus], list[Focus]]:
        return _grading.patch_foci(pressure, assembly.radius), _grading.edge_foci(pressure, longest, fineness)

    fineness = _COARSEST
    patches, edges = _grading.first_foci(assembly.rough_half_width), list[Focus]()
    while True:
        for _ in range(_MOST_REMESHES):
            solution = _solve(case, assembly, fineness, patches, edges)
            used = patches + edges
            patches, edges = foci(solution.pressures[0], fineness)
            if _grading.covers(used, patches + edges):
                break
        else:
            raise NoSolutionError("the edges of the contact kept moving from mesh to mesh")
        yield solution
        if solution.dofs * REFINEMENT**2 > _MOST_DOFS:
            return
        fineness /= REFINEMENT
        patches, edges = foci(solution.pressures[0], fineness)


def _solve(
    case: Case, assembly: Assembly, fineness: float, patches: list[Focus], edges: list[Focus]
) -> Solution:
    bodies = {}
    for name, part in assembly.parts.items():
        # A rigid body's mesh is only drawn: the solver uses its exact surface.
        fine, foci = (_COARSEST, patches) if part.material.rigid else (fineness, patches + edges)
        mesh = generate(part.outline, fineness=fine, foci=foci)
        bodies[name] = Body(mesh, part.material, part.supports, part.loads)
    contact = Contact(*((name, "contact") for name in bodies))
    return solve(Problem(bodies, [contact], assembly.mirrors, case.plane))


def _meets(levels: Sequence[Level], tolerance: float) -> bool:
    return _within(levels, ["peak_pressure"], tolerance) and _within(
        levels, ["half_width"], _LOOSER * tolerance
    )


def _within(levels: Sequence[Level], names: Sequence[str], tolerance: float) -> bool:
    if not levels:
        return False
    errors, values = error_bars(levels), levels[-1].values
    pairs = [(errors[name], values[name]) for name in names if name in values]
    return all(error is not None and error <= tolerance * abs(value or 0) for error, value in pairs)


def _describe(levels: Sequence[Level]) -> str:
    peak, error = levels[-1].values["peak_pressure"], error_bars(levels)["peak_pressure"]
    found = "unbounded" if peak is None else f"{peak:.6g}{'' if error is None else f' ± {error:.2g}'} MPa"
    return f"mesh {len(levels)}: {levels[-1].dofs:,} unknowns, peak pressure {found}"
