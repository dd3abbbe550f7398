"""Forbidden turns and closed areas, against a search of the line graph."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, floyd_warshall

from roadmatch import Points, Roadmap
from scp.costs import costs_of, lanes_of
from scp.costs.driving import islands, leg_paths
from scp.model import Ids, Network
from scp.model.rules import Rules, Stretches
from tests.truth import random_points
from tests.truth_of_rules import LineGraph, random_network, steps_between, whole_points

SEEDS = range(100)


def cases(closed, size=8):
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        network = random_network(rng, closed=closed)
        yield network, *(whole_points(rng, network.roadmap, size) for _ in "ab")


def all_pairs(a, b):
    rows, columns = np.indices((len(a), len(b))).reshape(2, -1)
    return a[rows], b[columns]


@pytest.mark.parametrize("closed", [False, True])
def test_legs_are_the_shortest_ways_that_may_be_driven(closed):
    longer = 0
    for network, a, b in cases(closed):
        costs, truth = costs_of(network), LineGraph(network).matrix(a, b)
        assert (costs.table(a, b) == truth).all()
        assert (costs.lengths(*all_pairs(a, b)) == truth.ravel()).all()
        assert not costs.complete(a, b) or np.isfinite(truth).all()
        joined = costs.connected().table(a, b)
        assert np.isfinite(joined).all()
        assert (np.where(joined > costs.ceiling, np.inf, joined) == truth).all()
        longer += (truth > costs_of(replace(network, rules=None)).table(a, b)).any()
    assert longer > len(SEEDS) / 4


@pytest.mark.parametrize("closed", [False, True])
def test_paths_obey_the_rules(closed):
    for network, a, b in cases(closed, 5):
        graph = LineGraph(network)
        truth = graph.matrix(a, b).ravel()
        starts, ends = (points[np.isfinite(truth)] for points in all_pairs(a, b))
        first, *parts = leg_paths(network, starts, ends)
        for leg, length in enumerate(truth[np.isfinite(truth)]):
            pieces = zip(*(each[first[leg] : first[leg + 1]] for each in parts), strict=True)
            steps = [step for piece in pieces for step in steps_between(*piece)]
            start, end = (graph.place(p.roads[leg], p.offsets[leg]) for p in (starts, ends))
            assert len(steps) == length
            assert graph.allows(start, steps, end)


@pytest.mark.parametrize("closed", [False, True])
def test_the_matching_is_exact_and_its_graph_holds_every_leg(closed):
    for seed, (network, _, _) in enumerate(cases(closed)):
        rng = np.random.default_rng(seed)
        if seed % 3 == 0:  # Roads of no length, and offsets that are not whole.
            roads, ruled = network.roadmap, np.r_[network.rules.turns.roads]
            zero = (rng.random(roads.road_count) < 0.5) & ~np.isin(range(roads.road_count), ruled)
            lengths = np.where(zero & (not closed), 0, roads.lengths)
            network = replace(
                network, roadmap=Roadmap(roads.tails, roads.heads, lengths, roads.oneway)
            )
        a, b = (random_points(rng, network.roadmap, 25) for _ in "ab")
        costs, ones = costs_of(network).connected(), np.ones(25, np.int64)
        table, found = costs.table(a, b), costs.assign(a, b, ones)
        best = table[linear_sum_assignment(table)].sum()
        assert found.cost == pytest.approx(best)
        assert table[range(25), found.successor].sum() == pytest.approx(best)
        assert costs.transport(a, b, 3 * ones).cost == pytest.approx(3 * best)

        graph = found.dual_graph()
        order = np.argsort(-graph.lengths)
        dense = np.full((len(graph.potential),) * 2, np.inf)
        dense[graph.tails[order], graph.heads[order]] = graph.lengths[order]
        arcs = np.nonzero(np.isfinite(dense))
        legs = dijkstra(csr_array((dense[arcs], arcs), dense.shape), indices=graph.exit_node)
        assert legs[:, graph.entry_node] == pytest.approx(table)


def test_components_allow_for_turning_round_at_other_stops():
    split = 0
    for network, a, _ in cases(False):
        legs = LineGraph(network).matrix(a, a)
        reaches = np.isfinite(floyd_warshall(np.where(np.isfinite(legs), 1, 0)))
        part = costs_of(network).components(a)
        assert ((part[:, None] == part) == (reaches & reaches.T)).all()
        assert (part[:, None] <= part)[reaches].all()
        split += part.any()
    assert split > 5


def network_of(roads, closed, oneway=None):
    roadmap = Roadmap(*zip(*roads, strict=True), oneway)
    shut = Stretches(np.array(closed), np.zeros(len(closed)), roadmap.lengths[closed])
    ids = Ids.numbered(roadmap.node_count), Ids.numbered(len(roads))
    return Network(roadmap, *ids, rules=Rules(no_through=(shut, shut)))


def test_an_open_drive_inside_a_closed_area_is_served():
    roads = [(0, 1, 50), (1, 2, 50), (0, 3, 1), (3, 2, 1), (3, 4, 10)]
    network = network_of(roads, [2, 3])
    stops = Points([0, 1, 4], [1, 49, 10])
    assert costs_of(network).table(stops, stops).tolist() == [[0, 98, 12], [98, 0, 12], [12, 12, 0]]
    assert len(set(islands(network, stops))) == 1


def test_the_only_way_into_a_village_is_open_to_its_stops():
    network = network_of([(0, 1, 5), (1, 2, 5), (2, 0, 5), (2, 3, 7), (3, 4, 2)], [3])
    assert lanes_of(network) is None
    assert costs_of(network).lengths(Points([0], [0]), Points([4], [2])) == 14


def test_a_road_can_be_closed_in_one_direction_and_in_part():
    network = network_of([(0, 1, 10), (0, 2, 20), (2, 1, 20)], [0])
    part = Stretches(np.array([0]), np.array([4.0]), np.array([6.0]))
    network = replace(network, rules=Rules(no_through=(part, Stretches.none())))
    starts, ends = Points([0] * 4, [1, 9, 1, 5]), Points([0] * 4, [9, 1, 5, 9])
    assert costs_of(network).lengths(starts, ends).tolist() == [42, 8, 4, 4]
