"""Patterns that are functions, and what they may return."""

from functools import partial

import numpy as np
import pytest

import scp
from roadmatch import Points
from scp import generate
from tests.without_roads import on_matrix, on_metric

INSIDE, ON_ROAD = np.full((3, 2), 0.5), Points([0] * 3, [0.5] * 3)
NETWORKS = {
    "matrix": on_matrix([[0, 1, 2], [3, 0, 4], [5, 6, 0]], []).network,
    "metric": on_metric("manhattan", []).network,
    "globe": on_metric("geodesic", []).network,
}


def drawn_on(network, returned, size=3):
    return generate.scenario(NETWORKS.get(network, network), size, pattern=lambda *_: returned)


def anywhere(network, size, rng):
    return rng.uniform(0, network.side, (2, size, 2))


def test_a_function_gets_the_generator_of_the_built_in_patterns():
    own, built_in = (
        generate.scenario("square:2", 50, pattern=each, seed=7) for each in (anywhere, "uniform")
    )
    assert np.array_equal(own.network.coordinates, built_in.network.coordinates)
    assert scp.plan(own, "splice").length == scp.plan(built_in, "splice").length
    assert (own.made_by["pattern"], own.name) == (
        "py:anywhere",
        "50 py:anywhere demands on square:2",
    )
    wrapped = generate.scenario("square:2", 0, pattern=partial(anywhere))
    assert wrapped.made_by["pattern"] == "py:anywhere"


@pytest.mark.parametrize(
    ("network", "returned", "loaded"),
    [
        ("line:9", (Points([0, 0], [0, 2]), Points([0, 0], [9, 1])), 10),
        ("square:4", [[(0, 0), (1, 1)], [(3, 4), (1, 2)]], 6),
        ("matrix", ([0, 2], np.array([1.0, 1.0])), 7),
        ("metric", ([(-5, 0), (1, 1)], np.float32([(3, 4), (1, 2)])), 13),
    ],
)
def test_every_kind_of_network_takes_a_function(network, returned, loaded, tmp_path):
    scp.save(drawn_on(network, returned, 2), tmp_path / "own.json")
    assert scp.plan(scp.load(tmp_path / "own.json")).loaded == loaded


def test_later_changes_to_the_returned_arrays_do_nothing():
    points, xy = Points([0] * 3, [0.5] * 3), INSIDE.copy()
    on_roads, in_square = drawn_on("line:1", (points, points)), drawn_on("square:1", (xy, xy))
    points.offsets[:] = points.roads[:] = xy[:] = 7
    assert on_roads.demands.pickups.offsets.tolist() == [0.5] * 3
    assert on_roads.demands.deliveries.roads.tolist() == [0] * 3
    assert in_square.network.coordinates.max() == 1


def changed_afterwards():
    points = Points([0] * 3, [0.5] * 3)
    points.offsets[1] = np.nan
    return points


@pytest.mark.parametrize(
    ("network", "returned", "cause"),
    [
        ("square:1", None, "returned None, but must return a pair"),
        ("square:1", (INSIDE,) * 3, "a tuple of 3 items, but must return a pair"),
        ("square:1", INSIDE, r"shape \(3, 2\), but must return a pair"),
        ("square:1", (INSIDE, INSIDE.T), r"\(2, 3\) as its deliveries.*shape \(3, 2\)"),
        ("square:1", (INSIDE, [[0, 0], [0], [0, 0]]), "which is no array"),
        ("square:1", (INSIDE.astype(str), INSIDE), "array of str.*array of numbers"),
        ("square:1", (INSIDE * 1j, INSIDE), "array of complex"),
        ("square:1", (ON_ROAD, ON_ROAD), "Points of length 3 as its pickups.*row of x and y"),
        ("square:1", (INSIDE, INSIDE * [[1], [3], [1]]), r"deliveries\[1\] = \(1.5, 1.5\).*0 to 1"),
        ("square:1", (INSIDE * np.nan, INSIDE), r"pickups\[0\] = \(nan, nan\)"),
        ("square:1", (np.ma.masked_all((3, 2)), INSIDE), r"pickups\[0\] = \(nan, nan\)"),
        ("line:1", (INSIDE, INSIDE), "must be roadmatch.Points of length 3"),
        ("line:1", (ON_ROAD, ON_ROAD[:2]), "Points of length 2 as its deliveries"),
        ("line:1", (Points([0, 1, 0], [0] * 3), ON_ROAD), r"pickups.roads\[1\]"),
        ("line:1", (ON_ROAD, Points([0] * 3, [0, 0, 2])), "beyond the end of its road"),
        ("line:1", (changed_afterwards(), ON_ROAD), "pickups.*not a finite number"),
        ("matrix", ([0, 1, 3], [0] * 3), r"pickups\[2\] = 3.*from 0 to 2"),
        ("matrix", ([0] * 3, [0, 0.5, 0]), r"deliveries\[1\] = 0.5"),
        ("metric", (INSIDE, INSIDE * np.inf), r"deliveries\[0\].*finite"),
        ("globe", (INSIDE * 200, INSIDE), "a longitude, then a latitude"),
    ],
)
def test_a_wrong_result_is_refused_with_what_was_expected(network, returned, cause):
    with pytest.raises(scp.InputError, match=cause):
        drawn_on(network, returned)


def test_the_functions_own_exception_passes_through():
    error = ValueError("mine")

    def failing(network, size, rng):
        raise error

    with pytest.raises(ValueError, match="mine") as caught:
        generate.scenario("line:1", 3, pattern=failing)
    assert caught.value is error


def test_a_function_has_no_limit():
    with pytest.raises(scp.InputError, match="a function gives only samples"):
        generate.limit("square:1", pattern=anywhere)
