"""Distances between points: pair by pair, or from all to all."""

from collections.abc import Callable
from functools import partial

import numpy as np

from roadmatch.arrays import Floats, Ints, ranges
from roadmatch.errors import InputError
from roadmatch.network import Points, Roadmap, check_on
from roadmatch.routing import batches, table, transit_nodes
from roadmatch.routing.ends import Ends, along_road, entries_of, exits_of
from roadmatch.threads import map_chunks

BLOCK = 2**20  # Pairs at a time, which bounds the working memory.


def distances(roadmap: Roadmap, a: Points, b: Points) -> Floats:
    """Measure a shortest path from each `a[i]` to `b[i]`. One call for all pairs is fastest.

    Args:
        roadmap: The roads. The indexes that a call prepares stay with it for later calls.
        a, b: The start and the end of each path.
    Returns: The length of each path, or infinity where there is none.
    Raises:
        InputError: A point is not on the roadmap, or `a` and `b` differ in size.
    Complexity: About one Dijkstra search for each pair. Many pairs share a contraction hierarchy.
    Reference: Arz, Luxen and Sanders, "Transit Node Routing Reconsidered" (2013).

    >>> roadmap = Roadmap([0, 1], [1, 0], [400, 650], oneway=[True, True])
    >>> distances(roadmap, Points([0, 0], [100, 300]), Points([0, 0], [300, 100]))
    array([200., 850.])
    """
    check_legs(roadmap, a, b)
    lengths, look_up = np.empty(len(a)), _whole_table(roadmap, len(a))
    measure = look_up or partial(batches.leg_lengths, roadmap)

    def fill(begin: int, end: int) -> None:
        starts, ends = (a, b) if end - begin == len(a) else (a[begin:end], b[begin:end])
        lengths[begin:end] = _distances(roadmap, starts, ends, measure)

    if look_up:
        map_chunks(fill, len(a), table.BLOCK)
    else:
        for begin in range(0, len(a), BLOCK):
            fill(begin, min(begin + BLOCK, len(a)))
    return lengths


def _whole_table(roadmap: Roadmap, pairs: int) -> Callable[[Ends, Ends], Floats] | None:
    """A function that looks legs up in a table of all nodes, if so many pairs repay the table."""
    if table.fits(roadmap):
        return roadmap._cached(table.Table).lengths
    if pairs > roadmap.node_count == transit_nodes.size_for(roadmap, pairs):
        top = transit_nodes.core_for(roadmap, pairs)
        return None if top is None else top.lengths
    return None


def check_legs(roadmap: Roadmap, a: Points, b: Points) -> None:
    """Refuse points that are off the roadmap, or that do not come in pairs."""
    check_on(roadmap, a, "a")
    check_on(roadmap, b, "b")
    if len(a) != len(b):
        raise InputError(f"a has {len(a)} points but b has {len(b)}; they must come in pairs")


def _distances(
    roadmap: Roadmap, a: Points, b: Points, measure: Callable[[Ends, Ends], Floats]
) -> Floats:
    exits, entries = exits_of(roadmap, a), entries_of(roadmap, b)
    same = np.flatnonzero(a.roads == b.roads)
    direct = along_road(roadmap, a.roads[same], a.offsets[same], b.offsets[same])
    # If a one-way road leads straight to the destination, no other path is shorter: do not search.
    exits.costs[same[(exits.costs[same, 0] == np.inf) & (direct < np.inf)]] = np.inf
    lengths = measure(exits, entries)
    lengths[same] = np.minimum(lengths[same], direct)
    return lengths


def distance_matrix(roadmap: Roadmap, a: Points, b: Points) -> Floats:
    """Measure a shortest path from every point of `a` to every point of `b`.

    Args:
        roadmap: The roads.
        a, b: The starts (rows) and the ends (columns).
    Returns: The matrix of lengths, with infinity where there is no path.
    Raises:
        InputError: A point is not on the roadmap.
    Complexity: O(len(a) × len(b)), plus two sweeps of a contraction hierarchy for every 64 targets.
    Reference: Delling, Goldberg and Werneck, "Faster Batched Shortest Paths in Road Networks"
        (2011).

    >>> points = Points([0, 0], [1, 4])
    >>> distance_matrix(Roadmap([0], [1], [5], oneway=[True]), points, points)
    array([[ 0.,  3.],
           [inf,  0.]])
    """
    check_on(roadmap, a, "a")
    check_on(roadmap, b, "b")
    if len(a) == 0 or len(b) == 0:
        return np.empty((len(a), len(b)))
    exits, entries = exits_of(roadmap, a), entries_of(roadmap, b)
    if len(a) > 2 * len(b) and not table.fits(roadmap):
        matrix = _through_nodes(roadmap, entries, exits, backward=True).T
    else:
        matrix = _through_nodes(roadmap, exits, entries, backward=False)
    matrix = np.ascontiguousarray(matrix)
    rows, columns = on_one_road(a.roads, b.roads)
    direct = along_road(roadmap, a.roads[rows], a.offsets[rows], b.offsets[columns])
    matrix[rows, columns] = np.minimum(matrix[rows, columns], direct)
    return matrix


def _through_nodes(roadmap: Roadmap, starts: Ends, targets: Ends, *, backward: bool) -> Floats:
    """The matrix of shortest paths that pass a node. Starts on few nodes share their searches."""
    # A side that cannot be driven takes the other side's node, so that it costs no search.
    usable = np.where(starts.costs < np.inf, starts.nodes, starts.nodes[:, ::-1])
    nodes, row_of = np.unique(usable.ravel(), return_inverse=True)
    if table.fits(roadmap):
        rows = roadmap._cached(table.Table).rows(nodes, targets)
    elif 3 * len(nodes) < 2 * len(starts.nodes):
        rows = batches.rows(roadmap, Ends.at(nodes), targets, backward=backward)
    else:
        return batches.rows(roadmap, starts, targets, backward=backward)
    rows = np.ascontiguousarray(rows)
    matrix = np.empty((len(starts.nodes), len(targets.nodes)))
    height = max(1, table.BLOCK // matrix.shape[1])
    for top in range(0, len(matrix), height):
        block = slice(top, top + height)
        by_tail, by_head = (
            rows[row_of[side::2][block]] + starts.costs[block, side, None] for side in (0, 1)
        )
        np.minimum(by_tail, by_head, out=matrix[block])
    return matrix


def on_one_road(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """All i and j with `a[i] == b[j]`."""
    if len(b) > len(a):
        return on_one_road(b, a)[::-1]
    order = np.argsort(b)
    begin, end = np.searchsorted(b[order], a), np.searchsorted(b[order], a, side="right")
    return np.repeat(np.arange(len(a)), end - begin), order[ranges(begin, end - begin)]
