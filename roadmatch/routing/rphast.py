"""Distances from many points to many, by two sweeps over part of the hierarchy (RPHAST).

The distances to a block of targets lie side by side in each node's row, so that relaxing an arc
is a few vector instructions. Delling, Goldberg and Werneck, "Faster Batched Shortest Paths in
Road Networks" (2011).
"""

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, ranges
from roadmatch.jit import kernel, subkernel
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.contraction import Hierarchy
from roadmatch.routing.ends import Ends
from roadmatch.threads import map_chunks

WIDTH = 64  # Targets in a block.
MAX_CELLS = 2**23  # The most distances that one thread's block may hold.
CHUNK_WORK = 2**23  # The relaxations of cells that are worth a thread.


def matrix(hierarchy: Hierarchy, starts: Ends, targets: Ends) -> Floats:
    """The shortest way from each start to each target. Their nodes are given by rank."""
    above_starts, above_targets = _above(hierarchy.up, starts), _above(hierarchy.down, targets)
    needed = above_starts | above_targets
    row = np.cumsum(needed) - 1  # Only a side of infinite cost can name a node with no row.
    up, down = (
        _restrict(arcs, needed, above, row)
        for arcs, above in ((hierarchy.up, above_starts), (hierarchy.down, above_targets))
    )
    starts, targets = (Ends(row.take(ends.nodes), ends.costs) for ends in (starts, targets))
    found = np.empty((len(starts.nodes), len(targets.nodes)))
    rows = len(up.first) - 1
    width = max(1, min(WIDTH, found.shape[1], MAX_CELLS // rows))
    chunk = width * (CHUNK_WORK // (width * (len(up.ids) + rows + len(found))) + 1)

    def sweep(begin: int, end: int) -> None:
        block, live = np.empty((rows, width)), np.empty(rows, np.bool_)
        for first in range(begin, end, width):
            block.fill(np.inf)
            live.fill(False)
            _sweep(up, down, starts, targets, first, block, live, found)

    map_chunks(sweep, found.shape[1], chunk)
    return found


def _above(arcs: Arcs, ends: Ends) -> Bools:
    """The nodes that a climb from any of these points can reach, and the top."""
    marked = np.zeros(len(arcs.first) - 1, np.bool_)
    marked[ends.nodes[ends.costs < np.inf]] = marked[0] = True
    _spread(arcs.first, arcs.others, marked)
    return marked


@kernel
def _spread(first: Ints, others: Ints, marked: Bools) -> None:
    node = len(marked)
    while node > 0:
        node -= 1
        if marked[node]:
            for arc in range(first[node], first[node + 1]):
                marked[others[arc]] = True


def _restrict(arcs: Arcs, needed: Bools, above: Bools, row: Ints) -> Arcs:
    """Keep only the arcs of the nodes `above`, and renumber the nodes by `row`."""
    nodes = np.flatnonzero(needed)
    sizes = (arcs.first[nodes + 1] - arcs.first[nodes]) * above[nodes]
    places = ranges(arcs.first[nodes], sizes)
    return Arcs(
        group_starts(sizes), row[arcs.others[places]], arcs.lengths[places], arcs.ids[places]
    )


@kernel
def _sweep(
    up: Arcs,
    down: Arcs,
    starts: Ends,
    targets: Ends,
    first: int,
    block: Floats,
    live: Bools,
    found: Floats,
) -> None:
    """Fill the columns of `found` from `first` on. Column k of `block` is for target `first + k`.

    The first sweep finds the paths that only lead down, and visits just the `live` rows that have
    one. The second sweep extends them to the paths that first lead up.
    """
    rest = found.shape[1] - first
    width = rest if rest < block.shape[1] else block.shape[1]
    for place in range(2 * width):
        column, side = place >> 1, place & 1
        node, cost = targets.nodes[first + column, side], targets.costs[first + column, side]
        if cost < block[node, column]:
            block[node, column], live[node] = cost, True
    for step in range(len(block)):
        node = len(block) - 1 - step
        if live[node]:
            for arc in range(down.first[node], down.first[node + 1]):
                live[down.others[arc]] = True
                _relax(block, down.others[arc], node, down.lengths[arc])
    for node in range(len(block)):
        for arc in range(up.first[node], up.first[node + 1]):
            _relax(block, node, up.others[arc], up.lengths[arc])
    for start in range(len(found)):
        tail, head = np.uint64(starts.nodes[start, 0]), np.uint64(starts.nodes[start, 1])
        to_tail, to_head = starts.costs[start, 0], starts.costs[start, 1]
        for column in range(np.uint64(width)):
            by_tail, by_head = block[tail, column] + to_tail, block[head, column] + to_head
            found[start, np.uint64(first) + column] = by_head if by_head < by_tail else by_tail


@subkernel
def _relax(block: Floats, tail: int, head: int, length: float) -> None:
    for column in range(block.shape[1]):
        known, way = block[np.uint64(tail), column], block[np.uint64(head), column] + length
        block[np.uint64(tail), column] = way if way < known else known
