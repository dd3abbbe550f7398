"""What is to be drawn of a plan, worked out once and with no drawing library."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats, Ints, group_starts, owners
from roadmatch.routing import Paths
from scp.costs import costs_of
from scp.costs.driving import leg_paths
from scp.costs.legs import joined_legs, route_legs, vehicles_by_id
from scp.messages import InputError, aligned, counted
from scp.model import Plan, Scenario
from scp.model.geometry import positions, take_lines, trace
from scp.model.scenario import as_points
from scp.model.validation import scenario_of
from scp.plot.captions import named_places
from scp.plot.flows import Flows, Segments
from scp.plot.layout import Layout, layout_of
from scp.plot.links import Links, lines_between
from scp.plot.switches import check_view

LEG_LOADS = 150
"""Up to this many loads, each leg is drawn in its own lane. Larger plans become flow maps."""
MAX_LEG_LOADS = 2000
"""The most loads whose legs are drawn when that is asked for."""
MARKED_ROUTES = 200
"""A timed plan with more routes gets no marks for their starts and ends, which would hide it."""
REMEASURED_LOADS = 50_000
"""A larger plan that was made from the scenario's own demands is not measured again."""


class Scene:
    """A plan's legs on its network's layout. Route r drives the legs `first[r]:first[r + 1]`."""

    def __init__(self, scenario: Scenario, plan: Plan, view: str = "auto") -> None:
        if not isinstance(scenario, Scenario) or not isinstance(plan, Plan):
            given = f"{type(scenario).__name__} and {type(plan).__name__}"
            raise InputError(f"a plot needs a Scenario and then a Plan, not {given}")
        check_view(scenario, view)
        scenario = scenario_of(plan, scenario)
        if view == "legs" and plan.demands > MAX_LEG_LOADS:
            raise InputError(
                f"{counted(plan.demands, 'load')} are too many to draw leg by leg "
                f"(at most {MAX_LEG_LOADS:,}); use the view flow"
            )
        self.scenario, self.plan, self.has_roads = scenario, plan, scenario.network.has_roads
        self.as_flow = view == "flow" or (view != "legs" and plan.demands > LEG_LOADS)
        self.is_fleet = len(plan.routes) > 1
        vehicles = vehicles_by_id(scenario)
        self.vehicles = [vehicles.get(route.vehicle) for route in plan.routes]
        parts = [route_legs(scenario, vehicles.get(r.vehicle), r.order) for r in plan.routes]
        self.first = group_starts(np.array([len(part.loaded) for part in parts], np.int64))
        self.legs = joined_legs(parts)
        made_here = all(route._ids is scenario.demands.ids for route in plan.routes)
        if not made_here or plan.demands <= REMEASURED_LOADS:
            _check_length(plan, float(self.lengths.sum()), self.has_roads)

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.scenario.network)

    @property
    def is_timed(self) -> bool:
        """Whether loads are served by a clock."""
        return self.scenario.clock is not None and self.plan.demands > 0

    @cached_property
    def route(self) -> Ints:
        """The route of each leg."""
        return owners(self.first)

    @cached_property
    def lengths(self) -> Floats:
        """The length of each leg."""
        return costs_of(self.scenario.network).lengths(self.legs.starts, self.legs.ends)

    @cached_property
    def route_empty(self) -> Floats:
        """The empty driving of each route."""
        legs, empty = self.legs, ~self.legs.loaded
        lengths = costs_of(self.scenario.network).lengths(legs.starts[empty], legs.ends[empty])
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
        return leg_paths(self.scenario.network, self.legs.starts, self.legs.ends)

    @cached_property
    def segments(self) -> Segments | Links:
        """The lines of the flow map."""
        return Segments(self.layout) if self.has_roads else Links(self.scenario.network, self.legs)

    @cached_property
    def flows(self) -> Flows:
        """The traffic of all routes."""
        segments = self.segments
        return segments.flows if isinstance(segments, Links) else segments.flows(self.legs)

    @property
    def flow_remark(self) -> str:
        """What the flow map leaves out."""
        return self.segments.remark if isinstance(self.segments, Links) else ""

    @cached_property
    def only_visits(self) -> bool:
        """Whether there are no roads and each load is delivered where it is picked up."""
        moves = (self.legs.starts.roads != self.legs.ends.roads) & self.legs.loaded
        return not self.has_roads and not moves.any()

    def route_trips(self, route: int) -> Floats:
        """The traffic of one route, loaded and empty together."""
        legs = slice(self.first[route], self.first[route + 1])
        return self.segments.trips(self.legs.starts[legs], self.legs.ends[legs])

    def at(self, points: Points) -> Floats:
        """Where these points lie on the sheet."""
        return positions(self.layout.network, points)

    @cached_property
    def depots(self) -> Floats:
        """The places at which a vehicle of a fleet is told to start or to end."""
        vehicles = self.scenario.vehicles if self.is_fleet else ()
        places = sorted({p for v in vehicles for p in (v.start, v.end) if p is not None})
        return self.at(as_points(*places))

    @cached_property
    def termini(self) -> tuple[Floats, Floats]:
        """Where routes start and where they end, leaving out depots and ends that are starts."""
        starts: list[int] = []
        ends: list[int] = []
        is_crowded = self.is_timed and self.plan.vehicles > MARKED_ROUTES
        for vehicle, (first, after) in zip(self.vehicles, pairwise(self.first), strict=True):
            if first == after or is_crowded:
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
        if not self.has_roads:
            return self._place_outline()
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

    def _place_outline(self) -> Floats:
        network, nodes = self.scenario.network, self.layout.nodes
        stops = self.legs.starts.roads, self.legs.ends.roads
        shown = np.full(len(nodes), not self.plan.demands or len(nodes) <= 200)
        shown[np.concatenate([*stops, named_places(self.layout)])] = True
        lines = self.flows.lines if self.as_flow else lines_between(network, *stops).lines
        return np.concatenate([nodes[shown], lines.xy, self.layout.lines.xy, self.depots])


def _check_length(plan: Plan, length: float, has_roads: bool) -> None:
    if not math.isclose(length, plan.length, rel_tol=1e-6, abs_tol=1e-9):
        raise InputError(
            f"the plan is for another scenario: its length is {plan.length:g}, "
            f"but on this scenario's {'roads' if has_roads else 'costs'} it is {length:g}"
        )
