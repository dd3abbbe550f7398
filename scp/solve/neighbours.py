"""Pairs of points that are next to each other on the roads, found with one search."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadmatch import Roadmap
from roadmatch.arrays import Ints, group_starts
from roadmatch.cut import cut_at
from roadmatch.layout import Layout


def neighbour_pairs(roadmap: Roadmap, layout: Layout) -> tuple[Ints, Ints]:
    """Give every spot to the point that reaches it soonest, and pair the points that then touch.

    There are O(points + roads) pairs. On two-way roads they hold a minimum spanning tree over
    any grouping of the points (Mehlhorn, 1988). Only the outermost points of a road are searched.
    """
    sizes = np.diff(layout.first)
    outer = np.zeros(len(layout.point) + 1, np.bool_)
    outer[layout.first] = True
    inner = np.flatnonzero(~outer)
    outer[layout.first[1:][sizes > 0] - 1] = True
    slots = np.flatnonzero(outer[:-1])
    thinned = Layout(
        np.searchsorted(slots, layout.first), np.arange(len(slots)), layout.offset[slots], 0
    )
    cut, node, _ = cut_at(roadmap, thinned)

    back = ~cut.oneway
    tails, heads = np.r_[cut.tails, cut.heads[back]], np.r_[cut.heads, cut.tails[back]]
    arcs = np.argsort(tails, kind="stable")
    graph = csr_array(
        (
            np.r_[cut.lengths, cut.lengths[back]][arcs],
            heads[arcs].astype(np.int32),
            group_starts(np.bincount(tails, minlength=cut.node_count)).astype(np.int32),
        ),
        shape=(cut.node_count,) * 2,
    )
    nearest = dijkstra(graph, indices=np.unique(node), min_only=True, return_predecessors=True)[2]
    point_on = np.empty(cut.node_count, np.int64)
    point_on[node] = layout.point[slots]
    one, other = nearest[cut.tails], nearest[cut.heads]
    border = (one != other) & (one >= 0) & (other >= 0)
    return (
        np.r_[layout.point[inner - 1], point_on[one[border]]],
        np.r_[layout.point[inner], point_on[other[border]]],
    )
