"""Calling a weight function as NetworkX does.

On a multigraph, NetworkX passes `{key: data}` for all edges between two nodes. A function may also
be written for one edge's `data`. How it looks into its argument tells which it is.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from roadmatch.network.labels import EdgeLabel

Function: TypeAlias = Callable[[Any, Any, Any], Any]


class _Watched(dict[Any, Any]):
    """A copy of a mapping that records how it is read."""

    def __init__(self, mapping: Mapping[Any, Any]) -> None:
        super().__init__(mapping)
        self.asked: list[Any] = []
        """The keys that were looked up before anything listed them."""
        self.listed = self.gave_values = False

    def _ask(self, key: Any) -> None:
        if self.listed:
            self.gave_values = True
        else:
            self.asked.append(key)

    def __getitem__(self, key: Any) -> Any:
        self._ask(key)
        return super().__getitem__(key)

    def get(self, key: Any, default: Any = None) -> Any:
        self._ask(key)
        return super().get(key, default)

    def __contains__(self, key: Any) -> bool:
        self._ask(key)
        return super().__contains__(key)

    def __bool__(self) -> bool:
        return super().__len__() > 0

    def __len__(self) -> int:
        self.listed = True
        return super().__len__()

    def __iter__(self) -> Iterator[Any]:
        self.listed = True
        return super().__iter__()

    def keys(self) -> Any:
        self.listed = True
        return super().keys()

    def values(self) -> Any:
        self.listed = self.gave_values = True
        return super().values()

    def items(self) -> Any:
        self.listed = self.gave_values = True
        return super().items()


def weigh(
    function: Function, labels: Sequence[EdgeLabel], data: Sequence[Any], graph: Any
) -> list[Any]:
    """What the function gives for each edge, in the direction of its label."""
    values: list[Any] = []
    for label, own in zip(labels, data, strict=True) if graph.is_multigraph() else ():
        u, v, seen = label[0], label[1], _Watched(own)
        try:
            value = function(u, v, seen)
        except Exception as error:
            if _on_parallel(function, u, v, graph[u][v]) is None:
                error.add_note(
                    f"The weight function failed on edge {label!r}, both with the edge's data and "
                    "with {key: data} for its parallel edges."
                )
                raise
            return _weigh_parallel(function, labels, graph)
        if any(key in own for key in seen.asked):
            values.append(value)
            break
        if seen.listed or any(not isinstance(k, str) or k in graph[u][v] for k in seen.asked):
            looked_inside = _on_parallel(function, u, v, graph[u][v])
            counted = seen.listed and not seen.gave_values
            by_key = any(key in graph[u][v] for key in seen.asked)
            if looked_inside or (looked_inside is not None and (counted or by_key)):
                return _weigh_parallel(function, labels, graph)
        values.append(value)
    rest = zip(labels[len(values) :], data[len(values) :], strict=True)
    return values + [function(label[0], label[1], own) for label, own in rest]


def _on_parallel(function: Function, u: Any, v: Any, edges: Mapping[Any, Any]) -> bool | None:
    """Whether the function reads an edge's data when given `{key: data}`, or None if it fails."""
    watched = {key: _Watched(data) for key, data in edges.items()}
    with suppress(Exception):
        function(u, v, watched)
        return any(data.asked or data.listed for data in watched.values())
    return None


def _weigh_parallel(function: Function, labels: Sequence[EdgeLabel], graph: Any) -> list[Any]:
    weights: dict[tuple[Any, Any], Mapping[Any, Any]] = {}
    for u, v, *_ in labels:
        if (u, v) not in weights:
            weights[u, v] = _shared_out(function, u, v, dict(graph[u][v]))
    return [weights[label[0], label[1]][label[-1]] for label in labels]


def _shared_out(function: Function, u: Any, v: Any, edges: dict[Any, Any]) -> Mapping[Any, Any]:
    """The weight of each parallel edge. The least is what the function gives for all of them.

    Each has its own where that is so, which keeps a route on the edge that the function meant.
    """
    whole = function(u, v, edges)
    if len(edges) > 1 and whole is not None:
        alone = dict.fromkeys(edges)
        for key, data in edges.items():
            with suppress(Exception):  # It may need another key, as d[0] does.
                alone[key] = function(u, v, {key: data})
        with suppress(TypeError, ValueError, OverflowError):
            lengths = {key: float(value) for key, value in alone.items() if value is not None}
            if min(lengths.values()) == float(whole):
                return {k: alone[k] if lengths.get(k, 0) < float("inf") else None for k in edges}
    return dict.fromkeys(edges, whole)


def weigh_backwards(
    function: Function,
    labels: Sequence[EdgeLabel],
    data: Sequence[Any],
    graph: Any,
    ahead: list[Any],
) -> list[Any] | None:
    """The weights of an undirected graph against its labels, if the direction matters.

    A function that knows each edge one way round only, or that draws its weights at random, gives
    one weight for both directions.
    """
    try:
        back = weigh(function, turned(labels), data, graph)
    except LookupError:
        return None
    if _alike(ahead, back) or not _alike(ahead, weigh(function, labels, data, graph)):
        return None
    return back


def turned(labels: Sequence[EdgeLabel]) -> list[EdgeLabel]:
    return [(v, u, *key) for u, v, *key in labels]


def _alike(first: list[Any], second: list[Any]) -> bool:
    """Equal, apart from the rounding of a sum that was taken in another order."""
    with suppress(TypeError, ValueError):
        return all(
            a == b or abs(a - b) <= 1e-12 * abs(a) for a, b in zip(first, second, strict=True)
        )
    return False
