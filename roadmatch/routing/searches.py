"""The input, state and output that Dijkstra's search and the hierarchy's search share."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import subkernel
from roadmatch.routing.ends import Ends


class Searches(NamedTuple):
    """Search s runs from `starts[s]` to `targets[begin[s]:end[s]]`.

    Its answers go to the slots from `slot[s]` on. Searches may share their targets.
    """

    starts: Ends
    targets: Ends
    begin: Ints
    end: Ints
    slot: Ints


class Answers(NamedTuple):
    """A slot for each target of each search. All but `lengths` are empty unless paths are traced.

    A path is `sizes[slot]` arcs from `places[slot]` on, last arc first. With `weights`, no path
    is kept: its weight is added to the load of its arcs.
    """

    lengths: Floats
    exit_sides: Ints
    entry_sides: Ints
    places: Ints
    sizes: Ints
    weights: Floats

    @staticmethod
    def blank(slots: int, *, tracing: bool = False, weights: Floats | None = None) -> "Answers":
        """Answers whose lengths are NaN until their search is done."""
        exit_sides, entry_sides, places, sizes = np.zeros((4, slots if tracing else 0), np.int64)
        weights = np.empty(0) if weights is None else weights
        return Answers(np.full(slots, np.nan), exit_sides, entry_sides, places, sizes, weights)


class Walks(NamedTuple):
    """For each leg its length, the sides by which it leaves and enters, and its number of arcs.

    Either `arcs` lists the arcs of one leg after another, or `loads` has the weight on each arc.
    """

    lengths: Floats
    exit_sides: Ints
    entry_sides: Ints
    sizes: Ints
    arcs: Ints
    loads: Floats


class Tree(NamedTuple):
    """A search's state: node v is `distance[v]` away, by arc `via[v]` from `parent[v]` (or -1)."""

    distance: Floats
    parent: Ints
    via: Ints


class Trail(NamedTuple):
    """Where one thread puts its paths, or its loads."""

    arcs: Ints
    loads: Floats

    @staticmethod
    def blank(room: int, arc_count: int) -> "Trail":
        """A trail with room for this many arcs of paths, and for the loads of `arc_count` arcs."""
        return Trail(np.empty(room, np.int64), np.zeros(arc_count))


def new_tree(node_count: int) -> Tree:
    """A tree that has reached no node."""
    parent, via = np.empty((2, node_count), np.int64)
    return Tree(np.full(node_count, np.inf), parent, via)


@subkernel
def forget(tree: Tree, nodes: Ints, count: int) -> None:
    """Mark `nodes[:count]` as not reached."""
    for place in range(count):
        tree.distance[np.uint64(nodes[place])] = np.inf


@subkernel
def answer(
    searches: Searches, search: int, tree: Tree, answers: Answers, trail: Trail, used: int
) -> int:
    """Read a finished search's answers off its tree. Return how much of the trail is then used.

    If the trail is too short, arcs are counted but not written, and the caller tries again.
    """
    starts, targets, distance = searches.starts, searches.targets, tree.distance
    for target in range(searches.begin[search], searches.end[search]):
        slot = searches.slot[search] + target - searches.begin[search]
        by_tail = distance[targets.nodes[target, 0]] + targets.costs[target, 0]
        by_head = distance[targets.nodes[target, 1]] + targets.costs[target, 1]
        length = by_head if by_head < by_tail else by_tail
        answers.lengths[slot] = length
        if len(answers.sizes) == 0 or length == np.inf:
            continue
        side = 1 if by_head < by_tail else 0
        node = targets.nodes[target, side]
        answers.places[slot] = used
        while tree.parent[node] >= 0:
            if len(answers.weights):
                trail.loads[tree.via[node]] += answers.weights[slot]
            else:
                if used < len(trail.arcs):
                    trail.arcs[used] = tree.via[node]
                used += 1
            node = tree.parent[node]
        at_tail = node == starts.nodes[search, 0] and distance[node] == starts.costs[search, 0]
        answers.exit_sides[slot] = 0 if at_tail else 1
        answers.entry_sides[slot] = side
        answers.sizes[slot] = used - answers.places[slot]
    return used
