"""Hand tasks to the workers of a Dask cluster that are fit for them.

Left to itself, Dask would give tasks to any worker that joins, and leave them with one that is
frozen. So each task is pinned to a worker here, when a thread of that worker is free.
"""

import asyncio
import pickle
import sys
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from scp.experiment.cluster import dask_scheduler
from scp.experiment.cluster.dask_scheduler import Scheduler
from scp.experiment.tasks import Failed, Outcome, Task, failure

News: TypeAlias = tuple[Task, Outcome] | str  # Text is a warning.

_MAX_DEATHS = 4  # As in Dask, a run that so many workers died on is taken to be the cause.
_SETTLING_POLLS = 3  # After so many, the roster shows a worker that has died or was restarted.
_LONG_QUEUE = 10  # With more waiting tasks than this for each thread, each gets one in advance.
_WORKERS_NAMED = 10  # An adaptive cluster can bring unfit workers without end.
_RESCUE_SECONDS = 2.0
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


@dataclass
class _Worker:
    address: str
    threads: int
    service: "asyncio.Task[None]" = field(init=False)
    checked: bool = False
    flaw: str | None = None
    paused: bool = False
    silent: bool = False
    last_seen: float = 0.0
    silent_polls: int = 0
    families: dict[int, "asyncio.Task[Any]"] = field(default_factory=dict)
    running: dict[int, Any] = field(default_factory=dict)  # Task index → future, once submitted

    @property
    def available(self) -> bool:
        return self.checked and not (self.flaw or self.paused or self.silent)


class Workers:
    """The workers of a scheduler and the tasks for them. All of it runs in one event loop."""

    def __init__(self, scheduler: Scheduler, release: str, tell: Callable[[News], None]) -> None:
        self._scheduler, self._release, self._tell = scheduler, release, tell
        self._workers: dict[str, _Worker] = {}
        self._threads = 0
        self._families: list[bytes] = []
        self._tasks: list[Task] = []
        self._jobs: int | None = None
        self._waiting: deque[int] = deque()
        self._finished: set[int] = set()
        self._deaths: Counter[int] = Counter()
        self._placeholders: list[Any] = []
        self._changed = asyncio.Event()
        self._polls_without_workers = self._named = 0

    def start(self, families: list[bytes], tasks: list[Task], jobs: int | None) -> None:
        self._families, self._tasks, self._jobs = families, tasks, jobs
        self._waiting.extend(range(len(tasks)))
        self._wake()

    def undecided(self) -> bool:
        """Whether no worker is known to be fit, while some are still being checked."""
        hopeful = [worker for worker in self._workers.values() if not worker.flaw]
        return bool(hopeful) and not any(worker.checked for worker in hopeful)

    def refusal(self) -> str | None:
        """Why nothing can run, if there are workers and all are unfit."""
        workers = list(self._workers.values())
        if workers and all(worker.flaw for worker in workers):
            first = workers[0]
            return f"no worker of the cluster can do runs; {first.address} {first.flaw}"
        return None

    def review(self, roster: dict[str, Any]) -> None:
        """Follow the workers that the scheduler lists now."""
        for address in self._workers.keys() - roster.keys():
            gone = self._workers.pop(address)
            gone.service.cancel()
            self._take_back(gone, died=True)
            if not (gone.checked or gone.flaw or gone.silent):
                self._name(gone, "left the cluster before it had loaded the planner: see its log")
        for address, facts in roster.items():
            if address not in self._workers:
                new = self._workers[address] = _Worker(address, facts["nthreads"])
                new.service = asyncio.create_task(self._serve(new))
            self._follow(self._workers[address], facts)
        workers = self._workers.values()
        self._threads = sum(worker.threads for worker in workers if worker.available)
        if any(not (worker.flaw or worker.silent) for worker in workers):
            self._polls_without_workers = 0
        elif len(self._finished) < len(self._tasks):
            self._polls_without_workers += 1
            if self._polls_without_workers == _SETTLING_POLLS:
                fit = " that can do runs" if workers else ""
                self._tell(f"the cluster has no workers{fit}; waiting for one to join")
        self._show_backlog()
        self._wake()

    async def rescue(self) -> None:
        """Fetch finished runs straight from the workers, since the scheduler is gone."""
        from distributed.worker import get_data_from_worker

        async def fetch(worker: _Worker) -> None:
            indices = {future.key: index for index, future in worker.running.items() if future}
            with suppress(Exception):
                async with asyncio.timeout(_RESCUE_SECONDS):
                    pool = self._scheduler.client.rpc
                    reply = await get_data_from_worker(pool, list(indices), worker.address)
                for key, outcome in reply["data"].items():
                    if isinstance(outcome, bytes):
                        self._finish(indices[key], pickle.loads(outcome))

        for worker in self._workers.values():
            worker.service.cancel()
        await asyncio.gather(*(fetch(each) for each in self._workers.values() if each.running))

    def _follow(self, worker: _Worker, facts: dict[str, Any]) -> None:
        """Note a worker's pulse. If it stalls, others get its tasks too, and the first one wins."""
        was_available, was_silent = worker.available, worker.silent
        worker.silent_polls = (
            worker.silent_polls + 1 if facts["last_seen"] == worker.last_seen else 0
        )
        worker.last_seen, worker.paused = facts["last_seen"], facts["status"] != "running"
        limit = dask_scheduler.SILENT_SECONDS
        worker.silent = worker.silent_polls * dask_scheduler.POLL_SECONDS >= limit
        if worker.silent and not (was_silent or worker.flaw):
            self._tell(
                f"the worker {worker.address} has not answered for {limit:g} s, so its runs go "
                "to other workers: restart it if it is frozen"
            )
        if was_available and not worker.available:
            self._waiting.extend(worker.running)

    def _show_backlog(self) -> None:
        """Ask an adaptive cluster for up to twice its threads, as far as there are tasks."""
        wanted = min(len(self._waiting), max(self._threads, 1), self._free_jobs())
        kept = [future for future in self._placeholders if not future.done()][:wanted]
        self._placeholders = kept + [
            self._scheduler.placeholder() for _ in range(wanted - len(kept))
        ]

    def _free_jobs(self) -> int:
        if self._jobs is None:
            return len(self._tasks)
        busy = sum(len(worker.running) for worker in self._workers.values() if worker.available)
        return max(self._jobs - busy, 0)

    def _wake(self) -> None:
        self._changed.set()
        self._changed.clear()

    async def _serve(self, worker: _Worker) -> None:
        """Keep a worker busy until it proves unfit. If it leaves, `review` cancels this."""
        from distributed import KilledWorker

        failed_checks = 0
        while not worker.flaw:
            try:
                worker.flaw = await self._check(worker) or await self._feed(worker)
            except Exception as error:
                await asyncio.sleep(_SETTLING_POLLS * dask_scheduler.POLL_SECONDS)
                failed_checks = 0 if worker.checked else failed_checks + 1
                worker.checked = False
                if isinstance(error, CancelledError | KilledWorker | OSError) and failed_checks < 2:
                    # It may have been restarted at the same address, and have lost its data.
                    self._take_back(worker, died=True)
                else:
                    worker.flaw = f"fails to take tasks ({failure(error).error}): see its log"
        self._take_back(worker, died=False)
        self._name(worker, f"gets no runs, as it {worker.flaw}")

    def _name(self, worker: _Worker, trouble: str) -> None:
        self._named += 1
        if self._named <= _WORKERS_NAMED:
            last = "; further such workers are not named" if self._named == _WORKERS_NAMED else ""
            self._tell(f"the worker {worker.address} {trouble}{last}")

    async def _check(self, worker: _Worker) -> str | None:
        flaw = await self._scheduler.mismatch(worker.address)
        flaw = flaw or await self._scheduler.submit(worker.address, "check", self._release)
        worker.checked = not flaw
        return flaw

    async def _feed(self, worker: _Worker) -> str:
        """Give tasks to each thread of a worker. Returns its flaw, if one shows."""
        lanes = [
            asyncio.create_task(self._lane(worker, spare))
            for spare in (False, True)
            for _ in range(worker.threads)
        ]
        try:
            ended, _ = await asyncio.wait(lanes, return_when=asyncio.FIRST_COMPLETED)
            return ended.pop().result()
        finally:
            for job in (*lanes, *worker.families.values()):
                job.cancel()
            worker.families.clear()

    async def _lane(self, worker: _Worker, spare: bool) -> str:
        """Do one task after another. A spare lane hides the time that messages take."""
        while True:
            index = await self._next(worker, spare)
            worker.running[index], task = None, self._tasks[index]
            arguments = await self._family(worker, task.family), pickle.dumps(task)
            worker.running[index] = self._scheduler.submit(
                worker.address, "perform", *arguments, self._release, _PYTHON
            )
            reply = await worker.running[index]
            if isinstance(reply, str):
                return reply
            self._finish(index, pickle.loads(reply))
            del worker.running[index]

    async def _next(self, worker: _Worker, spare: bool) -> int:
        while True:
            # Near the end, a task that waits behind a long one would leave other workers idle.
            ahead = self._jobs is None and len(self._waiting) > _LONG_QUEUE * max(self._threads, 1)
            if self._waiting and worker.available and self._free_jobs() and (ahead or not spare):
                index = self._waiting.popleft()
                if index not in self._finished and index not in worker.running:
                    return index
            else:
                await self._changed.wait()

    async def _family(self, worker: _Worker, index: int) -> Any:
        """The worker's own copy of a family, so that it depends on no other worker."""
        if index not in worker.families:
            upload = self._scheduler.client.scatter(
                self._families[index], workers=[worker.address], hash=False
            )
            worker.families[index] = asyncio.ensure_future(upload)
        return await worker.families[index]

    def _take_back(self, worker: _Worker, died: bool) -> None:
        """Put a worker's tasks last in the queue, where one that kills workers delays no other."""
        for index, future in worker.running.items():
            if future is not None:
                future.release()
                self._deaths[index] += died
            if self._deaths[index] >= _MAX_DEATHS:
                cause = "several workers died on this run; they may have run out of memory"
                self._finish(index, Failed(cause))
            elif index not in self._waiting:
                self._waiting.append(index)
        worker.running.clear()

    def _finish(self, index: int, outcome: Outcome) -> None:
        if index not in self._finished:
            self._finished.add(index)
            self._tell((self._tasks[index], outcome))
