"""Step 2: solve the convex-cost flow by capacity scaling (paper, appendix A).

Each phase counts flow in steps of Δ and starts from the last phase's flow and potentials. These
leave O(roads) steps to route, so the work grows with log M and not with M.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.jit import kernel
from roadmatch.matching.solve.augment import balance
from roadmatch.matching.solve.residual import FORBIDDEN, Pieces, feasible_state, network_of
from roadmatch.matching.transcribe.problem import UNBOUNDED, FlowProblem
from roadmatch.network import Graph

_COST_BITS = 55  # Bits for the sum of all lengths. The rest of an int64 lets potentials grow.
_SCALE_RATIO = 4


class Flow(NamedTuple):
    """The flow that enters each road at its tail, and the node potentials that prove it optimal."""

    flow: Ints
    potential: Floats


def solve_flow(problem: FlowProblem, graph: Graph, grain: int = 1, bulk: int = 0) -> Flow | None:
    """A least-cost flow, or None if there is no flow.

    `grain` is a typical point's amount. The first phase's Δ is at least about `bulk`.

    Slopes are rounded to integers. If one road is far longer than those that the flow uses, the
    rounding is too coarse, so the slopes are capped and the flow is solved again on a finer scale.
    A cap above the sum of the slopes in use changes no optimum, because a cycle through a capped
    piece costs more than it can save.
    """
    start = _cheapest_flow(problem)
    supply = problem.supply.copy()
    np.subtract.at(supply, graph.tails, start)
    np.add.at(supply, graph.heads, start)
    spread = math.sqrt(np.square(supply, dtype=np.float64).mean())
    steps = list(_steps(max(spread, bulk), grain))

    steepest, used = np.empty((2, len(start)))
    _steepest_between(problem, start - FORBIDDEN, start + FORBIDDEN, steepest)
    cap = math.inf
    while True:
        span = float(np.minimum(steepest, cap).sum())
        exponent = _COST_BITS - math.frexp(span)[1]
        solved = _run_phases(
            graph, _rounded(problem, cap, exponent), start, supply, steps, problem.ground
        )
        if solved is None:
            return None
        moved, potential = solved
        flow = start + moved
        _steepest_between(problem, np.minimum(start, flow), np.maximum(start, flow), used)
        if not used.any():
            return Flow(flow, np.zeros(len(supply)))
        units = np.abs(moved).astype(np.float64)
        cap = 2 * float(used.sum())
        fine_enough = math.ldexp(units.sum(), -exponent) <= 1e-11 * float(np.sum(units * used))
        if fine_enough or np.minimum(steepest, cap).sum() > span / 16:
            return Flow(flow, np.ldexp(potential, -exponent))


def typical_amount(amounts: Ints) -> int:
    """The mean absolute value of these amounts, rounded down."""
    return int(np.abs(amounts).sum()) // max(len(amounts), 1)


def _cheapest_flow(problem: FlowProblem) -> Ints:
    """The flow that minimises each road's own cost, so zero potentials satisfy the invariant."""
    falling: Ints = np.diff(group_starts(problem.slope < 0)[problem.first])
    return problem.upper.take(problem.first[:-1] + np.maximum(falling - 1, 0))


def _steps(bulk: float, grain: int) -> Iterator[int]:
    """Δ for each phase: from about `bulk` down to a fraction of a point, and then 1."""
    step = 1
    while step < bulk / 2:
        step *= _SCALE_RATIO
    while step > max(1, grain // 16):
        yield step
        step //= _SCALE_RATIO
    yield 1


def _rounded(problem: FlowProblem, cap: float, exponent: int) -> Pieces:
    """The pieces with their slopes capped, scaled by 2**exponent and rounded."""
    slope = problem.slope
    if cap < math.inf:
        slope = np.where(np.isinf(slope), slope, slope.clip(-cap, cap))
    half = exponent // 2  # 2.0**exponent itself may be out of range.
    scaled = slope * 2.0**half
    scaled *= 2.0 ** (exponent - half)
    rounded = np.rint(scaled, out=scaled).clip(-FORBIDDEN, FORBIDDEN, out=scaled)
    return Pieces(problem.first, problem.upper, rounded.astype(np.int64))


def _run_phases(
    graph: Graph, pieces: Pieces, start: Ints, supply: Ints, steps: list[int], ground: int
) -> tuple[Ints, Ints] | None:
    """The change of flow from `start` that meets `supply`, and its potentials."""
    network, coarse = network_of(graph), Pieces._make(map(np.empty_like, pieces))
    coarse.first[0] = 0
    flow, potential = np.zeros(len(start), np.int64), np.zeros(len(supply), np.int64)
    running, anchor = np.cumsum(supply), np.abs(supply).argmax()
    balanced = True
    for step in steps:
        _coarsen(pieces, start, step.bit_length() - 1, coarse)
        # Rounding the running total keeps the sum at zero, and keeps a region's imbalance.
        coarse_supply = np.diff((running + step // 2) // step, prepend=0)
        flow //= step
        state = feasible_state(network, coarse, flow, coarse_supply, potential)
        balanced = balance(network, coarse, state, ground)
        flow *= step
        potential -= potential[anchor]
        if np.abs(potential).max() >= UNBOUNDED // 4:
            raise ArithmeticError("the flow's potentials left the range that proves it optimal")
    return (flow, potential) if balanced else None


@kernel
def _steepest_between(problem: FlowProblem, low: Ints, high: Ints, steepest: Floats) -> None:
    """For each road, the steepest finite slope between the flows `low` and `high`, or 0."""
    for road in range(len(steepest)):
        most, lower = 0.0, low[road]
        for piece in range(problem.first[road], problem.first[road + 1]):
            size, upper = abs(problem.slope[piece]), problem.upper[piece]
            most = size if (lower < upper) & (lower < high[road]) & (most < size < np.inf) else most
            lower = upper if upper > lower else lower
        steepest[road] = most


@kernel
def _coarsen(pieces: Pieces, start: Ints, bits: int, coarse: Pieces) -> None:
    """Rescale flow to steps of 2**bits from `start`, dropping empty pieces and merging equal ones.

    Each capacity's rounding error is carried to the next, so that small ones do not all vanish.
    """
    count, half = 0, (1 << bits) >> 1
    carried = half
    for road in range(len(start)):
        last = pieces.first[road + 1] - 1
        for piece in range(pieces.first[road], last + 1):
            upper = pieces.upper[piece]
            if piece == last - 1 and pieces.slope[last] == FORBIDDEN and upper > start[road]:
                carried += upper - start[road]
                upper = carried >> bits
                carried -= upper << bits
            elif piece < last:
                upper = (upper - start[road] + half) >> bits
            opens_road = count == coarse.first[road]
            if not opens_road and coarse.slope[count - 1] == pieces.slope[piece]:
                coarse.upper[count - 1] = upper
            elif opens_road or upper > coarse.upper[count - 1]:
                coarse.upper[count], coarse.slope[count] = upper, pieces.slope[piece]
                count += 1
        coarse.first[road + 1] = count
