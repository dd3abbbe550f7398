"""Kernels measure the same legs as a dense table, and the bounds on zones are true."""

import numpy as np
import pytest

from roadmatch import Points
from roadmatch.jit import kernel
from scp.costs import costs_of
from scp.costs.zones import Zoning, gates
from scp.costs.zones.lookup import AT_GATES, least_leg, leg, open_exit
from tests.costs.random_places import random_scenario
from tests.truth import random_points, random_roadmap, scenario_of
from tests.truth_of_routes import true_legs
from tests.truth_of_rules import LineGraph, random_network, whole_points


@kernel
def fill(zones, plane, zone, exit_, legs, bounds):
    for entry in range(len(zone)):
        legs[exit_, entry] = leg(zones, plane, exit_, open_exit(zones, exit_), entry)
        bounds[exit_, entry] = least_leg(zones, exit_, zone[entry])


def assert_measures(network, exits, entries, expected):
    zoning = Zoning(network.roadmap, costs_of(network), exits, entries)
    zones, (legs, bounds) = zoning.of(np.arange(len(exits))), np.empty((2, *expected.shape))
    for row in range(len(exits)):
        fill(zones, zoning.plane, zoning.zone, row, legs, bounds)
    assert legs == pytest.approx(
        expected, rel=1e-9, abs=1e-7 * bool(network.crs) + 1e-12 * zoning.longest
    )
    assert (bounds <= legs).all()
    assert legs.max(initial=0, where=legs < np.inf) <= zoning.longest * (1 + 1e-12)
    return zones.mode != AT_GATES


@pytest.fixture(params=["table", "hub labels"])
def technique(request, monkeypatch):
    monkeypatch.setattr(gates, "_CROWD", 6)
    if request.param == "hub labels":
        monkeypatch.setattr("scp.costs.zones.TABLE", 0)


@pytest.mark.usefixtures("technique")
def test_on_roads():
    gated = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, connected=seed % 3 > 0)
        exits, entries = (random_points(rng, roadmap, 60) for _ in "xn")
        network = scenario_of(roadmap, exits, entries).network
        gated += assert_measures(network, exits, entries, true_legs(network, exits, entries))
    assert gated > 10


@pytest.mark.usefixtures("technique")
def test_under_rules_of_the_road():
    gated = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        network = random_network(rng, closed=seed % 2 == 0)
        exits, entries = (whole_points(rng, network.roadmap, 12) for _ in "xn")
        assert_measures(network, exits, entries, LineGraph(network).matrix(exits, entries))
        exits, entries = (random_points(rng, network.roadmap, 150) for _ in "xn")
        gated += assert_measures(network, exits, entries, costs_of(network).table(exits, entries))
    assert gated > 2


@pytest.mark.parametrize(
    "kind", ["matrix gaps", "matrix big_m", "matrix scaled", "metric clusters", "metric earth"]
)
def test_between_places(kind):
    for seed in range(5):
        scenario = random_scenario(np.random.default_rng(seed), kind, 40, np.ones(50, np.int64))
        network, exits, entries = (
            scenario.network,
            scenario.demands.deliveries,
            scenario.demands.pickups,
        )
        assert_measures(network, exits, entries, true_legs(network, exits, entries))


def test_the_table_grows_with_the_nodes_and_not_with_the_stops():
    rng = np.random.default_rng(0)
    roadmap = random_roadmap(rng)
    roads = rng.choice(np.flatnonzero(roadmap.lengths), (2, 6400))
    exits, entries = (Points(each, rng.random(6400) * roadmap.lengths[each]) for each in roads)
    network = scenario_of(roadmap, exits, entries).network
    zones = Zoning(roadmap, costs_of(network), exits, entries).of(np.arange(1))
    assert 0 < zones.table.size < 6400**2 / 100
