"""The legs that a route drives, and their lengths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.lowlevel import concatenate
from scp.costs import costs_of
from scp.model import Scenario, Vehicle
from scp.model.scenario import as_points


class Legs(NamedTuple):
    """Leg i runs from `starts[i]` to `ends[i]` by a shortest path. Loaded and empty alternate."""

    starts: Points
    ends: Points
    loaded: Bools
    demand: Ints
    """The demand that a leg carries or drives to pick up; -1 for the leg to a vehicle's end."""


def route_legs(scenario: Scenario, vehicle: Vehicle | None, order: Ints) -> Legs:
    """The legs for the demands `order`, in driving order. No vehicle means a closed tour."""
    demands = scenario.demands
    pickups, deliveries = demands.pickups[order], demands.deliveries[order]
    roads = np.column_stack([pickups.roads, deliveries.roads]).ravel()
    offsets = np.column_stack([pickups.offsets, deliveries.offsets]).ravel()
    demand = np.repeat(order, 2)
    loaded = np.tile([False, True], len(order))  # Whether the leg into each stop is loaded.
    if len(order):
        end = (roads[0], offsets[0]) if vehicle is None else vehicle.end
        if end is not None:
            roads, offsets = np.append(roads, end[0]), np.append(offsets, end[1])
            demand = np.append(demand, order[0] if vehicle is None else -1)
            loaded = np.append(loaded, False)
        if vehicle is not None and vehicle.start is not None:
            roads = np.insert(roads, 0, vehicle.start.road)
            offsets = np.insert(offsets, 0, vehicle.start.offset)
        else:
            demand, loaded = demand[1:], loaded[1:]
    stops = Points(roads, offsets)
    return Legs(stops[:-1], stops[1:], loaded, demand)


def vehicles_by_id(scenario: Scenario) -> dict[str, Vehicle]:
    """The vehicles by id. `.get(route.vehicle)` gives None for a closed tour."""
    return {vehicle.id: vehicle for vehicle in scenario.vehicles}


def measured_legs(
    scenario: Scenario, routes: Sequence[tuple[Vehicle | None, Ints]]
) -> list[tuple[Legs, Floats]]:
    """The legs of each route and their lengths, infinite where no path exists.

    All routes are measured in one call, so that their searches are shared.
    """
    legs = [route_legs(scenario, vehicle, order) for vehicle, order in routes]
    whole = joined_legs(legs)
    lengths = costs_of(scenario.network).lengths(whole.starts, whole.ends)
    cuts = np.cumsum([len(part.loaded) for part in legs], dtype=np.int64)
    return list(zip(legs, np.split(lengths, cuts)[:-1], strict=True))


def joined_legs(parts: Sequence[Legs]) -> Legs:
    """The legs of all these routes, one route after another."""
    none = Legs(as_points(), as_points(), np.zeros(0, np.bool_), np.zeros(0, np.int64))
    starts, ends, loaded, demand = zip(none, *parts, strict=True)
    return Legs(concatenate(*starts), concatenate(*ends), np.r_[loaded], np.r_[demand])
