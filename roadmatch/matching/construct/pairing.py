"""Step 3: turn the optimal flow into pairs (paper, section 4.3).

Number all sources in the layout's order, and all targets likewise. Inside a road, optimal pairs
keep their order: if z units enter at the tail, the k-th source takes the (k + z)-th target. The
points left over at either end of a road form a range of consecutive positions. Only such ranges are
moved through the nodes, in topological order, and no step looks at single points.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints, group_starts
from roadmatch.jit import kernel, subkernel
from roadmatch.matching.solve.solution import Solution
from roadmatch.network import Graph, by_arc, graph_of
from roadmatch.threads import map_groups

_CHUNK = 1 << 17


class Side(NamedTuple):
    """The sources, or the targets, in order. Each takes up as many positions as its amount."""

    slots: Ints
    """The index of each of these points in the layout."""
    first: Ints
    """The position at which each group of the layout starts."""


class Ranges(NamedTuple):
    """Range i is the `size[i]` consecutive positions that begin at `start[i]`."""

    start: Ints
    size: Ints


class Pairing(NamedTuple):
    """`size[i]` sources from position `source[i]` on go to the targets from `target[i]` on."""

    sources: Side
    targets: Side
    source: Ints
    target: Ints
    size: Ints
    through_source: Ints
    """For each arc, the position of a source that drives all of it, or -1."""


class _Queues(NamedTuple):
    """Linked lists of the ranges of sources that wait at each node."""

    start: Ints
    size: Ints
    following: Ints
    target: Ints
    """The target position at which a range has arrived, or -1."""
    front: Ints
    back: Ints
    waiting: Ints
    used: Ints


def construct(solution: Solution) -> Pairing:
    """Pair the sources with the targets so that the pairs cost exactly what the flow does."""
    roadmap, entering = solution.roadmap, solution.flow
    roads, nodes = roadmap.road_count, roadmap.node_count
    sources, targets = _side(solution, 1), _side(solution, -1)
    supply, demand = np.diff(sources.first[: roads + 1]), np.diff(targets.first[: roads + 1])
    leaving = entering + supply - demand

    # An arc offers spare sources to the node at its end. Its targets claim some from its start.
    offers = _end_ranges(sources, (-entering).clip(0, supply), leaving.clip(0, supply), flip=True)
    claims = _end_ranges(targets, entering.clip(0, demand), (-leaving).clip(0, demand), flip=False)
    through = by_arc(entering - demand, -leaving - demand).clip(0)
    room = sum(np.count_nonzero(sizes) for sizes in (offers.size, claims.size, through))
    start, size, following, target = np.full((4, room), -1)
    front, back, waiting = np.zeros((3, nodes), np.int64)
    queues = _Queues(start, size, following, target, front, back, waiting, np.zeros(1, np.int64))
    through_source = np.full(2 * roads, -1)
    _walk(graph_of(roadmap), solution.node_order, offers, claims, through, queues, through_source)

    skip_sources, skip_targets = np.maximum(-entering, 0), np.maximum(entering, 0)
    local = np.minimum(supply - skip_sources, demand - skip_targets)
    kept, moved = local > 0, slice(queues.used[0])
    return Pairing(
        sources,
        targets,
        np.concatenate([(sources.first[:roads] + skip_sources)[kept], queues.start[moved]]),
        np.concatenate([(targets.first[:roads] + skip_targets)[kept], queues.target[moved]]),
        np.concatenate([local[kept], queues.size[moved]]),
        through_source,
    )


def target_positions(pairing: Pairing) -> Ints:
    """For points with no masses, the position of the target of each source position."""
    order = np.argsort(pairing.source)
    shift = np.repeat((pairing.target - pairing.source)[order], pairing.size[order])
    shift += np.arange(len(shift))
    return shift


def unit_targets(solution: Solution, pairing: Pairing) -> Ints:
    """For points with no masses, the index of each source's target."""
    targets = np.empty(solution.layout.source_count, np.int64)
    map_groups(
        lambda start, stop: _write_targets(solution.layout.point, pairing, start, stop, targets),
        group_starts(pairing.size),
        _CHUNK,
    )
    return targets


def shipments(solution: Solution, pairing: Pairing) -> tuple[Ints, Ints, Ints]:
    """The source, target and amount of each shipment, sorted by source. No pair is repeated."""
    assert solution.amounts is not None
    source_ends = np.cumsum(solution.amounts[pairing.sources.slots])
    target_ends = np.cumsum(-solution.amounts[pairing.targets.slots])
    by_source, by_target = np.argsort(pairing.source), np.argsort(pairing.target)
    shift = pairing.target - pairing.source

    def range_at(starts: Ints, order: Ints, positions: Ints) -> Ints:
        return order[np.searchsorted(starts[order], positions, "right") - 1]

    total = int(pairing.size.sum())
    inner = target_ends[target_ends < total]
    pulled_back = inner - shift[range_at(pairing.target, by_target, inner)]
    breaks = np.sort(np.concatenate([source_ends, pulled_back, pairing.source, [total]]))
    breaks = breaks[np.diff(breaks, prepend=-1) > 0]
    starts = breaks[:-1]
    arrivals = starts + shift[range_at(pairing.source, by_source, starts)]
    point, count = solution.layout.point, solution.layout.source_count
    source = point[pairing.sources.slots[np.searchsorted(source_ends, starts, "right")]]
    target = point[pairing.targets.slots[np.searchsorted(target_ends, arrivals, "right")]]
    pairs, index = np.unique(source * len(point) + target, return_inverse=True)
    amounts = np.zeros(len(pairs), np.int64)
    np.add.at(amounts, index, np.diff(breaks))
    return pairs // max(len(point), 1), pairs % max(len(point), 1) - count, amounts


def _side(solution: Solution, sign: int) -> Side:
    layout = solution.layout
    count = layout.source_count
    slots = np.flatnonzero(layout.point < count if sign > 0 else layout.point >= count)
    if solution.amounts is None:
        return Side(slots, (layout.first + sign * group_starts(solution.levels.surplus)) >> 1)
    first = np.searchsorted(slots, layout.first)
    return Side(slots, group_starts(sign * solution.amounts[slots])[first])


def _end_ranges(side: Side, at_tail: Ints, at_head: Ints, *, flip: bool) -> Ranges:
    """For each arc, the range at its start (with `flip`, its end); then the range on each node."""
    roads, first, arcs = len(at_tail), side.first, 2 * len(at_tail)
    tails, heads = slice(int(flip), arcs, 2), slice(int(not flip), arcs, 2)
    start, size = np.empty((2, roads + len(first) - 1), np.int64)
    start[tails], start[heads] = first[:roads], first[1 : roads + 1] - at_head
    size[tails], size[heads] = at_tail, at_head
    start[arcs:], size[arcs:] = first[roads:-1], np.diff(first[roads:])
    return Ranges(start, size)


@kernel
def _write_targets(point: Ints, pairing: Pairing, start: int, stop: int, targets: Ints) -> None:
    """Expand the ranges `start:stop` of the pairing into a target index for each source index."""
    source_slots, target_slots = pairing.sources.slots, pairing.targets.slots
    for index in range(start, stop):
        source, target = pairing.source[index], pairing.target[index]
        for step in range(pairing.size[index]):
            partner = point[target_slots[target + step]] - len(targets)
            targets[point[source_slots[source + step]]] = partner


@subkernel
def _append(queues: _Queues, node: int, front: int, back: int, amount: int) -> None:
    """Put the linked ranges from `front` to `back` at the end of a node's queue."""
    if queues.waiting[node] == 0:
        queues.front[node] = front
    else:
        queues.following[queues.back[node]] = front
    queues.back[node] = back
    queues.waiting[node] += amount


@subkernel
def _take(queues: _Queues, node: int, amount: int) -> int:
    """Remove `amount` from the front of a node's queue. Returns the last range removed."""
    queues.waiting[node] -= amount
    if queues.waiting[node] == 0:
        return int(queues.back[node])
    last = queues.front[node]
    while queues.size[last] < amount:
        amount -= queues.size[last]
        last = queues.following[last]
    queues.front[node] = queues.following[last]
    if queues.size[last] > amount:
        rest = queues.front[node] = queues.used[0]
        queues.used[0] += 1
        queues.start[rest] = queues.start[last] + amount
        queues.size[rest], queues.size[last] = queues.size[last] - amount, amount
        queues.following[rest] = queues.following[last]
        if queues.back[node] == last:
            queues.back[node] = rest
    return int(last)


@kernel
def _walk(
    graph: Graph,
    order: Ints,
    offers: Ranges,
    claims: Ranges,
    through: Ints,
    queues: _Queues,
    through_source: Ints,
) -> None:
    """Visit the nodes in order. At each, serve the claims and send the rest onward."""
    arcs = len(through)
    for offer in range(len(offers.size)):
        if offers.size[offer] > 0:
            ends = graph.tails if offer & 1 else graph.heads
            node = offer - arcs if offer >= arcs else ends[offer >> 1]
            new = queues.used[0]
            queues.used[0] += 1
            queues.start[new], queues.size[new] = offers.start[offer], offers.size[offer]
            _append(queues, node, new, new, offers.size[offer])
    for node in order:
        for slot in range(graph.first[node] - 1, graph.first[node + 1]):
            claim = arcs + node if slot < graph.first[node] else graph.arc[slot]
            if claims.size[claim] > 0:
                served, target = queues.front[node], claims.start[claim]
                _take(queues, node, claims.size[claim])
                while target < claims.start[claim] + claims.size[claim]:
                    queues.target[served] = target
                    target += queues.size[served]
                    served = queues.following[served]
        for slot in range(graph.first[node], graph.first[node + 1]):
            arc, front = graph.arc[slot], queues.front[node]
            if through[arc] > 0:
                through_source[arc] = queues.start[front]
                back = _take(queues, node, through[arc])
                _append(queues, graph.neighbour[slot], front, back, through[arc])
