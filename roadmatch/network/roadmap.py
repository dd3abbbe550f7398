"""A road network as arrays, and where points lie on it."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Bools, Floats, Ints, as_amounts, as_flags, as_indices, refuse
from roadmatch.errors import InputError
from roadmatch.network.graphs import (
    MAX_LENGTH,
    Links,
    Weight,
    numbered_labels,
    read_graph,
    write_graph,
)
from roadmatch.network.labels import EdgeLabel, Labels, Name, NodeIndex, as_labels
from roadmatch.network.points import Points

T = TypeVar("T")

MAX_NODES = 2**28


class Roadmap:
    """Roads between the nodes 0..n-1. Loops, parallel roads and zero lengths are legal.

    A roadmap copies its arrays and never changes, so it can keep its indexes between calls.
    Each argument becomes an attribute, beside `road_count` and `node_count`.

    Args:
        tails: The node at which each road starts.
        heads: The node at which each road ends.
        lengths: The length of each road, from 0 to 1e250.
        oneway: Whether each road runs only from its tail to its head. By default none does.
    Raises:
        InputError: The arrays differ in size, or hold a value that is out of range.

    >>> Roadmap([0, 1], [1, 0], [400, 650], oneway=[False, True])
    Roadmap(2 nodes, 2 roads)
    """

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        lengths: ArrayLike,
        oneway: ArrayLike | None = None,
    ) -> None:
        self.tails: Ints = as_indices(tails, "tails").copy()
        self.heads: Ints = as_indices(heads, "heads").copy()
        self.lengths: Floats = as_amounts(lengths, "lengths") + 0.0
        self.oneway: Bools = (
            np.zeros(len(self.tails), np.bool_) if oneway is None else as_flags(oneway, "oneway")
        )
        for name in ("tails", "heads", "lengths", "oneway"):
            array = getattr(self, name)
            if len(array) != len(self.tails):
                raise InputError(f"there are {len(self.tails)} tails but {len(array)} {name}")
            array.flags.writeable = False
        for name, nodes in (("tails", self.tails), ("heads", self.heads)):
            refuse(nodes >= MAX_NODES, nodes, name, "but nodes are numbered 0..n-1")
        refuse(self.lengths > MAX_LENGTH, self.lengths, "lengths", f"above {MAX_LENGTH:g}")
        self.road_count = len(self.tails)
        self.node_count = int(max(self.tails.max(initial=-1), self.heads.max(initial=-1))) + 1
        self._derived: dict[object, Any] = {}
        self._labels: Labels | None = None

    @staticmethod
    def from_networkx(graph: Any, weight: Weight = "length") -> "Roadmap":
        """Read the roads of a NetworkX graph, and keep its labels.

        A directed edge is one-way, unless an opposite edge of the same weight and geometry makes
        it a two-way road. A node that could hold no point gets a loop of zero length.

        Args:
            graph: Any NetworkX graph.
            weight: An edge attribute, a function of (u, v, data), or None for 1 on every edge.
                As in NetworkX, a function hides an edge by returning None.
        Returns: A roadmap whose `node_labels` and `edge_labels` are those of the graph.
        Raises:
            InputError: A weight is missing, or is not a finite number from 0 up.

        >>> import networkx as nx
        >>> roadmap = Roadmap.from_networkx(nx.DiGraph(["ab", "ba", "bc"]), weight=None)
        >>> roadmap.edge_labels, roadmap.oneway
        ((('a', 'b'), ('b', 'c')), array([False,  True]))
        """
        roads, labels = read_graph(graph, weight)
        roadmap = Roadmap(*roads)
        roadmap._labels = labels
        return roadmap

    def to_networkx(self, weight: str = "length") -> Any:
        """Write the roads as a NetworkX graph whose edges have the attributes "road" and "oneway".

        Args:
            weight: The name of the edge attribute that gets the length.
        Returns: The type, nodes and edges of the graph that the roadmap came from, if there is one.
            Otherwise a MultiGraph keyed by road, or a MultiDiGraph if a road is one-way.
        """
        roads = Links(self.tails, self.heads, self.lengths, self.oneway)
        return write_graph(
            roads, self._labels or numbered_labels(roads, self._node_index()), weight
        )

    @property
    def node_labels(self) -> Sequence[Hashable]:
        """Each node's label in the graph that it came from, or else its number."""
        return self._node_index().labels

    @property
    def edge_labels(self) -> Sequence[EdgeLabel | None]:
        """Each road's edge, (u, v) or (u, v, key), in the graph that it came from, or None."""
        return self._labels.edges if self._labels else (None,) * self.road_count

    def points_at(self, nodes: Iterable[Hashable]) -> Points:
        """Place points on nodes.

        Args:
            nodes: The nodes, as `node_labels` names them.
        Returns: A point on each of them.
        Raises:
            InputError: A node is unknown, or no road gives it a point.
        """

        return points_at_labels(self, as_labels(nodes, "nodes"), "nodes")

    def _node_index(self) -> NodeIndex:
        return self._labels.nodes if self._labels else self._cached(_numbered_nodes)

    def _cached(self, derive: Callable[["Roadmap"], T]) -> T:
        """`derive(self)`, computed once."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        return cast(T, self._derived[derive])

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = self.tails, self.heads, self.lengths, self.oneway
        return Roadmap, arrays, {"_labels": self._labels}

    def __repr__(self) -> str:
        return f"Roadmap({self.node_count} nodes, {self.road_count} roads)"


def _numbered_nodes(roadmap: Roadmap) -> NodeIndex:
    return NodeIndex(range(roadmap.node_count))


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

    On a road of zero length, offset 0 means the tail. So no point can lie on a node that is only
    the head of such roads, or on one with no road; `has_point` tells which nodes these are. Adding
    a loop of zero length at such a node makes a point possible.
    """
    roads, offsets = roadmap._cached(_node_points)
    refuse(roads[nodes] < 0, nodes, "nodes", "a node on which no road gives a point")
    return Points(roads[nodes], offsets[nodes])


def points_at_labels(roadmap: Roadmap, labels: Sequence[Hashable], name: Name) -> Points:
    """A point on the node of each label. An error about an unknown label calls it by `name`."""
    return points_at(roadmap, roadmap._node_index().find(labels, name))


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
