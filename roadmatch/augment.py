"""One phase of the flow solver: cancel imbalances along shortest paths, many at a time.

All numbers are integers, so ties are exact and every loop ends. Road r has two arcs: 2r adds
flow, and 2r + 1 takes it away. The invariant is that no arc has a negative reduced cost,
cost + potential[from] - potential[to]. A flow with no imbalance left is then optimal.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.adjacency import Graph
from roadmatch.arrays import Ints
from roadmatch.heap import pop, push
from roadmatch.jit import kernel, subkernel
from roadmatch.transcribe import UNBOUNDED


class Pieces(NamedTuple):
    """The costs of a `FlowProblem` in integers. A slope of ±`UNBOUNDED` forbids a piece."""

    first: Ints
    upper: Ints
    slope: Ints


class State(NamedTuple):
    """A flow, the imbalance that it leaves at each node, and the potentials that price it."""

    flow: Ints
    excess: Ints
    potential: Ints
    piece: Ints
    """For each road, the piece that its next unit of flow would use."""
    cost: Ints
    """For each arc, the cost of its next unit."""


class Forest(NamedTuple):
    """Shortest paths from all roots at once: nodes in `order` of distance, each with its arc."""

    order: Ints
    distance: Ints
    parent_arc: Ints
    heap_keys: Ints
    heap_nodes: Ints


def balance(graph: Graph, pieces: Pieces, flow: Ints, supply: Ints, potential: Ints) -> bool:
    """Make `flow` optimal for `supply`, in place, starting from it and from `potential`.

    Returns False if some excess can reach no deficit. Each round grows a forest from all
    excesses, or backward from all deficits, and moves imbalance toward the roots as far as the
    current pieces allow. At least one unit arrives in each tree. Turning the direction round
    keeps one large tree from holding all that is left, which would serve one unit a round.
    """
    nodes, roads = len(supply), len(flow)
    state = State(
        flow, supply.copy(), potential, pieces.first[:-1].copy(), np.empty(2 * roads, np.int64)
    )
    forest = Forest(*np.empty((3, nodes), np.int64), *np.empty((2, 2 * roads + 1), np.int64))
    _restore_invariant(graph, pieces, state)
    rounds = 0
    while state.excess.any():
        backward = rounds // 2 % 2
        settled = _grow_forest(graph, state, backward, forest)
        if not _move_toward_roots(graph, pieces, state, backward, forest, settled):
            return False
        rounds += 1
    return True


@subkernel
def _shift(pieces: Pieces, state: State, arc: int, amount: int) -> int:
    """Send up to `amount` along `arc`, while its cost holds. Returns what was sent."""
    road = arc >> 1
    lowest, piece, flow = pieces.first[road], state.piece[road], state.flow[road]
    if arc & 1 == 0:
        room = pieces.upper[piece] - flow
    else:
        below = piece - 1 if piece > lowest and flow == pieces.upper[piece - 1] else piece
        room = flow - pieces.upper[below - 1] if below > lowest else UNBOUNDED
    amount = room if room < amount else amount
    flow += -amount if arc & 1 else amount
    while flow >= pieces.upper[piece]:
        piece += 1
    while piece > lowest and flow < pieces.upper[piece - 1]:
        piece -= 1
    below = piece - 1 if piece > lowest and flow == pieces.upper[piece - 1] else piece
    state.flow[road], state.piece[road] = flow, piece
    state.cost[2 * road], state.cost[2 * road + 1] = pieces.slope[piece], -pieces.slope[below]
    return int(amount)


@kernel
def _restore_invariant(graph: Graph, pieces: Pieces, state: State) -> None:
    """Move each road's flow until the potentials price it, and book it at both ends."""
    for road in range(len(state.flow)):
        tail, head = graph.tails[road], graph.heads[road]
        while state.flow[road] >= pieces.upper[state.piece[road]]:
            state.piece[road] += 1
        _shift(pieces, state, 2 * road, np.int64(0))  # type: ignore[arg-type]
        rise = state.potential[head] - state.potential[tail]
        for arc in range(2 * road, 2 * road + 2):
            while state.cost[arc] < (-rise if arc & 1 else rise):
                _shift(pieces, state, arc, np.int64(UNBOUNDED))  # type: ignore[arg-type]
        state.excess[tail] -= state.flow[road]
        state.excess[head] += state.flow[road]


@kernel
def _grow_forest(graph: Graph, state: State, backward: int, forest: Forest) -> int:
    """Dijkstra on reduced costs until every opposite imbalance is settled. Returns the count.

    Most arcs of the last forest still cost nothing, and those skip the heap.
    """
    order, distance, parent_arc, heap_keys, heap_nodes = forest
    sign = 1 - 2 * backward
    queued = settled = waiting = heap_size = radius = 0
    for node in range(len(distance)):
        excess = sign * state.excess[node]
        distance[node], parent_arc[node] = 0 if excess > 0 else UNBOUNDED, -1
        order[queued] = node
        queued += excess > 0
        waiting += excess < 0
    while waiting > 0 and (settled < queued or heap_size > 0):
        if settled == queued:
            radius, node = heap_keys[0], heap_nodes[0]
            heap_size = pop(heap_keys, heap_nodes, heap_size)
            if radius > distance[node]:
                continue
            order[queued] = node
            queued += 1
        node = order[settled]
        settled += 1
        waiting -= sign * state.excess[node] < 0
        here = radius + sign * state.potential[node]
        for slot in range(graph.first[node], graph.first[node + 1]):
            arc, other = graph.arc[slot] ^ backward, graph.neighbour[slot]
            cost = state.cost[arc]
            there = here + cost - sign * state.potential[other]
            if (there < distance[other]) & (cost < UNBOUNDED):
                distance[other], parent_arc[other] = there, arc
                if there == radius:
                    order[queued] = other
                    queued += 1
                else:
                    heap_size = push(heap_keys, heap_nodes, heap_size, there, other)
    return settled


@kernel
def _move_toward_roots(
    graph: Graph, pieces: Pieces, state: State, backward: int, forest: Forest, settled: int
) -> bool:
    """Make the forest's arcs free, and pass imbalance up it from the leaves. True if any moved."""
    sign = 1 - 2 * backward
    radius = forest.distance[forest.order[settled - 1]] if settled else 0
    moved = False
    for position in range(settled - 1, -1, -1):
        node = forest.order[position]
        state.potential[node] += sign * (forest.distance[node] - radius)
        arc = forest.parent_arc[node]
        if arc >= 0 and sign * state.excess[node] < 0:
            amount = _shift(pieces, state, arc, -sign * state.excess[node])
            parent = graph.tails[arc >> 1] + graph.heads[arc >> 1] - node
            state.excess[node] += sign * amount
            state.excess[parent] -= sign * amount
            moved = True
    return moved
