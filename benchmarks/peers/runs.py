"""One turn of each program, outside this process. The fastest of its `tries` counts."""

import re
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from timing import timed

from .calculix import read_pressure, write_deck
from .peer_meshes import peer_model
from .problems import PROBLEMS, Array

_SYSTEM_PYTHON = "/usr/bin/python3"  # for which Debian's GetFEM is built


@dataclass(frozen=True)
class Run:
    """`errors` are in peak and size, and the ripple. Meshing and the loading of libraries are not in `seconds`."""

    unknowns: int
    seconds: float
    megabytes: float
    errors: Sequence[float]


def by_osculant(name: str, threads: int, tries: int, fineness: float) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "peers.by_osculant", name, fineness, tries, f"{scratch}/answer.npz"]
        megabytes, found = timed(command, threads, Path(__file__).parents[1])[1], dict(np.load(f"{scratch}/answer.npz"))
    errors = PROBLEMS[name].errors(found["positions"], found["pressures"], float(found["half_width"]))
    return Run(int(found["unknowns"]), float(found["seconds"]), megabytes, errors)


def by_getfem(name: str, threads: int, tries: int, across: float, growth: float, degree: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        np.savez(f"{scratch}/model.npz", **peer_model(name, across, growth, bricks=name == "sphere"))
        driver = Path(__file__).with_name("by_getfem.py")
        megabytes = timed([_SYSTEM_PYTHON, driver, "model.npz", degree, tries, "answer.npz"], threads, scratch)[1]
        found = dict(np.load(f"{scratch}/answer.npz"))
    return Run(
        int(found["unknowns"]), float(found["seconds"]), megabytes, _errors(name, found["places"], found["pressures"])
    )


def by_calculix(name: str, threads: int, tries: int, across: float, growth: float, stiffness: float) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        write_deck(model := peer_model(name, across, growth), stiffness, Path(scratch) / "job.inp")
        seconds, megabytes, log = min(timed(["ccx", "job"], threads, scratch) for _ in range(tries))
        equations: Any = re.search(r"number of equations\s+(\d+)", log)
        return Run(
            int(equations[1]), seconds, megabytes, _errors(name, *read_pressure(model, Path(scratch) / "job.frd"))
        )


def _errors(name: str, places: Array, pressures: Array) -> Sequence[float]:
    problem = PROBLEMS[name]
    if problem.dimension == 3:
        return problem.errors(problem.distances(places[:, ::2]), pressures)
    along = 10 * np.arctan2(places[:, 0], 10 - places[:, 1]) if name == "pin" else np.abs(places[:, 0])
    return problem.errors(along, pressures)
