"""Small networks: a table between all nodes, filled row by row by SciPy. Nothing is compiled."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadmatch.arrays import Floats, Ints, group_starts, owners
from roadmatch.network import Roadmap
from roadmatch.routing.arcs import arcs_out
from roadmatch.routing.ends import Ends
from roadmatch.routing.searches import Walks

MAX_NODES = 1500
BLOCK = 2**15  # Pairs at a time, so that the temporary arrays stay in the processor's cache.


def fits(roadmap: Roadmap) -> bool:
    """Whether the network is small enough for a table."""
    return roadmap.node_count <= MAX_NODES


class Table:
    """The distance and the last arc from node to node. A row is computed when first needed."""

    def __init__(self, roadmap: Roadmap) -> None:
        arcs, size = roadmap._cached(arcs_out), roadmap.node_count
        layout = (arcs.lengths, arcs.others.astype(np.int32), arcs.first.astype(np.int32))
        self._graph = csr_array(layout, shape=(size, size))
        self._size = size
        self._arc_count = 2 * roadmap.road_count
        self._arc_between = np.empty((size, size), np.int32)
        self._arc_between[owners(arcs.first), arcs.others] = arcs.ids
        self._lengths = np.empty((size, size))
        self._parents = np.empty((size, size), np.int16)
        self._known = np.zeros(size, np.bool_)

    def _fill(self, nodes: Ints) -> None:
        rows = np.unique(nodes[~self._known[nodes]])
        if len(rows):
            found = dijkstra(self._graph, indices=rows, return_predecessors=True)
            self._lengths[rows], self._parents[rows] = found
            self._known[rows] = True

    def _options(self, exits: Ends, entries: Ends) -> Floats:
        """The length of each pair by exit side (axis 0) and entry side (axis 1), as four rows."""
        origins, destinations = exits.nodes.T.copy(), entries.nodes.T.copy()
        options: Floats = self._lengths.take(origins[:, None] * self._size + destinations)
        options += exits.costs.T[:, None]
        options += entries.costs.T
        return options.reshape(4, -1)

    def lengths(self, exits: Ends, entries: Ends) -> Floats:
        """The shortest way from `exits[i]` to `entries[i]`."""
        self._fill(exits.nodes)
        lengths: Floats = self._options(exits, entries).min(axis=0)
        return lengths

    def rows(self, nodes: Ints, entries: Ends) -> Floats:
        """The shortest way from each of these nodes to each entry."""
        self._fill(nodes)
        rows = self._lengths[nodes]
        by_tail, by_head = (rows.take(entries.nodes[:, side], axis=1) for side in (0, 1))
        by_tail += entries.costs[:, 0]
        by_head += entries.costs[:, 1]
        return np.minimum(by_tail, by_head, out=by_tail)

    def walks(self, exits: Ends, entries: Ends, weights: Floats | None) -> Walks:
        """The paths, or with `weights` their loads. All pairs step back by one arc at a time."""
        self._fill(exits.nodes)
        options = self._options(exits, entries)
        lengths, (exit_sides, entry_sides) = options.min(axis=0), np.divmod(options.argmin(0), 2)
        legs = np.flatnonzero(lengths < np.inf)
        origins, nodes = exits.nodes[legs, exit_sides[legs]], entries.nodes[legs, entry_sides[legs]]
        sizes, loads, steps = np.zeros(len(lengths), np.int64), np.zeros(self._arc_count), []
        while (going := nodes != origins).any():
            legs, origins, nodes = legs[going], origins[going], nodes[going]
            parents = self._parents.take(origins * self._size + nodes).astype(np.int64)
            ids, nodes = self._arc_between.take(parents * self._size + nodes), parents
            if weights is None:
                sizes[legs] += 1
                steps.append((legs, ids))
            else:
                loads += np.bincount(ids, weights[legs], self._arc_count)
        first = group_starts(sizes)
        arcs = np.empty(first[-1], np.int64)
        for back, (legs, ids) in enumerate(steps, 1):
            arcs[first[legs + 1] - back] = ids
        return Walks(lengths, exit_sides, entry_sides, sizes, arcs, loads)
