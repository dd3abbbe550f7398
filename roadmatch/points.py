"""Points on roads."""

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Bools, Floats, Ints, as_amounts, as_indices, refuse
from roadmatch.errors import InputError
from roadmatch.roadmap import Roadmap


class Points:
    """Point i lies on road `roads[i]`, at `offsets[i]` from its tail.

    Offset 0 is the tail node itself and the road's length is the head node, on one-way roads too.

    >>> points = Points([0, 0, 1], [0.0, 2.5, 1.0])
    >>> len(points), points[1:].offsets
    (3, array([2.5, 1. ]))
    """

    def __init__(self, roads: ArrayLike, offsets: ArrayLike) -> None:
        self.roads: Ints = as_indices(roads, "roads")
        self.offsets: Floats = as_amounts(offsets, "offsets")
        if len(self.roads) != len(self.offsets):
            raise InputError(f"there are {len(self.roads)} roads but {len(self.offsets)} offsets")

    def __len__(self) -> int:
        return len(self.roads)

    def __getitem__(self, index: int | slice | Ints | Bools | list[int]) -> "Points":
        return Points(np.atleast_1d(self.roads[index]), np.atleast_1d(self.offsets[index]))

    def __repr__(self) -> str:
        return f"Points({len(self)})"


def concatenate(*parts: Points) -> Points:
    """The points of all parts, in order."""
    return Points(
        np.concatenate([part.roads for part in parts]),
        np.concatenate([part.offsets for part in parts]),
    )


def check_on(roadmap: Roadmap, points: Points, name: str) -> None:
    """Refuse points that do not lie on the roadmap. Kernels rely on this check."""
    if not isinstance(roadmap, Roadmap):
        raise InputError(f"roadmap must be a Roadmap, not {type(roadmap).__name__}")
    if not isinstance(points, Points):
        raise InputError(f"{name} must be Points, not {type(points).__name__}")
    roads, offsets = points.roads, points.offsets
    cause = f"but the roadmap has {roadmap.road_count} roads"
    refuse(roads.view(np.uint64) >= roadmap.road_count, roads, f"{name}.roads", cause)
    inside = (offsets >= 0) & (offsets <= roadmap.lengths.take(roads, mode="clip"))
    refuse(~inside, offsets, f"{name}.offsets", "beyond the end of its road")


def nodes_under(roadmap: Roadmap, points: Points) -> Ints:
    """The node on which each point lies, or -1 for a point inside a road."""
    roads = points.roads
    at_head = np.where(points.offsets == roadmap.lengths[roads], roadmap.heads[roads], -1)
    return np.where(points.offsets == 0, roadmap.tails[roads], at_head)


def points_at(roadmap: Roadmap, nodes: Ints) -> Points:
    """A point on each of these nodes.

    On a road of zero length, offset 0 means the tail. So a node that is only the head of such
    roads has no point, like a node with no road; `has_point` tells. A loop of zero length at
    the node gives it one.
    """
    roads, offsets = roadmap._cached(_node_points)
    refuse(roads[nodes] < 0, nodes, "nodes", "a node on which no road gives a point")
    return Points(roads[nodes], offsets[nodes])


def has_point(roadmap: Roadmap) -> Bools:
    """For each node, whether `points_at` can place a point on it."""
    return roadmap._cached(_node_points)[0] >= 0


def _node_points(roadmap: Roadmap) -> tuple[Ints, Floats]:
    roads = np.full(roadmap.node_count, -1, np.int64)
    offsets = np.zeros(roadmap.node_count)
    real = np.flatnonzero(roadmap.lengths > 0)
    roads[roadmap.heads[real]] = real
    offsets[roads >= 0] = roadmap.lengths[roads[roads >= 0]]
    roads[roadmap.tails] = np.arange(roadmap.road_count)
    offsets[roadmap.tails] = 0.0
    return roads, offsets
