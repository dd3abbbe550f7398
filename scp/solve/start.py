"""The matching that every method starts from, and what is derived from it on demand."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from roadmatch.arrays import Ints
from scp.solve.assignment import assign, join_for_free
from scp.solve.budget import Budget
from scp.solve.cycles import find_cycles
from scp.solve.neighbours import neighbour_pairs
from scp.solve.tasks import Tasks

if TYPE_CHECKING:
    from scp.solve.reassignment import Reassignment


class Start:
    """A least-cost matching of exits to entries, in which open ends are free.

    `cost` is that of `successor`, `bound` is proven, and `matching` is the figure to report.
    """

    def __init__(self, tasks: Tasks, budget: Budget | None = None) -> None:
        """What the flow gets wrong is matched again, one search each, as far as `budget` goes."""
        self.tasks = tasks
        self._assignment = assign(tasks)
        self._is_mended = bool(tasks.must_drive or tasks.open_entry.any() or tasks.open_exit.any())
        self.successor = self._assignment.successor
        self.cycles = self._assignment.cycles.total
        self.cost = self.bound = self.matching = self._assignment.cost
        if self._is_mended:
            if tasks.must_drive:
                self.reassignment.forbid_repeats()
            is_complete = self.reassignment.rematch(budget or Budget(math.inf, timed=False))
            self.successor = self.reassignment.successor
            self.cycles = find_cycles(self.successor).total
            self.cost = float(tasks.legs(self.successor).sum())
            self.bound = min(self.cost, self.reassignment.bound)
            self.matching = self.cost if is_complete else self.bound

    @property
    def joined(self) -> tuple[Ints, int]:
        """The successors after the joins that are free, and the cycles that are left."""
        return (self.successor, self.cycles) if self._is_mended else self._joined_by_flow

    @cached_property
    def _joined_by_flow(self) -> tuple[Ints, int]:
        return join_for_free(self._assignment)

    @cached_property
    def neighbours(self) -> tuple[Ints, Ints]:
        """Pairs of stops that are next to each other."""
        return neighbour_pairs(self.tasks.roadmap, self._assignment.solution.layout)

    @cached_property
    def reassignment(self) -> "Reassignment":
        """The matching, ready for more rules."""
        from scp.solve.reassignment import Reassignment

        return Reassignment(self.tasks, self._assignment, self._joined_by_flow[0])
