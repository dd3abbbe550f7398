"""A timetable as its solvers see it: each load is due at one time and finished at another."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from scp.costs.schedule import times_of
from scp.costs.zones import Zoning
from scp.costs.zones.gates import place_numbers
from scp.costs.zones.lookup import Plane, Zones
from scp.fleet.timetable.pairs import Pairs, time_index
from scp.model import Scenario, Vehicle
from scp.model.clock import GRACE
from scp.model.scenario import as_points
from scp.tour.problem import Problem

_NEVER = 1e15  # Stands for an infinite time, with which a kernel could compute a NaN.


class Slots:
    """The windows, loading and drive of each demand, folded into one visit.

    Loading must start by `due`. A vehicle that is early is done at `finish`.
    """

    def __init__(self, scenario: Scenario, loaded: Floats) -> None:
        loaded = np.where(loaded < np.inf, loaded, 0.0)
        times = times_of(scenario, np.arange(len(loaded)), loaded)
        ready, carrying = times.pickup_earliest, times.loading + times.duration

        def finish(start: Floats) -> Floats:
            delivery = np.clip(start + carrying, times.delivery_earliest, times.delivery_latest)
            return delivery + times.unloading

        self.lateness = ready + carrying - times.delivery_latest
        """How late the delivery is at best."""
        due = np.minimum(times.delivery_latest - carrying, times.pickup_latest)
        self.due = np.where(ready == times.pickup_latest, ready, due)
        self.finish = finish(ready)
        self.has_short_cuts = bool((times.duration < loaded * scenario.pace).any())
        """Whether some loaded drive is stated to be quicker than an empty one would be."""
        self.is_fixed = (finish(self.due) <= self.finish + GRACE / 2) & np.isfinite(self.due)
        """Whether the load ends at the same time, whenever it may start."""


@dataclass(frozen=True, eq=False)
class Timetable:
    """Loads in the order that `Pairs` needs. The arrays have an entry for each."""

    problem: Problem
    zoning: Zoning
    demand: Ints
    due: Floats
    finish: Floats
    out: Floats
    """The leg from a vehicle's start, which is infinite if the load cannot come first."""
    home: Floats
    """The leg to a vehicle's end, which is infinite if the load cannot come last."""
    group: Ints
    rank: Ints
    banned: frozenset[tuple[int, int]] = field(default=frozenset())
    """Pairs of ranks. `Pairs` explains these three."""

    @staticmethod
    def of(problem: Problem, slots: Slots) -> "Timetable":
        """All loads, for vehicles that may start and end anywhere.

        Loads with the same stops and times form a group, since their order makes no difference.
        """
        demands, roadmap = problem.scenario.demands, problem.scenario.network.roadmap
        zoning = Zoning(roadmap, problem.costs, demands.deliveries, demands.pickups)
        due, finish = (np.clip(each, -_NEVER, _NEVER) for each in (slots.due, slots.finish))
        places = [place_numbers(roadmap, each)[1] for each in (demands.pickups, demands.deliveries)]
        keys = np.array([*places, finish, due, zoning.zone])
        order = np.lexsort(keys)
        group = np.cumsum(np.r_[True, (np.diff(keys[:, order]) != 0).any(axis=0)])
        demand, group = (np.repeat(each, demands.counts[order]) for each in (order, group))
        free, rank = np.zeros(len(demand)), np.arange(len(demand))
        return Timetable(
            problem, zoning, demand, due[demand], finish[demand], free, free, group, rank
        )

    def __len__(self) -> int:
        return len(self.demand)

    def take(self, loads: Ints | Bools) -> "Timetable":
        """The timetable of these loads, which must keep their order."""
        names = "demand", "due", "finish", "out", "home", "group", "rank"
        return replace(self, **{name: getattr(self, name)[loads] for name in names})

    def driven_by(self, vehicle: Vehicle) -> "Timetable":
        """The same loads with the legs from this vehicle's start and to its end, in its hours."""
        costs, demands = self.problem.costs, self.problem.scenario.demands
        out = home = np.zeros(len(self))
        if vehicle.start is not None:
            out = costs.table(as_points(vehicle.start), demands.pickups)[0, self.demand]
        if vehicle.end is not None:
            home = costs.table(demands.deliveries, as_points(vehicle.end))[self.demand, 0]
        earliest, latest = max(vehicle.earliest, -np.finfo(float).max), vehicle.latest
        is_in_time = earliest + out * self.pace - self.due < GRACE
        is_back = self.finish + np.minimum(home, 1e250) * self.pace - latest < GRACE
        out, home = np.where(is_in_time, out, np.inf), np.where(is_back, home, np.inf)
        return replace(self, out=out, home=home)

    def legs(self, loads: Ints, others: Ints) -> Floats:
        """The leg from each of `loads` to the same entry of `others`."""
        demands, rows, columns = self.problem.scenario.demands, *self.demand[[loads, others]]
        return self.problem.costs.lengths(demands.deliveries[rows], demands.pickups[columns])

    @cached_property
    def pace(self) -> float:
        return self.problem.scenario.pace

    @cached_property
    def loaded(self) -> Floats:
        return self.problem.loaded[self.demand]

    @cached_property
    def service(self) -> Floats:
        """What each load adds to a shift besides empty driving."""
        return self.loaded + self.problem.scenario.handling

    @cached_property
    def by_time(self) -> Ints:
        return np.lexsort((self.due, self.finish))

    @cached_property
    def parts(self) -> tuple[Pairs, Zones, Plane | None]:
        """The first three arguments of the kernels."""
        first = group_starts(
            np.bincount(self.zoning.zone[self.demand], minlength=self.zoning.count)
        )
        banned = np.array([(one << 32) + other for one, other in self.banned], np.int64)
        rules = self.group, self.rank, banned
        pairs = Pairs(self.due, self.finish, self.pace, *rules, first, *time_index(self.due, first))
        return pairs, self.zoning.of(self.demand), self.zoning.plane
