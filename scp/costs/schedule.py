"""When a vehicle is where, given its route. Plans, checks, exports and charts all ask here."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.jit import kernel
from scp.costs.legs import Legs, measured_legs, vehicles_by_id
from scp.model import Route, Scenario, Vehicle
from scp.model.clock import ROUNDED_GRACE, TIME_ROUNDING, Times


class Schedule(NamedTuple):
    """The times of one route. Each array has an entry for each load, in driving order.

    The vehicle drives on as soon as it has unloaded, and waits at the next stop if it is early.
    Where it is late, the times say when it really gets there.
    """

    start: float
    """When it leaves its start: as late as it can without ending later."""
    at_pickup: Floats
    pickup: Floats
    """When loading starts."""
    loaded: Floats
    """When loading ends, and the loaded drive begins."""
    at_delivery: Floats
    delivery: Floats
    """When unloading starts."""
    done: Floats
    """When unloading and the scenario's handling are over."""
    end: float
    """When it is at its end, or done with its last load if it has no end."""


def times_of(scenario: Scenario, rows: Ints, loaded: Floats) -> Times:
    """The times of these demands, whose loaded legs have the lengths `loaded`.

    Every `duration` is filled in, and `unloading` includes the scenario's handling.
    """
    given, pace = scenario.demands.times, scenario.pace
    times = Times.of(len(rows)) if given is None else given[rows]
    np.copyto(times.duration, loaded * pace, where=np.isnan(times.duration))
    times.unloading[:] += scenario.handling * pace
    return times


def schedules(
    scenario: Scenario,
    routes: Sequence[tuple[Vehicle | None, Ints]],
    measured: Sequence[tuple[Legs, Floats]],
) -> list[Schedule]:
    """The times of each route, from the argument and the result of `measured_legs`."""
    return Day.of(scenario, routes, measured).schedules()


def route_schedules(scenario: Scenario, routes: Sequence[Route]) -> list[Schedule]:
    """Measure routes of the scenario's vehicles, and give the times of each."""
    vehicles = vehicles_by_id(scenario)
    pairs = [(vehicles[route.vehicle], route.order) for route in routes]
    return schedules(scenario, pairs, measured_legs(scenario, pairs))


class Day(NamedTuple):
    """All that decides the times of some routes. Their loads stand one route after another."""

    first: Ints
    """Route r has the loads `first[r]` to `first[r + 1]`."""
    vehicles: Sequence[Vehicle]
    times: Times
    before: Floats
    """How long the empty drive to each pickup takes."""
    after: Floats
    """How long the drive to its end takes, for each route."""

    @staticmethod
    def of(
        scenario: Scenario,
        routes: Sequence[tuple[Vehicle | None, Ints]],
        measured: Sequence[tuple[Legs, Floats]],
    ) -> "Day":
        """The day of routes in a scenario with a clock, which has no closed tour."""
        vehicles = [vehicle for vehicle, _ in routes if vehicle is not None]
        assert len(vehicles) == len(routes)
        first = group_starts(np.array([len(order) for _, order in routes], np.int64))
        rows = np.concatenate([np.empty(0, np.int64), *(order for _, order in routes)])
        before, loaded, after = np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(routes))
        for at, (legs, lengths) in enumerate(measured):
            if len(lengths):  # Loaded and empty legs alternate.
                low, high, lead = first[at], first[at + 1], int(not legs.loaded[0])
                loaded[low:high] = lengths[lead::2]
                before[low + 1 - lead : high] = lengths[1 - lead : -1 : 2]
                after[at] = 0.0 if legs.loaded[-1] else lengths[-1]
        pace = scenario.pace
        return Day(first, vehicles, times_of(scenario, rows, loaded), before * pace, after * pace)

    def schedules(self) -> list[Schedule]:
        times, size = self.times, len(self.before)
        steps = np.column_stack([self.before, times.loading, times.duration, times.unloading])
        opens = np.column_stack([times.pickup_earliest, times.delivery_earliest])
        closes = np.column_stack([times.pickup_latest, times.delivery_latest])
        hours = np.array([(each.earliest, each.latest) for each in self.vehicles], np.float64)
        hours, moments = hours.reshape(-1, 2), np.empty((6, size))
        _drive(self.first, steps, opens, closes, self.after, hours, moments)
        return [
            Schedule._make([start, *moments[:, low:high], end])
            for (low, high), (start, end) in zip(
                pairwise(self.first.tolist()), hours.tolist(), strict=True
            )
        ]


@kernel
def _drive(
    first: Ints,
    steps: Floats,
    opens: Floats,
    closes: Floats,
    after: Floats,
    hours: Floats,
    moments: Floats,
) -> None:
    """Fill `moments`, and put each route's start and end in place of its vehicle's `hours`.

    Each load has two stops. A stop is the step of driving there, a wait, and the step of working.
    The first of each route's `steps` is overwritten.
    """
    for route in range(len(after)):
        # Times count from the first pickup: the drive there may be long enough to round them.
        lead, ready = 0.0, -math.inf
        if first[route] < first[route + 1]:
            lead, steps[first[route], 0] = steps[first[route], 0], 0.0
            ready = opens[first[route], 0]  # To come sooner makes up for no later lateness.
        busy, without_waits, last = 0.0, -math.inf, math.inf
        for load in range(first[route], first[route + 1]):
            for stop in range(2):
                busy += steps[load, 2 * stop]
                without_waits = max(without_waits, opens[load, stop] - busy)
                last = min(last, closes[load, stop] - busy)
                busy += steps[load, 2 * stop + 1]
        last = min(last, hours[route, 1] - (busy + after[route]))
        since = max(min(without_waits, last), ready, hours[route, 0] + lead)
        if since == -math.inf:  # Nothing says when to begin.
            since = min(lead, last)
        start = hours[route, 0] if since == hours[route, 0] + lead else since - lead
        # Steps are summed apart from the time of day, which may be large enough to round them.
        busy = 0.0
        for load in range(first[route], first[route + 1]):
            for stop in range(2):
                busy += steps[load, 2 * stop]
                arrival = since + busy
                if 0 < arrival - closes[load, stop] <= ROUNDED_GRACE + TIME_ROUNDING * abs(arrival):
                    arrival = closes[load, stop]
                    since, busy = arrival, 0.0
                elif arrival < opens[load, stop]:
                    since, busy = opens[load, stop], 0.0
                moments[3 * stop, load] = arrival
                moments[3 * stop + 1, load] = since + busy
                busy += steps[load, 2 * stop + 1]
                moments[3 * stop + 2, load] = since + busy
        hours[route, 0], hours[route, 1] = start, since + (busy + after[route])
