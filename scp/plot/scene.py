"""What is to be drawn of a plan, worked out once and with no drawing library."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.points import concatenate
from roadmatch.routing import Paths, distances, shortest_paths
from scp.errors import InputError
from scp.geometry import owners, positions, take_lines, trace
from scp.io.wording import counted
from scp.legs import Legs, route_legs, vehicles_by_id
from scp.plot.flows import Flows, Stretches
from scp.plot.layout import layout_of
from scp.plot.palette import distinct_colours
from scp.result import Plan
from scp.scenario import Scenario
from scp.units import aligned

LEG_LOADS = 150
"""Up to this many loads, each leg is drawn in its own lane. Larger plans become flow maps."""
MAX_LEG_LOADS = 2000
"""The most loads whose legs are drawn when that is asked for."""
REMEASURED_LOADS = 50_000
"""A larger plan that was made from the scenario's own demands is not measured again."""


class Scene:
    """A plan's legs on its network's layout. Route r drives the legs `first[r]:first[r + 1]`."""

    def __init__(self, scenario: Scenario, plan: Plan, view: str = "auto") -> None:
        _check_belongs(scenario, plan)
        if view == "legs" and plan.demands > MAX_LEG_LOADS:
            raise InputError(
                f"{counted(plan.demands, 'load')} are too many to draw leg by leg "
                f"(at most {MAX_LEG_LOADS:,}); use the view flow"
            )
        self.scenario, self.plan = scenario, plan
        self.as_flow = view == "flow" or (view != "legs" and plan.demands > LEG_LOADS)
        self.is_fleet = len(plan.routes) > 1
        vehicles = vehicles_by_id(scenario)
        self.vehicles = [vehicles.get(route.vehicle) for route in plan.routes]
        parts = [
            route_legs(scenario, vehicle, route.order)
            for vehicle, route in zip(self.vehicles, plan.routes, strict=True)
        ]
        self.first = group_starts(np.array([len(part.loaded) for part in parts], np.int64))
        self.legs = _joined(parts or [route_legs(scenario, None, np.empty(0, np.int64))])
        made_here = all(route._ids is scenario.demands.ids for route in plan.routes)
        if not made_here or plan.demands <= REMEASURED_LOADS:
            _check_length(plan, float(self.lengths.sum()))
        self.layout = layout_of(scenario.network)
        self.colours = distinct_colours(len(plan.routes))

    @cached_property
    def route(self) -> Ints:
        """The route of each leg."""
        return owners(self.first)

    @cached_property
    def lengths(self) -> Floats:
        """The length of each leg."""
        return distances(self.scenario.network.roadmap, self.legs.starts, self.legs.ends)

    @cached_property
    def route_empty(self) -> Floats:
        """The empty driving of each route."""
        legs, empty = self.legs, ~self.legs.loaded
        lengths = distances(self.scenario.network.roadmap, legs.starts[empty], legs.ends[empty])
        return np.bincount(self.route[empty], lengths, len(self.plan.routes)).astype(np.float64)

    @cached_property
    def table(self) -> list[tuple[str, ...]]:
        """For each route, its length, its empty driving and its shift, as cells of a table."""
        routes, handling = self.plan.routes, self.plan.handling
        lengths = [route.length for route in routes]
        shifts = [route.length + handling * len(route.order) for route in routes]
        cells = aligned([*lengths, *self.route_empty, *shifts], self.plan.unit)
        return [tuple(cells[route :: len(routes)]) for route in range(len(routes))]

    @cached_property
    def paths(self) -> Paths:
        """The roads of each leg."""
        return shortest_paths(self.scenario.network.roadmap, self.legs.starts, self.legs.ends)

    @cached_property
    def stretches(self) -> Stretches:
        return Stretches(self.layout)

    @cached_property
    def flows(self) -> Flows:
        """The traffic of all routes."""
        return self.stretches.flows(self.legs)

    def route_trips(self, route: int) -> Floats:
        """The traffic of one route, loaded and empty together."""
        legs = slice(self.first[route], self.first[route + 1])
        return self.stretches.trips(self.legs.starts[legs], self.legs.ends[legs])

    def at(self, points: Points) -> Floats:
        """Where these points lie on the sheet."""
        return positions(self.layout.network, points)

    @cached_property
    def depots(self) -> Floats:
        """The places at which a vehicle of a fleet is told to start or to end."""
        vehicles = self.scenario.vehicles if self.is_fleet else ()
        places = sorted({p for v in vehicles for p in (v.start, v.end) if p is not None})
        return self.at(Points([place.road for place in places], [place.offset for place in places]))

    @cached_property
    def termini(self) -> tuple[Floats, Floats]:
        """Where routes start and where they end, leaving out depots and ends that are starts."""
        starts, ends = [], []
        for vehicle, (first, after) in zip(self.vehicles, pairwise(self.first), strict=True):
            if first == after:
                continue
            if vehicle is None or vehicle.start is None or not self.is_fleet:
                starts.append(first)
            returns = vehicle is not None and (self.is_fleet or vehicle.end == vehicle.start)
            if vehicle is not None and (vehicle.end is None or not returns):
                ends.append(after - 1)
        return self.at(self.legs.starts[starts]), self.at(self.legs.ends[ends])

    @cached_property
    def outline(self) -> Floats:
        """Points that the map must show: all that is driven, or a small network whole."""
        if not self.plan.demands or len(self.layout.street) <= 200:
            return self.layout.lines.xy
        if self.as_flow:
            lines, loaded, empty = self.flows
            driven = take_lines(lines, np.flatnonzero(loaded + empty))
        else:
            driven = trace(self.layout.network, self.paths)
        if not len(driven.xy):
            return self.layout.lines.xy
        stops = self.at(self.legs.starts[:MAX_LEG_LOADS])
        return np.concatenate([driven.xy, stops, self.depots])


def _joined(parts: Sequence[Legs]) -> Legs:
    starts, ends, loaded, demand = zip(*parts, strict=True)
    return Legs(
        concatenate(*starts), concatenate(*ends), np.concatenate(loaded), np.concatenate(demand)
    )


def _check_belongs(scenario: Scenario, plan: Plan) -> None:
    if not isinstance(scenario, Scenario) or not isinstance(plan, Plan):
        given = f"{type(scenario).__name__} and {type(plan).__name__}"
        raise InputError(f"a plot needs a Scenario and then a Plan, not {given}")
    own = scenario.demands.ids
    for ids in {id(route._ids): route._ids for route in plan.routes}.values():
        if ids is not own and list(ids) != list(own):
            raise InputError("the plan is for another scenario: their demands differ")
    known = set(vehicles_by_id(scenario))
    strange = known and any(route.vehicle not in known for route in plan.routes)
    if strange or len(plan.routes) > max(len(known), 1):
        raise InputError("the plan is for another scenario: their vehicles differ")


def _check_length(plan: Plan, length: float) -> None:
    if not math.isclose(length, plan.length, rel_tol=1e-6, abs_tol=1e-9):
        raise InputError(
            f"the plan is for another scenario: its length is {plan.length:g}, "
            f"but on this scenario's roads it is {length:g}"
        )
