"""How often the error bar covers the true error, and by how much, on seeded cases with an exact answer.

    python benchmarks/error_bars.py [COUNT] [FIRST_SEED] [TOLERANCE] [plane | friction | solid | shapes]

The estimator's constants were chosen on seeds below 1000, so the default seeds are a fair test. Those for
solids were chosen on seeds below 2000, and for shapes below 4000.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from exact_cases import elliptical_case, exact_case, rough_case
from shape_cases import shape_case

from osculant.studies import run

FAMILIES = {"plane": exact_case, "friction": rough_case, "solid": elliptical_case, "shapes": shape_case}
QUANTITIES = (
    "peak_pressure",
    "centre_pressure",
    "half_width",
    "semi_major",
    "semi_minor",
    "max_shear",
    "max_shear_depth",
    "approach",
    "stick_half_width",
    "peak_traction",
    "max_in_plane_shear",
)


def errors(seed: int, tolerance: float = 1e-3, family: str = "plane") -> dict[str, tuple[float, float]]:
    """For each quantity that has an exact value: the true error and the error bar, both relative."""
    exact = FAMILIES[family](seed)
    result = run(exact.case, overrides={"tolerance": tolerance})
    if not (result.fem and result.fem.converged):
        raise RuntimeError(f"seed {seed} did not converge: {result.warnings}")
    found = {}
    for name in QUANTITIES:
        # Hertz's approach is that of distant points, and the meshed solids end at their backs.
        if (truth := getattr(result.models[exact.model], name)) and (family, name) != ("solid", "approach"):
            estimate = getattr(result.fem, name)
            if (family, name) == (
                "shapes",
                "half_width",
            ) and estimate.error < 2e-9 * truth:  # closed all round: no edge
                continue
            found[name] = abs(estimate.value / truth - 1), estimate.error / truth
    print(f"seed {seed}: {len(result.refinement)} meshes, {result.fem.dofs:,} unknowns", file=sys.stderr)
    return found


def main(count: str = "150", first: str = "1000", tolerance: str = "1e-3", family: str = "plane") -> int:
    os.environ["OMP_NUM_THREADS"] = "1"  # the processes fill the cores
    with ProcessPoolExecutor() as pool:
        seeds = range(int(first), int(first) + int(count))
        cases = list(pool.map(partial(errors, tolerance=float(tolerance), family=family), seeds))
    print("| quantity | cases | covered | median bar / error | worst error / bar | largest error |")
    print("|---|---|---|---|---|---|")
    passed = True
    for name in dict.fromkeys(name for case in cases for name in case):
        error, bar = np.array([case[name] for case in cases if name in case]).T
        covered, ratio = np.mean(error <= bar), np.median(bar / np.maximum(error, 1e-300))
        passed &= bool(covered >= 0.95 and (ratio < 10 or family in ("friction", "solid")))
        figures = f"{covered:.1%} | {ratio:.1f} | {np.max(error / bar):.2f} | {error.max():.3%}"
        print(f"| `{name}` | {len(error)} | {figures.replace('%', ' %')} |")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
