"""Roads keep the contract of the cost interface, and the solvers need nothing beyond it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import floyd_warshall

import scp
from roadmatch import Points, Roadmap
from scp.control import SETTINGS
from scp.costs import RoadCosts
from tests.costs.matrix_costs import MatrixCosts
from tests.truth import best_tour_cost, random_points, random_roadmap, scenario_of, true_matrix


def test_the_dual_graph_of_roads_has_the_true_legs_and_proves_the_assignment():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        roadmap, repeats = random_roadmap(rng), rng.integers(1, 2 + seed % 2, 5)
        runs, slack = np.repeat(np.arange(5), repeats), 1e-9 * roadmap.lengths.sum()
        exits, entries = (random_points(rng, roadmap, 5)[runs] for _ in range(2))
        legs = true_matrix(roadmap, exits, entries)
        assignment = RoadCosts(roadmap).assign(exits, entries, repeats)
        assert assignment.cost == pytest.approx(legs[linear_sum_assignment(legs)].sum(), abs=slack)

        tails, heads, lengths, potential, exit_node, entry_node = assignment.dual_graph()
        graph = Roadmap(tails, heads, lengths, np.ones(len(tails)))
        paths = true_matrix(graph, graph.points_at(exit_node), graph.points_at(entry_node))
        np.testing.assert_allclose(paths, legs, atol=slack)
        assert (potential[heads] - potential[tails] <= lengths + slack).all(), seed
        rise = potential[entry_node[assignment.successor]] - potential[exit_node]
        np.testing.assert_allclose(rise, legs[range(len(legs)), assignment.successor], atol=slack)


def test_components_of_roads_are_in_topological_order_and_can_be_connected():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, connected=False)
        costs, points = RoadCosts(roadmap), random_points(rng, roadmap, 8)
        legs, part = true_matrix(roadmap, points, points), costs.components(points)
        leads = legs < np.inf
        assert np.array_equal(part[:, None] == part, leads & leads.T), seed
        assert (part[:, None] <= part)[leads].all(), seed
        assert (legs[leads] <= costs.ceiling * (1 + 1e-12)).all(), seed
        joined = costs.connected().table(points, points)
        np.testing.assert_allclose(joined[leads], legs[leads], atol=1e-9 * costs.ceiling)
        assert (joined[~leads] > costs.ceiling).all(), seed
        assert np.isfinite(joined).all(), seed


@pytest.fixture
def on_matrix(monkeypatch):
    """Makes a random scenario on a matrix. No two places of its roadmap reach each other."""

    def on_matrix(seed, loads, *, metric=False, symmetric=False):
        rng, places = np.random.default_rng(seed), np.arange(12)
        matrix = rng.integers(1, 100, (12, 12)) * (1 - np.eye(12))
        matrix = matrix + matrix.T if symmetric else matrix
        matrix = floyd_warshall(matrix) if metric else matrix
        monkeypatch.setattr("scp.planner.costs_of", lambda network: MatrixCosts(matrix, metric))
        ends = (Points(rng.integers(12, size=loads), np.zeros(loads)) for _ in range(2))
        return scenario_of(Roadmap(places, places, np.zeros(12)), *ends), matrix

    return on_matrix


def shortest_route(scenario, matrix, vehicle, loads):
    """By trying every order."""
    pickups, deliveries = scenario.demands.pickups.roads, scenario.demands.deliveries.roads
    start, end = ([place.road] if place else [] for place in (vehicle.start, vehicle.end))
    lengths = []
    for order in itertools.permutations(loads):
        stops = start + [at for load in order for at in (pickups[load], deliveries[load])] + end
        lengths.append(matrix[stops[:-1], stops[1:]].sum() if order else 0.0)
    return min(lengths)


@pytest.mark.parametrize("matrix_limit", [0, 3000])
def test_tours_on_any_matrix_agree_with_enumeration(on_matrix, monkeypatch, matrix_limit):
    monkeypatch.setattr(SETTINGS, "held_karp_limit", 2)
    monkeypatch.setattr(SETTINGS, "matrix_limit", matrix_limit)
    for seed in range(60):
        scenario, matrix = on_matrix(seed, 7)
        pickups, deliveries = scenario.demands.pickups.roads, scenario.demands.deliveries.roads
        legs = matrix[np.ix_(deliveries, pickups)]
        optimum = matrix[pickups, deliveries].sum() + best_tour_cost(legs)
        for method in ("largearcs", "splice", "auto"):
            plan = scp.plan(scenario, method)
            order = plan.routes[0].order
            assert sorted(order) == list(range(7))
            assert plan.empty == legs[order, np.roll(order, -1)].sum(), seed
            assert plan.lower_bound <= optimum <= plan.length, seed
        assert plan.optimal or not matrix_limit, seed


def test_one_vehicle_on_any_matrix_equals_enumeration(on_matrix, monkeypatch):
    monkeypatch.setattr(SETTINGS, "held_karp_limit", 2)
    for seed in range(60):
        scenario, matrix = on_matrix(seed, 5)
        start, end = (scp.Place(bit, 0.0) if seed >> bit & 1 else None for bit in range(2))
        vehicle = scp.Vehicle("v", start, end)
        plan = scp.plan(replace(scenario, vehicles=(vehicle,)))
        assert plan.length == shortest_route(scenario, matrix, vehicle, range(5)), seed
        assert plan.optimal, seed


@pytest.mark.parametrize(("objective", "combine"), [("total", sum), ("longest", max)])
def test_fleets_on_a_metric_matrix_agree_with_enumeration(
    on_matrix, monkeypatch, objective, combine
):
    monkeypatch.setattr(SETTINGS, "fleet_held_karp_limit", 0)
    best = 0
    for seed in range(30):
        scenario, matrix = on_matrix(seed, 5, metric=True)
        homes = [scp.Place(index * (seed % 2), 0.0) for index in range(2)]
        vehicles = scp.Vehicle("a", homes[0], homes[0]), scp.Vehicle("b", homes[1], homes[1])
        optimum = min(
            combine(
                shortest_route(scenario, matrix, vehicle, np.flatnonzero(np.equal(owners, index)))
                for index, vehicle in enumerate(vehicles)
            )
            for owners in itertools.product(range(2), repeat=5)
        )
        plan = scp.plan(replace(scenario, vehicles=vehicles, objective=objective))
        assert plan.demands == 5
        assert plan.lower_bound <= optimum <= plan.value, seed
        best += plan.value == optimum
    assert best >= 27
