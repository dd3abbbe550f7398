"""Which columns of a trip table hold its times."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scp.io.demands import columns
from scp.io.demands.layout import is_number
from scp.io.demands.time_names import (
    DATES,
    DURATIONS,
    OWN,
    Meaning,
    is_about_time,
    meaning_of,
    split_unit,
)
from scp.io.spec import DEMAND_TIMES
from scp.io.table import Table, plain_name
from scp.io.times.options import USE_TIMES
from scp.messages import InputError, first_few, note, quote, warn

_CHOSEN = OWN - 1
_SENSES = {
    "pickup_earliest": "loading starts no sooner",
    "pickup_latest": "loading starts no later",
    "delivery_earliest": "unloading starts no sooner",
    "delivery_latest": "unloading starts no later",
    "loading": "time spent at the pickup",
    "unloading": "time spent at the delivery",
    "duration": "the loaded drive",
}


class TimeColumn(NamedTuple):
    position: int
    rank: int
    unit: str = ""
    """The unit of its numbers, if the user or the header states it."""

    @property
    def is_chosen(self) -> bool:
        return self.rank == _CHOSEN


class TimeColumns(NamedTuple):
    times: dict[str, TimeColumn]
    """By the keys of `DEMAND_TIMES`."""
    dates: dict[str, list[TimeColumn]]
    """The columns that may date them: by such a key, by an end such as "pickup", or by ""."""

    @property
    def taken(self) -> dict[str, int]:
        """The columns that hold nothing else."""
        dates = {f"date {c.position}": c.position for each in self.dates.values() for c in each}
        return {role: column.position for role, column in self.times.items()} | dates

    def dates_for(self, role: str, table: Table) -> TimeColumn | None:
        """The column with the dates of a role's times. Either end may lend them to the other."""
        end = role.partition("_")[0]
        other = "delivery" if end == "pickup" else "pickup"
        for key in (role, end, "", other):
            if found := self.dates.get(key):
                return _only(table, f"{end}_date" if key else "date", found)
        return None


def named_by(names: Sequence[str], texts: Collection[str]) -> list[int]:
    """The columns that a user may mean by these names or positions."""
    plain, positions = set(map(plain_name, texts)) - {""}, set(map(columns.position_of, texts))
    return [i for i, name in enumerate(names) if plain_name(name) in plain or i in positions]


def wanted(names: Sequence[str], chosen: Mapping[str, str]) -> list[int]:
    """The columns whose cells may be needed for times."""
    texts = {text for name in chosen.values() for text in (name, name.rpartition(":")[0])}
    return sorted({*named_by(names, texts), *(i for i, n in enumerate(names) if meaning_of(n))})


def find_times(table: Table, chosen: Mapping[str, str], places: Collection[str]) -> TimeColumns:
    """`chosen` has the user's columns for the roles of time, and `places` those for other roles."""
    named = {role: _chosen(table, role, name) for role, name in chosen.items() if name}
    times = {role: [column] for role, column in named.items() if role not in DATES}
    dates = {role[:-5]: [column] for role, column in named.items() if role in DATES}
    busy = {column.position for column in named.values()}
    busy |= {columns.named(table, "a role", name, needed=False) for name in places}
    for index, name in enumerate(table.names):
        meaning = _meaning(name, table.names)
        if meaning is None or index in busy or _is_empty(table, index):
            continue
        column, role = TimeColumn(index, meaning.rank, meaning.unit), meaning.role
        if meaning.dates:
            end = "" if role == "date" else role.partition("_")[0]
            if f"{end}_date".lstrip("_") not in chosen and ("date" not in chosen or end):
                order = column._replace(rank=int(not plain_name(name).endswith("date")))
                for key in {end, role} - {"date"}:
                    dates.setdefault(key, []).append(order)
            role = "pickup_time" if role == "date" else role
        if role not in chosen and (meaning.sure or _holds_times(table, index, meaning)):
            times.setdefault(role, []).append(column)
    if "pickup_time" in times and "delivery_time" in times:  # These give the duration.
        times["duration"] = [each for each in times.get("duration", ()) if each.rank <= OWN]
    _drop_vague(table, times)
    used = {role: _only(table, role, times[role]) for role in DEMAND_TIMES if times.get(role)}
    taken = {column.position for column in used.values()}
    dates = {key: [c for c in each if c.position not in taken] for key, each in dates.items()}
    return TimeColumns(used, dates)


def _drop_vague(table: Table, times: dict[str, list[TimeColumn]]) -> None:
    """Beside other times, a column called just "Time" or "Date" may be when the order came in."""
    if any(role not in (*DURATIONS, "pickup_time") for role in times):
        times["pickup_time"] = [
            each
            for each in times.get("pickup_time", ())
            if each.is_chosen
            or plain_name(table.names[each.position])
            not in ("time", "date", "datetime", "timestamp")
        ]


def _meaning(name: str, names: Sequence[str]) -> Meaning | None:
    """Beside "pickup_time_max", "pickup_time_min" is not in minutes."""
    meaning, plain = meaning_of(name), plain_name(name)
    if meaning and plain.endswith("min") and f"{plain[:-3]}max" in map(plain_name, names):
        is_time = meaning.role.endswith("_time")
        return Meaning(meaning.role.replace("time", "earliest"), meaning.rank) if is_time else None
    return meaning


def _chosen(table: Table, role: str, text: str) -> TimeColumn:
    """The column that a user names as NAME or as NAME:UNIT."""
    from scp.io.times.numbers import DAY_ZERO, MEANINGS, TICKS

    name, colon, word = (part.strip() for part in text.rpartition(":"))
    if colon and text not in table.names and columns.named(table, role, name, needed=False) >= 0:
        unit = word.lower() if word.lower() in MEANINGS else split_unit(word)[1]
        units = [each for each in MEANINGS if role not in DURATIONS or each not in DAY_ZERO | TICKS]
        units = list(DAY_ZERO) if role in DATES else units
        if unit not in units:
            raise InputError(
                f"columns: {quote(word)} is not a unit for {role}; the units are {', '.join(units)}"
            )
        return TimeColumn(columns.named(table, role, name), _CHOSEN, unit)
    index = columns.named(table, role, text)
    return TimeColumn(index, _CHOSEN, split_unit(table.names[index])[1] or "")


def _holds_times(table: Table, column: int, meaning: Meaning) -> bool:
    """Whether most cells are times. Numbers under "Start" are rather nodes."""
    from scp.io.times.numbers import SERIALS
    from scp.io.times.values import written_times

    rows = np.flatnonzero(table.filled(column))
    texts = table.texts(column, rows[:: len(rows) // 200 + 1])
    numbers = [text for text in texts if is_number(text)]
    stamps = written_times([text for text in texts if not is_number(text)]).stamps
    if meaning.dates:
        whole = [int(text) for text in numbers if text.isdecimal() and len(text) < 9]
        days = sum(SERIALS[0] <= each <= SERIALS[1] or each > 19_000_000 for each in whole)
        if stamps.seconds[stamps.given].any() or len(whole) < len(numbers):
            return True
        return not meaning.role.endswith(("date", "_time")) and 2 * days < len(numbers)
    count = stamps.given.sum() + (0 if columns.role_of(table.names[column]) else len(numbers))
    return bool(2 * count >= len(texts))


def _only(table: Table, role: str, found: Sequence[TimeColumn]) -> TimeColumn:
    best = columns.only(table, role, [(each.rank, each.position) for each in found])
    return next(each for each in found if each.position == best)


def tell(
    table: Table, times: Mapping[str, TimeColumn], dates: Mapping[str, int], places: Collection[int]
) -> None:
    """Note which columns were taken for what, unless that is obvious, and which were not."""
    from scp.io.demands.time_doubts import holding_times

    names = {role: table.names[column.position] for role, column in times.items()}
    if dates or any(role != name for role, name in names.items()):
        parts = (
            role
            + f" = {quote(name)}" * (role != name)
            + (f" on the date in {quote(table.names[dates[role]])}" if role in dates else "")
            + (f" ({_SENSES[role]})" if role in _SENSES and role != name else "")
            for role, name in names.items()
        )
        note(f"{table.path}: using the times {', '.join(parts)}")
    used = {*places, *dates.values(), *(column.position for column in times.values())}
    used |= {
        i for i, name in enumerate(table.names) if name in DEMAND_TIMES and _is_empty(table, i)
    }
    unused = {i for i, name in enumerate(table.names) if is_about_time(name)} - used
    unused.update(holding_times(table, used | unused))
    if others := [table.names[index] or f"column {index + 1}" for index in sorted(unused)]:
        is_limit = any(re.search("earliest|latest|window|due|deadline", n.lower()) for n in others)
        listed = first_few(list(map(quote, others)))
        role = "pickup_latest" if times.keys() - set(DURATIONS) else "pickup_time"
        (warn if is_limit else note)(
            f"{table.path}: no time is taken from {listed}; to use a column, give its "
            f"role, as in --columns {role}=NAME or --columns date=NAME"
        )


def _is_empty(table: Table, column: int) -> bool:
    return column in table.columns and not table.filled(column).any()


def tell_unused(table: Table, chosen: Mapping[str, str], places: Collection[int]) -> None:
    """With no clock: note that the table has times, which are not even read."""
    names = [table.names[index] for index in wanted(table.names, chosen) if index not in places]
    seen = [quote(name) for name in names if _may_be_time(name)]
    if seen:
        note(f"{table.path}: the times in {first_few(seen)} are not used; {USE_TIMES}")


def _may_be_time(name: str) -> bool:
    """Not a mere "Date", nor a "Start" that more likely holds a place."""
    meaning = meaning_of(name)
    return meaning is None or not (meaning.role == "date" or columns.role_of(name))
