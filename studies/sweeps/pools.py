"""Where points are solved: in processes on this machine, or on a Dask cluster."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from .._errors import CaseError
from .._evaluate import versions
from .worker import crash

_COMMAND = [sys.executable, "-P", "-c", f"from {__package__}.worker import serve; serve()"]
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Pool:
    """`submit` sends a request and any mesh, `wait` gives those that are first done, and `answer` reads a record.

    `width` points can run at once.
    """

    submit: Callable[[str, bytes | None], Future[str]]
    wait: Callable[[Collection[Future[str]]], Collection[Future[str]]]
    answer: Callable[[Future[str]], str]
    width: Callable[[], int]


def open_pool(
    jobs: int | None, scheduler: str | None, progress: Callable[[str], None]
) -> contextlib.AbstractContextManager[Pool]:
    if jobs is not None and (scheduler or jobs < 1):
        raise CaseError("--jobs: give a number of local processes from 1 up, and leave it out with --scheduler")
    if scheduler:
        from .cluster import open_cluster

        return open_cluster(scheduler, progress)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _local(jobs or cores or 1)


class _Worker:
    """One process, started when first needed and again if it dies.

    A shared process pool would not do: one crash breaks it for every point, and its workers outlive a
    killed parent. This one ends when its standard input closes.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def solve(self, request: str, mesh: bytes | None) -> str:
        if self._process is None:
            environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
            pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
            self._process = subprocess.Popen(_COMMAND, stdin=pipe, stdout=pipe, stderr=quiet, env=environment)
        process = self._process
        if process.stdin and process.stdout and not self._closed:
            with contextlib.suppress(OSError):
                pickle.dump((request, mesh, versions()["osculant"]), process.stdin)
                process.stdin.flush()
                if (answer := process.stdout.readline().decode()).endswith("\n"):
                    return answer
        return crash(f"the process that was solving it died, with exit code {self.reap()}")

    def kill(self) -> None:
        self._closed = True
        if process := self._process:
            process.kill()

    def reap(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        with contextlib.suppress(OSError), process:
            pass
        return process.wait()


@contextlib.contextmanager
def _local(jobs: int) -> Iterator[Pool]:
    workers, idle = [_Worker() for _ in range(jobs)], queue.LifoQueue[_Worker]()
    for worker in workers:
        idle.put(worker)

    def solve(request: str, mesh: bytes | None) -> str:
        worker = idle.get()
        try:
            return worker.solve(request, mesh)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        yield Pool(
            submit=lambda request, mesh: threads.submit(solve, request, mesh),
            wait=lambda running: wait(running, return_when=FIRST_COMPLETED).done,
            answer=Future.result,
            width=lambda: jobs,
        )
    finally:
        for worker in workers:
            worker.kill()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.reap()
