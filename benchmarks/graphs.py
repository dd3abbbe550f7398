"""Matching on a NetworkX graph, beside LEMON. Both sides pay for reading the graph."""

import itertools

import networkx as nx
import numpy as np

from benchmarks.harness import Setup, main, report, timed
from roadmatch import match_nodes
from scp import generate

_UNITS = 1e12  # LEMON takes whole costs. This many make up the length of all edges.


def subdivided_grid(side: int, nodes: int) -> nx.Graph:
    """A grid with about this many nodes in all, whose roads are chains of random edges."""
    grid, rng = generate.network(f"grid:{side}x{side}").roadmap, np.random.default_rng(0)
    graph, fresh = nx.Graph(), itertools.count(grid.node_count)
    inner = -(-(nodes - grid.node_count) // grid.road_count)
    for tail, head in zip(grid.tails.tolist(), grid.heads.tolist(), strict=True):
        chain = [tail, *itertools.islice(fresh, inner), head]
        lengths = rng.uniform(0.5, 1.5, inner + 1).tolist()
        graph.add_weighted_edges_from(zip(chain, chain[1:], lengths, strict=False), "length")
    return graph


def lemon_on_graph(graph: nx.Graph, sources: list[int], targets: list[int]) -> float:
    """The least cost, by network simplex on every edge. It finds a flow, and no pairs."""
    from pylmcf.pylmcf_cpp import lmcf

    number = {node: index for index, node in enumerate(graph)}
    tails, heads, lengths = [], [], []
    for node, neighbours in graph.adjacency():
        tail = number[node]
        for other, data in neighbours.items():
            tails.append(tail)
            heads.append(number[other])
            lengths.append(data["length"])
    order = np.lexsort((heads := np.array(heads), tails := np.array(tails)))
    tails, heads, lengths = tails[order], heads[order], np.array(lengths)[order]
    supply = np.bincount([number[node] for node in sources], minlength=len(number))
    supply -= np.bincount([number[node] for node in targets], minlength=len(number))
    costs = np.rint(lengths * (_UNITS / lengths.sum())).astype(np.int64)
    flow = lmcf(supply, tails, heads, np.full(len(tails), len(sources)), costs)
    return float(np.asarray(flow) @ lengths)


def chains(setup: Setup) -> None:
    """`match_nodes` on a graph whose nodes nearly all have degree two."""
    side, nodes = (10, 10_000) if setup.quick else (30, 200_000)
    graph, rng = subdivided_grid(side, nodes), np.random.default_rng(1)
    match_nodes(subdivided_grid(5, 500), range(100), range(100, 200))
    for count in (nodes // 200, nodes // 20, nodes // 2):
        sources, targets = rng.integers(len(graph), size=(2, count)).tolist()
        ours, found = timed(lambda s=sources, t=targets: match_nodes(graph, s, t), repeat=2)
        theirs, cost = timed(lambda s=sources, t=targets: lemon_on_graph(graph, s, t))
        np.testing.assert_allclose(found.cost, cost, rtol=1e-6)
        work = f"{count:,} pairs, {len(graph):,} nodes"
        report(work, ours=ours, peer="LEMON", theirs=theirs, target=None if setup.quick else 5)


if __name__ == "__main__":
    main(chains)
