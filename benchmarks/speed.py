"""How long the command takes to start, beside importing NumPy and scipy.optimize: the fastest of seven runs."""

import sys
import tempfile

from timing import OSCULANT, timed

from osculant.studies import examples
from osculant.studies.kinds.case_file import read_table


def main() -> None:
    commands = {"the imports": [sys.executable, "-c", "import numpy, scipy.optimize"], "--help": [OSCULANT, "--help"]}
    commands |= {
        name: [OSCULANT, "run", name, "--analytic-only"]
        for name in examples()
        if read_table(name)["kind"] not in ("mesh", "parts")
    }
    commands["with no pictures"] = [*commands["cylinders"], "--no-pictures"]
    with tempfile.TemporaryDirectory() as scratch:
        rounds = [[timed(command, 2, scratch)[0] for command in commands.values()] for _ in range(7)]
    times = list(map(min, zip(*rounds, strict=True)))
    for name, seconds in zip(commands, times, strict=True):
        print(f"{name:<20}{seconds:.2f} s  {seconds / times[0]:.2f}")


if __name__ == "__main__":
    main()
