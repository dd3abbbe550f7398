"""Local search on a matrix that reverses no part of the tour: Or-3opt with kicks.

One move cuts three legs and swaps the two stretches between them. It includes moving a stretch
of any length elsewhere.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.jit import kernel, subkernel
from scp.solve.chance import below, new_state
from scp.solve.cycles import find_cycles, inverse, successors_of

_NEAR = 10
_STEP_SECONDS = 1.4e-8


class Costs(NamedTuple):
    """Leg costs less the prices of their ends, which changes all tours alike."""

    matrix: Floats
    near: Ints
    """For each task, its cheapest successors in order."""
    noise: float
    """A smaller gain is rounding."""


class _Tour(NamedTuple):
    order: Ints
    position: Ints
    buffer: Ints
    active: Ints
    is_active: Bools
    journal: Ints
    """The three tasks of each move since the last kick, so that it can be undone."""
    sizes: Ints
    """Of `active`, of the journal, and of the work done."""


def reduce_costs(matrix: Floats, prices: tuple[Floats, Floats], cost: float) -> Costs:
    """Costs for searching near a tour of this `cost`. Good prices make good neighbour lists."""
    reduced = matrix - prices[0][:, None] - prices[1]
    noise = 1e-12 * (cost + float(np.abs(prices[0]).max() + np.abs(prices[1]).max()))
    return Costs(reduced, nearest(reduced + 1e-3 * matrix), noise)  # Short legs win the many ties.


def nearest(ranking: Floats, count: int = _NEAR) -> Ints:
    """The lowest entries of each row, in order. Overwrites the diagonal to leave it out."""
    np.fill_diagonal(ranking, np.inf)
    count = max(1, min(count, ranking.shape[1] - 1))
    near = np.sort(np.argpartition(ranking, count - 1)[:, :count])
    order = np.argsort(np.take_along_axis(ranking, near, 1), kind="stable")
    return np.ascontiguousarray(np.take_along_axis(near, order, 1))


def search(
    costs: Costs, successor: Ints, rng: np.random.Generator, *, kicks: int, shake: int = 0
) -> tuple[Ints, float]:
    """Make `shake` random moves, descend, and try `kicks` ways out. Gives the tour and the work."""
    count, order = len(successor), find_cycles(successor).order
    tour = _Tour(
        order, inverse(order), np.empty(count, np.int64), rng.permutation(count),
        np.ones(count, np.bool_), np.empty((1024, 3), np.int64), np.array([count, 0, 0]),
    )  # fmt: skip
    _search(costs, tour, new_state(rng), shake, kicks)
    return successors_of(tour.order), int(tour.sizes[2]) * _STEP_SECONDS


@subkernel
def _after(tour: _Tour, task: int, steps: int) -> int:
    at, count = tour.position[task] + steps, len(tour.order)
    return int(tour.order[at - count if at >= count else at + count if at < 0 else at])


@subkernel
def _ahead(tour: _Tour, task: int, other: int) -> int:
    """How many steps it is from `task` on to `other`."""
    steps = tour.position[other] - tour.position[task]
    return int(steps + len(tour.order) if steps < 0 else steps)


@subkernel
def _move(costs: Costs, tour: _Tour, a: int, b: int, c: int) -> float:
    """With a, b and c in driving order, give each the successor of the next. Returns the gain."""
    count, gain = len(tour.order), 0.0
    if tour.sizes[1] < len(tour.journal):
        entry = tour.journal[tour.sizes[1]]
        entry[0], entry[1], entry[2] = a, b, c
    tour.sizes[1] += 1
    for _ in range(3):
        gain += costs.matrix[a, _after(tour, a, 1)] - costs.matrix[a, _after(tour, b, 1)]
        if not tour.is_active[a]:
            tour.is_active[a], tour.active[tour.sizes[0]] = True, a
            tour.sizes[0] += 1
        a, b, c = b, c, a
    while _ahead(tour, c, a) < _ahead(tour, a, b) or _ahead(tour, c, a) < _ahead(tour, b, c):
        a, b, c = b, c, a  # The longest stretch stays where it is.
    start, first, both = tour.position[a] + 1, _ahead(tour, a, b), _ahead(tour, a, c)
    for step in range(both):
        at = start + step
        tour.buffer[step] = tour.order[at - count if at >= count else at]
    for step in range(both):
        at = start + (step + both - first if step < first else step - first)
        at = at - count if at >= count else at
        tour.order[at], tour.position[tour.buffer[step]] = tour.buffer[step], at
    tour.sizes[2] += 8 + both // 4
    return gain


@subkernel
def _descend(costs: Costs, tour: _Tour) -> float:
    """Make the best move at each active task, until none gains. Returns the gain."""
    matrix, near, total = costs.matrix, costs.near, 0.0
    while tour.sizes[0] > 0:
        tour.sizes[0] -= 1
        a = tour.active[tour.sizes[0]]
        tour.is_active[a] = False
        after_a, best, best_b, best_c = _after(tour, a, 1), costs.noise, a, a
        for i in range(near.shape[1]):
            b = _after(tour, near[a, i], -1)
            first_gain = matrix[a, after_a] - matrix[a, near[a, i]]
            if first_gain <= 0:
                break
            first_gain += matrix[b, near[a, i]]
            for j in range(near.shape[1]):
                gain = first_gain - matrix[b, near[b, j]]
                if gain <= 0:
                    break
                tour.sizes[2] += 1
                c = _after(tour, near[b, j], -1)
                if _ahead(tour, a, c) > _ahead(tour, a, b):
                    gain += matrix[c, near[b, j]] - matrix[c, after_a]
                    if gain > best:
                        best, best_b, best_c = gain, b, c
        if best_b != a:
            total += _move(costs, tour, a, best_b, best_c)
    return total


@subkernel
def _random_move(costs: Costs, tour: _Tour, state: Ints, a: int) -> float:
    """Any move that cuts the leg after `a` and two legs near it."""
    width = costs.near.shape[1]
    b = _after(tour, costs.near[a, below(state, width)], -1)
    c = _after(tour, costs.near[b, below(state, width)], -1)
    if a in (b, c) or b == c:
        return 0.0
    if _ahead(tour, a, c) < _ahead(tour, a, b):
        b, c = c, b
    return _move(costs, tour, a, b, c)


@kernel
def _search(costs: Costs, tour: _Tour, state: Ints, shake: int, kicks: int) -> None:
    count, width = costs.near.shape
    for _ in range(shake):
        _random_move(costs, tour, state, below(state, count))
    _descend(costs, tour)
    for _ in range(kicks):
        task, gain, tour.sizes[1] = below(state, count), 0.0, 0
        for _ in range(3):
            gain += _random_move(costs, tour, state, task)
            task = costs.near[task, below(state, width)]
        gain += _descend(costs, tour)
        if gain < -costs.noise and tour.sizes[1] <= len(tour.journal):
            moves, tour.sizes[1] = tour.sizes[1], len(tour.journal)
            for move in range(moves - 1, -1, -1):
                entry = tour.journal[move]
                _move(costs, tour, entry[0], entry[2], entry[1])
            for index in range(tour.sizes[0]):
                tour.is_active[tour.active[index]] = False
            tour.sizes[0] = 0
