"""Which numbers `check` takes as ids, and which as indices."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import scp
from tests.io.samples import refused


def scenario_with(ids, **options):
    points = np.random.default_rng(0).random((2, len(ids), 2))
    return scp.from_points(*points, ids=ids, **options)


def orders(verdict):
    assert verdict.ok, verdict.faults
    return [route.order.tolist() for route in verdict.plan.routes]


@pytest.mark.parametrize("ids", [[1, 2, 3, 4, 5], [3, 0, 4, 1, 2], list("abcde")])
@pytest.mark.parametrize("vehicles", [None, [{"id": "van"}, {}]])
def test_a_route_and_its_order_always_mean_indices(ids, vehicles, notes):
    scenario = scenario_with(ids, vehicles=vehicles, objective="longest")
    plan = scp.plan(scenario)
    for routes in (plan.routes, pickle.loads(pickle.dumps(plan)).routes):
        own, truth = [route.order for route in routes], [r.order.tolist() for r in routes]
        forms = [routes, own, {"routes": [{"demands": order} for order in own]}]
        for form in forms + [routes[0], own[0]] * (vehicles is None):
            assert orders(scp.check(scenario, form)) == truth
        for form in [truth, own, routes] + [truth[0]] * (vehicles is None):
            assert orders(scp.check(scenario, order=form)) == truth
        assert orders(scp.check(scenario, [o[::-1] for o in own])) == [o[::-1] for o in truth]
    assert not notes.text


def test_an_array_that_fits_one_reading_is_read_so():
    scenario = scenario_with([1, 2, 3])
    assert orders(scp.check(scenario, np.array([3, 1, 2]))) == [[2, 0, 1]]
    assert orders(scp.check(scenario, np.array([2, 0, 1]))) == [[2, 0, 1]]
    assert orders(scp.check(scenario, scp.plan(scenario).routes[0].order + 1)) == orders(
        scp.check(scenario, scp.plan(scenario))
    )
    assert '"3" is missing' in scp.check(scenario, np.array([1, 2])).faults[0]
    counted = scenario_with([1, 0], counts=[2, 1])
    assert orders(scp.check(counted, np.array([0, 1, 0]))) == [[0, 1, 0]]
    assert orders(scp.check(counted, np.array([1, 0, 1]))) == [[0, 1, 0]]


def test_an_array_that_fits_both_readings_holds_ids_with_a_warning(notes):
    scenario = scenario_with([2, 0, 1])
    assert orders(scp.check(scenario, [0, 1, 2])) == [[1, 2, 0]]
    assert not notes.text
    assert orders(scp.check(scenario, np.array([0, 1, 2]))) == [[1, 2, 0]]
    assert "are taken as ids; for indices, call scp.check(scenario, order=...)" in notes.text


def test_a_list_of_indices_fails_with_a_hint():
    scenario = scenario_with([1, 2, 3])
    assert "order=" in scp.check(scenario, [2, 0, 1]).faults[0]
    assert "order=" not in scp.check(scenario, [1, 2]).faults[0]


def test_bad_orders():
    scenario = scenario_with([1, 2, 3])
    verdict = scp.check(scenario, order=[0, -1, 3])
    assert [fault[:8] for fault in verdict.faults] == ["index -1", "index 3 "]
    assert verdict.plan is None
    for order in (["1"], [0.5], [True], [float("nan")], np.array([0, 1, 2], "m8[s]")):
        with refused("order[0]", "an index is a whole number"):
            scp.check(scenario, order=order)
    for arguments in ({}, {"plan": [1, 2, 3], "order": [0, 1, 2]}):
        with refused("either a plan, or its indices"):
            scp.check(scenario, **arguments)


def test_an_idle_vehicle_may_have_an_empty_list():
    scenario = replace(scenario_with([1, 2]), vehicles=[scp.Vehicle("a"), scp.Vehicle("b")])
    assert orders(scp.check(scenario, order=[[], [1, 0]])) == [[], [1, 0]]
    assert orders(scp.check(scenario, [[], np.array([1, 0])])) == [[], [1, 0]]
