"""Exchange legs between and within routes: the kernel of the fleet's simulated annealing.

A route is a cycle through its vehicle's task, and a load that no route serves follows itself.
A move gives a few tasks each other's successors. So one rule covers swapping the tails of routes,
moving or swapping segments of any length, and taking a load on or off. No segment is reversed.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import kernel, subkernel
from scp.control.xorshift import below

_DEPTH = 5  # The longest chain of changed successors.
MOST_CUTS = _DEPTH + 3  # One more closes the chain, and two make an added swap.
_SHORTER = 1 - 1e-12  # A smaller gain is rounding.
# A new successor is drawn as a number below 32. Below 26 it is a near task, below 30 one that skips
# a few loads, below 31 a route's end, and otherwise any task.
_NEAR_BELOW, _SKIP_BELOW, _END_BELOW, _DRAWS = 26, 30, 31, 32


class Instance(NamedTuple):
    """Tasks from `len(service)` on are vehicles. A task before them may be a segment of loads."""

    matrix: Floats
    """The legs. On the diagonal, a load has the cost of leaving it out, and a vehicle has 0."""
    exit_dual: Floats
    entry_dual: Floats
    near: Ints
    service: Floats
    loads: Ints
    limit: Floats
    balanced: bool


class State(NamedTuple):
    successor: Ints
    predecessor: Ints
    route: Ints
    """The task of the vehicle that serves each task, or -1."""
    position: Ints
    best: Ints
    shift: Floats
    """The shift up to the task's exit. For a vehicle, the whole shift."""
    target: Floats
    """For each task that is a vehicle, the shift above which a penalty applies."""
    score: Any
    """The `unserved` loads, the `longest` shift and the `total` of `best`."""
    counts: Any
    """The loads that are `unserved` now, and the `work` done."""


class Move(NamedTuple):
    """Task `tail[i]` gets the successor `head[i]`."""

    tail: Ints
    head: Ints
    routes: Ints
    last: Ints
    """The last task of each of `routes` after the move."""


@subkernel
def _trace(instance: Instance, state: State, vehicle: int) -> None:
    """Number a route's tasks and add up its shift."""
    task, shift, position = vehicle, 0.0, 0
    while True:
        following = state.successor[task]
        shift += instance.matrix[task, following]
        state.predecessor[following], state.route[following] = task, vehicle
        if following == vehicle:
            break
        shift, position = shift + instance.service[following], position + 1
        state.shift[following], state.position[following], task = shift, position, following
    state.shift[vehicle] = shift
    state.counts.work += position // 2


@subkernel
def _excess(state: State, route: int) -> float:
    over = state.shift[route] - state.target[route] if route >= 0 else 0.0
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
def _change(instance: Instance, state: State, move: Move, size: int, penalty: float) -> float:
    """The move's change in penalised cost. Infinite if it leaves a cycle that has no vehicle."""
    matrix, loads = instance.matrix, len(instance.service)
    change, followed = 0.0, 0
    state.counts.work += 2 * size * size
    for cut in range(size):
        task = move.tail[cut]
        vehicle = move.routes[cut] = state.route[task]
        if vehicle < 0:
            change -= matrix[task, task] + instance.service[task]
        if move.head[cut] == task and task < loads:
            change += matrix[task, task] + instance.service[task]
            followed += 1
        for earlier in range(cut):
            if move.routes[earlier] == vehicle:
                vehicle = move.routes[cut] = -1
        if vehicle < 0:
            continue
        at = _next_cut(state, move, size, vehicle)
        last = move.tail[at]
        shift = state.shift[last] if last < loads else 0.0
        while at >= 0:
            first = move.head[at]
            followed += 1
            if first >= loads:
                break
            shift += matrix[last, first] + instance.service[first]
            at = _next_cut(state, move, size, first)
            last = move.tail[at] if at >= 0 else state.predecessor[state.route[first]]
            shift += state.shift[last] - state.shift[first]
        shift += matrix[last, vehicle]
        move.last[cut] = last
        over = shift - state.target[vehicle]
        change += shift - state.shift[vehicle]
        change += penalty * ((over if over > 0 else 0.0) - _excess(state, vehicle))
    return change if followed == size else np.inf


@subkernel
def _apply(instance: Instance, state: State, move: Move, size: int) -> None:
    """Make the move that `_change` has just evaluated."""
    for cut in range(size):
        task, head = move.tail[cut], move.head[cut]
        state.successor[task] = head
        if state.route[task] < 0:
            state.counts.unserved -= instance.loads[task]
        if head == task and task < len(instance.service):
            state.route[task], state.predecessor[task] = -1, task
            state.counts.unserved += instance.loads[task]
    for cut in range(size):
        if move.routes[cut] >= 0:
            state.successor[move.last[cut]] = move.routes[cut]
    for cut in range(size):
        if move.routes[cut] >= 0:
            _trace(instance, state, move.routes[cut])


@subkernel
def _keep_if_best(instance: Instance, state: State) -> None:
    loads, score = len(instance.service), state.score
    longest = total = 0.0
    for vehicle in range(loads, len(state.shift)):
        shift = state.shift[vehicle]
        if shift > instance.limit[vehicle - loads]:
            return
        total += shift
        longest = shift if instance.balanced and shift > longest else longest
    state.counts.work += len(instance.limit) // 4
    as_long = longest <= score.longest * (1 + 1e-13)
    shorter = longest < score.longest * _SHORTER or (as_long and total < score.total * _SHORTER)
    unserved = state.counts.unserved
    if unserved < score.unserved or (unserved == score.unserved and shorter):
        score.unserved, score.longest, score.total = unserved, longest, total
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
def _pick_head(instance: Instance, state: State, task: int, freed: int, random: Ints) -> int:
    """Draw a new successor for a task."""
    kind = below(random, _DRAWS)
    if kind < _NEAR_BELOW:
        width = instance.near.shape[1]
        return int(instance.near[task, below(random, 1 + below(random, width))])
    if kind < _SKIP_BELOW:
        skipped = freed if kind == _NEAR_BELOW else state.successor[task]
        return _ahead(state, skipped, 1 + below(random, 2))
    if kind < _END_BELOW:
        return len(instance.service) + below(random, len(instance.limit))
    return below(random, len(state.successor))


@subkernel
def _add_swap(
    instance: Instance, state: State, move: Move, size: int, room: float, random: Ints
) -> bool:
    """Add a swap of two more legs in the move's routes that costs less than `room`.

    The swap may rejoin a cycle that the move cut off, or trade tails to rebalance the routes.
    """
    matrix, successor = instance.matrix, state.successor
    cut = below(random, size)
    task, other = move.tail[cut], state.predecessor[move.head[cut]]
    if state.route[task] < 0:
        return False
    stops = state.position[state.predecessor[state.route[task]]] + 1
    steps = below(random, stops) if below(random, 2) else 0
    task, width = _ahead(state, task, steps), instance.near.shape[1]
    state.counts.work += steps // 2
    for _ in range(3):
        task = successor[task]
        state.counts.work += width // 2
        for index in range(width + 2):
            past = index - width
            head = instance.near[task, index] if past < 0 else _ahead(state, other, past + 2)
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
    instance: Instance, state: State, move: Move, threshold: float, penalty: float, random: Ints
) -> int:
    """Build an ejection chain of successors, and close it once its change is below `threshold`.

    Returns the size of the move, or 0. The duals tell early when a chain cannot close cheaply.
    """
    matrix, successor = instance.matrix, state.successor
    task = below(random, len(successor))
    freed, route = successor[task], state.route[task]
    room, extra = threshold + penalty * _excess(state, route), -matrix[task, freed]
    for size in range(1, _DEPTH + 1):
        head = _pick_head(instance, state, task, freed, random)
        move.tail[size - 1], move.head[size - 1] = task, head
        extra += matrix[task, head]
        task = state.predecessor[head]
        extra -= matrix[task, head]
        state.counts.work += 8
        least = extra + instance.exit_dual[task] + instance.entry_dual[freed]
        if _is_cut(move, size, task) or not least < room:
            return 0
        left = room - extra - matrix[task, freed]
        move.tail[size], move.head[size] = task, freed
        if left > 0 and _change(instance, state, move, size + 1, penalty) < threshold:
            return size + 1
        added = (left > 0 or size == 1) and _add_swap(instance, state, move, size + 1, left, random)
        if added and _change(instance, state, move, size + 3, penalty) < threshold:
            return size + 3
    return 0


@kernel
def anneal(
    instance: Instance,
    state: State,
    move: Move,
    temperature: float,
    penalty: float,
    work: int,
    random: Ints,
) -> None:
    """Try moves at one temperature for `work` steps. The routes are read from `state.successor`."""
    state.counts.unserved = state.counts.work = 0
    for task in range(len(state.successor)):
        if task >= len(instance.service):
            _trace(instance, state, task)
        elif state.successor[task] == task:
            state.route[task], state.predecessor[task] = -1, task
            state.counts.unserved += instance.loads[task]
    _keep_if_best(instance, state)
    while state.counts.work < work:
        threshold = -temperature * math.log((below(random, 1 << 30) + 1) / (1 << 30))
        size = _try_chain(instance, state, move, threshold, penalty, random)
        if size:
            _apply(instance, state, move, size)
            _keep_if_best(instance, state)
