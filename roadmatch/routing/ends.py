"""How a point inside a road reaches the nodes, and is reached from them."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.network import Points, Roadmap


class Ends(NamedTuple):
    """Row i holds the tail (side 0) and the head (side 1) of point i's road.

    A cost is the distance between the point and that node, or infinity if it may not be driven.
    """

    nodes: Ints
    costs: Floats

    @staticmethod
    def at(nodes: Ints) -> "Ends":
        """The ends of points that lie on these nodes."""
        return Ends(np.column_stack([nodes, nodes]), np.zeros((len(nodes), 2)))

    def take(self, rows: Ints) -> "Ends":
        return Ends(self.nodes.take(rows, axis=0), self.costs.take(rows, axis=0))


def exits_of(roadmap: Roadmap, points: Points) -> Ends:
    """The nodes by which a vehicle can leave each point's road."""
    ends = _both_ends(roadmap, points)
    np.putmask(ends.costs[:, 0], roadmap.oneway[points.roads] & (points.offsets > 0), np.inf)
    return ends


def entries_of(roadmap: Roadmap, points: Points) -> Ends:
    """The nodes from which a vehicle can drive to each point."""
    ends = _both_ends(roadmap, points)
    before_head = ends.costs[:, 1] > 0
    np.putmask(ends.costs[:, 1], roadmap.oneway[points.roads] & before_head, np.inf)
    return ends


def along_road(roadmap: Roadmap, roads: Ints, starts: Floats, ends: Floats) -> Floats:
    """The distance between two offsets along their road; infinite against a one-way road."""
    return np.where(roadmap.oneway[roads] & (ends < starts), np.inf, np.abs(ends - starts))


def _both_ends(roadmap: Roadmap, points: Points) -> Ends:
    costs = np.empty((len(points), 2))
    costs[:, 0] = points.offsets
    lengths = roadmap.lengths[points.roads]
    np.subtract(lengths, points.offsets, out=costs[:, 1])
    np.putmask(costs[:, 1], lengths == 0, np.inf)  # Such a point is the tail node.
    return Ends(roadmap._cached(_road_nodes).take(points.roads, axis=0), costs)


def _road_nodes(roadmap: Roadmap) -> Ints:
    return np.column_stack([roadmap.tails, roadmap.heads])
