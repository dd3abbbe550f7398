"""Many times as text for a file, each to the nearest second."""

from datetime import datetime

import numpy as np

from roadmatch.arrays import Floats
from scp.messages import format_time

_SECONDS = np.array([f"{second:02}" for second in range(60)], object)
_DATED_SECONDS = 4e11
"""More than the years 1 to 9999 hold."""


def utc_offset(origin: datetime | None) -> str:
    """The origin's offset as ISO 8601 writes it, or "" if it has none."""
    if origin is None:
        return ""
    return origin.isoformat().removeprefix(origin.replace(tzinfo=None).isoformat())


def clock_texts(seconds: Floats, origin: datetime | None, separator: str = " ") -> list[str]:
    """The times with their date and offset, or with hours that run past 24. NaN becomes "".

    >>> clock_texts(np.array([29700, 90604.8, -30, np.nan]), None)
    ['08:15:00', '25:10:05', '-00:00:30', '']
    >>> clock_texts(np.array([-30.0]), datetime.fromisoformat("2015-06-02T00:00-04:00"), "T")
    ['2015-06-01T23:59:30-04:00']
    """
    known = np.isfinite(seconds)
    whole, offset = np.rint(seconds[known]), utc_offset(origin)
    if origin is not None:
        whole, origin = whole + origin.second, origin.replace(second=0, microsecond=0)
    sign = np.where((whole < 0) & (origin is None), -1, 1)
    second = (sign * whole) % 60
    # Each minute is formatted once, at its first second, so that the text keeps its sign.
    minutes, slots = np.unique(whole - sign * (second - 1), return_inverse=True)
    starts = [
        format_time(each, origin).rpartition(":")[0].replace(" ", separator) + ":"
        for each in minutes.tolist()
    ]
    texts = np.full(len(seconds), "", object)
    texts[known] = np.array(starts, object)[slots] + (_SECONDS + offset)[second.astype(np.int64)]
    return list(texts.tolist())


def utc_texts(seconds: Floats, origin: datetime | None) -> list[str]:
    """The instants in UTC. They are "" unless the origin has an offset, and so is an instant.

    >>> utc_texts(np.array([29700.0]), datetime.fromisoformat("2015-06-02T00:00-04:00"))
    ['2015-06-02T12:15:00Z']
    """
    if origin is None or origin.utcoffset() is None:
        return [""] * len(seconds)
    since_1970 = np.rint(np.clip(seconds, -_DATED_SECONDS, _DATED_SECONDS) + origin.timestamp())
    instants = since_1970.astype(np.int64).astype("datetime64[s]")
    is_dated = (instants >= np.datetime64("0001")) & (instants < np.datetime64("10000"))
    return list(np.where(is_dated, np.datetime_as_string(instants, timezone="UTC"), "").tolist())
