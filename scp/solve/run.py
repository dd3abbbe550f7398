"""What the steps of one planning run share: its allowance, its random numbers and its clock."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from scp import progress
from scp.solve.budget import Budget, improving

_TITLES = {
    "measure": "Measuring",
    "match": "Matching",
    "join": "Joining cycles",
    "split": "Splitting the tour",
}


class Run:
    """One call of the planner. A time limit counts from here."""

    def __init__(self, loads: int, time_limit: float | None = None, seed: int = 0) -> None:
        self._started = time.perf_counter()
        effort = min(max(0.01 * loads, 2.0), 10.0) + 1e-5 * loads
        self.budget = Budget(
            effort if time_limit is None else time_limit, timed=time_limit is not None
        )
        self.rng = np.random.default_rng(seed)
        self.phases: dict[str, float] = {}

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Time a step and show that it is going on. Ctrl-C cuts only "improve" short."""
        started = self.seconds
        with improving() if name == "improve" else progress.stage(_TITLES[name]):
            yield
        self.phases[name] = self.phases.get(name, 0.0) + self.seconds - started
