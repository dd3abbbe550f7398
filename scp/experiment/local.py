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
from collections.abc import Generator
from contextlib import suppress

from scp.experiment.tasks import ONE_THREAD, Failed, Outcome, Task, failure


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


class _Worker:
    """A process that is started on demand, and again after it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def perform(self, *arguments: object) -> Outcome:
        try:
            process = self._process = self._process or _start()
        except OSError as error:
            return failure(error)
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            pickle.dump(arguments, process.stdin)
            process.stdin.flush()
            outcome: Outcome = pickle.load(process.stdout)
        except Exception:
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            self.stop()
            return Failed(_cause_of_death(process.returncode))
        return outcome

    def kill(self) -> None:
        if process := self._process:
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
