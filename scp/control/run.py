"""What the steps of one planning run share: its method, budget, random numbers and timings."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from scp.control.budget import Budget, improving
from scp.control.settings import SETTINGS
from scp.messages import stage

_TITLES = {
    "measure": "Measuring",
    "match": "Matching",
    "join": "Joining cycles",
    "split": "Splitting the tour",
}


class Run:
    """One call of the planner. A time limit counts from the creation of this object."""

    def __init__(self, loads: int, method: str, time_limit: float | None, seed: int) -> None:
        self._started = time.perf_counter()
        effort = max(SETTINGS.effort_per_load * loads, SETTINGS.least_effort)
        self.effort = min(effort, SETTINGS.most_effort) + SETTINGS.linear_effort * loads
        """The seconds of work that a search gets if there is no time limit."""
        self.budget = Budget(self.effort) if time_limit is None else Budget(time_limit, timed=True)
        self.method, self.rng = method, np.random.default_rng(int(seed))
        self.phases: dict[str, float] = {}

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Time a step and show that it is going on. Ctrl-C cuts only "improve" short."""
        started = self.seconds
        with improving() if name == "improve" else stage(_TITLES[name]):
            yield
        self.phases[name] = self.phases.get(name, 0.0) + self.seconds - started
