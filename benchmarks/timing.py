"""Wall time and memory of one command."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

OSCULANT = str(Path(sys.executable).with_name("osculant"))


@dataclass(frozen=True)
class Cost:
    """Of a command and its children together: clock time, processor time, and peak resident memory."""

    seconds: float
    processor: float
    megabytes: float


def cost(
    command: Sequence[str], folder: Path | str | None = None, environment: Mapping[str, str] | None = None
) -> Cost:
    ended, peaks = threading.Event(), [0]

    def watch(process: psutil.Process) -> None:
        # Looking costs processor time, which a command that fills every core would lose, so look seldom.
        while not ended.wait(0.4):
            with contextlib.suppress(psutil.Error):
                peaks.append(sum(own.memory_info().rss for own in (process, *process.children(recursive=True))))

    with tempfile.NamedTemporaryFile("r") as usage:
        start, watched = time.perf_counter(), ["/usr/bin/time", "-o", usage.name, "-f", "%U %S %M", *command]
        with psutil.Popen(
            watched, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as process:
            threading.Thread(target=watch, args=[process], daemon=True).start()
            errors = process.communicate()[1]
        seconds = time.perf_counter() - start
        ended.set()
        if process.returncode:
            raise RuntimeError(
                f"{' '.join(command)} ended with code {process.returncode}: {errors[-1500:].decode(errors='replace')}"
            )
        user, system, kilobytes = map(float, usage.read().split())
    return Cost(seconds, user + system, max(*peaks, 1024 * kilobytes) / 1e6)


def measure(*arguments: str) -> tuple[float, float]:
    """The seconds and megabytes of one of osculant's commands."""
    found = cost([OSCULANT, *arguments])
    return found.seconds, found.megabytes


def timed(command: Sequence[object], threads: int, folder: Path | str) -> tuple[float, float, str]:
    """Exact seconds and peak megabytes of one process that may use so many threads, and its output."""
    environment = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *map(str, command)], cwd=folder, env=environment, capture_output=True, text=True
    )
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stdout[-500:]}{done.stderr[-1500:]}")
    return seconds, int(done.stderr.split()[-1]) * 1024 / 1e6, done.stdout
