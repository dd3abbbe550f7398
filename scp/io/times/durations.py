"""Durations as people and programs write them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from roadmatch.arrays import Floats

LONGEST_TEXT = 80
"""A longer cell is no time and no duration."""
EXAMPLES = "900, 15 min, 1 h 30 min or 0:15"

_WORDS = {
    1e-9: "ns nanosecond nanoseconds",
    1e-6: "us µs μs microsecond microseconds",
    1e-3: "ms msec millis millisecond milliseconds",
    1.0: "s sec secs second seconds",
    60.0: "m min mins minute minutes",
    3600.0: "h hr hrs hour hours",
    86_400.0: "d day days",
}
UNITS = {word: size for size, words in _WORDS.items() for word in words.split()}
"""The seconds in each unit."""

# "1,500 s" has two readings, so a comma before exactly three digits is no decimal mark.
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*|,(?![0-9]{3}(?![0-9]))[0-9]+)?|\.[0-9]+)"
_PART = re.compile(rf"({_NUMBER})\s*([a-zµμ]+)\.?(?:\s*,|\s+and)?\s*")
_CLOCK = re.compile(r"\+?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?(?:\s*h(?:rs?)?)?")
_MINUTES = re.compile(r"[0-5][0-9]")
_ISO = re.compile(
    rf"p(?=.)(?:({_NUMBER})d)?(?:t(?=.)(?:({_NUMBER})h)?(?:({_NUMBER})m)?(?:({_NUMBER})s)?)?"
)


def read_duration(text: str) -> float:
    """The seconds in a text that states its units, or NaN. A colon follows the hours.

    >>> [read_duration(text) for text in ("1.5 h", "1h30", "0:15", "PT15M", "1 day, 0:00:01")]
    [5400.0, 5400.0, 900.0, 900.0, 86401.0]
    """
    if len(text) > LONGEST_TEXT:
        return math.nan
    text = text.strip().lower()
    sign, text = (-1, text[1:]) if text.startswith(("-", "−")) else (1, text)
    if iso := _ISO.fullmatch(text):
        return sign * _sum(iso.groups(), (86_400, 3600, 60, 1))
    total, last, position = 0.0, math.inf, 0
    while (part := _PART.match(text, position)) and UNITS.get(part[2], math.inf) < last:
        last, position = UNITS[part[2]], part.end()
        total += _sum([part[1]], [last])
    rest = text[position:]
    if last > 3600 and (clock := _CLOCK.fullmatch(rest)):
        hours = _sum(clock.groups(), (3600, 60, 1))
        return sign * total + hours if position else sign * hours  # As in "-1 day, 23:55:00".
    if last == 3600 and _MINUTES.fullmatch(rest):
        return sign * (total + 60 * int(rest))
    return sign * total if position and not rest else math.nan


def _sum(numbers: Sequence[str | None], sizes: Sequence[float]) -> float:
    parts = zip(numbers, sizes, strict=True)
    return round(sum(float(n.replace(",", ".")) * size for n, size in parts if n), 9)


def read_durations(texts: Sequence[str]) -> Floats:
    """`read_duration` of each text."""
    known = {text: read_duration(text) for text in set(texts)}
    return np.fromiter(map(known.__getitem__, texts), np.float64, len(texts))
