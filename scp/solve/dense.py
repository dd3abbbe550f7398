"""Improve a tour and its bound on a full matrix, up to `MATRIX_LIMIT` tasks."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.solve.best import Best
from scp.solve.budget import Budget
from scp.solve.crossover import evolve
from scp.solve.oropt import Costs, nearest, reduce_costs, search

_FIRST_POPULATION = 30
_LAST_POPULATION = 600
_ENTRY_SECONDS = 4e-8


def improve_densely(
    matrix: Floats,
    prices: tuple[Floats, Floats],
    best: Best,
    rng: np.random.Generator,
    budget: Budget,
) -> None:
    """Kicks first, then the relaxation, and then breeding and branching by turns."""
    count = len(matrix)
    matrix = np.minimum(matrix, 2 * best.cost)  # No shorter tour has such a leg, at either price.

    def offer(successor: Ints) -> None:
        best.offer(successor, matrix[np.arange(count), successor].sum())

    costs = reduce_costs(matrix, prices, best.cost)
    successor, work = search(costs, best.successor, rng, kicks=3 * count)
    budget.spend(work + _ENTRY_SECONDS * matrix.size)
    offer(successor)
    if best.proven or not budget.left:
        return

    from scp.solve.branching import Tree
    from scp.solve.relaxation import Relaxation

    relaxation = Relaxation(matrix, prices, costs.near, best)
    tree = Tree(relaxation, best)
    is_close = best.cost - best.bound < 1e-3 * best.cost  # Then it is the proof that is missing.
    relaxation.solve(budget.part((0.8 if is_close else 0.4) * budget.left))
    costs = _guided_by(relaxation.reduced_costs(), costs)
    budget.spend(2 * _ENTRY_SECONDS * matrix.size)
    tree.grow(budget.part(0.02 + 1e-4 * count))
    size = _FIRST_POPULATION
    while budget.left and not best.proven and not tree.exhausted:
        breeding, before = budget.part(budget.left), best.cost
        for successor in evolve(costs, best.successor, size, rng, breeding):
            offer(successor)
            if best.proven:
                return
        # A tour that breeding no longer improves is likely optimal, so the proof gets more time.
        tree.grow(budget.part(breeding.spent * (0.3 if best.cost < before else 3) + 0.01))
        size = min(2 * size, _LAST_POPULATION)


def _guided_by(reduced: Floats, costs: Costs) -> Costs:
    """The same costs, with the neighbours that the relaxation prefers."""
    ceiling = np.max(reduced, where=reduced < np.inf, initial=0.0)
    near = nearest(np.minimum(reduced, ceiling) + 0.05 * costs.matrix)
    order = np.argsort(np.take_along_axis(costs.matrix, near, 1), kind="stable")
    return costs._replace(near=np.ascontiguousarray(np.take_along_axis(near, order, 1)))
