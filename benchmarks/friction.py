"""Friction against its closed forms, and what it costs beside the frictionless case."""

import math
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace

from threadpoolctl import threadpool_limits
from timing import measure

from osculant.fem import Load, solve
from osculant.studies import run
from osculant.studies.convergence.levels import solutions
from osculant.studies.kinds.case_file import read_case

#: The largest in-plane shear over the peak pressure, in full sliding, for each friction.
SLIDING_SHEAR = {0.1: 0.3048, 0.2: 0.3190, 0.3: 0.3449}


def _seconds(job: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    for share in (0.1, 0.3, 0.5, 0.7, 0.9):
        result = run("cylinders", overrides={"friction": 0.3, "tangential_load": share * 150})
        assert result.fem and result.fem.stick_half_width and result.fem.stick_half_width.value
        exact = (result.models["hertz"].half_width or 0) * math.sqrt(1 - share)
        print(f"stick zone at {share:.0%} of the sliding force: {result.fem.stick_half_width.value / exact - 1:+.3%}")
    for friction, expected in SLIDING_SHEAR.items():
        fem = run("cylinders", overrides={"line_load": 0.5, "friction": friction, "tangential_load": "sliding"}).fem
        assert fem and fem.max_in_plane_shear and fem.max_in_plane_shear.value and fem.peak_pressure.value
        ratio = fem.max_in_plane_shear.value / fem.peak_pressure.value
        print(f"sliding shear at friction {friction}: {ratio:.4f} p0, {ratio / expected - 1:+.3%}")

    pushed = {"friction": 0.3, "tangential_load": 75}
    case = read_case("cylinders", pushed)
    with threadpool_limits(1):
        meshes = solutions(case, case.assembly_at(None))
        rough = replace([next(meshes) for _ in range(3)][-1].problem, increments=50)
        upper = replace(rough.bodies["body1"], loads=[Load("back", (0, -500), carrier=True)])
        contacts = [replace(rough.contacts[0], friction=0)]
        smooth = replace(rough, bodies={**rough.bodies, "body1": upper}, contacts=contacts)
        without, with_friction = _seconds(lambda: solve(smooth)), _seconds(lambda: solve(rough))
    print(f"one mesh, 50 increments: {with_friction:.2f} s against {without:.2f} s, {with_friction / without:.1f}×")

    for name, keys in (
        ("cylinders", pushed),
        ("pin-in-hole", {"friction": 0.3}),
        ("roller-in-tooth", {"friction": 0.3}),
    ):
        settings = [f"--set={key}={value}" for key, value in keys.items()]
        with tempfile.TemporaryDirectory() as out:
            without, with_friction = (
                statistics.median(measure("run", name, "--no-pictures", "--out", out, *extra)[0] for _ in range(3))
                for extra in ([], settings)
            )
        print(f"whole command, {name}: {with_friction:.1f} s against {without:.1f} s, {with_friction / without:.1f}×")


if __name__ == "__main__":
    main()
