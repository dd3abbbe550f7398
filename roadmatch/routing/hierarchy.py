"""Queries in a contraction hierarchy, where some shortest path always goes up and then down.

A search relaxes the arcs that lead up from its start, and then those that lead down to its
targets, each in order of rank. It needs no heap, and many targets share one pass: Delling,
Goldberg and Werneck, "Faster Batched Shortest Paths in Road Networks" (2011).
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from roadmatch.jit import kernel, subkernel
from roadmatch.roadmap import Roadmap
from roadmatch.routing.arcs import Arcs, ranges
from roadmatch.routing.contraction import contract
from roadmatch.routing.ends import Ends
from roadmatch.routing.searches import Answers, Searches, Trail, Tree, answer, new_tree

SWEEP_ALL = 64  # With a target for every so many nodes, selecting nodes costs more than it saves.


class Hierarchy(NamedTuple):
    """Node v has the number `ranks[v]` here, and 0 is the top.

    `up` lists under each node its arcs to higher nodes, and `down` its arcs from higher nodes.
    Arc k stands for `hops[k]` roads. If that is more than one, it is the two arcs `halves[k]`.
    """

    ranks: Ints
    up: Arcs
    down: Arcs
    hops: Ints
    halves: Ints

    def reversed(self) -> "Hierarchy":
        """The hierarchy for distances against the direction of travel."""
        return self._replace(up=self.down, down=self.up)


class Selection(NamedTuple):
    """Room for a search's nodes. `marked` is all false between uses.

    For more than `max_ends` points, all nodes are selected.
    """

    above_start: Ints
    above_targets: Ints
    marked: Bools
    stack: Ints
    max_ends: int


def build(roadmap: Roadmap) -> Hierarchy | None:
    """The roadmap's hierarchy, or None for a graph too dense to have a useful one."""
    contracted = contract(roadmap)
    if contracted is None:
        return None
    lists, state = contracted
    sizes = lists.end - lists.begin
    # Equal sizes side by side let the processor predict the loops of a sweep.
    nodes = np.lexsort((sizes[1::2], -state.levels))
    ranks = np.empty_like(nodes)
    ranks[nodes] = np.arange(len(nodes))

    def gather(indices: Ints) -> Arcs:
        places = ranges(lists.begin[indices], sizes[indices])
        others = ranks[lists.others[places]]
        return Arcs(group_starts(sizes[indices]), others, lists.lengths[places], lists.ids[places])

    return Hierarchy(ranks, gather(2 * nodes), gather(2 * nodes + 1), state.hops, state.halves)


def renumber(hierarchy: Hierarchy, searches: Searches) -> Searches:
    """The same searches with ranks for nodes, as `run` takes them."""
    starts, targets = (Ends(hierarchy.ranks.take(e.nodes), e.costs) for e in searches[:2])
    return searches._replace(starts=starts, targets=targets)


def run(
    hierarchy: Hierarchy, searches: Searches, answers: Answers, chosen: Ints, trail: Trail
) -> int:
    """Answer the chosen searches."""
    nodes = len(hierarchy.ranks)
    above, stack = np.empty((2, nodes), np.int64), np.empty((nodes, 2), np.int64)
    selection = Selection(
        above[0], above[1], np.zeros(nodes, np.bool_), stack, nodes // SWEEP_ALL + 1
    )
    up, down = hierarchy.up, hierarchy.down
    return _search_each(up, down, searches, answers, chosen, trail, new_tree(nodes), selection)


@kernel
def _search_each(
    up: Arcs,
    down: Arcs,
    searches: Searches,
    answers: Answers,
    chosen: Ints,
    trail: Trail,
    tree: Tree,
    selection: Selection,
) -> int:
    rising, falling, distance = selection.above_start, selection.above_targets, tree.distance
    used = fall_count = begin = end = np.int64(0)
    for index in range(len(chosen)):
        search = chosen[index]
        if begin != searches.begin[search] or end != searches.end[search]:
            begin, end = searches.begin[search], searches.end[search]
            fall_count = _select(down, searches.targets, begin, end, selection, falling)
        rise_count = _select(up, searches.starts, search, search + 1, selection, rising)
        for side in range(2):
            node, cost = searches.starts.nodes[search, side], searches.starts.costs[search, side]
            if cost < distance[node]:
                distance[node], tree.parent[node] = cost, -1
        _rise(up, rising, rise_count, tree)
        _fall(down, falling, fall_count, tree, len(answers.sizes) > 0)
        used = answer(searches, search, tree, answers, trail, used)
        for place in range(rise_count):
            distance[rising[place]] = np.inf
        for place in range(fall_count):
            distance[falling[place]] = np.inf
    return used


@subkernel
def _select(arcs: Arcs, ends: Ends, begin: int, end: int, selection: Selection, order: Ints) -> int:
    """List the nodes of `ends[begin:end]` and all above them, each after its higher neighbours.

    Return their number. The walk is depth first; a row of `stack` is a node and its next arc.
    """
    marked, stack = selection.marked, selection.stack
    if end - begin > selection.max_ends:
        for node in range(len(order)):
            order[node] = node
        return len(order)
    count = 0
    for place in range(2 * begin, 2 * end):
        node = ends.nodes[place >> 1, place & 1]
        if marked[node] or ends.costs[place >> 1, place & 1] == np.inf:
            continue
        marked[node], depth = True, 0
        stack[0, 0], stack[0, 1] = node, arcs.first[node]
        while depth >= 0:
            node, arc = stack[depth, 0], stack[depth, 1]
            stop = arcs.first[node + 1]
            while arc < stop and marked[np.uint64(arcs.others[np.uint64(arc)])]:
                arc += 1
            if arc < stop:
                stack[depth, 1], node = arc + 1, arcs.others[arc]
                depth += 1
                marked[node], stack[depth, 0], stack[depth, 1] = True, node, arcs.first[node]
            else:
                order[count] = node
                count += 1
                depth -= 1
    for place in range(count):
        marked[order[place]] = False
    return count


@subkernel
def _rise(up: Arcs, order: Ints, count: int, tree: Tree) -> None:
    """Push distances up, lowest node first. Unsigned indices spare Numba's test for negatives."""
    distance = tree.distance
    for place in range(count - 1, -1, -1):
        node = order[place]
        base = distance[node]
        for arc in range(np.uint64(up.first[node]), np.uint64(up.first[node + 1])):
            other, length = np.uint64(up.others[arc]), base + up.lengths[arc]
            if length < distance[other]:
                distance[other], tree.parent[other], tree.via[other] = length, node, up.ids[arc]


@subkernel
def _fall(down: Arcs, order: Ints, count: int, tree: Tree, tracing: bool) -> None:
    """Pull distances down, highest node first. Each is final once its node has been passed."""
    distance = tree.distance
    for place in range(count):
        node = np.uint64(order[place])
        best, first = distance[node], np.uint64(down.first[node])
        for arc in range(first, np.uint64(down.first[node + np.uint64(1)])):
            length = distance[np.uint64(down.others[arc])] + down.lengths[arc]
            best = length if length < best else best
        if tracing and best < distance[node]:
            while distance[down.others[first]] + down.lengths[first] != best:
                first += np.uint64(1)
            tree.parent[node], tree.via[node] = down.others[first], down.ids[first]
        distance[node] = best


def unpack(hierarchy: Hierarchy, arcs: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Replace the shortcuts in paths of these sizes by their roads' arcs; give the new sizes."""
    first = group_starts(hierarchy.hops[arcs])
    plain = np.empty(first[-1], np.int64)
    _unpack(hierarchy.hops, hierarchy.halves, arcs, first, plain)
    return plain, np.diff(first[group_starts(sizes)])


@kernel
def _unpack(hops: Ints, halves: Ints, arcs: Ints, first: Ints, plain: Ints) -> None:
    """Each place of `plain` holds an arc that starts there by the time that it is reached."""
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
