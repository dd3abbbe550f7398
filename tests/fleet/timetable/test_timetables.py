"""Timetables of some size against SciPy, and what a user sees of small ones."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import scp
from scp.control import SETTINGS
from scp.model import limits
from scp.model.clock import Needs
from scp.model.scenario import as_points
from tests.costs.random_places import random_scenario
from tests.fleet.timetable.enumeration import Truth, legs_between
from tests.timed import SKILL_SETS, on_line, timed


def random_day(kind, size, hours, seed=0):
    rng = np.random.default_rng(seed)
    if kind == "roads":
        scenario = scp.generate.scenario("grid:6x6", size, seed=seed)
    else:
        scenario = random_scenario(rng, kind, size, np.ones(size, np.int64))
    scenario = replace(scenario, network=replace(scenario.network, unit=""))
    legs = legs_between(scenario.network, scenario.demands.deliveries, scenario.demands.pickups)
    return timed(
        scenario,
        speed=float(legs[legs < np.inf].mean() / 900),
        pickup_time=60 * rng.integers(60 * hours, size=size),
        duration=60 * rng.integers(1, 20, size),
    )


def by_scipy(scenario, vehicles):
    """The most loads, and their least length. Starts and ends follow the loads in the matrix."""
    truth, size = Truth(scenario), len(scenario.demands)
    costs = np.zeros((size + vehicles,) * 2)
    costs[:size, :size] = np.where(truth.fits, truth.legs, np.inf)
    if scenario.vehicles:
        depot, network = as_points(scenario.vehicles[0].start), scenario.network
        costs[size:, :size] = legs_between(network, depot, truth.pickups)
        costs[:size, size:] = legs_between(network, truth.deliveries, depot)
    worth = 4 * size * (costs[costs < np.inf].max() + truth.loaded.max())
    costs[range(size), range(size)] = worth - truth.loaded
    rows, columns = linear_sum_assignment(costs)
    is_driven = (rows != columns) | (rows >= size)
    served = is_driven[:size]
    return served.sum(), costs[rows, columns][is_driven].sum() + truth.loaded[served].sum()


def at_depot(scenario, count):
    depot = scp.Place(int(scenario.demands.pickups.roads[0]), scenario.demands.pickups.offsets[0])
    return replace(scenario, vehicles=[scp.Vehicle(str(at), depot, depot) for at in range(count)])


@pytest.mark.parametrize("hours", [2, 12, 400])
@pytest.mark.parametrize("kind", ["roads", "matrix uneven", "matrix ties", "metric square"])
def test_the_fewest_vehicles_and_their_driving_equal_scipy(kind, hours):
    scenario = random_day(kind, 300, hours)
    plan = scp.plan(scenario)
    assert plan.optimal
    assert plan.vehicles == plan.vehicles_bound == plan.certificate.vehicles
    assert by_scipy(scenario, plan.vehicles) == (300, pytest.approx(plan.length, rel=1e-9))
    assert by_scipy(scenario, plan.vehicles - 1)[0] < 300
    Truth(scenario).assert_certifies(plan.certificate, frozenset(range(300)))


@pytest.mark.parametrize("vehicles", [1, 8, 200])
@pytest.mark.parametrize("kind", ["roads", "matrix uneven", "metric square"])
def test_a_given_fleet_serves_the_most_loads_as_scipy_does(kind, vehicles):
    scenario = at_depot(random_day(kind, 250, 6, seed=1), vehicles)
    plan = scp.plan(scenario)
    assert by_scipy(scenario, vehicles) == (plan.demands, pytest.approx(plan.length, rel=1e-7))
    assert (plan.optimal, plan.vehicles_bound, len(plan.routes)) == (True, None, vehicles)
    assert all("serves more loads" in entry.reason for entry in plan.skipped)
    assert scp.check(scenario, plan).ok


@pytest.mark.parametrize("change", ["patience", "labels"])
def test_the_hungarian_search_and_hub_labels_change_nothing(change, monkeypatch):
    scenario = random_day("roads", 400, 30)
    expected = scp.plan(scenario)
    if change == "patience":
        monkeypatch.setattr(SETTINGS, "patience", 0.5)
    else:
        monkeypatch.setattr("scp.costs.zones.TABLE", 0)
    plan = scp.plan(scenario)
    assert (plan.optimal, plan.vehicles) == (True, expected.vehicles)
    assert plan.length == pytest.approx(expected.length, rel=1e-9)


def test_shifts_are_kept_and_raise_the_bound_on_the_vehicles():
    scenario = random_day("roads", 300, 20)
    van = replace(at_depot(scenario, 1).vehicles[0], max_duration=4 * 3600)
    shifts = replace(scenario, vehicles=[van], fewest_vehicles=True)
    plan = scp.plan(shifts)
    assert not plan.skipped
    assert 2 * plan.certificate.vehicles < plan.vehicles_bound <= plan.vehicles
    assert scp.check(shifts, plan).ok


def test_two_depots_get_a_plan_near_its_bound():
    scenario = at_depot(random_day("roads", 300, 12), 30)
    other = scp.Place(0, 0.0)
    moved = [replace(each, start=other, end=other) for each in scenario.vehicles[:15]]
    scenario = replace(scenario, vehicles=[*moved, *scenario.vehicles[15:]])
    plan = scp.plan(scenario)
    assert (plan.demands, scp.check(scenario, plan).ok) == (300, True)
    assert plan.gap < 0.05


def test_a_cycle_of_instant_loads_is_broken_in_a_large_timetable():
    rest = [(0, 1), (1, 0)] * 10
    times = [*range(100, 300, 10), 50, 50]
    scenario = on_line(
        [*rest, (20, 30), (30, 20)], ids=None, pickup_time=times, duration=[1] * 20 + [0, 0]
    )
    plan = scp.plan(scenario)
    assert (plan.vehicles, plan.vehicles_bound, plan.empty, plan.optimal) == (1, 1, 20, True)


@pytest.mark.parametrize(("late", "vehicles"), [(0, 1), (9e-7, 1), (1.1e-6, 2)])
def test_being_late_by_under_a_microsecond_is_on_time(late, vehicles):
    scenario = on_line([(0, 5), (8, 9)], pickup_time=[100, 108 - late])
    plan = scp.plan(scenario)
    assert (plan.vehicles, plan.vehicles_bound) == (vehicles, vehicles)
    assert scp.check(scenario, plan).ok


def test_a_fixed_delivery_is_a_fixed_time():
    scenario = on_line([(0, 5), (8, 9)], delivery_earliest=[50, 54], delivery_latest=[50, 54])
    (route,) = scp.plan(scenario).routes
    assert (route.pickup_times.tolist(), route.delivery_times.tolist()) == ([45, 53], [50, 54])


def test_a_quick_loaded_drive_is_a_link_of_the_certificate():
    """After a or b, only c can be reached, and d and e can be reached only after c."""
    stops = [(0, 0), (1, 1), (2, 500), (500, 500), (501, 501)]
    plan = scp.plan(on_line(stops, pickup_time=[0, 0, 10, 30, 30], duration=[1] * 5))
    assert (plan.vehicles, plan.certificate.loads, plan.certificate.links) == (
        3,
        tuple("abde"),
        ("c",),
    )


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"earliest": 595}, "would have to leave at 00:09:50, but its hours begin at 00:09:55"),
        ({"latest": 630}, "would be done at 00:10:50, but its hours end at 00:10:30"),
        ({"max_duration": 45}, "a shift of 1 min, and the limit is 45 s"),
        ({"max_length": 45}, "a shift of 60, and the limit is 45"),
        ({"skills": frozenset()}, 'it needs "cold", and no vehicle has that skill'),
    ],
)
def test_a_load_that_fits_no_vehicle_has_its_reason(limit, reason):
    scenario = on_line([(0, 0), (10, 30)], pickup_time=[600, 600])
    depot = scp.Place(int(scenario.demands.pickups.roads[0]), 0.0)
    van = scp.Vehicle("van", depot, depot, **{"skills": SKILL_SETS[1]} | limit)
    demands = replace(scenario.demands, needs=Needs(SKILL_SETS, np.array([0, 1])))
    plan = scp.plan(replace(scenario, demands=demands, vehicles=[van], fewest_vehicles=True))
    assert [(each.demand, each.reason.endswith(reason)) for each in plan.skipped] == [("b", True)]


def test_a_load_that_cannot_be_delivered_in_time_is_skipped():
    plan = scp.plan(on_line([(0, 5), (0, 90)], pickup_time=[0, 0], delivery_latest=[5, 30]))
    assert [each.reason for each in plan.skipped] == [
        "it cannot be delivered in time: at best it is 1 min late"
    ]


def test_what_cannot_be_planned_is_refused(monkeypatch):
    stops = [(0, 5), (8, 9)]
    with pytest.raises(scp.InputError, match='demand "b" has a time window, but'):
        scp.plan(on_line(stops, pickup_earliest=[0, 0], pickup_latest=[0, 60]))
    with pytest.raises(scp.InputError, match='demand "a" has no time'):
        scp.plan(on_line(stops, pickup_time=[np.nan, 0]))
    with pytest.raises(scp.InputError, match="largearcs knows no times"):
        scp.plan(on_line(stops, pickup_time=[0, 0]), "largearcs")
    monkeypatch.setattr(limits, "MAX_TIMED_LOADS", 1)
    with pytest.raises(scp.InputError, match="2 loads with a clock, but the limit is 1"):
        scp.plan(on_line(stops, pickup_time=[0, 0]))


def test_without_a_clock_skills_are_kept_or_refused():
    scenario = scp.generate.scenario("line:10", 4)
    demands = replace(scenario.demands, needs=Needs(SKILL_SETS, np.array([2, 1, 0, 1])))
    cold, plain = scp.Vehicle("cold", skills=["cold"]), scp.Vehicle("plain")
    scenario = replace(scenario, demands=demands, vehicles=[cold])
    plan = scp.plan(scenario)
    assert (sorted(plan.routes[0].demands), plan.skipped[0].demand) == (["2", "3", "4"], "1")
    assert scp.check(scenario, plan).ok
    with pytest.raises(scp.InputError, match='"2" needs skills that only some vehicles have'):
        scp.plan(replace(scenario, vehicles=[cold, plain]))


def test_fewest_vehicles_takes_a_timetable():
    sized, plan, at_least = scp.fewest_vehicles(scp.load("scenarios/shuttle.json"))
    assert (len(sized.vehicles), at_least, plan.optimal) == (4, 4, True)
    assert scp.check(sized, plan).ok
