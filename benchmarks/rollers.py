"""How often each error bar of a crowned or tilted roller covers the half-space's answer.

    python benchmarks/rollers.py [COUNT] [FIRST_SEED]

The constants were chosen on seeds below 1000. A half-space takes the pressure as normal to its undeformed face, and the
finite elements take it as normal to the roller. The two differ by a part of the strain, so coverage is given both with
that allowance and without.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from roller_cases import Roller, roller_case

from osculant.studies import FemResult, run

_LONGEST_BAR = 0.03  # of the half-length
_MIRRORED = 3  # tilted cases that are solved both ways round


def solved(roller: Roller) -> FemResult:
    result = run(roller.case)
    if not (result.fem and result.fem.converged):
        raise RuntimeError(f"{roller} did not converge: {result.warnings}")
    print(f"{roller}: {len(result.refinement)} meshes, {result.fem.dofs:,} unknowns", file=sys.stderr)
    return result.fem


def errors(seed: int) -> dict[str, tuple[float, float, float]]:
    """For each quantity: the true error, the bar and the strain. All are relative, and a place is so to the length."""
    roller = roller_case(seed)
    fem, truths, found = solved(roller), roller.answer(), {}
    for name, truth in truths.items():
        estimate, size = getattr(fem, name), truths["half_length"] if name == "peak_along" else truth
        found[name] = abs(estimate.value - truth) / size, estimate.error / size, fem.strain or 0
    return found


def mirrored(seed: int) -> float:
    """The relative difference between the half-length's bars, under a tilt and under its opposite."""
    roller = roller_case(seed)
    one, other = (solved(replace(roller, tilt=way * roller.tilt)).half_length for way in (1, -1))
    assert one and one.error and other and other.error
    return abs(one.error / other.error - 1)


def main(count: str = "30", first: str = "1000") -> int:
    os.environ["OMP_NUM_THREADS"] = "1"  # the processes fill the cores
    seeds = range(int(first), int(first) + int(count))
    with ProcessPoolExecutor() as pool:
        cases = list(pool.map(errors, seeds))
        differences = list(pool.map(mirrored, [seed for seed in seeds if seed % 5][:_MIRRORED]))
    print("| quantity | covered | with the strain | median bar / error | largest error | largest bar |")
    print("|---|---|---|---|---|---|")
    passed = True
    for name in cases[0]:
        error, bar, strain = np.array([case[name] for case in cases]).T
        counts = f"{np.sum(error <= bar)} | {np.sum(error <= bar + strain)}"
        figures = f"{np.median(bar / np.maximum(error, 1e-12)):.1f} | {error.max():.2%} | {bar.max():.2%}"
        print(f"| `{name}` | {counts} | {figures.replace('%', ' %')} |")
        passed &= bool(np.mean(error <= bar + strain) >= 0.95 and (name != "half_length" or bar.max() < _LONGEST_BAR))
    print(f"With the tilt reversed, the half-length's bar changes by at most {max(differences):.1e} of itself.")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
