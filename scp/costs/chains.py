"""The shortest ways between vehicles and loads, if a route may serve other loads on the way.

Without the triangle inequality such a way can be shorter than the direct leg, and can exist where
the direct leg does not. No route is shorter, so these ways say what a vehicle surely cannot do.
"""

from collections.abc import Sequence

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from roadmatch.lowlevel import MAX_LENGTH, concatenate
from scp.costs.interface import Costs
from scp.costs.roads import RoadCosts
from scp.model import Place, Scenario, Vehicle
from scp.model.scenario import as_points


class Chains:
    """The graph of all legs, with one more arc for each demand, from its pickup to its delivery."""

    def __init__(self, scenario: Scenario, costs: Costs, service: Floats) -> None:
        """Serving a load of demand i takes `service[i]`. A demand with no loads gets no arc."""
        demands, count = scenario.demands, len(scenario.demands)
        ends = (place for each in scenario.vehicles for place in (each.start, each.end) if place)
        places = list(dict.fromkeys(ends))
        self._depots = {place: 2 * count + index for index, place in enumerate(places)}
        stops = concatenate(demands.pickups, demands.deliveries, as_points(*places))
        keys = stops.roads + 1j * stops.offsets
        _, distinct, point = np.unique(keys, return_index=True, return_inverse=True)
        # Every point can be matched to itself, so this matching exists. Only its graph is used.
        alone = np.ones(len(distinct), np.int64)
        graph = costs.assign(stops[distinct], stops[distinct], alone).dual_graph()
        exits, entries = graph.exit_node[point], graph.entry_node[point]

        rows = np.flatnonzero((demands.counts > 0) & (service < np.inf))
        nodes = np.r_[exits, entries]  # Each gets a loop, on which a point can lie.
        tails = np.r_[nodes, entries[rows], graph.tails]
        heads = np.r_[nodes, exits[count + rows], graph.heads]
        lengths = np.r_[np.zeros(len(nodes)), np.minimum(service[rows], MAX_LENGTH), graph.lengths]
        self._costs = RoadCosts(Roadmap(tails, heads, lengths, np.ones(len(tails), np.bool_)))
        loops = Points(np.arange(len(nodes)), np.zeros(len(nodes)))
        self._exits, self._entries = loops[: len(stops)], loops[len(stops) :]
        self._count = count

    def outward(self, vehicles: Sequence[Vehicle], rows: Ints) -> Floats:
        """The least way from each vehicle's start (rows) to the pickups of these demands."""
        has_start, depots = self._stops([each.start for each in vehicles])
        ways = np.zeros((len(vehicles), len(rows)))
        ways[has_start] = self._costs.table(self._exits[depots], self._entries[rows])
        return ways

    def homeward(self, vehicles: Sequence[Vehicle], rows: Ints) -> Floats:
        """The least way to each vehicle's end (rows) from the deliveries of these demands."""
        has_end, depots = self._stops([each.end for each in vehicles])
        ways = np.zeros((len(vehicles), len(rows)))
        ways[has_end] = self._costs.table(self._exits[self._count + rows], self._entries[depots]).T
        return ways

    def _stops(self, places: list[Place | None]) -> tuple[Ints, Ints]:
        """The positions of the places that are given, and their numbers among the stops."""
        given = np.flatnonzero([place is not None for place in places])
        return given, np.array([self._depots[place] for place in places if place], np.int64)
