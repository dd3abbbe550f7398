"""Timetables at the edges: ties, rounding, and lateness within the grace."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import scp
from scp.control import SETTINGS
from scp.fleet.timetable import rostering
from scp.model import limits
from tests.fleet.timetable.enumeration import Truth
from tests.timed import on_line, timed
from tests.without_roads import on_matrix

ALMOST = 0.9e-6  # Late by so much is on time.


def with_vehicles(scenario, count):
    return replace(scenario, vehicles=tuple(scp.Vehicle(str(at)) for at in range(count)))


def least_cost(legs, vehicles):
    """Of an assignment of successors, with open routes."""
    costs = np.pad(legs, (0, vehicles))
    return costs[linear_sum_assignment(costs)].sum()


def random_day(seed, size, places):
    rng = np.random.default_rng(seed)
    matrix = 600 * rng.random((places, places)) * (1 - np.eye(places))
    scenario = on_matrix(matrix, rng.integers(places, size=(size, 2)).tolist())
    times = 300 * rng.integers(size // 3, size=size)
    return timed(scenario, speed=1.0, pickup_time=times, duration=np.full(size, 50))


@pytest.mark.parametrize("seed", range(7))
def test_equal_offers_stay_listed_when_rounding_swallows_the_step(seed, monkeypatch):
    monkeypatch.setattr(SETTINGS, "patience", 0)
    monkeypatch.setattr(SETTINGS, "listed_offers", 1)
    scenario = with_vehicles(random_day(seed, 150, 2), 3)
    plan, costs = scp.plan(scenario), np.where(Truth(scenario).fits, 0.0, np.inf)
    np.fill_diagonal(costs, 1.0)
    assert plan.demands == 150 - least_cost(costs, 3)
    assert all("serves more loads" in entry.reason for entry in plan.skipped)


@pytest.mark.parametrize("vehicles", [0, 2])
@pytest.mark.parametrize("objective", ["total", "longest"])
def test_a_timetable_with_no_demands_has_idle_vehicles(vehicles, objective):
    scenario = with_vehicles(on_line([(0, 1)], pickup_time=[0]), vehicles)
    scenario = replace(scenario, demands=scenario.demands.subset(np.arange(0)), objective=objective)
    plan = scp.plan(scenario)
    assert (plan.vehicles, plan.length, plan.optimal) == (0, 0, True)
    assert scp.check(scenario, plan).ok


def test_the_bound_on_vehicles_allows_for_grace_at_each_load(monkeypatch):
    monkeypatch.setattr(SETTINGS, "fleet_held_karp_limit", 0)
    times = [0, *(10 - ALMOST * np.arange(1, 5))]
    plan = scp.plan(on_line([(0, 0)] * 5, pickup_time=times, duration=[10, 0, 0, 0, 10]))
    assert plan.vehicles_bound == plan.vehicles == 1


def test_grace_is_not_given_twice_for_one_delivery():
    due = {"delivery_earliest": [10 - ALMOST], "delivery_latest": [10 - ALMOST]}
    scenario = on_line([(0, 10)], pickup_earliest=[0], pickup_latest=[100], **due)
    for earliest, served in ((0.0, 1), (ALMOST, 0)):
        scenario = replace(scenario, vehicles=(scp.Vehicle("van", earliest=earliest),))
        plan = scp.plan(scenario)
        assert plan.demands == served
        assert scp.check(scenario, plan).ok


def test_a_load_that_fits_only_after_another_is_not_said_to_fit_no_route():
    matrix = np.array([[0, 1, np.inf], [1, 0, 1], [1, 1, 0]])
    scenario = timed(on_matrix(matrix, [(1, 1), (2, 1), (2, 1)]), pickup_time=[10, 20, 20])
    plan = scp.plan(replace(scenario, vehicles=(scp.Vehicle("van", scp.Place(0, 0.0)),)))
    assert plan.demands == 2
    assert plan.skipped[0].reason.startswith("fits no vehicle on a route of its own: ")


@pytest.mark.parametrize("limit", [{"max_duration": 900.0}, {"max_length": 70.0}])
def test_shifts_are_cut_alike_however_far_the_cut_looks_ahead(limit, monkeypatch):
    stops = np.random.default_rng(0).random((300, 2)).tolist()
    scenario = on_line(stops, ids=None, pickup_time=10 * np.arange(300))
    scenario = replace(scenario, vehicles=(scp.Vehicle("van", **limit),), fewest_vehicles=True)
    orders = []
    for ahead in (1, 300):
        monkeypatch.setattr(rostering, "_AHEAD", ahead)
        orders.append([route.order.tolist() for route in scp.plan(scenario).routes])
    assert orders[0] == orders[1]


def test_a_bound_of_mere_rounding_gives_no_gap_on_the_empty_driving():
    plan = scp.plan(on_line([(0, 1), (2, 3)], pickup_time=[0, 10]))
    cut_short = replace(plan, optimal=False, lower_bound=np.nextafter(plan.loaded, np.inf))
    assert (cut_short.gap, cut_short.empty_gap) == (pytest.approx(0.5), np.inf)


def with_far_depot(far, **ends):
    """Place 0 is `far` from the others. The load "b" is due 2 s after "a" is done, 5 s away."""
    matrix = np.array([[0, far, far], [far, 0, 5], [far, 5, 0]])
    times = {"pickup_time": [100.3, 112.3], "duration": [10, 10]}
    scenario = timed(on_matrix(matrix, [(1, 1), (2, 2)]), ids="ab", **times)
    return replace(scenario, vehicles=(scp.Vehicle("van", **ends),), fewest_vehicles=True)


@pytest.mark.parametrize("far", [1e12, 1e15, 1e30])
def test_a_very_long_leg_from_the_start_does_not_round_the_times(far):
    plan = scp.plan(with_far_depot(far, start=scp.Place(0, 0.0)))
    assert [route.pickup_times.tolist() for route in plan.routes] == [[100.3], [112.3]]
    assert [route.delivery_times.tolist() for route in plan.routes] == [[110.3], [122.3]]


@pytest.mark.parametrize("end", ["start", "end"])
def test_a_very_long_leg_at_an_end_does_not_excuse_lateness(end):
    scenario = with_far_depot(1e30, **{end: scp.Place(0, 0.0)})
    assert scp.check(scenario, [["a"], ["b"]]).ok
    assert scp.check(scenario, [["a", "b"]]).faults[0].endswith("3 s late")


def test_lateness_within_the_grace_does_not_lengthen_a_shift():
    times = [0, 10 - ALMOST, 20 - 2 * ALMOST]
    scenario = on_line([(0, 0)] * 3, pickup_time=times, duration=[10, 10, 10 + 2 * ALMOST])
    van = scp.Vehicle("van", max_duration=30.0)
    scenario = replace(scenario, vehicles=(van,), fewest_vehicles=True)
    plan = scp.plan(scenario)
    assert plan.vehicles == 1
    assert scp.check(scenario, plan).ok


@pytest.mark.parametrize("begin", [0, 3e4, 3.9e9])
def test_lateness_of_just_the_grace_does_not_add_up_along_a_route(begin):
    stops = np.random.default_rng(27).integers(1000, size=(100, 2)) / 10
    gaps = np.abs(np.diff(stops.ravel()))[:-1].reshape(-1, 2).sum(axis=1) + 0.1 - 1e-6
    times = np.round(begin + np.r_[0, np.cumsum(gaps)], 6)
    scenario = on_line(stops.tolist(), ids=None, pickup_time=times, unloading=np.full(100, 0.1))
    plan = scp.plan(scenario)
    assert scp.check(scenario, plan).ok
    assert all((route.pickup_times == times[route.order]).all() for route in plan.routes)


def test_too_many_loads_at_once_are_refused_before_they_are_matched(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VEHICLES", 2)
    with pytest.raises(scp.InputError, match="3 vehicles are needed at once"):
        scp.plan(on_line([(0, 1)] * 3, pickup_time=[0, 0, 0]))


def test_more_time_never_gives_unlike_vehicles_fewer_loads():
    day = random_day(0, 300, 20)
    vans = (scp.Vehicle(str(at), scp.Place(at, 0.0), max_duration=9000.0) for at in range(6))
    scenario = replace(day, vehicles=tuple(vans))
    hurried, full = scp.plan(scenario, time_limit=0), scp.plan(scenario)
    assert scp.check(scenario, hurried).ok
    assert 0 < hurried.demands <= full.demands


def test_a_stated_time_far_in_the_past_does_not_excuse_lateness(tmp_path):
    path, stops = tmp_path / "plan.json", [(0, 10), (10, 20), (20, 30)]
    scenario, untimed = on_line(stops, pickup_time=[0, 10, 20]), on_line(stops)
    scp.save_plan(scp.plan(scenario), scenario, path)
    document = json.loads(path.read_text())
    del document["routes"][0]["delivery_times"]
    document["routes"][0]["pickup_times"] = [-1e30, 100, 101]
    path.write_text(json.dumps(document))
    assert any("cannot be kept" in fault for fault in scp.check(untimed, path).faults)
