"""Dijkstra's search, which stops at its last target. It needs no preparation."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.heap import pop, push
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.searches import Answers, Searches, Trail, Tree, answer, forget, new_tree


class Frontier(NamedTuple):
    """The heap, and the nodes whose distance must be reset after a search."""

    keys: Floats
    items: Ints
    reached: Ints


def run(
    arcs: Arcs, limit: int, searches: Searches, answers: Answers, chosen: Ints, trail: Trail
) -> int:
    """Answer the chosen searches, except those that would reach more than `limit` nodes."""
    nodes, room = len(arcs.first) - 1, len(arcs.others) + 2
    frontier = Frontier(np.empty(room), np.empty(room, np.int64), np.empty(nodes, np.int64))
    return _search_each(arcs, limit, searches, answers, chosen, trail, new_tree(nodes), frontier)


@kernel
def _search_each(
    arcs: Arcs,
    limit: int,
    searches: Searches,
    answers: Answers,
    chosen: Ints,
    trail: Trail,
    tree: Tree,
    frontier: Frontier,
) -> int:
    used = ZERO
    for index in range(len(chosen)):
        reached = _search(arcs, limit, searches, chosen[index], tree, frontier)
        if reached <= limit:
            used = answer(searches, chosen[index], tree, answers, trail, used)
        forget(tree, frontier.reached, reached)
    return used


@subkernel
def _search(
    arcs: Arcs, limit: int, searches: Searches, search: int, tree: Tree, frontier: Frontier
) -> int:
    """Grow the tree, and return the number of nodes reached.

    A target is done once each end of its road is settled, or cannot beat the other end.
    """
    starts, targets, distance = searches.starts, searches.targets, tree.distance
    keys, items = frontier.keys, frontier.items
    size = reached = ZERO
    for side in range(2):
        node, cost = starts.nodes[search, side], starts.costs[search, side]
        if cost < distance[node]:
            if distance[node] == np.inf:
                frontier.reached[reached] = node
                reached += 1
            distance[node], tree.parent[node] = cost, -1
            size = push(keys, items, size, cost, node)
    target = searches.begin[search]
    while size > 0 and target < searches.end[search] and reached <= limit:
        key, node = keys[0], items[0]
        to_tail, to_head = distance[targets.nodes[target, 0]], distance[targets.nodes[target, 1]]
        from_tail, from_head = targets.costs[target, 0], targets.costs[target, 1]
        if (to_tail <= key or to_head + from_head <= key + from_tail) and (
            to_head <= key or to_tail + from_tail <= key + from_head
        ):
            target += 1
            continue
        size = pop(keys, items, size)
        if key > distance[node]:
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            other, length = arcs.others[arc], key + arcs.lengths[arc]
            if length < distance[other]:
                if distance[other] == np.inf:
                    frontier.reached[reached] = other
                    reached += 1
                distance[other], tree.parent[other], tree.via[other] = length, node, arcs.ids[arc]
                size = push(keys, items, size, length, other)
    return reached
