"""The first and the last stop of each trip, from stop_times.txt."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.demands.gtfs.feed import Feed
from scp.io.demands.gtfs.records import A_TIME, Records
from scp.io.demands.gtfs.trips import Trips
from scp.io.locations.faults import Faults, Kind
from scp.messages import InputError, counted, format_time, quote, warn

_TIMES = ("departure_time", "arrival_time")
_AREAS = ("location_id", "location_group_id")
_WINDOW = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")
_TOO_FEW = Kind("fewer than two stops")
_NO_ORDER = Kind("stops whose order is not clear")
_FLEXIBLE = Kind("a flexible service, which has no fixed stop or time at one of its ends")
_NO_TIME = Kind("a time that is missing or unreadable")
_BACKWARDS = Kind(
    "an arrival before the departure",
    "A time after midnight counts on from 24:00:00, as in 24:20:00.",
)


class End(NamedTuple):
    """One end of every trip: its row of `records`, or -1 if the trip has none, and its time."""

    records: Records
    rows: Ints
    times: Floats


def ends_of(feed: Feed, trips: Trips) -> tuple[End, End]:
    """Where and when each trip departs, and where and when it arrives."""
    optional = ("stop_id", *_TIMES, *_AREAS, *_WINDOW)
    records = feed.read("stop_times.txt", ("trip_id", "stop_sequence"), optional)
    for names in (("stop_id", *_AREAS), (*_TIMES, *_WINDOW)):
        if not records.columns.keys() & names:
            raise InputError(f"{records.table.path}: the header has no column {names[0]}")
    trip, faults = trip_of_rows(records, trips), trips.faults
    records.blame_ragged(faults, trip)
    first, last = _outer_rows(records, trip, faults)
    kept = np.unique(np.r_[first[first >= 0], last[last >= 0]])
    records = records.subset(kept)
    first, last = (np.where(rows < 0, -1, np.searchsorted(kept, rows)) for rows in (first, last))
    for rows in (first, last):
        _mark_flexible(records, rows, faults)
    faults.add(np.flatnonzero(first < 0), _TOO_FEW, "stop_times.txt has no row for it")
    lone = np.flatnonzero(first == last)
    records.blame(faults, lone, first[lone], _TOO_FEW, "this is its only stop")
    departure = End(records, first, _times(records, first, faults, *_TIMES))
    arrival = End(records, last, _times(records, last, faults, *_TIMES[::-1]))

    def backwards(rows: Ints) -> list[str]:
        return [
            f"{records.line(last[row])}: it arrives at {format_time(arrival.times[row])}, before "
            f"it departs at {format_time(departure.times[row])}"
            for row in rows.tolist()
        ]

    faults.add(np.flatnonzero(arrival.times < departure.times), _BACKWARDS, backwards)
    return departure, arrival


def trip_of_rows(records: Records, trips: Trips) -> Ints:
    """For each row, which of the day's trips it belongs to, or -1."""
    known = records.find("trip_id", trips.known)
    if (known < 0).any():
        row = int(known.argmin())
        warn(
            f"{records.table.where(row)}: the trip {quote(records.text('trip_id', row))} is not in "
            f"trips.txt; passing over {counted(int((known < 0).sum()), 'row')} like that"
        )
    todays = np.full(len(trips.known) + 1, -1)
    todays[trips.known.find(trips.ids)] = np.arange(len(trips.ids))
    return todays[known]


def _outer_rows(records: Records, trip: Ints, faults: Faults) -> tuple[Ints, Ints]:
    """The rows with each trip's least and greatest stop_sequence."""
    rows = np.flatnonzero(trip >= 0)
    trip, sequence = trip[rows], records.numbers("stop_sequence")[rows]
    bad = np.isnan(sequence)
    cause = records.wrong("stop_sequence", "a number")
    records.blame(faults, trip[bad], rows[bad], _NO_ORDER, cause)
    found = []
    for sign in (-1, 1):
        most, outer = np.full(len(faults.bad), -np.inf), np.full(len(faults.bad), -1)
        np.fmax.at(most, trip, sign * sequence)
        at = np.flatnonzero(sign * sequence == most[trip])
        outer[trip[at]] = rows[at]
        twins = at[outer[trip[at]] != rows[at]]
        cause = "another row of the trip has the same stop_sequence"
        records.blame(faults, trip[twins], rows[twins], _NO_ORDER, cause)
        found.append(outer)
    return found[0], found[1]


def _filled(records: Records, rows: Ints, *names: str) -> Bools:
    """Which of these rows have any of these cells. Row -1 has none."""
    return np.append(records.filled(*names), False)[rows]


def _mark_flexible(records: Records, rows: Ints, faults: Faults) -> None:
    for fixed, instead, cause in (
        (["stop_id"], _AREAS, "it serves an area on demand, and no fixed stop"),
        (_TIMES, _WINDOW, "it runs on demand in a window, and at no fixed time"),
    ):
        trips = np.flatnonzero(_filled(records, rows, *instead) & ~_filled(records, rows, *fixed))
        records.blame(faults, trips, rows[trips], _FLEXIBLE, cause)


def _times(records: Records, rows: Ints, faults: Faults, name: str, other: str) -> Floats:
    """The times in the column `name`. Where that is empty, the `other` stands in."""
    times = np.full(len(rows), np.nan)
    stands_in = ~_filled(records, rows, name) & _filled(records, rows, other)
    for column, uses in ((name, ~stands_in), (other, stands_in)):
        trips = np.flatnonzero(uses & (rows >= 0))
        times[trips] = records.times(column, rows[trips])
        trips = trips[np.isnan(times[trips])]
        records.blame(faults, trips, rows[trips], _NO_TIME, records.wrong(column, A_TIME))
    return times
