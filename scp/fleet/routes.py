"""The routes of a fleet while they are being improved."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.fleet.problem import Fleet


class Score(NamedTuple):
    """Scores compare field by field; lower is better. `longest` is 0 for the objective "total"."""

    unserved: int
    longest: float
    total: float


class Routes:
    """For each vehicle its loads in order, its empty legs from start to end, and its shift."""

    def __init__(self, fleet: Fleet, orders: Mapping[int, Ints]) -> None:
        count = len(fleet.limits)
        self.fleet = fleet
        self.orders: list[Ints] = [np.zeros(0, np.int64)] * count
        self.legs: list[Floats] = [np.zeros(0)] * count
        self.shifts = np.zeros(count)
        self.vehicle_of = np.full(fleet.loads, -1)
        """The vehicle of each load, or -1 if it is not served."""
        self.assign(orders)

    def assign(self, orders: Mapping[int, Ints]) -> None:
        """Give these vehicles new routes, and measure them."""
        for vehicle in orders:
            self.vehicle_of[self.orders[vehicle]] = -1
            self.orders[vehicle], self.legs[vehicle] = orders[vehicle], np.zeros(0)
            self.shifts[vehicle] = 0.0
        busy = {vehicle: order for vehicle, order in orders.items() if len(order)}
        if not busy:
            return
        tasks = {vehicle: [self.fleet.loads + vehicle] for vehicle in busy}
        tails = np.concatenate([part for each in busy for part in (tasks[each], busy[each])])
        heads = np.concatenate([part for each in busy for part in (busy[each], tasks[each])])
        legs, at = self.fleet.legs(tails, heads), 0
        for vehicle, order in busy.items():
            self.legs[vehicle] = legs[at : at + len(order) + 1]
            self.shifts[vehicle] = self.legs[vehicle].sum() + self.fleet.service[order].sum()
            self.vehicle_of[order] = vehicle
            at += len(order) + 1

    @property
    def is_drivable(self) -> bool:
        """Whether roads lead along every leg."""
        return bool(np.isfinite(self.shifts).all())

    @property
    def fits(self) -> bool:
        """Whether this is a plan: every leg can be driven, and every shift is within its limit."""
        return self.is_drivable and bool((self.shifts <= self.fleet.limits).all())

    @property
    def unserved(self) -> Ints:
        return np.flatnonzero(self.vehicle_of < 0)

    @property
    def score(self) -> Score:
        longest = float(self.shifts.max()) if self.fleet.balanced else 0.0
        return Score(len(self.unserved), longest, float(self.shifts.sum()))

    @property
    def value(self) -> float:
        """The objective. Handling counts in the longest shift, but not in the total."""
        if self.fleet.balanced:
            return float(self.shifts.max())
        served = self.fleet.tasks.demand[self.vehicle_of >= 0]
        return float(self.fleet.loaded[served].sum() + self.empty.sum())

    @property
    def empty(self) -> Floats:
        """Each vehicle's empty driving."""
        return np.array([legs.sum() for legs in self.legs])
