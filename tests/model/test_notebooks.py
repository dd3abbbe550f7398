"""What objects print, and that NumPy's values serve in them."""

from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import roadmatch
import scp
from scp.model import Skipped

NASTY = "<b>$x$ & \\(y\\)\n"


@pytest.fixture(scope="module")
def large():
    """A scenario and a plan that are large in every way, with text that must stay text."""
    size, name = 5000, NASTY * 1000
    points = np.random.default_rng(0).random((2, size, 2))
    scenario = scp.from_points(*points, ids=[f"{NASTY * 9}{i}" for i in range(size)], unit=name)
    fleet = [scp.Vehicle(f"{name}{i}") for i in range(100)]
    skipped = [Skipped(f"{name}{i}", 2, name) for i in range(100)]
    scenario = replace(scenario, vehicles=fleet, name=name, skipped=skipped)
    routes = [
        scp.Route(vehicle.id, order, 1.0, scenario.demands.ids)
        for vehicle, order in zip(fleet, np.arange(size).reshape(100, -1), strict=True)
    ]
    small = scp.plan(scp.from_points(*points[:, :2]))
    return scenario, replace(small, routes=tuple(routes), unit=name, skipped=scenario.skipped)


def test_reprs_are_one_short_line(large):
    scenario, plan = large
    verdict = scp.check(scenario, [NASTY * 1000])
    for thing in (scenario, scenario.network, scenario.demands, plan, plan.routes[0], verdict):
        assert repr(thing).startswith(f"{type(thing).__name__}(")
        assert len(repr(thing)) < 200
        assert repr(thing).isprintable()
    assert "5,000 loads on 100 vehicles; 200 skipped" in repr(plan)


def test_html_is_short_and_keeps_text_as_text(large):
    scenario, plan = large
    for thing in (scenario, plan, scp.check(scenario, [NASTY])):
        html = thing._repr_html_()
        page = ElementTree.fromstring(f"<div>{html}</div>")
        assert len(html) < 20_000
        assert page.find(".//b") is None
        assert "<b>$x$ & \\(y\\)" in "".join(page.itertext())
        assert all(text == "$" for text in page.itertext() if "$" in text)


def test_only_a_proof_prints_optimal(tour):
    plan, scenario = tour
    assert repr(plan) == "Plan(4 loads in one route, length 590 m, optimal)"
    assert "optimal for the loads served" in repr(replace(plan, skipped=(Skipped("a", 1, ""),)))
    for bound in (0.0, 500.0, 590.0):
        assert "optimal" not in repr(replace(plan, optimal=False, lower_bound=bound))
    failed = scp.check(scenario, plan.routes[0].order[1:])
    assert "optimal" not in repr(failed) + failed._repr_html_()
    assert "FAILS" in repr(failed)


def test_the_results_of_roadmatch_are_short():
    graph, nodes = nx.path_graph(600), np.arange(300)
    roadmap = roadmatch.Roadmap.from_networkx(graph, None)
    a, b = roadmap.points_at(nodes), roadmap.points_at(nodes + 300)
    assert repr(roadmatch.match(roadmap, a, b)) == "Matching(pairs=300, cost=90000.0)"
    others = [
        roadmatch.match_nodes(graph, nodes, nodes + 300, None),
        roadmatch.transport(roadmap, a, np.ones(300), b, np.ones(300)),
        roadmatch.shortest_path(roadmap, np.array([0, 0]), np.array([598, 1])),
    ]
    assert max(len(repr(each)) for each in others) < 50


@pytest.mark.filterwarnings("error")
def test_numpy_values_serve_from_graph_to_file(tmp_path):
    pickups, deliveries = np.array([[[0, 0], [1, 1]], [[2, 2], [0, 1]]])
    scenario = scp.from_graph(
        nx.grid_2d_graph(3, 3), pickups, deliveries, None,
        vehicles=[{"start": pickups[0]}], handling=np.float32(1), unit=np.str_("m"),
    )  # fmt: skip
    start = scp.Place(*map(np.int32, scenario.vehicles[0].start))
    vehicle = scp.Vehicle(np.str_("van"), start, max_length=np.float32(50))
    scenario = replace(scenario, vehicles=np.array([vehicle]), handling=np.float32(0.5))
    plan = scp.plan(scenario, np.str_("auto"), seed=np.int64(1))
    assert type(plan.longest) is float
    scp.save(scenario, tmp_path / "scenario.json")
    scp.save_plan(plan, scenario, tmp_path / "plan.json")
    loaded = scp.load(tmp_path / "scenario.json")
    assert loaded.vehicles == scenario.vehicles
    assert scp.check(loaded, tmp_path / "plan.json").ok
    with pytest.raises(scp.InputError, match="must be a Place"):
        scp.plan(replace(scenario, vehicles=[scp.Vehicle("van", np.zeros(2))]))
