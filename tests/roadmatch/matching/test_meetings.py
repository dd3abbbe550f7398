import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roadmatch.matching.construct.meetings import meetings
from roadmatch.matching.construct.pairing import construct, unit_targets
from roadmatch.matching.solve.solution import solve
from roadmatch.matching.transcribe.layout import lay_out
from roadmatch.matching.transcribe.problem import transcribe
from tests.truth import random_points, random_roadmap, true_matrix


def instances():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        roadmap = random_roadmap(rng, oneway=rng.choice([0, 0.4]))
        size = rng.integers(1, rng.choice([6, 40]))
        sources, targets = (random_points(rng, roadmap, size) for _ in range(2))
        solution = solve(transcribe(roadmap, lay_out(roadmap, sources, targets)))
        pairing = construct(solution)
        found = meetings(solution, pairing)
        yield rng, roadmap, sources, targets, unit_targets(solution, pairing), found


def test_any_swaps_are_free_when_made_from_downstream_up():
    for rng, roadmap, sources, targets, pairs, found in instances():
        matrix, rows = true_matrix(roadmap, sources, targets), np.arange(len(pairs))
        cost = matrix[rows, pairs].sum()
        for index in np.argsort(-found.time):
            if rng.random() < 0.6:
                one, other = found.one[index], found.other[index]
                pairs[[one, other]] = pairs[[other, one]]
        assert matrix[rows, pairs].sum() == pytest.approx(cost, rel=1e-10)


def test_paths_are_linked_wherever_one_starts_or_ends_at_the_start_or_end_of_another():
    for _, roadmap, sources, targets, pairs, found in instances():
        if not roadmap.lengths.all():
            continue
        links = coo_array((np.ones(len(found.one)), found[:2]), shape=(len(pairs),) * 2)
        label = connected_components(links, directed=False)[1]
        for a in (sources, targets[pairs]):
            for b in (sources, targets[pairs]):
                one, other = np.nonzero(true_matrix(roadmap, a, b) == 0)
                assert np.array_equal(label[one], label[other])
