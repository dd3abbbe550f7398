"""Times and durations that stand alone, as in JSON or in an option. A number is seconds."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.table.numbers import plain_pattern
from scp.io.times import durations
from scp.io.times.stamps import Stamps, midnight
from scp.io.times.written import Cell, Written, date_order, no_time, read_written
from scp.messages import InputError, quote
from scp.model import limits

Value: TypeAlias = float | str | None
_NUMBER = re.compile(plain_pattern("."))


def shown(value: Value) -> str:
    """A value as text, for a message."""
    return value if isinstance(value, str) else f"{value:.15g}"


def _split(values: Sequence[Value]) -> tuple[Floats, Ints]:
    """The numbers, with NaN for the others, and the rows that hold other text."""
    rows = [i for i, v in enumerate(values) if isinstance(v, str) and not _NUMBER.fullmatch(v)]
    numbers = list(values)
    for row in rows:
        numbers[row] = None
    return np.array(numbers, np.float64), np.array(rows, np.int64)


def written_times(values: Sequence[Value]) -> Written:
    """The times, with none for None and for what cannot be read."""
    numbers, rows = _split(values)
    found = read_written(len(values), rows, lambda run: [str(values[i]).strip() for i in run])
    found.stamps[~np.isnan(numbers)] = Stamps.of(numbers[~np.isnan(numbers)], plain=True)
    return found


def written_durations(values: Sequence[Value]) -> Floats:
    """The seconds, with NaN for None and for what cannot be read."""
    numbers, rows = _split(values)
    numbers[rows] = durations.read_durations([str(values[row]) for row in rows])
    return numbers


def parse_times(
    values: Sequence[Value], name: Callable[[int], str], order: str | None = None
) -> Stamps:
    """Read times, of which None means that there is none.

    Args:
        values: Seconds, times of day, or dates with times.
        name: Gives the file and the key of a value, to begin a message.
        order: "dmy" or "mdy", if it is known whether the day or the month comes first.
    Returns: The times. `Draft.finish` counts them from the origin.
    Raises:
        InputError: A value is no time, or the order of day and month stays open.
    """
    written = written_times(values)
    order = date_order([written], order, lambda _, row: Cell(name(row), shown(values[row])))
    stamps = written.in_order(order)
    for row in np.flatnonzero(~(np.abs(stamps.seconds) <= limits.MAX_SECONDS)).tolist():
        if values[row] is not None:
            text = shown(values[row])
            cause = TOO_LARGE if stamps.given[row] else no_time(text, order)
            raise InputError(f"{Cell(name(row), text)}, {cause}")
    return stamps


TOO_LARGE = f"beyond the limit of {limits.MAX_SECONDS:,.0f} seconds"


def parse_duration(value: float | str, name: str) -> float:
    """The seconds in a duration, which messages call `name`.

    >>> parse_duration("1 h 30 min", "--window"), parse_duration("90", "--window")
    (5400.0, 90.0)

    Raises:
        InputError: It is no duration, is negative, or is too long.
    """
    seconds = float(written_durations([value.strip() if isinstance(value, str) else value])[0])
    if not 0 <= seconds <= limits.MAX_SECONDS:
        raise InputError(f"{Cell(name, shown(value))}, {no_duration(seconds)}")
    return seconds


def no_duration(seconds: float) -> str:
    """Why what was read as these seconds is no duration. It follows the text in a message."""
    if math.isnan(seconds):
        return f"not a duration such as {durations.EXAMPLES}"
    return "but a duration cannot be negative" if seconds < 0 else TOO_LARGE


def parse_origin(text: str, name: str, order: str | None = None) -> datetime:
    """A date, with or without a time and an offset from UTC, which messages call `name`.

    Raises:
        InputError: It is no date, or the order of day and month stays open.
    """
    written = read_written(1, np.array([0]), lambda _: [text.strip()])
    stamps = written.in_order(date_order([written], order, lambda *_: Cell(name, text)))
    try:
        start = midnight(stamps.day[0], stamps.offset[0])
        return start + timedelta(seconds=np.nan_to_num(stamps.seconds)[0])
    except (ValueError, OverflowError):
        raise InputError(f"{name} is {quote(text)}, not a date such as 2025-03-04") from None
