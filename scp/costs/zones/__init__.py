"""The legs between very many exits and entries, for kernels that search among them.

Entries that lie close together form a zone, and a bound on the legs to a zone lets a search pass
over it. A leg comes from a metric, from a table between `gates`, or on a map too large for that
from hub labels. `lookup` is the kernels' side.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints, group_starts, grouped, ranges
from roadmatch.jit import kernel
from roadmatch.lowlevel import Arcs, from_above, hub_labels
from scp.costs.interface import Costs, OnRoads, RoadStops
from scp.costs.places import kdtree
from scp.costs.places.metric import MetricCosts
from scp.costs.zones import lookup
from scp.costs.zones.gates import Gates, Side, at_nodes, at_stops, on_lines
from scp.costs.zones.lookup import STOP, Hubs, Plane, Zones
from scp.model import limits

TABLE = 2**26
"""The most legs in a table on roads. They take 500 MB, and hub labels are several times slower."""
_ZONES = 0.7  # Times the root of the entries. It balances the bounds against the legs in a search.
_BOUNDS = 2**27  # The most bounds from a stop to a zone, which then take 500 MB.
_BLOCK = 2**22  # The legs that are measured at a time.


class Zoning:
    """Exit i and entry i belong to one load. `zone` has the zone of each entry, from 0 to `count`.

    `plane` is None unless a metric measures the legs. No leg that can be driven exceeds `longest`.
    """

    def __init__(self, roadmap: Roadmap, costs: Costs, exits: Points, entries: Points) -> None:
        self._costs, self._entries = costs, entries
        self.plane: Plane | None = None
        if isinstance(costs, MetricCosts):
            zones = self._on_a_plane(costs, at_stops(roadmap, exits, entries))
        elif isinstance(costs, OnRoads):
            stops = costs.on_roads(exits, entries)
            gates = at_nodes(stops)
            zones = (gates.size > TABLE and self._by_hubs(stops)) or self._by_table(gates, stops)
        else:
            zones = self._by_table(at_stops(roadmap, exits, entries), costs)
        self._zones, self.count = zones, zones.lower.shape[1]

    def of(self, loads: Ints) -> Zones:
        """The kernels' view of these loads, numbered in this order."""
        names = "exits", "entries", "columns", "home"
        return self._zones._replace(**{name: getattr(self._zones, name)[loads] for name in names})

    def _on_a_plane(self, costs: MetricCosts, gates: Gates) -> Zones:
        exits, entries = (costs.points[side.points.roads] for side in gates)
        self.plane, self.longest = Plane(costs.norm, exits, entries), costs.ceiling
        tree, order = kdtree.build(costs.norm, entries, 3 * len(entries) // (2 * _count(gates)) + 2)
        leaves, zone = len(tree.nodes) // 2, np.empty(len(entries), np.int64)
        zone[order] = tree.leaf_of - leaves
        self.zone = zone[gates.entries.gates[:, 0]]
        lower = np.empty((len(exits), leaves), np.float32)
        for rows in _blocks(*lower.shape):
            _box_distances(tree, exits[rows], bounds := np.empty(lower[rows].shape))
            lower[rows] = _rounded_down(bounds)
        return self._assembled(gates, lower)

    def _by_table(self, gates: Gates, measure: Costs | RoadStops) -> Zones:
        """Each zone has the columns of its own gates side by side."""
        exits, entries = gates
        what = "legs between the stops of a network that is neither a matrix nor like a road map"
        limits.check_count(gates.size, limits.MAX_PLACES**2, what, "the timetable")
        self._cluster(entries.gates[:, 0], _count(gates))
        keys, columns = np.unique((self.zone[:, None] << 32) + entries.gates, return_inverse=True)
        ends, first = entries.points[keys & 0xFFFFFFFF], group_starts(np.bincount(keys >> 32))[:-1]
        table, longest = np.empty((len(exits.points), len(ends))), 0.0
        for rows in _blocks(*table.shape):
            table[rows] = block = measure.table(exits.points[rows], ends)
            longest = float(block.max(initial=longest, where=block < np.inf))
        self.longest = longest + 2 * sum(_longest(side.lengths) for side in gates)
        lower = _rounded_down(np.minimum.reduceat(table, first, axis=1))
        gates = Gates(exits, entries._replace(gates=columns.reshape(-1, 2)))
        return self._assembled(gates, lower)._replace(table=table)

    def _by_hubs(self, stops: RoadStops) -> Zones | None:
        """A zone's bounds come from one label with the least length to each hub of its entries."""
        gates = exits, entries = on_lines(stops)
        if (labels := hub_labels(stops.roadmap, exits.points, entries.points)) is None:
            return None
        gate = entries.gates[:, 0]
        self._cluster(np.where(entries.stretch >= 0, ~entries.stretch, gate), _count(gates))
        self.longest = sum(_longest(each.lengths) for each in labels) + stops.roadmap.lengths.max()
        (first, members), (starts, hubs, lengths, _) = grouped(self.zone), labels[1]
        spread, bounds = np.full(stops.roadmap.node_count, np.inf), np.empty(len(exits.points))
        lower = np.empty((len(bounds), len(first) - 1), np.float32)
        for zone in range(len(first) - 1):
            own = np.unique(gate[members[first[zone] : first[zone + 1]]])
            rows = ranges(starts[own], starts[own + 1] - starts[own])
            np.minimum.at(spread, hubs[rows], lengths[rows])
            _through_all(labels[0], spread, bounds)
            lower[:, zone], spread[hubs[rows]] = _rounded_down(bounds), np.inf
        zones = self._assembled(gates, lower)
        return zones._replace(mode=lookup.BY_HUBS, hubs=Hubs(*labels, spread, np.array([-1])))

    def _cluster(self, keys: Ints, count: int) -> None:
        """Group the entries around a fixed sample of them. Those with one key stay together."""
        _, chosen, numbers = np.unique(keys, return_index=True, return_inverse=True)
        sample = np.unique(numbers[np.random.default_rng(0).integers(len(keys), size=count)])
        centres, nearest = self._entries[chosen[sample]], np.zeros(len(chosen), np.int64)
        for part in _blocks(len(chosen), len(sample)) if len(sample) > 1 else ():
            nearest[part] = self._costs.table(centres, self._entries[chosen[part]]).argmin(axis=0)
        self.zone = np.unique(nearest, return_inverse=True)[1][numbers]

    def _assembled(self, gates: Gates, lower: NDArray[np.float32]) -> Zones:
        """The zones, as yet with no table and no labels."""
        stretches = max(int(side.stretch.max()) for side in gates) + 1
        zone_on = np.full(stretches + 1, -1)
        zone_on[gates.entries.stretch], zone_on[-1] = self.zone, -1
        exits, entries = map(_stops, gates)
        nothing = np.zeros(0, np.int64)
        none = Arcs(nothing, nothing, np.zeros(0), nothing)
        return Zones(
            exits, entries, entries["gates"][:, 0].copy(), zone_on[gates.exits.stretch], lower,
            lookup.BETWEEN_GATES if stretches else lookup.AT_GATES, np.zeros((0, 0)),
            Hubs(none, none, np.zeros(0), np.array([-1])),
        )  # fmt: skip


def _count(gates: Gates) -> int:
    """The number of zones to aim for."""
    return math.ceil(
        min(_ZONES * math.sqrt(len(gates.entries.gates)), _BOUNDS / len(gates.exits.points))
    )


def _blocks(rows: int, columns: int) -> list[slice]:
    height = max(_BLOCK // columns, 1)
    return [slice(top, top + height) for top in range(0, rows, height)]


def _longest(lengths: Floats) -> float:
    return float(lengths.max(initial=0.0, where=lengths < np.inf))


def _stops(side: Side) -> NDArray[Any]:
    stops = np.zeros(len(side.gates), STOP)
    for name in STOP.names or ():
        stops[name] = getattr(side, name)
    return stops


def _rounded_down(bounds: Floats) -> NDArray[np.float32]:
    """Finite bounds in half the memory, which stay bounds whatever the rounding of a leg."""
    bounds = np.minimum(bounds * (1 - 2e-7), 1e38)
    return np.where(bounds < 1e-37, 0, bounds).astype(np.float32)


@kernel
def _box_distances(tree: kdtree.Tree, exits: Floats, bounds: Floats) -> None:
    leaves = bounds.shape[1]
    for row in range(len(exits)):
        x, y, z = exits[row, 0], exits[row, 1], exits[row, 2]
        for leaf in range(leaves):
            bounds[row, leaf] = kdtree.box_distance(tree, leaves + leaf, x, y, z)


@kernel
def _through_all(labels: Arcs, spread: Floats, lengths: Floats) -> None:
    for gate in range(len(lengths)):
        lengths[gate] = from_above(labels, gate, spread)
