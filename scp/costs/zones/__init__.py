"""The legs between very many exits and entries, for kernels that search among them.

Entries that lie close together form a zone, and a bound on the legs to a zone lets a search pass
over it. `gates` shrinks the table of legs, `tiles` holds it, and `lookup` is the kernels' side.
"""

import math
from collections.abc import Callable

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from roadmatch.jit import kernel
from scp.costs.interface import Costs
from scp.costs.places import kdtree
from scp.costs.places.metric import MetricCosts
from scp.costs.zones.gates import Gates, Side, gates_of
from scp.costs.zones.lookup import MISSING, STOP, Plane, Zones
from scp.costs.zones.tiles import Tiles, rounded_down

_ZONES = 0.7  # Times the root of the entries. It balances the bounds against the legs in a search.
_BOUNDS = 2**27  # The most bounds from a gate to a zone, which then take 500 MB.


class Zoning:
    """Exit i and entry i belong to one load. `zone` has the zone of each entry, from 0 to `count`.

    `plane` is None unless a metric measures the legs. No leg that can be driven exceeds `longest`.
    """

    def __init__(self, roadmap: Roadmap, costs: Costs, exits: Points, entries: Points) -> None:
        gates = gates_of(roadmap, costs, exits, entries)
        count = min(_ZONES * math.sqrt(len(entries)), _BOUNDS / len(gates.exits.points))
        self.plane: Plane | None = None
        self._tiles: Tiles | None = None
        if isinstance(costs, MetricCosts):
            self._zones = self._on_a_plane(costs, gates, math.ceil(count))
        else:
            self._zones = self._in_tiles(costs, gates, exits, entries, math.ceil(count))
        self.count = self._zones.lower.shape[1]

    def _on_a_plane(self, costs: MetricCosts, gates: Gates, count: int) -> Zones:
        exits, entries = (costs.points[side.points.roads] for side in gates[:2])
        self.plane, self.longest = Plane(costs.norm, exits, entries), costs.ceiling
        tree, order = kdtree.build(costs.norm, entries, max(len(entries) // count, 2) * 3 // 2)
        leaves, zone = len(tree.nodes) // 2, np.empty(len(entries), np.int64)
        zone[order] = tree.leaf_of - leaves
        self.zone = zone[gates.entries.gates[:, 0]]
        lower, bounds = np.empty((len(exits), leaves), np.float32), np.empty((1024, leaves))
        for top in range(0, len(exits), len(bounds)):
            rows = slice(top, top + len(bounds))
            _box_distances(tree, exits[rows], bounds)
            lower[rows] = rounded_down(bounds[: len(lower[rows])])
        starts, ends = (_stops(side, side.gates) for side in gates[:2])
        none = np.zeros(0, np.int64)
        no_tiles = none, none, none.reshape(0, 0), none, np.zeros(0)
        columns, wanted = ends["gates"][:, 0].copy(), np.full(2, MISSING)
        return Zones(starts, ends, columns, 0 * self.zone, lower, *no_tiles, True, wanted)

    def _in_tiles(
        self, costs: Costs, gates: Gates, exits: Points, entries: Points, count: int
    ) -> Zones:
        self.zone = _clusters(costs, entries, gates.entries.gates[:, 0], count)
        self._tiles = tiles = Tiles(
            gates, self.zone, lambda bands: _clusters(costs, exits, gates.exits.gates[:, 0], bands)
        )
        sides = gates.exits, gates.entries
        ways = (side.lengths[side.lengths < np.inf].max(initial=0.0) for side in sides)
        self.longest = tiles.longest + 2 * sum(ways)
        stretches = max(side.stretch.max() for side in sides) + 1
        zone_on = np.full(stretches + 1, -1)
        zone_on[gates.entries.stretch], zone_on[-1] = self.zone, -1
        starts, ends = _stops(gates.exits, tiles.rows), _stops(gates.entries, tiles.columns)
        return Zones(
            starts, ends, ends["gates"][:, 0].copy(), zone_on[gates.exits.stretch], tiles.lower,
            tiles.band, tiles.row_in_band, tiles.starts, tiles.widths, tiles.pool,
            bool(stretches == 0), np.full(2, MISSING),
        )  # fmt: skip

    def of(self, loads: Ints) -> Zones:
        """The kernels' view of these loads, numbered in this order."""
        names = "exits", "entries", "columns", "home"
        return self._zones._replace(**{name: getattr(self._zones, name)[loads] for name in names})

    def supply(self) -> None:
        """Measure the tile that a kernel has missed, if it has missed one."""
        wanted = self._zones.wanted
        if self._tiles is not None and wanted[0] != MISSING:
            self._tiles.fetch(*wanted.tolist())
            wanted[:] = MISSING

    def run(self, step: Callable[[], bool], go_on: Callable[[], bool]) -> bool:
        """Call a kernel until it says that it is done. Returns False if `go_on` stopped it."""
        while not step():
            self.supply()
            if not go_on():
                return False
        return True


def _stops(side: Side, gates: Ints) -> np.ndarray:
    stops = np.zeros(len(gates), STOP)
    stops["gates"] = gates
    for name in ("lengths", "offset", "stretch", "oneway"):
        stops[name] = getattr(side, name)
    return stops


def _clusters(costs: Costs, stops: Points, gate: Ints, count: int) -> Ints:
    """Group the stops around a fixed sample of them. Those with one `gate` stay together."""
    _, chosen, numbers = np.unique(gate, return_index=True, return_inverse=True)
    sample = np.unique(numbers[np.random.default_rng(0).integers(len(stops), size=count)])
    if len(sample) == 1:
        return np.zeros(len(stops), np.int64)
    nearest = costs.table(stops[chosen[sample]], stops[chosen]).argmin(axis=0)
    return np.unique(nearest, return_inverse=True)[1][numbers]


@kernel
def _box_distances(tree: kdtree.Tree, exits: Floats, bounds: Floats) -> None:
    leaves = bounds.shape[1]
    for row in range(len(exits)):
        x, y, z = exits[row, 0], exits[row, 1], exits[row, 2]
        for leaf in range(leaves):
            bounds[row, leaf] = kdtree.box_distance(tree, leaves + leaf, x, y, z)
