"""One solve by osculant, on one mesh that is graded round the contact: PROBLEM FINENESS TRIES ANSWER.npz"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from osculant.fem import Problem, solve
from osculant.studies._threads import one_blas_thread
from osculant.studies.convergence.grading import Grading
from osculant.studies.convergence.solid_grading import SolidGrading
from osculant.studies.kinds.case_file import read_case

from .problems import PROBLEMS


def meshed(name: str, fineness: float) -> Problem:
    case = read_case(PROBLEMS[name].case, PROBLEMS[name].keys)
    assembly, width = case.assembly_at(None), PROBLEMS[name].half_width
    assembly = replace(assembly, rough_half_width=width)
    grading: Any = (SolidGrading if assembly.solid else Grading).first(assembly, fineness)
    bodies = {name: grading.body(assembly, name, fineness) for name in assembly.parts}
    window = (
        [(-1.3 * half, 1.3 * half) for half in (width, width * PROBLEMS[name].elongation)] if assembly.solid else None
    )
    return Problem(bodies, [replace(contact, window=window) for contact in assembly.contacts], assembly.mirrors)


def best_of(tries: int, work: Callable[[], Any]) -> tuple[float, Any]:
    times, found = [], None
    with one_blas_thread():
        for _ in range(tries):
            found, start = None, time.perf_counter()
            found = work()
            times.append(time.perf_counter() - start)
    return min(times), found


def main(name: str, fineness: str, tries: str, answer: str) -> None:
    problem = meshed(name, float(fineness))
    seconds, solution = best_of(int(tries), lambda: solve(problem))
    if solution.maps:
        (pressure,) = solution.maps
        places = np.stack(np.meshgrid(*(np.union1d(b, (b[1:] + b[:-1]) / 2) for b in pressure.breaks)), -1).reshape(
            -1, 2
        )
        positions, widths = PROBLEMS[name].distances(places), PROBLEMS[name].distances(np.diag(pressure.extent[:, 1]))
        half_width = widths[np.abs(widths - PROBLEMS[name].half_width).argmax()]
    else:
        (pressure,) = solution.pressures
        positions = places = np.union1d(pressure.breaks, (pressure.breaks[1:] + pressure.breaks[:-1]) / 2)
        half_width = pressure.patches[-1].end
    found = {"positions": positions, "pressures": pressure(places), "half_width": half_width}
    np.savez(answer, seconds=seconds, unknowns=solution.dofs, **found)


if __name__ == "__main__":
    main(*sys.argv[1:])
