"""Distances for many pairs: a table among the top nodes of the hierarchy, and short climbs to it.

This is transit node routing, as in Arz, Luxen and Sanders, "Transit Node Routing Reconsidered"
(2013), but a point's ways into the core are found when it is asked for.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.heap import pop, push
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.network import Roadmap
from roadmatch.routing import rphast
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.contraction import Hierarchy, contract
from roadmatch.routing.ends import Ends
from roadmatch.routing.hierarchy import from_above
from roadmatch.routing.witness import TIE
from roadmatch.threads import map_chunks

MAX_SIZE = 4096  # Nodes in the core. Its table then takes 134 MB.
CHUNK = 2**12  # Pairs worth a thread.
FEW_ACCESS_NODES = 8  # Up to this many access nodes are not worth pruning.
ROUNDING = 1 + 1e-9  # Far more than the rounding by which the table breaks the triangle inequality.


def size_for(roadmap: Roadmap, pairs: int) -> int:
    """The core's size. Its table costs about the square of that, and a query about the inverse."""
    best = int(1.5 * (pairs * roadmap.node_count) ** (1 / 3))
    return min(roadmap.node_count, MAX_SIZE, 1 << best.bit_length())


class Core(NamedTuple):
    """`table[v, w]` is the distance from rank v to rank w, for at least the top `size` nodes."""

    hierarchy: Hierarchy
    table: Floats
    size: int

    def lengths(self, exits: Ends, entries: Ends) -> Floats:
        """The shortest way from `exits[i]` to `entries[i]`, on one thread."""
        nodes, (_, up, down, *_) = len(self.hierarchy.ranks), self.hierarchy
        keys, (items, *lists) = np.empty(nodes), np.empty((5, nodes), np.int64)
        forward = _Climb(np.full(nodes, np.inf), lists[0], lists[1], keys, items)
        backward = _Climb(np.full(nodes, np.inf), lists[2], lists[3], keys, items)
        starts, targets = self.hierarchy.ranked(exits), self.hierarchy.ranked(entries)
        found = np.empty(len(exits.nodes))
        _query_each(up, down, self.table, self.size, starts, targets, forward, backward, found)
        return found

    def lengths_of(self, exits: Ends, entries: Ends, legs: Ints) -> Floats:
        """`lengths` for these legs only, on all cores and in an order that suits the cache."""
        order, found = np.argsort(exits.nodes[legs, 0]), np.empty(len(legs))

        def fill(begin: int, end: int) -> None:
            part = legs[order[begin:end]]
            found[order[begin:end]] = self.lengths(exits.take(part), entries.take(part))

        map_chunks(fill, len(legs), max(CHUNK, len(legs) // 32))
        return found


def core_for(roadmap: Roadmap, pairs: int) -> Core | None:
    """The core for this many pairs, or None if the roadmap has no hierarchy.

    The largest table so far is cached. A smaller one equals its top left corner, bit for bit.
    """
    hierarchy = roadmap._cached(contract)
    if hierarchy is None:
        return None
    size, kept = size_for(roadmap, pairs), roadmap._cached(_kept_table)
    table = kept[0]
    if len(table) < size:
        top = Ends.at(np.arange(size))
        table = kept[0] = rphast.matrix(hierarchy, top, top)
    return Core(hierarchy, table, size)


def _kept_table(roadmap: Roadmap) -> list[Floats]:
    return [np.empty((0, 0))]


class _Climb(NamedTuple):
    """One side of a query. It reaches nodes `below` the core, and `access` nodes in the core."""

    distance: Floats
    below: Ints
    access: Ints
    keys: Floats
    items: Ints


@kernel
def _query_each(
    up: Arcs,
    down: Arcs,
    table: Floats,
    core: int,
    starts: Ends,
    targets: Ends,
    forward: _Climb,
    backward: _Climb,
    found: Floats,
) -> None:
    """Answer each leg. Its path peaks below the core, where the climbs meet, or crosses it."""
    ahead, behind = forward.distance, backward.distance
    for leg in range(len(found)):
        best, lowest = np.inf, starts.nodes[leg, 0]
        for rank in (starts.nodes[leg, 1], targets.nodes[leg, 0], targets.nodes[leg, 1]):
            lowest = rank if rank > lowest else lowest
        if lowest < core:  # No climb is needed, and with no branch the CPU overlaps look-ups.
            for way in range(4):
                length = table[starts.nodes[leg, way >> 1], targets.nodes[leg, way & 1]]
                length += starts.costs[leg, way >> 1] + targets.costs[leg, way & 1]
                best = length if length < best else best
            found[leg] = best
            continue
        below, exits = _climb(up, down, core, starts, leg, forward)
        under, entries = _climb(down, up, core, targets, leg, backward)
        best = _across(table, ahead, forward.access, exits, behind, backward.access, entries)
        for place in range(exits):
            ahead[np.uint64(forward.access[place])] = np.inf
        for place in range(below):
            node = np.uint64(forward.below[place])
            best = ahead[node] + behind[node] if ahead[node] + behind[node] < best else best
            ahead[node] = np.inf
        for place in range(under):
            behind[np.uint64(backward.below[place])] = np.inf
        for place in range(entries):
            behind[np.uint64(backward.access[place])] = np.inf
        found[leg] = best


@subkernel
def _across(
    table: Floats, ahead: Floats, exits: Ints, count: int, behind: Floats, entries: Ints, width: int
) -> float:
    """The shortest way through one of `exits[:count]` and one of `entries[:width]`.

    The entry nearest to the target is a landmark. The distance to the target is at least that to
    the landmark minus `slack`, which rules out most exits by one look-up each.
    """
    if width == 0:
        return np.inf
    landmark, slack, best = entries[0], -np.inf, np.inf
    for place in range(width):
        landmark = entries[place] if behind[entries[place]] < behind[landmark] else landmark
    for place in range(width):
        saved = table[entries[place], landmark] * ROUNDING - behind[entries[place]]
        slack = saved if saved > slack else slack
    for place in range(count):
        length = ahead[exits[place]] + table[exits[place], landmark] + behind[landmark]
        best = length if length < best else best
    for place in range(count):
        node, onward = np.uint64(exits[place]), np.inf
        if ahead[node] + table[node, landmark] > best * ROUNDING + slack:
            continue
        for other in range(width):
            length = table[node, np.uint64(entries[other])] + behind[np.uint64(entries[other])]
            onward = length if length < onward else onward
        best = ahead[node] + onward if ahead[node] + onward < best else best
    return best


@subkernel
def _climb(
    arcs: Arcs, opposite: Arcs, core: int, ends: Ends, leg: int, climb: _Climb
) -> tuple[int, int]:
    """Push distances up from a point as far as the core. Count `below` and `access`.

    A node is pruned if a higher node gives a way to it that is no longer. A pruned access node
    counts as below.
    """
    distance, below, access, keys, items = climb
    size = count = access_count = ZERO
    for side in range(2):
        node, cost = ends.nodes[leg, side], ends.costs[leg, side]
        if cost < distance[node]:
            if distance[node] == np.inf and node < core:
                access[access_count] = node
                access_count += 1
            elif distance[node] == np.inf:
                size = push(keys, items, size, -float(node), node)
            distance[node] = cost
    while size > 0:
        node = below[count] = items[0]
        size, count, base = pop(keys, items, size), count + 1, distance[node]
        if from_above(opposite, node, distance) <= base * TIE:
            continue
        for arc in range(np.uint64(arcs.first[node]), np.uint64(arcs.first[node + 1])):
            other, length = arcs.others[arc], base + arcs.lengths[arc]
            known = distance[np.uint64(other)]
            distance[np.uint64(other)] = length if length < known else known
            if known == np.inf and other < core:
                access[access_count] = other
                access_count += 1
            elif known == np.inf:
                size = push(keys, items, size, -float(other), other)
    if access_count > FEW_ACCESS_NODES:
        kept = ZERO
        for place in range(access_count):
            node = access[place]
            if from_above(opposite, node, distance) <= distance[node] * TIE:
                below[count] = node
                count += 1
            else:
                access[kept] = node
                kept += 1
        access_count = kept
    return count, access_count
