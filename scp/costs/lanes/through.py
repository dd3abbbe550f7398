"""Which arcs and nodes are closed to through traffic, once the shape of the network is known."""

import numpy as np

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Ints
from scp.costs.lanes.graphs import reached_from, strong_components, weak_components
from scp.costs.lanes.junctions import Expansion


def local_parts(roadmap: Roadmap, graph: Expansion, closed: Bools) -> tuple[Bools, Bools]:
    """The arcs and the nodes that are for local traffic only, given the `closed` arcs.

    An open road that can only be reached or left over closed ones counts as closed, so that its
    stops are served. An area with one entrance counts as open, since no shortest way crosses it.
    """
    if not closed.any():
        return closed, np.zeros(roadmap.node_count, np.bool_)
    cut_off, public = _cut_off(graph, closed)
    closed = closed | np.repeat(cut_off, 2)
    closed &= np.repeat(_can_be_crossed(roadmap, graph, closed), 2)
    touched = np.zeros(roadmap.node_count, np.bool_)
    touched[graph.home[np.r_[graph.tails, graph.heads][np.tile(_of(graph, closed), 2)]]] = True
    return closed, touched & ~public


def _of(graph: Expansion, arcs: Bools) -> Bools:
    """The lanes of these arcs."""
    return arcs[graph.arc] & (graph.arc >= 0)


def _cut_off(graph: Expansion, closed: Bools) -> tuple[Bools, Bools]:
    """The pieces that only closed arcs join to the main roads, and the nodes that need none."""
    size, drivable, is_open = len(graph.home), graph.arc >= 0, _of(graph, ~closed)

    def arcs(lanes: Bools) -> tuple[Ints, Ints]:
        return (
            np.r_[graph.tails[lanes], graph.link_tails],
            np.r_[graph.heads[lanes], graph.link_heads],
        )

    island = strong_components(*arcs(drivable), size)
    tails, heads = arcs(is_open)
    part = strong_components(tails, heads, size)
    inside = is_open & (part[graph.tails] == part[graph.heads])
    lanes = np.bincount(part[graph.tails[inside]], minlength=size)[part]
    order = np.lexsort((-lanes, island))  # Each island's main roads are its largest open part.
    largest = order[np.diff(island[order], prepend=-1) != 0]
    main = np.isin(part, part[largest[lanes[largest] > 0]])
    entered, left = reached_from(main, tails, heads), reached_from(main, heads, tails)

    def pieces(lanes: Bools) -> Bools:
        return np.bincount(graph.arc[lanes] // 2, minlength=len(closed) // 2) > 0

    served = pieces(is_open & entered[graph.tails]) & pieces(is_open & left[graph.heads])
    possible = pieces(drivable & (island[graph.tails] == island[graph.heads]))
    return possible & ~served, entered[graph.arrival] & left[: len(graph.arrival)]


def _can_be_crossed(roadmap: Roadmap, graph: Expansion, closed: Bools) -> Bools:
    """The pieces of the closed areas that have two entrances, or one at a junction with a rule."""
    size, inside = roadmap.node_count, closed.reshape(-1, 2).any(axis=1)
    area = weak_components(roadmap.tails[inside], roadmap.heads[inside], size)
    outside = graph.arc[_of(graph, ~closed)] // 2
    gates = np.unique(np.r_[roadmap.tails[outside], roadmap.heads[outside]])
    entrances = np.bincount(area[gates], 1 + (graph.arrival[gates] != gates), size)
    return entrances[area[roadmap.tails]] > 1
