"""Time and memory of the whole command on each shipped plane case: the median of three runs."""

import tempfile

import numpy as np
from timing import measure


def main() -> None:
    print("| case | without pictures | with pictures |\n|---|---|---|")
    for case in ("cylinders", "pin-in-hole", "roller-in-tooth"):
        cells = []
        for options in (["--no-pictures"], []):
            with tempfile.TemporaryDirectory() as out:
                seconds, memory = np.median([measure("run", case, "--out", out, *options) for _ in range(3)], axis=0)
            cells.append(f"{seconds:.1f} s, {memory:.0f} MB")
        print(f"| `{case}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
