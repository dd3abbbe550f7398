import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import scp
from roadmatch import Points, Roadmap
from roadmatch.network.points import concatenate
from scp.model import Place, Skipped
from tests.truth import random_points, random_roadmap, scenario_of, true_matrix

BEST = ["d1", "d2", "007", "007"]
WORSE = ["d2", "d1", "007", "007"]


def faults(scenario, plan):
    verdict = scp.check(scenario, plan)
    assert not verdict
    return "\n".join(verdict.faults)


@pytest.fixture
def fleet_file(v1):
    return json.loads((v1 / "fleet-plan.json").read_text())


@pytest.mark.parametrize(
    "plan",
    [BEST, [BEST], {"routes": [BEST]}, {"routes": [{"demands": BEST}], "solver": "another"}],
    ids=["order", "routes", "object", "minimal"],
)
def test_a_bare_order_is_measured_and_proven_optimal(tour, plan):
    verdict = scp.check(tour[1], plan)
    assert (verdict.ok, verdict.plan.length, verdict.plan.optimal) == (True, 590, True)


def test_a_worse_plan_passes_with_its_gap(tour):
    verdict = scp.check(tour[1], WORSE)
    assert (verdict.ok, verdict.plan.gap) == (True, pytest.approx(550 / 590))


def test_a_fleet_passes_in_each_of_its_forms(fleet, v1, tmp_path):
    plan, scenario = fleet
    scp.save_plan(plan, scenario, tmp_path / "a.csv")
    unnamed = {"routes": [[1], [2], [3], [4, 4]], "skipped": [{"demand": 5}]}
    for form in (plan, v1 / "fleet-plan.json", tmp_path / "a.csv", unnamed):
        verdict = scp.check(scenario, form)
        assert verdict.faults == ()
        assert [route.length for route in verdict.plan.routes[:4]] == [60, 40, 30, 30]


def test_an_itinerary_follows_its_order_column(tour, write, notes):
    path = write("a.csv", "Order;Demand\n2;d2\n1;d1\n3;007\n3,5;007\n")
    assert scp.check(tour[1], path).plan.routes[0].demands == BEST
    assert '"order", which decides' in notes.text
    with pytest.raises(scp.InputError, match="line 3: order is empty"):
        scp.check(tour[1], write("a.csv", "order,demand\n1,d1\n,d2\n"))
    with pytest.raises(scp.InputError, match='needs a column "demand"'):
        scp.check(tour[1], write("a.csv", "stop,place\n1,d1\n"))


def test_all_faults_are_listed_at_once(tour):
    plan = {"routes": [["d1", "d1", "7", "007"]], "skipped": [{"demand": "x"}]}
    assert faults(tour[1], plan).splitlines() == [
        'demand "7" (route 1, load 3) is not in the scenario',
        'skipped demand "x" is not in the scenario',
        'demand "d2" is missing: it is in no route and not in skipped',
        'demand "007" is served 1 time, but has 2 loads',
        'demand "d1" is served 2 times, but has 1 load',
    ]


def test_many_faults_of_one_kind_are_counted(tour):
    assert "and 15 more unknown demands" in faults(tour[1], BEST + ["x"] * 25)


def test_a_closed_tour_is_one_route(tour):
    assert "one closed tour" in faults(tour[1], [BEST[:2], BEST[2:]])


@pytest.mark.parametrize(
    ("route", "change", "message"),
    [
        (0, {"vehicle": "van"}, 'unknown vehicles: "van"'),
        (0, {"vehicle": "end"}, 'vehicle "end" has 2 routes'),
        (1, {"length": 41}, 'vehicle "start" claims the length 41, but it is 40'),
        (0, {"demands": ["1", "1"]}, '"both" needs 110 with handling, but its max_length is 70'),
        (4, {"demands": ["5"]}, '"5" is served 1 time and skipped 1 time'),
    ],
)
def test_a_wrong_route_is_named(fleet, fleet_file, route, change, message):
    fleet_file["routes"][route] |= change
    assert message in faults(fleet[1], fleet_file)


def test_handling_alone_can_break_a_limit(fleet):
    plan = {"routes": [[1], [2], [3], [4, 4]], "skipped": [{"demand": 5}]}
    assert "needs 71 with handling" in faults(replace(fleet[1], handling=11), plan)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": 6}, "claims 6 demands"),
        ({"loaded": 81}, "claims loaded 81, but it is 80"),
        ({"longest": 60}, "claims longest 60, but it is 65"),
        ({"unit": "m"}, "another --weight"),
        ({"gap": 0.01}, "claims gap 0.01"),
        ({"lower_bound": 66}, "lower_bound 66 is false"),
        ({"optimal": True}, "does not meet its lower_bound"),
    ],
)
def test_a_false_figure_fails_a_plan_with_sound_routes(fleet, fleet_file, change, message):
    fleet_file["summary"] |= change
    assert message in faults(fleet[1], fleet_file)
    assert scp.check(fleet[1], fleet_file).feasible


@pytest.mark.parametrize("summary", [{"optimal": True}, {"lower_bound": 600}])
def test_a_claim_that_a_better_plan_contradicts_is_a_fault(tour, summary):
    plan = {"routes": [WORSE], "summary": summary}
    assert "is false: a plan of 590 exists" in faults(tour[1], plan)
    quick = scp.check(tour[1], plan, time_limit=0)
    assert quick.ok
    assert "proves only the bound 590" in quick.unconfirmed[0]


def test_a_wrong_matching_is_a_fault(tour):
    assert "matching 40, but it is 50" in faults(
        tour[1], {"routes": [BEST], "summary": {"matching": 40}}
    )


def test_a_true_claim_beyond_the_quick_bound_is_confirmed_by_planning():
    ends = Points([0] * 4, [0, 1, 9, 10]), Points([0] * 4, [1, 0, 10, 9])
    scenario = scenario_of(Roadmap([0], [1], [10]), *ends)
    plan = {"routes": [[2, 1, 3, 4]], "summary": {"optimal": True}}
    assert scp.check(scenario, plan, time_limit=0).unconfirmed
    verdict = scp.check(scenario, plan)
    assert (verdict.ok, verdict.unconfirmed, verdict.plan.optimal) == (True, (), True)


def test_a_leg_that_cannot_be_driven_is_named():
    scenario = scenario_of(
        Roadmap([0], [1], [10], [True]), Points([0, 0], [1, 5]), Points([0, 0], [2, 4])
    )
    assert faults(scenario, [1, 2]).splitlines() == [
        'vehicle "1" has no way from the pickup of "2" to its delivery',
        'vehicle "1" has no way from the delivery of "2" to the pickup of "1"',
    ]


def test_rows_skipped_on_reading_may_be_listed_but_not_served(tour):
    scenario = replace(tour[1], skipped=(Skipped("far", 1, "out of town"),))
    assert scp.check(scenario, BEST).plan.skipped == scenario.skipped
    assert scp.check(scenario, {"routes": [BEST], "skipped": [{"demand": "far"}]}).ok
    assert "out of town" in faults(scenario, [*BEST, "far"])


def test_the_bound_is_for_the_loads_served(tour):
    plan = {"routes": [["007"]], "skipped": [{"demand": name} for name in ("d1", "d2", "007")]}
    assert scp.check(tour[1], plan).plan.lower_bound == 40
    plan = {"routes": [], "skipped": [*plan["skipped"], {"demand": "007"}]}
    assert scp.check(tour[1], plan).plan.length == 0


@pytest.mark.parametrize("seed", range(30))
def test_any_order_is_measured_truly_and_never_bounded_falsely(seed):
    rng = np.random.default_rng(seed)
    roadmap, count = random_roadmap(rng), int(rng.integers(1, 5))
    pickups, deliveries, depots = (random_points(rng, roadmap, n) for n in (count, count, 2))
    places = [Place(int(r), float(o)) for r, o in zip(depots.roads, depots.offsets, strict=True)]
    start, end = (place if rng.random() < 0.5 else None for place in places)
    vehicles = (scp.Vehicle("v", start, end),) if seed % 3 else ()
    points = concatenate(pickups, deliveries, depots)
    matrix = true_matrix(roadmap, points, points)

    def length(order):
        stops = [stop for demand in order for stop in (demand, count + demand)]
        if vehicles:
            stops = [-2] * bool(start) + stops + [-1] * bool(end)
        return matrix[stops[:-1], stops[1:]].sum() + (
            0 if vehicles else matrix[stops[-1], stops[0]]
        )

    order, best = rng.permutation(count), min(map(length, itertools.permutations(range(count))))
    scenario = scenario_of(roadmap, pickups, deliveries, vehicles=vehicles)
    verdict = scp.check(scenario, {"routes": [order + 1], "summary": {"optimal": True}})
    assert verdict.plan.length == pytest.approx(length(order))
    assert verdict.plan.lower_bound <= best * (1 + 1e-9)
    assert verdict.ok == (length(order) <= best * (1 + 1e-7))


def test_a_time_limit_buys_a_better_bound_for_a_plan_with_no_claim():
    ends = Points([0] * 4, [0, 1, 9, 10]), Points([0] * 4, [1, 0, 10, 9])
    scenario = scenario_of(Roadmap([0], [1], [10]), *ends)
    assert not scp.check(scenario, [2, 1, 3, 4]).plan.optimal
    assert scp.check(scenario, [2, 1, 3, 4], time_limit=30).plan.optimal


def test_long_loads_do_not_hide_a_wasted_leg():
    roadmap = Roadmap([0, 1], [1, 2], [1e11, 1])
    ends = Points([0, 1, 1, 1], [0, 0, 0.5, 1]), Points([1, 1, 1, 0], [0, 0.5, 1, 0])
    scenario = scenario_of(roadmap, *ends)
    assert scp.check(scenario, [1, 2, 3, 4]).plan.optimal
    assert not scp.check(scenario, [1, 3, 2, 4]).plan.optimal
