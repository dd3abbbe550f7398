"""Fleets and shift limits, against enumeration."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import scp
from roadmatch import Points, Roadmap
from scp import planner
from scp.control import SETTINGS
from scp.model import Place, Vehicle
from scp.tour import METHODS
from tests.truth import random_points, random_roadmap, scenario_of
from tests.truth_of_routes import assert_sound, fleet_optima, random_place, route_lengths, slack


def random_fleet(seed):
    rng = np.random.default_rng(seed)
    roadmap = random_roadmap(rng, connected=seed % 4 > 0, max_nodes=5)
    count = int(rng.integers(1, 5))
    counts = 1 + (np.arange(count) == 0) * (seed % 3 == 0)
    size = float(roadmap.lengths.sum()) or 1.0
    start, end = random_place(rng, roadmap), random_place(rng, roadmap)
    limit, kind = size * rng.uniform(0.2, 2.5), rng.integers(4)
    vehicles = []
    for index in range(rng.integers(1, 4)):
        if kind >= 2:
            start, end = random_place(rng, roadmap), random_place(rng, roadmap)
        limit = limit * rng.choice([1, 1, 0.5])
        ends = start, start if kind % 2 else end
        vehicles.append(Vehicle(f"v{index}", *ends, limit if seed % 5 < 3 else math.inf))
    return scenario_of(
        roadmap, random_points(rng, roadmap, count), random_points(rng, roadmap, count), counts,
        vehicles=tuple(vehicles), objective=str(rng.choice(["total", "longest"])),
        handling=float(size * rng.choice([0, 0, 0.1])),
    )  # fmt: skip


@pytest.mark.parametrize("path", ["subsets", "search", "groups", "largearcs", "splice"])
def test_plans_are_valid_and_bounds_never_exceed_the_optimum(path, monkeypatch):
    if path != "subsets":
        monkeypatch.setattr(SETTINGS, "fleet_held_karp_limit", 0)
        monkeypatch.setattr(SETTINGS, "held_karp_limit", 2)
    if path == "groups":
        monkeypatch.setattr(SETTINGS, "matrix_limit", 0)
        monkeypatch.setattr(SETTINGS, "group_tasks", 4)
        monkeypatch.setattr(SETTINGS, "split_table_entries", 0)
    planned = best = 0
    for seed in range(160):
        scenario = random_fleet(seed)
        optima = fleet_optima(scenario)
        most = max(map(len, optima))
        try:
            plan = scp.plan(scenario, path if path in METHODS else "auto")
        except scp.UnreachableError:
            assert seed % 4 == 0
            continue
        assert_sound(scenario, plan)
        served = tuple(sorted(load for route in plan.routes for load in route.order.tolist()))
        assert plan.lower_bound <= optima[served] + slack(scenario), seed
        if len(served) == scenario.demands.counts.sum():
            assert planner.lower_bound(scenario).value <= optima[served] + slack(scenario), seed
        is_best = len(served) == most and plan.value <= optima[served] + slack(scenario)
        assert is_best or not plan.optimal, seed
        assert plan.optimal or path != "subsets", seed
        planned, best = planned + 1, best + is_best
    assert planned > 120
    assert best >= 0.9 * planned or path in METHODS


def city_fleet(loads, vehicles, objective, limit=math.inf, places="depot"):
    scenario = scp.generate.scenario("oneway-grid:8x8", loads)
    homes = [Place(0 if places == "depot" else 3 * index, 0.0) for index in range(vehicles)]
    ends = [(None, None) if places == "open" else (home, home) for home in homes]
    fleet = tuple(Vehicle(str(index), *each, limit) for index, each in enumerate(ends))
    return replace(scenario, vehicles=fleet, objective=objective)


@pytest.mark.parametrize("places", ["depot", "own", "open"])
def test_a_large_fleet_is_balanced(places, monkeypatch):
    monkeypatch.setattr(SETTINGS, "matrix_limit", 100)
    scenario = city_fleet(900, 4, "longest", places=places)
    plan = scp.plan(scenario)
    assert_sound(scenario, plan)
    assert plan.gap < 0.01


def test_the_total_from_one_depot_is_one_proven_route():
    plan = scp.plan(city_fleet(200, 4, "total"))
    assert plan.optimal
    assert plan.length == pytest.approx(scp.plan(city_fleet(200, 1, "total")).length)


def test_loads_beyond_the_shifts_are_listed():
    whole = scp.plan(city_fleet(40, 1, "total")).length
    scenario = city_fleet(40, 2, "total", whole / 4)
    plan = scp.plan(scenario)
    assert_sound(scenario, plan)
    assert 20 <= plan.demands < 40
    assert not plan.optimal
    assert all("no room" in entry.reason for entry in plan.skipped)


def two_towns(seed, scale, link, **options):
    """Twelve loads in two ring towns, each with a depot, and a road of length `link` between."""
    rng = np.random.default_rng(seed)
    tails, heads = np.arange(8), np.array([1, 2, 3, 0, 5, 6, 7, 4])
    lengths = scale * rng.random(8)
    if link:
        tails, heads, lengths = np.r_[tails, 0], np.r_[heads, 4], np.r_[lengths, link]
    town = 4 * (np.arange(12) % 2)
    roads = town + rng.integers(4, size=(2, 12))
    pickups, deliveries = (Points(each, lengths[each] * rng.random(12)) for each in roads)
    vehicles = tuple(Vehicle(str(road), Place(road, 0.0), Place(road, 0.0)) for road in (0, 4))
    roadmap = Roadmap(tails, heads, lengths)
    return scenario_of(roadmap, pickups, deliveries, vehicles=vehicles, **options)


def town_optima(scenario):
    """Each town's best route for its own vehicle."""
    orders = (list(itertools.permutations(range(town, 12, 2))) for town in (0, 1))
    return [
        route_lengths(scenario, *each).min() for each in zip(scenario.vehicles, orders, strict=True)
    ]


@pytest.mark.parametrize(("scale", "link"), [(1, 0), (1e-3, 1e9), (1e-9, 1e9)])
@pytest.mark.parametrize("handling", [0, 1e15])
def test_towns_far_apart_are_all_served_and_bounds_survive_the_scales(scale, link, handling):
    for seed in range(12):
        objective = "total" if handling or seed % 3 == 0 else "longest"
        scenario = two_towns(seed, scale, link, objective=objective, handling=handling)
        optimum = (sum if objective == "total" else max)(town_optima(scenario))
        for options in ({"method": "largearcs"}, {"method": "splice"}, {"time_limit": 0}, {}):
            plan = scp.plan(scenario, **options)
            assert plan.demands == 12
            assert plan.lower_bound <= optimum * (1 + 1e-9), seed
            assert not plan.optimal or plan.value <= optimum * (1 + 1e-8), seed


def test_the_sum_is_shortened_once_one_long_load_settles_the_longest():
    roadmap, depot = Roadmap([0], [1], [1000.0]), Place(0, 0.0)
    pickups = Points([0] * 13, [0, *range(100, 112)])
    deliveries = Points([0] * 13, [1000, *range(101, 113)])
    vehicles = tuple(Vehicle(str(index), depot, depot) for index in range(4))
    plan = scp.plan(
        scenario_of(roadmap, pickups, deliveries, vehicles=vehicles, objective="longest")
    )
    assert (plan.longest, plan.length, plan.optimal) == (2000, 2224, True)


def line_scenario(*vehicles, **options):
    """Loads from 1 to 2, 3 to 4 and 5 to 9, beside a road that leads nowhere."""
    roadmap = Roadmap([0, 2], [1, 3], [10.0, 1.0])
    pickups, deliveries = Points([0] * 3, [1, 3, 5]), Points([0] * 3, [2, 4, 9])
    return scenario_of(roadmap, pickups, deliveries, vehicles=vehicles, **options)


def test_a_load_that_fits_no_vehicle_is_skipped_with_its_figures():
    depot = Place(0, 0.0)
    plan = scp.plan(line_scenario(Vehicle("a", depot, depot, 10), handling=1))
    assert (plan.routes[0].demands, plan.length, plan.longest) == (["1", "2"], 8, 10)
    assert [(entry.demand, entry.reason) for entry in plan.skipped] == [
        ("3", "fits no vehicle: one load alone takes a shift of 19, and the limit is 10")
    ]


@pytest.mark.parametrize(
    ("vehicles", "cause"),
    [
        ([Vehicle("a"), Vehicle("b", Place(1, 0.5))], 'vehicle "b": no pickup can be reached'),
        ([Vehicle("a"), Vehicle("b", None, Place(1, 0.5))], 'vehicle "b": its end cannot'),
        ([Vehicle("a"), Vehicle("a")], '2 vehicles have the id "a"'),
        ([Vehicle("a", max_length=0)], "must be positive"),
        ([Vehicle("a", Place(7, 0.0))], "not on the roads"),
    ],
)
def test_bad_vehicles_are_refused(vehicles, cause):
    with pytest.raises(scp.InputError, match=cause):
        scp.plan(line_scenario(*vehicles))


def test_fewest_vehicles_equal_enumeration():
    for seed in range(1, 60, 2):
        scenario = random_fleet(seed)
        limit = 1.2 * float(scenario.network.roadmap.lengths.sum()) or 1.0
        model = replace(scenario.vehicles[0], max_length=limit)
        sized, plan, at_least = scp.fewest_vehicles(replace(scenario, vehicles=(model,)))
        assert_sound(sized, plan)
        assert all("fits no vehicle" in entry.reason for entry in plan.skipped)
        if len(sized.vehicles) > 1:
            fewer = fleet_optima(replace(sized, vehicles=sized.vehicles[1:]))
            assert max(map(len, fewer)) < plan.demands, seed
        assert at_least == len(sized.vehicles) or not plan.demands


def test_fewest_vehicles_in_a_city():
    limit = scp.plan(city_fleet(60, 1, "total")).length / 4.5
    sized, plan, at_least = scp.fewest_vehicles(city_fleet(60, 1, "total", limit))
    assert_sound(sized, plan)
    assert (len(sized.vehicles), at_least, plan.skipped) == (5, 5, ())


def test_no_demands_need_no_vehicle():
    _, plan, at_least = scp.fewest_vehicles(city_fleet(0, 1, "total", 10.0))
    assert (plan.length, plan.demands, at_least) == (0, 0, 0)
