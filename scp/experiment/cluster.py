"""Do tasks on a Dask cluster."""

import importlib.metadata
import queue
import warnings
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from scp.experiment.tasks import Failed, Outcome, Task, failure, perform
from scp.messages import InputError, ScpError, warn

CONNECT_SECONDS = 10.0
_POLL_SECONDS = 1.0
_TASKS_PER_THREAD = 2  # A backlog keeps workers busy, and tells an adaptive cluster to grow.


class ClusterLostError(ScpError):
    """The scheduler went away, so the experiment is unfinished."""


@contextmanager
def connected(address: str, release: str) -> Iterator[Any]:
    """A client of the scheduler, whose present workers have this release of the planner."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs the cluster extra: pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client:
        found = client.run(importlib.metadata.version, "stacker-crane", on_error="return")
        for worker, version in found.items():
            if version != release and not isinstance(version, OSError):
                has = f"has {version}" if isinstance(version, str) else "lacks it"
                raise InputError(f"workers need stacker-crane {release}, but {worker} {has}")
        yield client


def outcomes(
    client: Any, families: list[bytes], tasks: list[Task], release: str, jobs: int | None
) -> Generator[tuple[Task, Outcome], None, None]:
    """Each task with its outcome, as they finish. Dask redoes the tasks of a lost worker."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # Use tasks, not scattered data, so the scheduler can remake them if their worker dies.
        shared = [client.submit(bytes, family, pure=False) for family in families]
    waiting = deque(tasks)
    running: dict[Any, Task] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    had_workers = True
    while waiting or running:
        threads = _threads(client)
        if had_workers and not threads:
            warn("the cluster has no workers; waiting for one to join")
        had_workers = threads > 0
        while waiting and len(running) < (jobs or _TASKS_PER_THREAD * max(threads, 1)):
            task = waiting.popleft()
            future = client.submit(perform, shared[task.family], task, release, pure=False)
            running[future] = task
            future.add_done_callback(finished.put)
        try:
            future = finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if outcome := _outcome(future):
            yield running.pop(future), outcome
        else:
            future.add_done_callback(finished.put)


def _threads(client: Any) -> int:
    try:
        if client.status == "running":
            return int(sum(client.nthreads().values()))
    except (OSError, RuntimeError):
        pass
    raise ClusterLostError("the connection to the Dask scheduler was lost")


def _outcome(future: Any) -> Outcome | None:
    """A finished future's outcome, or None if its worker died before handing it over."""
    from distributed import KilledWorker

    if future.cancelled():
        raise ClusterLostError("the Dask scheduler went away, or cancelled the runs")
    if future.status == "error":
        error = future.exception()
        if isinstance(error, KilledWorker):
            return Failed("several workers died on this run; they may have run out of memory")
        return failure(error)
    try:
        outcome: Outcome = future.result(timeout=_POLL_SECONDS)
    except (OSError, CancelledError):
        return None
    return outcome
