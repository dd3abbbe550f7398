"""The flow solver's state: a flow, its imbalances, and the cost of one more unit on each arc.

All numbers are integers, so ties are exact and every loop ends. Road r has two arcs: 2r adds
flow, and 2r + 1 takes it away. The invariant is that no arc has a negative reduced cost,
cost + potential[from] - potential[to]. A flow with no imbalance left is then optimal.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Indices, Ints
from roadmatch.jit import ZERO, kernel, subkernel
from roadmatch.matching.transcribe.problem import UNBOUNDED
from roadmatch.network import Graph

FORBIDDEN = 2 * UNBOUNDED


class Network(NamedTuple):
    """A `Graph` in uint32, so that Numba omits its test for negative indices."""

    first: Indices
    arc: Indices
    neighbour: Indices
    slot: Indices
    """The index of each arc in `arc`."""


class Pieces(NamedTuple):
    """The costs of a `FlowProblem` in integers. A slope of ±`FORBIDDEN` forbids a piece."""

    first: Ints
    upper: Ints
    slope: Ints


class State(NamedTuple):
    """A flow, the imbalance that it leaves at each node, and the node potentials (duals)."""

    flow: Ints
    excess: Ints
    potential: Ints
    piece: Ints
    """For each road, the piece that its next unit of flow would use."""
    cost: Ints
    """For each slot, the cost of the next unit: out of its node in row 0, and into it in row 1."""


def network_of(graph: Graph) -> Network:
    slot = np.empty(len(graph.arc), np.uint32)
    slot[graph.arc] = np.arange(len(slot))
    first, arc, neighbour = (a.astype(np.uint32) for a in (graph.first, graph.arc, graph.neighbour))
    return Network(first, arc, neighbour, slot)


def feasible_state(
    network: Network, pieces: Pieces, flow: Ints, supply: Ints, potential: Ints
) -> State:
    """Build a state that satisfies the invariant. This changes `flow` and `potential` in place."""
    cost = np.empty((2, 2 * len(flow)), np.int64)
    state = State(flow, supply.copy(), potential, pieces.first[:-1].copy(), cost)
    _restore_invariant(network, pieces, state)
    return state


@subkernel
def send(network: Network, pieces: Pieces, state: State, arc: int, amount: int) -> None:
    """Send up to `amount` along `arc`, but no further than the end of its current cost piece."""
    road = arc >> 1
    lowest, piece, flow = pieces.first[road], state.piece[road], state.flow[road]
    if arc & 1 == 0:
        room = pieces.upper[piece] - flow
    else:
        below = piece - 1 if piece > lowest and flow == pieces.upper[piece - 1] else piece
        room = flow - pieces.upper[below - 1] if below > lowest else UNBOUNDED
    amount = room if room < amount else amount
    state.excess[network.neighbour[network.slot[arc ^ 1]]] -= amount
    state.excess[network.neighbour[network.slot[arc]]] += amount

    flow += -amount if arc & 1 else amount
    while flow >= pieces.upper[piece]:
        piece += 1
    while piece > lowest and flow < pieces.upper[piece - 1]:
        piece -= 1
    below = piece - 1 if piece > lowest and flow == pieces.upper[piece - 1] else piece
    state.flow[road], state.piece[road] = flow, piece
    along, against = network.slot[2 * road], network.slot[2 * road + 1]
    state.cost[0, along] = state.cost[1, against] = pieces.slope[piece]
    state.cost[1, along] = state.cost[0, against] = -pieces.slope[below]


@kernel
def _restore_invariant(network: Network, pieces: Pieces, state: State) -> None:
    """Add each road's flow to the excesses, and adjust it until no reduced cost is negative."""
    for road in range(len(state.flow)):
        head = network.neighbour[network.slot[2 * road]]
        tail = network.neighbour[network.slot[2 * road + 1]]
        state.excess[tail] -= state.flow[road]
        state.excess[head] += state.flow[road]
        while state.flow[road] >= pieces.upper[state.piece[road]]:
            state.piece[road] += 1
        send(network, pieces, state, 2 * road, ZERO)
        rise = state.potential[head] - state.potential[tail]
        for arc in range(2 * road, 2 * road + 2):
            while state.cost[0, network.slot[arc]] < (-rise if arc & 1 else rise):
                send(network, pieces, state, arc, np.int64(UNBOUNDED))  # type: ignore[arg-type]
