"""The shortcuts that removing a node would need: the ways through it that have no witness."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.heap import pop, push
from roadmatch.jit import kernel, subkernel
from roadmatch.routing.arcs import ZERO, Arcs

MAX_REACHED = 4096  # A search that stops early may add a needless shortcut, never a wrong one.
TIE = 1 + 2.0**-50  # Equal ways, summed in another order, differ by this much.
MARGIN = 2.0**-40  # A way that is shorter by this share is truly shorter.
TINY = 5e-324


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


class _Scratch(NamedTuple):
    """A search's distances (all infinite between searches), its heap, and `_set_radii`'s result."""

    distance: Floats
    reached: Ints
    keys: Floats
    items: Ints
    radii: Floats


def find_shortcuts(
    graph: Remainder, picked: Bools, nodes: Ints, room: int
) -> tuple[Shortcuts, Ints, int]:
    """The shortcuts for these nodes, one node after another; how many each has; and the work.

    Any of the `picked` nodes, of which no two are neighbours, may then be removed together.
    In a symmetric graph only one direction is listed.
    """
    reached, items = np.empty((2, MAX_REACHED + len(picked)), np.int64)
    keys, radii = np.empty((2, len(items)))
    scratch = _Scratch(np.full(len(picked), np.inf), reached, keys, items, radii)
    found, counts = np.empty((2, room), np.int64), np.zeros(len(nodes), np.int64)
    work = _find_each(graph, picked, nodes, scratch, found, counts)
    return Shortcuts(*found[:, : counts.sum()].copy()), counts, work


@kernel
def _find_each(
    graph: Remainder,
    picked: Bools,
    nodes: Ints,
    scratch: _Scratch,
    found: Ints,
    counts: Ints,
) -> int:
    """A witness is another way between a node's neighbours that is no longer."""
    out, into, distance = graph.out, graph.into, scratch.distance
    total = work = ZERO
    for index in range(len(nodes)):
        node = nodes[index]
        _set_radii(out, into, node, scratch.radii)
        for arrival in range(into.first[node], into.first[node + 1]):
            begin = arrival + 1 if graph.symmetric else out.first[node]
            source, before = into.others[arrival], into.lengths[arrival]
            reached, scanned = _search(out, picked, node, source, before, begin, scratch)
            work += scanned
            for arc in range(begin, out.first[node + 1]):
                if distance[out.others[arc]] > (before + out.lengths[arc]) * TIE:
                    found[0, total], found[1, total] = arrival, arc
                    total += 1
                    counts[index] += 1
            for place in range(reached):
                distance[np.uint64(scratch.reached[place])] = np.inf
    return work


@subkernel
def _set_radii(out: Arcs, into: Arcs, node: int, radii: Floats) -> None:
    """How far past the node the last step of a witness can start, for its arcs from the k-th on.

    That step is at least as long as the shortest other arc into the same head.
    """
    radius, arc = -np.inf, out.first[node + 1]
    while arc > out.first[node]:
        arc -= 1
        head = out.others[arc]
        shortest = into.first[head + 1] - 1
        if into.others[shortest] == node:
            shortest -= 1
        if shortest >= into.first[head]:
            reach = out.lengths[arc] * TIE - into.lengths[shortest]
            radius = reach if reach > radius else radius
        radii[arc - out.first[node]] = radius


@subkernel
def _search(
    out: Arcs, picked: Bools, node: int, source: int, before: float, arc: int, scratch: _Scratch
) -> tuple[int, int]:
    """Search from `source`, which is `before` ahead of `node`, for the heads from its `arc` on.

    Those are sorted longest first, so the first one with no witness yet bounds the search.
    Two picked nodes must not each rely on the other, so a tie by way of an earlier one is no
    witness. Return how many entries `reached` has, and how many arcs were scanned.
    """
    first, others, lengths, _ = out
    distance, reached, keys, items, radii = scratch
    distance[node], reached[0] = -1.0, node
    distance[source], reached[1] = 0.0, source
    keys[0], items[0] = 0.0, source
    size, count, scanned = ZERO + 1, ZERO + 2, ZERO
    while size > 0 and arc < first[node + 1] and count < MAX_REACHED:
        key, nearest, bound = keys[0], items[0], (before + lengths[arc]) * TIE
        if distance[others[arc]] <= bound:
            arc += 1
            continue
        radius = before * TIE + radii[arc - first[node]]
        if key > radius:
            break
        size = pop(keys, items, size)
        if key > distance[nearest]:
            continue
        if picked[nearest] & (nearest < node):
            key += bound * MARGIN + TINY
        for step in range(first[nearest + 1] - 1, first[nearest] - 1, -1):
            other, length = np.uint64(others[np.uint64(step)]), key + lengths[np.uint64(step)]
            scanned += 1
            if length > bound:
                break
            if length < distance[other]:
                distance[other], reached[np.uint64(count)] = length, other
                count += 1
                if length <= radius:
                    size = push(keys, items, size, length, others[step])
    return count, scanned
