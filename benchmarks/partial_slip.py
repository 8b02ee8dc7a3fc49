"""Partial slip between solids: against Cattaneo and Mindlin, and for unlike materials against two half-spaces.

python benchmarks/partial_slip.py [part of a case's name ...]

Each cell holds the error and the bar, in per cent. It ends with an error if Mindlin's stick radius is missed by 2 %,
or if a bar fails to cover.
"""

import sys
import time
from dataclasses import asdict
from typing import Any

import numpy as np
import rough_half_spaces

from osculant.analytic import RIGID, Material, point_loads
from osculant.studies import Result, run

LOAD, RADIUS, STEEL = 2.0, 10.0, Material(210000, 0.3)
NAMES = ("stick_half_width", "stick_semi_major", "stick_semi_minor", "peak_traction", "friction_work")
ROUGH = 0.7  # a friction that brings the largest shear to the surface
#: The tangential loads as shares of the sliding force, and any other keys.
CASES: dict[str, tuple[list[float], dict[str, Any]]] = {
    "ball, 0.2": ([0.2], {}),
    "fretting-ball, 0.5": ([0.5], {"load": 20.0}),
    "ball, 0.6": ([0.6], {"load": 20.0}),
    "ball, 0.9": ([0.9], {}),
    "ball, 0.7, friction 0.7": ([0.7], {"friction": ROUGH}),
    "ellipse, 0.7 and back to −0.3": ([0.7, -0.3], {"body1.radii": [RADIUS, 4 * RADIUS], "load": 20.0}),
    "rigid ball, 0.5": ([0.5], {"body1.material": "rigid", "friction": 0.5}),
}


def trailing_shear(result: Result) -> float:
    """Tresca's, at the back of Mindlin's circle on first loading. Cerruti's stress is summed along rays from there."""
    model, friction = result.models["cattaneo_mindlin"], result.case["friction"]
    a, c, peak = (model.quantities[name] for name in ("semi_major", "stick_half_width", "peak_pressure"))
    steps = (np.arange(1000) + 0.5) / 1000
    turns, shares = np.meshgrid(np.pi * (steps - 0.5), steps)
    rays = 2 * a * np.cos(turns)
    x, y = rays * shares**2 * np.cos(turns), rays * shares**2 * np.sin(turns)
    outer, inner = (np.sqrt(np.maximum(own**2 - (x - a) ** 2 - y**2, 0)) for own in (a, c))
    forces = friction * peak / a * (outer - inner) * 2 * np.pi * rays**2 * shares**3 / turns.size
    stress = point_loads.cerruti(-x, -y, 0, load=forces, material=STEEL).stress
    hertz = (1 - 2 * STEEL.nu) / 3 * peak
    return float(np.ptp([np.sum(stress.xx) + hertz, np.sum(stress.yy) - hertz, 0]) / 2)


def expected(result: Result, loads: list[float]) -> dict[str, float]:
    model, friction = result.models["cattaneo_mindlin"].quantities, result.case["friction"]
    if result.case["body1"]["material"] == "rigid":
        found = rough_half_spaces.solve(RADIUS, (RIGID, STEEL), friction, LOAD, loads, reach=1.04 * model["semi_major"])
        return asdict(found)
    return model | ({"max_shear": trailing_shear(result)} if friction == ROUGH else {})


def main(wanted: list[str]) -> int:
    names, faults = (*NAMES, "max_shear", "tangential_displacement"), []
    print(f"| case | {' | '.join(names)} | verdict | unknowns | processor |\n{'|---' * (len(names) + 4)}|")
    for title, (shares, keys) in CASES.items():
        if wanted and not any(part in title for part in wanted):
            continue
        keys = {"load": LOAD, "friction": 0.3} | keys
        loads, start = [share * keys["friction"] * keys["load"] for share in shares], time.process_time()
        result = run("fretting-ball", overrides=keys | {"tangential_load": loads})
        seconds, fem, cells = time.process_time() - start, result.fem, []
        assert fem and fem.converged and fem.semi_major and fem.semi_major.value
        truth, model = expected(result, loads), result.models["cattaneo_mindlin"]
        for name in names:
            if not (name in truth and (found := getattr(fem, name))):
                cells.append("")
                continue
            off, bar = found.value / truth[name] - 1, found.error / abs(truth[name])
            cells.append(f"{100 * off:+.2f} ± {100 * bar:.1f}")
            # The meshed ball bends as a whole, and a half-space does not. That is no error of the mesh.
            if abs(off) > bar and name != "tangential_displacement":
                faults.append(f"{title}: {name} is not covered")
            if name == "stick_half_width" and abs(off) > 0.02 and not model.broken_assumptions:
                faults.append(f"{title}: the stick radius is missed")
        print(f"| {title} | {' | '.join(cells)} | {model.verdict} | {fem.dofs:,} | {seconds:.0f} s |", flush=True)
    print(*faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
