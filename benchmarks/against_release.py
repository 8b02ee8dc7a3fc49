"""Today's whole command beside that of release 0.3.0, which is unpacked from git's history.

The two take turns, on the same libraries and every core, and have the same number of tries.
"""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing import Cost, cost

RELEASE = "20e9615"
ROOT = Path(__file__).resolve().parents[1]
LAYERS = ("analytic", "meshes", "fem", "studies")
GROUPS = {
    "plane": ("cylinders", "pin-in-hole", "roller-in-tooth", "cam-butt"),
    "solids": ("ball-in-raceway", "crossed-cylinders", "worm-helicoid", "novikov"),
}
# It stops unless the code that was loaded is that of the folder in its first argument.
COMMAND = "import sys; from osculant.studies import cli; assert cli.__file__.startswith(sys.argv.pop(1)); cli.main()"


def unpacked(scratch: Path) -> list[Path]:
    """The folders to put on the path for the release and for today's code, both compiled as an installation is."""
    old, new = scratch / "release/osculant", scratch / "today/osculant"
    for folder in (old, new):
        folder.mkdir(parents=True)
    archive = subprocess.run(["git", "archive", RELEASE, *LAYERS], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, new / layer, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(scratch, quiet=1)
    return [old.parent, new.parent]


def run(code: Path, arguments: Sequence[str]) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", COMMAND, str(code), "run", *arguments]
        return cost(command, folder, os.environ | {"PYTHONPATH": str(code)})


def compared(versions: Sequence[Path], arguments: Sequence[str], tries: int) -> list[str]:
    """The median of the times, and the peak of the memory."""
    old, new = zip(*([run(code, arguments) for code in versions] for _ in range(tries)), strict=True)
    clock = [statistics.median(each.seconds for each in runs) for runs in (old, new)]
    processor = [statistics.median(each.processor for each in runs) for runs in (old, new)]
    ratios = [before.seconds / after.seconds for before, after in zip(old, new, strict=True)]
    return [
        *(f"{seconds:.2f}" for seconds in clock),
        f"{clock[0] / clock[1]:.2f} ({min(ratios):.2f} to {max(ratios):.2f})",
        ", ".join(f"{seconds:.1f}" for seconds in processor),
        ", ".join(f"{max(each.megabytes for each in runs):.0f}" for runs in (old, new)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(GROUPS), help="shipped cases, plane or solids; default: both")
    parser.add_argument("--tries", type=int, default=3)
    parser.add_argument("--no-pictures", action="store_true", help="time the plane cases without pictures only")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        versions = unpacked(Path(scratch))
        for code in versions:  # not timed: it fills the caches of files, fonts and shaders
            run(code, ["cylinders", *["--no-pictures"] * asked.no_pictures])
        print("| case | pictures | 0.3.0, s | today, s | times as fast (each turn) | processor, s | MB |")
        print("|" + "---|" * 7)
        for case in (case for name in asked.cases for case in GROUPS.get(name, [name])):
            for pictures in (False, True) if case in GROUPS["plane"] and not asked.no_pictures else (False,):
                cells = compared(versions, [case, *["--no-pictures"] * (not pictures)], asked.tries)
                print(f"| `{case}` | {'yes' if pictures else 'no'} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
