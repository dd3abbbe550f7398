"""The optimal tour of a few tasks, by dynamic programming over subsets (Held and Karp, 1962)."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.tour.cycles import successors_of


def best_tour(matrix: Floats) -> Ints:
    """The successors of a least-cost cycle through all rows, of which there are at least two."""
    between, others = matrix[:-1, :-1], len(matrix) - 1
    cost = path_costs(between, matrix[-1, :-1])
    return successors_of(np.r_[best_path(between, cost, matrix[:-1, -1], len(cost) - 1), others])


def path_costs(between: Floats, from_start: Floats) -> Floats:
    """The least cost of a path through each subset of tasks (row), for each last task (column)."""
    count = len(between)
    subsets, bits = np.arange(1 << count), 1 << np.arange(count)
    sizes = np.bitwise_count(subsets)
    cost = np.full((len(subsets), count), np.inf)
    cost[bits, np.arange(count)] = from_start
    for size in range(2, count + 1):
        layer = subsets[sizes == size]
        for end, bit in enumerate(bits):
            chosen = layer[layer & bit > 0]
            cost[chosen, end] = (cost[chosen ^ bit] + between[:, end]).min(axis=1)
    return cost


def best_path(between: Floats, cost: Floats, to_end: Floats, subset: int) -> Ints:
    """The tasks of `subset` in their best order, from the table of `path_costs`."""
    backward = []
    while subset:
        backward.append(int((cost[subset] + to_end).argmin()))
        subset, to_end = subset ^ 1 << backward[-1], between[:, backward[-1]]
    return np.array(backward[::-1], np.int64)
