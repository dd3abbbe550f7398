"""Costs on roads that have rules: forbidden turns, and places closed to through traffic.

`pieces` cuts the roads where rules begin, `junctions` expands the junctions, and `through` finds
the closed areas. `lane_map` builds from these a roadmap without rules, for `roadmatch`.
"""

from weakref import WeakKeyDictionary

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from roadmatch.lowlevel import concatenate, on_one_road
from roadmatch.routing import distance_matrix, distances
from scp.costs.interface import Pairs, RoadStops
from scp.costs.lanes.ladder import with_rungs
from scp.costs.lanes.lane_map import LaneMap
from scp.costs.lanes.pieces import Pieces
from scp.costs.roads import RoadCosts, joined_by_a_hub
from scp.costs.roads.assignment import RoadAssignment
from scp.model.rules import Rules

_MAPS: WeakKeyDictionary[Rules, tuple[Roadmap, LaneMap]] = WeakKeyDictionary()


def lane_map_of(roads: Roadmap, rules: Rules) -> LaneMap:
    """The lane map of these roads and rules. It is kept, with its indexes, as long as the rules."""
    if rules not in _MAPS or _MAPS[rules][0] is not roads:
        _MAPS[rules] = roads, LaneMap(roads, rules)
    return _MAPS[rules][1]


class LaneCosts:
    """The `Costs` of roads with rules. A stop lifts them, so a detour by one can be shorter."""

    triangle_inequality = whole = False

    def __init__(self, plain: RoadCosts, lanes: LaneMap, roadmap: Roadmap | None = None) -> None:
        """`plain` has the roads without rules. `roadmap` may add roads to those of `lanes`."""
        self._plain, self._lanes, self._roadmap = plain, lanes, roadmap or lanes.roadmap
        self.asymmetry, self.search_size = plain.asymmetry, self._roadmap.road_count
        self.ceiling = float(self._roadmap.lengths.sum())

    def lengths(self, starts: Points, ends: Points) -> Floats:
        exits, entries = self._lanes.exits(starts), self._lanes.entries(ends)
        lengths = distances(self._roadmap, exits, entries)
        rows = self._lanes.share_a_piece(exits, entries)
        lengths[rows] = np.minimum(
            lengths[rows], self._lanes.along_kerb(exits[rows], entries[rows])
        )
        return lengths

    def table(self, starts: Points, ends: Points) -> Floats:
        return self._lane_table(self._lanes.exits(starts), self._lanes.entries(ends))

    def on_roads(self, exits: Points, entries: Points) -> RoadStops:
        kerbs = self._lanes.kerb_of
        lines = np.where(kerbs >= 0, kerbs, np.arange(len(kerbs)))
        stops = self._lanes.exits(exits), self._lanes.entries(entries)
        return RoadStops(self._roadmap, *stops, lines, self._lane_table)

    def _lane_table(self, exits: Points, entries: Points) -> Floats:
        table = distance_matrix(self._roadmap, exits, entries)
        cells = rows, columns = on_one_road(exits.roads, self._lanes.kerb_of[entries.roads])
        table[cells] = np.minimum(
            table[cells], self._lanes.along_kerb(exits[rows], entries[columns])
        )
        return table

    def components(self, points: Points) -> Ints:
        """The components of the graph in which a vehicle may stop at each of these points."""
        if self.complete(points, points[:0]):
            return np.zeros(len(points), np.int64)
        spots = self._lanes.spots(points)
        kinds = np.where(self._lanes.is_central[spots], -1 - spots, np.arange(len(spots)))
        _, rows, kind = np.unique(kinds, return_index=True, return_inverse=True)
        roads, exits, entries = with_rungs(self._lanes, points[rows], points[rows], self._roadmap)
        cut = Pieces(roads, concatenate(entries, exits))
        stopping = Roadmap(
            np.r_[cut.roadmap.tails, cut.node[: len(rows)]],
            np.r_[cut.roadmap.heads, cut.node[len(rows) :]],
            np.ones(len(cut.road) + len(rows)),
            np.pad(cut.roadmap.oneway, (0, len(rows)), constant_values=True),
        )
        stops = Points(len(cut.road) + np.arange(len(rows)), np.zeros(len(rows)))
        return RoadCosts(stopping).components(stops)[kind]

    def complete(self, exits: Points, entries: Points) -> bool:
        is_joined = self._roadmap is not self._lanes.roadmap
        return is_joined or all(map(self._lanes.are_central, (exits, entries)))

    def connected(self) -> "LaneCosts":
        return LaneCosts(self._plain, self._lanes, joined_by_a_hub(self._roadmap, 2 * self.ceiling))

    def assign(self, exits: Points, entries: Points, repeats: Ints) -> RoadAssignment:
        return RoadAssignment(*with_rungs(self._lanes, exits, entries, self._roadmap), repeats)

    def transport(self, deliveries: Points, pickups: Points, counts: Ints) -> Pairs:
        roads, exits, entries = with_rungs(self._lanes, deliveries, pickups, self._roadmap)
        return RoadCosts(roads).transport(exits, entries, counts)
