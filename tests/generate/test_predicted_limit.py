import numpy as np
import pytest
from scipy import stats

import scp
from roadmatch import Roadmap
from scp import generate
from scp.generate import asymptote
from scp.generate.patterns import pattern_law
from scp.generate.regular import numbered_network


@pytest.fixture(autouse=True)
def _fewer_trips(monkeypatch):
    monkeypatch.setattr(asymptote, "_TRIPS", 1 << 20)


def assert_limit(limit, loaded, empty):
    assert limit.loaded == pytest.approx(loaded, abs=4 * limit.loaded_error)
    assert limit.loaded_error < 1e-3 * loaded
    assert empty - 1e-9 <= limit.empty <= empty + limit.empty_error + 1e-9
    assert limit.empty_error <= 1e-4 * empty


@pytest.mark.parametrize(
    ("network", "pattern", "loaded"),
    [("line:3", "uniform", 1), ("circle:2", "uniform", 0.5), ("circle:2", "short:0.4", 0.2)],
)
def test_alike_distributions_leave_the_mean_trip_alone(network, pattern, loaded):
    assert_limit(generate.limit(network, pattern=pattern), loaded, 0)


def test_trips_out_of_one_hub_are_all_driven_back():
    pattern = "hubs:1,out=1"
    hub = generate.scenario("line:1", 1, pattern=pattern).demands.pickups.offsets[0]
    mean_distance = (hub**2 + (1 - hub) ** 2) / 2
    assert_limit(generate.limit("line:1", pattern=pattern), mean_distance, mean_distance)


def test_on_a_one_way_ring_the_way_back_is_the_rest_of_the_ring(tmp_path):
    ring = numbered_network(Roadmap([0, 1, 2], [1, 2, 0], [1, 2, 4], [1, 1, 1]), np.zeros((3, 2)))
    (tmp_path / "od.csv").write_text("pickup_road,delivery_road,rate\n0,1,1\n")
    assert_limit(generate.limit(ring, pattern=f"rates:{tmp_path / 'od.csv'}"), 1.5, 5.5)


def test_on_a_line_the_earth_movers_distance_is_that_of_scipy():
    law = pattern_law(generate.network("line:1"), "commute:2", seed=0)
    middles = law.cells.middles().offsets
    expected = stats.wasserstein_distance(middles, middles, law.deliveries, law.pickups)
    assert generate.limit("line:1", pattern="commute:2").empty == pytest.approx(expected, rel=1e-5)


def test_a_long_commute_tour_meets_the_limit_on_one_way_roads():
    limit = generate.limit("city:30,oneway=0.5", pattern="commute")
    plan = scp.plan(generate.scenario("city:30,oneway=0.5", 100_000, pattern="commute"))
    assert plan.loaded / 100_000 == pytest.approx(limit.loaded, rel=0.01)
    assert plan.empty / 100_000 == pytest.approx(limit.empty, rel=0.02)
