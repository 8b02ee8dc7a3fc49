"""Wall time and memory of one command."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import psutil

OSCULANT = str(Path(sys.executable).with_name("osculant"))


def measure(*arguments: str) -> tuple[float, float]:
    """Seconds, and the peak resident megabytes of the command and its children together."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([OSCULANT, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            # Looking costs processor time, which a command that fills every core would lose, so look seldom.
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
                process.wait(timeout=0.4)
    if process.returncode:
        raise RuntimeError(f"osculant {' '.join(arguments)} ended with code {process.returncode}")
    return time.perf_counter() - start, peak / 1e6
