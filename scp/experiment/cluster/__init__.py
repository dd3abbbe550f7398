"""Do tasks on a Dask cluster.

The Dask client lives in a thread of its own. The caller only reads a queue, so Ctrl-C works
whatever the cluster does, and what Dask logs about this client can be told from all other logs.
"""

import asyncio
import logging
import queue
import threading
import warnings
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from scp.experiment.cluster.dask_scheduler import Scheduler, SchedulerError
from scp.experiment.cluster.dask_workers import News, Workers
from scp.experiment.tasks import Outcome, Task
from scp.messages import InputError, ScpError, warn

CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 5.0  # A client that takes longer to close is left behind.
_NOISY_LIBRARIES = ("asyncio", "distributed", "tornado")


class ClusterLostError(ScpError):
    """The scheduler went away or froze, so the experiment is unfinished."""


@contextmanager
def connected(address: str, release: str) -> Iterator["_Client"]:
    """A client of the scheduler. If it has workers, not all are unfit for this release."""
    try:
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            'a scheduler needs the cluster extra: pip install "dask[distributed]"'
        ) from None
    client = _Client(address, release)
    with _unlogged(client), warnings.catch_warnings(), closing(client):
        warnings.simplefilter("ignore", VersionMismatchWarning)  # A trial tells what works.
        client.start()
        if verdict := client.verdict.get():
            raise InputError(str(verdict)) if isinstance(verdict, SchedulerError) else verdict
        yield client


def outcomes(
    client: "_Client", families: list[bytes], tasks: list[Task], jobs: int | None
) -> Generator[tuple[Task, Outcome], None, None]:
    """Each task with its outcome, as they finish. The tasks of a lost worker are done again."""
    client.begin(families, tasks, jobs)
    for _ in tasks:
        while isinstance(news := client.news.get(), str):
            warn(news)
        if isinstance(news, Exception):
            raise ClusterLostError(str(news)) if isinstance(news, SchedulerError) else news
        yield news


class _Client(threading.Thread):
    """It gives one `verdict` on the cluster, None if all is well, and then `news` until closed."""

    def __init__(self, address: str, release: str) -> None:
        super().__init__(name="scp-dask-client", daemon=True)
        self.verdict: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()
        self.news: queue.SimpleQueue[News | Exception] = queue.SimpleQueue()
        self._scheduler = Scheduler(address, CONNECT_SECONDS)
        self._workers = Workers(self._scheduler, release, self.news.put)
        self._loop = asyncio.SelectorEventLoop()  # Tornado needs this kind, also on Windows.
        self._loop.set_exception_handler(lambda *_: None)  # For Dask's abandoned coroutines
        self._closing = asyncio.Event()

    def begin(self, families: list[bytes], tasks: list[Task], jobs: int | None) -> None:
        self._loop.call_soon_threadsafe(self._workers.start, families, tasks, jobs)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        if self.is_alive():
            self.join(_CLOSE_SECONDS)

    def run(self) -> None:
        from tornado.ioloop import IOLoop

        async def main() -> IOLoop:
            work = asyncio.create_task(self._work())
            await self._closing.wait()
            work.cancel()
            await self._scheduler.close()
            return IOLoop.current()

        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            streams = runner.run(main())
        with suppress(Exception):
            streams.close(all_fds=True)  # Dask leaves sockets to a silent peer open.

    async def _work(self) -> None:
        accepted = False
        try:
            await self._scheduler.connect()
            deadline = self._loop.time() + CONNECT_SECONDS  # Busy workers are checked later.
            async for roster in self._scheduler.rosters():
                self._workers.review(roster)
                if not accepted and (not self._workers.undecided() or self._loop.time() > deadline):
                    if refusal := self._workers.refusal():
                        raise SchedulerError(refusal)
                    accepted = True
                    self.verdict.put(None)
        except Exception as error:
            if accepted:
                await self._workers.rescue()
            (self.news if accepted else self.verdict).put(error)


@contextmanager
def _unlogged(thread: threading.Thread) -> Iterator[None]:
    """Drop what Dask logs in this thread. The caller's own Dask clients log as before."""

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return threading.current_thread() is not thread

    with ExitStack() as stack:
        for name, logger in list(logging.root.manager.loggerDict.items()):
            if name.partition(".")[0] in _NOISY_LIBRARIES and isinstance(logger, logging.Logger):
                logger.addFilter(from_elsewhere)
                stack.callback(logger.removeFilter, from_elsewhere)
        yield
