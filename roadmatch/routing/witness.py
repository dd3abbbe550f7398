"""The graph that contraction works on, and the shortcuts that removing a node would need."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.heap import pop, push
from roadmatch.jit import subkernel

MAX_REACHED = 4096  # A search that stops early may add a needless shortcut, never a wrong one.
TIE = 1 + 2.0**-50  # Equal ways, summed in another order, differ by this much.


class Lists(NamedTuple):
    """List 2v holds the arcs out of node v, and list 2v + 1 those into it.

    List i is the places `begin[i]:end[i]` of `others`, `lengths` and `ids`, and may grow up to
    `limit[i]`.
    """

    begin: Ints
    end: Ints
    limit: Ints
    others: Ints
    lengths: Floats
    ids: Ints


class Scratch(NamedTuple):
    """A search's distances (all infinite between searches), its heap, and its findings.

    Row k of `needed` holds the places of the two arcs that shortcut k would join.
    `radii` is as `_set_radii` leaves it.
    """

    distance: Floats
    reached: Ints
    keys: Floats
    items: Ints
    needed: Ints
    radii: Floats


def new_scratch(node_count: int, max_shortcuts: int) -> Scratch:
    """Room for searches among this many nodes."""
    reached, items = np.empty((2, MAX_REACHED + node_count), np.int64)
    needed = np.empty((max_shortcuts, 2), np.int64)
    return Scratch(
        np.full(node_count, np.inf),
        reached,
        np.empty(len(items)),
        items,
        needed,
        np.empty(node_count),
    )


@subkernel
def find_shortcuts(lists: Lists, node: int, symmetric: bool, scratch: Scratch) -> tuple[int, int]:
    """List the ways through `node` that have no witness: another way that is no longer.

    Return their number and the work done. In a symmetric graph only one direction is listed.
    """
    begin, end, others, distance = lists.begin, lists.end, lists.others, scratch.distance
    count = work = np.int64(0)
    _set_radii(lists, node, scratch.radii)
    for into in range(begin[2 * node + 1], end[2 * node + 1]):
        first_out = begin[2 * node] + (into - begin[2 * node + 1] + 1 if symmetric else 0)
        reached, scanned = _search(lists, node, into, first_out, scratch)
        work += scanned
        for out in range(first_out, end[2 * node]):
            if distance[others[out]] > (lists.lengths[into] + lists.lengths[out]) * TIE:
                scratch.needed[count, 0], scratch.needed[count, 1] = into, out
                count += 1
        for place in range(reached):
            distance[scratch.reached[place]] = np.inf
    return count, work


@subkernel
def _set_radii(lists: Lists, node: int, radii: Floats) -> None:
    """How far past the node the last step of a witness can start, for its arcs from the k-th on.

    That step is at least as long as the shortest other arc into the same head.
    """
    radius = -np.inf
    for out in range(lists.end[2 * node] - 1, lists.begin[2 * node] - 1, -1):
        into_head = 2 * lists.others[out] + 1
        shortest = lists.end[into_head] - 1
        if lists.others[shortest] == node:
            shortest -= 1
        if shortest >= lists.begin[into_head]:
            radius = max(radius, lists.lengths[out] * TIE - lists.lengths[shortest])
        radii[out - lists.begin[2 * node]] = radius


@subkernel
def _search(lists: Lists, node: int, into: int, out: int, scratch: Scratch) -> tuple[int, int]:
    """Search from the tail of arc `into`, around `node`, for the heads of its arcs from `out` on.

    Those are sorted longest first, so the first one with no witness yet bounds the search.
    Return how many entries `reached` has, and how many arcs were scanned.
    """
    others, lengths = lists.others, lists.lengths
    distance, keys, items = scratch.distance, scratch.keys, scratch.items
    distance[node], scratch.reached[0] = -1.0, node
    distance[others[into]], scratch.reached[1] = 0.0, others[into]
    keys[0], items[0] = 0.0, others[into]
    size, reached, scanned = np.int64(1), np.int64(2), np.int64(0)
    while size > 0 and out < lists.end[2 * node] and reached < MAX_REACHED:
        key, nearest, bound = keys[0], items[0], (lengths[into] + lengths[out]) * TIE
        if distance[others[out]] <= bound:
            out += 1
            continue
        radius = lengths[into] * TIE + scratch.radii[out - lists.begin[2 * node]]
        if key > radius:
            break
        size = pop(keys, items, size)
        if key > distance[nearest]:
            continue
        scanned += lists.end[2 * nearest] - lists.begin[2 * nearest]
        for arc in range(np.uint64(lists.begin[2 * nearest]), np.uint64(lists.end[2 * nearest])):
            other, length = np.uint64(others[arc]), key + lengths[arc]
            if (length < distance[other]) & (length <= bound):
                distance[other], scratch.reached[reached] = length, other
                reached += 1
                if length <= radius:
                    size = push(keys, items, size, length, others[arc])
    return reached, scanned
