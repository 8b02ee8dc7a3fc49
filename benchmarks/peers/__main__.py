"""osculant, CalculiX and GetFEM on the same problems and the same number of threads, with equal tries."""

import argparse
import json
import tempfile
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from timing import OSCULANT, timed

from osculant.fem import solve, solve_scaled
from osculant.studies import load

from .by_osculant import best_of, meshed
from .problems import PROBLEMS, Problem
from .runs import Run, by_calculix, by_getfem, by_osculant

PROGRAMS: dict[str, Callable[..., Run]] = {"osculant": by_osculant, "CalculiX": by_calculix, "GetFEM": by_getfem}
# The cheapest settings that were found to meet the limits. osculant's is its fineness. A peer's are its elements
# across the half-width, their growth, and then CalculiX's penalty or the degree of GetFEM's pressure.
BEST: dict[str, dict[str, tuple[Any, ...]]] = {
    "cylinders": {"osculant": (0.7,), "CalculiX": (14, 0.4, 10), "GetFEM": (12, 0.6, 1)},
    "pin": {"osculant": (0.6,), "CalculiX": (14, 0.4, 3), "GetFEM": (14, 0.6, 1)},
    "sphere": {"osculant": (0.8,), "CalculiX": (15, 0.6, 4), "GetFEM": (12, 0.9, 2)},
    "ellipse": {"osculant": (0.75,), "CalculiX": (15, 0.55, 3)},
}
# About ten times the unknowns. The peers would need hours, or more memory than there is, for such a sphere.
LARGER: dict[str, dict[str, tuple[Any, ...]]] = {
    "cylinders": {"osculant": (0.17,), "CalculiX": (48, 0.11, 10), "GetFEM": (42, 0.13, 1)},
    "sphere": {"osculant": (0.34,)},
}
PARTS = ("solve", "command", "larger", "loads")
# By the dimension: the turns that the programs take, since a slow spell outlasts a plane solve, and the tries in each.
TURNS, TRIES = {2: 5, 3: 1}, {2: 4, 3: 1}
COMMAND_TURNS = 3


def one_solve(settings: Mapping[str, Mapping[str, tuple[Any, ...]]], threads: int) -> None:
    print("\n| problem | program | unknowns | seconds | over ours | MB | peak | size | ripple |\n|" + "---|" * 9)
    for name, programs in settings.items():
        dimension = PROBLEMS[name].dimension
        turns = [
            {program: PROGRAMS[program](name, threads, TRIES[dimension], *own) for program, own in programs.items()}
            for _ in range(TURNS[dimension])
        ]
        best = {program: min((each[program] for each in turns), key=lambda run: run.seconds) for program in programs}
        for program, run in best.items():
            errors = zip(run.errors, PROBLEMS[name].limits, strict=True)
            cells = [name, program, f"{run.unknowns:,}", f"{run.seconds:.3g}"]
            cells += [f"{run.seconds / best['osculant'].seconds:.1f}", f"{run.megabytes:.0f}"]
            cells += [f"{100 * abs(error):.2f} %{' (over)' * bool(abs(error) > limit)}" for error, limit in errors]
            print(f"| {' | '.join(cells)} |", flush=True)


def whole_command(names: Sequence[str], threads: int) -> None:
    """The command and CalculiX take turns, so that both meet the same state of the machine. The medians count."""
    print("\n| problem | seconds | with pictures | MB | peak | CalculiX's one solve | over those two |\n|" + "---|" * 7)
    for name in names:
        problem, turns = PROBLEMS[name], []
        command = [OSCULANT, "run", problem.case, "--out", "."]
        command += [f"--set={key}={json.dumps(value)}" for key, value in problem.keys.items()]
        for _turn in range(COMMAND_TURNS):
            with tempfile.TemporaryDirectory() as scratch:
                bare, megabytes, _ = timed([*command, "--no-pictures"], threads, scratch)
                drawn, error = timed(command, threads, scratch)[0], _peak_error(problem, scratch)
            turns.append([bare, drawn, megabytes, by_calculix(name, threads, 1, *BEST[name]["CalculiX"]).seconds])
        bare, drawn, megabytes, peer = np.median(turns, axis=0)
        cells = f"{bare:.2f} | {drawn:.2f} | {megabytes:.0f} | {100 * abs(error):.2f} % | {peer:.3g}"
        print(f"| {name} | {cells} | {peer / bare:.2f}, {peer / drawn:.2f} |", flush=True)


def _peak_error(problem: Problem, folder: str) -> float:
    """Of a stored result, which must have been solved in as many dimensions as the peers solve it."""
    result = load(folder)
    solved = [getattr(field, "section", field) for field in result.fields.values()]  # which a revolved one has
    if any(field.points.shape[1] != problem.dimension for field in solved):
        raise RuntimeError(f"{problem.case} was not solved in {problem.dimension} dimensions")
    assert result.fem and result.fem.peak_pressure.value
    return result.fem.peak_pressure.value / float(problem.pressure(np.zeros(1))[0]) - 1


def many_loads(name: str) -> str:
    problem, tries = meshed(name, *BEST[name]["osculant"]), 3 if PROBLEMS[name].dimension == 3 else 20

    def peaks() -> list[float]:
        solutions = solve_scaled(problem, np.linspace(0.1, 1, 100).tolist())
        return [float(each.maps[0]([0, 0]) if each.maps else each.pressures[0](0)) for each in solutions]

    return f"{name} {best_of(tries, peaks)[0] / best_of(tries, lambda: solve(problem))[0]:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m peers", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--problems", nargs="+", choices=BEST, default=list(BEST))
    parser.add_argument("--peers", nargs="*", choices=list(PROGRAMS)[1:], default=list(PROGRAMS)[1:])
    parser.add_argument("--threads", type=int, default=1)
    asked = parser.parse_args()

    def chosen(settings: Mapping[str, Mapping[str, tuple[Any, ...]]]) -> dict[str, dict[str, tuple[Any, ...]]]:
        return {
            name: {program: own for program, own in programs.items() if program in ("osculant", *asked.peers)}
            for name, programs in settings.items()
            if name in asked.problems
        }

    if "solve" in asked.parts:
        one_solve(chosen(BEST), asked.threads)
    if "command" in asked.parts:
        whole_command(asked.problems, asked.threads)
    if "larger" in asked.parts:
        one_solve(chosen(LARGER), asked.threads)
    if "loads" in asked.parts:
        print(f"\n100 loads and their centre pressures, over one solve: {', '.join(map(many_loads, asked.problems))}")


if __name__ == "__main__":
    main()
