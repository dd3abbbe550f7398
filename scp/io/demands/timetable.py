"""What the times that rows state mean together: their origin, their windows and their faults."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import NamedTuple, TypeAlias

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.demands.time_names import DURATIONS
from scp.io.locations.faults import Faults, Kind
from scp.io.times.options import TimeOptions
from scp.io.times.origin import are_unix, origin_of
from scp.io.times.stamps import DAY, Stamps
from scp.io.times.values import TOO_LARGE, no_duration
from scp.messages import InputError, format_duration, format_time, note, warn
from scp.model import limits
from scp.model.clock import GRACE, Times

Stated: TypeAlias = Mapping[str, Stamps | Floats]
"""The columns of `spec.DEMAND_TIMES` that were given. An array holds seconds, or NaN for none."""

_PAST_MIDNIGHT = "A time after midnight needs its date, or hours that run on, as in 24:10."
_BAD_DURATION = Kind("a duration that is negative or too long")
_TOO_FAR = Kind("a time that is out of range")
_MIXED_DATES = Kind(
    "a date where other times have none, or the reverse",
    'Give every time a date, or name the day of those that have none as the clock\'s "origin".',
)
_MIXED_OFFSETS = Kind(
    "an offset from UTC where other times have none, or the reverse",
    "Give every date and time an offset from UTC, or none of them.",
)
_EMPTY = Kind("an empty window")
_OUTSIDE = Kind("a fixed time outside its window")
_BACKWARD = Kind("a delivery before its pickup")
_CONTRADICTION = Kind(
    "a duration that contradicts its times",
    'In a table, --columns duration="" or --columns delivery_time="" leaves one of them out.',
)
_ROUNDING = 1.0
"""The seconds by which a duration may differ from the times at its ends."""


class Timetable(NamedTuple):
    """The times of all rows, faulty ones too, and the vehicles' hours, in seconds from `origin`."""

    times: Times | None
    origin: datetime | None
    hours: Floats


def settle(
    stated: Stated,
    hours: Stamps,
    options: TimeOptions,
    faults: Faults,
    titles: Mapping[str, str],
    path: object,
) -> Timetable:
    """Count the times from one origin, and record faults. `titles` names the keys in messages."""
    stamps = {
        key: each if isinstance(each, Stamps) else Stamps.of(each, plain=True)
        for key, each in stated.items()
        if key not in DURATIONS
    }
    rows = _Rows(faults, titles)
    if options.origin is None and are_unix(
        {key: each[~faults.bad] for key, each in stamps.items()} | {"hours": hours}
    ):
        for key, each in stamps.items():
            rows.check_range(key, each.seconds)
        stamps, hours = {key: each.as_unix() for key, each in stamps.items()}, hours.as_unix()
        note(f"{path}: the times are taken as Unix times, and are shown in UTC")
    rows.check_alike(stamps, options.origin)
    if options.origin is None:
        rows.check_near(stamps)
    durations = {key: np.asarray(stated[key]) for key in DURATIONS if key in stated}

    def good() -> Stamps:
        return Stamps.joined([each[~faults.bad] for each in stamps.values()])

    def counted_from(origin: datetime | None) -> Times:
        values = {key: each.since(origin) for key, each in stamps.items()}
        return _Rows(faults, titles, origin).times(values | durations, options)

    _check_hours(hours, good(), options.origin, path)
    origin, times = origin_of(Stamps.joined([good(), hours]), options.origin), None
    if stated or options.loading or options.unloading:
        times = counted_from(origin)
        first = origin_of(Stamps.joined([good(), hours]), options.origin)
        if first != origin and not faults.bad.all():  # The first row has turned out to be bad.
            origin, times = first, counted_from(first)
    if options.window and not (times and _widen(times, stamps, origin, options.window)):
        warn(f"{path}: no pickup has a fixed time, so the window has no effect")
    return Timetable(times, origin, hours.since(origin))


def _widen(
    times: Times, stamps: Mapping[str, Stamps], origin: datetime | None, window: float
) -> bool:
    """Give each fixed pickup a window, up to a stated `pickup_latest`. Tell if there was one."""
    fixed = times.pickup_earliest == times.pickup_latest
    later = np.minimum(times.pickup_latest + window, limits.MAX_SECONDS)
    if "pickup_time" in stamps and "pickup_latest" in stamps:
        capped = np.clip(stamps["pickup_latest"].since(origin), times.pickup_latest, later)
        later = np.where(stamps["pickup_time"].given & ~np.isnan(capped), capped, later)
    np.copyto(times.pickup_latest, later, where=fixed)
    return bool(fixed.any())


def _check_hours(hours: Stamps, demands: Stamps, stated: datetime | None, path: object) -> None:
    """Vehicles may have times of day beside dated demands, but no dates of another kind."""
    both = Stamps.joined([hours, demands])
    if both.zoned.any() and (both.dated & ~both.zoned).any() and not (stated and stated.tzinfo):
        raise InputError(
            f"{path}: among the vehicles' hours and the demands' times, some dates have an offset "
            "from UTC and some have none; give all of them one, or none"
        )
    if stated is None and demands.given.any() and not demands.dated.any():
        starts = np.unique(hours.day[hours.dated])
        if len(starts) > 1:
            warn(
                f"{path}: the demands' times have no date, so they count from the first of the "
                'vehicles\' dates; to choose another, give the clock an "origin"'
            )


class _Rows:
    """Finds the faults of the rows' times."""

    def __init__(
        self, faults: Faults, titles: Mapping[str, str], origin: datetime | None = None
    ) -> None:
        self._faults, self._titles = faults, titles
        self.origin = origin

    def _name(self, key: str) -> str:
        return self._titles.get(key, key)

    def _add(self, bad: Bools, kind: Kind, cause: Callable[[int], str]) -> None:
        def explain(rows: Ints) -> list[str]:
            return list(map(cause, rows.tolist()))

        self._faults.add(np.flatnonzero(bad), kind, explain)

    def check_range(self, key: str, seconds: Floats) -> None:
        rows = np.flatnonzero(np.abs(seconds) > limits.MAX_SECONDS)
        self._faults.add(rows, _TOO_FAR, f"{self._name(key)} is {TOO_LARGE}")

    def check_alike(self, stamps: Mapping[str, Stamps], origin: datetime | None) -> None:
        """An origin dates the times that have no date, and its offset serves those with none."""
        if origin is None:
            dates = {key: (each.given, each.dated) for key, each in stamps.items()}
            self._check_all_or_none(dates, _MIXED_DATES, "a", "date")
        if origin is None or origin.tzinfo is None:
            zones = {key: (each.given & each.dated, each.zoned) for key, each in stamps.items()}
            self._check_all_or_none(zones, _MIXED_OFFSETS, "an", "offset from UTC")

    def _check_all_or_none(
        self, columns: Mapping[str, tuple[Bools, Bools]], kind: Kind, article: str, noun: str
    ) -> None:
        """Each column tells which rows count, and which of those have it. The fewer are faulty."""
        good = ~self._faults.bad
        total = sum(int((given & good).sum()) for given, _ in columns.values())
        most = 2 * sum(int((given & has & good).sum()) for given, has in columns.values()) >= total
        own, others = (f"no {noun}", "one") if most else (f"{article} {noun}", "none")
        for key, (given, has) in columns.items():
            cause = f"{self._name(key)} has {own}, but other times have {others}"
            self._faults.add(np.flatnonzero(given & (has != most)), kind, cause)

    def check_near(self, stamps: Mapping[str, Stamps]) -> None:
        """A date such as 0001-01-01 must not become the origin, and put the others out of range."""
        days = np.concatenate([[], *(s.day[s.dated & ~self._faults.bad] for s in stamps.values())])
        if len(days):
            middle = np.quantile(days, 0.5, method="lower")
            for key, each in stamps.items():
                rows = np.flatnonzero(np.abs(each.day - middle) * DAY > limits.MAX_SECONDS)
                self._faults.add(
                    rows, _TOO_FAR, f"{self._name(key)} is over 126 years from the rest"
                )

    def times(self, values: Mapping[str, Floats], options: TimeOptions) -> Times:
        """What the stated `values` mean, with the defaults."""
        for key, seconds in values.items():
            if key in DURATIONS:
                self._check_duration(key, seconds)
            else:
                self.check_range(key, seconds)
        size, limit = len(self._faults.bad), limits.MAX_SECONDS
        values = {key: np.clip(each, -limit, limit) for key, each in values.items()}
        self._check_order(values)
        none = np.full(size, np.nan)
        found = {key: each for key, each in values.items() if not key.endswith("_time")}
        for key, default in (("loading", options.loading), ("unloading", options.unloading)):
            found[key] = np.nan_to_num(values.get(key, none), nan=default or 0.0)
        start, end = values.get("pickup_time", none), values.get("delivery_time", none)
        found["duration"] = self._drive(end - start, found["loading"], values.get("duration", none))
        arrival = np.where(np.isnan(start), end, np.nan)
        self._check_before(
            values | {"delivery_time": arrival}, "delivery_earliest", "delivery_time", _OUTSIDE
        )
        for name, fixed in (("pickup", start), ("delivery", arrival)):
            for key in (f"{name}_earliest", f"{name}_latest"):
                found[key] = np.where(np.isnan(fixed), values.get(key, none), fixed)
        for name in ("pickup", "delivery"):  # What is empty by less than `GRACE` is a fixed time.
            earliest, latest = found[f"{name}_earliest"], found[f"{name}_latest"]
            found[f"{name}_latest"] = np.where(latest < earliest, earliest, latest)
        return Times.of(size, **found)

    def _check_duration(self, key: str, seconds: Floats) -> None:
        self._add(
            (seconds < 0) | (seconds > limits.MAX_SECONDS),
            _BAD_DURATION,
            lambda row: f"{self._name(key)} is {seconds[row]:.15g} s, {no_duration(seconds[row])}",
        )

    def _check_order(self, values: Mapping[str, Floats]) -> None:
        for end in ("pickup", "delivery"):
            self._check_before(values, f"{end}_earliest", f"{end}_latest", _EMPTY)
            self._check_before(values, f"{end}_time", f"{end}_latest", _OUTSIDE)
        self._check_before(values, "pickup_earliest", "pickup_time", _OUTSIDE)
        for first in ("pickup_time", "pickup_earliest"):
            for second in ("delivery_time", "delivery_latest"):
                self._check_before(values, first, second, _BACKWARD)

    def _check_before(
        self, values: Mapping[str, Floats], first: str, second: str, kind: Kind
    ) -> None:
        if first not in values or second not in values:
            return
        early, late = values[first], values[second]
        bad = late < early - GRACE
        if (bad & (early - late > DAY / 2) & (early - late < DAY)).any():
            kind = Kind(kind.title, _PAST_MIDNIGHT)
        ending = {_EMPTY.title: "the window is empty", _OUTSIDE.title: "they contradict each other"}
        self._add(
            bad,
            kind,
            lambda row: (
                f"{self._name(second)} ({format_time(late[row], self.origin)}) is before "
                f"{self._name(first)} ({format_time(early[row], self.origin)}), so "
                + ending.get(kind.title, "the delivery is before the pickup")
            ),
        )

    def _drive(self, between: Floats, loading: Floats, stated: Floats) -> Floats:
        """The loaded drive's duration, given the time `between` the pickup and the delivery."""
        drive = between - loading
        ends = f"{self._name('pickup_time')} to {self._name('delivery_time')}"
        self._add(
            drive < -GRACE,
            Kind("a delivery before its loading ends"),
            lambda row: (
                f"loading takes {format_duration(loading[row])}, but from {ends} is only "
                f"{format_duration(between[row])}"
            ),
        )
        self._add(
            np.abs(drive - stated) > _ROUNDING + GRACE,
            _CONTRADICTION,
            lambda row: (
                f"{self._name('duration')} is {stated[row]:,.10g} s, but from {ends}"
                f"{', less loading,' * bool(loading[row])} is {drive[row]:,.10g} s"
            ),
        )
        return np.where(np.isnan(stated), np.clip(drive, 0.0, limits.MAX_SECONDS), stated)
