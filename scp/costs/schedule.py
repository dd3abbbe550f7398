"""When a vehicle is where, given its route. Plans, checks, exports and charts all ask here."""

import math
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import kernel
from scp.costs.legs import Legs
from scp.model import Scenario, Vehicle
from scp.model.clock import GRACE, Times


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


def schedule(
    scenario: Scenario, vehicle: Vehicle, order: Ints, legs: Legs, lengths: Floats
) -> Schedule:
    """The times of a route in a scenario with a clock, from the result of `measured_legs`."""
    carried = np.flatnonzero(legs.loaded)
    times = times_of(scenario, order, lengths[carried])
    before = np.where(carried > 0, lengths[carried - 1], 0.0) * scenario.pace
    home = float(lengths[carried[-1] + 1 :].sum()) * scenario.pace if len(order) else 0.0
    steps = np.column_stack([before, np.zeros(len(order)), times.loading, times.duration])
    steps = np.column_stack([steps, np.zeros(len(order)), times.unloading]).ravel()
    opens, closes = np.full((len(order), 6), -np.inf), np.full((len(order), 6), np.inf)
    opens[:, 1], opens[:, 4] = times.pickup_earliest, times.delivery_earliest
    closes[:, 1], closes[:, 4] = times.pickup_latest, times.delivery_latest
    busy = np.cumsum(steps)
    needless = float(np.max(opens.ravel() - busy, initial=-np.inf))
    last = min(
        float(np.min(closes.ravel() - busy, initial=np.inf)), vehicle.latest - home - steps.sum()
    )
    start = max(min(needless, last), vehicle.earliest)
    if start == -math.inf:  # Nothing says when to begin.
        start = min(0.0, last)
    moments = np.empty(len(steps))
    _run(start, steps, opens.ravel(), closes.ravel(), moments)
    at_pickup, pickup, loaded, at_delivery, delivery, done = moments.reshape(-1, 6).T
    end = float(done[-1]) + home if len(order) else start
    return Schedule(start, at_pickup, pickup, loaded, at_delivery, delivery, done, end)


@kernel
def _run(now: float, steps: Floats, opens: Floats, closes: Floats, moments: Floats) -> None:
    for at in range(len(steps)):
        now = max(now + steps[at], opens[at])
        if 0 < now - closes[at] < GRACE:
            now = closes[at]
        moments[at] = now
