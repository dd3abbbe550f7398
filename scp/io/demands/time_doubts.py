"""Warnings about a table's times that can be read, but may well mean something else."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from roadmatch.arrays import Bools, Floats
from scp.io.demands.time_cells import Column
from scp.io.table import Table
from scp.io.times.stamps import DAY
from scp.io.times.values import written_times
from scp.messages import InputError, counted, format_time, quote, warn

_HALF = re.compile(r"[0-9]\s*[ap](?:\.? ?m\.?)?$", re.IGNORECASE)
_EITHER_HALF = re.compile(r"(?:^|\s)(?:[1-9]|1[01]):[0-9:.]+$")
_PM = re.compile(r"p\.? ?m\.?", re.IGNORECASE)
_WEEKDAY = re.compile(r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day|\b)", re.I)
_LAST_MORNING = 13 * 3600
"""A clock of 12 hours shows no time from here on."""


def warn_of_missing_half(table: Table, column: Column, seconds: Floats) -> None:
    """Beside "8:15 AM", a mere "2:30" may be in the afternoon."""
    rows = np.flatnonzero(column.filled)
    if any(map(_HALF.search, column.texts(rows[:: len(rows) // 200 + 1]))):
        rows = np.flatnonzero(seconds < _LAST_MORNING)
        bare = rows[[bool(_EITHER_HALF.search(text)) for text in column.texts(rows)]]
        if len(bare):
            warn(
                f"{_first(table, column, bare[0])} with no AM or PM, which other rows have, and "
                f"is taken as AM{_more(len(bare))}"
            )


def warn_of_far_days(table: Table, column: Column, seconds: Floats, undated: Bools) -> None:
    """A sheet takes 9.15 in a cell for times of day as 9.15 days, and shows it as 3:36."""
    far = np.flatnonzero(undated & (seconds >= 2 * DAY))
    if 0 < 2 * len(far) <= undated.sum():
        row = int(far[0])
        warn(
            f"{table.where(row)}: {column.title} holds {seconds[row] / DAY:.6g} days, which is "
            f"taken as {format_time(seconds[row])}{_more(len(far))}; if it is a time of day, "
            "type it with a colon"
        )


def _first(table: Table, column: Column, row: int) -> str:
    return f"{table.where(row)}: {column.title} is {quote(column.texts(np.array([row]))[0])}"


def _more(count: int) -> str:
    return f" (and likewise in {counted(count - 1, 'more row')})" * (count > 1)


def _samples(table: Table, used: Collection[int]) -> Iterator[tuple[int, list[str]]]:
    """Some filled cells of each other column that was read."""
    for index in sorted(table.columns.keys() - set(used)):
        try:
            yield index, [text for text in table.sample(index) if text]
        except InputError:  # A formula with no value does no harm in a column that is unused.
            continue


def holding_times(table: Table, used: Collection[int]) -> list[int]:
    """The other columns that hold times of day, whatever their names."""
    return [
        index
        for index, texts in _samples(table, used)
        if 2 * written_times([text for text in texts if ":" in text]).stamps.given.sum()
        > len(texts)
    ]


def warn_of_days(table: Table, used: Collection[int]) -> None:
    """Point out the other columns that tell days apart, for times that have no dates."""
    start = f"{table.path}: the times have no dates, so all rows are planned as one day"
    for index, texts in _samples(table, used):
        written, name = written_times(texts), quote(table.names[index])
        days = np.fmax(written.stamps.day, written.other_day)
        weekdays = [text.lower() for text in texts if _WEEKDAY.match(text)]
        if 2 * len(days := days[~np.isnan(days)]) > len(texts) and np.ptp(days):
            warn(f"{start}; if {name} holds their dates, pass --columns date={name}")
        elif 2 * len(weekdays) > len(texts) and len(set(weekdays)) > 1:
            warn(f"{start}, though {name} names several days; give dates, or one day's rows")


def warn_of_halves(table: Table, used: Collection[int], latest: float) -> None:
    """Point out a column that says PM, if even the `latest` time of day is in the morning."""
    for index, texts in _samples(table, used) if latest < _LAST_MORNING else ():
        if any(map(_PM.fullmatch, texts)):
            warn(
                f"{table.path}: {quote(table.names[index])} says PM, but is not used, so all "
                "times are taken as they stand; write each in one cell, as in 8:15 PM"
            )
