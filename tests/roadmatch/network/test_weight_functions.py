"""Weight functions, against NetworkX's own shortest paths."""

import random

import networkx as nx
import pytest

import roadmatch
import scp

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def random_graph(kind, seed):
    rng, graph = random.Random(seed), kind()
    graph.add_nodes_from(range(7))
    for _ in range(22):
        graph.add_edge(*rng.sample(range(7), 2), length=rng.randint(1, 30), toll=rng.random() < 0.3)
    return graph


def assert_as_networkx(graph, weight, truth=None):
    roadmap = roadmatch.Roadmap.from_networkx(graph, weight)
    expected = dict(nx.all_pairs_dijkstra_path_length(graph, weight=truth or weight))
    pairs = [(u, v) for u in graph for v in graph]
    ends = (roadmap.points_at(side) for side in zip(*pairs, strict=True))
    found = roadmatch.distances(roadmap, *ends)
    assert found.tolist() == pytest.approx([expected[u].get(v, float("inf")) for u, v in pairs])
    for far in (v for v in (5, 6) if v in expected[0] and 0 in expected[v]):
        assert roadmatch.match_nodes(graph, [0], [far], weight).cost == expected[0][far]
        assert scp.plan(scp.from_graph(graph, [far], [0], weight)).loaded == expected[far][0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_none_hides_an_edge(kind, seed):
    def free(u, v, data):
        return None if data.get("toll") or 3 in (u, v) else data["length"]

    def least(u, v, edges):
        return min(filter(None, (free(u, v, data) for data in edges.values())), default=None)

    graph = random_graph(kind, seed)
    assert_as_networkx(graph, free, least if graph.is_multigraph() else free)
    if graph.is_multigraph():
        assert_as_networkx(graph, least)


@pytest.mark.parametrize("kind", KINDS)
def test_the_direction_of_travel_counts(kind):
    assert_as_networkx(random_graph(kind, 0), lambda u, v, _: None if u == v + 1 else 2 * u + v)


@pytest.mark.parametrize("kind", KINDS[2:])
@pytest.mark.parametrize(
    "weight",
    [
        lambda u, v, d: min(x["length"] for x in d.values()),
        lambda u, v, d: sum(d[key].get("length", 1) for key in d),
        lambda u, v, d: d[0]["length"],
        lambda u, v, d: d.get(0, {}).get("length", 1),
        lambda u, v, d: d[1]["length"] if 1 in d else 50,
        lambda u, v, d: min((x["length"] for x in d.values() if isinstance(x, dict)), default=1),
        lambda u, v, d: 8 / 2 ** len(d),
    ],
)
def test_a_function_of_the_parallel_edges(kind, weight):
    assert_as_networkx(random_graph(kind, 1), weight)


@pytest.mark.parametrize(
    "weight",
    [
        lambda u, v, d: d.get("length", 1),
        lambda u, v, d: d.get("delay", 0) + d["length"],
        lambda u, v, d: dict(d).get("length", 1),
        lambda u, v, d: max(d.values()),
        lambda u, v, d: min(x["length"] for x in d.values()),
    ],
)
def test_each_parallel_edge_keeps_its_own_weight(weight):
    graph = random_graph(nx.MultiDiGraph, 2)
    roadmap, named = (roadmatch.Roadmap.from_networkx(graph, w) for w in (weight, "length"))
    assert roadmap.edge_labels == named.edge_labels
    assert roadmap.lengths.tolist() == named.lengths.tolist()


def test_a_function_that_knows_one_direction_or_draws_at_random():
    graph, rng = nx.path_graph(4), random.Random(0)
    costs = dict.fromkeys(graph.edges, 2)
    for weight in (lambda u, v, _: costs[u, v], lambda *_: rng.random()):
        assert roadmatch.Roadmap.from_networkx(graph, weight).oneway.tolist() == [False] * 3


def test_a_function_that_fails_either_way_raises_its_own_error():
    with pytest.raises(KeyError, match="lenght"):
        roadmatch.match_nodes(random_graph(nx.MultiGraph, 0), [0], [1], lambda u, v, d: d["lenght"])
