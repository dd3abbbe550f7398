"""Small timetables on every kind of cost: the plans and all their claims equal enumeration."""

import os
from dataclasses import replace

import numpy as np
import pytest

import scp
from scp.control import SETTINGS
from scp.control.budget import Budget
from tests.fleet.timetable.enumeration import (
    KINDS,
    compare,
    random_timetable,
    random_vehicle,
    with_needs,
)

SEEDS = range(int(os.environ.get("TIMETABLE_SEEDS", "30")))


def cases(kind, monkeypatch, subsets=False):
    """Every third case needs the Hungarian search, and has lists that run out."""
    monkeypatch.setattr(SETTINGS, "fleet_held_karp_limit", 10 * subsets)
    for seed in SEEDS:
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        monkeypatch.setattr(SETTINGS, "patience", 40 if seed % 3 else 0)
        monkeypatch.setattr(SETTINGS, "listed_offers", 24 if seed % 3 else 1)
        yield rng, random_timetable(rng, kind, int(rng.integers(1, 8)), rng.choice([0, 0.3, 1]))


def with_fleet(rng, scenario, vehicles):
    if rng.random() < 0.5:
        return replace(scenario, vehicles=vehicles[:1], fewest_vehicles=True)
    return replace(scenario, vehicles=[replace(v, id=str(at)) for at, v in enumerate(vehicles)])


@pytest.mark.parametrize("kind", KINDS)
def test_open_routes_get_the_fewest_vehicles_and_the_least_driving(kind, monkeypatch):
    plans = [compare(scenario, exact=True) for _, scenario in cases(kind, monkeypatch)]
    assert sum(plan is not None for plan in plans) > len(plans) / 2


@pytest.mark.parametrize("kind", KINDS)
def test_like_vehicles_serve_the_most_loads_with_the_least_driving(kind, monkeypatch):
    plans = []
    for rng, scenario in cases(kind, monkeypatch):
        vehicles = [random_vehicle(rng, scenario)] * int(rng.integers(1, 4))
        may_give_up = kind == "matrix zero" or (scenario.demands.times.duration == 0).sum() > 2
        plans.append(compare(with_fleet(rng, scenario, vehicles), exact=not may_give_up))
    assert any(plan and plan.skipped for plan in plans)


@pytest.mark.parametrize("subsets", [False, True], ids=["with true bounds", "optimal if small"])
@pytest.mark.parametrize("kind", KINDS)
def test_unlike_vehicles_and_shift_limits_get_a_valid_plan(kind, subsets, monkeypatch):
    plans = []
    for rng, scenario in cases(kind, monkeypatch, subsets):
        vehicles = [random_vehicle(rng, scenario, limits=True) for _ in range(rng.integers(1, 4))]
        scenario = replace(
            with_fleet(rng, with_needs(rng, scenario), vehicles),
            objective=rng.choice(["total", "total", "longest"]),
            handling=rng.choice([0, 0, 100]) * scenario.clock.speed,
        )
        plans.append(compare(scenario, exact=subsets))
        assert plans[-1] is None or scp.check(scenario, plans[-1]).ok
    assert sum(bool(plan and plan.optimal) for plan in plans) > len(plans) / 3


@pytest.mark.parametrize("kind", ["roads", "matrix ties", "metric grid"])
def test_a_run_that_is_cut_short_at_any_moment_gives_a_valid_plan_and_true_bounds(
    kind, monkeypatch
):
    gaps = 0
    for rng, scenario in cases(kind, monkeypatch):
        vehicles = [random_vehicle(rng, scenario, limits=rng.random() < 0.2)] * 2
        scenario = with_fleet(rng, scenario, vehicles) if rng.random() < 0.7 else scenario
        for calls in (0, 1, 2, 4, 8, 20, 50):
            answers = iter([1.0] * calls)
            monkeypatch.setattr(Budget, "left", property(lambda _, a=answers: next(a, 0.0)))
            plan = compare(scenario, exact=False, time_limit=1)
            gaps += plan is not None and not plan.optimal
    assert gaps > 10
