"""The runs of the day's trips. A trip in frequencies.txt is a pattern for many."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners
from scp.io.demands.gtfs.ends import trip_of_rows
from scp.io.demands.gtfs.feed import Feed
from scp.io.demands.gtfs.records import A_TIME, Records
from scp.io.demands.gtfs.trips import Trips
from scp.io.locations.faults import Faults, Kind
from scp.messages import counted, note
from scp.model import Ids, limits

_BAD_PERIOD = Kind("a faulty row in frequencies.txt")


class Runs(NamedTuple):
    """Each run's id, its trip and when it departs. A trip that has a fault is one run."""

    ids: Ids
    trip: Ints
    departures: Floats
    repeated: int
    """How many come from frequencies.txt."""


def runs_of(feed: Feed, trips: Trips, departures: Floats) -> Runs:
    """The runs, in the order of their trips. The trips' own stop times have these `departures`."""
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    records = feed.read_optional("frequencies.txt", columns, ("exact_times",))
    if records is None:
        return Runs(trips.ids, np.arange(len(trips.ids)), departures, 0)
    trip = trip_of_rows(records, trips)
    records.blame_ragged(trips.faults, trip)
    records, trip = records.subset(np.flatnonzero(trip >= 0)), trip[trip >= 0]
    start, end, headway = _periods(records, trip, trips.faults)
    rows = np.flatnonzero(~trips.faults.bad[trip])
    counts = np.ceil((end - start)[rows] / headway[rows]).astype(np.int64)
    limits.check_count(int(counts.sum()), limits.MAX_RUNS, "runs on this day", records.table.path)
    if loose := int(counts[records.numbers("exact_times")[rows] != 1].sum()):
        note(
            f"{records.table.path}: it gives no exact times for {counted(loose, 'run')}, so they "
            "depart at start_time and then at every headway"
        )
    first = group_starts(counts)
    period = owners(first)
    leaves = start[rows][period] + (np.arange(len(period)) - first[period]) * headway[rows][period]
    once = np.setdiff1d(np.arange(len(trips.ids)), trip[rows])
    trip, departures = np.r_[once, trip[rows][period]], np.r_[departures[once], leaves]
    names = trips.ids.take(trip)
    names[len(once) :] = map(_run_id, names[len(once) :], leaves.astype(np.int64).tolist())
    order = np.lexsort((departures, trip))
    return Runs(Ids.compact(names).subset(order), trip[order], departures[order], len(leaves))


def _run_id(trip: str, departure: int) -> str:
    return f"{trip}@{departure // 3600:02}:{departure // 60 % 60:02}:{departure % 60:02}"


def _periods(records: Records, trip: Ints, faults: Faults) -> tuple[Floats, Floats, Floats]:
    """The start, the end and the headway of each row. A faulty row spoils its trip."""
    start, end = (records.times(name, np.arange(len(trip))) for name in ("start_time", "end_time"))
    headway = records.numbers("headway_secs")
    order = np.lexsort((start, trip))
    overlaps: Bools = np.zeros(len(trip), np.bool_)
    overlaps[order[1:]] = (np.diff(trip[order]) == 0) & (start[order[1:]] < end[order[:-1]])
    is_whole = (headway >= 1) & (headway == np.floor(headway))
    for bad, cause in (
        (np.isnan(start), records.wrong("start_time", A_TIME)),
        (np.isnan(end), records.wrong("end_time", A_TIME)),
        (end <= start, records.wrong("end_time", "a time after start_time")),
        (~is_whole, records.wrong("headway_secs", "a whole number from 1 up")),
        (overlaps, "its period overlaps another of the same trip"),
    ):
        records.blame(faults, trip[bad], np.flatnonzero(bad), _BAD_PERIOD, cause)
    return start, end, headway
