"""Contract chains of nodes of degree two into roads: the paper's implicit roadmaps."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.network.adjacency import Graph, build_graph
from roadmatch.network.graphs import Links, with_loops
from roadmatch.network.points import Points
from roadmatch.network.roadmap import Roadmap, points_at

MAX_SPREAD = 2.0**16
"""A chain is cut before an edge this many times shorter than it, which rounding would blur."""


class Progress(NamedTuple):
    """Node v, if no `junction`, lies at `offset[v]` on `road[v]`. `done` marks the edges used."""

    junction: Bools
    road: Ints
    offset: Floats
    done: Bools


def contract_chains(edges: Links, node_count: int) -> tuple[Roadmap, Points]:
    """A roadmap with the graph's distances, and the point on it of each node. O(E log E) time.

    >>> ring = Links(np.arange(3), np.array([1, 2, 0]), np.ones(3), np.zeros(3, bool))
    >>> roadmap, points = contract_chains(ring, 3)
    >>> roadmap, points.offsets
    (Roadmap(1 nodes, 1 roads), array([0., 1., 2.]))
    """
    graph = build_graph(edges.tails, edges.heads, node_count)
    ways_out = np.bincount(edges.tails[edges.oneway], minlength=node_count)
    ways_in = np.bincount(edges.heads[edges.oneway], minlength=node_count)
    junction = (np.diff(graph.first) != 2) | (ways_out != ways_in)
    # A one-way edge of zero length has both ends at one offset, so they must stay separate nodes.
    valves = edges.oneway & (edges.lengths == 0)
    junction[edges.tails[valves]] = junction[edges.heads[valves]] = True
    road, offset = np.zeros(node_count, np.int64), np.zeros(node_count)
    progress = Progress(junction, road, offset, np.zeros(len(valves), np.bool_))
    roads = Links._make(np.empty_like(column) for column in edges)
    count = _follow_all(graph, edges, progress, roads)
    number, junctions = np.cumsum(junction) - 1, np.flatnonzero(junction)
    roads = Links._make(column[:count] for column in roads)
    roads = roads._replace(tails=number[roads.tails], heads=number[roads.heads])
    roadmap = Roadmap(*with_loops(roads, len(junctions)))
    on_nodes = points_at(roadmap, np.arange(len(junctions)))
    road[junctions], offset[junctions] = on_nodes.roads, on_nodes.offsets
    return roadmap, Points(road, offset)


@kernel
def _follow_all(graph: Graph, edges: Links, progress: Progress, roads: Links) -> int:
    """Follow the chains from the junctions, then the cycles that have none. Count the roads."""
    count = ZERO
    for cycles in range(2):
        for node in range(len(progress.junction)):
            if cycles or progress.junction[node]:
                for place in range(graph.first[node], graph.first[node + 1]):
                    arc = graph.arc[place]
                    if not progress.done[arc >> 1] and not (arc & 1 and edges.oneway[arc >> 1]):
                        progress.junction[node] = True
                        count = _follow(graph, edges, node, place, progress, roads, count)
    return count


@subkernel
def _follow(
    graph: Graph, edges: Links, node: int, place: int, progress: Progress, roads: Links, road: int
) -> int:
    """Follow the chain from the arc at `place` to the next junction. Return the new road count."""
    roads.tails[road], offset = node, 0.0
    while True:
        arc = graph.arc[place]
        length, roads.oneway[road] = edges.lengths[arc >> 1], edges.oneway[arc >> 1]
        if length > 0 and offset > MAX_SPREAD * length:
            progress.junction[node] = True
            road += 1
            roads.tails[road], roads.oneway[road], offset = node, edges.oneway[arc >> 1], 0.0
        progress.done[arc >> 1] = True
        node, offset = graph.neighbour[place], offset + length
        roads.heads[road], roads.lengths[road] = node, offset
        if progress.junction[node]:
            return road + 1
        progress.road[node], progress.offset[node] = road, offset
        place = graph.first[node] + (graph.arc[graph.first[node]] == arc ^ 1)
