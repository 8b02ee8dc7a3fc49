"""Solving points on a Dask cluster, whose workers may come and go, and must all have this osculant."""

import asyncio
import contextlib
import logging
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from .._errors import CaseError
from .._evaluate import versions
from .pools import Pool
from .worker import crash, solve_point

_CONNECT_SECONDS = 10
_START_SECONDS = 60  # for the first worker to join
_RESTART_SECONDS = 20  # for one to come back, as it does under a nanny
_POLL_SECONDS = 1.0
_RESUME = "run again to resume"


@contextlib.contextmanager
def open_cluster(address: str, progress: Callable[[str], None]) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise CaseError(
            "--scheduler: Dask is not installed. Install osculant with its extra: pip install '.[dask]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaseError(f"--scheduler: no Dask scheduler answers at {address}. Give its tcp://HOST:PORT") from error
    with _quiet_farewell(), client:
        cluster = _Cluster(client, address, progress)
        cluster.check_scheduler()
        if not cluster.await_workers(_START_SECONDS):
            raise CaseError(f"--scheduler: the cluster at {address} has no workers. Start some")
        yield Pool(cluster.submit, cluster.wait, cluster.answer, cluster.width)


@contextlib.contextmanager
def _quiet_farewell() -> Iterator[None]:
    """A client that is closed while it seeks a lost scheduler logs a traceback, which would bury our message."""

    def worth_logging(record: logging.LogRecord) -> bool:
        return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)

    logger = logging.getLogger("distributed.client")
    logger.addFilter(worth_logging)
    try:
        yield
    finally:
        logger.removeFilter(worth_logging)


class _Cluster:
    def __init__(self, client: Any, address: str, progress: Callable[[str], None]) -> None:
        self._client, self._address, self._progress = client, address, progress
        self._executor = client.get_executor(pure=False)
        self._version = versions()["osculant"]
        self._checked = set[str]()

    def submit(self, request: str, mesh: bytes | None) -> Future[str]:
        # The mesh goes with each point. Sent once, it would be lost with the worker that held it.
        with self._in_touch(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(solve_point, request, mesh, self._version)

    def wait(self, running: Collection[Future[str]]) -> Collection[Future[str]]:
        while not (done := wait(running, _POLL_SECONDS, FIRST_COMPLETED).done):
            if not self.await_workers(_RESTART_SECONDS):
                raise CaseError(
                    f"--scheduler: the last worker has left the cluster at {self._address}, and no workers have "
                    f"joined in {_RESTART_SECONDS} s. Start some, and {_RESUME}"
                )
        return done

    def answer(self, future: Future[str]) -> str:
        from distributed import KilledWorker

        try:
            return future.result()
        except Exception as error:  # no point's own failure is raised
            self._workers()  # one that has just joined may be the cause
            if isinstance(error, KilledWorker):
                return crash("it killed every Dask worker that tried it")
            cause = error if isinstance(error, CaseError) else f"the cluster failed ({error!r})"
            raise CaseError(
                f"--scheduler: {cause}. Its scheduler and every worker need osculant {self._version}. "
                f"Mend it, and {_RESUME}"
            ) from error

    def width(self) -> int:
        return sum(self._workers().values())

    def check_scheduler(self) -> None:
        """It unpacks each task, and so imports the function."""
        with self._in_touch():
            try:
                self._client.run_on_scheduler(versions)
            except ImportError as error:
                raise CaseError(
                    f"--scheduler: the scheduler at {self._address} needs osculant too, and cannot load it ({error}). "
                    f"Install osculant {self._version} there, and start it again"
                ) from error

    def await_workers(self, seconds: float) -> bool:
        """Whether there are any, or any join in time."""
        if self._workers():
            return True
        self._progress(f"the cluster has no workers; waiting {seconds:g} s for one")
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            if self._workers():
                return True
        return False

    def _workers(self) -> dict[str, int]:
        """The threads of each. Any that is new is asked for its version."""
        with self._in_touch():
            threads: dict[str, int] = self._client.nthreads()
            new = sorted(threads.keys() - self._checked)
            replies = self._client.run(versions, workers=new, on_error="return") if new else {}
        for worker, reply in replies.items():
            if isinstance(reply, OSError):  # it has left again
                continue
            found = f"has osculant {reply['osculant']}" if isinstance(reply, dict) else f"has no osculant ({reply})"
            if not isinstance(reply, dict) or reply["osculant"] != self._version:
                raise CaseError(
                    f"--scheduler: the worker at {worker} {found}, and this is version {self._version}. "
                    f"Install the same on every worker, and {_RESUME}"
                )
            self._checked.add(worker)
        return threads

    @contextlib.contextmanager
    def _in_touch(self) -> Iterator[None]:
        lost = CaseError(f"--scheduler: the scheduler at {self._address} is gone. Start it, and {_RESUME}")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except OSError as error:
            raise lost from error
