"""Bare numbers in a column of times: what they count, and the times that they stand for."""

from datetime import date
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats
from scp.io.times.durations import UNITS
from scp.io.times.origin import FIRST_UNIX
from scp.io.times.stamps import DAY, Stamps, day_of
from scp.model import limits

MEANINGS = {
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "days": "fractions of a day",
    "hhmm": "hours and minutes, as 815 for 8:15",
    "hhmmss": "hours, minutes and seconds, as 81500 for 8:15",
    "h.mm": "hours and minutes, as 8.15 for 8:15",
    "mmss": "minutes and seconds",
    "serial": "a spreadsheet's serial dates",
    "serial1904": "a spreadsheet's serial dates from 1904",
    "unix": "Unix times, shown in UTC",
    "unix-ms": "Unix times in milliseconds, shown in UTC",
    "unix-us": "Unix times in microseconds, shown in UTC",
    "unix-ns": "Unix times in nanoseconds, shown in UTC",
    "ms": "milliseconds",
}
"""The units of a column's numbers."""
DAY_ZERO = {"serial": day_of(date(1899, 12, 30)), "serial1904": day_of(date(1904, 1, 1))}
TICKS = {"unix": 1.0, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9}
SERIALS = (32_874, 58_441)
"""From 1990 to 2060. Other serial dates need their unit to be stated."""

_MOST_MINUTES = 2880
"""Times that are mostly above this are not the minutes of a day or two."""
_LONG_MINUTES = 180
"""Durations that are mostly below this may well be minutes."""
_MANY = 15
"""So many numbers all end below 60 by chance once in 2,000 times."""


class Evidence(NamedTuple):
    """What is known of some columns, beside their numbers."""

    clean: bool
    """They are named exactly as their roles, which promises seconds."""
    measured: bool
    """The network has a unit, so that a second is a real second."""
    padded: bool = False
    """Some are written as 0815."""


def unit_of_times(numbers: Floats, known: Evidence) -> str | None:
    """The unit that these times show, or None if they could have several."""
    values = _typical(numbers)
    low, high, decimals = values.min(), values.max(), _decimals(values)
    for unit, ticks in TICKS.items():
        if low >= FIRST_UNIX * ticks and high <= limits.MAX_SECONDS * ticks:
            return "s" if unit == "unix" and known.clean else unit
    if known.padded and is_packed(values, "hhmm"):
        return "hhmm"
    if low >= SERIALS[0] and high <= SERIALS[1] and high - low <= 400:
        exact = _step(values) is not None
        if decimals >= 4 and exact and (decimals >= 6 or high - low <= 31):
            return "serial"
        if not known.clean and high - low <= 31:
            return "serial" if decimals else None
    if low >= 0 and high < 2 and _are_days(values, known):
        return "days"
    if known.clean or not high:
        return "s"
    distinct = np.unique(values[values >= 100])
    if is_packed(values, "hhmm") and len(distinct) >= _MANY and len(np.unique(distinct % 100)) > 2:
        return "hhmm"
    if low >= 19_000_101 or (high >= 100_000 and is_packed(values, "hhmmss")):
        return None
    if is_packed(values, "hhmm") and known.measured:
        return None
    return "s" if not known.measured or _middle(values) > _MOST_MINUTES else None


def unit_of_durations(numbers: Floats, known: Evidence) -> str | None:
    """The unit that these durations show, or None if they could have several."""
    is_fine = _decimals(numbers) >= (6 if known.clean else 4)
    if np.abs(numbers).max() < 1 and is_fine and _are_days(numbers, known):
        return "days"
    is_plain = known.clean or not known.measured or not numbers.any()
    return "s" if is_plain or _middle(numbers) >= _LONG_MINUTES else None


def other_unit(numbers: Floats, *, mixed: bool) -> str | None:
    """The unit that times in seconds were more likely meant in. `mixed` ones stand among texts."""
    low, high = numbers.min(), numbers.max()
    is_serial = low >= SERIALS[0] and high <= SERIALS[1] and high - low <= 2
    if (is_serial or (low >= 0 and high < 2)) and _decimals(numbers):
        return "serial" if is_serial else "days"
    if low >= 0 and 0 < high <= 30:
        return "h.mm" if _decimals(numbers) and is_packed(numbers, "h.mm") else "h"
    fits = is_packed(numbers, "hhmm") and _middle(numbers) >= 400 if high > 0 else False
    return "hhmm" if fits or (mixed and 0 < high < 2400) else None


def _are_days(values: Floats, known: Evidence) -> bool:
    """Whether these small numbers are whole minutes or seconds of a day, and not by chance."""
    decimals, step = _decimals(values), _step(values)
    if decimals >= 5 and step == 60:
        return True
    if decimals >= 8 and step is not None:
        return True
    if known.clean:
        return known.measured and decimals >= 4 and step == 60 and len(np.unique(values)) > 3
    return known.measured and decimals > 0 and values.max() < 1


def _typical(numbers: Floats) -> Floats:
    """All but the extremes, which may be slips or stand for "none"."""
    values = np.sort(numbers)
    return values[len(values) // 50 : len(values) - len(values) // 50]


def _middle(values: Floats) -> float:
    return float(np.median(np.abs(values[values != 0])))


def _decimals(values: Floats) -> int:
    """The most decimal places that any of these numbers was written with, up to 10."""
    values = values[np.abs(values) < 1e15]
    return next((n for n in range(10) if (np.round(values, n) == values).all()), 10)


def _step(days: Floats) -> float | None:
    """60 or 1, if all are whole minutes or whole seconds as nearly as their digits can tell."""
    slack, seconds = DAY * 10.0 ** -_decimals(days) + 1e-4, days % 1 * DAY
    fits = (s for s in (60.0, 1.0) if (np.abs(seconds - np.round(seconds / s) * s) <= slack).all())
    return next(fits, None)


def is_packed(values: Floats, unit: str) -> bool:
    """Whether all are times of a day, or of its night, that were written without colons."""
    return bool((_unpacked(values, unit) < 30 * 3600).all())


def _unpacked(values: Floats, unit: str) -> Floats:
    digits = {"h.mm": np.round(values * 100, 6) * 100, "hhmm": values * 100}.get(unit, values)
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    valid = (digits >= 0) & (minutes < 60) & (seconds < 60)
    valid &= (seconds == 0) | (unit in ("hhmmss", "mmss"))
    return np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)


def seconds_of(numbers: Floats, unit: str) -> Floats:
    """Numbers in a unit that has no dates, in seconds. Those that do not fit it become NaN."""
    if unit == "s":
        return numbers
    if unit == "days":
        return np.asarray(numbers // 1 * DAY + _time_of_day(numbers))
    return np.round(numbers * UNITS[unit], 6) if unit in UNITS else _unpacked(numbers, unit)


def _time_of_day(days: Floats) -> Floats:
    """The fractions in seconds, without the noise of their last digit."""
    step, seconds = _step(days[~np.isnan(days)]), days % 1 * DAY
    return np.round(seconds, 3) if step is None else np.round(seconds / step) * step


def stamps_of(numbers: Floats, unit: str, *, stated: bool = True) -> Stamps:
    """The times that numbers stand for. Unless the unit was `stated`, odd dates are unreadable."""
    if unit in TICKS:
        seconds = numbers / TICKS[unit]
        fits = (seconds >= (0 if stated else FIRST_UNIX)) & (seconds <= limits.MAX_SECONDS)
        days, ticks = np.divmod(np.where(fits, numbers, np.nan), DAY * TICKS[unit])
        return Stamps(np.round(ticks / TICKS[unit], 6), days, days * 0, fits & False)
    if unit in DAY_ZERO:
        low, high = (61 * (unit == "serial"), 2_900_000) if stated else SERIALS
        days = np.where((numbers >= low) & (numbers <= high), numbers, np.nan)
        stamps = Stamps.of(_time_of_day(days))
        stamps.day[:] = days // 1 + DAY_ZERO[unit]
        return stamps
    return Stamps.of(seconds_of(numbers, unit), plain=unit == "s")
