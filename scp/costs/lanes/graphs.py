"""Connectivity of graphs that are given as arrays of arcs, by SciPy."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from roadmatch.arrays import Bools, Ints


def weak_components(tails: Ints, heads: Ints, size: int) -> Ints:
    """A label for each node. Two nodes share one when arcs of any direction join them."""
    return np.asarray(connected_components(_graph(tails, heads, size))[1], np.int64)


def strong_components(tails: Ints, heads: Ints, size: int) -> Ints:
    """A label for each node. Two nodes share one when each can reach the other."""
    graph = _graph(tails, heads, size)
    return np.asarray(connected_components(graph, connection="strong")[1], np.int64)


def reached_from(sources: Bools, tails: Ints, heads: Ints) -> Bools:
    """The nodes to which a path leads from one of the `sources`."""
    root, starts = len(sources), np.flatnonzero(sources)
    graph = _graph(np.r_[tails, np.full(len(starts), root)], np.r_[heads, starts], root + 1)
    reached = np.zeros(root + 1, np.bool_)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached[:root]


def _graph(tails: Ints, heads: Ints, size: int) -> csr_array:
    return csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
