"""Which parts of a roadmap can reach each other."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from roadmatch.arrays import Ints
from roadmatch.network.adjacency import legal_arcs
from roadmatch.network.points import Points
from roadmatch.network.roadmap import Roadmap, nodes_under


def node_components(roadmap: Roadmap) -> Ints:
    """A label for each node. Two nodes share one when each can reach the other."""
    return roadmap._cached(_strong_components)


def road_components(roadmap: Roadmap) -> Ints:
    """The label of each road's inside, or -1 for a one-way road with no way back to its tail."""
    labels = node_components(roadmap)
    return np.where(labels[roadmap.tails] == labels[roadmap.heads], labels[roadmap.tails], -1)


def point_components(roadmap: Roadmap, points: Points) -> Ints:
    """The label of each point, or -1 where a vehicle that drives on can never return to it."""
    nodes = nodes_under(roadmap, points)
    inside = road_components(roadmap)[points.roads]
    return np.where(nodes >= 0, node_components(roadmap)[nodes], inside)


def _strong_components(roadmap: Roadmap) -> Ints:
    tails, heads, _ = legal_arcs(roadmap)
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(roadmap.node_count,) * 2)
    return np.asarray(connected_components(graph, connection="strong")[1], np.int64)
