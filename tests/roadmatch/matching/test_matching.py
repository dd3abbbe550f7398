import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from roadmatch import InfeasibleError, InputError, Points, Roadmap, match, matching_cost, verify
from tests.truth import random_points, random_roadmap, true_matrix


def most_pairs(matrix):
    return (maximum_bipartite_matching(csr_array(np.isfinite(matrix))) >= 0).sum()


def assert_agrees_with_scipy(roadmap, sources, targets):
    unequal = len(sources) != len(targets)
    matrix = true_matrix(roadmap, sources, targets)
    most = most_pairs(matrix)
    if most < min(matrix.shape):
        with pytest.raises(InfeasibleError) as caught:
            match(roadmap, sources, targets, unequal=unequal)
        rest = np.delete(np.delete(matrix, caught.value.sources, 0), caught.value.targets, 1)
        assert rest.shape == (most, most)
        assert most == 0 or most_pairs(rest) == most
        return
    best = pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-10, abs=1e-305)
    matching = match(roadmap, sources, targets, unequal=unequal)
    matched = np.flatnonzero(matching.targets >= 0)
    assert len(set(matching.targets[matched])) == len(matched) == min(matrix.shape)
    assert matching.cost == best
    assert matrix[matched, matching.targets[matched]].sum() == best
    assert matching_cost(roadmap, sources, targets, unequal=unequal) == best
    assert verify(roadmap, sources, targets, matching)
    rise = matching.target_potentials - matching.source_potentials[:, None]
    assert (rise <= matrix + 1e-9 * roadmap.lengths.sum()).all()


@pytest.mark.parametrize("connected", [True, False])
@pytest.mark.parametrize("unequal", [False, True])
def test_agrees_with_scipy_on_degenerate_networks(connected, unequal):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, connected=connected, oneway=rng.choice([0, 0.4, 1]))
        sizes = rng.integers(1, rng.choice([4, 12, 80]), 2)
        sources = random_points(rng, roadmap, sizes[0])
        targets = random_points(rng, roadmap, sizes[int(unequal)])
        assert_agrees_with_scipy(roadmap, sources, targets)


@pytest.mark.parametrize("sizes", [(300, 300), (520, 700), (700, 520)])
def test_agrees_with_scipy_when_the_sets_lie_apart(sizes):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, max_nodes=25)
        roads = (rng.choice(rng.integers(roadmap.road_count, size=3), size) for size in sizes)
        sides = (Points(side, rng.random(len(side)) * roadmap.lengths[side]) for side in roads)
        assert_agrees_with_scipy(roadmap, *sides)


@pytest.mark.parametrize("scale", [1e-300, 1, 1e200])
def test_agrees_with_scipy_on_near_twins_and_lengths_of_every_size(scale):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        town = random_roadmap(rng, max_nodes=20)
        lengths = town.lengths * scale * 10.0 ** rng.integers(0, 13, town.road_count)
        roadmap = Roadmap(town.tails, town.heads, lengths, town.oneway)
        sources = random_points(rng, roadmap, 50)
        moved = sources.offsets * (1 - rng.random(50) * 10.0 ** rng.integers(-16, 0, 50))
        assert_agrees_with_scipy(roadmap, sources, Points(sources.roads, moved))


def test_a_large_network_with_scattered_numbers_costs_what_its_line_does():
    rng = np.random.default_rng(0)
    nodes, lengths = rng.permutation(40_001), rng.random(40_000)
    line = Roadmap(nodes[:-1], nodes[1:], lengths)
    sources, targets = (random_points(rng, line, 2000) for _ in range(2))
    starts = np.cumsum(lengths) - lengths
    a, b = (np.sort(starts[side.roads] + side.offsets) for side in (sources, targets))
    matching = match(line, sources, targets)
    assert matching.cost == pytest.approx(np.abs(a - b).sum(), rel=1e-9)
    assert verify(line, sources, targets, matching)


@pytest.mark.parametrize("far", [1e9, 1e18, 1e100])
def test_tiny_towns_keep_their_precision_beside_a_huge_road(far):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        town = random_roadmap(rng)
        nodes, roads = town.node_count, town.road_count
        both = Roadmap(
            np.r_[town.tails, town.tails + nodes, 0],
            np.r_[town.heads, town.heads + nodes, nodes],
            np.r_[town.lengths, town.lengths, far],
            np.r_[town.oneway, town.oneway, False],
        )
        sides = [random_points(rng, town, 60) for _ in range(2)]
        sides = [Points(side.roads + roads * (np.arange(60) % 2), side.offsets) for side in sides]
        assert_agrees_with_scipy(both, *sides)


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1e200])
def test_the_scale_of_lengths_does_not_matter(scale):
    triangle = Roadmap([0, 1, 2], [1, 2, 0], np.array([3.0, 4.0, 9.0]) * scale)
    cost = matching_cost(triangle, Points([0], [0.0]), Points([2], [0.5 * scale]))
    assert cost / scale == pytest.approx(7.5)


@pytest.mark.parametrize("spread", [1e-6, 1e-2])
def test_on_a_line_sorted_points_pair_up_even_when_very_close(spread):
    rng = np.random.default_rng(0)
    a, b = 1 + rng.random((2, 300_000)) * spread
    roads = np.zeros(len(a), int)
    matching = match(Roadmap([0], [1], [1e6]), Points(roads, a), Points(roads, b))
    assert np.array_equal(
        np.sort(b[matching.targets]), b[matching.targets][np.lexsort((b[matching.targets], a))]
    )
    assert matching.cost == pytest.approx(np.abs(np.sort(a) - np.sort(b)).sum(), rel=1e-9)


def test_the_thread_count_changes_nothing(monkeypatch):
    rng = np.random.default_rng(1)
    roadmap = random_roadmap(rng, max_nodes=30)
    sides = [random_points(rng, roadmap, 200_000) for _ in range(2)]
    found = []
    for threads in "14":
        monkeypatch.setenv("ROADMATCH_THREADS", threads)
        found.append(match(roadmap, *sides).targets)
    assert np.array_equal(*found)


def test_no_points_cost_nothing():
    none, one = Points([], []), Points([0], [0.5])
    assert match(Roadmap([], [], []), none, none).cost == 0
    assert match(Roadmap([0], [1], [1]), one, none, unequal=True).targets.tolist() == [-1]


def test_the_error_names_the_stranded_points():
    road = Roadmap([0], [1], [10], oneway=[True])
    with pytest.raises(InfeasibleError, match="source 1 cannot reach target 0"):
        match(road, Points([0, 0], [2, 9]), Points([0, 0], [1, 3]))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Roadmap([0], [1], [-1]), r"lengths\[0\] is -1.0"),
        (lambda: Roadmap([0], [1], [np.nan]), "not a finite number"),
        (lambda: Roadmap([0, 1], [1], [1, 1]), "2 tails but 1 heads"),
        (lambda: Roadmap([0.5], [1], [1]), "not an index"),
        (lambda: Roadmap([0], [2**40], [1]), "numbered"),
        (lambda: Roadmap([0], [1], [1], ["yes"]), "flat sequence"),
        (lambda: Points([-1], [0]), "negative"),
        (lambda: Points([0], [np.inf]), "not a finite number"),
        (lambda: Points([[0]], [[0]]), "flat sequence"),
    ],
)
def test_malformed_arrays_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (Points([0, 0], [0, 0]), "1 sources but 2 targets"),
        (Points([1], [0]), r"targets.roads\[0\] is 1"),
        (Points([0], [5.1]), "beyond the end"),
        ([(0, 1)], "must be Points"),
    ],
)
def test_points_that_do_not_fit_are_refused(targets, message):
    with pytest.raises(InputError, match=message):
        match(Roadmap([0], [1], [5]), Points([0], [1]), targets)


def test_verify_rejects_what_is_not_optimal():
    ring = Roadmap([0, 1], [1, 0], [5.0, 5.0])
    sources, targets = Points([0, 0], [1.0, 4.0]), Points([1, 1], [0.5, 4.0])
    good = match(ring, sources, targets)
    assert verify(ring, sources, targets, good)
    for change in (
        {"targets": good.targets[::-1]},
        {"targets": np.array([0, 0])},
        {"targets": np.array([0, 7])},
        {"targets": good.targets[:1]},
        {"cost": np.nan},
        {"cost": good.cost - 0.1},
        {"flow": good.flow + 1},
        {"flow": good.flow + np.array([1, 0])},
        {"potentials": good.potentials + np.array([9.0, 0.0])},
    ):
        assert not verify(ring, sources, targets, dataclasses.replace(good, **change)), change
    one_way = Roadmap([0, 1], [1, 0], [5.0, 5.0], [True, True])
    assert not verify(ring, sources, targets, match(one_way, sources, targets))


def test_verify_rejects_the_wrong_choice_from_a_larger_set():
    source, targets = Points([0], [1.0]), Points([0, 0], [0.5, 4.0])
    forced = match(Roadmap([0], [1], [5.0], [True]), source, targets, unequal=True)
    assert not verify(Roadmap([0], [1], [5.0]), source, targets, forced)


def test_roadmatch_imports_nothing_of_the_planner():
    code = "import sys, roadmatch; print({'scp', 'matplotlib', 'typer'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
