"""Routes and fleets on roads with forbidden turns and zones, where some legs do not exist."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import scp
from roadmatch import Points, Roadmap
from scp.cli.summary import summary
from scp.control import SETTINGS
from scp.model.rules import Rules
from scp.planner import is_fleet
from tests.costs.against_enumeration import (
    PATHS,
    compare_fewest,
    compare_fleet,
    compare_tour,
    random_vehicles,
)
from tests.truth import scenario_of
from tests.truth_of_rules import LineGraph, random_network, whole_points


def among_zones(tails, heads, lengths, stops):
    """Every node is a zone, so a leg is one road at most. Each load stays at one of `stops`."""
    roadmap = Roadmap(tails, heads, lengths, np.ones(len(tails), np.bool_))
    points = Points([list(tails).index(stop) for stop in stops], np.zeros(len(stops)))
    scenario = scenario_of(roadmap, points, points)
    rules = Rules(zones=np.arange(roadmap.node_count))
    return replace(scenario, network=replace(scenario.network, rules=rules))


@pytest.mark.parametrize("path", PATHS)
def test_plans_agree_with_enumeration_on_the_line_graph(path, monkeypatch):
    for name, value in {**PATHS[path], "least_effort": 0.1}.items():
        monkeypatch.setattr(SETTINGS, name, value)
    results = Counter()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        network = random_network(rng, closed=seed % 3 == 0)
        graph, roadmap = LineGraph(network), network.roadmap
        graph.lengths_from = cache(graph.lengths_from)
        monkeypatch.setattr(
            "tests.truth_of_routes.true_matrix", lambda _, a, b, graph=graph: graph.matrix(a, b)
        )
        pickups, deliveries, depots = (whole_points(rng, roadmap, 4) for _ in range(3))
        places = [*map(scp.Place, depots.roads.tolist(), depots.offsets.tolist())]
        vehicles = random_vehicles(rng, places, roadmap.lengths.sum() / 2)
        scenario = replace(scenario_of(roadmap, pickups, deliveries), network=network)
        scenario = replace(scenario, vehicles=vehicles, objective=["total", "longest"][seed % 2])
        results[(compare_fleet if is_fleet(scenario) else compare_tour)(scenario, "auto")] += 1
        if vehicles[0].max_length < math.inf and seed < 15:
            compare_fewest(replace(scenario, vehicles=vehicles[:1]), "auto")
    assert results["optimal"] > 15


@pytest.mark.parametrize("method", ["auto", "largearcs", "splice"])
@pytest.mark.parametrize("objective", ["total", "longest"])
@pytest.mark.parametrize("seed", range(4))
def test_a_fleet_with_no_limit_serves_all_that_one_vehicle_can(method, objective, seed):
    """The depot has one road out and one road in, so only one route can be driven."""
    rng, ring = np.random.default_rng(seed), np.arange(31)
    more = rng.integers(1, 31, size=(2, 60))
    tails, heads = np.r_[ring, more[0]], np.r_[np.roll(ring, -1), more[1]]
    scenario = among_zones(tails, heads, rng.integers(1, 9, 91), rng.permutation(ring[1:]))
    vehicles = tuple(scp.Vehicle(name, scp.Place(0, 0.0), scp.Place(0, 0.0)) for name in "abc")
    scenario = replace(scenario, vehicles=vehicles, objective=objective)
    plan = scp.plan(scenario, method, time_limit=0)
    assert not plan.skipped
    assert scp.check(scenario, plan, time_limit=0).ok


def test_the_fewest_vehicles_are_proven_only_for_the_loads_served():
    """Every route passes zone 1, whose one load lets only one vehicle through."""
    scenario = among_zones([0, 1, 1, 2, 3], [1, 2, 3, 0, 0], np.ones(5), [1, 2, 3])
    van = scp.Vehicle("van", scp.Place(0, 0.0), scp.Place(0, 0.0), 10)
    sized, plan, at_least = scp.fewest_vehicles(replace(scenario, vehicles=(van,)))
    assert (plan.demands, at_least) == (2, 1)
    assert "1; the fewest (proven), for the loads served" in summary(sized, plan)
