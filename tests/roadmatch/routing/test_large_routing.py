"""Networks too large for the plain table, with the technique chosen as it is for users."""

from functools import cache

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from roadmatch import Points, Roadmap
from roadmatch.routing import contraction, distance_matrix, distances, shortest_paths, traffic

SIDE = 40
NODES = SIDE * SIDE
KINDS = ["ties", "one-way ties", "random", "zeros", "wide scales"]


@cache
def arrays(kind):
    rng, nodes = np.random.default_rng(KINDS.index(kind)), np.arange(NODES).reshape(SIDE, SIDE)
    ends = np.array(
        [np.r_[nodes[:, 1:].flat, nodes[1:].flat], np.r_[nodes[:, :-1].flat, nodes[:-1].flat]]
    )
    count = ends.shape[1]
    tails, heads = np.where(rng.random(count) < 0.5, ends, ends[::-1])
    lengths = {
        "random": rng.random(count),
        "zeros": rng.integers(3, size=count) * 0.1,
        "wide scales": 10.0 ** rng.integers(-9, 10, count),
    }.get(kind, np.ones(count))
    oneway = rng.random(count) < (0 if kind in ("ties", "wide scales") else 0.5)
    loops = np.arange(NODES)  # They give every node a point.
    return (
        np.r_[loops, tails],
        np.r_[loops, heads],
        np.r_[0 * loops, lengths],
        np.r_[loops < 0, oneway],
    )


@cache
def truth(kind):
    tails, heads, lengths, oneway = arrays(kind)
    dense = np.full((NODES, NODES), np.inf)
    dense[tails, heads] = lengths
    dense[heads[~oneway], tails[~oneway]] = lengths[~oneway]
    return dijkstra(csgraph_from_dense(dense, null_value=np.inf))


def at(nodes):
    return Points(nodes, np.zeros(len(nodes)))


@pytest.mark.parametrize("kind", KINDS)
def test_distances_matrices_and_paths_agree_with_scipy(kind):
    roadmap, rng = Roadmap(*arrays(kind)), np.random.default_rng(1)
    for count, starts, ends in [
        (5, NODES, NODES),
        (400, NODES, NODES),
        (2000, NODES, NODES),
        (2000, 3, NODES),
        (2000, NODES, 3),
        (200_000, NODES, NODES),
    ]:
        a, b = rng.integers(starts, size=count), rng.integers(ends, size=count)
        np.testing.assert_allclose(distances(roadmap, at(a), at(b)), truth(kind)[a, b], rtol=1e-12)
    for height, width in [(300, 310), (150, 2000), (2000, 150), (2, 5000)]:
        a, b = rng.integers(NODES, size=height), rng.integers(NODES, size=width)
        found = distance_matrix(roadmap, at(a), at(b))
        np.testing.assert_allclose(found, truth(kind)[np.ix_(a, b)], rtol=1e-12)
        assert found.flags.c_contiguous
    for count in (1000, 8000):
        a, b = rng.integers(NODES, size=(2, count))
        a, b = np.compress(truth(kind)[a, b] < np.inf, [a, b], axis=1)
        paths = shortest_paths(roadmap, at(a), at(b))
        legs = np.repeat(np.arange(len(a)), np.diff(paths.first))
        driven = np.bincount(legs, roadmap.lengths[paths.roads], len(a))
        np.testing.assert_allclose(driven, truth(kind)[a, b], rtol=1e-12)
        assert (paths.starts <= paths.ends)[roadmap.oneway[paths.roads]].all()
        uses = np.bincount(paths.roads, minlength=roadmap.road_count)
        np.testing.assert_array_equal(traffic(roadmap, at(a), at(b)), uses)


def test_results_depend_on_neither_threads_nor_earlier_calls(monkeypatch):
    monkeypatch.setattr(contraction, "CHUNK_PAIRS", 64)
    rng, results = np.random.default_rng(2), []
    a, b = rng.integers(NODES, size=(2, 200_000))
    a, b = map(at, np.compress(truth("random")[a, b] < np.inf, [a, b], axis=1))
    for threads in ("1", "3"):
        monkeypatch.setenv("ROADMATCH_THREADS", threads)
        roadmap = Roadmap(*arrays("random"))
        if results:
            distances(roadmap, a, b)
        results.append(
            [
                *(distances(roadmap, a[:count], b[:count]) for count in (5, 500, 10_000)),
                distance_matrix(roadmap, a[:1000], b[:1000]),
                traffic(roadmap, a[:3000], b[:3000], np.linspace(0, 1, 3000)),
                *shortest_paths(roadmap, a[:3000], b[:3000]),
            ]
        )
    for one, other in zip(*results, strict=True):
        np.testing.assert_array_equal(one, other)


def test_short_legs_and_legs_to_or_from_one_depot_prepare_no_hierarchy():
    roadmap, nodes = Roadmap(*arrays("ties")), np.arange(NODES - SIDE)
    assert (distances(roadmap, at(nodes), at(nodes + SIDE)) == 1).all()
    for legs in ((nodes, 0 * nodes), (0 * nodes, nodes)):
        np.testing.assert_array_equal(distances(roadmap, *map(at, legs)), truth("ties")[legs])
    assert contraction.contract not in roadmap._derived


def test_a_hub_with_too_many_arcs_to_remove_goes_last():
    lengths = np.arange(1.0, 2001)
    star = Roadmap(np.arange(2000), np.full(2000, 2000), lengths)
    a, b = np.arange(2000), np.arange(2000)[::-1]
    np.testing.assert_array_equal(distances(star, at(a), at(b)), lengths[a] + lengths[b])
    assert star._cached(contraction.contract).ranks[2000] <= 1
