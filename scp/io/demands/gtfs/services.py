"""The days on which each service of a feed runs. Days are counted as by `date.toordinal`."""

import re
from contextlib import suppress
from datetime import date
from typing import TypeVar

import numpy as np

from roadmatch.arrays import Bools, Ints
from scp.io.demands.gtfs.feed import Feed
from scp.io.demands.gtfs.records import Records
from scp.io.demands.names import whole_name
from scp.io.locations.faults import Faults, Kind
from scp.messages import InputError
from scp.model import Ids

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED, _REMOVED = 1, 2
_Day = TypeVar("_Day", int, Ints)
_DATE = re.compile(
    r"([0-9]{4})(?:([0-9]{2})([0-9]{2})|[-/.]([0-9]{1,2})[-/.]([0-9]{1,2}))(?:[T ]00:00(?::00)?)?"
)
_UNSURE = Kind("a calendar that leaves open whether they run")
_A_DATE = "a date such as 20171120"


def parse_day(text: str) -> int:
    """The day of a date that has its year first, or 0.

    >>> parse_day("2017-11-20") == parse_day("20171120"), parse_day("11/12/2017")
    (True, 0)
    """
    if parts := _DATE.fullmatch(whole_name(text.strip())):
        with suppress(ValueError):
            return date(*map(int, filter(None, parts.groups()))).toordinal()
    return 0


def day_name(day: int) -> str:
    return f"{WEEKDAYS[_weekday(day)].title()} {date.fromordinal(day)}"


def _weekday(day: _Day) -> _Day:
    return (day - 1) % 7


def _days(records: Records, name: str) -> Ints:
    texts = records.texts(name)
    days = {text: parse_day(text) for text in set(texts)}
    return np.fromiter(map(days.__getitem__, texts), np.int64, len(texts))


class Services:
    """The calendars of the services `ids`, and the `faults` that leave one open on `day`."""

    def __init__(self, feed: Feed, ids: Ids, day: int) -> None:
        self._ids, self._day = ids, day
        self.faults = Faults(len(ids))
        self.listed: Bools = np.zeros(len(ids), np.bool_)
        """Which services a calendar names at all."""
        self._weekly = np.zeros((len(ids), 7), np.bool_)
        self._first, self._last = np.zeros((2, len(ids)), np.int64)
        self._changes = np.empty((0, 3), np.int64)  # Rows of a service, a day and what happens.
        weeks = feed.read_optional(
            "calendar.txt", ("service_id", *WEEKDAYS, "start_date", "end_date")
        )
        dates = feed.read_optional("calendar_dates.txt", ("service_id", "date", "exception_type"))
        if weeks is None and dates is None:
            raise InputError(
                f"{feed.path}: the feed has neither calendar.txt nor calendar_dates.txt, so "
                "nothing says on which days its trips run"
            )
        if weeks is not None:
            self._enter_weeks(weeks)
        if dates is not None:
            self._enter_dates(dates)

    def _services_of(self, records: Records) -> Ints:
        service = records.find("service_id", self._ids)
        self.listed[service[service >= 0]] = True
        records.blame_ragged(self.faults, service)
        return service

    def _blame(self, records: Records, service: Ints, bad: Bools, name: str, wanted: str) -> None:
        rows = np.flatnonzero(bad)
        records.blame(self.faults, service[rows], rows, _UNSURE, records.wrong(name, wanted))

    def _enter_weeks(self, weeks: Records) -> None:
        service = self._services_of(weeks)
        first, last = _days(weeks, "start_date"), _days(weeks, "end_date")
        flags = np.column_stack([weeks.numbers(name) for name in WEEKDAYS])
        self._blame(weeks, service, first == 0, "start_date", _A_DATE)
        self._blame(weeks, service, last == 0, "end_date", _A_DATE)
        self._blame(weeks, service, last < first, "end_date", "start_date or a later day")
        if self._day:
            today = _weekday(self._day)
            is_unsure = (
                ~np.isin(flags[:, today], (0, 1)) & (first <= self._day) & (self._day <= last)
            )
            self._blame(weeks, service, is_unsure, WEEKDAYS[today], "0 or 1")
        rows = np.flatnonzero((service >= 0) & (first > 0) & (first <= last))
        own, weekly = service[rows], flags[rows] == 1
        self._weekly[own], self._first[own], self._last[own] = weekly, first[rows], last[rows]
        differs = (self._first[own] != first[rows]) | (self._last[own] != last[rows])
        differs |= (self._weekly[own] != weekly).any(axis=1)
        cause = "its service_id stands in another line too, with other days"
        weeks.blame(self.faults, own[differs], rows[differs], _UNSURE, cause)

    def _enter_dates(self, dates: Records) -> None:
        service, day = self._services_of(dates), _days(dates, "date")
        change, today = dates.numbers("exception_type"), day == self._day
        is_valid = np.isin(change, (_ADDED, _REMOVED))
        self._blame(dates, service, day == 0, "date", _A_DATE)
        self._blame(dates, service, today & ~is_valid, "exception_type", "1 or 2")
        added = service[today & (change == _ADDED)]
        rows = np.flatnonzero(today & (change == _REMOVED) & np.isin(service, added))
        cause = "it removes the service on a date on which another line adds it"
        dates.blame(self.faults, service[rows], rows, _UNSURE, cause)
        kept = (service >= 0) & (day > 0) & is_valid
        self._changes = np.column_stack([service[kept], day[kept], change[kept].astype(np.int64)])

    def _by_week(self, service: Ints, day: Ints) -> Bools:
        within = (self._first[service] <= day) & (day <= self._last[service])
        return np.asarray(within & self._weekly[service, _weekday(day)])

    def running(self) -> Bools:
        """Which services run on the day."""
        runs = self._by_week(np.arange(len(self._ids)), np.full(len(self._ids), self._day))
        service, _, change = self._changes[self._changes[:, 1] == self._day].T
        runs[service] = change == _ADDED
        return runs

    def days_of(self, wanted: Bools) -> Ints:
        """The ascending days on which any of the `wanted` services runs."""
        changes = np.unique(self._changes[wanted[self._changes[:, 0]]], axis=0)
        service, day, change = changes.T
        own, weekday = np.nonzero(self._weekly & wanted[:, None])
        first = self._first[own] + (weekday - _weekday(self._first[own])) % 7
        after = self._last[own] + 7 - (_weekday(self._last[own]) - weekday) % 7
        weeks = max(after.max(initial=0), first.max(initial=0), day.max(initial=0)) // 7 + 1
        steps = np.bincount(first, minlength=7 * weeks) - np.bincount(after, minlength=7 * weeks)
        running = steps.reshape(-1, 7).cumsum(axis=0).ravel()
        np.subtract.at(running, day[(change == _REMOVED) & self._by_week(service, day)], 1)
        running[day[change == _ADDED]] = 1
        return np.flatnonzero(running)
