"""Seeded random drawings, each of which must end in a result or in a named cause.

    python benchmarks/drawings.py [COUNT] [FIRST_SEED]

Each that converges is solved again, turned and moved, and the two answers are compared through their bars.
"""

import math
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from osculant.studies import CaseError, run

MATERIALS = ("steel", "aluminium", "bronze", "titanium")


def moved(value: Any, degrees: float, shift: list[float], key: str = "") -> Any:
    """A plane drawing, turned and then shifted. Its supports must hold both directions."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    if key in ("to", "centre", "at", "force"):
        return (np.array([[cos, -sin], [sin, cos]]) @ value + np.multiply(shift, key != "force")).tolist()
    if key == "displacement":
        return dict(zip("xy", moved([value["x"], value["y"]], degrees, shift, "force"), strict=True))
    if isinstance(value, dict):
        return {name: moved(own, degrees, shift, name) for name, own in value.items()}
    return [moved(own, degrees, shift) for own in value] if isinstance(value, list) else value


def random_drawing(seed: int) -> dict[str, Any]:
    """A plate of any shape with a pin in it, a roller or a punch on it, or both. Some cannot be made."""
    random = np.random.default_rng(seed)
    angles = np.sort(random.uniform(0.15, np.pi - 0.15, random.integers(2, 7)))
    corners = [[-r * math.cos(t), -r * math.sin(t)] for t in angles for r in [random.uniform(28, 50)]]
    outline: list[dict[str, Any]] = [{"to": [40, 0]}, {"to": [-40, 0]}]
    outline += [{"to": own} | ({"fillet": random.uniform(0.5, 5)} if random.random() < 0.4 else {}) for own in corners]
    outline[3]["name"] = "root"
    if random.random() < 0.1:
        outline[2], outline[-1] = outline[-1], outline[2]
    spots = [[random.uniform(-25, 25), random.uniform(-22, -4)] for _ in range(random.integers(3))]
    holes = [{"centre": own, "radius": random.uniform(0.5, 3)} for own in spots]
    bodies, loads = list[dict[str, Any]](), []
    supports = [{"boundary": "root", "displacement": {"x": 0.0, "y": 0.0}}]
    sort, x, radius = seed % 4, random.uniform(-12, 12), random.uniform(3, 7)
    if sort in (0, 3):
        clearance, way = (
            radius * 10 ** random.uniform(-3.5, -1.5) * random.choice([1, 1, 1, -0.05]),
            random.uniform(0, 6.3),
        )
        centre = [x + clearance * math.cos(way), -12 + clearance * math.sin(way)]
        holes.append({"centre": [x, -12], "radius": radius + clearance})
        bodies.append({"name": "pin", "outline": {"centre": centre, "radius": radius}})
        loads.append(
            {"boundary": "pin", "force": (random.uniform(50, 500) * np.array([math.cos(way), math.sin(way)])).tolist()}
        )
    if sort == 1:
        bore = [{"centre": [x, radius], "radius": radius * random.uniform(0.2, 0.8)}]
        bodies.append({"name": "roller", "outline": {"centre": [x, radius], "radius": radius}, "holes": bore})
        loads.append({"boundary": "roller", "force": [0, -random.uniform(10, 200)]})
    if sort in (2, 3):
        rounded = {"fillet": random.uniform(0.5, 2.9)} if random.random() < 0.8 else {}
        face = [{"to": [x - radius, 0], **rounded}, {"to": [x + radius, 0], **rounded}]
        bodies.append(
            {"name": "punch", "outline": [*face, {"to": [x + radius, 10]}, {"to": [x - radius, 10], "name": "top"}]}
        )
        supports.append({"boundary": "top", "displacement": {"x": 0, "y": -random.uniform(0.002, 0.02)}})
    bodies = [own | {"material": str(random.choice([*MATERIALS, "rigid"]))} for own in bodies]
    plate = {"name": "plate", "material": str(random.choice(MATERIALS)), "outline": outline, "holes": holes}
    keys = {"plane": str(random.choice(["strain", "stress"])), "friction": float(random.choice([0, 0, 0, 0.2]))}
    return {"kind": "parts", **keys, "body": [plate, *bodies], "support": supports, "load": loads}


def outcome(seed: int) -> tuple[str, str, dict[str, float]]:
    """How it ended and why, and how far the moved drawing's values lie from its own, over the sum of their bars."""
    case, start = random_drawing(seed), time.perf_counter()
    try:
        result = run(case)
    except CaseError as error:
        return "refused", str(error), {}
    if not (result.fem and result.fem.converged):
        return "not converged", result.warnings[-1], {}
    seconds, other = time.perf_counter() - start, run(moved(case, 10.0 + 7 * seed, [300, -70]))
    found: list[dict[str, Any]] = [
        {"peak_pressure": own.fem.peak_pressure, "half_width": own.fem.half_width}
        | {f"stress in {body.region}": body.clear_von_mises or body.max_von_mises for body in own.bodies}
        for own in (result, other)
        if own.fem
    ]
    pairs = {name: (own, found[1].get(name)) for name, own in found[0].items() if own}
    apart = {
        name: abs(a.value - b.value) / (a.error + b.error) if b and b.error else math.inf
        for name, (a, b) in pairs.items()
    }
    return "converged", f"{seconds:.1f} s", apart


def main(count: str = "50", first: str = "1000") -> int:
    os.environ["OMP_NUM_THREADS"] = "1"  # the processes fill the cores
    seeds, ends = range(int(first), int(first) + int(count)), []
    with ProcessPoolExecutor() as pool:
        for seed, (end, cause, apart) in zip(seeds, pool.map(outcome, seeds), strict=True):
            print(seed, end, cause[:170], *(f"{name} {own:.2f}" for name, own in apart.items()), sep=" | ", flush=True)
            ends.append((end, apart))
    print(
        *(f"{sum(own == end for own, _ in ends)} {end}" for end in ("converged", "not converged", "refused")), sep=", "
    )
    shares = np.array([own for _, apart in ends for own in apart.values()])
    print(f"Turned and moved, {np.sum(shares <= 1)} of {len(shares)} values agree within their bars.")
    return int(np.mean(shares <= 1) < 0.95)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
