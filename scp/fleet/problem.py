"""A fleet's problem as its solvers see it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadmatch import Roadmap
from roadmatch.arrays import Floats, Ints
from roadmatch.connectivity import node_components
from roadmatch.points import concatenate
from scp.scenario import Scenario
from scp.solve.reach import levels
from scp.solve.tasks import Tasks, tasks_of

_SEARCHED = 2_000_000  # Vehicles times the size of a search.
_ROUNDING = 1e-12  # A shift that meets its limit exactly may add up to a hair more.


@dataclass(frozen=True, eq=False)
class Fleet:
    """Loads are tasks 0 to `loads` − 1, and vehicle v is task `loads` + v.

    A demand of the scenario may have the count 0 here, so that all keep their numbers.
    """

    scenario: Scenario
    loaded: Floats
    """Of each demand."""

    def serving(self, counts: Ints) -> "Fleet":
        """The same fleet with fewer loads."""
        demands = replace(self.scenario.demands, counts=counts)
        return Fleet(replace(self.scenario, demands=demands), self.loaded)

    def within(self, longest: float) -> "Fleet":
        """The same fleet with the objective "total", and no shift above `longest`."""
        vehicles = tuple(
            replace(each, max_length=min(each.max_length, longest / (1 + _ROUNDING)))
            for each in self.scenario.vehicles
        )
        return Fleet(replace(self.scenario, vehicles=vehicles, objective="total"), self.loaded)

    @cached_property
    def tasks(self) -> Tasks:
        return tasks_of(self.scenario)

    @cached_property
    def loads(self) -> int:
        return int(self.scenario.demands.counts.sum())

    @cached_property
    def work(self) -> Floats:
        """What each load adds to a shift, besides empty driving."""
        return self.loaded[self.tasks.demand] + self.scenario.handling

    @cached_property
    def limits(self) -> Floats:
        return np.array([each.max_length * (1 + _ROUNDING) for each in self.scenario.vehicles])

    @property
    def balanced(self) -> bool:
        """Whether the longest shift is the objective."""
        return self.scenario.objective == "longest"

    @cached_property
    def kinds(self) -> list[list[int]]:
        """The vehicles, grouped by start, end and limit. The highest limits come first."""
        groups = defaultdict(list)
        for index, vehicle in enumerate(self.scenario.vehicles):
            groups[vehicle.start, vehicle.end, vehicle.max_length].append(index)
        return sorted(groups.values(), key=lambda kind: -self.limits[kind[0]])

    @cached_property
    def enough_vehicles(self) -> list[int]:
        """The vehicles by kind, and no more of one kind than there are loads."""
        return [vehicle for kind in self.kinds for vehicle in kind[: self.loads]]

    @cached_property
    def share_places(self) -> bool:
        """Whether all vehicles have one start and one end."""
        return len({(each.start, each.end) for each in self.scenario.vehicles}) == 1

    def legs(self, tasks: Ints, successors: Ints) -> Floats:
        """The legs from `tasks[i]` to `successors[i]`, infinite where no road leads."""
        return self._unbarred(self.tasks.lengths(tasks, successors))

    def table(self, tasks: Ints, successors: Ints) -> Floats:
        """The legs from each of `tasks` to each of `successors`, infinite where no road leads."""
        return self._unbarred(self.tasks.table(tasks, successors))

    def _unbarred(self, lengths: Floats) -> Floats:
        lengths[lengths >= self.tasks.barred] = np.inf
        return lengths

    def solo_shifts(self, vehicles: Ints, loads: Ints) -> Floats:
        """The shift of each vehicle (rows) if it served only one load (columns)."""
        rests = self.loads + vehicles
        return self.table(rests, loads) + self.work[loads] + self.table(loads, rests).T

    def drivable(self, order: Ints) -> Ints:
        """The loads in this order, but each part of the network in turn if there is no way back."""
        tasks = self.tasks
        level = levels(tasks.roadmap, concatenate(tasks.entries, tasks.exits))
        return (
            order[np.lexsort((level[len(tasks) + order], level[order]))] if level.any() else order
        )

    def circuit(self, vehicles: Sequence[int]) -> Tasks:
        """The loads and these vehicles, on roads where all of them reach each other.

        Making every vehicle drive takes a search for each, so the largest fleets do without.
        """
        chosen = tuple(self.scenario.vehicles[index] for index in vehicles)
        tasks = tasks_of(replace(self.scenario, vehicles=chosen))
        searched = len(chosen) * (self.loads + tasks.roadmap.road_count)
        must_drive = 1 < len(chosen) <= self.loads and searched <= _SEARCHED
        return replace(tasks, roadmap=self._bridged, must_drive=must_drive)

    @cached_property
    def _bridged(self) -> Roadmap:
        """The roads, with a hub that joins their parts if the stops need one.

        A way over the hub is longer than any other. It takes the place of infinity, so a bound
        that is found on these roads holds on the real ones.
        """
        tasks, roads = self.tasks, self.tasks.roadmap
        if not levels(roads, concatenate(tasks.entries, tasks.exits)).any():
            return roads
        _, nodes = np.unique(node_components(roads), return_index=True)
        return Roadmap(
            np.r_[roads.tails, nodes],
            np.r_[roads.heads, np.full(len(nodes), roads.node_count)],
            np.r_[roads.lengths, np.full(len(nodes), roads.lengths.sum() or 1.0)],
            np.r_[roads.oneway, np.zeros(len(nodes), np.bool_)],
        )
