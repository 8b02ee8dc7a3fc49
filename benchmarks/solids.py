"""Solids against Hertz and against the plane model, and the time and memory of the shipped ones.

python benchmarks/solids.py [hertz] [roller] [shipped] [solvers]
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from timing import measure

from osculant.studies import run

SHIPPED = ("ellipsoids", "ball-in-raceway", "crossed-cylinders", "crowned-roller", "crowned-butt", "worm-helicoid")
#: The second radius, beside a first of 10, that gives each axis ratio on a rigid flat.
SECOND_RADIUS = {1: 10, 2: 28.4, 5: 118, 10: 365}


def hertz() -> None:
    names = ("peak_pressure", "semi_major", "semi_minor", "max_shear")
    print(f"| axis ratio | tolerance | {' | '.join(names)} | unknowns |\n{'|---' * 7}|")
    for ratio, radius in SECOND_RADIUS.items():
        for tolerance in (0.01, 0.003):
            result = run(
                "ellipsoids",
                overrides={
                    "body1.radii": [10, radius],
                    "body2.material": "rigid",
                    "dimension": 3,
                    "load": ratio,
                    "tolerance": tolerance,
                },
            )
            assert result.fem and result.fem.converged
            off = (getattr(result.fem, name).value / getattr(result.models["hertz"], name) - 1 for name in names)
            print(
                f"| {ratio} | {tolerance} | {' | '.join(f'{x:+.2%}' for x in off)} | {result.fem.dofs:,} |", flush=True
            )


def roller() -> None:
    for bore in (0, 7):
        keys = {"roller.bore_radius": bore}
        solid = run("roller-in-tooth", overrides=keys | {"dimension": 3, "roller.length": 400, "tolerance": 0.02})
        assert solid.fem and solid.fem.centre_line_load and solid.fem.centre_pressure
        plane = run("roller-in-tooth", overrides=keys | {"line_load": solid.fem.centre_line_load.value})
        middle = abs(solid.line["along_mm"]).argmin()
        found = solid.line["fem_MPa"][middle], solid.fem.centre_pressure.value, solid.line["half_width_mm"][middle]
        for name, value in zip(("peak_pressure", "centre_pressure", "half_width"), found, strict=True):
            print(
                f"middle of a long roller, bore {bore}: {name} {value / getattr(plane.fem, name).value - 1:+.2%}",
                flush=True,
            )


def shipped(cases: tuple[str, ...] = SHIPPED) -> None:
    print("| case | unknowns | time | memory |\n|---|---|---|---|")
    for case in cases:
        with tempfile.TemporaryDirectory() as out:
            seconds, memory = measure("run", case, "--set", "dimension=3", "--no-pictures", "--out", out)
            fem = json.loads((Path(out) / "result.json").read_text("utf-8"))["fem"]
        print(f"| `{case}`, {fem['solver']} | {fem['dofs']:,} | {seconds:.0f} s | {memory / 1000:.1f} GB |", flush=True)


def hobbed() -> None:
    shipped(("worm-hobbed",))


def solvers() -> None:
    os.environ["OSCULANT_SOLVER"] = "superlu"
    shipped(SHIPPED[:1])


if __name__ == "__main__":
    for part in sys.argv[1:] or ("hertz", "roller", "shipped", "hobbed", "solvers"):
        {"hertz": hertz, "roller": roller, "shipped": shipped, "hobbed": hobbed, "solvers": solvers}[part]()
