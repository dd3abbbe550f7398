"""The roadmap on which legs are planned, and the one mapping between it and the network's roads.

It has no rules left: its shortest paths are the shortest ways that may be driven. A closed arc has
two copies, in two layers. A leg starts in the first layer, changes to the open roads, and may end
in the second layer, and no link leads back.

A stop has two points here, one at which it is left and one at which it is reached. Where a piece
has several lanes, these lie on two more copies of it, its kerbs. The exit kerb leads to the ends of
the lanes, and the entry kerb is reached from their starts. So a vehicle can turn round at a stop,
and nowhere else along the piece.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners
from roadmatch.lowlevel import (
    Links,
    along_road,
    concatenate,
    legal_arcs,
    node_components,
    nodes_under,
    points_at,
    with_loops,
)
from roadmatch.routing import Paths, distances
from scp.costs.lanes.graphs import reached_from, strong_components
from scp.costs.lanes.junctions import Expansion, expand
from scp.costs.lanes.pieces import Pieces, ends_of
from scp.costs.lanes.through import local_parts
from scp.model.rules import Rules


class Side(NamedTuple):
    """Where stops are left, or where they are reached."""

    road: Ints
    """The road for the inside of each piece."""
    node: Ints
    """The node for each node of the pieces."""


class LaneMap:
    """The `roadmap` for these roads and rules. Its `pieces` are also cut at `cuts`, if given.

    Road r drives the arc `arc[r]` of the pieces, or is a link if that is -1.
    """

    def __init__(self, roads: Roadmap, rules: Rules, cuts: Points | None = None) -> None:
        ends = ends_of(rules.turns, rules.no_through)
        self.pieces = pieces = Pieces(roads, ends if cuts is None else concatenate(ends, cuts))
        graph = expand(pieces.roadmap, *pieces.arcs_of(rules.turns), rules.zones)
        closed = np.column_stack([pieces.within(each) for each in rules.no_through]).ravel()
        closed, inner = local_parts(pieces.roadmap, graph, closed)
        self.roadmap, self.arc, self.exit, self.entry = _built(pieces.roadmap, graph, closed, inner)
        self._open_nodes = len(graph.home)
        self.matters = self.roadmap.node_count > pieces.roadmap.node_count
        """Whether any rule can change a shortest path."""
        self.kerb_of = np.full(self.roadmap.road_count, -1)
        """For both kerbs of a piece, its exit kerb. For other roads, -1."""
        kerbed = self.exit.road != self.entry.road
        for side in (self.exit, self.entry):
            self.kerb_of[side.road[kerbed]] = self.exit.road[kerbed]

    def exits(self, points: Points) -> Points:
        """The points at which these stops are left."""
        return self._placed(points, self.exit)

    def entries(self, points: Points) -> Points:
        """The points at which these stops are reached."""
        return self._placed(points, self.entry)

    def _placed(self, points: Points, side: Side) -> Points:
        first, offsets = self.pieces.first[:-1], points.offsets
        placed = Points(side.road[first][points.roads], offsets.copy())
        rows = np.flatnonzero((offsets == 0) | (offsets >= self.pieces.end[first][points.roads]))
        others = self.pieces.moved(points[rows])  # All but these lie inside a first piece.
        placed.roads[rows], placed.offsets[rows] = side.road[others.roads], others.offsets
        nodes = nodes_under(self.pieces.roadmap, others)
        rows, on_nodes = rows[nodes >= 0], points_at(self.roadmap, side.node[nodes[nodes >= 0]])
        placed.roads[rows], placed.offsets[rows] = on_nodes.roads, on_nodes.offsets
        return placed

    def along_kerb(self, exits: Points, entries: Points) -> Floats:
        """The direct way between stops on the two kerbs of one piece, which no road here holds."""
        return along_road(self.roadmap, exits.roads, exits.offsets, entries.offsets)

    def share_a_piece(self, exits: Points, entries: Points) -> Ints:
        """The legs that start and end on the kerbs of one piece."""
        return np.flatnonzero(self.kerb_of[entries.roads] == exits.roads)

    def legs(self, starts: Points, ends: Points) -> tuple[Points, Points]:
        """Points between which each shortest path is the leg, also if that stays on one piece."""
        exits, entries = self.exits(starts), self.entries(ends)
        if len(rows := self.share_a_piece(exits, entries)):
            pairs = exits[rows], entries[rows]
            rows = rows[self.along_kerb(*pairs) <= distances(self.roadmap, *pairs)]
            entries.roads[rows] = exits.roads[rows]
        return exits, entries

    def on_roads(self, paths: Paths) -> Paths:
        """The same paths on the network's roads."""
        kept = np.flatnonzero(self.arc[paths.roads] >= 0)
        leg, arcs = owners(paths.first)[kept], self.arc[paths.roads[kept]]
        piece, backward = arcs // 2, arcs % 2 == 1
        low, high = self.pieces.start[piece], self.pieces.end[piece]
        lengths = self.pieces.roadmap.lengths[piece]

        def offsets(driven: Floats) -> Floats:
            along = np.where(backward, lengths - driven, driven)
            return np.where(along == lengths, high, np.minimum(low + along, high))

        roads = self.pieces.road[piece]
        starts, ends = offsets(paths.starts[kept]), offsets(paths.ends[kept])
        new = np.ones(len(kept) + 1, np.bool_)  # The pieces of one road are joined again.
        new[1:-1] = (leg[1:] != leg[:-1]) | (roads[1:] != roads[:-1]) | (starts[1:] != ends[:-1])
        new[1:-1] |= np.diff(np.sign(ends - starts)) != 0
        first = group_starts(np.bincount(leg[new[:-1]], minlength=len(paths.first) - 1))
        return Paths(first, roads[new[:-1]], starts[new[:-1]], ends[new[1:]])

    def spots(self, points: Points) -> Ints:
        """The spot of each stop. Spots are the insides of the pieces, and after them the nodes."""
        points = self.pieces.moved(points)
        nodes = nodes_under(self.pieces.roadmap, points)
        return np.where(nodes >= 0, len(self.pieces.road) + nodes, points.roads)

    @cached_property
    def _ways(self) -> tuple[Ints, Ints]:
        """For each spot, a node from which it is reached and a node to which it leads."""
        roads = self.roadmap
        return (
            np.r_[roads.tails[self.entry.road], self.entry.node],
            np.r_[roads.heads[self.exit.road], self.exit.node],
        )

    @cached_property
    def is_central(self) -> Bools:
        """The spots that can be reached from the main roads and lead back. Any two have a leg."""
        label, (tails, heads, _) = node_components(self.roadmap), legal_arcs(self.roadmap)
        lanes = (self.arc >= 0) & (self.roadmap.tails < self._open_nodes)
        out, into = label[self.roadmap.tails[lanes]], label[self.roadmap.heads[lanes]]
        counts = [np.bincount(each, minlength=len(label)) for each in (out, into, out[out == into])]
        main = label == np.lexsort((np.minimum(*counts[:2]), counts[2]))[-1]
        entered, left = reached_from(main, tails, heads), reached_from(main, heads, tails)
        return entered[self._ways[0]] & left[self._ways[1]]

    @cached_property
    def _doubtful(self) -> Bools:
        """The network's roads that have a spot which is not central."""
        pieces, (inside, at_node) = self.pieces, np.split(self.is_central, [len(self.pieces.road)])
        wholly = inside & at_node[pieces.roadmap.tails] & at_node[pieces.roadmap.heads]
        return ~np.logical_and.reduceat(wholly, pieces.first[:-1])

    def are_central(self, points: Points) -> bool:
        """Whether all these stops are on central spots."""
        rows = np.flatnonzero(self._doubtful[points.roads])
        return not len(rows) or bool(self.is_central[self.spots(points[rows])].all())

    @cached_property
    def islands(self) -> Ints:
        """A label for each spot, as `point_components` gives it. The central spots share one."""
        tails, heads, _ = legal_arcs(self.roadmap)
        reached, leads = self._ways
        label = strong_components(
            np.r_[tails, reached], np.r_[heads, leads], self.roadmap.node_count
        )
        labels = np.where(label[reached] == label[leads], label[reached], -1)
        return np.where(np.isin(labels, labels[self.is_central]) & ~self.is_central, -1, labels)


def _built(
    pieces: Roadmap, graph: Expansion, closed: Bools, inner: Bools
) -> tuple[Roadmap, Ints, Side, Side]:
    """The roadmap, the arc of each of its roads, and the sides for leaving and for reaching."""
    count, size = pieces.road_count, len(graph.home)
    lanes = np.flatnonzero(graph.arc >= 0)
    arc, tails, heads = graph.arc[lanes], graph.tails[lanes], graph.heads[lanes]
    shut = closed[arc]
    layered = np.flatnonzero(np.isin(graph.home, graph.home[np.r_[tails[shut], heads[shut]]]))
    leaving, arriving = np.tile(np.arange(size), (2, 1))
    leaving[layered], arriving[layered] = size + np.arange(2 * len(layered)).reshape(2, -1)

    ahead, back = slice(0, 2 * count, 2), slice(1, 2 * count, 2)
    one_road = (graph.tails[ahead] == graph.heads[back]) & (graph.heads[ahead] == graph.tails[back])
    plain = pieces.oneway | one_road
    plain[arc[shut | (lanes >= 2 * count)] // 2] = False
    kept, kerbed = np.flatnonzero(plain), np.flatnonzero(~plain)
    kerb_ends = np.zeros((2, count, 2), np.int64)  # By exit or entry, piece, and tail or head.
    kerb_ends[:, kerbed] = size + 2 * len(layered) + np.arange(4 * len(kerbed)).reshape(2, -1, 2)
    exit_ends, entry_ends = kerb_ends.reshape(2, -1)

    apart = ~plain[arc // 2]
    through, fresh = apart & ~shut, apart & (lanes < 2 * count)
    inside = leaving[graph.link_tails] != graph.link_tails
    links = [
        (graph.link_tails, graph.link_heads),
        *(
            (layer[graph.link_tails[inside]], layer[graph.link_heads[inside]])
            for layer in (leaving, arriving)
        ),
        (leaving[layered], layered),
        (layered, arriving[layered]),
        (exit_ends[arc[fresh] ^ 1], np.where(shut, leaving[heads], heads)[fresh]),
        (np.where(shut, arriving[tails], tails)[apart], entry_ends[arc[apart]]),
    ]
    groups = [
        (graph.tails[2 * kept], graph.heads[2 * kept], 2 * kept),
        *((*ends[kerbed].T, 2 * kerbed) for ends in kerb_ends),
        (tails[through], heads[through], arc[through]),
        *((layer[tails[shut]], layer[heads[shut]], arc[shut]) for layer in (leaving, arriving)),
        *((*link, np.full(len(link[0]), -1)) for link in links),
    ]
    tails, heads, arc = map(np.concatenate, zip(*groups, strict=True))
    oneway = pieces.oneway[arc // 2]
    oneway[count + len(kerbed) :] = True
    roads = Links(tails, heads, np.where(arc >= 0, pieces.lengths[arc // 2], 0.0), oneway)
    roadmap = Roadmap(*with_loops(roads, size + 2 * len(layered) + 4 * len(kerbed)))

    road = np.empty((2, count), np.int64)
    road[:, kept] = np.arange(len(kept))
    road[:, kerbed] = len(kept) + np.arange(2 * len(kerbed)).reshape(2, -1)
    nodes = np.arange(len(inner))
    exit_side = Side(road[0], np.where(inner, leaving[nodes], nodes))
    entry_side = Side(road[1], np.where(inner, arriving[graph.arrival], graph.arrival))
    arc = np.pad(arc, (0, roadmap.road_count - len(arc)), constant_values=-1)
    return roadmap, arc, exit_side, entry_side
