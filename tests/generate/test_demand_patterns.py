import numpy as np
import pytest
from scipy import stats

import scp
from roadmatch import Roadmap
from roadmatch.network.points import concatenate
from roadmatch.network.roadmap import check_on
from scp import generate
from scp.generate.patterns import pattern_law
from scp.generate.regular import numbered_network
from tests.truth import random_roadmap, true_matrix

PATTERNS = ["uniform", "hotspots", "commute", "short", "hubs"]
RARE = 1e-4


def network_of(roadmap):
    return numbered_network(roadmap, np.zeros((roadmap.node_count, 2)))


def unrolled(roadmap, points):
    """Positions from 0 to 1 on the roads laid end to end."""
    starts = np.cumsum(roadmap.lengths) - roadmap.lengths
    return (starts[points.roads] + points.offsets) / roadmap.lengths.sum()


def is_uniform(roadmap, points):
    return stats.kstest(unrolled(roadmap, points), "uniform").pvalue > RARE


def draw(network, pattern, count=20_000, seed=0):
    made = generate.scenario(network, count, pattern=pattern, seed=seed)
    return made.network.roadmap, made.demands.pickups, made.demands.deliveries


@pytest.mark.parametrize("pattern", PATTERNS)
def test_demands_lie_where_a_tour_can_serve_them_all(pattern):
    rng = np.random.default_rng(1)
    drawn = 0
    for seed in range(40):
        network = network_of(random_roadmap(rng, connected=False))
        try:
            roadmap, *ends = draw(network, pattern, 20, seed)
        except scp.InputError as error:
            assert "no road of any length" in str(error)  # noqa: PT017
            continue
        points = concatenate(*ends)
        check_on(roadmap, points, "points")
        assert np.isfinite(true_matrix(roadmap, points, points)).all()
        drawn += 1
    assert drawn > 25


def test_roads_left_without_demands_are_reported(caplog):
    network = network_of(Roadmap([0, 1], [1, 2], [1, 9], [False, True]))
    assert set(draw(network, "uniform", 50)[1].roads) == {0}
    assert "1 of 2 roads get no demands" in caplog.text


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_seed_repeats_its_demands_and_another_does_not(pattern):
    first, again, other = (draw("city:20", pattern, 50, seed)[2].offsets for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize("pattern", PATTERNS)
def test_no_demands_are_a_scenario_too(pattern):
    assert len(generate.scenario("grid:2x2", 0, pattern=pattern).demands) == 0


def test_uniform_demands_go_by_length_and_are_independent():
    roadmap, pickups, deliveries = draw("radial:3x4", "uniform")
    assert is_uniform(roadmap, pickups)
    assert is_uniform(roadmap, deliveries)
    a, b = unrolled(roadmap, pickups), unrolled(roadmap, deliveries)
    assert stats.pearsonr(a, b).pvalue > RARE
    assert stats.pearsonr(a[1:], a[:-1]).pvalue > RARE


def test_a_hotspot_is_a_bell_of_the_chosen_spread_for_both_ends():
    _, pickups, deliveries = draw("circle:2", "hotspots:1,spread=0.05,share=1")
    centre = stats.circmean(pickups.offsets, high=2)
    for points in (pickups, deliveries):
        away = (points.offsets - centre + 1) % 2 - 1
        assert stats.kstest(away / 0.05, "norm").pvalue > RARE


def test_commuters_start_anywhere_and_their_share_ends_near_the_centre():
    roadmap, pickups, deliveries = draw("circle:2", "commute:spread=0.01,share=0.7")
    assert is_uniform(roadmap, pickups)
    away = (deliveries.offsets - stats.circmean(deliveries.offsets, high=2) + 1) % 2 - 1
    assert np.mean(np.abs(away) < 0.05) == pytest.approx(0.7 + 0.3 * 0.05, abs=0.015)


@pytest.mark.parametrize("network", ["line:5", "circle:5", "tree:9", "city:12", "radial:2x1"])
def test_short_trips_stay_within_reach_and_end_uniformly(network):
    roadmap, pickups, deliveries = draw(network, "short:1.5")
    two_way = Roadmap(roadmap.tails, roadmap.heads, roadmap.lengths)
    assert 1.2 < true_matrix(two_way, pickups[:300], deliveries[:300]).diagonal().max() <= 1.5
    assert is_uniform(roadmap, pickups)
    assert is_uniform(roadmap, deliveries)


def test_every_hub_trip_has_a_hub_at_one_end():
    roadmap, pickups, deliveries = draw("grid:5x5", "hubs:3,out=0.8")
    ends = np.array([unrolled(roadmap, pickups), unrolled(roadmap, deliveries)])
    places, counts = np.unique(ends, return_counts=True)
    at_hub = np.isin(ends, places[counts > 1])
    assert (counts > 1).sum() == 3
    assert (at_hub.sum(axis=0) == 1).all()
    assert at_hub[0].mean() == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("pattern", [*PATTERNS, "hubs:2,out=0.9"])
def test_the_surplus_behind_the_limit_is_that_of_the_draws(pattern):
    network = generate.network("city:8")
    law = pattern_law(network, pattern, seed=0)
    roadmap, pickups, deliveries = draw(network, pattern, 200_000)
    roads = roadmap.road_count
    seen = np.bincount(deliveries.roads, None, roads) - np.bincount(pickups.roads, None, roads)
    stated = np.bincount(law.cells.roads, law.surplus(), roads)
    assert seen / 200_000 == pytest.approx(stated, abs=0.005)


def test_rates_set_the_share_of_each_pair_of_roads(tmp_path):
    path = tmp_path / "Od, June.csv"
    path.write_text("Pickup Road;Delivery Road;Rate\n0;3;1,5\n2;2;0,5\n1;0;0\n0;3;2\n")
    _, pickups, deliveries = draw("grid:2x2", f"rates:{path}")
    assert set(zip(pickups.roads, deliveries.roads, strict=True)) == {(0, 3), (2, 2)}
    assert np.mean(pickups.roads == 0) == pytest.approx(3.5 / 4, abs=0.01)
    assert stats.kstest(deliveries.offsets, "uniform").pvalue > RARE


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,0,1\n0,7,1", 'line 3: delivery_road "7" is no road'),
        ("0,0,-1", "line 2: rate .* is negative"),
        ("0,0,many", "line 2: .* not a number"),
        ("0,0,0", "no row has a rate above 0"),
        ("0,0,1\n0,1,1", "line 3: .* no round trip"),
    ],
)
def test_a_bad_table_of_rates_is_refused_at_its_line(tmp_path, rows, cause):
    (tmp_path / "od.csv").write_text(f"pickup_road,delivery_road,rate\n{rows}\n")
    network = network_of(Roadmap([0, 1], [1, 2], [1, 1], [False, True]))
    with pytest.raises(scp.InputError, match=cause):
        draw(network, f"rates:{tmp_path / 'od.csv'}")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pattern": "comute"}, "did you mean commute"),
        ({"pattern": "uniform:3"}, "not understood"),
        ({"pattern": "hubs:0"}, "count must be"),
        ({"pattern": "short:1e9"}, "more than 1,000 roads"),
        ({"pattern": "rates"}, "table is missing"),
        ({"seed": -1}, "seed must be"),
        ({"demands": 2.5}, "demands must be"),
        ({"demands": 10**12}, "demands must be"),
    ],
)
def test_bad_arguments_are_refused(options, cause):
    with pytest.raises(scp.InputError, match=cause):
        generate.scenario("grid:3x3", **{"demands": 5, **options})
