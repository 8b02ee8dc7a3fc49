"""Solid involute teeth against the plane problem, Hertz's ellipse and statics. Name some parts to run only those."""

import sys
import time
from typing import Any

import numpy as np

from osculant.studies import Result, run

SPUR = {"helix_angle": 0, "misalignment": 0, "positions": [0], "pinion.lead_crown": 0}
SHARP = {"pinion.tip_relief": 0, "wheel.tip_relief": 0}
NARROW = {"face_width": 9, "torque": "60 N*m"}
_COMPARED = ("peak_pressure", "peak_along", "face_load_factor", "transmission_error", "pinion_root_stress")


def solved(keys: dict[str, Any], case: str = "helical-gears") -> Result:
    clock, processor = time.perf_counter(), time.process_time()
    result = run(case, overrides=keys)
    assert result.fem
    print(
        f"  {len(result.refinement)} meshes, {result.fem.dofs:,} unknowns, converged: {result.fem.converged}, "
        f"{time.perf_counter() - clock:.0f} s, {time.process_time() - processor:.0f} s of processor time"
    )
    return result


def value(result: Result, name: str) -> float:
    return float(getattr(result.fem, name).value)


def show(result: Result, *names: str) -> None:
    estimates = {name: getattr(result.fem, name) for name in names}
    print("  " + "; ".join(f"{name} {own.value:.5g} ± {own.error:.2g}" for name, own in estimates.items()), flush=True)


def beside_hertz(result: Result) -> None:
    hertz = result.models["hertz"]
    off = ", ".join(f"{name} {share:+.2%}" for name, share in hertz.deviation.items())
    print(f"  Hertz {hertz.verdict}: {off}")
    show(result, *hertz.deviation)


def plane() -> None:
    """A spur pair 20 modules wide, in the middle of its face, beside the plane problem under the same line load."""
    keys = SPUR | SHARP | {"face_width": 60, "torque": 4e5}
    solid = solved(keys)
    local = value(solid, "centre_line_load") / solid.rating["line_load"]
    flat = run("helical-gears", overrides=keys | {"dimension": 2, "torque": 4e5 * local, "tolerance": 1e-3})
    width = float(np.interp(0, solid.line["face_mm"], solid.line["half_width_mm"]))
    print(f"  the middle bears {local:.4f} of the mean load")
    print(f"  pressure {value(solid, 'centre_pressure') / value(flat, 'peak_pressure') - 1:+.2%}")
    print(f"  half-width {width / value(flat, 'half_width') - 1:+.2%}")
    for name in ("pinion_root_stress", "wheel_root_stress"):
        print(f"  highest {name} {value(solid, name) / value(flat, name) - 1:+.2%}")


def crowned() -> None:
    """A crowned spur pair and a crowned helical pair, at 0.3 N·m."""
    for helix in (0, 20):
        beside_hertz(solved(SPUR | SHARP | {"helix_angle": helix, "torque": 300, "pinion.lead_crown": 0.05}))


def crossed() -> None:
    """The shipped crossed helical pair."""
    beside_hertz(solved({}, "crossed-helical"))


def helical() -> None:
    """The shipped helical pair. The torque is also summed from the table of loads."""
    result = solved({})
    show(result, *_COMPARED, "wheel_root_stress")
    base_radius = result.rating["base_pitch"] * result.case["pinion"]["teeth"] / (2 * np.pi)
    torque = base_radius * np.trapezoid(result.line["all_pairs_N_per_mm"], result.line["face_mm"])
    print(f"  imbalance of the tractions {result.rating['torque_imbalance']:.1e}")
    print(f"  imbalance of the table {torque / result.rating['torque'] - 1:+.1e}")


def misaligned() -> None:
    """Straight spur teeth beside ISO's face load factor, at the pitch point, where one pair bears all."""
    result = solved(SPUR | SHARP | {"misalignment": -0.01})
    show(result, *_COMPARED)
    print(f"  ISO's factor {result.rating['iso_face_load_factor']:.4g}")


def hands() -> None:
    """A narrow pair, and its mirror image: the other hand under the other misalignment."""
    for helix, misalignment in ((20, 0.006), (-20, -0.006)):
        show(solved(NARROW | {"helix_angle": helix, "misalignment": misalignment}), *_COMPARED)


def vanishing() -> None:
    """The same with a helix angle of 0.01°, and as spur teeth, which gmsh meshes."""
    for helix in (0.01, 0):
        show(solved(NARROW | {"helix_angle": helix}), *_COMPARED)


if __name__ == "__main__":
    for part in (plane, crowned, crossed, helical, misaligned, hands, vanishing):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(part.__doc__, flush=True)
            part()
