"""Matching between the nodes of a NetworkX graph."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from roadmatch.arrays import Ints
from roadmatch.chains import Links, contract_chains
from roadmatch.errors import InfeasibleError
from roadmatch.graphs import Edges, Weight
from roadmatch.labels import as_labels
from roadmatch.matching import match


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeMatching:
    """A least-cost matching, in the graph's own labels."""

    cost: float
    sources: list[Any] = field(repr=False)
    targets: list[Any]
    """The node to which each source goes, or None for a source that is left over."""
    indices: Ints = field(repr=False)
    """The same as positions in the list of targets, or -1. They tell repeated nodes apart."""

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        """Each matched source with its target."""
        return [
            pair for pair in zip(self.sources, self.targets, strict=True) if pair[1] is not None
        ]


def match_nodes(
    graph: Any,
    source_nodes: Iterable[Hashable],
    target_nodes: Iterable[Hashable],
    weight: Weight = "length",
    *,
    unequal: bool = False,
) -> NodeMatching:
    """Send each source node to a target node of its own, with the least total path length.

    The graph is any NetworkX graph, and nodes may repeat. `weight` is as in
    `Roadmap.from_networkx`, and `unequal` as in `match`. Chains of nodes of degree two become
    single roads first, so they cost only the time to read them. An `InfeasibleError` lists nodes.

    >>> import networkx as nx
    >>> matching = match_nodes(nx.cycle_graph("abcdef"), ["a", "c"], ["d", "f"], weight=None)
    >>> matching.cost, matching.pairs
    (2.0, [('a', 'f'), ('c', 'd')])
    """
    sources = as_labels(source_nodes, "source_nodes")
    targets = as_labels(target_nodes, "target_nodes")
    edges = Edges(graph, weight)
    starts = edges.nodes.find(sources, "source_nodes")
    ends = edges.nodes.find(targets, "target_nodes")
    kept, oneway, _ = edges.as_roads()
    links = Links(edges.tails[kept], edges.heads[kept], edges.lengths[kept], oneway)
    roadmap, points = contract_chains(links, len(edges.nodes.labels))
    try:
        matching = match(roadmap, points[starts], points[ends], unequal=unequal)
    except InfeasibleError as error:
        stuck = [sources[i] for i in error.sources], [targets[i] for i in error.targets]
        raise InfeasibleError(_explain(*stuck), *stuck) from None
    partners = list(map([*targets, None].__getitem__, matching.targets.tolist()))
    return NodeMatching(
        cost=matching.cost, sources=sources, targets=partners, indices=matching.targets
    )


def _explain(sources: list[Hashable], targets: list[Hashable]) -> str:
    parts = []
    for name, nodes in (("source", sources), ("target", targets)):
        if nodes:
            more = f" and {len(nodes) - 5:,} more" if len(nodes) > 5 else ""
            plural = "s" if len(nodes) > 1 else ""
            parts.append(f"the {name} node{plural} {', '.join(map(repr, nodes[:5]))}{more}")
    return f"the graph allows no matching: at best, no partner is left for {' and '.join(parts)}"
