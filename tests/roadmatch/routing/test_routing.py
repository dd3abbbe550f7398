import numpy as np
import pytest

from roadmatch import InfeasibleError, InputError, Points, Roadmap
from roadmatch.routing import (
    contraction,
    dispatch,
    distance_matrix,
    distances,
    hierarchy,
    rphast,
    shortest_path,
    shortest_paths,
    table,
    traffic,
    transit_nodes,
)
from tests.truth import random_points, random_roadmap, true_matrix


@pytest.fixture(params=["table", "dijkstra", "hierarchy", "small core", "mixed", "too dense"])
def technique(request, monkeypatch):
    """Force one technique on networks of any size."""
    if request.param != "table":
        monkeypatch.setattr(table, "MAX_NODES", -1)
    if request.param not in ("table", "dijkstra"):
        monkeypatch.setattr(dispatch, "MIN_BUDGET", 0)
        monkeypatch.setattr(dispatch, "BUDGET_PER_NODE", 0)
        monkeypatch.setattr(dispatch, "BUDGET_PER_SEARCH", 12 if request.param == "mixed" else 0)
        monkeypatch.setattr(dispatch, "MIN_CHUNK", 20)
        monkeypatch.setattr(hierarchy, "SWEEP_ALL", 1)
    if request.param == "small core":
        monkeypatch.setattr(transit_nodes, "MAX_SIZE", 3)
        monkeypatch.setattr(rphast, "WIDTH", 4)
        monkeypatch.setattr(hierarchy, "SWEEP_ALL", 100)
    if request.param == "dijkstra":
        monkeypatch.setattr(transit_nodes, "MAX_SIZE", 0)
    if request.param == "too dense":
        monkeypatch.setattr(contraction, "MAX_WORK_PER_ROAD", -1)


def instances(count, seed):
    """Networks with few or many points, so that searches are shared in some and not in others."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        roadmap = random_roadmap(rng, connected=index % 2, max_nodes=(7, 40)[index % 3 == 0])
        size = int(rng.choice([1, 4, 60]))
        yield rng, roadmap, random_points(rng, roadmap, size), random_points(rng, roadmap, size)


def reachable_legs(roadmap, a, b):
    truth = true_matrix(roadmap, a, b).diagonal()
    return a[truth < np.inf], b[truth < np.inf], truth[truth < np.inf]


def places(roadmap, road, offset):
    """What a point may be called: an end of a road of zero length is either of its nodes."""
    ends = ((0, roadmap.tails[road]), (roadmap.lengths[road], roadmap.heads[road]))
    return {node for at, node in ends if offset == at} or {(road, offset)}


def assert_drivable(roadmap, a, b, paths, lengths):
    for leg, length in enumerate(lengths):
        here, driven = places(roadmap, a.roads[leg], a.offsets[leg]), 0.0
        for piece in range(paths.first[leg], paths.first[leg + 1]):
            road, start, end = paths.roads[piece], paths.starts[piece], paths.ends[piece]
            assert here & places(roadmap, road, start)
            assert start <= end or not roadmap.oneway[road]
            assert start != end or roadmap.lengths[road] == 0
            here, driven = places(roadmap, road, end), driven + abs(end - start)
        assert here & places(roadmap, b.roads[leg], b.offsets[leg])
        assert driven == pytest.approx(length, rel=1e-12, abs=0)


def test_distances_agree_with_floyd_warshall(technique):
    for _, roadmap, a, b in instances(150, 1):
        truth = true_matrix(roadmap, a, b).diagonal()
        np.testing.assert_allclose(distances(roadmap, a, b), truth, rtol=1e-13)


def test_matrices_of_any_shape_agree_with_floyd_warshall(technique):
    for rng, roadmap, a, _ in instances(150, 2):
        b = random_points(rng, roadmap, rng.choice([1, 5, 50]))
        truth = true_matrix(roadmap, a, b)
        np.testing.assert_allclose(distance_matrix(roadmap, a, b), truth, rtol=1e-13)


def test_paths_can_be_driven_and_are_shortest(technique):
    for _, roadmap, a, b in instances(100, 3):
        a, b, lengths = reachable_legs(roadmap, a, b)
        assert_drivable(roadmap, a, b, shortest_paths(roadmap, a, b), lengths)


def test_traffic_adds_up_the_paths(technique):
    for rng, roadmap, a, b in instances(100, 4):
        a, b, lengths = reachable_legs(roadmap, a, b)
        weights = rng.integers(4, size=len(a))
        paths = shortest_paths(roadmap, a, b)
        whole = roadmap.lengths[paths.roads]
        shares = np.divide(
            abs(paths.ends - paths.starts), whole, where=whole > 0, out=whole * 0 + 1
        )
        shares *= np.repeat(weights, np.diff(paths.first))
        found = traffic(roadmap, a, b, weights)
        np.testing.assert_allclose(found, np.bincount(paths.roads, shares, roadmap.road_count))
        assert found @ roadmap.lengths == pytest.approx(lengths @ weights)


def test_tiny_lengths_survive_beside_huge_ones(technique):
    roadmap = Roadmap([0, 1, 2, 3, 1], [1, 2, 3, 4, 4], [1e15, 1e-9, 2e-9, 1e-9, 5e-9])
    found = distances(roadmap, Points([1, 0], [0, 0]), Points([3, 3], [1e-9, 1e-9]))
    np.testing.assert_allclose(found, [4e-9, 1e15], rtol=1e-15)


def test_no_points_give_empty_answers(technique):
    none = Points([], [])
    for roadmap in (Roadmap([], [], []), Roadmap([0], [1], [1])):
        assert distances(roadmap, none, none).shape == (0,)
        assert distance_matrix(roadmap, none, none).shape == (0, 0)
        assert shortest_paths(roadmap, none, none).first.tolist() == [0]
        assert traffic(roadmap, none, none).tolist() == [0] * roadmap.road_count


def test_a_missing_path_is_named(technique):
    roadmap = Roadmap([0], [1], [5], [True])
    for function in (shortest_paths, traffic):
        with pytest.raises(InfeasibleError, match="offset 4 of road 0 to offset 1") as caught:
            function(roadmap, Points([0, 0], [1, 4]), Points([0, 0], [4, 1]))
        assert caught.value.sources == [1]


def test_a_path_that_does_not_move_has_no_pieces():
    path = shortest_path(Roadmap([0, 1], [1, 2], [5, 5]), (0, 5), (1, 0))
    assert (path.length, len(path.roads)) == (0, 0)


def test_bad_arguments_are_refused():
    roadmap, point = Roadmap([0], [1], [5]), Points([0], [1])
    with pytest.raises(InputError, match="in pairs"):
        distances(roadmap, point, Points([], []))
    with pytest.raises(InputError, match="beyond the end"):
        distance_matrix(roadmap, point, Points([0], [6]))
    with pytest.raises(InputError, match="2 weights"):
        traffic(roadmap, point, point, [1, 2])
    with pytest.raises(InputError, match="start must be"):
        shortest_path(roadmap, 0, (0, 1))
    with pytest.raises(InputError, match="has 1 roads"):
        shortest_path(roadmap, (0, 1), (1, 1))
