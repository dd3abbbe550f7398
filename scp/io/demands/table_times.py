"""The cells of a table's columns of times, dates and durations."""

import re
from collections.abc import Collection
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.demands import time_doubts
from scp.io.demands.draft import Draft
from scp.io.demands.layout import is_number
from scp.io.demands.time_cells import NO_TIME, Column, enter_durations, enter_stamps, in_one_order
from scp.io.demands.time_columns import TimeColumn, TimeColumns
from scp.io.demands.time_names import DURATIONS
from scp.io.locations.faults import Kind
from scp.io.table import Table, plain_name
from scp.io.times import numbers as bare
from scp.io.times.durations import read_durations
from scp.io.times.origin import FIRST_UNIX
from scp.io.times.stamps import DAY, Stamps, day_of
from scp.io.times.written import Written, read_written
from scp.messages import InputError, first_few, format_duration, note, quote, warn

_NO_DATE = Kind("a date that is missing or unreadable")
_SHEET_DAY_ZERO = (day_of(date(1899, 12, 31)), day_of(date(1904, 1, 1)))
_HUGE = 1e30
"""Numbers are cut to this, which is out of range in any unit and does not overflow."""
_LONGEST_STOP = 4 * 3600
"""Durations with a colon that are mostly longer are rather times of day, or minutes and seconds."""


class _Cells(NamedTuple):
    """A column, split into its numbers and the rows that hold other text."""

    role: str
    source: TimeColumn
    column: Column
    numbers: Floats
    others: Ints

    @property
    def values(self) -> Floats:
        return self.numbers[~np.isnan(self.numbers)]

    @property
    def is_clean(self) -> bool:
        return self.column.title == self.role

    @property
    def is_named(self) -> bool:
        """Whether it has its role's name, but for case and spacing."""
        return plain_name(self.column.title) == plain_name(self.role)

    @property
    def unit(self) -> str:
        return self.source.unit if self.source.unit in bare.MEANINGS else ""


class TimeReader:
    """Reads a table's times into its draft. `measured` says that the network has a unit."""

    def __init__(self, table: Table, draft: Draft, order: str | None, *, measured: bool) -> None:
        self._table, self._draft, self._order, self._measured = table, draft, order, measured
        self._undated = False
        self._latest = 0.0
        """The latest time of day that is not given as a number of seconds."""

    def read(self, found: TimeColumns) -> dict[str, int]:
        """Enter all times, and give the column that dated each role's, where one did."""
        cells = {role: self._cells(role, source) for role, source in found.times.items()}
        times = {role: each for role, each in cells.items() if role not in DURATIONS}
        units = self._units([each for each in times.values() if each.is_clean])
        units |= self._units([each for each in times.values() if not each.is_clean])
        written = {r: (c.column, self._written(c, units.get(r, "s"))) for r, c in times.items()}
        dates = {}
        for role in times:
            if _lacks_dates(written[role][1]) and (source := found.dates_for(role, self._table)):
                key = f"date {source.position}"
                if days := written.get(key) or self._dates(source):
                    written[key], dates[role] = days, source.position
        stamps, order = in_one_order(self._draft, written, self._order)
        for role, each in times.items():
            if role in dates:
                key = f"date {dates[role]}"
                self._add_dates(stamps[role], written[key][0], stamps[key], each.column)
            self._undated |= role not in dates and _lacks_dates(written[role][1])
            self._warn_of_midnights(each, stamps[role])
            shown = stamps[role].seconds[stamps[role].given & ~stamps[role].plain]
            self._latest = shown.max(initial=self._latest)
            enter_stamps(self._draft, role, each.column, stamps[role], order)
        for role in DURATIONS:
            if role in cells:
                enter_durations(self._draft, role, cells[role].column, self._seconds(cells[role]))
        return dates

    def warn_of_others(self, used: Collection[int], *, days: bool) -> None:
        """After `read`: point out other columns that complete the times, or tell their `days`."""
        if days and self._undated:
            time_doubts.warn_of_days(self._table, used)
        if self._latest:
            time_doubts.warn_of_halves(self._table, used, self._latest)

    def _column(self, index: int) -> Column:
        table = self._table
        title = table.names[index] or f"column {index + 1}"
        return Column(title, table.filled(index), partial(table.texts, index))

    def _cells(self, role: str, source: TimeColumn) -> _Cells:
        table, index = self._table, source.position
        column = self._column(index)
        rows, numbers = np.flatnonzero(column.filled), np.full(len(table), np.nan)
        sample = column.texts(rows[:: len(rows) // 200 + 1])
        if 2 * sum(map(is_number, sample)) > len(sample):
            numbers = table.numbers(index)
        else:  # Trying each text as a number is slow, and most have a colon.
            rows = rows[np.array([":" not in text for text in column.texts(rows)], np.bool_)]
            numbers[rows] = table.subset(rows, [index]).numbers(index)
        others = np.flatnonzero(column.filled & np.isnan(numbers))
        return _Cells(role, source, column, np.clip(numbers, -_HUGE, _HUGE), others)

    def _units(self, group: list[_Cells]) -> dict[str, str]:
        """The unit of each column's numbers. Those that state none share one."""
        units = {each.role: each.unit for each in group if each.unit}
        group = [each for each in group if len(each.values) and not each.unit]
        if not group:
            return units
        values, clean = np.concatenate([each.values for each in group]), group[0].is_clean
        sample = (text for each in group for text in self._table.sample(each.source.position))
        padded = any(re.fullmatch("0[0-9]{3}", text) for text in sample)
        unit = bare.unit_of_times(values, bare.Evidence(clean, self._measured, padded))
        mixed = any(len(each.others) for each in group)
        if unit is None:
            raise InputError(self._open(group, "s, min, h, hhmm, hhmmss, h.mm, days or serial"))
        if unit != "s" or not clean:
            self._tell_unit(group, unit)
        elif (self._measured or mixed) and (other := bare.other_unit(values, mixed=mixed)):
            self._warn_of_seconds(group, other)
        return units | {each.role: unit for each in group}

    def _written(self, cells: _Cells, unit: str) -> Written:
        written = read_written(len(self._table), cells.others, cells.column.texts)
        stamps, rows = written.stamps, ~np.isnan(cells.numbers)
        if self._table.is_sheet:
            _undo_serials(written)
            undated = stamps.given & ~stamps.dated & np.isnan(written.other_day)
            time_doubts.warn_of_far_days(self._table, cells.column, stamps.seconds, undated)
        time_doubts.warn_of_missing_half(self._table, cells.column, stamps.seconds)
        if cells.source.unit == "utc":
            stamps.offset[stamps.given & ~stamps.zoned & (stamps.dated | written.only("mdy"))] = 0
        if unit == "ms" and rows.any() and np.median(cells.values) >= 1e3 * FIRST_UNIX:
            unit = "unix-ms"
        stamps[rows] = bare.stamps_of(cells.numbers[rows], unit, stated=bool(cells.unit))
        written.other_day[rows] = stamps.day[rows]
        cause = f"which does not fit {bare.MEANINGS[unit]}"
        cells.column.refuse(self._draft, rows & ~stamps.given, NO_TIME, lambda _: cause)
        return written

    def _dates(self, source: TimeColumn) -> tuple[Column, Written] | None:
        """A column of dates, or None for one that only names a single day, such as "Monday"."""
        column = self._column(source.position)
        rows = np.flatnonzero(column.filled)
        written = read_written(len(self._table), rows, column.texts)
        rows = rows[~written.stamps.dated[rows] & np.isnan(written.other_day[rows])]
        serials = self._table.subset(rows, [source.position]).numbers(source.position) // 1
        unit = source.unit if source.unit in bare.DAY_ZERO else "serial"
        days = bare.stamps_of(serials, unit, stated=unit == source.unit).day
        written.stamps.day[rows] = written.other_day[rows] = days
        if written.stamps.dated.any() or not np.isnan(written.other_day).all():
            return column, written
        texts = list(dict.fromkeys(column.texts(rows)))
        if len(texts) < 2 and not source.is_chosen:
            return None
        raise InputError(
            f"{self._table.path}: {quote(column.title)} tells the rows' days apart, but holds "
            f"{first_few(list(map(quote, texts[:4])), len(texts), 3)} and no dates such as "
            '2025-03-04; give dates, or plan all rows as one day with --columns date=""'
        )

    def _add_dates(self, stamps: Stamps, column: Column, dates: Stamps, own: Column) -> None:
        rows = stamps.given & ~(stamps.day > 0)
        stamps.day[rows], stamps.plain[rows] = dates.day[rows], False
        lacking = rows & ~dates.dated
        column.refuse(self._draft, lacking, _NO_DATE, lambda _: "not a date such as 2025-03-04")
        cause = f"{column.title} is empty, so {own.title} has no date"
        self._draft.faults.add(np.flatnonzero(lacking), _NO_DATE, cause)

    def _warn_of_midnights(self, cells: _Cells, stamps: Stamps) -> None:
        """A sheet and a DataFrame hold a date alone as its midnight."""
        seconds = stamps.seconds[stamps.given & stamps.dated]
        if len(seconds) and not seconds.any() and not cells.role.endswith("_earliest"):
            warn(
                f"{self._table.path}: every time in {quote(cells.column.title)} is 00:00, the "
                "start of its day; if the column holds only dates, add the times of day"
            )

    def _seconds(self, cells: _Cells) -> Floats:
        """A column of durations."""
        texts, unit = cells.column.texts(cells.others), cells.unit
        if self._table.is_sheet:
            stamps = _undo_serials(read_written(len(self._table), cells.others, cells.column.texts))
            written = np.where(stamps.dated, np.nan, stamps.seconds)[cells.others]
            written = np.where(np.isnan(written), read_durations(texts), written)
        else:
            written = read_durations(texts)
        colons = np.array([text.count(":") for text in texts], np.int64)
        if unit == "mmss":
            written[colons == 1] /= 60
        elif unit in ("s", "min") and (colons == 1).any():
            cause = "which may be hours and minutes or minutes and seconds; write it as 0:12:30"
            doubtful = np.isin(np.arange(len(self._table)), cells.others[colons == 1])
            cells.column.refuse(self._draft, doubtful, NO_TIME, lambda _: cause)
        elif not (unit or cells.is_clean):
            self._refuse_long(cells, written[(colons > 0) & ~np.isnan(written)])
        if len(cells.values) and not unit:
            unit = self._unit_of_durations(cells)
        seconds = bare.seconds_of(cells.numbers, unit or "s").copy()
        seconds[cells.others] = written
        return seconds

    def _refuse_long(self, cells: _Cells, seconds: Floats) -> None:
        if len(seconds) and (usual := float(np.median(seconds))) >= _LONGEST_STOP:
            name, role = quote(cells.column.title), cells.role
            time = "pickup_time" if role == "loading" else "delivery_time"
            what = "a loaded drive" if role == "duration" else role
            raise InputError(
                f"{self._table.path}: {name} would make {what} take about "
                f"{format_duration(usual)}. If that is right, pass --columns {role}={name}:h; for "
                f"minutes and seconds, {role}={name}:mmss; for times of day, {time}={name}"
            )

    def _unit_of_durations(self, cells: _Cells) -> str:
        unit = bare.unit_of_durations(cells.values, bare.Evidence(cells.is_clean, self._measured))
        if unit is None and not cells.is_named:
            raise InputError(self._open([cells], "s, min or h"))
        is_short = 0 < np.median(cells.values) <= (180 if cells.role == "duration" else 20)
        if unit is None or (unit == "s" and is_short and self._measured and self._latest):
            self._warn_of_seconds([cells], "min")
        elif unit != "s" or not cells.is_clean:
            self._tell_unit([cells], unit)
        return unit or "s"

    def _tell_unit(self, group: list[_Cells], unit: str) -> None:
        option = _option(group, "min" if unit == "s" else "s")
        note(
            f"{self._table.path}: reading the numbers in {_titles(group)} as "
            f"{bare.MEANINGS[unit]}; if that is wrong, give their unit, as in {option}"
        )

    def _warn_of_seconds(self, group: list[_Cells], other: str) -> None:
        warn(
            f"{self._table.path}: the numbers in {_titles(group)} are taken as seconds; if they "
            f"are {bare.MEANINGS[other]}, pass {_option(group, other)}"
        )

    def _open(self, group: list[_Cells], units: str) -> str:
        first = group[0]
        row = int(np.nanargmax(first.numbers))
        text = self._table.text(first.source.position, row)
        return (
            f"{self._table.where(row)}: {first.column.title} is {quote(text)}, and the numbers do "
            f"not show their unit. Give it, as in {_option(group, 'min')}; it may be {units}"
        )


def _titles(group: list[_Cells]) -> str:
    return first_few([quote(each.column.title) for each in group])


def _option(group: list[_Cells], unit: str) -> str:
    return "--columns " + ",".join(f"{c.role}={quote(c.column.title)}:{unit}" for c in group)


def _lacks_dates(written: Written) -> bool:
    """Whether there are times of day with no date, or with a stand-in such as 1899-12-30."""
    stamps = written.stamps
    undated = stamps.given & ~(stamps.day > 0) & ~(written.other_day > 0)
    return bool(undated.any() and np.median(stamps.seconds[undated]) < 2 * DAY)


def _undo_serials(written: Written) -> Stamps:
    """A sheet holds days as floats. So 25:10 comes as a date in 1900, and 29 s may be 28.999."""
    stamps = written.stamps
    for zero in _SHEET_DAY_ZERO:
        rows = stamps.given & (stamps.day > zero) & (stamps.day <= zero + 31)
        stamps.seconds[rows] += (stamps.day[rows] - zero) * DAY
        stamps.day[rows] = written.other_day[rows] = np.nan
    whole = np.round(stamps.seconds)
    np.copyto(stamps.seconds, whole, where=np.abs(stamps.seconds - whole) < 0.0015)
    return stamps
