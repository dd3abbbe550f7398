"""One phase of the flow solver: cancel imbalances along shortest paths, many at a time.

A search grows a shortest-path forest from the excesses, or backward from the deficits. It updates
the potentials so that the forest's arcs have zero reduced cost, and then sends flow along them as
far as their current cost pieces allow. Each tree that found an opposite imbalance moves some flow.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Indices, Ints
from roadmatch.heap import pop, push
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.matching.solve.residual import Network, Pieces, State, send
from roadmatch.matching.transcribe.problem import UNBOUNDED

_LOCAL_WORK = 4  # A round's single-root searches may settle this many times all the nodes.
_GOLDEN = 0x9E3779B1  # 2**32 over the golden ratio: its multiples scatter evenly.


class Forest(NamedTuple):
    """The nodes in `order` of distance, each with the slot of the arc that led to it.

    The heap arrays are scratch space. Between searches, every distance is `UNBOUNDED`.
    """

    order: Indices
    distance: Ints
    parent_slot: Ints
    heap_keys: Ints
    heap_nodes: Indices


def balance(network: Network, pieces: Pieces, state: State, ground: int) -> bool:
    """Cancel all imbalances, in place. Returns False if some excess can reach no deficit.

    Each round first searches from all roots at once, which moves large amounts over long distances.
    It then searches from single roots, largest first, which cancels nearby imbalances without a
    pass over the whole network. Rounds alternate in direction and shuffle roots of equal size, so
    that searches do not cross the same balanced region again and again.

    The node `ground`, unless it is -1, supplies or absorbs any amount. It is balanced once all
    others are, so no search from a single root has to scan its many arcs.
    """
    nodes, arcs = len(state.excess), len(network.arc)
    forest = Forest(
        np.empty(nodes + 1, np.uint32),
        np.full(nodes, UNBOUNDED),
        np.zeros(nodes, np.int64),
        np.empty(arcs + 1, np.int64),
        np.empty(arcs + 1, np.uint32),
    )
    excess = state.excess
    for round_ in count():
        sign = -1 if round_ % 2 else 1
        uneven = _uneven(excess, ground)
        if not len(uneven):
            break
        amounts = sign * excess[uneven]
        if wanted := -amounts[amounts < 0].sum():
            roots = uneven[amounts > 0]
            if ground >= 0:
                roots, excess[ground] = np.append(roots, ground), sign * wanted
            before = excess[roots].sum()
            _search_from(network, pieces, state, forest, roots, len(roots), -1)
            if excess[roots].sum() == before:
                return False
        roots = _uneven(excess, ground)
        scatter = ((roots + round_) * _GOLDEN & 0xFFFFFFFF) / 2**32
        roots = roots[np.argsort(scatter - np.abs(excess[roots]))]
        _search_from(network, pieces, state, forest, roots, 1, ground)
    return True


def _uneven(excess: Ints, ground: int) -> Ints:
    """The nodes that have an imbalance. That of `ground` is first reset to zero."""
    if ground >= 0:
        excess[ground] = 0
    return np.flatnonzero(excess != 0)


@kernel
def _search_from(
    network: Network,
    pieces: Pieces,
    state: State,
    forest: Forest,
    roots: Ints,
    together: int,
    ground: int,
) -> None:
    """Search from the roots in sets of `together`. A set's imbalances must have one sign."""
    work = start = 0
    while start < len(roots) and work < _LOCAL_WORK * len(state.excess):
        imbalance = 0
        for position in range(together):
            root = forest.order[position] = roots[start + position]
            forest.distance[root] = 0
            imbalance += state.excess[root]
        if ground >= 0:
            state.excess[ground] = -imbalance
        sign = -1 if imbalance < 0 else 1
        settled = _grow(network, state, forest, together, sign, sign * imbalance)
        _draw_to_roots(network, pieces, state, forest, together, sign, settled)
        work += settled
        start += together


@subkernel
def _grow(
    network: Network, state: State, forest: Forest, roots: int, sign: int, wanted: int
) -> int:
    """Run Dijkstra on reduced costs until it finds `wanted` units of opposite imbalance, if it can.

    Returns how many nodes it settled. Most arcs of earlier forests still have zero reduced cost,
    and nodes reached by them skip the heap. Other nodes are buffered, and pushed only when those
    arcs run out; by then most are stale. The inner loop avoids branches, which would mispredict.
    """
    order, distance, parent_slot, heap_keys, heap_nodes = forest
    cost, potential = state.cost[1 if sign < 0 else 0], state.potential
    queued, settled, found, radius = roots, 0, 0, 0
    heap_size = ZERO
    while settled < queued:
        node = order[settled]
        settled += 1
        excess = sign * state.excess[node]
        wanted += excess if excess < 0 else 0
        if wanted <= 0:
            break
        here = radius + sign * potential[node]
        for slot in range(network.first[node], network.first[node + 1]):
            other = network.neighbour[slot]
            there = here + cost[slot] - sign * potential[other]
            nearer = there < distance[other]
            mask = -np.int64(nearer)
            distance[other] += mask & (there - distance[other])
            parent_slot[other] += mask & (np.int64(slot) - parent_slot[other])
            order[np.uint64(queued)] = heap_nodes[np.uint64(found)] = other
            heap_keys[np.uint64(found)] = there
            queued += nearer & (there == radius)
            found += nearer & (there != radius)
        if settled == queued:
            for entry in range(heap_size, found):
                key, other = heap_keys[entry], heap_nodes[entry]
                if key == distance[other]:
                    heap_size = push(heap_keys, heap_nodes, heap_size, key, other)
            while heap_size > 0 and settled == queued:
                radius, order[queued] = heap_keys[0], heap_nodes[0]
                queued += radius == distance[order[queued]]
                heap_size = pop(heap_keys, heap_nodes, heap_size)
            found = heap_size
    for position in range(settled, queued):
        distance[order[position]] = UNBOUNDED
    for entry in range(found):
        if heap_keys[entry] == distance[heap_nodes[entry]]:
            distance[heap_nodes[entry]] = UNBOUNDED
    return settled


@subkernel
def _draw_to_roots(
    network: Network, pieces: Pieces, state: State, forest: Forest, roots: int, sign: int,
    settled: int,
) -> None:  # fmt: skip
    """Give the forest's arcs zero reduced cost, and pass opposite imbalances up to the roots."""
    radius = forest.distance[forest.order[settled - 1]]
    for position in range(settled - 1, -1, -1):
        node = forest.order[position]
        state.potential[node] += sign * (forest.distance[node] - radius)
        forest.distance[node] = UNBOUNDED
        if sign * state.excess[node] < 0 and position >= roots:
            arc = network.arc[forest.parent_slot[node]] ^ (1 if sign < 0 else 0)
            send(network, pieces, state, arc, -sign * state.excess[node])
