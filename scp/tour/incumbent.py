"""The incumbent: the best tour so far, with the best lower bound so far."""

from dataclasses import dataclass, field

from roadmatch.arrays import Ints
from scp.costs.interface import WHOLE_LIMIT, rounded_up
from scp.model.plan import SUMMING

TOLERANCE = 1e-9
"""A tour meets its bound if they differ by at most this fraction of its empty distance."""


def is_rounding(gap: float, value: float, empty: float, *, whole: bool) -> bool:
    """Whether a measured objective `value` may lie `gap` above another one by rounding alone.

    The tolerance scales with the `empty` driving, so long loads hide no waste.
    """
    is_close = gap <= TOLERANCE * min(empty, value) + SUMMING * value
    return bool(is_close and not _is_a_unit(gap, value, whole))


def _is_a_unit(gap: float, value: float, whole: bool) -> bool:
    return whole and gap >= 1 and value < WHOLE_LIMIT


def meets(cost: float, bound: float, whole: bool = False) -> bool:
    """Whether `bound` proves `cost` optimal. If all costs are `whole`, a unit is never rounding."""
    gap = cost - rounded_up(bound, whole)
    return gap <= TOLERANCE * cost and not _is_a_unit(gap, cost, whole)


@dataclass
class Incumbent:
    """One cycle through all tasks, its empty distance, and a proven bound on that distance."""

    successor: Ints
    cost: float
    bound: float
    whole: bool = field(kw_only=True)
    """Whether every tour costs a whole number."""

    @property
    def proven(self) -> bool:
        return self.is_met_by(self.bound)

    @property
    def worth_finding(self) -> float:
        """No shorter tour costs more."""
        return self.cost - 0.5 if self.whole else self.cost

    def is_met_by(self, bound: float) -> bool:
        return meets(self.cost, bound, self.whole)

    def offer(self, successor: Ints, cost: float) -> None:
        """Keep this tour if it is shorter."""
        if cost < self.cost:
            self.successor, self.cost = successor.copy(), float(cost)

    def prove(self, bound: float) -> None:
        """Keep this bound if it is higher."""
        self.bound = max(self.bound, rounded_up(float(bound), self.whole))


@dataclass
class Decision(Incumbent):
    """An incumbent whose search ends once it is known whether some tour costs under `threshold`."""

    threshold: float

    @property
    def proven(self) -> bool:
        return self.cost < self.threshold or self.bound > self.threshold
