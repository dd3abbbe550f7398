"""Convert between NetworkX graphs and arrays of roads. Only making a graph imports NetworkX."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, compress
from operator import itemgetter, methodcaller
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.errors import InputError
from roadmatch.network.labels import EdgeLabel, Labels, NodeIndex
from roadmatch.network.opposites import pair_opposites
from roadmatch.network.weights import Function, turned, weigh, weigh_backwards

MAX_LENGTH = 1e250  # Sums over any number of trips stay finite.

Weight: TypeAlias = str | Callable[[Any, Any, Any], float | None] | None


class Links(NamedTuple):
    """Edges or roads, as `Roadmap` takes them."""

    tails: Ints
    heads: Ints
    lengths: Floats
    oneway: Bools


class Edges:
    """The edges of a graph as arrays. Reading them dominates the time, so the loops run in C."""

    def __init__(self, graph: Any, weight: Weight) -> None:
        if not hasattr(graph, "adjacency") or not hasattr(graph, "is_multigraph"):
            raise InputError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
        self.directed: bool = graph.is_directed()
        self.multi: bool = graph.is_multigraph()
        neighbours = list(map(itemgetter(1), graph.adjacency()))
        self.nodes = NodeIndex(list(map(itemgetter(0), graph.adjacency())))
        tails = np.repeat(np.arange(len(neighbours)), _sizes(neighbours))
        heads = self.nodes.of_known(chain.from_iterable(neighbours), len(tails))
        data = _values(neighbours)
        if not self.directed:  # Each edge is listed at both of its ends.
            once = tails <= heads
            tails, heads, data = tails[once], heads[once], compress(data, once.tobytes())
        self.data: list[Any] = list(data)
        self._bundles = self.data
        if self.multi:
            sizes = _sizes(self._bundles)
            tails, heads = np.repeat(tails, sizes), np.repeat(heads, sizes)
            self.data = list(_values(self._bundles))
        self.tails: Ints = tails
        self.heads: Ints = heads
        if callable(weight):
            self.lengths = self._lengths(self._call(weight, graph))
        else:
            self.lengths = np.ones(len(self.data)) if weight is None else self._read(weight)

    @cached_property
    def labels(self) -> list[EdgeLabel]:
        """Each edge as the graph names it: (u, v), or (u, v, key) in a multigraph."""
        parts: list[Iterable[Hashable]] = [self.nodes.take(self.tails), self.nodes.take(self.heads)]
        if self.multi:
            parts.append(chain.from_iterable(self._bundles))
        return list(zip(*parts, strict=True))

    def _call(self, function: Function, graph: Any) -> list[Any]:
        """The function's weights. Only the edges that it does not hide are kept."""
        labels = self.labels
        values = weigh(function, labels, self.data, graph)
        back = (
            None if self.directed else weigh_backwards(function, labels, self.data, graph, values)
        )
        if back is not None:
            self.directed, self.data = True, self.data * 2
            labels, values = labels + turned(labels), values + back
            self.tails, self.heads = np.r_[self.tails, self.heads], np.r_[self.heads, self.tails]
        shown = np.array([value is not None for value in values], np.bool_)
        self.tails, self.heads = self.tails[shown], self.heads[shown]
        self.labels, self.data = list(compress(labels, shown)), list(compress(self.data, shown))
        return list(compress(values, shown))

    def _read(self, name: str) -> Floats:
        try:
            values = list(map(itemgetter(name), self.data))
        except KeyError:
            edge = next(edge for edge, data in enumerate(self.data) if name not in data)
            raise InputError(
                f"edge {self.labels[edge]!r} has no attribute {name!r} (it has: "
                f"{', '.join(map(repr, self.data[edge])) or 'none'}); name another with weight=, "
                "or pass weight=None to count edges"
            ) from None
        return self._lengths(values)

    def _lengths(self, values: list[Any]) -> Floats:
        if np.timedelta64 in set(map(type, values)):  # Its ticks would pass for a number.
            values = [str(each) if isinstance(each, np.timedelta64) else each for each in values]
        with suppress(TypeError, ValueError, OverflowError):
            lengths = np.fromiter(values, np.float64, len(values))  # This parses strings too.
            if ((lengths >= 0) & (lengths <= MAX_LENGTH)).all():
                return lengths
        for label, value in zip(self.labels, values, strict=True):
            with suppress(TypeError, ValueError, OverflowError):
                if 0 <= float(value) <= MAX_LENGTH:
                    continue
            raise InputError(f"edge {label!r} weighs {value!r}, not a finite number from 0 up")
        raise InputError("every edge must weigh a finite number from 0 up")

    def as_roads(self, *shape_keys: Ints) -> tuple[Links, Ints, Ints]:
        """Merge opposite edges. Returns the roads, each one's edge, and its opposite or -1."""
        opposites = np.full(len(self.tails), -1)
        stays = np.ones(len(self.tails), np.bool_)
        if self.directed:
            first, second = pair_opposites(self.tails, self.heads, self.lengths, *shape_keys)
            opposites[first], stays[second] = second, False
        kept, opposites = np.flatnonzero(stays), opposites[stays]
        oneway = (opposites < 0) & self.directed
        return (
            Links(self.tails[kept], self.heads[kept], self.lengths[kept], oneway),
            kept,
            opposites,
        )


def _sizes(mappings: list[Any]) -> Ints:
    return np.fromiter(map(len, mappings), np.int64, len(mappings))


def _values(mappings: list[Any]) -> Iterator[Any]:
    plain = all(type(mapping) is dict for mapping in mappings[:1])  # Views have other mappings.
    return chain.from_iterable(map(dict.values if plain else methodcaller("values"), mappings))


def with_loops(roads: Links, node_count: int) -> Links:
    """These roads, plus a loop of zero length at each node on which no point could be placed."""
    tails, heads, lengths, oneway = roads
    bare = np.ones(node_count, np.bool_)
    bare[tails] = bare[heads[lengths > 0]] = False
    nodes = np.flatnonzero(bare)
    lengths, oneway = np.pad(lengths, (0, len(nodes))), np.pad(oneway, (0, len(nodes)))
    return Links(np.append(tails, nodes), np.append(heads, nodes), lengths, oneway)


def read_graph(graph: Any, weight: Weight) -> tuple[Links, Labels]:
    """The roads and labels for `Roadmap.from_networkx`."""
    edges = Edges(graph, weight)
    roads, kept, opposites = edges.as_roads(*(_shape_keys(edges) if edges.directed else ()))
    roads = with_loops(roads, len(edges.nodes.labels))
    labels: list[EdgeLabel | None] = [*edges.labels, None]
    padding = [-1] * (len(roads.tails) - len(kept))
    along, back = ([labels[i] for i in rows.tolist() + padding] for rows in (kept, opposites))
    return roads, Labels(edges.nodes, tuple(along), tuple(back), edges.directed, edges.multi)


def _shape_keys(edges: Edges) -> Ints:
    """A key for each edge's shape (row 0) and for its reverse (row 1), for `pair_opposites`.

    An edge that is marked one-way gets a unique key, so that it pairs with no other edge.
    """
    keys = np.zeros((2, len(edges.data)), np.int64)
    for index, data in enumerate(edges.data):
        if str(data.get("oneway")).lower() in ("true", "yes", "1"):
            keys[:, index] = index + 1
        elif (line := data.get("geometry")) is not None and len(bends := _vertices(line)[1:-1]):
            keys[:, index] = hash(bends), hash(bends[::-1])
    return keys


def _vertices(line: Any) -> tuple[Hashable, ...]:
    """The vertices of a Shapely line or its well-known text; nothing for any other value."""
    if isinstance(line, str):
        return tuple(map(str.strip, line.split(",")))
    return tuple(line.coords) if getattr(line, "geom_type", "") == "LineString" else ()


def write_graph(roads: Links, labels: Labels, weight: str) -> Any:
    """The graph for `Roadmap.to_networkx`."""
    import networkx as nx

    kinds = (nx.MultiGraph, nx.MultiDiGraph) if labels.multi else (nx.Graph, nx.DiGraph)
    graph = kinds[labels.directed]()
    graph.add_nodes_from(labels.nodes.labels)
    lengths, oneway = roads.lengths.tolist(), roads.oneway.tolist()
    graph.add_edges_from(
        (*edge, {"road": road, "oneway": oneway[road], weight: lengths[road]})
        for road, edges in enumerate(zip(labels.edges, labels.opposites, strict=True))
        for edge in edges
        if edge is not None
    )
    return graph


def numbered_labels(roads: Links, nodes: NodeIndex) -> Labels:
    """Labels for roads that came from no graph. The key of an edge is the index of its road."""
    directed = bool(roads.oneway.any())
    tails, heads = roads.tails.tolist(), roads.heads.tolist()
    edges = tuple(zip(tails, heads, range(len(tails)), strict=True))
    twice = directed & ~roads.oneway & (roads.tails != roads.heads)
    opposites = tuple((v, u, road) if twice[road] else None for u, v, road in edges)
    return Labels(nodes, edges, opposites, directed, multi=True)
