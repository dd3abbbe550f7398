"""How long to go on improving: a count of work by default, or else a deadline."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from scp.messages import stage, warn

_interrupted: ContextVar[threading.Event | None] = ContextVar("interrupted", default=None)


class Budget:
    """An allowance of effort, in seconds.

    With a deadline they are real seconds. Without one, each step counts its work at a fixed
    rate, so that the same seed gives the same plan on a fast machine and a slow one.
    """

    def __init__(
        self, seconds: float, *, timed: bool = False, parent: "Budget | None" = None
    ) -> None:
        self.timed = timed
        self._seconds = seconds
        self._parent = parent
        self._started = time.perf_counter()
        self._counted = 0.0

    @property
    def spent(self) -> float:
        return time.perf_counter() - self._started if self.timed else self._counted

    @property
    def left(self) -> float:
        stop = _interrupted.get()
        if stop is not None and stop.is_set():
            return 0.0
        left = self._seconds - self.spent
        return max(0.0, min(left, self._parent.left) if self._parent else left)

    def spend(self, seconds: float) -> None:
        """Charge this much work. A timed budget ignores it and reads the clock."""
        self._counted += seconds
        if self._parent:
            self._parent.spend(seconds)

    def part(self, seconds: float) -> "Budget":
        """An allowance for one step, which draws on this one."""
        return Budget(seconds, timed=self.timed, parent=self)


def until_done(step: Callable[[], bool], go_on: Callable[[], bool]) -> bool:
    """Call `step` until it says that it is done. Returns False if `go_on` stopped it first."""
    while not step():
        if not go_on():
            return False
    return True


@contextmanager
def interruptible() -> Iterator[None]:
    """Inside this context, the first Ctrl-C during `improving` ends the search and not the run."""
    token = _interrupted.set(threading.Event())
    try:
        yield
    finally:
        _interrupted.reset(token)


@contextmanager
def improving() -> Iterator[None]:
    """Mark the search phase, where a complete plan exists and so Ctrl-C can end it early."""
    stop = _interrupted.get()
    if stop is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    was_set = stop.is_set()
    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with stage("Improving (Ctrl-C keeps the best plan so far)"):
            yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if stop.is_set() and not was_set:
        warn("Interrupted: this is the best plan so far.")
