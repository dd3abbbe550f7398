"""Choose a technique for a set of searches, and spread them over the cores.

The choice depends on the roadmap and the searches alone, never on what happens to be cached or on
the number of threads. Techniques round and break ties differently, and results must repeat.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints, ranges
from roadmatch.network import Roadmap
from roadmatch.routing import dijkstra, hierarchy
from roadmatch.routing.arcs import Arcs, arcs_in, arcs_out
from roadmatch.routing.contraction import Hierarchy, contract
from roadmatch.routing.searches import Answers, Searches, Trail
from roadmatch.threads import map_threads

# Work is counted in nodes reached by Dijkstra's search.
BUDGET_PER_NODE = 40  # Spent before a hierarchy is built. That costs more, but serves later calls.
BUDGET_PER_SEARCH = 200  # What a search costs in a hierarchy.
MIN_BUDGET = 150_000  # Too little work to be worth compiling the hierarchy's kernels.
SAMPLE = 16  # Searches tried, to learn whether most stay near their start.
MIN_CHUNK = 64  # Searches worth a thread.
MAX_CHUNKS = 8  # Each has arrays the size of the network.


class Solved(NamedTuple):
    """Each chunk's traced slots with its trail, and the searches left for the hierarchy."""

    trails: list[tuple[Ints, Trail]]
    pending: Ints
    hierarchy: Hierarchy | None


def solve_cheap(
    roadmap: Roadmap, searches: Searches, answers: Answers, *, backward: bool = False
) -> Solved:
    """Fill in the answers that Dijkstra finds cheaply, or all if there can be no hierarchy."""
    arcs = roadmap._cached(arcs_in if backward else arcs_out)
    trails: list[tuple[Ints, Trail]] = []
    pending = np.arange(len(searches.slot))
    while len(pending):
        limit = _search_limit(arcs, searches, pending)
        if not limit and (index := roadmap._cached(contract)) is not None:
            return Solved(trails, pending, index)
        technique = partial(dijkstra.run, arcs, limit or roadmap.node_count, searches)
        trails += _run(searches, answers, technique, pending, 2 * roadmap.road_count)
        pending = pending[np.isnan(answers.lengths[searches.slot[pending]])]
    return Solved(trails, pending, None)


def solve(roadmap: Roadmap, searches: Searches, answers: Answers) -> Solved:
    """Fill in the answers: by Dijkstra where that is cheap, and the rest in the hierarchy."""
    trails, pending, index = solve_cheap(roadmap, searches, answers)
    if index is not None:
        technique = partial(hierarchy.run, index, hierarchy.renumber(index, searches))
        trails += _run(searches, answers, technique, pending, len(index.hops))
    return Solved(trails, pending[:0], index)


def _search_limit(arcs: Arcs, searches: Searches, pending: Ints) -> int:
    """How many nodes Dijkstra may reach in each pending search; 0 if most would need more."""
    nodes = len(arcs.first) - 1
    limit = max(MIN_BUDGET, BUDGET_PER_NODE * nodes) // len(pending) + BUDGET_PER_SEARCH
    if limit >= nodes:
        return nodes
    sample = pending[:: max(1, len(pending) // SAMPLE)]
    sizes = searches.end[sample] - searches.begin[sample]
    slots = np.cumsum(sizes) - sizes
    trial = Searches(
        searches.starts.take(sample),
        searches.targets,
        searches.begin[sample],
        searches.end[sample],
        slots,
    )
    answers, failed = Answers.blank(sizes.sum()), 0
    for part in (np.arange(first, len(sample), 3) for first in range(3)):
        dijkstra.run(arcs, limit, trial, answers, part, Trail.blank(0, 0))
        failed += int(np.isnan(answers.lengths[slots[part]]).sum())
        if 4 * failed > len(sample):
            return 0
    return limit


def _run(
    searches: Searches,
    answers: Answers,
    technique: Callable[[Answers, Ints, Trail], int],
    pending: Ints,
    arc_count: int,
) -> list[tuple[Ints, Trail]]:
    """Answer the pending searches in chunks. Returns each chunk's traced slots and its trail."""

    def run_chunk(chosen: Ints) -> tuple[Ints, Trail]:
        slots = chosen[:0]
        if len(answers.sizes) and not len(answers.weights):
            slots = ranges(searches.slot[chosen], searches.end[chosen] - searches.begin[chosen])
        trail = Trail.blank(64 * len(slots), arc_count if len(answers.weights) else 0)
        used = technique(answers, chosen, trail)
        if used > len(trail.arcs):
            trail = Trail.blank(used, 0)
            technique(answers, chosen, trail)
        return slots[~np.isnan(answers.lengths[slots])], trail._replace(arcs=trail.arcs[:used])

    chunks = min(MAX_CHUNKS, max(1, len(pending) // MIN_CHUNK))
    return map_threads(run_chunk, np.array_split(pending, chunks))
