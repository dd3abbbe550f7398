"""Whether routes keep every window and limit of time."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np

from roadmatch.arrays import Floats, owners
from scp.costs.schedule import Day, Schedule
from scp.messages import format_duration, format_time, quote
from scp.model import Route
from scp.model.clock import ROUNDED_GRACE, TIME_ROUNDING
from scp.model.limits import MAX_SECONDS


class Overrun(NamedTuple):
    """The first window or limit that a route breaks."""

    route: int
    kind: Literal["pickup", "delivery", "latest", "max_duration"]
    load: int = 0
    """For a pickup or a delivery, the load's place in the route."""


def allowance(size: Floats) -> Floats:
    """By how much times of this size may be late: `GRACE`, and what rounding adds to it."""
    return ROUNDED_GRACE + TIME_ROUNDING * np.abs(size)


def overruns(day: Day, timed: Sequence[Schedule]) -> Iterator[Overrun]:
    """The first overrun of each route that has one. Later ones may only follow from it."""
    if not timed:
        return
    starts, ends = np.array([(each.start, each.end) for each in timed]).T
    # A very long leg from the start or to the end does not round the times of the stops.
    sizes = np.minimum(np.maximum(np.abs(starts), np.abs(ends)), MAX_SECONDS)
    slack, route_of = allowance(sizes), owners(day.first)
    pickups = np.concatenate([each.pickup for each in timed]) - day.times.pickup_latest
    deliveries = np.concatenate([each.delivery for each in timed]) - day.times.delivery_latest
    stops = np.flatnonzero(np.column_stack([pickups, deliveries]) > slack[route_of, None])
    routes, firsts = np.unique(route_of[stops // 2], return_index=True)
    late_stop = np.full(len(timed), -1)
    late_stop[routes] = stops[firsts] - 2 * day.first[routes]
    latest, longest = np.array([(each.latest, each.max_duration) for each in day.vehicles]).T
    begins = np.array([each.pickup[:1].sum() for each in timed])
    ends_late = ends - latest > slack
    lasts_long = ends - starts - longest > np.maximum(slack, allowance(begins))
    is_faulty = (np.diff(day.first) > 0) & ((late_stop >= 0) | ends_late | lasts_long)
    for route in np.flatnonzero(is_faulty).tolist():
        if (stop := int(late_stop[route])) >= 0:
            yield Overrun(route, "delivery" if stop % 2 else "pickup", stop // 2)
        else:
            yield Overrun(route, "latest" if ends_late[route] else "max_duration")


def overrun_words(
    overrun: Overrun, day: Day, times: Schedule, route: Route, origin: datetime | None
) -> str:
    """What the vehicle does wrong, as a sentence that begins with it."""
    vehicle, kind, load = day.vehicles[overrun.route], overrun.kind, overrun.load
    name = f"vehicle {quote(route.vehicle)}"

    def at(seconds: float) -> str:
        return format_time(float(seconds), origin)

    if kind == "max_duration":
        lasts, limit = times.end - times.start, vehicle.max_duration
        return (
            f"{name} is out for {format_duration(lasts)}, from {at(times.start)} to "
            f"{at(times.end)}, but its max_duration is {format_duration(limit)}: "
            f"{format_duration(lasts - limit)} too long"
        )
    if kind == "latest":
        deed = "is done with" if vehicle.end is None else "is at its end after"
        return (
            f"{name} {deed} {quote(route.demands[-1])} at {at(times.end)}, but its latest is "
            f"{at(vehicle.latest)}: {format_duration(times.end - vehicle.latest)} late"
        )
    row, arrival = day.first[overrun.route] + load, getattr(times, kind)[load]
    opens, due = (getattr(day.times, f"{kind}_{end}")[row] for end in ("earliest", "latest"))
    after = f", after {quote(route.demands[load - 1])}," if load and kind == "pickup" else ""
    return (
        f"{name}{after} reaches the {kind} of {quote(route.demands[load])} at {at(arrival)}, but "
        f"is due {'at' if opens == due else 'by'} {at(due)}: {format_duration(arrival - due)} late"
    )
