"""A genetic search with edge assembly crossover, or EAX (Nagata and Soler, 2012).

A child is its first parent with one alternating cycle of legs taken from the second. That may split
the tour into cycles, which are then patched together. Of the children that are shorter than the
parent, the one that saves most length per unit of population entropy lost replaces it.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import kernel, record, subkernel
from scp.control import SETTINGS, Budget
from scp.control.xorshift import below, new_state
from scp.tour.search.oropt import ReducedCosts, search

_CHILDREN = 20  # The most that are tried for each pair of parents.


class _Population(NamedTuple):
    tours: Ints
    """A row of successors for each member."""
    uses: NDArray[np.int16]
    """How many members drive each leg."""
    entropy: Floats
    """What a leg adds to the population's entropy, by its number of uses."""


class _Child(NamedTuple):
    """Scratch space, each array with an entry for each task."""

    successor: Ints
    predecessor: Ints
    changed: Ints
    """The tasks whose successor may differ from the parent's."""
    is_changed: Ints
    part: Ints
    part_size: Ints
    part_member: Ints
    starts: Ints
    """A task on each alternating cycle."""
    best_tasks: Ints
    best_successors: Ints
    counts: Any
    """The entries in `changed`, and the `work` done."""


def evolve(
    costs: ReducedCosts, successor: Ints, size: int, rng: Generator, budget: Budget
) -> Iterator[Ints]:
    """Evolve `size` perturbed copies of a tour until they stall. Yields each generation's best."""
    count, everyone = len(successor), np.arange(len(successor))
    tours = np.empty((size, count), np.int64)
    for member in range(size):
        if not budget.left:
            return
        tours[member], seconds = search(costs, successor, rng, perturb=2 * count, kicks=count // 10)
        budget.spend(seconds)
    uses = np.zeros((count, count), np.int16)
    np.add.at(uses, (everyone, tours), 1)
    shares = np.arange(size + 2) / size
    population = _Population(tours, uses, -shares * np.log(np.maximum(shares, 1e-9)))
    child = _Child._make([*np.zeros((10, count), np.int64), record(changed=0, work=0)])
    state, least_mean, stalled = new_state(rng), math.inf, 0
    while stalled < SETTINGS.stalled_generations and budget.left:
        parents = rng.permutation(size)
        for first, second in zip(parents.tolist(), np.roll(parents, 1).tolist(), strict=True):
            _cross(costs, population, child, first, second, state)
        budget.spend(int(child.counts.work) * SETTINGS.eax_step_seconds)
        child.counts.work = 0
        lengths = costs.matrix[everyone, tours].sum(axis=1)
        stalled = 0 if lengths.mean() < least_mean - costs.noise else stalled + 1
        least_mean = min(least_mean, lengths.mean())
        yield tours[lengths.argmin()]


@subkernel
def _link(child: _Child, task: int, successor: int) -> None:
    child.successor[task], child.predecessor[successor] = successor, task
    if not child.is_changed[task]:
        child.is_changed[task], child.changed[child.counts.changed] = 1, task
        child.counts.changed += 1


@subkernel
def _label_parts(child: _Child) -> int:
    """Number the child's cycles. Each holds a changed task, since the parent was one cycle."""
    for task in range(len(child.part)):
        child.part[task] = -1
    parts = 0
    for index in range(child.counts.changed):
        task = child.changed[index]
        if child.part[task] < 0:
            size, child.part_member[parts] = 0, task
            while child.part[task] < 0:
                child.part[task], task = parts, child.successor[task]
                size += 1
            child.part_size[parts] = size
            parts += 1
    child.counts.work += len(child.part) // 2
    return parts


@subkernel
def _patch_smallest(costs: ReducedCosts, child: _Child, parts: int) -> bool:
    """Join the smallest cycle to a neighbour at least cost. False if it has no neighbour."""
    matrix, small = costs.matrix, 0
    for part in range(parts):
        if child.part_size[part] < child.part_size[small]:
            small = part
    task, least, a, b = child.part_member[small], np.inf, -1, -1
    for _ in range(child.part_size[small]):
        following = child.successor[task]
        for index in range(costs.near.shape[1]):
            target = costs.near[task, index]
            if child.part[target] != small:
                other = child.predecessor[target]
                extra = matrix[task, target] + matrix[other, following]
                extra -= matrix[task, following] + matrix[other, target]
                if extra < least:
                    least, a, b = extra, task, other
        task = following
    child.counts.work += child.part_size[small] * costs.near.shape[1]
    if a < 0:
        return False
    for _ in range(child.part_size[small]):
        child.part[task], task = child.part[b], child.successor[task]
    child.part_size[child.part[b]] += child.part_size[small]
    child.part_size[small] = len(child.part) + 1
    following = child.successor[a]
    _link(child, a, child.successor[b])
    _link(child, b, following)
    return True


@subkernel
def _fitness(costs: ReducedCosts, population: _Population, child: _Child, parent: Ints) -> float:
    """The length saved for each unit of entropy lost, or 0 if the child is no shorter."""
    saved = lost = 0.0
    entropy = population.entropy
    for index in range(child.counts.changed):
        task = child.changed[index]
        old, new = parent[task], child.successor[task]
        if old != new:
            saved += costs.matrix[task, old] - costs.matrix[task, new]
            old, new = population.uses[task, old], population.uses[task, new]
            lost += entropy[old] - entropy[old - 1] + entropy[new] - entropy[new + 1]
    return saved / (lost if lost > 1e-9 else 1e-9) if saved > costs.noise else 0.0


@subkernel
def _find_alternating_cycles(child: _Child, parent: Ints, donor: Ints) -> int:
    """Make the child a copy of the parent, and list the cycles along which the donor differs."""
    for task in range(len(parent)):
        child.successor[task], child.predecessor[parent[task]] = parent[task], task
        child.part[task] = 0
    found = 0
    for start in range(len(parent)):
        if not child.part[start] and parent[start] != donor[start]:
            child.starts[found], task = start, start
            found += 1
            while not child.part[task]:
                child.part[task], task = 1, child.predecessor[donor[task]]
    child.counts.work += 2 * len(parent)
    return found


@kernel
def _cross(
    costs: ReducedCosts, population: _Population, child: _Child, one: int, other: int, state: Ints
) -> None:
    """Replace member `one` by the best of its children with member `other`."""
    parent, donor = population.tours[one], population.tours[other]
    cycles = _find_alternating_cycles(child, parent, donor)
    best, best_size = 0.0, 0
    for tried in range(cycles if cycles < _CHILDREN else _CHILDREN):
        pick = tried + below(state, cycles - tried)
        task, child.starts[pick] = child.starts[pick], child.starts[tried]
        while not child.is_changed[task]:
            displaced = child.predecessor[donor[task]]
            _link(child, task, donor[task])
            task = displaced
        parts = left = _label_parts(child)
        while left > 1 and _patch_smallest(costs, child, parts):
            left -= 1
        fitness = _fitness(costs, population, child, parent) if left == 1 else 0.0
        for index in range(child.counts.changed):
            task = child.changed[index]
            if fitness > best:
                child.best_tasks[index], child.best_successors[index] = task, child.successor[task]
            child.successor[task], child.predecessor[parent[task]] = parent[task], task
            child.is_changed[task] = 0
        if fitness > best:
            best, best_size = fitness, child.counts.changed
        child.counts.changed = 0
    for index in range(best_size):
        task = child.best_tasks[index]
        population.uses[task, parent[task]] -= 1
        parent[task] = child.best_successors[index]
        population.uses[task, parent[task]] += 1
