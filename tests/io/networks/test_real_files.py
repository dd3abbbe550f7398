"""Networks as their publishers wrote them."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import scp
from roadmatch import distances
from roadmatch.network.roadmap import points_at
from scp.io.networks import read_network
from tests.truth import SHARED, needs_shared

RAW = SHARED / "raw"
SCENARIOS = Path(__file__).parents[3] / "scenarios"


def node_distances(network, names):
    nodes = points_at(network.roadmap, network.node_ids.find(names))
    rows, columns = np.indices((len(names),) * 2).reshape(2, -1)
    return distances(network.roadmap, nodes[rows], nodes[columns]).reshape(len(names), -1)


def test_helsinki_plans_and_its_maps_credit_openstreetmap(tmp_path):
    scenario = scp.load(SCENARIOS / "helsinki.json")
    plan = scp.plan(scenario)
    assert plan.demands == 40
    for path in (tmp_path / "a.geojson", tmp_path / "a.gpx"):
        scp.save_plan(plan, scenario, path)
        assert "© OpenStreetMap contributors" in path.read_text("utf-8")


@needs_shared
@pytest.mark.parametrize(("weight", "unit"), [("length", "m"), ("travel_time", "s")])
def test_distances_in_an_osmnx_file_agree_with_networkx(weight, unit):
    graph = nx.read_graphml(RAW / "west-oakland.graphml", force_multigraph=True)
    for *_, data in graph.edges(data=True):
        data[weight] = float(data[weight])
    network = read_network(RAW / "west-oakland.graphml", weight=weight)
    expected = nx.floyd_warshall_numpy(graph, weight=weight)
    assert node_distances(network, list(graph)) == pytest.approx(expected, rel=1e-12)
    assert network.unit == unit


@needs_shared
def test_an_extract_gives_the_distances_that_osmnx_found_in_it():
    pytest.importorskip("osmium")
    ours, theirs = (read_network(RAW / f"west-oakland.{end}") for end in ("osm.bz2", "graphml"))
    names = sorted(set(ours.node_ids) & set(theirs.node_ids))
    assert len(names) > 20
    # OSMnx measures on a sphere, and we on the ellipsoid.
    assert node_distances(ours, names) == pytest.approx(node_distances(theirs, names), rel=5e-3)


@needs_shared
def test_sioux_falls_has_its_known_figures():
    files = {"network": RAW / "SiouxFalls_net.tntp", "demands": RAW / "SiouxFalls_trips.tntp"}
    plan = scp.plan(scp.load(**files))
    assert (plan.demands, plan.loaded, plan.matching) == (360_600, 3_176_000, 3_700)


@needs_shared
@pytest.mark.parametrize(("weight", "unit"), [(None, "ft"), ("travel_time", "min")])
def test_anaheim_plans_in_the_units_of_its_header(weight, unit):
    files = {"network": RAW / "Anaheim_net.tntp", "demands": RAW / "Anaheim_trips.tntp"}
    scenario = scp.load(**files, weight=weight)
    plan = scp.plan(scenario)
    assert (plan.demands, plan.unit) == (104_694, unit)
    assert scp.check(scenario, plan).ok
