"""Exchange legs between and within routes: the kernel of the fleet's simulated annealing.

A route is a cycle through its vehicle's task, and a load that no route serves follows itself.
A move gives a few tasks each other's successors. So one rule covers swapping the tails of routes,
moving or swapping stretches of any length, and taking a load on or off. No stretch is reversed.
"""

import math
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import kernel, subkernel
from scp.solve.chance import below

MOST_CUTS = 8
_DEPTH = 5


class Problem(NamedTuple):
    """Tasks from `len(work)` on are vehicles. A task before them may be a stretch of loads."""

    matrix: Floats
    """Legs. A load's own entry is what leaving it out costs, and a vehicle's is 0."""
    exit_price: Floats
    entry_price: Floats
    near: Ints
    work: Floats
    loads: Ints
    limit: Floats
    balanced: bool


class State(NamedTuple):
    successor: Ints
    predecessor: Ints
    route: Ints
    """The vehicle's task, or -1."""
    position: Ints
    done: Floats
    """The shift up to the task's exit. For a vehicle, the whole shift."""
    aim: Floats
    """For each task that is a vehicle, the shift above which it pays a penalty."""
    best: Ints
    record: Floats
    """The unserved loads, the longest shift and the total of `best`."""
    tally: Ints
    """The unserved loads, and the work done."""


class Move(NamedTuple):
    """Task `tail[i]` gets the successor `head[i]`."""

    tail: Ints
    head: Ints
    routes: Ints
    last: Ints
    """The last task of each of `routes` after the move."""


@subkernel
def _trace(problem: Problem, state: State, vehicle: int) -> None:
    """Number a route's tasks and add up its shift."""
    task, shift, position = vehicle, 0.0, 0
    while True:
        following = state.successor[task]
        shift += problem.matrix[task, following]
        state.predecessor[following], state.route[following] = task, vehicle
        if following == vehicle:
            break
        shift, position = shift + problem.work[following], position + 1
        state.done[following], state.position[following], task = shift, position, following
    state.done[vehicle] = shift
    state.tally[1] += position // 2


@subkernel
def _excess(state: State, route: int) -> float:
    over = state.done[route] - state.aim[route] if route >= 0 else 0.0
    return float(over if over > 0 else 0.0)


@subkernel
def _next_cut(state: State, move: Move, size: int, task: int) -> int:
    """The move's first cut in the task's route, from that task on. -1 if there is none."""
    found = -1
    for cut in range(size):
        other = move.tail[cut]
        if other == task:
            return cut
        at = state.position[other]
        is_later = state.route[other] == state.route[task] and at > state.position[task]
        if is_later and (found < 0 or at < state.position[move.tail[found]]):
            found = cut
    return found


@subkernel
def _change(problem: Problem, state: State, move: Move, size: int, penalty: float) -> float:
    """What the move adds to the energy. Infinite if it leaves a cycle that has no vehicle."""
    matrix, loads = problem.matrix, len(problem.work)
    change, followed = 0.0, 0
    state.tally[1] += 2 * size * size
    for cut in range(size):
        task = move.tail[cut]
        vehicle = move.routes[cut] = state.route[task]
        if vehicle < 0:
            change -= matrix[task, task] + problem.work[task]
        if move.head[cut] == task and task < loads:
            change += matrix[task, task] + problem.work[task]
            followed += 1
        for earlier in range(cut):
            if move.routes[earlier] == vehicle:
                vehicle = move.routes[cut] = -1
        if vehicle < 0:
            continue
        at = _next_cut(state, move, size, vehicle)
        last = move.tail[at]
        shift = state.done[last] if last < loads else 0.0
        while at >= 0:
            first = move.head[at]
            followed += 1
            if first >= loads:
                break
            shift += matrix[last, first] + problem.work[first]
            at = _next_cut(state, move, size, first)
            last = move.tail[at] if at >= 0 else state.predecessor[state.route[first]]
            shift += state.done[last] - state.done[first]
        shift += matrix[last, vehicle]
        move.last[cut] = last
        over = shift - state.aim[vehicle]
        change += shift - state.done[vehicle]
        change += penalty * ((over if over > 0 else 0.0) - _excess(state, vehicle))
    return change if followed == size else np.inf


@subkernel
def _apply(problem: Problem, state: State, move: Move, size: int) -> None:
    """Make the move that `_change` has just priced."""
    for cut in range(size):
        task, head = move.tail[cut], move.head[cut]
        state.successor[task] = head
        if state.route[task] < 0:
            state.tally[0] -= problem.loads[task]
        if head == task and task < len(problem.work):
            state.route[task], state.predecessor[task] = -1, task
            state.tally[0] += problem.loads[task]
    for cut in range(size):
        if move.routes[cut] >= 0:
            state.successor[move.last[cut]] = move.routes[cut]
    for cut in range(size):
        if move.routes[cut] >= 0:
            _trace(problem, state, move.routes[cut])


@subkernel
def _keep_if_best(problem: Problem, state: State) -> None:
    loads, record = len(problem.work), state.record
    longest = total = 0.0
    for vehicle in range(loads, len(state.done)):
        shift = state.done[vehicle]
        if shift > problem.limit[vehicle - loads]:
            return
        total += shift
        longest = shift if problem.balanced and shift > longest else longest
    state.tally[1] += len(problem.limit) // 4
    as_long = longest <= record[1] * (1 + 1e-13)
    shorter = longest < record[1] * (1 - 1e-12) or (as_long and total < record[2] * (1 - 1e-12))
    if state.tally[0] < record[0] or (state.tally[0] == record[0] and shorter):
        record[0], record[1], record[2] = state.tally[0], longest, total
        for task in range(len(state.best)):
            state.best[task] = state.successor[task]


@subkernel
def _ahead(state: State, task: int, steps: int) -> int:
    for _ in range(steps):
        task = state.successor[task]
    return task


@subkernel
def _is_cut(move: Move, size: int, task: int) -> bool:
    found = False
    for cut in range(size):
        found |= move.tail[cut] == task
    return found


@subkernel
def _pick_head(problem: Problem, state: State, task: int, freed: int, random: Ints) -> int:
    """A new successor: mostly a near one, or one that lifts out a few loads, or a route's end."""
    kind = below(random, 32)
    if kind < 26:
        width = problem.near.shape[1]
        return int(problem.near[task, below(random, 1 + below(random, width))])
    if kind < 30:
        return _ahead(state, freed if kind == 26 else state.successor[task], 1 + below(random, 2))
    if kind == 30:
        return len(problem.work) + below(random, len(problem.limit))
    return below(random, len(state.successor))


@subkernel
def _add_swap(
    problem: Problem, state: State, move: Move, size: int, room: float, random: Ints
) -> bool:
    """Add a swap of two more legs in the move's routes that costs less than `room`.

    It may close the cycle that the move leaves, or give back a tail and so restore the balance.
    """
    matrix, successor = problem.matrix, state.successor
    cut = below(random, size)
    task, other = move.tail[cut], state.predecessor[move.head[cut]]
    if state.route[task] < 0:
        return False
    stops = state.position[state.predecessor[state.route[task]]] + 1
    steps = below(random, stops) if below(random, 2) else 0
    task, width = _ahead(state, task, steps), problem.near.shape[1]
    state.tally[1] += steps // 2
    for _ in range(3):
        task = successor[task]
        state.tally[1] += width // 2
        for index in range(width + 2):
            head = (
                problem.near[task, index]
                if index < width
                else _ahead(state, other, index - width + 2)
            )
            if state.route[head] == state.route[other] or state.route[task] == state.route[other]:
                tail = state.predecessor[head]
                extra = matrix[task, head] + matrix[tail, successor[task]]
                extra -= matrix[task, successor[task]] + matrix[tail, head]
                is_new = not (_is_cut(move, size, task) or _is_cut(move, size, tail))
                if extra < room and tail != task and is_new:
                    move.tail[size], move.head[size] = task, head
                    move.tail[size + 1], move.head[size + 1] = tail, successor[task]
                    return True
    return False


@subkernel
def _try_chain(
    problem: Problem, state: State, move: Move, allowance: float, penalty: float, random: Ints
) -> int:
    """Pass successors along a chain of tasks, and close it where the change is within allowance.

    Returns the size of the move, or 0. The prices tell early when a chain cannot close cheaply.
    """
    matrix, successor = problem.matrix, state.successor
    task = below(random, len(successor))
    freed, route = successor[task], state.route[task]
    room, extra = allowance + penalty * _excess(state, route), -matrix[task, freed]
    for size in range(1, _DEPTH + 1):
        head = _pick_head(problem, state, task, freed, random)
        move.tail[size - 1], move.head[size - 1] = task, head
        extra += matrix[task, head]
        task = state.predecessor[head]
        extra -= matrix[task, head]
        state.tally[1] += 8
        least = extra + problem.exit_price[task] + problem.entry_price[freed]
        if _is_cut(move, size, task) or not least < room:
            return 0
        left = room - extra - matrix[task, freed]
        move.tail[size], move.head[size] = task, freed
        if left > 0 and _change(problem, state, move, size + 1, penalty) < allowance:
            return size + 1
        added = (left > 0 or size == 1) and _add_swap(problem, state, move, size + 1, left, random)
        if added and _change(problem, state, move, size + 3, penalty) < allowance:
            return size + 3
    return 0


@kernel
def anneal(
    problem: Problem, state: State, move: Move, heat: float, penalty: float, work: int, random: Ints
) -> None:
    """Try moves at one temperature until `work` is done. Only `state.successor` need be set."""
    state.tally[0] = state.tally[1] = 0
    for task in range(len(state.successor)):
        if task >= len(problem.work):
            _trace(problem, state, task)
        elif state.successor[task] == task:
            state.route[task], state.predecessor[task] = -1, task
            state.tally[0] += problem.loads[task]
    _keep_if_best(problem, state)
    while state.tally[1] < work:
        allowance = -heat * math.log((below(random, 1 << 30) + 1) / (1 << 30))
        size = _try_chain(problem, state, move, allowance, penalty, random)
        if size:
            _apply(problem, state, move, size)
            _keep_if_best(problem, state)
