"""`scp.check` with a clock, with skills, and for the fewest vehicles."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from math import nan

import numpy as np
import pytest

import scp
from scp import planner
from scp.checking.report import as_text
from scp.model.clock import Needs
from tests.timed import SKILL_SETS, Case, on_line

CHAIN = [(0, 600), (900, 1200), (1200, 1500)]


def faults(scenario, plan):
    return list(scp.check(scenario, plan, time_limit=0).faults)


def with_vehicle(scenario, **hours):
    return replace(scenario, vehicles=(scp.Vehicle("van", **hours),))


def test_a_plan_passes_just_if_some_start_keeps_every_window():
    outcomes = Counter()
    for seed in range(150):
        case = Case(seed)
        routes = case.random_routes()
        verdict = scp.check(case.scenario, case.plan(routes), time_limit=0)
        assert verdict.ok == case.fits(routes), (seed, verdict.faults)
        assert verdict.plan.length == case.length(routes)
        if verdict.ok:
            again = scp.check(case.scenario, verdict.plan, time_limit=0)
            assert (again.faults, again.unconfirmed) == ((), ()), seed
        outcomes[verdict.ok] += 1
    assert min(outcomes.values()) > 30


def test_stated_times_pass_just_if_they_can_be_driven():
    outcomes = Counter()
    for seed in range(150):
        case = Case(seed, size=2)
        vehicle, loads = case.vehicle(0), [0, 1]
        if not (runs := list(case.runs(vehicle, loads))):
            continue
        stated = np.array(runs[case.rng.integers(len(runs))][1][:-1])
        stated[case.rng.integers(4) :] += case.rng.integers(-3, 9)
        plan = case.plan([loads])
        # A fraction says that the file does not round to whole seconds.
        times = (stated + np.array([1e-7, 0, 0, 0])).tolist()
        plan["routes"][0] |= {"pickup_times": times[::2], "delivery_times": times[1::2]}
        verdict = scp.check(case.scenario, plan, time_limit=0)
        assert verdict.feasible
        assert verdict.ok == any(case.runs(vehicle, loads, stated)), (seed, verdict.faults)
        outcomes[verdict.ok] += 1
    assert min(outcomes.values()) > 15


@pytest.mark.parametrize("fixed", [True, False])
def test_no_true_claim_is_refuted_and_no_false_one_confirmed(fixed):
    refuted = confirmed = 0
    for seed in range(25 if fixed else 50):
        case = Case(seed, fixed)
        if not case.is_fewest or not (plans := case.all_routes()):
            continue
        routes = plans[case.rng.integers(len(plans))]
        fewest = min(map(len, plans))
        best = min(case.length(each) for each in plans if len(each) <= len(routes))
        for claim, is_true in (
            ({"vehicles_bound": fewest}, True),
            ({"vehicles_bound": fewest + 1}, False),
            ({"lower_bound": best}, True),
            ({"lower_bound": best + 1}, False),
            ({"optimal": True}, case.length(routes) == best),
        ):
            verdict = scp.check(case.scenario, case.plan(routes, **claim))
            assert verdict.ok if is_true else verdict.faults or verdict.unconfirmed, (seed, claim)
            assert verdict.plan.vehicles_bound <= fewest
            assert verdict.plan.lower_bound <= best
            refuted += not verdict.ok
            confirmed += verdict.ok and not verdict.unconfirmed
    assert min(refuted, confirmed) > 5


def test_only_the_first_lateness_of_a_route_is_named():
    scenario = on_line(CHAIN, pickup_time=[28800, 29400, 29700])
    assert faults(scenario, ["a", "b", "c"]) == [
        'vehicle "1", after "a", reaches the pickup of "b" at 08:15, but is due at 08:10: '
        "5 min late"
    ]


@pytest.mark.parametrize(
    ("times", "hours", "words"),
    [
        (
            {"delivery_latest": [nan, 1140, nan]},
            {"earliest": 0},
            '"b" at 00:20, but is due by 00:19',
        ),
        ({}, {"earliest": 0, "latest": 1400}, '"c" at 00:25, but its latest is 00:23:20: 1 min 40'),
        (
            {"pickup_latest": [0, nan, nan], "pickup_earliest": [nan, nan, 3300]},
            {"max_duration": 1800},
            "out for 1 h, from 00:00 to 01:00, but its max_duration is 30 min: 30 min too long",
        ),
    ],
)
def test_a_fault_says_when_and_by_how_much(times, hours, words):
    [fault] = faults(with_vehicle(on_line(CHAIN, **times), **hours), ["a", "b", "c"])
    assert fault.startswith('vehicle "van"')
    assert words in fault


@pytest.mark.parametrize("begin", [0.0, 86400.1, 1.7e9])
@pytest.mark.parametrize(("late", "is_ok"), [(5e-7, True), (5e-6, False)])
def test_only_a_microsecond_is_forgiven(begin, late, is_ok):
    scenario = on_line(CHAIN[:2], pickup_time=[begin, begin + 900 - late])
    assert scp.check(scenario, ["a", "b"], time_limit=0).ok == is_ok


def test_skills_count_without_a_clock():
    scenario = on_line(CHAIN)
    demands = replace(scenario.demands, times=None, needs=Needs(SKILL_SETS, np.array([1, 2, 2])))
    vehicles = scp.Vehicle("u", skills={"cold"}), scp.Vehicle("v", skills={"cold", "lift", "x"})
    scenario = replace(scenario, demands=demands, clock=None, vehicles=vehicles)
    assert scp.check(scenario, [["a"], ["b", "c"]], time_limit=1).ok
    assert faults(scenario, [["a", "b", "c"], []]) == [
        'vehicle "u" lacks "lift", which demand "b" needs, and skills for 1 more load'
    ]


def test_the_fewest_vehicles_may_have_any_distinct_names():
    scenario = on_line(CHAIN, pickup_time=[0, 0, 0])
    routes = [{"demands": ["a"]}, {"vehicle": 1, "demands": ["b"]}, {"demands": ["c"]}]
    plan = scp.check(scenario, routes).plan
    assert [route.vehicle for route in plan.routes] == ["2", "1", "3"]
    assert (plan.vehicles_bound, plan.optimal) == (3, True)
    routes[0]["vehicle"] = "1"
    assert faults(scenario, routes) == ['vehicle "1" has 2 routes']


def test_a_wrong_count_and_a_bound_that_a_rival_beats():
    scenario, routes = on_line(CHAIN, pickup_time=[0, 1000, 2000]), [["a"], ["b", "c"]]
    assert faults(scenario, {"routes": routes, "summary": {"vehicles": 1}}) == [
        "the summary claims vehicles 1, but the plan uses 2 vehicles"
    ]
    plan = {"routes": routes, "summary": {"vehicles_bound": 2, "optimal": True}}
    assert scp.check(scenario, plan).faults == (
        "vehicles_bound 2 is false: a plan with 1 vehicle exists",
    )
    assert "proves only the bound 1" in scp.check(scenario, plan, time_limit=0).unconfirmed[0]


@pytest.fixture
def solved(monkeypatch):
    """Has an entry for each time that the planner plans or bounds."""
    calls = []

    def counting(solve):
        return lambda *given, **named: calls.append(solve) or solve(*given, **named)

    for name in ("plan", "lower_bound"):
        monkeypatch.setattr(planner, name, counting(getattr(planner, name)))
    return calls


@pytest.mark.parametrize("time_limit", [None, 0, 5])
def test_a_timetable_is_solved_once_to_confirm_its_claims(solved, time_limit):
    scenario = on_line(CHAIN, pickup_time=[0, 300, 2000])
    plan = scp.plan(scenario)
    solved.clear()
    verdict = scp.check(scenario, plan, time_limit=time_limit)
    assert (verdict.faults, verdict.unconfirmed, len(solved)) == ((), (), 1)
    assert verdict.plan.certificate == plan.certificate
    assert "Vehicles     2; the fewest (proven)" in as_text(verdict, scenario)


def test_a_timetable_is_solved_once_to_refute_its_claims(solved):
    scenario = on_line(CHAIN, pickup_time=[0, 300, 2000])
    claims = {"optimal": True, "vehicles_bound": 2}
    routes = [{"demands": ["a", "c"]}, {"demands": ["b"]}]
    [fault] = scp.check(scenario, {"summary": claims, "routes": routes}).faults
    assert "optimal is false: a plan of 1,200 with up to 2 vehicles exists" in fault
    assert len(solved) == 1


def test_a_claim_to_the_fewest_is_not_refuted_by_a_spare_vehicle_of_the_fleet():
    scenario = on_line(CHAIN[:2], pickup_time=[0, 1000])
    plan = scp.plan(scenario)
    fleet = replace(scenario, vehicles=(scp.Vehicle("1"), scp.Vehicle("2")))
    assert scp.plan(fleet).length < plan.length
    verdict = scp.check(fleet, plan)
    assert (verdict.faults, verdict.unconfirmed) == ((), ())


@pytest.mark.parametrize(
    ("loads", "holds"), [("ba", True), ("ac", False), ("aa", False), ("az", False)]
)
def test_a_certificate_is_tested(loads, holds):
    scenario = on_line(CHAIN, pickup_time=[0, 300, 2000])
    plan = {"routes": [["a"], ["b", "c"]], "certificate": {"loads": list(loads)}}
    verdict = scp.check(scenario, plan)
    assert (verdict.feasible, verdict.ok) == (True, holds)
    assert holds or verdict.faults[0].startswith("the certificate does not hold: ")


def test_a_certificate_with_a_skipped_load_proves_nothing_about_those_served():
    scenario = on_line(CHAIN, pickup_time=[0, 300, 2000])
    plan = {
        "routes": [["a"], ["c"]],
        "skipped": [{"demand": "b"}],
        "certificate": {"loads": ["a", "b"]},
    }
    verdict = scp.check(scenario, plan)
    assert (verdict.ok, verdict.plan.vehicles_bound) == (True, 1)


def stating(pickups, **summary):
    return {"routes": [{"demands": ["a", "b"], "pickup_times": pickups}], "summary": summary}


def test_stated_times_may_be_rounded_but_the_rounding_does_not_add_up():
    scenario = with_vehicle(on_line([(0, 10.4), (10.4, 20)], pickup_time=[100.4, nan]))
    assert not faults(scenario, stating([100, 111]))
    assert not faults(scenario, stating([100.4, 110.8]))
    assert "cannot be kept" in faults(scenario, stating([100, 110]))[0]
    assert "cannot be kept" in faults(scenario, stating([100.4, 110.7]))[0]
    assert "may not start before 00:01:40: 1.4 s early" in faults(scenario, stating([99, 111]))[0]
    assert "has 1 pickup_times for 2 loads" in faults(scenario, stating([100]))[0]


@pytest.mark.parametrize(
    ("ours", "theirs", "first"),
    [
        ("2015-06-02", "2015-06-01T00:00:00", 90000),
        ("2015-06-02T00:00-04:00", "2015-06-02T00:00:00Z", 18000),
        ("2015-06-02T00:00-04:00", "2015-06-02", 3600),
        (None, "2015-06-02T00:30", 1800),
    ],
)
def test_stated_times_count_from_the_stated_origin(ours, theirs, first):
    origin = ours and datetime.fromisoformat(ours)
    scenario = on_line(CHAIN[:2], origin=origin, pickup_time=[3600, 7200])
    verdict = scp.check(scenario, stating([first, first + 3600], origin=theirs))
    assert verdict.ok
    assert verdict.plan.origin == origin
    assert verdict.plan.routes[0].pickup_times.tolist() == [3600, 7200]
    assert faults(scenario, stating([first + 60, first + 3600], origin=theirs))


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (stating([0, 1], origin="Tuesday"), 'summary.origin is "Tuesday", but must be an ISO date'),
        (stating([0, 1e308]), r"routes\[0\].pickup_times has a time that is out of range"),
        (stating([0, "8:15"]), r"routes\[0\].pickup_times\[1\] is the text"),
    ],
)
def test_unreadable_times_are_refused(plan, cause):
    with pytest.raises(scp.InputError, match=cause):
        scp.check(on_line(CHAIN[:2]), plan)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_a_plan_with_times_that_is_checked_without_the_clock_gets_a_hint(name, tmp_path):
    scenario, path = on_line(CHAIN, pickup_time=[0, 300, 2000]), tmp_path / name
    scp.save_plan(scp.plan(scenario), scenario, path)
    plain = replace(scenario, clock=None, demands=replace(scenario.demands, times=None))
    assert "give --times or --speed" in faults(plain, path)[-1]
    with pytest.raises(scp.InputError, match="give --times or --speed"):
        scp.load_plan(path, plain)
    verdict = scp.check(replace(plain, vehicles=(scp.Vehicle("1"), scp.Vehicle("2"))), path)
    assert verdict.ok
    assert "give --times or --speed" in verdict.unconfirmed[0]
