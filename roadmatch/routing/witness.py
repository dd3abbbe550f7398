"""The shortcuts that removing a node would need: the ways through it that have no witness.

A witness is another way between two of the node's neighbours that is no longer. Only those of up
to four arcs are sought, two from each end, which needs no heap. A witness that is missed adds a
needless shortcut, never a wrong one.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.routing.arcs import Arcs

MAX_SCAN = 256  # At a node with more arcs, only this many of the shortest are followed.
TIE = 1 + 2.0**-50  # Equal lengths, summed in another order, can differ by this factor.
MARGIN = 2.0**-40  # A way that is shorter by this share is truly shorter.
SMALLEST_FLOAT = 5e-324


class Remainder(NamedTuple):
    """The graph that remains, with each node's arcs sorted longest first.

    If it is `symmetric`, the lists `out` and `into` differ only in their ids.
    """

    out: Arcs
    into: Arcs
    symmetric: bool


class Shortcuts(NamedTuple):
    """Shortcut k would join the arcs at the places `into[k]` and `out[k]` of a remainder."""

    into: Ints
    out: Ints


def find_shortcuts(
    graph: Remainder, picked: Bools, nodes: Ints, room: int
) -> tuple[Shortcuts, Ints, int]:
    """The shortcuts for these nodes, one node after another; how many each has; and the work.

    Any of the `picked` nodes, of which no two are neighbours, may then be removed together.
    In a symmetric graph only one direction is listed.
    """
    distance, reached = np.full(len(picked), np.inf), np.empty(len(picked) + 1, np.int64)
    found, counts = np.empty((2, room), np.int64), np.zeros(len(nodes), np.int64)
    work = _find_each(graph, picked, nodes, distance, reached, found, counts)
    return Shortcuts(*found[:, : counts.sum()].copy()), counts, work


@kernel
def _find_each(
    graph: Remainder,
    picked: Bools,
    nodes: Ints,
    distance: Floats,
    reached: Ints,
    found: Ints,
    counts: Ints,
) -> int:
    """Fill `found` and `counts`, and return the work. `distance` is infinite between searches."""
    out, into, symmetric = graph
    total = work = ZERO
    for index in range(len(nodes)):
        node = nodes[index]
        for arrival in range(into.first[node], into.first[node + 1]):
            begin, end = arrival + 1 if symmetric else out.first[node], out.first[node + 1]
            source, before = into.others[arrival], into.lengths[arrival]
            if begin == end or (begin + 1 == end and out.others[begin] == source):
                continue
            longest = (before + out.lengths[begin]) * TIE
            count, scanned = _spread(out, picked, node, source, longest, distance, reached)
            for arc in range(begin, end):
                head, bound = out.others[arc], (before + out.lengths[arc]) * TIE
                if distance[head] > bound and not _meets(into, picked, node, head, bound, distance):
                    found[0, total], found[1, total] = arrival, arc
                    total, scanned = total + 1, scanned + count
                    counts[index] += 1
            work += scanned
            for place in range(count):
                distance[np.uint64(reached[place])] = np.inf
    return work


@subkernel
def _spread(
    out: Arcs, picked: Bools, node: int, source: int, bound: float, distance: Floats, reached: Ints
) -> tuple[int, int]:
    """Set the distances over paths of up to two arcs from `source` that avoid `node`.

    Return how many nodes were reached, and how many arcs scanned.
    """
    first, others, lengths, _ = out
    distance[source], reached[0] = 0.0, source
    count, scanned = ZERO + 1, ZERO
    for arc in range(first[source + 1], _scan_from(first, source) - 1, -1):
        via, base = source, 0.0  # The first turn is for the source's own arcs.
        if arc < first[source + 1]:
            via, base = others[arc], lengths[arc] + _tie_penalty(picked, node, others[arc], bound)
        if via == node or base > bound:
            continue
        begin, end = _scan_from(first, via), first[via + 1]
        scanned += end - begin
        for step in range(np.uint64(begin), np.uint64(end)):
            other, length = np.uint64(others[step]), base + lengths[step]
            known = distance[other]
            distance[other], reached[np.uint64(count)] = length if length < known else known, other
            count += known == np.inf
    distance[node] = np.inf
    return count, scanned


@subkernel
def _meets(into: Arcs, picked: Bools, node: int, head: int, bound: float, distance: Floats) -> bool:
    """Whether up to two more arcs lead from a node that was reached to `head`, within the bound."""
    first, others, lengths, _ = into
    for arc in range(first[head + 1], _scan_from(first, head) - 1, -1):
        via, rest = head, 0.0
        if arc < first[head + 1]:
            via, rest = others[arc], lengths[arc] + _tie_penalty(picked, node, others[arc], bound)
        if via == node or rest > bound:
            continue
        for step in range(np.uint64(_scan_from(first, via)), np.uint64(first[via + 1])):
            length = distance[np.uint64(others[step])] + lengths[step] + rest
            if (
                length <= bound
                and length + _tie_penalty(picked, node, others[step], bound) <= bound
            ):
                return True
    return False


@subkernel
def _scan_from(first: Ints, node: int) -> int:
    """The place of the longest of a node's arcs that is followed."""
    begin: int = first[node + 1] - MAX_SCAN
    least: int = first[node]
    return begin if begin > least else least


@subkernel
def _tie_penalty(picked: Bools, node: int, via: int, bound: float) -> float:
    """What passing `via` adds to a witness for `node`.

    Two picked nodes must not each rely on the other, so a witness that passes an earlier picked
    node has to be strictly shorter.
    """
    return bound * MARGIN + SMALLEST_FLOAT if picked[via] & (via < node) else 0.0
