"""Number a large network's nodes so that neighbours lie near each other in memory.

The flow solver's searches wait mostly on memory. Where a network's own numbers are scattered,
this halves their time.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints
from roadmatch.jit import kernel
from roadmatch.network import Graph, Roadmap, build_graph, graph_of

_FITS_IN_CACHE = 1 << 14  # Nodes.
_BALL = 64


class Renumbered(NamedTuple):
    """A roadmap's graph in which node v has the number `number[v]`. Roads keep theirs."""

    graph: Graph
    number: Ints


def renumbered(roadmap: Roadmap) -> Renumbered:
    """The roadmap's graph, renumbered for fast searches. It is built once and cached."""
    return roadmap._cached(_renumber)


def _renumber(roadmap: Roadmap) -> Renumbered:
    graph, nodes = graph_of(roadmap), roadmap.node_count
    if nodes <= _FITS_IN_CACHE:
        return Renumbered(graph, np.arange(nodes))
    number, order = np.full((2, nodes), -1)
    _number_by_balls(graph, number, order, np.empty(len(graph.arc) + 1, np.int64))
    return Renumbered(build_graph(number[graph.tails], number[graph.heads], nodes), number)


@kernel
def _number_by_balls(graph: Graph, number: Ints, order: Ints, seeds: Ints) -> None:
    """Number small breadth-first balls in turn, each grown from the rim of an earlier one."""
    numbered = 0
    for start in range(len(number)):
        seeds[0], tried, found = start, 0, 1
        while tried < found:
            seed = seeds[tried]
            tried += 1
            if number[seed] >= 0:
                continue
            scanned, full = numbered, numbered + _BALL
            number[seed], order[numbered] = numbered, seed
            numbered += 1
            while scanned < numbered:
                node = order[scanned]
                scanned += 1
                for other in graph.neighbour[graph.first[node] : graph.first[node + 1]]:
                    if number[other] < 0 and numbered < full:
                        number[other], order[numbered] = numbered, other
                        numbered += 1
                    elif number[other] < 0:
                        seeds[found] = other
                        found += 1
