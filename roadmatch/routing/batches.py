"""Turn legs and matrices into searches, sharing one search among legs with a common start."""

from collections.abc import Callable
from functools import partial

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts, inverse, ranges
from roadmatch.network import Roadmap
from roadmatch.routing import hierarchy, rphast
from roadmatch.routing.dispatch import solve, solve_cheap
from roadmatch.routing.ends import Ends
from roadmatch.routing.searches import Answers, Searches, Walks
from roadmatch.routing.transit_nodes import core_for

SHARING = 3  # With this many legs for each start node, searches start from nodes, not points.


def leg_lengths(roadmap: Roadmap, exits: Ends, entries: Ends) -> Floats:
    """The shortest way from `exits[i]` to `entries[i]`."""
    starts, targets = _start_count(roadmap, exits), _start_count(roadmap, entries)
    if SHARING * min(starts, targets) < len(exits.nodes):
        backward = 2 * targets < starts
        legs = (entries, exits) if backward else (exits, entries)
        by_side = _lengths_by_side(roadmap, *legs, partial(solve_cheap, backward=backward))
        lengths: Floats = np.minimum(by_side[:, 0], by_side[:, 1])
    else:
        answers = Answers.blank(len(exits.nodes))
        solve_cheap(roadmap, _from_points(exits, entries), answers)
        lengths = answers.lengths
    if len(far := np.flatnonzero(np.isnan(lengths))) and (core := core_for(roadmap, len(far))):
        lengths[far] = core.lengths_of(exits, entries, far)
    return lengths


def leg_walks(roadmap: Roadmap, exits: Ends, entries: Ends, weights: Floats | None) -> Walks:
    """The paths from `exits[i]` to `entries[i]`, or with `weights` the total weight on each arc."""
    count = len(exits.nodes)
    if SHARING * _start_count(roadmap, exits) >= count:
        answers = Answers.blank(count, tracing=True, weights=weights)
        return _trace(roadmap, _from_points(exits, entries), answers, np.arange(count))
    by_side = _lengths_by_side(roadmap, exits, entries, solve)
    sides = (by_side[:, 1] < by_side[:, 0]).astype(np.int64)
    searches, ways = _from_nodes(roadmap, exits, entries, 2 * np.arange(count) + sides)
    legs = ways >> 1
    answers = Answers.blank(count, tracing=True, weights=None if weights is None else weights[legs])
    walks = _trace(roadmap, searches, answers, inverse(legs))
    return walks._replace(lengths=np.minimum(by_side[:, 0], by_side[:, 1]), exit_sides=sides)


def rows(roadmap: Roadmap, starts: Ends, targets: Ends, *, backward: bool) -> Floats:
    """The shortest way from each start to each target; if `backward`, from target to start."""
    height, width = len(starts.nodes), len(targets.nodes)
    begin = np.zeros(height, np.int64)
    searches = Searches(starts, targets, begin, begin + width, np.arange(height) * width)
    answers = Answers.blank(height * width)
    _, far, index = solve_cheap(roadmap, searches, answers, backward=backward)
    matrix = answers.lengths.reshape(height, width)
    if index is None:
        return matrix
    index = index.reversed() if backward else index
    starts, targets = index.ranked(starts.take(far)), index.ranked(targets)
    if width > 2 * len(far):  # The smaller side goes in the blocks of targets.
        found = rphast.matrix(index.reversed(), targets, starts).T
    else:
        found = rphast.matrix(index, starts, targets)
    if len(far) == height:
        return found
    matrix[far] = found
    return matrix


def _start_count(roadmap: Roadmap, ends: Ends) -> int:
    """The number of nodes from which searches for these points would start."""
    used = np.zeros(roadmap.node_count, np.bool_)
    used[ends.nodes[ends.costs < np.inf]] = True
    return int(np.count_nonzero(used))


def _lengths_by_side(
    roadmap: Roadmap,
    exits: Ends,
    entries: Ends,
    solver: Callable[[Roadmap, Searches, Answers], object],
) -> Floats:
    """For each leg, the shortest distance if it leaves its road by the tail, and by the head."""
    searches, ways = _from_nodes(roadmap, exits, entries, np.flatnonzero(exits.costs < np.inf))
    answers = Answers.blank(len(ways))
    solver(roadmap, searches, answers)
    lengths = np.zeros(exits.costs.shape)
    lengths.ravel()[ways] = answers.lengths
    lengths += exits.costs
    return lengths


def _from_points(exits: Ends, entries: Ends) -> Searches:
    """A search for each leg. They run in the order of their nodes, which suits the cache."""
    legs = np.argsort(exits.nodes[:, 0], kind="stable")
    begin = np.arange(len(legs))
    return Searches(exits.take(legs), entries.take(legs), begin, begin + 1, legs)


def _from_nodes(roadmap: Roadmap, exits: Ends, entries: Ends, ways: Ints) -> tuple[Searches, Ints]:
    """One search for each node that these ways (2 × leg + exit side) use, and each slot's way."""
    nodes = exits.nodes.take(ways)
    keys = nodes.astype(np.min_scalar_type(roadmap.node_count))  # Short keys sort by radix.
    ways = ways[np.argsort(keys, kind="stable")]
    sizes = np.bincount(nodes)
    starts = np.flatnonzero(sizes)
    first = group_starts(sizes[starts])
    begin, end = first[:-1], first[1:]
    return Searches(Ends.at(starts), entries.take(ways >> 1), begin, end, begin), ways


def _trace(roadmap: Roadmap, searches: Searches, answers: Answers, slots: Ints) -> Walks:
    """Run the searches, and collect the paths of these slots with all shortcuts unpacked."""
    trails, _, index = solve(roadmap, searches, answers)
    base = 2 * roadmap.road_count
    loads, used = np.zeros(base if index is None else len(index.hops)), 0
    for traced, trail in trails:
        loads[: len(trail.loads)] += trail.loads
        answers.places[traced] += used
        used += len(trail.arcs)
    backwards = np.concatenate([slots[:0], *(trail.arcs for _, trail in trails)])
    sizes = answers.sizes[slots]
    arcs = backwards[::-1][ranges(used - answers.places[slots] - sizes, sizes)]
    if index is not None and len(answers.weights):
        hierarchy.push_loads_down(index.hops, index.halves, loads)
    elif index is not None:
        arcs, sizes = hierarchy.unpack(index, arcs, sizes)
    sides = answers.exit_sides[slots], answers.entry_sides[slots]
    return Walks(answers.lengths[slots], *sides, sizes, arcs, loads[:base])
