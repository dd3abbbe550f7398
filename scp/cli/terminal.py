"""Notes and progress on standard error."""

import io
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from scp.messages import note, progress

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_PATIENCE = 0.5  # Seconds before a step shows a bar. Quick runs never import Rich.


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's notes, its progress on a terminal, and when kernels are compiled."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with ExitStack() as stack:
        handler = _Notes()
        progress.LOGGER.addHandler(handler)
        stack.callback(progress.LOGGER.removeHandler, handler)
        stack.callback(progress.LOGGER.setLevel, progress.LOGGER.level)
        progress.LOGGER.setLevel(logging.INFO)
        stack.enter_context(_compile_notice())
        if sys.stderr.isatty():
            stack.enter_context(progress.shown_by(_Bars().stage))
        yield


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = "warning" if record.levelno >= logging.WARNING else "note"
        print(f"{kind}: {record.getMessage()}", file=sys.stderr)  # Rich keeps it above its bars.


@contextmanager
def _compile_notice() -> Iterator[None]:
    from numba.core import event

    first = threading.Lock()

    def on_start(*_: Any) -> None:
        if first.acquire(blocking=False):
            note("compiling the kernels that this run needs; later runs use the cache")

    methods = {"on_start": on_start, "on_end": lambda *_: None}
    with event.install_listener("numba:compile", type("Notice", (event.Listener,), methods)()):
        yield


@dataclass
class _Step:
    title: str
    total: float | None
    done: float = 0.0
    bar: "TaskID | None" = None


class _Bars:
    """A bar for each step that takes long. They leave nothing on the screen."""

    def __init__(self) -> None:
        self._shown: Progress | None = None
        self._lock = threading.Lock()

    @contextmanager
    def stage(self, title: str, total: float | None) -> Iterator[progress.Advance]:
        step = _Step(title, total)

        def advance(amount: float) -> None:
            with self._lock:
                step.done += amount
                if self._shown and step.bar is not None:
                    self._shown.update(step.bar, completed=step.done)

        timer = threading.Timer(_PATIENCE, self._show, [step])
        timer.start()
        try:
            yield advance
        finally:
            timer.cancel()
            timer.join()
            self._hide(step)

    def _show(self, step: _Step) -> None:
        from rich import progress as rich
        from rich.console import Console

        with self._lock:
            if self._shown is None:
                self._shown = rich.Progress(
                    rich.TextColumn("{task.description}", markup=False),
                    rich.BarColumn(),
                    rich.TaskProgressColumn(),
                    rich.TimeElapsedColumn(),
                    rich.TimeRemainingColumn(),
                    console=Console(stderr=True),
                    transient=True,
                    speed_estimate_period=86400,
                    redirect_stdout=False,
                )
                self._shown.start()
            step.bar = self._shown.add_task(step.title, total=step.total, completed=int(step.done))

    def _hide(self, step: _Step) -> None:
        with self._lock:
            if self._shown and step.bar is not None:
                self._shown.remove_task(step.bar)
                if not self._shown.tasks:
                    self._shown.stop()
                    self._shown = None
