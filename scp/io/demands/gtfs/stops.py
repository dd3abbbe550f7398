"""Where the ends of the trips lie: at their stops' coordinates, or at places of the same ids."""

from functools import partial

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.demands.draft import Draft
from scp.io.demands.gtfs.ends import End
from scp.io.demands.gtfs.feed import Feed
from scp.io.demands.gtfs.records import Records, pass_on
from scp.io.demands.names import find_loosely
from scp.io.locations.faults import Faults, Kind
from scp.io.locations.places import Locator, Names
from scp.messages import note, quote
from scp.model.geometry import is_bare

_UNKNOWN = Kind("a stop that is not in stops.txt")
_NOWHERE = Kind("a stop that has no clear position")
_LEVELS = 2  # A boarding area lies in a platform, and that in a station.


def enter_stops(
    feed: Feed, ends: tuple[End, End], trip: Ints, draft: Draft, locator: Locator
) -> None:
    """Enter the pickup and the delivery of each row of the draft, which is a run of `trip`."""
    network, records = locator.network, ends[0].records
    may_be_named = network.matrix is not None or (is_bare(network) and network.named_nodes)
    needs_positions = not may_be_named or locator.takes_degrees
    read = feed.read if needs_positions else feed.read_optional
    stops = read("stops.txt", ("stop_id",), ("stop_lon", "stop_lat", "parent_station"))
    runs = np.flatnonzero(~draft.faults.bad)
    rows = [end.rows[trip] for end in ends]
    pairs = list(zip((draft.pickups, draft.deliveries), rows, strict=True))
    if may_be_named:
        names = [*records.texts("stop_id"), ""]
        node = _nodes(names, stops, locator)
        if not needs_positions or all((node[at[runs]] >= 0).all() for at in rows):
            if network.has_roads:
                note(f"{feed.path}: the network has no coordinates, so stop ids name its nodes")
            for side, at in pairs:
                side.at_nodes(runs, Names(node[at], partial(_stop_ids, records, at)))
            return
    assert stops is not None
    stop = np.append(records.find("stop_id", stops.ids("stop_id")), -1)
    xy, faults = _positions(stops)
    for side, at in pairs:
        unknown = runs[stop[at[runs]] < 0]
        records.blame(
            draft.faults, unknown, at[unknown], _UNKNOWN,
            lambda row: f"the stop {quote(records.text('stop_id', row))} is not in stops.txt",
        )  # fmt: skip
        pass_on(faults, draft.faults, stop[at])
        side.near(runs, np.vstack([xy, [np.nan, np.nan]])[stop[at]], lonlat=True)


def _stop_ids(records: Records, at: Ints, runs: Ints) -> list[str]:
    return records.texts("stop_id", at[runs])


def _parents(stops: Records) -> Ints:
    """The row of each stop's parent station, or else its own."""
    parent = stops.find("parent_station", stops.ids("stop_id"))
    return np.where(parent >= 0, parent, np.arange(len(stops)))


def _nodes(names: list[str], stops: Records | None, locator: Locator) -> Ints:
    """The place that has the id of each of these stops, or else that of its station, or -1."""
    places = locator.network.node_ids
    node = find_loosely(places, names)
    if stops is not None and len(stops):
        ids, parent = stops.ids("stop_id"), _parents(stops)
        own = find_loosely(places, list(ids))
        for _ in range(_LEVELS):
            own = np.where(own < 0, own[parent], own)
        node = np.where(node < 0, np.append(own, -1)[ids.find(names)], node)
    return node


def _positions(stops: Records) -> tuple[Floats, Faults]:
    """The longitude and latitude of each stop. One that gives neither has its station's."""
    names, ids, faults = ("stop_lon", "stop_lat"), stops.ids("stop_id"), Faults(len(stops))
    xy = np.column_stack([stops.numbers(name, small=True) for name in names])
    is_blank, parent = ~stops.filled(*names), _parents(stops)
    source, last = np.arange(len(stops)), ids.find(ids)
    for _ in range(_LEVELS):
        source = np.where(is_blank[source], parent[source], source)
    stops.blame_ragged(faults, last)
    xy = xy[source]
    for axis, name in enumerate(names):
        rows = np.flatnonzero(np.isnan(xy[:, axis]))
        stops.blame(faults, last[rows], source[rows], _NOWHERE, stops.wrong(name, "a number"))
    rows = np.flatnonzero((xy != xy[last]).any(axis=1))
    stops.blame(faults, last[rows], rows, _NOWHERE, "its stop_id stands again, at another place")
    return xy, faults
