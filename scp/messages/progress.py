"""Notes and progress from library code. It prints nothing unless a program asks to see them."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

Advance: TypeAlias = Callable[[float], None]
Display: TypeAlias = Callable[[str, float | None], AbstractContextManager[Advance]]

LOGGER = logging.getLogger("scp")
_display: ContextVar[Display | None] = ContextVar("display", default=None)


def note(message: str) -> None:
    """Say how input was read or what was chosen."""
    LOGGER.info("%s", message)


def warn(message: str) -> None:
    """Say something that changes the result and that the user may not expect."""
    LOGGER.warning("%s", message)


def stage(title: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """A context for a long step. It gives a function that reports work done, out of `total`."""
    display = _display.get()
    return display(title, total) if display else nullcontext(lambda amount: None)


@contextmanager
def shown_by(display: Display) -> Iterator[None]:
    """Send the stages inside this context to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
