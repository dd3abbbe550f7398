"""What a solver hands back to the planner."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.scenario import Skipped


class Outcome(NamedTuple):
    """For each vehicle, its demands in order and its empty driving; and the proof."""

    orders: list[Ints]
    empty: Floats
    bound: float
    """On the whole objective, over the plans that serve the same loads."""
    proven: bool
    matching: float
    cycles: int
    skipped: tuple[Skipped, ...] = ()

    @staticmethod
    def idle(vehicles: int) -> "Outcome":
        """No vehicle drives."""
        return Outcome([np.zeros(0, np.int64)] * vehicles, np.zeros(vehicles), 0.0, True, 0.0, 0)
