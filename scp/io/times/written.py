"""Dates and times of day in text.

A column has few shapes, such as "00/00/0000 0:00 pm". Each shape is matched once, which tells
where its fields are, and NumPy then reads those digits from all texts of that shape.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.times.durations import LONGEST_TEXT, read_durations
from scp.io.times.stamps import Stamps
from scp.messages import InputError, quote

EXAMPLES = "8:15, 8:15 PM or 2025-03-04 08:15"
ORDERS = {"dmy": "the day first", "mdy": "the month first"}

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    word: number for number, name in enumerate(_MONTHS.split(), 1) for word in (name, name[:3])
} | {"sept": 9}
_TO_SHAPE = str.maketrans("123456789\u00a0\u202f\u2009−", "000000000   -")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME, _DAY = r"(?P<name>[a-z]{3,9})\.?", r"(?P<day>00?)(?:st|nd|rd|th)?"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)",
    r"(?P<day>00?)(?P<mark>[-/.]) ?(?P<either>00?)(?P=mark) ?(?P<year>0000|00)",
    rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?(?P<year>0000|00)",
    rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ])(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_FRACTION = r"(?:[.,](?P<fraction>0+))?"
_HALF = r" *(?P<half>[ap])(?:\.? ?m\.?)?"
_ZONE = (
    r"(?: *(?P<utc>z|utc|gmt))?"
    r"(?: *(?P<sign>[-+])(?P<hours>00?)(?::?(?P<minutes>00))?)?(?:\[[a-z_/]+\])?"
)
_CLOCK = rf"(?P<hour>0{{1,7}}):(?P<minute>00)(?::(?P<second>00){_FRACTION})?(?:{_HALF})?"
_HOUR = rf"(?P<hour>00?)(?:\.?(?P<minute>00))?{_HALF}"
_PACKED = rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?"
_BETWEEN = r"(?:t|:|_|,? +(?:at +|- +)?)"
# With no date, "08:00-10:00" is a window and not an offset, so a time of day has no zone.
_FORMS = (
    _CLOCK,
    _HOUR,
    *(f"{_WEEKDAY}{day}{_BETWEEN}{time}{_ZONE}" for day in _DATES for time in (_CLOCK, _HOUR)),
    *(f"{day}[t ]{_PACKED}{_ZONE}" for day in (_DATES[0], _DATES[-1])),
    f"{_DATES[0]}t(?P<hour>00){_ZONE}",
    *(_WEEKDAY + day for day in _DATES),
)
_RUN = 2**16


class Written(NamedTuple):
    """Texts that have been read, but for the order of day and month.

    A date alone has a day and no seconds, and what cannot be read has neither.
    """

    stamps: Stamps
    """With the day first."""
    other_day: Floats
    """The day, if the month comes first. Either day is NaN if there is no such date."""

    def in_order(self, order: str | None) -> Stamps:
        own = self.stamps
        day = self.other_day if order == "mdy" else own.day
        lost = np.isnan(day) & (own.dated | ~np.isnan(self.other_day))
        return Stamps(np.where(lost, np.nan, own.seconds), day, own.offset, own.plain)

    def only(self, order: str) -> Bools:
        """Which are dates in this order, and not in the other."""
        first, second = self.stamps.dated, ~np.isnan(self.other_day)
        return first & ~second if order == "dmy" else second & ~first

    @property
    def ambiguous(self) -> Bools:
        return np.abs(self.stamps.day - self.other_day) > 0


def read_written(size: int, rows: Ints, texts: Callable[[Ints], list[str]]) -> Written:
    """A column of `size` cells, of which these ascending `rows` are read."""
    found = Written(Stamps.empty(size), np.full(size, np.nan))
    for start in range(0, len(rows), _RUN):
        run = rows[start : start + _RUN]
        cells = texts(run)
        for shape, members in _by_shape(cells).items():
            alike, at = [cells[i] for i in members], run[members]
            if match := _match(shape):
                found.stamps[at], found.other_day[at] = _Fields(match, alike).read()
            else:  # A duration, such as "1 day, 1:10:00", counts from midnight.
                found.stamps.seconds[at] = read_durations(alike)
    return found


def _by_shape(texts: Sequence[str]) -> dict[str, list[int]]:
    shapes = "\n".join(texts).translate(_TO_SHAPE).split("\n")
    if len(shapes) != len(texts):
        shapes = [text.translate(_TO_SHAPE) for text in texts]
    groups: dict[str, list[int]] = {}
    for index, shape in enumerate(shapes):
        groups.setdefault(shape, []).append(index)
    return groups


def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > LONGEST_TEXT or "0" not in shape or not shape.isascii():
        return None
    matches = filter(None, (re.fullmatch(form, shape.lower()) for form in _FORMS))
    # "0 days 08:00:00" has the form of a date, but for the name of a month.
    return next((m for m in matches if m.groupdict().get("name", "may") in _MONTH_NUMBERS), None)


class _Fields:
    """The fields of texts that have one shape."""

    def __init__(self, match: re.Match[str], texts: Sequence[str]) -> None:
        self._match, self._found = match, {k: v for k, v in match.groupdict().items() if v}
        letters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8)
        self._letters = letters.reshape(len(texts), -1)

    def _number(self, field: str) -> Floats:
        start, end = self._match.span(field) if field in self._found else (0, 0)
        value = np.zeros(len(self._letters))
        for position in range(start, end):
            value = 10 * value + (self._letters[:, position] - ord("0"))
        return value

    def read(self) -> Written:
        stamps = Stamps.empty(len(self._letters))
        day, other = self._days() if "year" in self._found else (stamps.day, stamps.day)
        seconds, offset = stamps.seconds, stamps.offset
        if "hour" in self._found:
            seconds = self._seconds()
            if "utc" in self._found or "sign" in self._found:
                hours, minutes = self._number("hours"), self._number("minutes")
                offset = (-60 if self._found.get("sign") == "-" else 60) * (60 * hours + minutes)
                seconds[(hours > 14) | (minutes > 59)] = np.nan
            if "year" in self._found:
                seconds[np.isnan(day) & np.isnan(other)] = np.nan
            day, other, offset = (np.where(seconds >= 0, x, np.nan) for x in (day, other, offset))
        return Written(Stamps(seconds, day, offset, stamps.plain), other)

    def _seconds(self) -> Floats:
        hour, minute, second = map(self._number, ("hour", "minute", "second"))
        valid = (minute < 60) & (second < 60)
        if half := self._found.get("half"):
            valid &= (hour <= 12) & ((hour > 0) | (half == "a"))
            hour = hour % 12 + 12 * (half == "p")
        if "year" in self._found:
            valid &= hour < 48
        fraction = self._number("fraction") / 10.0 ** len(self._found.get("fraction", ""))
        return np.where(valid, 3600 * hour + 60 * minute + second + fraction, np.nan)

    def _days(self) -> tuple[Floats, Floats]:
        year, day = self._number("year"), self._number("day")
        if len(self._found["year"]) == 2:
            year += np.where(year < 69, 2000, 1900)
        if "either" in self._found:
            either = self._number("either")
            return days_of(year, either, day), days_of(year, day, either)
        month = self._number("month") + _MONTH_NUMBERS.get(self._found.get("name", ""), 0)
        days = days_of(year, month, day)
        return days, days


def days_of(year: Floats, month: Floats, day: Floats) -> Floats:
    """The days since 1970 began, or NaN where the calendar has no such date."""
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, after = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
    valid = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= after - first)
    return np.where(valid, first + day - 1, np.nan)


class Cell(NamedTuple):
    """One value, for a message."""

    where: str
    """Such as "trips.csv, line 7: Start"."""
    text: str

    def __str__(self) -> str:
        return f"{self.where} is {quote(self.text)}"


def date_order(
    columns: Sequence[Written], stated: str | None, cell: Callable[[int, int], Cell]
) -> str | None:
    """The order of day and month in all these columns, or None if it makes no difference.

    `cell` gives a column's row. Raises InputError if the dates leave it open or show both orders.
    """
    if stated is not None:
        return stated

    def first(flags: Callable[[Written], Bools]) -> Cell | None:
        rows = enumerate(np.flatnonzero(flags(column)) for column in columns)
        return next((cell(column, int(found[0])) for column, found in rows if len(found)), None)

    day, month = first(lambda each: each.only("dmy")), first(lambda each: each.only("mdy"))
    option = '--date-order dmy or --date-order mdy ("date_order" beside a scenario\'s "file")'
    if day and month:
        raise InputError(
            f"{day}, with the day first, but {month}, with the month first; correct the dates, "
            f"or say which are right with {option}"
        )
    if day or month:
        return "dmy" if day else "mdy"
    if unsure := first(lambda each: each.ambiguous):
        raise InputError(
            f"{unsure}, and no date shows whether the day or the month comes first; write dates "
            f"as 2025-03-04, or say which with {option}"
        )
    return None


def no_time(text: str, order: str | None = None) -> str:
    """Why a text gave no time. It follows the text in a message."""
    written = read_written(1, np.array([0]), lambda _: [text])
    if written.in_order(order).dated[0]:
        return "a date with no time of day"
    if order and any(written.only(each)[0] for each in ORDERS):
        return f"not a date with {ORDERS[order]}"
    return f"not a time such as {EXAMPLES}"
