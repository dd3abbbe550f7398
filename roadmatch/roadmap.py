"""A road network as arrays."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Bools, Floats, Ints, as_amounts, as_flags, as_indices, refuse
from roadmatch.errors import InputError
from roadmatch.labels import EdgeLabel, Labels, NodeIndex, as_labels

if TYPE_CHECKING:
    from roadmatch.graphs import Weight
    from roadmatch.points import Points

T = TypeVar("T")

MAX_NODES = 2**28
MAX_LENGTH = 1e250  # Sums over any number of trips stay finite.


class Roadmap:
    """Roads between the nodes 0..n-1. Road r runs from `tails[r]` to `heads[r]`.

    Loops, parallel roads and zero lengths are legal. A road is two-way unless `oneway[r]`.
    A roadmap copies its arrays and never changes, so it can keep its indexes between calls.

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
    def from_networkx(graph: Any, weight: "Weight" = "length") -> "Roadmap":
        """The roads of any NetworkX graph, with its labels.

        `weight` is an edge attribute, a function of (u, v, data), or None for 1 on every edge.
        A directed edge is one-way, unless an opposite edge of the same weight and geometry makes
        it a two-way road. A node that could hold no point gets a loop of zero length.

        >>> import networkx as nx
        >>> roadmap = Roadmap.from_networkx(nx.DiGraph(["ab", "ba", "bc"]), weight=None)
        >>> roadmap.edge_labels, roadmap.oneway
        ((('a', 'b'), ('b', 'c')), array([False,  True]))
        """
        from roadmatch.graphs import from_networkx

        return from_networkx(graph, weight)

    def to_networkx(self, weight: str = "length") -> Any:
        """A graph whose edges have the attributes `weight`, "road" and "oneway".

        A roadmap from a graph gives back that graph's type, nodes and edges. Any other gives a
        MultiGraph keyed by road, or a MultiDiGraph if it has a one-way road.
        """
        from roadmatch.graphs import to_networkx

        return to_networkx(self, weight)

    @property
    def node_labels(self) -> Sequence[Hashable]:
        """Each node's label in the graph that it came from, or else its number."""
        return self._node_index().labels

    @property
    def edge_labels(self) -> Sequence[EdgeLabel | None]:
        """Each road's edge, (u, v) or (u, v, key), in the graph that it came from, or None."""
        return self._labels.edges if self._labels else (None,) * self.road_count

    def points_at(self, nodes: Iterable[Hashable]) -> "Points":
        """A point on each of these nodes, given by their `node_labels`."""
        from roadmatch.points import points_at

        return points_at(self, self._node_index().find(as_labels(nodes, "nodes"), "nodes"))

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
