"""Time and memory of a whole run without pictures, for the profiles, the ball, the socket and the drawings."""

import statistics
import tempfile

from timing import OSCULANT, timed

CASES = ("ellipsoids", "ball-in-socket", "lug", "profile", "wavy-surface", "dovetail", "step-solids")


def main() -> None:
    print("| case | median of five | memory |\n|---|---|---|")
    for name in CASES:
        with tempfile.TemporaryDirectory() as scratch:
            seconds, memory, _ = zip(
                *(timed([OSCULANT, "run", name, "--no-pictures"], 2, scratch) for _ in range(5)), strict=True
            )
        print(f"| `{name}` | {statistics.median(seconds):.1f} s | {max(memory):.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
