"""SPLICE, against a plain version on SciPy's assignment and against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import scp
from roadmatch import Points, Roadmap
from scp.costs import costs_of
from scp.tour.construct import splice as module
from scp.tour.cycles import find_cycles
from scp.tour.tasks import tasks_of
from tests.truth import scenario_of
from tests.truth_of_routes import assert_sound, true_legs
from tests.without_roads import on_matrix


def plain_splice(legs, matched):
    """The order of the tour, and the number of subtours. Row i of `legs` leaves delivery i."""
    matched, subtours, seen = list(matched), [], set()
    for start in range(len(matched)):
        if start not in seen:
            subtours.append([start])
            while matched[subtours[-1][-1]] != start:
                subtours[-1].append(matched[subtours[-1][-1]])
            seen.update(subtours[-1])
    link, previous = list(matched), 0
    for subtour in subtours[1:]:
        link[previous] = min(subtour, key=lambda pickup: (legs[previous, pickup], pickup))
        previous = matched.index(link[previous])
    link[previous] = matched[0]
    order = [0]
    while len(order) < len(link):
        order.append(link[order[-1]])
    return order, len(subtours)


def empty_legs(scenario):
    return true_legs(scenario.network, scenario.demands.deliveries, scenario.demands.pickups)


def generic_scenario(kind, size, seed):
    """A scenario with only one least-cost matching."""
    if kind != "matrix":
        return scp.generate.scenario("square:1", size, pattern=kind, seed=seed)
    matrix = np.random.default_rng(seed).random((2 * size, 2 * size))
    return on_matrix(matrix, np.arange(2 * size))


@pytest.mark.parametrize("kind", ["uniform", "short:0.1", "commute", "matrix"])
def test_the_tour_is_that_of_the_plain_algorithm(kind):
    for seed, size in enumerate([1, 2, 3, 5, 10, 30, 100, 300]):
        scenario = generic_scenario(kind, size, seed)
        legs, plan = empty_legs(scenario), scp.plan(scenario, "splice")
        rows, matched = linear_sum_assignment(legs)
        order, subtours = plain_splice(legs, matched)
        assert (plan.routes[0].order.tolist(), plan.cycles) == (order, subtours)
        assert plan.empty == pytest.approx(legs[order, np.roll(order, -1)].sum())
        assert plan.lower_bound == pytest.approx(plan.loaded + legs[rows, matched].sum())
        assert plan.empty <= plan.matching + subtours * legs.max()


@pytest.mark.parametrize(("spare", "at_once"), [(0, 1), (6, 5), (256, 40), (10**6, 10**6)])
@pytest.mark.parametrize("network", ["oneway-grid:5x5,jitter=0.5", "ties"])
def test_how_legs_are_batched_changes_nothing(network, spare, at_once, monkeypatch):
    monkeypatch.setattr(module, "_SPARE_LEGS", spare)
    monkeypatch.setattr(module, "_LEGS_AT_ONCE", at_once)
    for seed in range(8):
        rng = np.random.default_rng(seed)
        if network == "ties":
            scenario = on_matrix(rng.integers(1, 4, (30, 30)), rng.integers(30, size=(120, 2)))
        else:
            scenario = scp.generate.scenario(network, 120, seed=seed)
        matched = np.empty(120, np.int64)
        for cycle in np.split(rng.permutation(120), np.unique(rng.integers(1, 120, 10 * seed + 1))):
            matched[cycle] = np.roll(cycle, -1)
        tour = module.splice(tasks_of(scenario, costs_of(scenario.network)), matched)
        assert find_cycles(tour).order.tolist() == plain_splice(empty_legs(scenario), matched)[0]


def test_small_cycles_are_not_measured_one_at_a_time(monkeypatch):
    count = 20_000
    stops = Points(np.zeros(count, int), np.random.default_rng(0).random(count))
    scenario = scenario_of(Roadmap([0], [1], [1.0]), stops, stops[np.arange(count) ^ 1])
    costs, calls = type(costs_of(scenario.network)), []
    for name in ("lengths", "table"):
        measure = getattr(costs, name)
        monkeypatch.setattr(costs, name, lambda *given, f=measure: calls.append(f) or f(*given))
    assert scp.plan(scenario, "splice").cycles == count // 2
    assert len(calls) < 20


def test_loads_that_are_their_own_cycles_keep_their_order():
    places = np.random.default_rng(0).random(50)
    stops = Points(np.zeros(50, int), places)
    plan = scp.plan(scenario_of(Roadmap([0], [1], [1.0]), stops, stops), "splice")
    assert plan.routes[0].order.tolist() == list(range(50))
    assert plan.length == pytest.approx(np.abs(places - np.roll(places, 1)).sum())


@pytest.mark.parametrize("objective", ["total", "longest"])
@pytest.mark.parametrize("depot", [None, scp.Place(0, 0.0)])
@pytest.mark.parametrize("vehicles", [1, 4])
def test_vehicles_in_the_square_serve_every_load(vehicles, depot, objective):
    scenario = scp.generate.scenario("square:1", 60, pattern="short:0.2")
    fleet = tuple(scp.Vehicle(f"v{index}", depot, depot) for index in range(vehicles))
    scenario = replace(scenario, vehicles=fleet, objective=objective)
    plan = scp.plan(scenario, "splice")
    assert_sound(scenario, plan)
    assert plan.demands == 60
