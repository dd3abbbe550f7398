"""Tours and fleets on matrices and metrics, against enumeration."""

import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import scp
from roadmatch import Points
from scp.control import SETTINGS
from scp.planner import is_fleet
from tests.costs.against_enumeration import (
    PATHS,
    compare_fewest,
    compare_fleet,
    compare_tour,
    random_vehicles,
)
from tests.costs.random_places import KINDS, random_scenario
from tests.truth import SHARED, needs_shared
from tests.truth_of_routes import assert_sound, true_legs

OTHER_WAYS = [
    ("largearcs", {}), ("smallarcs", {}), ("fhk", {}), ("exact", {}), ("auto", {"time_limit": 1e-9})
]  # fmt: skip


def random_case(seed, most):
    """Up to `most` loads with no vehicle, and the same with a fleet."""
    rng = np.random.default_rng(seed)
    loads = int(rng.integers(max(1, most - 3), most + 1))
    counts = np.bincount(rng.integers(loads, size=loads)) if seed % 3 == 0 else np.ones(loads, int)
    scenario = random_scenario(
        rng, KINDS[seed % len(KINDS)], rng.integers(1, 15), counts[counts > 0]
    )
    places = np.arange(len(scenario.network.node_ids))
    legs = true_legs(scenario.network, *[Points(places, 0.0 * places)] * 2)
    legs = legs[(legs > 0) & (legs < np.inf)]
    scale = 2 * float(rng.choice(legs)) if len(legs) else 1.0
    return scenario, replace(
        scenario,
        vehicles=random_vehicles(rng, [scp.Place(int(at), 0.0) for at in places], scale),
        objective=str(rng.choice(["total", "longest"])),
        handling=float(rng.choice([0, 0, 0.05 * scale, math.floor(0.2 * scale) * 1.0])),
    )


def tour_result(seed, most=6):
    scenario, fleet = random_case(seed, most)
    if seed % 2:
        scenario = replace(scenario, vehicles=(replace(fleet.vehicles[0], max_length=math.inf),))
    method, options = OTHER_WAYS[seed % 5]
    compare_tour(scenario, method, **options)
    compare_tour(scenario, "splice")
    return compare_tour(scenario, "auto")


def fleet_result(seed, most=4):
    if not is_fleet(fleet := random_case(seed, most)[1]):
        return None
    method, options = OTHER_WAYS[seed % 5]
    compare_fleet(fleet, method, **options)
    compare_fleet(fleet, "splice")
    return compare_fleet(fleet, "auto")


def fewest_result(seed, most=4):
    fleet = random_case(seed, most)[1]
    if fleet.vehicles[0].max_length == math.inf:
        return None
    return compare_fewest(replace(fleet, vehicles=fleet.vehicles[:1]), "auto")


@pytest.fixture(params=PATHS)
def path(request, monkeypatch):
    for name, value in {**PATHS[request.param], "least_effort": 0.05}.items():
        monkeypatch.setattr(SETTINGS, name, value)
    return request.param


def test_tours_and_single_routes_equal_enumeration(path):
    results = Counter(map(tour_result, range(4 * len(KINDS))))
    assert results["optimal"] > 60
    assert not results["missed"]
    assert not results["valid"] or path == "large"


def test_fleets_agree_with_enumeration(path):
    results = Counter(map(fleet_result, range(2 * len(KINDS))))
    assert results["optimal"] > 20
    assert not results["valid"] + results["best"] or path != "subsets"


def test_the_fewest_vehicles_agree_with_enumeration(path):
    results = Counter(map(fewest_result, range(2 * len(KINDS))))
    assert results["optimal"] > 15
    assert not results["valid"] or path != "subsets"


def test_a_leg_to_the_antipode_counts_in_full():
    plan = scp.plan(scp.from_points([(0, 90)], [(0, -90)], "geodesic"))
    assert [plan.loaded, plan.empty, plan.matching] == pytest.approx([20_003_931.459] * 3, abs=1e-3)


def test_legs_whose_squares_are_0_keep_their_lengths():
    plan = scp.plan(scp.from_points([(0, 0)], [(3e-200, 4e-200)]))
    assert plan.length == pytest.approx(1e-199, rel=1e-12, abs=0)


@pytest.mark.parametrize("stranded", [0, 7, 15, 29])
@pytest.mark.parametrize("cause", ["pickup cannot be reached", "delivery cannot be left"])
def test_a_stranded_load_is_named_though_its_places_are_linked(stranded, cause):
    matrix, loads = np.random.default_rng(0).random((60, 60)), np.arange(30)
    matrix[(30 + loads, stranded) if "pickup" in cause else (30 + stranded, loads)] = np.inf
    with pytest.raises(scp.UnreachableError, match=f'^demand "{stranded + 1}": its {cause} on'):
        scp.plan(scp.from_matrix(matrix, range(30), range(30, 60)))


@needs_shared
@pytest.mark.parametrize("name", ["br17", "ftv33", "ftv44", "rbg323"])
def test_published_matrices_are_proven_at_their_optima(name):
    best = json.loads((SHARED / "atsp" / "best.json").read_text())[name]
    plan = scp.plan(scp.load(SHARED / "atsp" / f"{name}.atsp"))
    assert (plan.length, plan.lower_bound, plan.optimal) == (best, best, True)


@needs_shared
def test_the_reference_aisle_is_proven_at_its_optimum():
    expected = json.loads((SHARED / "cases" / "expected.json").read_text())["aisle-300"]
    scenario = scp.load(SHARED / "cases" / "aisle-300.json")
    plan = scp.plan(scenario)
    assert_sound(scenario, plan)
    assert plan.optimal
    for found, key in ((plan.loaded, "loaded"), (plan.empty, "best_empty")):
        assert found == pytest.approx(expected[key], abs=1e-6)
