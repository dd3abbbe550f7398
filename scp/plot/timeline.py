"""What each vehicle of a timed plan does when, worked out with no drawing library."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.costs.legs import Legs
from scp.costs.schedule import schedules
from scp.model.clock import GRACE
from scp.plot.scene import Scene

STATES = ("driving loaded", "loading or unloading", "driving empty", "waiting")
LOADED, WORKING, EMPTY, WAITING = range(len(STATES))
_CYCLE = (EMPTY, WAITING, WORKING, LOADED, WAITING, WORKING)
"""What leads up to each of the six moments that a `Schedule` has for a load."""


class Spells(NamedTuple):
    """Stretches of time in which a vehicle does one thing. None of them is of no length."""

    route: Ints
    state: Ints
    start: Floats
    end: Floats


class Usage(NamedTuple):
    """From `times[i]` to `times[i + 1]`, `counts[i, state]` vehicles are in that state."""

    times: Floats
    counts: Ints


class Timeline:
    """The times of a plan's loads, one route after another, and of its routes."""

    def __init__(self, scene: Scene) -> None:
        routes, legs = scene.plan.routes, scene.legs
        parts = [slice(*ends) for ends in pairwise(scene.first.tolist())]
        measured = [
            (Legs._make(each[part] for each in legs), scene.lengths[part]) for part in parts
        ]
        pairs = list(zip(scene.vehicles, (route.order for route in routes), strict=True))
        timed = schedules(scene.scenario, pairs, measured)
        moments = np.concatenate([np.empty((0, 6)), *(np.column_stack(t[1:-1]) for t in timed)])
        self._moments = moments
        self.at_pickup, self.pickup, self.loaded, self.at_delivery, self.delivery, self.done = (
            moments.T
        )
        self.demand, self.route = legs.demand[legs.loaded], scene.route[legs.loaded]
        self._first = np.searchsorted(self.route, np.arange(len(routes) + 1))
        is_busy = np.diff(self._first) > 0
        self.starts = np.where(is_busy, [each.start for each in timed], np.nan)
        self.ends = np.where(is_busy, [each.end for each in timed], np.nan)
        """When each route begins and ends, or NaN if it is idle."""
        self.origin = scene.scenario.origin
        self.busy = np.flatnonzero(is_busy)
        self.span = (0.0, 0.0)
        """From the first start to the last end."""
        if len(self.busy):
            self.span = float(self.starts[self.busy].min()), float(self.ends[self.busy].max())
        self.sets_off = np.roll(self.done, 1)
        """When the empty drive to each pickup begins."""
        self.sets_off[self._first[self.busy]] = self.starts[self.busy]
        self.spells = self._spells()

    def _spells(self) -> Spells:
        last, moments = self._first[self.busy + 1] - 1, self._moments
        spells = (
            np.r_[np.repeat(self.route, len(_CYCLE)), self.busy],
            np.r_[np.tile(_CYCLE, len(moments)), np.full(len(last), EMPTY)],
            np.r_[np.column_stack([self.sets_off, moments[:, :-1]]).ravel(), self.done[last]],
            np.r_[moments.ravel(), self.ends[self.busy]],
        )
        lasts = spells[3] - spells[2] > GRACE
        return Spells._make(each[lasts] for each in spells)

    def usage(self, most: int) -> Usage:
        """The vehicles in each state, in at most `most` steps.

        If there are more changes than that, each step shows its moment with the most loads.
        """
        spells = self.spells
        times, index = np.unique(np.r_[spells.start, spells.end, self.span], return_inverse=True)
        changes = np.zeros((len(times), len(STATES)), np.int64)
        starts, ends = index[:-2].reshape(2, -1)
        np.add.at(changes, (starts, spells.state), 1)
        np.add.at(changes, (ends, spells.state), -1)
        counts = changes.cumsum(axis=0)[:-1]
        if len(counts) <= most:
            return Usage(times, counts)
        edges = np.linspace(*self.span, most + 1)
        carrying = np.where(np.diff(times) > GRACE, counts[:, LOADED] + counts[:, WORKING], -1)
        low = np.searchsorted(times, edges[:-1], "right").clip(1, len(counts)) - 1
        high = np.maximum(np.searchsorted(times, edges[1:]), low + 1)
        peaks = [a + int(carrying[a:b].argmax()) for a, b in zip(low, high, strict=True)]
        return Usage(edges, counts[peaks])
