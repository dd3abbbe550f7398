"""Hub labels: the distance between two points is the least sum over the hubs that they share.

A point's hubs are the nodes above it in the contraction hierarchy, as in Abraham, Delling, Goldberg
and Werneck, "A Hub-Based Labeling Algorithm for Shortest Paths in Road Networks" (2011).
"""

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.jit import kernel
from roadmatch.network import Points, Roadmap
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.contraction import contract
from roadmatch.routing.ends import Ends, entries_of, exits_of
from roadmatch.routing.hierarchy import Climb, climb_from
from roadmatch.routing.searches import Tree, forget, new_tree


def hub_labels(roadmap: Roadmap, exits: Points, entries: Points) -> tuple[Arcs, Arcs] | None:
    """Arcs from each point to its hubs, with no ids. They measure the ways that pass a node.

    Returns None if the roadmap has no hierarchy.
    """
    hierarchy = roadmap._cached(contract)
    if hierarchy is None:
        return None
    nodes = len(hierarchy.ranks)
    tree, climb = new_tree(nodes), Climb(np.empty(nodes), *np.empty((3, nodes), np.int64))

    def labelled(arcs: Arcs, opposite: Arcs, ends: Ends) -> Arcs:
        sizes, none = np.empty(len(ends.nodes), np.int64), np.empty(0, np.int64)
        _label(arcs, opposite, ends, tree, climb, sizes, none, np.empty(0))
        hubs, lengths = np.empty(sizes.sum(), np.int64), np.empty(sizes.sum())
        _label(arcs, opposite, ends, tree, climb, sizes, hubs, lengths)
        return Arcs(group_starts(sizes), hubs, lengths, none)

    return (
        labelled(hierarchy.up, hierarchy.down, hierarchy.ranked(exits_of(roadmap, exits))),
        labelled(hierarchy.down, hierarchy.up, hierarchy.ranked(entries_of(roadmap, entries))),
    )


@kernel
def _label(
    arcs: Arcs,
    opposite: Arcs,
    ends: Ends,
    tree: Tree,
    climb: Climb,
    sizes: Ints,
    hubs: Ints,
    lengths: Floats,
) -> None:
    """Count the hubs of each point, and list them if there is room."""
    used = 0
    for point in range(len(sizes)):
        reached, sizes[point] = climb_from(arcs, opposite, ends, point, point + 1, tree, climb)
        for hub in climb.kept[: sizes[point] if len(hubs) else 0]:
            hubs[used], lengths[used] = hub, tree.distance[hub]
            used += 1
        forget(tree, climb.reached, reached)
