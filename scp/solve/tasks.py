"""The problem as the solvers see it: tasks to be put in one cycle.

A task is entered at one point and left at another: a load, from its pickup to its delivery, or a
vehicle's rest, from its end to its start. A solution is a `successor` array, and leg i is the
empty drive from the exit of task i to the entry of task `successor[i]`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadmatch import Points, Roadmap, distances
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.routing import distance_matrix

MATRIX_LIMIT = 3000
"""The most tasks for which a full distance matrix is built."""


@dataclass(frozen=True, eq=False)
class Tasks:
    """The loads, and then one task for each vehicle."""

    roadmap: Roadmap
    entries: Points
    exits: Points
    open_entry: Bools
    """True for a vehicle with no end. Every leg to it is free, and its entry is a stand-in."""
    open_exit: Bools
    """True for a vehicle with no start."""
    repeats: Ints
    """The sizes of the runs of identical tasks."""
    loads: int

    def __len__(self) -> int:
        return len(self.entries)

    def lengths(self, tasks: Ints, successors: Ints) -> Floats:
        """The legs from `tasks[i]` to `successors[i]`."""
        if "matrix" in self.__dict__:
            return self.matrix[tasks, successors]
        lengths = distances(self.roadmap, self.exits[tasks], self.entries[successors])
        lengths[self.open_exit[tasks] | self.open_entry[successors]] = 0.0
        return lengths

    def legs(self, successor: Ints) -> Floats:
        """The length of each leg of a solution."""
        return self.lengths(np.arange(len(self)), successor)

    def table(self, tasks: Ints, successors: Ints) -> Floats:
        """The legs from each of `tasks` to each of `successors`."""
        if "matrix" in self.__dict__:
            return self.matrix[np.ix_(tasks, successors)]
        table = distance_matrix(self.roadmap, self.exits[tasks], self.entries[successors])
        table[self.open_exit[tasks]] = 0.0
        table[:, self.open_entry[successors]] = 0.0
        return table

    @cached_property
    def matrix(self) -> Floats:
        """All legs. Once it is built, the other methods read from it."""
        everyone = np.arange(len(self))
        return np.ascontiguousarray(self.table(everyone, everyone))
