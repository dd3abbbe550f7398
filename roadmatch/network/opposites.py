"""Find the pairs of opposite edges that are one two-way road."""

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts

TOLERANCE = 1e-12
"""Weights that were summed along a road in opposite directions differ by rounding."""


def pair_opposites(
    tails: Ints,
    heads: Ints,
    weights: Floats,
    shape_keys: Ints | None = None,
    reversed_keys: Ints | None = None,
) -> tuple[Ints, Ints]:
    """Pair opposite edges of equal weight and shape. Returns each pair's lower and higher index.

    `shape_keys` identifies each edge's shape, and `reversed_keys` that of its reverse. A loop
    has a direction, and so an opposite, only by its shape. O(E log E) time.

    >>> pair_opposites(np.array([0, 1, 1]), np.array([1, 0, 0]), np.array([5.0, 6.0, 5.0]))
    (array([0]), array([2]))
    """
    if shape_keys is None or reversed_keys is None:
        shape_keys = reversed_keys = np.zeros(len(tails), np.int64)
    down = (tails > heads) | ((tails == heads) & (shape_keys > reversed_keys))
    ends = np.minimum(tails, heads) * (2**31) + np.maximum(tails, heads)
    shape = np.where(down, reversed_keys, shape_keys)
    order = np.lexsort((weights, shape, ends))
    ends, shape, weights = ends[order], shape[order], weights[order]
    new = np.ones(len(order), np.bool_)
    new[1:] = (np.diff(ends) != 0) | (shape[1:] != shape[:-1])
    new[1:] |= np.diff(weights) > TOLERANCE * weights[1:]
    group = np.cumsum(new) - 1

    # Among equal edges, the k-th toward the higher node pairs with the k-th toward the lower.
    sides = (~down[order], down[order])
    sizes = [np.bincount(group[side], minlength=int(new.sum())) for side in sides]
    pairs = np.minimum(*sizes)
    partners = []
    for side, size in zip(sides, sizes, strict=True):
        rank = np.arange(size.sum()) - group_starts(size)[group[side]]
        partners.append(order[side][rank < pairs[group[side]]])
    return np.minimum(*partners), np.maximum(*partners)
