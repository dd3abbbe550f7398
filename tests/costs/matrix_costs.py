"""A back end that has a matrix and no roads. A point's road is its row, and its offset is 0."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from scp.costs.interface import DualGraph


class MatrixCosts:
    """All legs are finite, so every point reaches every other."""

    def __init__(self, matrix, triangle_inequality):
        self.matrix, self.triangle_inequality = matrix, triangle_inequality
        self.asymmetry = "" if (matrix == matrix.T).all() else "the matrix is not symmetric"
        self.ceiling, self.search_size = float(matrix.max()), len(matrix)

    def lengths(self, starts, ends):
        return self.matrix[starts.roads, ends.roads]

    def table(self, starts, ends):
        return self.matrix[np.ix_(starts.roads, ends.roads)]

    def components(self, points):
        return np.zeros(len(points), np.int64)

    def assign(self, exits, entries, repeats):
        return MatrixAssignment(self.table(exits, entries))


class MatrixAssignment:
    def __init__(self, legs):
        self.legs, self.successor = legs, linear_sum_assignment(legs)[1]
        self.cost = float(legs[np.arange(len(legs)), self.successor].sum())

    def dual_graph(self):
        """An arc from each exit to each entry. Bellman and Ford's rounds find the potentials."""
        count = len(self.legs)
        rows, entries = np.arange(count), np.zeros(count)
        for _ in range(count + 1):
            exits = entries[self.successor] - self.legs[rows, self.successor]
            entries = (exits[:, None] + self.legs).min(axis=0)
        tails, heads = np.divmod(np.arange(count**2), count)
        potential = np.r_[exits, entries]
        return DualGraph(tails, count + heads, self.legs.ravel(), potential, rows, count + rows)

    def free_swaps(self):
        return (np.zeros(0, np.int64),) * 3

    def neighbours(self):
        return np.triu_indices(2 * len(self.legs), 1)
