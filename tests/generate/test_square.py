"""The square and its patterns, against theory and SciPy."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import scp
from scp import generate
from scp.generate import asymptote, square_transport
from scp.generate.patterns import network_and_law
from scp.generate.scenarios import draw_scenario

MEAN_DISTANCES = {"euclidean": 0.521405, "manhattan": 2 / 3, "chebyshev": 7 / 15}
PATTERNS = ["uniform", "hotspots", "commute", "short", "hubs"]
LEAST_P = 1e-3


@pytest.fixture(autouse=True)
def _quick_limits(monkeypatch):
    monkeypatch.setattr(asymptote, "_TRIPS", 1 << 18)
    monkeypatch.setattr(square_transport, "_GRID", 16)
    monkeypatch.setattr(square_transport, "_UNITS", 1 << 14)


def stops(scenario):
    xy, demands = scenario.network.coordinates, scenario.demands
    return xy[demands.pickups.roads], xy[demands.deliveries.roads]


def is_uniform(points, side):
    counts = np.histogram2d(*points.T, 10, [(0, side)] * 2)[0]
    return counts.sum() == len(points) and stats.chisquare(counts.ravel()).pvalue > LEAST_P


@pytest.mark.parametrize("metric", MEAN_DISTANCES)
def test_uniform_demands_have_the_known_mean_distance(metric):
    recipe, mean = f"square:3,metric={metric}", 3 * MEAN_DISTANCES[metric]
    limit = generate.limit(recipe)
    assert limit.loaded == pytest.approx(mean, abs=4 * limit.loaded_error)
    assert limit.loaded_error < 0.002 * mean
    assert (limit.empty, limit.empty_error) == (0, 0)
    plans = [scp.plan(generate.scenario(recipe, 200, seed=seed), "splice") for seed in range(12)]
    assert stats.ttest_1samp([plan.loaded / 200 for plan in plans], mean).pvalue > LEAST_P


def test_speeds_divide_the_axes():
    limit = generate.limit("square:6,metric=manhattan,xspeed=2,yspeed=0.5")
    assert limit.loaded == pytest.approx(6 / 3 / 2 + 6 / 3 / 0.5, abs=4 * limit.loaded_error)


@pytest.mark.parametrize("pattern", [*PATTERNS, "short:700", "commute:spread=100"])
def test_points_lie_inside_and_depend_only_on_the_seed(pattern):
    drawn = np.array(stops(generate.scenario("square:2", 2000, pattern=pattern, seed=4)))
    assert 0 <= drawn.min() < drawn.max() <= 2
    network, law = pickle.loads(
        pickle.dumps(network_and_law("square:2,metric=chebyshev", pattern, 4))
    )
    assert np.array_equal(stops(draw_scenario(network, law, 2000, 4)), drawn)
    assert not np.array_equal(stops(draw_scenario(network, law, 2000, 5)), drawn)
    assert scp.plan(generate.scenario("square:2", 0, pattern=pattern)).length == 0


@pytest.mark.parametrize(("pattern", "reach"), [("short", 0.1), ("short:1", 1), ("short:9", 9)])
def test_short_trips_keep_both_ends_uniform(pattern, reach):
    pickups, deliveries = stops(generate.scenario("square:2", 50_000, pattern=pattern))
    assert is_uniform(pickups, 2)
    assert is_uniform(deliveries, 2)
    lengths = np.hypot(*(deliveries - pickups).T)
    assert lengths.max() <= reach
    if len(unreflected := lengths[(np.abs(pickups - 1) < 1 - reach).all(axis=1)]):
        assert stats.kstest(unreflected / reach, "uniform").pvalue > LEAST_P


def test_a_bell_is_a_gaussian_cut_off_at_the_sides():
    network, law = network_and_law("square:2", "commute:1,spread=0.3,share=1", 0)
    pickups, deliveries = stops(draw_scenario(network, law, 20_000, 0))
    assert is_uniform(pickups, 2)
    deviation = 0.3 * np.hypot(*(network.coordinates - law.centres).T).max()
    for centre, drawn in zip(law.centres[0], deliveries.T, strict=True):
        bell = stats.truncnorm(-centre / deviation, (2 - centre) / deviation, centre, deviation)
        assert stats.kstest(drawn, bell.cdf).pvalue > LEAST_P


def test_hotspots_crowd_both_ends_by_their_share():
    network, law = network_and_law("square:1", "hotspots:3,spread=0.001,share=0.6", 0)
    for points in stops(draw_scenario(network, law, 30_000, 0)):
        is_near = np.linalg.norm(points[:, None] - law.centres, axis=2) < 0.01
        assert is_near.mean(axis=0) == pytest.approx([0.2] * 3, abs=0.01)


def test_a_share_of_the_trips_leaves_a_hub():
    demands = generate.scenario("square:1", 10_000, pattern="hubs:3,out=0.8").demands
    visits = np.bincount(np.r_[demands.pickups.roads, demands.deliveries.roads])
    assert np.count_nonzero(visits > 1) == 3
    assert (visits[demands.pickups.roads] > 1).mean() == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("pattern", ["hotspots", "short", "hubs", "commute:share=0"])
def test_alike_distributions_need_no_empty_driving(pattern):
    limit = generate.limit("square:1", pattern=pattern)
    assert (limit.empty, limit.empty_error) == (0, 0)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize(("pattern", "weight"), [("hubs:1,out=1", 1), ("hubs:1,out=0.2", 0.6)])
def test_one_hub_is_its_mean_distance_away(metric, pattern, weight):
    network, law = network_and_law(f"square:2,metric={metric}", pattern, 0)
    (a, b), norm = law.hubs[0], math.hypot if metric == "euclidean" else lambda x, y: x + y
    quarters = [integrate.dblquad(norm, 0, x, 0, y)[0] for x in (a, 2 - a) for y in (b, 2 - b)]
    limit, mean = asymptote.limit_of(network, law), sum(quarters) / 4
    assert limit.loaded == pytest.approx(mean, abs=4 * limit.loaded_error)
    assert limit.empty == pytest.approx(weight * mean, rel=2e-3)
    assert abs(limit.empty - weight * mean) <= limit.empty_error < 0.1 * limit.empty


@pytest.mark.parametrize("pattern", ["commute:2,spread=0.001", "commute", "hubs:2000,out=0"])
def test_the_errors_of_a_coarse_and_a_fine_grid_cover_their_difference(pattern, monkeypatch):
    fine = generate.limit("square:1,metric=chebyshev,yspeed=0.5", pattern=pattern)
    for grid in (2, 5):
        monkeypatch.setattr(square_transport, "_GRID", grid)
        coarse = generate.limit("square:1,metric=chebyshev,yspeed=0.5", pattern=pattern)
        assert abs(coarse.empty - fine.empty) <= coarse.empty_error + fine.empty_error
        assert fine.empty_error < coarse.empty_error


@pytest.mark.parametrize("pattern", ["commute", "commute:3,share=0.5", "hubs:5,out=1"])
def test_large_tours_come_near_the_limit(pattern):
    limit = generate.limit("square:1", pattern=pattern)
    plan = scp.plan(generate.scenario("square:1", 1500, pattern=pattern), "splice")
    assert plan.loaded / 1500 == pytest.approx(limit.loaded, abs=0.02)
    assert plan.matching / 1500 == pytest.approx(limit.empty, abs=0.03)


@pytest.mark.parametrize("demands", [0, 20, 100_001])
def test_a_saved_square_is_a_metric_scenario_with_its_corners(tmp_path, demands):
    recipe = "square:2.5,metric=chebyshev,yspeed=0.3"
    made = generate.scenario(generate.network(recipe), demands, pattern="hubs")
    scp.save(made, tmp_path / "made.json")
    assert json.loads((tmp_path / "made.json").read_text())["version"] == 2
    saved = scp.load(tmp_path / "made.json")
    assert saved.network.metric == ("chebyshev", (1, 0.3))
    assert saved.network.coordinates[:4].tolist() == [[0, 0], [2.5, 0], [2.5, 2.5], [0, 2.5]]
    assert np.array_equal(stops(saved), stops(made))
    assert saved.made_by["network"] == recipe


@pytest.mark.parametrize(
    ("network", "pattern", "cause"),
    [
        ("square:1,metric=geodesic", "uniform", "on the globe, but the square is flat"),
        ("square:1,metric=manhatan", "uniform", "did you mean manhattan"),
        ("square:0", "uniform", "side must be a number"),
        ("square:1,xspeed=0", "uniform", "xspeed must be a number"),
        ("square:1", "rates:od.csv", "rates are between roads"),
        ("square:1", "short:1001", "more than 1,000 sides"),
        ("square:1", "py:clusters", "give the function itself"),
        ("square:1|2", "uniform", "several.*`scp experiment`"),
        ("line|circle", "uniform", "several.*`scp experiment`"),
        ("line:1", "hotspots:3,spread=0.1|0.2", "several.*`scp experiment`"),
        ("line:1", "uniform|short", "several.*`scp experiment`"),
    ],
)
def test_a_bad_recipe_is_refused_with_its_cause(network, pattern, cause):
    with pytest.raises(scp.InputError, match=cause):
        generate.scenario(network, 5, pattern=pattern)
