"""Paths in a contraction hierarchy, where some shortest path always goes up and then down.

A search relaxes the arcs that lead up from its start, and then those that lead down to its
targets, each in order of rank. Many targets share one pass.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.heap import pop, push
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.contraction import Hierarchy
from roadmatch.routing.ends import Ends
from roadmatch.routing.searches import Answers, Searches, Trail, Tree, answer, forget, new_tree
from roadmatch.routing.witness import TIE

SWEEP_ALL = 64  # With over one target per this many nodes, sweeping all nodes beats selecting some.


class Climb(NamedTuple):
    """A heap of nodes, lowest first; the nodes reached; and those of them that were not pruned."""

    keys: Floats
    items: Ints
    reached: Ints
    kept: Ints


def renumber(hierarchy: Hierarchy, searches: Searches) -> Searches:
    """The same searches with each node replaced by its rank, as `run` takes them."""
    starts, targets = hierarchy.ranked(searches.starts), hierarchy.ranked(searches.targets)
    return searches._replace(starts=starts, targets=targets)


def run(
    hierarchy: Hierarchy, searches: Searches, answers: Answers, chosen: Ints, trail: Trail
) -> int:
    nodes = len(hierarchy.ranks)
    keys, lists = np.empty(nodes), np.empty((4, nodes), np.int64)
    items, reached, above_start, above_targets = lists
    climbs = Climb(keys, items, reached, above_start), Climb(keys, items, reached, above_targets)
    graph, many = (hierarchy.up, hierarchy.down), nodes // SWEEP_ALL + 1
    return _search_each(graph, many, searches, answers, chosen, trail, new_tree(nodes), climbs)


@kernel
def _search_each(
    graph: tuple[Arcs, Arcs],
    many: int,
    searches: Searches,
    answers: Answers,
    chosen: Ints,
    trail: Trail,
    tree: Tree,
    climbs: tuple[Climb, Climb],
) -> int:
    """For each search, select the nodes above its targets (or reuse the last), climb and sweep."""
    (up, down), (forward, backward), distance = graph, climbs, tree.distance
    used = selected = begin = end = ZERO
    for index in range(len(chosen)):
        search = chosen[index]
        if begin != searches.begin[search] or end != searches.end[search]:
            begin, end = searches.begin[search], searches.end[search]
            if end - begin > many:
                selected = len(distance)
                for place in range(selected):
                    backward.kept[place] = selected - 1 - place
            else:
                reached, selected = climb_from(
                    down, up, searches.targets, begin, end, tree, backward
                )
                forget(tree, backward.reached, reached)
        reached, _ = climb_from(up, down, searches.starts, search, search + 1, tree, forward)
        _sweep(down, backward.kept, selected, tree, len(answers.sizes) > 0)
        used = answer(searches, search, tree, answers, trail, used)
        forget(tree, forward.reached, reached)
        forget(tree, backward.kept, selected)
    return used


@subkernel
def climb_from(
    arcs: Arcs, opposite: Arcs, ends: Ends, begin: int, end: int, tree: Tree, climb: Climb
) -> tuple[int, int]:
    """Push distances up from `ends[begin:end]`, and count the nodes reached and kept.

    From one point, a node is pruned if a higher node gives a way to it that is no longer, since
    some shortest path then climbs through that node instead.
    """
    distance, keys, items = tree.distance, climb.keys, climb.items
    size = reached = kept = ZERO
    for place in range(2 * begin, 2 * end):
        node, cost = ends.nodes[place >> 1, place & 1], ends.costs[place >> 1, place & 1]
        if cost < distance[node]:
            if distance[node] == np.inf:
                size = push(keys, items, size, -float(node), node)
            distance[node], tree.parent[node] = cost, -1
    while size > 0:
        node = climb.reached[reached] = items[0]
        size, reached, base = pop(keys, items, size), reached + 1, distance[node]
        if end - begin == 1 and from_above(opposite, node, distance) <= base * TIE:
            continue
        climb.kept[kept] = node
        kept += 1
        for arc in range(np.uint64(arcs.first[node]), np.uint64(arcs.first[node + 1])):
            other, length = np.uint64(arcs.others[arc]), base + arcs.lengths[arc]
            if length < distance[other]:
                if distance[other] == np.inf:
                    size = push(keys, items, size, -float(other), arcs.others[arc])
                distance[other], tree.parent[other], tree.via[other] = length, node, arcs.ids[arc]
    return reached, kept


@subkernel
def from_above(arcs: Arcs, node: int, distance: Floats) -> float:
    """The least distance to a node over one of its arcs. Unsigned indices skip a sign test."""
    best = np.inf
    for arc in range(np.uint64(arcs.first[node]), np.uint64(arcs.first[node + 1])):
        length = distance[np.uint64(arcs.others[arc])] + arcs.lengths[arc]
        best = length if length < best else best
    return best


@subkernel
def _sweep(down: Arcs, nodes: Ints, count: int, tree: Tree, tracing: bool) -> None:
    """Pull distances down through `nodes[:count]`, from the last and highest to the first."""
    distance = tree.distance
    for place in range(count - 1, -1, -1):
        node = nodes[place]
        best, known = from_above(down, node, distance), distance[node]
        if tracing and best < known:
            arc = down.first[node]
            while distance[down.others[arc]] + down.lengths[arc] != best:
                arc += 1
            tree.parent[node], tree.via[node] = down.others[arc], down.ids[arc]
        distance[node] = best if best < known else known


def unpack(hierarchy: Hierarchy, arcs: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Replace the shortcuts in paths of these sizes by their roads' arcs; give the new sizes."""
    first = group_starts(hierarchy.hops[arcs])
    plain = np.empty(first[-1], np.int64)
    _unpack(hierarchy.hops, hierarchy.halves, arcs, first, plain)
    return plain, np.diff(first[group_starts(sizes)])


@kernel
def _unpack(hops: Ints, halves: Ints, arcs: Ints, first: Ints, plain: Ints) -> None:
    """Expand left to right. A shortcut's second half is parked at the place where it will start."""
    for index in range(len(arcs)):
        plain[first[index]] = arcs[index]
    for place in range(len(plain)):
        arc = plain[place]
        while hops[arc] > 1:
            plain[place + hops[halves[arc, 0]]] = halves[arc, 1]
            arc = halves[arc, 0]
        plain[place] = arc


@kernel
def push_loads_down(hops: Ints, halves: Ints, loads: Floats) -> None:
    """Add each shortcut's load to its halves, the newest shortcut first."""
    for arc in range(len(loads) - 1, -1, -1):
        if hops[arc] > 1:
            loads[halves[arc, 0]] += loads[arc]
            loads[halves[arc, 1]] += loads[arc]
