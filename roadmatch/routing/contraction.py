"""Remove the nodes one by one, least important first, and keep all distances by shortcuts.

Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies" (2008).
"""

from typing import NamedTuple, TypeVar

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.heap import pop, push
from roadmatch.jit import kernel, subkernel
from roadmatch.roadmap import Roadmap
from roadmatch.routing.arcs import arcs_out
from roadmatch.routing.witness import Lists, Scratch, find_shortcuts, new_scratch

Array = TypeVar("Array", Ints, Floats)
MAX_PAIRS = 2**18  # A node with more pairs of an arc in and an arc out cannot be removed.
MAX_WORK_PER_ROAD = 20_000  # Arcs scanned. Road networks and grids need far fewer.
SLICE = 2**26  # Arcs scanned between returns to Python, where Ctrl-C is noticed.
GROWTH_WEIGHT = 5  # Of new shortcuts in a node's priority, beside its level.
CROWDED = 1e18  # The priority of a node with too many pairs.

# The places in `State.counts`.
QUEUED, POOL_USED, ARCS_USED, WORK = range(4)
# Why the kernel returned.
PAUSED, POOL_FULL, ARCS_FULL, TOO_DENSE = range(4)


class State(NamedTuple):
    """The nodes that remain are in the heap `keys`, `items`.

    Arc k stands for `hops[k]` roads; a shortcut is the arcs `halves[k]`, which have lower ids.
    A node's level is above those of all its neighbours that were removed before it.
    """

    keys: Floats
    items: Ints
    levels: Ints
    hops: Ints
    halves: Ints
    counts: Ints


def contract(roadmap: Roadmap) -> tuple[Lists, State] | None:
    """Each node's arcs at the time of its removal, or None if the graph is too dense for that."""
    nodes, arc_count = roadmap.node_count, 2 * roadmap.road_count
    lists = _first_lists(roadmap)
    counts = np.array([nodes, len(lists.ids), arc_count, 0])
    hops, halves = np.ones(arc_count, np.int64), np.zeros((arc_count, 2), np.int64)
    state = State(
        np.zeros(nodes), np.arange(nodes), np.zeros(nodes, np.int64), hops, halves, counts
    )
    scratch, symmetric = new_scratch(nodes, MAX_PAIRS), not roadmap.oneway.any()
    while counts[QUEUED]:
        status = _remove_nodes(lists, state, symmetric, scratch, counts[WORK] + SLICE)
        if status == TOO_DENSE or counts[WORK] > MAX_WORK_PER_ROAD * roadmap.road_count:
            return None
        if status == POOL_FULL:
            others, lengths, ids = map(_doubled, (lists.others, lists.lengths, lists.ids))
            lists = lists._replace(others=others, lengths=lengths, ids=ids)
        if status == ARCS_FULL:
            state = state._replace(hops=_doubled(state.hops), halves=_doubled(state.halves))
    used = counts[ARCS_USED]
    return lists, state._replace(hops=state.hops[:used], halves=state.halves[:used])


def _doubled(array: Array) -> Array:
    larger = np.empty_like(array, shape=(2 * len(array), *array.shape[1:]))
    larger[: len(array)] = array
    return larger


def _first_lists(roadmap: Roadmap) -> Lists:
    """The lists, each sorted longest first. Ties go by neighbour, so symmetric lists are alike."""
    arcs = roadmap._cached(arcs_out)
    tails = arcs.owners()
    order = np.argsort(-arcs.lengths, kind="stable")
    owners = np.concatenate([2 * tails[order], 2 * arcs.others[order] + 1])
    others = np.concatenate([arcs.others[order], tails[order]])
    by_owner = np.argsort(owners, kind="stable")
    order = np.tile(order, 2)[by_owner]
    first = group_starts(np.bincount(owners, minlength=2 * roadmap.node_count))
    bounds = first[:-1].copy(), first[1:].copy(), first[1:].copy()
    return Lists(*bounds, others[by_owner], arcs.lengths[order], arcs.ids[order])


@kernel
def _remove_nodes(
    lists: Lists, state: State, symmetric: bool, scratch: Scratch, max_work: int
) -> int:
    """Remove nodes until none remains, room runs out, or `max_work` is reached.

    Priorities in the heap are stale. The first node's is computed anew, and the node is removed
    only if it is then still the first.
    """
    keys, items, counts = state.keys, state.items, state.counts
    while counts[QUEUED] > 0 and counts[WORK] < max_work:
        node, count, priority = items[0], np.int64(0), CROWDED
        if _size(lists, 2 * node) * _size(lists, 2 * node + 1) <= MAX_PAIRS:
            count, work = find_shortcuts(lists, node, symmetric, scratch)
            counts[WORK] += work
            priority = _priority(lists, state, node, scratch.needed, count, symmetric)
        elif keys[0] == CROWDED:
            return TOO_DENSE
        if counts[ARCS_USED] + 2 * count > len(state.hops):
            return ARCS_FULL
        if counts[POOL_USED] + _room_needed(lists, node) > len(lists.ids):
            return POOL_FULL
        counts[QUEUED] = pop(keys, items, counts[QUEUED])
        if priority == CROWDED or (counts[QUEUED] > 0 and priority > keys[0]):
            counts[QUEUED] = push(keys, items, counts[QUEUED], priority, node)
            continue
        _detach(lists, state, node)
        for shortcut in range(count):
            into, out = scratch.needed[shortcut, 0], scratch.needed[shortcut, 1]
            _add_shortcut(lists, state, into, out)
            if symmetric:
                shift = lists.begin[2 * node + 1] - lists.begin[2 * node]
                _add_shortcut(lists, state, out + shift, into - shift)
    return PAUSED


@subkernel
def _size(lists: Lists, index: int) -> int:
    return int(lists.end[index] - lists.begin[index])


@subkernel
def _priority(
    lists: Lists, state: State, node: int, needed: Ints, count: int, symmetric: bool
) -> float:
    """Low for a node with little below it, whose shortcuts are few and short beside its arcs."""
    arcs_lost = hops_lost = 1e-9
    for index in range(2 * node, 2 * node + 2):
        for arc in range(lists.begin[index], lists.end[index]):
            arcs_lost += 1
            hops_lost += state.hops[lists.ids[arc]]
    hops_added = 0.0
    for shortcut in range(count):
        for half in range(2):
            hops_added += state.hops[lists.ids[needed[shortcut, half]]]
    growth = (2 if symmetric else 1) * (count / arcs_lost + hops_added / hops_lost)
    return float(state.levels[node] + GROWTH_WEIGHT * growth)


@subkernel
def _room_needed(lists: Lists, node: int) -> int:
    """The most pool that the removal can take, if the lists of all neighbours grow and move."""
    room = 0
    for index in range(2 * node, 2 * node + 2):
        for arc in range(lists.begin[index], lists.end[index]):
            mirror = 2 * lists.others[arc] + 1 - (index & 1)
            room += 4 * (_size(lists, mirror) + _size(lists, index ^ 1) + 2)
    return room


@subkernel
def _detach(lists: Lists, state: State, node: int) -> None:
    """Take the node out of its neighbours' lists. Its own lists never change again."""
    for index in range(2 * node, 2 * node + 2):
        for arc in range(lists.begin[index], lists.end[index]):
            other = lists.others[arc]
            state.levels[other] = max(state.levels[other], state.levels[node] + 1)
            state.counts[WORK] += _drop(lists, 2 * other + 1 - (index & 1), node)


@subkernel
def _drop(lists: Lists, index: int, other: int) -> int:
    """Drop the arc to `other` from a list, if there is one, and return the list's size."""
    kept = lists.begin[index]
    for arc in range(lists.begin[index], lists.end[index]):
        if lists.others[arc] != other:
            _move(lists, arc, kept)
            kept += 1
    lists.end[index] = kept
    return int(kept - lists.begin[index])


@subkernel
def _move(lists: Lists, source: int, place: int) -> None:
    lists.others[place] = lists.others[source]
    lists.lengths[place] = lists.lengths[source]
    lists.ids[place] = lists.ids[source]


@subkernel
def _add_shortcut(lists: Lists, state: State, into: int, out: int) -> None:
    """Join the arcs at two places. An arc between their far ends was no witness, so it goes."""
    arc, first, second = state.counts[ARCS_USED], lists.ids[into], lists.ids[out]
    state.counts[ARCS_USED] += 1
    state.halves[arc, 0], state.halves[arc, 1] = first, second
    state.hops[arc] = state.hops[first] + state.hops[second]
    tail, head = lists.others[into], lists.others[out]
    length = lists.lengths[into] + lists.lengths[out]
    _insert(lists, state.counts, 2 * tail, head, length, arc)
    _insert(lists, state.counts, 2 * head + 1, tail, length, arc)


@subkernel
def _insert(lists: Lists, counts: Ints, index: int, other: int, length: float, arc: int) -> None:
    """Put an arc in its sorted place. A full list first moves to the end of the pool."""
    size = _drop(lists, index, other)
    if lists.end[index] == lists.limit[index]:
        begin = counts[POOL_USED]
        for step in range(size):
            _move(lists, lists.begin[index] + step, begin + step)
        counts[POOL_USED] = lists.limit[index] = begin + 2 * size + 2
        lists.begin[index], lists.end[index] = begin, begin + size
    place = lists.end[index]
    lists.end[index] += 1
    while place > lists.begin[index] and lists.lengths[place - 1] < length:
        _move(lists, place - 1, place)
        place -= 1
    lists.others[place], lists.lengths[place], lists.ids[place] = other, length, arc
