"""A finite-element sweep on one core and on two, and its memory against its length."""

import sys
import tempfile

from timing import measure


def sweep(points: int, jobs: int, *options: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        vary = f"line_load=10:1000:{points}:log"
        seconds, memory = measure("sweep", "cylinders", "--vary", vary, "--jobs", str(jobs), "--out", out, *options)
    print(
        f"| {points}{' (closed forms only)' if options else ''} | {jobs} | {seconds:.0f} s | {memory:.0f} MB |",
        flush=True,
    )
    return seconds, memory


def main() -> int:
    print("| points | processes | time | memory of all processes |\n|---|---|---|---|")
    one, two, short = sweep(200, 1), sweep(200, 2), sweep(20, 2)
    few, many = (sweep(points, 2, "--analytic-only") for points in (200, 5000))
    print(f"\nTwo processes are {one[0] / two[0]:.2f} times as fast as one.")
    return 0 if one[0] / two[0] >= 1.7 and two[1] < 1.15 * short[1] and many[1] < 1.15 * few[1] else 1


if __name__ == "__main__":
    sys.exit(main())
