"""Closed tours and single routes, against enumeration and SciPy."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import scp
from roadmatch import Points, Roadmap
from scp.control import SETTINGS
from scp.model import Place, Vehicle
from tests.truth import best_tour_cost, random_points, random_roadmap, scenario_of, true_matrix
from tests.truth_of_routes import assert_sound, random_place, route_lengths, slack


def random_scenario(seed, most=7, **roads):
    rng = np.random.default_rng(seed)
    roadmap = random_roadmap(rng, **roads)
    count = int(rng.integers(1, most + 1))
    counts = np.ones(count, np.int64)
    if seed % 4 == 0:
        counts = np.bincount(rng.integers(count, size=count))
        counts = counts[counts > 0]
    pickups = random_points(rng, roadmap, len(counts))
    deliveries = pickups if seed % 5 == 0 else random_points(rng, roadmap, len(counts))
    return scenario_of(roadmap, pickups, deliveries, counts), rng


def empty_legs(scenario):
    demands = scenario.demands
    loads = np.repeat(np.arange(len(demands)), demands.counts)
    return true_matrix(scenario.network.roadmap, demands.deliveries[loads], demands.pickups[loads])


@pytest.fixture(params=["subsets", "search"])
def either_path(request, monkeypatch):
    """Small cases go to the dynamic program. Without it, they test what large cases run."""
    if request.param == "search":
        monkeypatch.setattr(SETTINGS, "held_karp_limit", 2)


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_tours_equal_enumeration(method):
    for seed in range(150):
        scenario, _ = random_scenario(seed, most=8)
        legs, plan = empty_legs(scenario), scp.plan(scenario, method)
        assert_sound(scenario, plan)
        near = {"abs": slack(scenario), "rel": 1e-9}
        assert plan.empty == pytest.approx(best_tour_cost(legs), **near), seed
        assert plan.matching == pytest.approx(legs[linear_sum_assignment(legs)].sum(), **near)
        assert plan.optimal, seed
        assert plan.gap == 0


@pytest.mark.parametrize(
    ("method", "of_optimum", "of_loaded"),
    [("largearcs", 3, -2), ("smallarcs", 1.5, 0.5), ("fhk", 1.8, 0)],
)
def test_textbook_guarantees_on_two_way_roads(method, of_optimum, of_loaded):
    for seed in range(150):
        scenario, _ = random_scenario(seed, oneway=0)
        plan = scp.plan(scenario, method)
        assert_sound(scenario, plan)
        optimum = plan.loaded + best_tour_cost(empty_legs(scenario))
        assert plan.lower_bound <= optimum + slack(scenario), seed
        assert plan.length <= of_optimum * optimum + of_loaded * plan.loaded + slack(scenario), seed
        assert not plan.optimal or plan.length <= optimum + slack(scenario)


def test_the_bound_of_splice_never_exceeds_the_optimum():
    for seed in range(150):
        scenario, _ = random_scenario(seed)
        plan = scp.plan(scenario, "splice")
        assert_sound(scenario, plan)
        optimum = plan.loaded + best_tour_cost(empty_legs(scenario))
        assert plan.lower_bound <= optimum + slack(scenario), seed
        assert not plan.optimal or plan.length <= optimum + slack(scenario)


@pytest.mark.usefixtures("either_path")
def test_one_vehicle_equals_enumeration_also_on_roads_of_no_return():
    planned = refused = 0
    for seed in range(400):
        scenario, rng = random_scenario(seed, most=5, connected=seed % 2 == 0, max_nodes=4)
        roadmap = scenario.network.roadmap
        vehicle = Vehicle("v", random_place(rng, roadmap), random_place(rng, roadmap))
        scenario = replace(scenario, vehicles=(vehicle,))
        loads = np.repeat(np.arange(len(scenario.demands)), scenario.demands.counts)
        optimum = route_lengths(scenario, vehicle, list(itertools.permutations(loads))).min()
        if optimum == math.inf:
            with pytest.raises(scp.UnreachableError, match=r'demand "|vehicle "v"'):
                scp.plan(scenario)
            refused += 1
            continue
        for method in ("largearcs", "splice", "auto"):
            plan = scp.plan(scenario, method)
            assert_sound(scenario, plan)
            assert plan.lower_bound <= optimum + slack(scenario), seed
        assert plan.length == pytest.approx(optimum, abs=slack(scenario)), seed
        assert plan.optimal, seed
        planned += 1
    assert planned > 200
    assert refused > 30


@pytest.mark.parametrize("pattern", ["short", "hubs", "hotspots"])
def test_bounds_of_short_searches_stay_below_the_proven_optimum(pattern, monkeypatch):
    for seed in range(3):
        scenario = scp.generate.scenario("oneway-grid:8x8", 22, pattern=pattern, seed=seed)
        exact = scp.plan(scenario, "exact")
        assert exact.optimal
        assert exact.empty == pytest.approx(optimum_by_milp(empty_legs(scenario)))
        textbook = scp.plan(scenario, "largearcs")
        with monkeypatch.context() as patched:
            patched.setattr(SETTINGS, "matrix_limit", 0)
            without_matrix = scp.plan(scenario)
        for plan in (without_matrix, scp.plan(scenario, time_limit=0)):
            assert_sound(scenario, plan)
            assert plan.lower_bound <= exact.length * (1 + 1e-9)
            assert plan.length <= textbook.length * (1 + 1e-12)


def optimum_by_milp(legs):
    """SciPy's integer programming, with cuts added until the solution is one cycle."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse.csgraph import connected_components

    size = len(legs)
    eye, ones = np.eye(size), np.ones(size)
    rules = [LinearConstraint(np.r_[np.kron(eye, ones), np.kron(ones, eye)], 1, 1)]
    while True:
        found = milp(
            legs.ravel(), constraints=rules, integrality=1, bounds=(0, 1 - eye.ravel()),
            options={"mip_rel_gap": 0},
        )  # fmt: skip
        parts, part = connected_components(found.x.reshape(size, size) > 0.5)
        if parts == 1:
            return found.fun
        leaving = [np.outer(part == each, part != each).ravel() for each in range(parts)]
        rules.append(LinearConstraint(np.array(leaving, float), 1))


def test_every_demand_its_own_cycle_on_a_line():
    count = 20_000
    stops = Points(np.zeros(count, int), np.random.default_rng(0).random(count))
    scenario = scenario_of(Roadmap([0], [1], [1.0]), stops, stops)
    for method in ("largearcs", "auto"):
        plan = scp.plan(scenario, method, time_limit=0)
        assert plan.cycles == count
        assert plan.length == pytest.approx(2 * np.ptp(stops.offsets))


def test_a_seed_fixes_the_plan():
    scenario = scp.generate.scenario("grid:12x12", 80, pattern="short")
    one, other = scp.plan(scenario, seed=3), scp.plan(scenario, seed=3)
    assert one.routes[0].demands == other.routes[0].demands
    assert one.lower_bound == other.lower_bound


def test_no_demands_is_a_plan():
    plan = scp.plan(scp.generate.scenario("line:1", 0))
    assert (plan.length, plan.optimal, plan.routes[0].demands) == (0, True, [])


def test_smallarcs_takes_500_demands():
    scenario = scp.generate.scenario("grid:10x10", 500, pattern="short")
    assert_sound(scenario, scp.plan(scenario, "smallarcs"))


@pytest.mark.parametrize(
    ("network", "size", "cause"),
    [("oneway-grid:4x4", 5, "one-way"), ("line:1", 1001, "at most 1,000")],
)
def test_textbook_limits_say_what_applies(network, size, cause):
    with pytest.raises(scp.InputError, match=f"{cause}.*use auto"):
        scp.plan(scp.generate.scenario(network, size), "fhk")


@pytest.mark.parametrize(
    ("pickup", "cause"), [(Place(1, 1.0), "cannot be left"), (Place(2, 1.0), "cannot be reached")]
)
def test_a_stranded_demand_is_named(pickup, cause):
    roadmap = Roadmap([0, 1, 3], [1, 2, 0], [2.0] * 3, [False, True, True])
    pickups = Points([0, 0, pickup.road], [0.5, 1.0, pickup.offset])
    with pytest.raises(scp.UnreachableError, match=f'demand "3": its pickup {cause}'):
        scp.plan(scenario_of(roadmap, pickups, Points([0] * 3, [1.0] * 3)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "exakt"}, "did you mean exact"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"seed": 0.5}, "seed"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(scp.InputError, match=cause):
        scp.plan(scp.generate.scenario("line:1", 3), **options)
