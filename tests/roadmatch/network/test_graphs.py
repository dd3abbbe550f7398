import itertools
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from shapely import LineString

from roadmatch import InfeasibleError, InputError, Roadmap, distances, match_nodes
from roadmatch.network.chains import contract_chains
from roadmatch.network.graphs import Links
from roadmatch.routing import distance_matrix
from tests.truth import SHARED, needs_shared, random_roadmap

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
NAMINGS = [int, lambda n: 3 * n + 1, lambda n: -n, lambda n: f"n{n}", lambda n: (n % 3, n)]


def random_graph(rng, kind):
    """Junctions joined by chains, some two-way and some of zero length; a cycle; a lone node."""
    graph, junctions = kind(), int(rng.integers(1, 5))
    fresh = itertools.count(junctions)
    graph.add_nodes_from([*range(junctions), next(fresh)])
    ends = rng.integers(junctions, size=(rng.integers(1, 8), 2)).tolist()
    scales = [[0, 1, 2, 3], [0.1, 0.7], [1e-9, 3e-9, 1, 1e9]][rng.integers(3)]
    for start, end in [*ends, [next(fresh)] * 2]:
        nodes, back = (
            [start, *itertools.islice(fresh, rng.integers(5)), end],
            rng.choice([0, 0.8, 1]),
        )
        for u, v in itertools.pairwise(nodes):
            graph.add_edge(u, v, length=(length := rng.choice(scales)))
            if graph.is_directed() and rng.random() < back:
                graph.add_edge(v, u, length=length if rng.random() < 0.9 else 5)
    naming = NAMINGS[rng.integers(len(NAMINGS))]
    return nx.relabel_nodes(
        graph, dict(zip(graph, map(naming, rng.permutation(len(graph)).tolist()), strict=True))
    )


def node_matrix(graph, sources, targets):
    reach = {s: nx.single_source_dijkstra_path_length(graph, s, weight="length") for s in sources}
    return np.array([[reach[s].get(t, np.inf) for t in targets] for s in sources], float)


def draw(rng, graph, count):
    nodes = list(graph)
    return [nodes[i] for i in rng.integers(len(nodes), size=count)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("unequal", [False, True])
def test_match_nodes_agrees_with_the_assignment_solver(kind, unequal):
    rng, solved = np.random.default_rng(5), 0
    for _ in range(200):
        graph = random_graph(rng, kind)
        part = graph.subgraph(max(nx.connected_components(graph.to_undirected()), key=len))
        pool, count = (part if rng.random() < 0.7 else graph), rng.integers(1, 6)
        sources = draw(rng, pool, count)
        targets = draw(rng, pool, rng.integers(1, 6) if unequal else count)
        matrix = node_matrix(graph, sources, targets)
        try:
            best = matrix[linear_sum_assignment(matrix)].sum()
        except ValueError:
            with pytest.raises(InfeasibleError) as caught:
                match_nodes(graph, sources, targets, unequal=unequal)
            assert set(caught.value.sources) <= set(sources)
            assert set(caught.value.targets) <= set(targets)
            continue
        found = match_nodes(graph, sources, targets, unequal=unequal)
        rows = np.flatnonzero(found.indices >= 0)
        assert len(set(found.indices[rows])) == min(matrix.shape)
        assert found.pairs == [(sources[i], targets[found.indices[i]]) for i in rows]
        assert matrix[rows, found.indices[rows]].sum() == pytest.approx(best, rel=1e-9, abs=0)
        assert found.cost == pytest.approx(best, rel=1e-9, abs=0)
        solved += 1
    assert solved > 50


@pytest.mark.parametrize("kind", KINDS)
def test_roadmaps_keep_distances_and_give_their_graph_back(kind):
    rng = np.random.default_rng(6)
    for _ in range(60):
        graph = random_graph(rng, kind)
        roadmap = pickle.loads(pickle.dumps(Roadmap.from_networkx(graph)))
        points = roadmap.points_at(graph)
        truth = node_matrix(graph, graph, graph)
        np.testing.assert_allclose(distance_matrix(roadmap, points, points), truth, rtol=1e-12)
        back = roadmap.to_networkx()
        assert type(back) is kind
        assert list(back) == list(graph) == list(roadmap.node_labels)
        assert len(back.edges) == len(graph.edges)
        assert all(back.edges[e]["length"] == data["length"] for e, data in graph.edges.items())


def test_a_roadmap_of_arrays_becomes_a_graph_with_its_distances():
    rng = np.random.default_rng(7)
    for _ in range(50):
        roadmap = random_roadmap(rng)
        graph = roadmap.to_networkx()
        nodes = np.unique(roadmap.tails)
        points, truth = roadmap.points_at(nodes), node_matrix(graph, nodes, nodes)
        np.testing.assert_allclose(distance_matrix(roadmap, points, points), truth, rtol=1e-12)
        assert Roadmap.from_networkx(graph).oneway.sum() >= roadmap.oneway.sum()


@pytest.mark.parametrize("oneway", [False, True])
def test_chains_and_cycles_become_single_roads(oneway):
    tails, heads = np.r_[0:50, 51:100], np.r_[1:51, 52:100, 51]
    roadmap, _ = contract_chains(Links(tails, heads, np.ones(99), np.full(99, oneway)), 100)
    assert roadmap.lengths.tolist() == [50, 49]
    assert roadmap.oneway.tolist() == [oneway] * 2


def test_only_the_two_directions_of_one_street_are_merged():
    def roads(there, back):
        graph = nx.DiGraph([(0, 1, there), (1, 0, back)])
        return Roadmap.from_networkx(graph, weight=None).road_count

    north, south = LineString([(0, 0), (1, 1), (2, 0)]), LineString([(2, 0), (1, -1), (0, 0)])
    assert roads({"geometry": north}, {"geometry": north.reverse()}) == 1
    assert roads({"geometry": north}, {"geometry": south}) == 2
    assert roads({"geometry": north.wkt}, {"geometry": north.reverse().wkt}) == 1
    assert roads({"geometry": north.wkt}, {"geometry": south.wkt}) == 2
    assert roads({"oneway": "True"}, {"oneway": "True"}) == 2


def test_weights_may_be_texts_functions_or_absent_and_graphs_may_be_views():
    graph = nx.MultiDiGraph([(0, 1, {"length": "2.5"}), (1, 2, {"length": 4}), (2, 3, {})])
    view = graph.subgraph([0, 1, 2])
    assert match_nodes(view, [0], np.array([2])).cost == 6.5
    assert match_nodes(view.reverse(copy=False), iter([2]), {0}, weight=None).cost == 2
    assert match_nodes(graph, [0], [3], weight=lambda u, v, data: u + v).cost == 9
    assert match_nodes(nx.grid_2d_graph(3, 3), np.array([[0, 0]]), [(2, 1)], None).cost == 3
    assert match_nodes(nx.Graph(), [], []).pairs == []


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf"), None, "far", [1, 2], 10**400])
def test_a_bad_weight_names_its_edge(value):
    graph = nx.Graph([("a", "b", {"length": 1}), ("b", "c", {"length": value})])
    with pytest.raises(InputError, match=r"edge \('b', 'c'\) weighs"):
        Roadmap.from_networkx(graph)


def test_errors_speak_in_labels():
    graph = nx.DiGraph([(7, 8, {"weight": 1})])
    with pytest.raises(InputError, match=r"no attribute 'length' \(it has: 'weight'\)"):
        match_nodes(graph, [7], [8])
    with pytest.raises(InputError, match=r"target_nodes\[1\] is '8', not a .* did you mean 8"):
        match_nodes(graph, [7, 7], [8, "8"], "weight")
    with pytest.raises(InputError, match=r"source_nodes\[0\] is 1, not a node"):
        match_nodes(graph, [1], [8], "weight")
    with pytest.raises(InputError, match=r"source_nodes\[0\] is \[7\], not a node"):
        match_nodes(graph, [[7]], [8], "weight")
    with pytest.raises(InputError, match="NetworkX graph"):
        match_nodes([(7, 8)], [7], [8])
    with pytest.raises(InfeasibleError, match="source node 8 and the target node 7"):
        match_nodes(graph, [8], [7], "weight")


def test_importing_roadmatch_loads_no_heavy_neighbour():
    code = (
        "import sys, roadmatch; print({'networkx', 'scp', 'matplotlib', 'typer'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@needs_shared
def test_an_osmnx_graph_with_text_attributes_is_taken_as_it_is():
    graph = nx.read_graphml(SHARED / "raw" / "west-oakland.graphml", force_multigraph=True)
    roadmap = Roadmap.from_networkx(graph)
    assert roadmap.oneway.sum() == sum(flag == "True" for *_, flag in graph.edges(data="oneway"))
    for *_, data in graph.edges(data=True):
        data["length"] = float(data["length"])
    nodes = list(graph)
    found = distances(roadmap, roadmap.points_at(nodes), roadmap.points_at(nodes[::-1]))
    np.testing.assert_allclose(found, node_matrix(graph, nodes, nodes[::-1]).diagonal())
