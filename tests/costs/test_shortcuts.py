"""Costs on which a stop can be a shortcut, and legs can be forbidden, against enumeration."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import scp
from roadmatch import Points, Roadmap
from scp.control import SETTINGS
from scp.planner import is_fleet
from tests.costs.against_enumeration import (
    PATHS,
    compare_fewest,
    compare_fleet,
    compare_tour,
    random_vehicles,
)
from tests.costs.matrix_costs import MatrixCosts
from tests.truth import scenario_of


def on_matrix(monkeypatch, matrix, pickups, deliveries, counts=None, **options):
    """A scenario that the planner, the check and the enumeration all measure on this matrix."""
    costs, places = MatrixCosts(matrix, triangle_inequality=False), np.arange(len(matrix))
    costs.asymmetry = ""
    for module in ("scp.planner", "scp.costs.legs"):
        monkeypatch.setattr(f"{module}.costs_of", lambda network: costs)
    monkeypatch.setattr(
        "tests.truth_of_routes.true_matrix", lambda _, a, b: matrix[np.ix_(a.roads, b.roads)]
    )
    ends = (Points(each, np.zeros(len(each))) for each in (pickups, deliveries))
    roadmap = Roadmap(places, places, np.full(len(places), costs.ceiling or 1.0))
    return scenario_of(roadmap, *ends, counts, **options)


def random_case(monkeypatch, seed, most):
    """Up to `most` loads, with ties, zeros and very uneven legs, and some vehicles to try."""
    rng = np.random.default_rng(seed)
    size, loads = int(rng.integers(2, 10)), int(rng.integers(max(1, most - 3), most + 1))
    matrix = rng.random((size, size)) ** rng.choice([1, 3])
    matrix = np.floor(6 * matrix) if rng.random() < 0.4 else matrix * 10.0 ** rng.integers(-4, 6)
    counts = np.bincount(rng.integers(loads, size=loads)) if seed % 3 == 0 else np.ones(loads, int)
    counts = counts[counts > 0]
    pickups, deliveries = rng.integers(size, size=(2, len(counts)))
    deliveries = pickups if seed % 7 == 0 else deliveries
    scale, forbidden = matrix.max() or 1.0, rng.random((size, size)) < rng.choice([0, 0.2, 0.5])
    forbidden[pickups, deliveries] &= seed % 20 == 0
    matrix[forbidden] = np.inf
    np.fill_diagonal(matrix, 0)
    fleet = {
        "vehicles": random_vehicles(rng, [scp.Place(at, 0.0) for at in range(size)], scale),
        "objective": str(rng.choice(["total", "longest"])),
        "handling": float(scale * rng.choice([0, 0, 0.1])),
    }
    return on_matrix(monkeypatch, matrix, pickups, deliveries, counts), fleet


@pytest.fixture(params=PATHS)
def path(request, monkeypatch):
    for name, value in PATHS[request.param].items():
        monkeypatch.setattr(SETTINGS, name, value)
    return request.param


def test_tours_and_single_routes_equal_enumeration(path, monkeypatch):
    results = Counter()
    for seed in range(90):
        scenario, fleet = random_case(monkeypatch, seed, 6)
        if seed % 2:
            vehicle = replace(fleet["vehicles"][0], max_length=math.inf)
            scenario = replace(scenario, vehicles=(vehicle,))
        results[compare_tour(scenario, "auto")] += 1
        assert compare_tour(scenario, ["largearcs", "smallarcs", "fhk"][seed % 3]) != "missed"
        assert compare_tour(scenario, "splice") != "missed"
    assert results["impossible"] > 5
    assert results["optimal"] > 40
    assert not results["missed"]
    assert not results["valid"] or path == "large"


def test_fleets_agree_with_enumeration(path, monkeypatch):
    results = Counter()
    for seed in range(90):
        scenario, fleet = random_case(monkeypatch, seed, 4)
        if is_fleet(scenario := replace(scenario, **fleet)):
            results[compare_fleet(scenario, "auto")] += 1
            compare_fleet(scenario, ["largearcs", "fhk", "splice"][seed % 3])
    assert results["optimal"] > 30
    assert results["valid"] <= 5
    assert not results["valid"] + results["best"] or path != "subsets"


def test_the_fewest_vehicles_agree_with_enumeration(path, monkeypatch):
    results = Counter()
    for seed in range(40):
        scenario, fleet = random_case(monkeypatch, seed, 4)
        if (vehicles := fleet.pop("vehicles")[:1])[0].max_length < math.inf:
            results[compare_fewest(replace(scenario, vehicles=vehicles, **fleet), "auto")] += 1
    assert results["optimal"] > 15
    assert not results["valid"] or path != "subsets"
