"""The roads at each node, in both directions whether or not they are one-way."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, grouped
from roadmatch.network.roadmap import Roadmap


class Graph(NamedTuple):
    """Arc 2r runs along road r and arc 2r + 1 against it, so `arc ^ 1` turns an arc round.

    The arcs out of node v are `arc[first[v]:first[v + 1]]`. They lead to the same slice of
    `neighbour`.
    """

    tails: Ints
    heads: Ints
    first: Ints
    arc: Ints
    neighbour: Ints


def by_arc(along: Ints, against: Ints) -> Ints:
    """Interleave two arrays indexed by road into one that is indexed by arc."""
    both = np.empty(2 * len(along), np.result_type(along, against))
    both[::2], both[1::2] = along, against
    return both


def build_graph(tails: Ints, heads: Ints, node_count: int) -> Graph:
    """Group the arcs by the node that they leave."""
    origins = by_arc(tails, heads)
    first, arcs = grouped(origins, node_count)
    return Graph(tails.copy(), heads.copy(), first, arcs, origins[arcs ^ 1])


def graph_of(roadmap: Roadmap) -> Graph:
    """The roadmap's graph, built once."""
    return roadmap._cached(_build)


def _build(roadmap: Roadmap) -> Graph:
    return build_graph(roadmap.tails, roadmap.heads, roadmap.node_count)


def legal_arcs(roadmap: Roadmap) -> tuple[Ints, Ints, Floats]:
    """The tail, head and length of every road, followed by the reverse of every two-way road."""
    tails, heads, lengths, back = roadmap.tails, roadmap.heads, roadmap.lengths, ~roadmap.oneway
    return np.r_[tails, heads[back]], np.r_[heads, tails[back]], np.r_[lengths, lengths[back]]
