"""Do tasks in processes on this machine.

The standard library's pools do not fit: one dead worker breaks or hangs the whole pool, and
they import the caller's script again.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress

from scp.experiment.plugins.calls import Calling
from scp.experiment.tasks import ONE_THREAD, Failed, Outcome, Task, failure, perform

_THREAD = threading.local()


def outcomes(
    families: list[bytes], tasks: list[Task], release: str, jobs: int
) -> Generator[tuple[Task, Outcome], None, None]:
    """Each task with its outcome, as they finish. Closing the generator ends the workers."""
    waiting = deque(tasks)
    finished: queue.SimpleQueue[tuple[Task, Outcome]] = queue.SimpleQueue()

    def feed(worker: _Worker) -> None:
        with suppress(IndexError):
            while True:
                task = waiting.popleft()
                finished.put((task, worker.perform(families[task.family], task, release)))
        worker.stop()

    workers = [_Worker() for _ in range(min(jobs, len(tasks)))]
    threads = [threading.Thread(target=feed, args=[worker], daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        for _ in tasks:
            yield finished.get()
    finally:
        waiting.clear()
        for worker, thread in zip(workers, threads, strict=True):
            while thread.is_alive():  # It may be just starting a process.
                worker.kill()
                thread.join(0.05)


def perform_on_cluster(family: bytes, task: Task, release: str) -> Outcome:
    """Do a task in a thread of a Dask worker. A plug-in gets a process, which can be stopped."""
    if task.method is None and task.pattern is None:
        return perform(family, task, release)
    worker: _Worker = vars(_THREAD).setdefault("worker", _Worker())
    if task.experiment != vars(_THREAD).get("experiment"):
        worker.stop()  # The cluster outlives an experiment, and the next may bring other code.
        _THREAD.experiment = task.experiment
    return worker.perform(family, task, release)


class _Worker:
    """A process that is started on demand, and again after it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def perform(self, family: bytes, task: Task, release: str) -> Outcome:
        try:
            process = self._process = self._process or _start()
        except OSError as error:
            return failure(error)
        assert process.stdin is not None
        assert process.stdout is not None
        reply: Outcome | Calling = Calling()
        plugin, is_late = "", threading.Event()
        try:
            pickle.dump((family, task, release), process.stdin)
            process.stdin.flush()
            while isinstance(reply, Calling):
                plugin = reply.name
                with self._killed_after(reply.seconds, is_late):
                    reply = pickle.load(process.stdout)
                if is_late.is_set():
                    raise TimeoutError
        except Exception:
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            self.stop()
            if is_late.is_set():
                return Failed(f"{plugin} ran past the time limit of {task.time_limit:g} s")
            cause = _cause_of_death(process.returncode)
            return Failed(f"while {plugin} ran, {cause}" if plugin else cause)
        return reply

    @contextmanager
    def _killed_after(self, seconds: float | None, is_late: threading.Event) -> Iterator[None]:
        def expire() -> None:
            is_late.set()
            self.kill()

        if seconds is None:
            yield
            return
        timer = threading.Timer(seconds, expire)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()

    def kill(self) -> None:
        """Kill the process, and the programs that a plug-in has started."""
        if process := self._process:
            with suppress(AttributeError, OSError):  # Windows has no groups of processes.
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()

    def stop(self) -> None:
        if self._process:
            with suppress(OSError), self._process:  # Closes its pipes and waits for it.
                self.kill()
            self._process = None


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "scp.experiment.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,  # Ctrl-C reaches only the parent, so no run is marked failed.
    )


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"the worker process ended with status {status}"
    if status == -signal.SIGKILL:
        return "the worker process was killed; it may have run out of memory"
    return f"the worker process died: {signal.strsignal(-status)}"
