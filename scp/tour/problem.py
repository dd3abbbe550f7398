"""What the planner hands to a solver, and what it gets back."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.costs import Costs
from scp.model import Scenario, Skipped


@dataclass(frozen=True, eq=False)
class Problem:
    """A valid scenario, its costs, and the length of each demand from pickup to delivery."""

    scenario: Scenario
    costs: Costs
    loaded: Floats
    unfit: tuple[Skipped, ...] = ()
    """Demands that fit no vehicle. They have the count 0, so that the others keep their numbers."""

    @cached_property
    def loads(self) -> int:
        return int(self.scenario.demands.counts.sum())


class Outcome(NamedTuple):
    """A solver's result: each vehicle's demands in order and empty driving, and the bound."""

    orders: list[Ints]
    empty: Floats
    bound: float
    """A lower bound on the objective of every plan that serves the same loads."""
    proven: bool
    matching: float
    cycles: int
    skipped: tuple[Skipped, ...] = ()
    times: list[tuple[Floats, Floats]] | None = None
    """With a clock, when each route's loadings and unloadings start."""

    @staticmethod
    def idle(vehicles: int) -> "Outcome":
        """The outcome in which no vehicle drives."""
        return Outcome([np.zeros(0, np.int64)] * vehicles, np.zeros(vehicles), 0.0, True, 0.0, 0)
