"""The incumbent: the best tour so far, with the best lower bound so far."""

from dataclasses import dataclass

from roadmatch.arrays import Ints

TOLERANCE = 1e-9
"""A tour meets its bound if they differ by at most this fraction of its empty distance."""


def meets(cost: float, bound: float) -> bool:
    """Whether `bound` proves `cost` optimal."""
    return cost - bound <= TOLERANCE * cost


@dataclass
class Incumbent:
    """One cycle through all tasks, its empty distance, and a proven bound on that distance."""

    successor: Ints
    cost: float
    bound: float

    @property
    def proven(self) -> bool:
        return meets(self.cost, self.bound)

    def offer(self, successor: Ints, cost: float) -> None:
        """Keep this tour if it is shorter."""
        if cost < self.cost:
            self.successor, self.cost = successor.copy(), float(cost)

    def prove(self, bound: float) -> None:
        """Keep this bound if it is higher."""
        self.bound = max(self.bound, float(bound))


@dataclass
class Decision(Incumbent):
    """An incumbent whose search ends once it is known whether some tour costs under `threshold`."""

    threshold: float

    @property
    def proven(self) -> bool:
        return self.cost < self.threshold or self.bound > self.threshold
