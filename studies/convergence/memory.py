"""Whether a mesh will fit in this machine's memory."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from ...fem.bodies import solver_name
from .._errors import CaseError

#: Set it to the gigabytes that a run may use, in place of all that are free.
LIMIT = "OSCULANT_MEMORY_GB"

_BASE = 0.3e9  # bytes, before any mesh
# Bytes for each unknown of a body, and for each to the power 4/3, as its factor grows. PARDISO's lie a little above
# measured peaks, and SuperLU's allow for two larger factors and their copies.
_BYTES = {"pardiso": (7000, 210), "superlu": (7000, 1100)}
_PLANE_BYTES = 9000, 0


def needed(unknowns: Iterable[float], dimension: int = 3) -> float:
    """Bytes, for elastic bodies with so many unknowns each."""
    linear, fill = _BYTES[solver_name(3)] if dimension == 3 else _PLANE_BYTES
    return _BASE + sum(linear * count + fill * count ** (4 / 3) for count in unknowns)


def available() -> float:
    """Bytes: what this process has and what is free, within any limit that is set on it."""
    import psutil

    if given := os.environ.get(LIMIT):
        try:
            return float(given) * 1e9
        except ValueError:
            raise CaseError(f"{LIMIT}: {given!r} is not a number. Give the gigabytes alone, such as 8") from None
    process = psutil.Process()
    limits = [psutil.virtual_memory().available + process.memory_info().rss]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    with contextlib.suppress(AttributeError):  # not every system has such limits
        limits.append(process.rlimit(psutil.RLIMIT_AS)[0])
    return float(min(limit for limit in limits if limit > 0))
