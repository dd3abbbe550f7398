"""Random planar networks: cities and trees."""

import math

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.lowlevel import node_components
from scp.generate.regular import numbered_network, turned
from scp.messages import warn
from scp.model import Network

_ORIENTING_ROUNDS = 60


def city(rng: Generator, nodes: int, oneway: float, block: float) -> Network:
    """The Gabriel graph of random points, with the share `oneway` of its roads one-way."""
    xy = _scatter(rng, nodes)
    tails, heads = _gabriel_edges(xy)
    flags = np.zeros(len(tails), np.bool_)
    wanted = round(oneway * len(tails))
    if wanted:
        tails, heads, oriented = _orient(rng, tails, heads)
        flags[rng.permutation(np.flatnonzero(oriented))[:wanted]] = True
        if flags.sum() < wanted:
            warn(
                f"{flags.sum():,} roads are one-way, not {wanted:,}: "
                "the others stay two-way so that every place can be reached and left"
            )
    lengths = block * np.hypot(*(xy[tails] - xy[heads]).T)
    return numbered_network(Roadmap(tails, heads, lengths, flags), xy * block)


def tree(rng: Generator, nodes: int, block: float) -> Network:
    """The minimum spanning tree of random points."""
    xy = _scatter(rng, nodes)
    tails, heads = _gabriel_edges(xy)
    graph = csr_array((np.hypot(*(xy[tails] - xy[heads]).T), (tails, heads)), shape=(nodes, nodes))
    edges = minimum_spanning_tree(graph).tocoo()
    return numbered_network(Roadmap(edges.row, edges.col, block * edges.data), xy * block)


def _scatter(rng: Generator, nodes: int) -> Floats:
    """Uniform points in a square, one per unit of area. Near points get near indices."""
    xy = rng.random((nodes, 2)) * math.sqrt(nodes)
    return xy[np.lexsort((xy[:, 0], xy[:, 1] // 4))]


def _gabriel_edges(xy: Floats) -> tuple[Ints, Ints]:
    """The Delaunay edges that face no obtuse angle. They contain the minimum spanning tree."""
    from scipy.spatial import Delaunay

    if len(xy) == 2:
        return np.array([0]), np.array([1])
    apex = Delaunay(xy).simplices.astype(np.int64)
    left, right = np.roll(apex, 1, axis=1), np.roll(apex, 2, axis=1)
    obtuse = ((xy[left] - xy[apex]) * (xy[right] - xy[apex])).sum(axis=2) < 0
    edge = np.minimum(left, right) * len(xy) + np.maximum(left, right)
    keys = np.sort(2 * edge + obtuse, axis=None)  # An edge's last key is odd if any is.
    last = keys[np.append(np.diff(keys >> 1) > 0, True)]
    return np.divmod(last[last % 2 == 0] >> 1, len(xy))


def _orient(rng: Generator, tails: Ints, heads: Ints) -> tuple[Ints, Ints, Bools]:
    """Random directions, and the roads that can all be one-way in a strongly connected whole.

    A road inside a strong component keeps its direction. The roads between components get new
    random directions, on the graph of components, until little but the bridges is left.
    """
    turn = np.zeros(len(tails), np.bool_)
    between = np.arange(len(tails))
    starts, ends = tails, heads
    for _ in range(_ORIENTING_ROUNDS):
        turn[between] = rng.random(len(between)) < 0.5
        ones = np.ones(len(between))
        labels = node_components(Roadmap(*turned(starts, ends, turn[between]), ones, ones))
        apart = labels[starts] != labels[ends]
        between, starts, ends = between[apart], labels[starts[apart]], labels[ends[apart]]
        if not len(between):
            break
    oriented = np.ones(len(tails), np.bool_)
    oriented[between] = False
    return *turned(tails, heads, turn), oriented
