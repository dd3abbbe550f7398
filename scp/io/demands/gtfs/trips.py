"""Which trips of a feed run on a day."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Ints
from scp.io.demands.gtfs.feed import Feed
from scp.io.demands.gtfs.records import Records, pass_on
from scp.io.demands.gtfs.route_types import describe, family, is_chosen
from scp.io.demands.gtfs.services import Services, day_name
from scp.io.ids import refuse_repeats
from scp.io.locations.faults import Faults, Kind
from scp.messages import InputError, counted, first_few, quote, warn
from scp.model import Ids

_NO_TYPE = Kind("a route whose type is not known")
_NO_ID = Kind("an id that is missing")


class Trips(NamedTuple):
    """The rows of trips.txt for one day. Those that a fault leaves in doubt are among them."""

    records: Records
    ids: Ids
    faults: Faults
    types: Ints
    """The type of each one's route, or -1."""
    known: Ids
    """The trips of all days."""


def trips_of(feed: Feed, day: int, chosen: Sequence[int]) -> Trips:
    """The trips of a day, on routes of the `chosen` types or of all. Day 0 is refused as none."""
    records = feed.read("trips.txt", ("route_id", "service_id", "trip_id"), ("block_id",))
    if not len(records):
        raise InputError(f"{records.table.path}: there are no rows below the header")
    faults, every = Faults(len(records)), np.arange(len(records))
    records.blame_ragged(faults, every)
    for name in ("trip_id", "service_id"):
        faults.add(every[~records.filled(name)], _NO_ID, f"{name} is empty")
    is_garbled = faults.bad.copy()
    types = _route_types(feed, records, faults, required=bool(chosen))
    codes = np.unique(types[types >= 0]).tolist()
    wanted = ~np.isin(types, [code for code in codes if chosen and not is_chosen(code, chosen)])
    if chosen and not wanted[types >= 0].any() and codes:
        raise InputError(
            f"{feed.path}: no trip has the route type {' or '.join(map(describe, chosen))}; the "
            f"feed has {first_few([describe(code) for code in codes], limit=12)}"
        )
    names = Ids(list(dict.fromkeys(records.texts("service_id"))))
    service, services = records.find("service_id", names), Services(feed, names, day)
    pass_on(services.faults, faults, service)
    runs = (services.running() | services.faults.bad)[service]
    _warn_of_unlisted(records, ~services.listed[service] & wanted & ~is_garbled)
    if not day or not (runs & wanted).any():
        days = services.days_of(np.isin(np.arange(len(names)), service[wanted]))
        raise InputError(f"{feed.path}: {_no_service(day, days, chosen)}")
    rows = np.flatnonzero((runs & wanted) | is_garbled)
    known, todays = records.table.ids(records.columns["trip_id"]), records.subset(rows)
    trips = Trips(todays, known.subset(rows), Faults(len(rows)), types[rows], known)
    refuse_repeats(trips.ids, feed.path, "trip", todays.line)
    pass_on(faults, trips.faults, rows)
    return trips


def _route_types(feed: Feed, trips: Records, faults: Faults, *, required: bool) -> Ints:
    """The type of each trip's route, or -1. That is a fault only if the type is `required`."""
    read = feed.read if required else feed.read_optional
    routes = read("routes.txt", ("route_id", *["route_type"] * required), ("route_type",))
    if routes is None:
        return np.full(len(trips), -1)
    ids, codes = routes.ids("route_id"), routes.numbers("route_type")
    is_code = (codes >= 0) & (codes < 1e6) & (codes == np.floor(codes))
    codes, own, last = (
        np.where(is_code, codes, -1).astype(np.int64),
        Faults(len(ids)),
        ids.find(ids),
    )
    routes.blame_ragged(own, last)
    rows = np.flatnonzero(~is_code)
    routes.blame(own, last[rows], rows, _NO_TYPE, routes.wrong("route_type", "a whole number"))
    rows = np.flatnonzero(codes != codes[last])
    routes.blame(own, last[rows], rows, _NO_TYPE, "its route_id stands again, with another type")
    route = trips.find("route_id", ids)
    if required:
        pass_on(own, faults, route)
        faults.add(
            np.flatnonzero(route < 0),
            _NO_TYPE,
            lambda rows: [
                f"the route {quote(name)} is not in routes.txt"
                for name in trips.texts("route_id", rows)
            ],
        )
    return np.append(np.where(own.bad, -1, codes), -1)[route]


def _no_service(day: int, days: Ints, chosen: Sequence[int]) -> str:
    """Why a day cannot be planned, and which of the `days` could be."""
    kind = f" of the route type {' or '.join(map(describe, chosen))}" if chosen else ""
    if not len(days):
        return f"its calendars give no day on which a trip{kind} runs"
    first, last = (date.fromordinal(each) for each in days[[0, -1]].tolist())
    span = f"on {first} only" if first == last else f"from {first} to {last}"
    near = int(days[np.abs(days - (day or date.today().toordinal())).argmin()])
    option = f"--date {date.fromordinal(near)}"
    if not day:
        return (
            f"a GTFS feed is planned for one day, so give a date, as with {option}; its "
            f"trips{kind} run {span}"
        )
    return (
        f"no trip{kind} runs on {day_name(day)}; they run {span}, and the nearest day is a "
        f"{day_name(near).split()[0]}: {option}"
    )


def _warn_of_unlisted(records: Records, unlisted: Bools) -> None:
    if unlisted.any():
        row = int(unlisted.argmax())
        warn(
            f"{records.table.where(row)}: the service {quote(records.text('service_id', row))} is "
            f"in no calendar, so its trips run on no day ({counted(int(unlisted.sum()), 'trip')} "
            "like that)"
        )


def warn_of_mixed_types(path: Path, types: Ints) -> None:
    """For trips of these types, which are to share their vehicles."""
    trips = Counter[int]()
    for code, count in zip(*np.unique(types[types >= 0], return_counts=True), strict=True):
        trips[family(int(code))] += int(count)
    if len(trips) > 1:
        kinds = [f"{count:,} by {describe(code)}" for code, count in trips.most_common()]
        warn(
            f"{path}: the day's trips are of several route types: {first_few(kinds)}. The plan "
            "lets any vehicle run any of them, though a bus cannot run a tram's trip; plan each "
            f"type by itself, as with --route-type {trips.most_common(1)[0][0]}"
        )
