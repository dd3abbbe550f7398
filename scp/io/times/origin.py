"""The moment from which the times of demands and vehicles count."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from scp.io.times.stamps import DAY, Stamps, midnight
from scp.model import limits

FIRST_UNIX = 1e9
"""A Unix time in September 2001. Smaller numbers are not taken for dates."""


def are_unix(columns: Mapping[str, Stamps]) -> bool:
    """Whether all bare numbers are Unix times, and not one huge deadline that means "never"."""
    numbers = {key: each.seconds[each.plain] for key, each in columns.items() if each.plain.any()}
    least = min((each.min() for each in numbers.values()), default=0)
    if not FIRST_UNIX <= least <= limits.MAX_SECONDS:
        return False
    days = np.concatenate([each.day[each.dated] for each in columns.values()])
    if len(days):
        return bool(np.abs(days - least / DAY).min() < 366)
    deadlines = all(key.endswith(("latest", "hours")) for key in numbers)
    return not deadlines or any(np.ptp(each) > 0 for each in numbers.values())


def origin_of(stamps: Stamps, stated: datetime | None) -> datetime | None:
    """The stated origin, or the first date's midnight. It has the offset of the first time."""
    stamps = stamps[stamps.dated & stamps.given]
    if not len(stamps) or (stated is not None and stated.tzinfo is not None):
        return stated
    first = np.argmin(stamps.day * DAY + stamps.seconds - np.nan_to_num(stamps.offset))
    origin = midnight(stamps.day[first], stamps.offset[first])
    return origin if stated is None else stated.replace(tzinfo=origin.tzinfo)
