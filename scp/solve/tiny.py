"""The optimal tour of a few tasks, by dynamic programming over subsets (Held and Karp, 1962)."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.solve.cycles import successors_of

TINY_LIMIT = 13


def best_tour(matrix: Floats) -> Ints:
    """The successors of a least-cost cycle through all rows, of which there are at least two."""
    others = len(matrix) - 1
    subsets, bits = np.arange(1 << others), 1 << np.arange(others)
    sizes = np.bitwise_count(subsets)
    # From the last row, through a subset of the others, ending at each of them.
    cost = np.full((len(subsets), others), np.inf)
    cost[bits, np.arange(others)] = matrix[-1, :-1]
    for size in range(2, others + 1):
        layer = subsets[sizes == size]
        for end, bit in enumerate(bits):
            chosen = layer[layer & bit > 0]
            cost[chosen, end] = (cost[chosen ^ bit] + matrix[:-1, end]).min(axis=1)
    backward, subset = [others], len(subsets) - 1
    while subset:
        backward.append(int((cost[subset] + matrix[:-1, backward[-1]]).argmin()))
        subset ^= 1 << backward[-1]
    return successors_of(np.array(backward[::-1]))
