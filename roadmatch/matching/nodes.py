"""Matching between the nodes of a NetworkX graph."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from roadmatch.arrays import Ints
from roadmatch.errors import InfeasibleError, listed
from roadmatch.matching.match import match
from roadmatch.network.chains import contract_chains
from roadmatch.network.graphs import Edges, Weight
from roadmatch.network.labels import as_labels


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeMatching:
    """A least-cost matching, in the graph's own labels.

    Attributes:
        cost: The total length of the paths.
        sources: The source nodes, as they were given.
        targets: The node to which each source goes, or None for a source that is left over.
        indices: The index of each source's target in `target_nodes`, or -1. Useful if nodes repeat.
    """

    cost: float
    sources: list[Any]
    targets: list[Any]
    indices: Ints

    def __repr__(self) -> str:
        return f"NodeMatching(pairs={(self.indices >= 0).sum()}, cost={self.cost})"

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

    Args:
        graph: Any NetworkX graph.
        source_nodes, target_nodes: The nodes that paths start and end at. They may repeat.
        weight: An edge attribute, a function of (u, v, data), or None for 1 on every edge.
            As in NetworkX, a function hides an edge by returning None.
        unequal: Allow sets of different sizes, and match all of the smaller one.
    Returns: The pairs in the graph's own labels, and their cost.
    Raises:
        InputError: A node is unknown, a weight is bad, or the sizes differ without `unequal`.
        InfeasibleError: The graph allows no matching. The error lists the nodes that are left.
    Complexity: O(E log E) to turn each chain of nodes of degree two into one road, and then
        `match`.
    Reference: The implicit roadmaps of Treleaven, Bialkowski and Frazzoli, arXiv:1311.4609.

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
    roadmap, points = contract_chains(edges.as_roads()[0], len(edges.nodes.labels))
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
    sides = ("the source node", sources), ("the target node", targets)
    parts = [listed(noun, nodes) for noun, nodes in sides if nodes]
    return f"the graph allows no matching: at best, no partner is left for {' and '.join(parts)}"
