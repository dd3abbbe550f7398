"""Separate subtour cuts: find the sets of tasks that an LP solution leaves less than once."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.jit import kernel
from scp.control import SETTINGS

_SLACK = 1e-5


def violated_sets(count: int, tails: Ints, heads: Ints, shares: Floats) -> tuple[Bools, float]:
    """A membership row for each violated set found, and the seconds. No row means none exists.

    Every set is entered as often as it is left, so directions can be dropped: a set is violated if
    the weight across its border is below 2. Contracting two parts linked by a weight of 1 or more
    hides no violation (Padberg and Rinaldi, 1990), and leaves a small graph for minimum cuts.
    """
    parts, part = _components(count, tails, heads)
    if parts > 1:
        return part == np.arange(parts)[:, None], 0.0
    parts, part = count, np.arange(count)
    found = [np.zeros((0, count), np.bool_)]
    while parts > 1:
        crossing = part[tails] != part[heads]
        ends = part[tails[crossing]], part[heads[crossing]]
        between = coo_array((shares[crossing], ends), shape=(parts, parts)).tocsr()
        between = (between + between.T).tocoo()
        weak = np.flatnonzero(between.sum(axis=1) < 2 - _SLACK)
        found.append(part == weak[:, None])
        heavy = between.data > 1 - _SLACK / count
        if not heavy.any():
            sets = np.zeros((parts, parts), np.bool_)
            cuts = _stoer_wagner(
                between.toarray(), np.arange(parts), np.arange(parts), np.empty(parts), sets
            )
            found.append(sets[:cuts, part])
            return np.concatenate(found), parts**3 * SETTINGS.min_cut_step_seconds
        for a, b, share in zip(between.row, between.col, between.data, strict=True):
            if a < b and share > 1 + _SLACK and parts > 2:
                found.append(((part == a) | (part == b))[None])
        parts, merged = _components(parts, between.row[heavy], between.col[heavy])
        part = merged[part]
    return np.concatenate(found), 0.0


def _components(count: int, tails: Ints, heads: Ints) -> tuple[int, Ints]:
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    parts, part = connected_components(graph, directed=False)
    return parts, part


@kernel
def _stoer_wagner(weight: Floats, alive: Ints, owner: Ints, pull: Floats, sets: Bools) -> int:
    """Run Stoer-Wagner. Write each phase's cut of weight below 2 into `sets`; return how many."""
    found = 0
    for size in range(len(alive), 1, -1):
        for index in range(size):
            pull[index] = 0.0
        for placed in range(1, size):
            row, pick, most = weight[alive[placed - 1]], placed, -1.0
            for index in range(placed, size):
                pull[index] += row[alive[index]]
                if pull[index] > most:
                    pick, most = index, pull[index]
            alive[placed], alive[pick] = alive[pick], alive[placed]
            pull[placed], pull[pick] = pull[pick], pull[placed]
        kept, last = alive[size - 2], alive[size - 1]
        violated = pull[size - 1] < 2 - _SLACK
        for node in range(len(alive)):
            sets[found, node] = owner[node] == last
            owner[node] = kept if owner[node] == last else owner[node]
            weight[kept, node] = weight[node, kept] = weight[kept, node] + weight[last, node]
        found += violated
    return found
