"""What is to be planned: plain, frozen data."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from scp.messages import counted, format_length, plans, printable, quote, warn
from scp.messages.html import html_table
from scp.model.clock import Clock, Needs, Times, pace_of
from scp.model.ids import Ids
from scp.model.limits import MAX_VEHICLES, check_count
from scp.model.rules import Move, Rules, Stretches

Objective: TypeAlias = Literal["total", "longest"]
MetricName: TypeAlias = Literal["euclidean", "manhattan", "chebyshev", "geodesic"]


def unbox(frozen: object, *names: str) -> None:
    """Make Python values of NumPy scalars in these fields, since a float32 would round sums."""
    for name in names:
        if isinstance(value := getattr(frozen, name), np.generic):
            object.__setattr__(frozen, name, value.item())


class Polylines(NamedTuple):
    """Line i runs through the points `xy[first[i]:first[i + 1]]`."""

    first: Ints
    xy: Floats


class Metric(NamedTuple):
    """A rule for the leg between two coordinates. It first divides x and y by their `speeds`."""

    name: MetricName
    speeds: tuple[float, float] = (1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Network:
    """A roadmap with its names and, where known, its shape.

    With a `matrix` or a `metric` there are no roads, and `scp.model.places` says what a point is.
    """

    roadmap: Roadmap
    node_ids: Ids
    road_ids: Ids
    coordinates: Floats | None = None
    """A row of x and y for each node, NaN where a node has none."""
    shapes: Polylines | None = None
    """A line for each road, from tail to head with both ends. An empty line means straight."""
    crs: str | None = None
    """The coordinates' reference system. "EPSG:4326" means longitude and latitude."""
    unit: str = ""
    """The unit of lengths, such as "m" or "s". Empty where it is not known."""
    credit: str = ""
    """The data's attribution, which pictures and exports carry."""
    rules: Rules | None = None
    """Forbidden turns, and the places that are closed to through traffic."""
    no_stopping: Stretches | None = None
    """Tunnels, motorways and ferries. Coordinates snap to them only if no other road is near."""
    closed: Polylines | None = None
    """The lines of the roads that the map closes to this vehicle. They only explain snapping."""
    named_nodes: bool = True
    """False if the file gave the nodes no ids, so that the reader numbered them."""
    matrix: Floats | None = None
    """The leg from each place (rows) to each place (columns), infinite where it is forbidden."""
    metric: Metric | None = None
    """The rule that gives the leg between two places from their coordinates."""
    _ruled: tuple[Roadmap, Rules | None, Stretches | None] | None = field(default=None, repr=False)
    """The roadmap that the rules were made for, and those rules."""

    @property
    def has_roads(self) -> bool:
        """Whether legs are shortest paths on the roadmap, and not from a matrix or a metric."""
        return self.matrix is None and self.metric is None

    def __post_init__(self) -> None:
        """Keep the rules in their places when `dataclasses.replace` has changed the roadmap."""
        unbox(self, "unit", "credit", "crs")
        old, rules, no_stopping = self._ruled or (self.roadmap, None, None)
        if old is not self.roadmap and (rules or no_stopping):
            move = _rescaling(old, self.roadmap)
            for name, kept in (("rules", rules), ("no_stopping", no_stopping)):
                if kept is not None and kept is getattr(self, name):
                    if move is None:
                        warn(f"the network has other roads now, so it loses its {name}")
                    object.__setattr__(self, name, move and kept.moved(move))
        object.__setattr__(self, "_ruled", (self.roadmap, self.rules, self.no_stopping))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({_network_words(self)})"


def _network_words(network: Network) -> str:
    if network.metric is not None:
        kind = f"{network.metric.name} metric"
    elif network.matrix is not None:
        kind = f"matrix of {counted(len(network.node_ids), 'place')}"
    else:
        kind = counted(network.roadmap.road_count, "road")
    unit = f" in {printable(network.unit, 12)}" if network.unit else ""
    return kind + unit + ", with rules" * bool(network.rules)


def _rescaling(old: Roadmap, new: Roadmap) -> Move | None:
    """The move to the same share of each road, if `new` begins with the roads of `old`."""
    part = slice(old.road_count)
    if not np.array_equal([old.tails, old.heads], [new.tails[part], new.heads[part]]):
        return None

    def move(roads: Ints, offsets: Floats) -> Floats:
        before, after = old.lengths[roads], new.lengths[roads]
        shares = np.divide(offsets, before, out=np.zeros(len(roads)), where=before > 0)
        return np.where(before == after, offsets, shares * after)

    return move


@dataclass(frozen=True, eq=False)
class Demands:
    """Demand i is `counts[i]` loads from `pickups[i]` to `deliveries[i]`."""

    ids: Ids
    pickups: Points
    deliveries: Points
    counts: Ints
    times: Times | None = None
    """They count only in a scenario that has a clock."""
    needs: Needs | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def subset(self, rows: Ints) -> "Demands":
        """The demands with these indices."""
        times = None if self.times is None else self.times[rows]
        needs = self.needs and Needs(self.needs.sets, self.needs.kind[rows])
        ends = self.pickups[rows], self.deliveries[rows]
        return Demands(self.ids.subset(rows), *ends, self.counts[rows], times, needs)

    def __repr__(self) -> str:
        return f"Demands({_demand_words(self)})"


def _demand_words(demands: Demands) -> str:
    loads = int(np.sum(demands.counts))
    rows = "" if loads == len(demands) else f" in {counted(len(demands), 'demand')}"
    return counted(loads, "load") + rows


class Place(NamedTuple):
    """One point: the index of a `road`, and an `offset` along it from the road's tail."""

    road: int
    offset: float


@dataclass(frozen=True)
class Vehicle:
    """A vehicle, which carries one load at a time.

    Attributes:
        id: Its name in the plan.
        start: Where it starts. With None, it begins at its first pickup.
        end: Where it must end. With None, it stops at its last delivery.
        max_length: The limit of its shift, which is its route's length plus the handling.
        earliest, latest: With a clock, it leaves its start no sooner and is at its end no later.
        max_duration: With a clock, the most seconds from leaving to arriving, waiting included.
        skills: It may serve a demand only if it has all that the demand needs.
    """

    id: str
    start: Place | None = None
    end: Place | None = None
    max_length: float = math.inf
    earliest: float = -math.inf
    latest: float = math.inf
    max_duration: float = math.inf
    skills: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        unbox(self, "id", "max_length", "earliest", "latest", "max_duration")
        if isinstance(self.skills, list | tuple | set):
            with suppress(TypeError):  # The validator names a skill that is no text.
                object.__setattr__(self, "skills", frozenset(self.skills))

    @property
    def has_hours(self) -> bool:
        return (self.earliest, self.latest, self.max_duration) != (-math.inf, math.inf, math.inf)


@dataclass(frozen=True)
class Skipped:
    """Loads of a demand that no route serves."""

    demand: str
    count: int
    reason: str


@dataclass(frozen=True, eq=False)
class Scenario:
    """What is to be planned. Change one with `dataclasses.replace`.

    Attributes:
        network: The roads, with their `roadmap`, ids, coordinates and `unit`.
        demands: The `ids`, `pickups`, `deliveries`, `counts`, `times` and `needs` of the loads.
        vehicles: The fleet. With no vehicles and no clock, the plan is one closed tour.
        objective: "total" minimises the sum of the routes, and "longest" the longest shift.
        handling: What each load adds to a vehicle's shift, in the network's unit.
        name, made_by: Its title, and for a generated scenario the recipe that made it.
        skipped: The rows that were left out on reading. They are not in `demands`; plans list them.
        clock: With one, the times of demands and vehicles count. It has the `speed` of driving.
        fewest_vehicles: Whether to use as few copies of the one kind of vehicle as are needed.
            None means yes if there is a clock and no vehicle.
    """

    network: Network
    demands: Demands
    vehicles: tuple[Vehicle, ...] = ()
    objective: Objective = "total"
    handling: float = 0.0
    name: str = ""
    skipped: tuple[Skipped, ...] = ()
    made_by: Mapping[str, Any] = field(default_factory=dict)
    clock: Clock | None = None
    fewest_vehicles: bool | None = None

    @property
    def finds_fewest(self) -> bool:
        """Whether the number of vehicles is the plan's to choose."""
        if self.fewest_vehicles is None:
            return self.clock is not None and not self.vehicles
        return self.fewest_vehicles

    @property
    def pace(self) -> float:
        """The seconds that one unit of length takes. The scenario must have a clock."""
        assert self.clock is not None
        return pace_of(self.clock.speed, self.network.unit)

    @property
    def origin(self) -> datetime | None:
        """The date and time from which its times count, if they have one."""
        return None if self.clock is None else self.clock.origin

    def __post_init__(self) -> None:
        unbox(self, "objective", "handling", "name", "fewest_vehicles")
        for name in ("vehicles", "skipped"):
            if isinstance(getattr(self, name), list | np.ndarray):
                object.__setattr__(self, name, tuple(getattr(self, name)))

    def __repr__(self) -> str:
        parts = [quote(self.name, 40)] if self.name else []
        parts += [_demand_words(self.demands), _network_words(self.network)]
        parts += [counted(len(self.vehicles), "vehicle")] if self.vehicles else []
        parts += [f"{plans.unserved(self.skipped):,} skipped"] if self.skipped else []
        return f"Scenario({', '.join(parts)})"

    def _repr_html_(self) -> str:
        network, fleet = self.network, len(self.vehicles)
        rows = [
            ("demands", _demand_words(self.demands)),
            ("network", _network_words(network)),
            ("coordinates", printable(network.crs or "")),
            ("vehicles", f"{fleet:,}" if fleet else "none, so the plan is one closed tour"),
            ("objective", self.objective if fleet > 1 else ""),
            ("handling", self.handling and format_length(self.handling, printable(network.unit))),
            ("map data", printable(network.credit, 200)),
            *plans.skipped_rows(self.skipped, "the scenario's `skipped` lists them with reasons"),
        ]
        title = f"Scenario: {printable(self.name)}" if self.name else "Scenario"
        return html_table([], [row for row in rows if row[1]], title)


def vehicle_kinds(vehicles: Iterable[Vehicle]) -> set[Vehicle]:
    """The vehicles that differ in more than their ids."""
    return {replace(vehicle, id="") for vehicle in vehicles}


def with_copies(scenario: Scenario, names: Iterable[str]) -> Scenario:
    """The scenario with a copy of its first vehicle, or of one with open ends, for each name."""
    model = scenario.vehicles[0] if scenario.vehicles else Vehicle("")
    copies = tuple(replace(model, id=name) for name in names)
    return replace(scenario, vehicles=copies, fewest_vehicles=scenario.finds_fewest or None)


def with_fleet_of(scenario: Scenario, count: int) -> Scenario:
    """The scenario with `count` copies of its vehicle, which have the ids 1, 2 and so on."""
    check_count(count, MAX_VEHICLES, "vehicles are needed", scenario.name or "the scenario")
    return with_copies(scenario, map(str, range(1, count + 1)))


def as_points(*places: Place) -> Points:
    return Points([place.road for place in places], [place.offset for place in places])


def without_rules(scenario: Scenario) -> Scenario:
    """The same scenario, but with every turn and all through traffic allowed."""
    return replace(scenario, network=replace(scenario.network, rules=None))
