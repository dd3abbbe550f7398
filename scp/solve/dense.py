"""Improve a tour and its bound on a full matrix, up to `MATRIX_LIMIT` tasks."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.solve.best import Best
from scp.solve.budget import Budget
from scp.solve.oropt import Costs, nearest, reduce_costs, search

_FIRST_POPULATION = 30
_LAST_POPULATION = 600


class DenseSearch:
    """Kicks first, then the relaxation, and then breeding and branching by turns."""

    def __init__(
        self, matrix: Floats, prices: tuple[Floats, Floats], best: Best, rng: np.random.Generator
    ) -> None:
        from scp.solve.branching import Tree
        from scp.solve.relaxation import Relaxation

        self._matrix, self._best, self._rng = matrix, best, rng
        self._costs = reduce_costs(matrix, prices, best.cost)
        self._relaxation = Relaxation(matrix, prices, self._costs.near, best)
        self._tree = Tree(self._relaxation, best)
