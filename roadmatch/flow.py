"""Step 2: solve the convex-cost flow by capacity scaling (paper, appendix A).

Each phase counts flow in steps of Δ and starts from the last phase's flow and potentials. These
leave O(roads) steps to route, so the work grows with log M and not with M.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadmatch.adjacency import Graph
from roadmatch.arrays import Floats, Ints
from roadmatch.augment import Pieces, balance
from roadmatch.jit import kernel
from roadmatch.transcribe import UNBOUNDED, FlowProblem

_COST_BITS = 55  # For the sum of all lengths. Potentials have the rest of an int64 to drift in.
_SCALE_RATIO = 4


class Flow(NamedTuple):
    """The flow that enters each road at its tail, and the node potentials that prove it optimal."""

    flow: Ints
    potential: Floats


def solve_flow(problem: FlowProblem, graph: Graph, grain: int = 1) -> Flow | None:
    """A least-cost flow, or None if there is no flow. `grain` is a typical point's amount.

    Slopes are rounded to integers. Where a road dwarfs those that the flow uses, that is too
    coarse, so the slopes are capped and the flow is solved again on a finer scale. A cap above
    the sum of the slopes in use changes no optimum: a cycle that takes a capped piece pays more
    than it can save.
    """
    size = np.where(np.isinf(problem.slope), 0.0, np.abs(problem.slope))
    steepest = np.maximum.reduceat(size, problem.first[:-1])
    start = _cheapest_flow(problem)
    cap = math.inf
    while True:
        span = float(np.minimum(steepest, cap).sum())
        exponent = _COST_BITS - math.frexp(span)[1]
        solution = _solve_rounded(problem, graph, start, cap, exponent, grain)
        if solution is None:
            return None
        used = _steepest_used(problem, size, start, solution.flow)
        if not used.any():
            return Flow(solution.flow, np.zeros(len(problem.supply)))
        steps = np.abs(solution.flow - start).astype(np.float64)
        cap = 2 * float(used.sum())
        fine_enough = math.ldexp(steps.sum(), -exponent) <= 1e-11 * float(np.sum(steps * used))
        if fine_enough or np.minimum(steepest, cap).sum() > span / 16:
            return solution


def _cheapest_flow(problem: FlowProblem) -> Ints:
    """The flow at which each road alone costs least. Zero potentials price it."""
    falling = np.add.reduceat(problem.slope < 0, problem.first[:-1], dtype=np.int64)
    return problem.upper[problem.first[:-1] + np.maximum(falling - 1, 0)]


def _steepest_used(problem: FlowProblem, size: Floats, start: Ints, flow: Ints) -> Floats:
    """For each road, the steepest slope between its cheapest flow and `flow`."""
    counts = np.diff(problem.first)
    lower = np.roll(problem.upper, 1)
    lower[problem.first[:-1]] = -UNBOUNDED
    low, high = np.minimum(start, flow).repeat(counts), np.maximum(start, flow).repeat(counts)
    used = np.maximum(lower, low) < np.minimum(problem.upper, high)
    return np.maximum.reduceat(size * used, problem.first[:-1])


def _solve_rounded(
    problem: FlowProblem, graph: Graph, start: Ints, cap: float, exponent: int, grain: int
) -> Flow | None:
    """Run the phases with slopes capped, scaled by 2**exponent and rounded."""
    forbidden = np.isinf(problem.slope)
    scaled = np.ldexp(np.clip(np.where(forbidden, 0.0, problem.slope), -cap, cap), exponent)
    slope = np.where(forbidden, np.sign(problem.slope) * UNBOUNDED, np.rint(scaled))
    pieces = Pieces(problem.first, problem.upper, slope.astype(np.int64))
    coarse = Pieces(*(np.zeros_like(array) for array in pieces))
    supply = problem.supply.copy()
    np.subtract.at(supply, problem.tails, start)
    np.add.at(supply, problem.heads, start)

    flow = np.zeros(len(start), np.int64)
    potential = np.zeros(len(supply), np.int64)
    balanced = True
    for step in _steps(supply, grain):
        _coarsen(pieces, start, step, coarse)
        # Rounding the running total keeps the sum at zero, and keeps a region's imbalance.
        coarse_supply = np.diff((np.cumsum(supply) + step // 2) // step, prepend=0)
        flow //= step
        balanced = balance(graph, coarse, flow, coarse_supply, potential)
        flow *= step
        potential -= potential[np.abs(supply).argmax()]
        if np.abs(potential).max() >= UNBOUNDED // 2:
            raise ArithmeticError("the flow's potentials left the range that proves it optimal")
    return Flow(flow + start, np.ldexp(potential, -exponent)) if balanced else None


def _steps(supply: Ints, grain: int) -> Iterator[int]:
    """Δ for each phase: from the mean imbalance down to a fraction of a point, and then 1."""
    mean = np.abs(supply).mean()
    step = 1
    while step < mean / 2:
        step *= _SCALE_RATIO
    while step > max(1, grain // 16):
        yield step
        step //= _SCALE_RATIO
    yield 1


@kernel
def _coarsen(pieces: Pieces, start: Ints, step: int, coarse: Pieces) -> None:
    """Count each road's flow in steps from `start`. Drop empty pieces and merge equal ones."""
    count = 0
    for road in range(len(start)):
        for piece in range(pieces.first[road], pieces.first[road + 1]):
            upper = pieces.upper[piece]
            if upper < UNBOUNDED:
                upper = (upper - start[road] + step // 2) // step
            opens_road = count == coarse.first[road]
            if not opens_road and coarse.slope[count - 1] == pieces.slope[piece]:
                coarse.upper[count - 1] = upper
            elif opens_road or upper > coarse.upper[count - 1]:
                coarse.upper[count], coarse.slope[count] = upper, pieces.slope[piece]
                count += 1
        coarse.first[road + 1] = count
