"""osculant, CalculiX and GetFEM on the same problems and the same number of threads: [THREADS, by default 1]"""

import sys
import tempfile
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from timing import OSCULANT, timed

from osculant.fem import solve, solve_scaled

from .by_osculant import best_of, meshed
from .problems import PROBLEMS
from .runs import Run, by_calculix, by_getfem, by_osculant

PROGRAMS: dict[str, Callable[..., Run]] = {"osculant": by_osculant, "CalculiX": by_calculix, "GetFEM": by_getfem}
# The cheapest settings that were found to meet the limits. osculant's is its fineness. A peer's are its elements
# across the half-width, their growth, and then CalculiX's penalty or the degree of GetFEM's pressure.
BEST: dict[str, dict[str, tuple[Any, ...]]] = {
    "cylinders": {"osculant": (0.7,), "CalculiX": (14, 0.4, 10), "GetFEM": (12, 0.6, 1)},
    "pin": {"osculant": (0.6,), "CalculiX": (14, 0.4, 3), "GetFEM": (14, 0.6, 1)},
    "sphere": {"osculant": (0.8,), "CalculiX": (15, 0.6, 4), "GetFEM": (12, 0.9, 2)},
}
# About ten times the unknowns. The peers would need hours, or more memory than there is, for such a sphere.
LARGER: dict[str, dict[str, tuple[Any, ...]]] = {
    "cylinders": {"osculant": (0.17,), "CalculiX": (48, 0.11, 10), "GetFEM": (42, 0.13, 1)},
    "sphere": {"osculant": (0.34,)},
}
ROUNDS = 3  # of the whole command, whose median counts
PLANE_ROUNDS = 5  # in which the programs take turns, since a slow spell of the machine outlasts a plane solve


def one_solve(settings: Mapping[str, Mapping[str, tuple[Any, ...]]], threads: int) -> dict[str, dict[str, Run]]:
    print("\n| problem | program | unknowns | seconds | over ours | MB | peak | size | ripple |\n|" + "---|" * 9)
    found: dict[str, dict[str, Run]] = {name: {} for name in settings}
    for name, programs in settings.items():
        rounds = [
            {program: PROGRAMS[program](name, threads, *own) for program, own in programs.items()}
            for _ in range(PLANE_ROUNDS if PROBLEMS[name].dimension == 2 else 1)
        ]
        for program in programs:
            found[name][program] = run = min((each[program] for each in rounds), key=lambda run: run.seconds)
            errors = zip(run.errors, PROBLEMS[name].limits, strict=True)
            cells = [name, program, f"{run.unknowns:,}", f"{run.seconds:.3g}"]
            cells += [f"{run.seconds / found[name]['osculant'].seconds:.1f}", f"{run.megabytes:.0f}"]
            cells += [f"{100 * abs(error):.2f} %{' (over)' * bool(abs(error) > limit)}" for error, limit in errors]
            print(f"| {' | '.join(cells)} |", flush=True)
    return found


def whole_command(found: Mapping[str, Mapping[str, Run]], threads: int) -> None:
    """The command and the faster peer take turns, so that both meet the same state of the machine."""
    print("\n| problem | seconds | with pictures | MB | the faster peer's one solve | over those two |\n|" + "---|" * 6)
    for name, runs in found.items():
        rival = min((run.seconds, program) for program, run in runs.items() if program != "osculant")[1]
        command, rounds = [OSCULANT, "run", PROBLEMS[name].case, *["--set", "dimension=3"] * (name == "sphere")], []
        for _round in range(ROUNDS):
            with tempfile.TemporaryDirectory() as scratch:
                bare, megabytes, _ = timed([*command, "--no-pictures"], threads, scratch)
                drawn = timed(command, threads, scratch)[0]
            rounds.append([bare, drawn, megabytes, PROGRAMS[rival](name, threads, *BEST[name][rival]).seconds])
        bare, drawn, megabytes, peer = np.median(rounds, axis=0)
        cells = f"{bare:.1f} | {drawn:.1f} | {megabytes:.0f} | {peer:.3g} | {peer / bare:.2g}, {peer / drawn:.2g}"
        print(f"| {name} | {cells} |", flush=True)


def many_loads(name: str) -> str:
    problem, repeats = meshed(name, *BEST[name]["osculant"]), 3 if name == "sphere" else 20

    def peaks() -> list[float]:
        solutions = solve_scaled(problem, np.linspace(0.1, 1, 100).tolist())
        return [float(each.maps[0]([0, 0]) if each.maps else each.pressures[0](0)) for each in solutions]

    return f"{name} {best_of(repeats, peaks)[0] / best_of(repeats, lambda: solve(problem))[0]:.1f}"


def main(threads: int = 1) -> None:
    whole_command(one_solve(BEST, threads), threads)
    one_solve(LARGER, threads)
    print(f"\n100 loads and their centre pressures, over one solve: {', '.join(map(many_loads, BEST))}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
