"""Times as they were written, before it is known from which midnight they count."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, timedelta, timezone

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints

DAY = 86_400.0
_EPOCH = datetime(1970, 1, 1)


def day_of(moment: date) -> int:
    """The days since 1970 began."""
    return moment.toordinal() - _EPOCH.toordinal()


def midnight(day: float, offset: float) -> datetime:
    """The start of a day, at this offset from UTC unless that is NaN."""
    zone = None if np.isnan(offset) else timezone(timedelta(seconds=offset))
    return (_EPOCH + timedelta(days=day)).replace(tzinfo=zone)


@dataclass(frozen=True, eq=False)
class Stamps:
    """A column of times. Days and seconds are held apart, so that no microsecond is lost.

    Attributes:
        seconds: Since midnight. NaN where no time is given.
        day: The date, in days since 1970 began. NaN where there is none.
        offset: The seconds by which the time is ahead of UTC. NaN where it is not stated.
        plain: Which were bare numbers. Those may turn out to be Unix times.
    """

    seconds: Floats
    day: Floats
    offset: Floats
    plain: Bools

    @staticmethod
    def of(seconds: Floats, day: date | None = None, *, plain: bool = False) -> "Stamps":
        """Seconds since the midnight that begins `day`, or since the origin."""
        values = np.array(seconds, np.float64)
        given = ~np.isnan(values)
        days = np.where(given, np.nan if day is None else day_of(day), np.nan)
        return Stamps(values, days, np.full(len(values), np.nan), given & plain)

    @staticmethod
    def empty(size: int) -> "Stamps":
        return Stamps.of(np.full(size, np.nan))

    @staticmethod
    def joined(parts: Sequence["Stamps"]) -> "Stamps":
        arrays = (part._arrays() for part in (Stamps.empty(0), *parts))
        return Stamps(*map(np.concatenate, zip(*arrays, strict=True)))

    def _arrays(self) -> list[Floats]:
        return [getattr(self, each.name) for each in fields(self)]

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, rows: Ints | Bools) -> "Stamps":
        return Stamps(self.seconds[rows], self.day[rows], self.offset[rows], self.plain[rows])

    def __setitem__(self, rows: Ints | Bools, other: "Stamps") -> None:
        for own, new in zip(self._arrays(), other._arrays(), strict=True):
            own[rows] = new

    @property
    def given(self) -> Bools:
        return ~np.isnan(self.seconds)

    @property
    def dated(self) -> Bools:
        return ~np.isnan(self.day)

    @property
    def zoned(self) -> Bools:
        return ~np.isnan(self.offset)

    def as_unix(self) -> "Stamps":
        """The same, with the bare numbers taken as seconds since 1970 began in UTC."""
        day = np.where(self.plain, self.seconds // DAY, self.day)
        seconds = np.where(self.plain, np.round(self.seconds % DAY, 6), self.seconds)
        offset = np.where(self.plain, 0.0, self.offset)
        return replace(self, seconds=seconds, day=day, offset=offset, plain=self.plain & False)

    def since(self, origin: datetime | None) -> Floats:
        """The seconds from `origin`. A time with no offset is taken to have the origin's."""
        if origin is None:
            return self.seconds
        start = origin.replace(tzinfo=None) - midnight(day_of(origin), np.nan)
        ahead = np.nan_to_num(self.offset - (origin.utcoffset() or timedelta()).total_seconds())
        shift = (self.day - day_of(origin)) * DAY - start.total_seconds()
        # A bare number counts from the origin itself, and a time of day from its midnight.
        undated = np.where(self.plain, 0.0, -start.total_seconds())
        return np.asarray(self.seconds + (np.where(self.dated, shift, undated) - ahead))
