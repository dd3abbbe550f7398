"""The legs that a route drives."""

from typing import NamedTuple

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Bools, Ints
from scp.scenario import Scenario, Vehicle


class Legs(NamedTuple):
    """Leg i runs from `starts[i]` to `ends[i]` by a shortest path. Loaded and empty alternate."""

    starts: Points
    ends: Points
    loaded: Bools
    demand: Ints
    """The demand carried, or fetched by an empty leg; -1 for the leg to a vehicle's end."""


def route_legs(scenario: Scenario, vehicle: Vehicle | None, order: Ints) -> Legs:
    """The legs for the demands `order`, in driving order. No vehicle means a closed tour."""
    demands = scenario.demands
    pickups, deliveries = demands.pickups[order], demands.deliveries[order]
    roads = np.column_stack([pickups.roads, deliveries.roads]).ravel()
    offsets = np.column_stack([pickups.offsets, deliveries.offsets]).ravel()
    demand = np.repeat(order, 2)
    loaded = np.tile([False, True], len(order))  # Of the leg that arrives at each stop.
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
