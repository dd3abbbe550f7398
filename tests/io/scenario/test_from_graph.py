import networkx as nx
import numpy as np
import pytest
from shapely import LineString

import scp
from roadmatch import Points
from tests.truth import SHARED, best_tour_cost, needs_shared


def street():
    graph = nx.path_graph("abcd")
    nx.set_edge_attributes(graph, 10, "length")
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_plans_are_the_best_tours_by_networkx_distances(kind):
    rng = np.random.default_rng(1)
    for _ in range(8):
        graph, names = kind(), [(i, "x") for i in range(7)]
        pairs = [(i, (i + 1) % 7) for i in range(7)] + rng.integers(7, size=(6, 2)).tolist()
        graph.add_edges_from((names[u], names[v], {"t": rng.integers(4)}) for u, v in pairs)
        pickups, deliveries = ([names[i] for i in row] for row in rng.integers(7, size=(2, 4)))
        counts = rng.integers(1, 3, 4)
        plan = scp.plan(scp.from_graph(graph, pickups, deliveries, "t", counts=counts))
        far = dict(nx.all_pairs_dijkstra_path_length(graph, weight="t"))
        loads = np.repeat(np.arange(4), counts)
        empty = np.array([[far[deliveries[i]][pickups[j]] for j in loads] for i in loads])
        loaded = sum(far[pickups[i]][deliveries[i]] for i in loads)
        assert plan.length == pytest.approx(loaded + best_tour_cost(empty))


def test_ids_and_a_vehicle_reach_the_plan():
    van = {"id": "van", "start": "a", "end": "d"}
    scenario = scp.from_graph(street(), ["c", "a"], ["d", "b"], ids=["late", 7], vehicles=[van])
    plan = scp.plan(scenario)
    assert plan.length == 30
    assert [(route.vehicle, list(route.demands)) for route in plan.routes] == [
        ("van", ["7", "late"])
    ]


def test_vehicles_may_leave_out_any_key_and_start_at_node_zero():
    vehicles = [{}, {"start": 0, "max_length": 5}, {"id": "c", "end": 2, "start": None}]
    scenario = scp.from_graph(nx.path_graph(3), np.array([0]), [1], None, vehicles=vehicles)
    assert scenario.vehicles == (
        scp.Vehicle("1"),
        scp.Vehicle("2", (0, 0.0), None, 5),
        scp.Vehicle("c", None, (1, 1.0)),
    )


def test_points_may_lie_inside_roads_and_demands_may_be_none():
    assert scp.plan(scp.from_graph(street(), Points([0], [4]), ["c"])).length == 32
    assert scp.plan(scp.from_graph(street(), [], [])).length == 0


def test_awkward_labels_survive_a_file(tmp_path):
    graph = nx.MultiGraph([(7, "7"), ("7", ""), ("7", ""), ("", (1, 2))])
    graph.add_node("lone")
    scp.save(scp.from_graph(graph, [7], [(1, 2)], None, unit="s"), tmp_path / "s.json")
    again = scp.load(tmp_path / "s.json")
    assert (scp.plan(again).length, again.network.unit) == (6, "s")


@pytest.mark.parametrize(
    ("data", "crs"),
    [
        ({"x": "1", "y": 2}, None),
        ({"pos": np.array([1, 2])}, None),
        ({"lon": 1, "lat": 2}, "EPSG:4326"),
    ],
)
def test_coordinates_come_along(data, crs):
    graph = street()
    graph.nodes["b"].update(data)
    network = scp.from_graph(graph, [], []).network
    np.testing.assert_array_equal(network.coordinates[:2], [[np.nan, np.nan], [1, 2]])
    assert network.crs == crs


def test_shapes_run_from_tail_to_head():
    graph = nx.Graph([(0, 1, {"geometry": LineString([(2, 0), (1, 1), (0, 0)])})])
    nx.set_node_attributes(graph, {0: (0, 0), 1: (2, 0)}, "pos")
    shapes = scp.from_graph(graph, [], [], None).network.shapes
    assert shapes.xy.tolist() == [[0, 0], [1, 1], [2, 0]]


def test_a_shape_that_cannot_be_read_is_named_and_left_out(caplog):
    graph = street()
    graph.edges["b", "c"]["geometry"] = "bent"
    assert scp.from_graph(graph, ["a"], ["b"]).network.shapes is None
    assert "geometry of edge ('b', 'c')" in caplog.text
    graph.nodes["c"]["pos"] = "noun"
    assert scp.from_graph(graph, ["a"], ["b"]).network.coordinates is None
    assert "position of node 'c'" in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graph": [("a", "b")]}, "must be a NetworkX graph"),
        ({"graph": nx.Graph(), "pickups": [], "deliveries": []}, "has no nodes"),
        ({"weight": "time"}, "no attribute 'time'"),
        ({"pickups": ["a", "z"]}, r"pickups\[1\] is 'z', not a node"),
        ({"pickups": "ab"}, "pickups must be a sequence"),
        ({"pickups": {"a", "b"}}, "no order"),
        ({"deliveries": ["a"]}, "pickups has 2 entries but deliveries has 1"),
        ({"deliveries": Points([0, 0], [1, 11])}, r"deliveries.offsets\[1\]"),
        ({"ids": [7, "7"]}, r'ids\[0\] and ids\[1\] are both "7"'),
        ({"ids": [1, None]}, r"ids\[1\] is None"),
        ({"ids": [1]}, "but ids has 1"),
        ({"counts": [1, 0]}, r"counts\[1\] is 0.*from 1 up"),
        ({"counts": [1.5, 1]}, r"counts\[0\] is 1.5"),
        ({"counts": [1e308, 1e308]}, "the limit is"),
        ({"vehicles": 3}, "vehicles must be a sequence"),
        ({"vehicles": []}, "vehicles is empty"),
        ({"vehicles": ["a"]}, r"vehicles\[0\] must be a dict"),
        ({"vehicles": [{"max_lenght": 1}]}, "did you mean 'max_length'"),
        ({"vehicles": [{"max_length": 0}]}, "must be a positive number"),
        ({"vehicles": [{}, {"end": "z"}]}, r"""vehicles\[1\]\["end"\] is 'z', not a node"""),
        ({"vehicles": [{"id": 2}, {}]}, "ids must be unique"),
        ({"objective": "short"}, '"total" or "longest"'),
        ({"handling": float("nan")}, "handling is nan"),
        ({"name": 3}, "must be texts"),
    ],
)
def test_bad_arguments_are_named(change, message):
    good = {"graph": street(), "pickups": ["a", "b"], "deliveries": ["c", "d"]}
    with pytest.raises(scp.InputError, match=message):
        scp.from_graph(**good | change)


def test_a_demand_that_cannot_be_served_is_named():
    scenario = scp.from_graph(nx.DiGraph(["ab"]), ["b"], ["a"], None, ids=["uphill"])
    with pytest.raises(scp.UnreachableError, match="uphill"):
        scp.plan(scenario)


@needs_shared
def test_an_osmnx_graph_keeps_its_map(tmp_path):
    graph = nx.read_graphml(SHARED / "raw" / "west-oakland.graphml", force_multigraph=True)
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))
    scenario = scp.from_graph(graph, nodes[:5], nodes[5:10])
    network = scenario.network
    assert (network.unit, network.crs) == ("m", "EPSG:4326")
    assert "OpenStreetMap" in network.credit
    assert len(network.shapes.xy)
    scp.save(scenario, tmp_path / "s.json")
    assert scp.plan(scp.load(tmp_path / "s.json")).length == pytest.approx(
        scp.plan(scenario).length
    )
