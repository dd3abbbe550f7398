"""The itinerary's columns, which its CSV and its Arrow form share."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple, TypeAlias

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats, Ints, group_starts, owners
from roadmatch.lowlevel import nodes_under
from scp.costs.legs import measured_legs, vehicles_by_id
from scp.costs.schedule import Schedule, schedules
from scp.io.plan.tracks import on_map
from scp.model import Ids, Network, Plan, Scenario
from scp.model.geometry import has_positions, positions
from scp.model.plan import Certificate, loads_named

_ROWS = 2**16
_ROLES = Ids(["load", "link"])


class Texts(NamedTuple):
    """Cell i is `ids[indices[i]]`."""

    ids: Ids
    indices: Ints


def distinct(column: Texts) -> tuple[list[str], Ints]:
    """The texts that occur, with "" for empty cells, and the place of each cell among them."""
    used, slots = np.unique(column.indices, return_inverse=True)
    return [""] * int((used < 0).sum()) + column.ids.take(used[used >= 0]), slots


class Moments(NamedTuple):
    """Times in seconds. They count from `origin`, or from a midnight with no date."""

    seconds: Floats
    origin: datetime | None


class Waits(NamedTuple):
    """Cell i is the time from `begin[i]` to `end[i]`."""

    begin: Floats
    end: Floats


Column: TypeAlias = Texts | Moments | Waits | Ints | Floats
"""An empty cell is -1 in whole numbers and in indices, and NaN in floats."""


class Itinerary:
    """A plan, measured again. Skipped demands follow the routes."""

    def __init__(self, plan: Plan, scenario: Scenario) -> None:
        self._plan, self._scenario, vehicles = plan, scenario, vehicles_by_id(scenario)
        pairs = [(vehicles.get(route.vehicle), route.order) for route in plan.routes]
        measured = measured_legs(scenario, pairs)
        self.route_lengths = [float(lengths.sum()) for _, lengths in measured]
        figures = [_figures(lengths, np.flatnonzero(legs.loaded)) for legs, lengths in measured]
        self._figures = np.hstack([np.empty((4, 0)), *figures])
        self._order = np.concatenate([np.empty(0, np.int64), *(order for _, order in pairs)])
        self._first = group_starts(np.array([len(order) for _, order in pairs], np.int64))
        self._route = owners(self._first)
        self._vehicles = Ids(route.vehicle for route in plan.routes)
        if scenario.clock is not None:
            times = map(_times, schedules(scenario, pairs, measured))
            self._times = np.hstack([np.empty((7, 0)), *times])
            self._roles = _roles(plan.certificate, scenario.demands.ids, self._order)

    def parts(self) -> Iterator[dict[str, Column]]:
        """The columns by name, a bounded number of rows at a time. There is at least one part."""
        for start in range(0, max(len(self._order), 1), _ROWS):
            yield self._served(np.arange(start, min(start + _ROWS, len(self._order))))
        if skipped := self._plan.skipped:
            rows, like = np.arange(len(skipped)), self._served(np.empty(0, np.int64))
            yield {name: _blank(column, len(rows)) for name, column in like.items()} | {
                "demand": Texts(Ids(entry.demand for entry in skipped), rows),
                "skipped": np.array([entry.count for entry in skipped], np.int64),
                "reason": Texts(Ids(entry.reason for entry in skipped), rows),
            }

    def _served(self, rows: Ints) -> dict[str, Column]:
        scenario, order, route = self._scenario, self._order[rows], self._route[rows]
        demands, position = scenario.demands, rows - self._first[route] + 1
        columns: dict[str, Column] = {
            "vehicle": Texts(self._vehicles, route),
            "order": position,
            "demand": Texts(demands.ids, order),
        }
        for end, points in (("pickup", demands.pickups), ("delivery", demands.deliveries)):
            place = _place(scenario.network, points[order])
            columns |= {f"{end}_{name}": column for name, column in place.items()}
        before, loaded, after, running = self._figures[:, rows]
        columns |= {"empty_before": before, "loaded": loaded, "empty_after": after}
        columns["running_length"] = running
        if scenario.handling:
            columns["running_shift"] = running + scenario.handling * position
        columns["unit"] = Texts(Ids([scenario.network.unit]), np.zeros(len(rows), np.int64))
        if self._plan.skipped:
            nothing = np.full(len(rows), -1)
            columns |= {"skipped": nothing, "reason": Texts(Ids([]), nothing)}
        if scenario.clock is not None:
            columns |= self._clock_columns(rows, scenario.clock.origin)
        return columns

    def _clock_columns(self, rows: Ints, origin: datetime | None) -> dict[str, Column]:
        leave, at_pickup, pickup, at_delivery, delivery, done, end = self._times[:, rows]
        return {
            "leave_time": Moments(leave, origin),
            "arrive_time": Moments(at_pickup, origin),
            "pickup_wait": Waits(at_pickup, pickup),
            "pickup_time": Moments(pickup, origin),
            "delivery_wait": Waits(at_delivery, delivery),
            "delivery_time": Moments(delivery, origin),
            "done_time": Moments(done, origin),
            "end_time": Moments(end, origin),
            "certificate": Texts(_ROLES, self._roles[rows]),
        }


def _times(times: Schedule) -> Floats:
    """For each load: when the vehicle leaves for it, its own times, and when the route ends."""
    leave, end = np.append(times.start, times.done)[:-1], np.full(len(times.done), np.nan)
    end[-1:] = times.end
    stops = times.at_pickup, times.pickup, times.at_delivery, times.delivery
    return np.array([leave, *stops, times.done, end])


def _roles(certificate: Certificate | None, ids: Ids, order: Ints) -> Ints:
    """Each load's index in `_ROLES`, or -1."""
    roles = np.full(len(order), -1)
    if certificate is not None:
        for role, names in enumerate((certificate.loads, certificate.links)):
            free = np.flatnonzero(roles < 0)
            roles[free[loads_named(names, ids, order[free])]] = role
    return roles


def _blank(like: Column, size: int) -> Column:
    if isinstance(like, Texts):
        return Texts(like.ids, np.full(size, -1))
    if isinstance(like, Moments):
        return Moments(np.full(size, np.nan), like.origin)
    if isinstance(like, Waits):
        return Waits(*np.full((2, size), np.nan))
    return np.full(size, np.nan if like.dtype.kind == "f" else -1)


def _figures(lengths: Floats, loaded: Ints) -> Floats:
    """For each load: the empty leg before it, its own, the route's last leg, and a running sum."""
    before = np.where(loaded > 0, lengths[loaded - 1], 0.0)
    after = np.zeros(len(loaded))
    if len(loaded):
        after[-1] = lengths[loaded[-1] + 1 :].sum()
    return np.array([before, lengths[loaded], after, np.cumsum(before + lengths[loaded] + after)])


def _place(network: Network, points: Points) -> dict[str, Column]:
    columns: dict[str, Column] = {
        "node": Texts(network.node_ids, nodes_under(network.roadmap, points)),
        "road": Texts(network.road_ids, points.roads),
        "offset": points.offsets,
    }
    if not network.has_roads:
        columns |= {name: _blank(columns[name], len(points)) for name in ("road", "offset")}
    if has_positions(network):
        axes = ("lon", "lat") if network.crs else ("x", "y")
        columns.update(zip(axes, on_map(network, positions(network, points)).T, strict=True))
    return columns
