"""Cut one tour through all loads into routes."""

import math

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.fleet.problem import Fleet
from scp.fleet.routes import Routes

_TABLE_ENTRIES = 25_000_000
_KINDS_COMPARED = 128
_PRECISION = 5e-4


def split(fleet: Fleet, order: Ints, bound: float) -> Routes:
    """Routes that are stretches of `order`. For a balanced fleet, search for the least limit."""
    order = fleet.drivable(order)
    tour = _Tour(fleet, order)
    stretches, served, longest = tour.cut(math.inf)
    low, step = bound if served == len(order) else 0.0, 0.01 * bound
    while fleet.balanced and longest - low > _PRECISION * longest:
        target = min(low + (step or math.inf), (low + longest) / 2)
        attempt = tour.cut(target)
        if attempt[1] >= served:
            stretches, served, longest = attempt
        else:
            low, step = target, 4 * step
    return Routes(fleet, {vehicle: order[stretch] for vehicle, stretch in stretches.items()})


def cut_at_vehicles(fleet: Fleet, cycle: Ints, vehicles: list[int]) -> Routes:
    """The routes of a cycle through the loads and `vehicles`. They may be over their limits."""
    cycle = np.roll(cycle, -int(np.argmax(cycle >= fleet.loads)))
    parts = np.split(cycle, np.flatnonzero(cycle >= fleet.loads)[1:])
    return Routes(fleet, {vehicles[part[0] - fleet.loads]: part[1:] for part in parts})


class _Tour:
    """The loads in order. A stretch from i to j takes `done[j] - begun[i]` and its two ends."""

    def __init__(self, fleet: Fleet, order: Ints) -> None:
        self._fleet, self._order = fleet, order
        legs = np.r_[0.0, fleet.legs(order[:-1], order[1:])]
        self._gaps = np.r_[np.flatnonzero(legs == np.inf), len(order)]
        legs[legs == np.inf] = 0.0
        self._done = np.cumsum(legs + fleet.work[order])
        self._begun = self._done - fleet.work[order]
        self._examples = np.array([kind[0] for kind in fleet.kinds])
        self._rests = fleet.loads + self._examples
        self._tables = None
        if len(self._rests) == 1 or len(self._rests) * len(order) <= _TABLE_ENTRIES:
            self._tables = fleet.table(self._rests, order), fleet.table(order, self._rests).T

    def cut(self, target: float) -> tuple[dict[int, slice], int, float]:
        """Each route takes all that fits. Gives the stretches, their loads and the longest shift.

        A longer stretch never has a shorter shift, so for like vehicles no cuts serve more.
        """
        unused = [kind[::-1] for kind in self._fleet.kinds]
        kinds = np.arange(len(unused))
        limits = np.minimum(self._fleet.limits[self._examples], min(target, np.finfo(float).max))
        stretches, at, served, longest = {}, 0, 0, 0.0
        while len(kinds) and (found := self._next_start(kinds, limits, at)):
            kind, at, approach = found
            end, shift = self._reach(kind, at, approach, limits[kind])
            stretches[unused[kind].pop()] = slice(at, end)
            at, served, longest = end, served + end - at, max(longest, shift)
            if not unused[kind]:
                kinds = kinds[kinds != kind]
        return stretches, served, longest

    def _ends(self, kinds: Ints, positions: slice) -> tuple[Floats, Floats]:
        """The legs from the starts of these kinds (rows) to these loads, and on to their ends."""
        if self._tables:
            return self._tables[0][kinds, positions], self._tables[1][kinds, positions]
        rests, loads = self._rests[kinds], self._order[positions]
        return self._fleet.table(rests, loads), self._fleet.table(loads, rests).T

    def _next_start(self, kinds: Ints, limits: Floats, at: int) -> tuple[int, int, float] | None:
        """The first load from `at` on that fits a vehicle, the nearest such kind, and its leg."""
        width = 1
        while at < len(self._order):
            for first in range(0, len(kinds), _KINDS_COMPARED):
                some, positions = kinds[first : first + _KINDS_COMPARED], slice(at, at + width)
                out, back = self._ends(some, positions)
                fits = out + self._fleet.work[self._order[positions]] + back <= limits[some, None]
                if fits.any():
                    column = int(fits.any(axis=0).argmax())
                    row = np.where(fits[:, column], (out + back)[:, column], np.inf).argmin()
                    return int(some[row]), at + column, float(out[row, column])
            at, width = at + width, min(2 * width, 4096)
        return None

    def _reach(self, kind: int, at: int, approach: float, limit: float) -> tuple[int, float]:
        """Where the longest stretch from `at` that fits ends, and its shift."""
        before = self._begun[at] - approach
        end = int(np.searchsorted(self._done, before + limit, side="right"))
        end = max(at + 1, min(end, int(self._gaps[np.searchsorted(self._gaps, at, side="right")])))
        width = 16
        while True:
            last = slice(max(at, end - width), end)
            shifts = self._done[last] - before + self._ends(np.array([kind]), last)[1][0]
            # Long sums are rounded, so keep a little room. The first load alone is known to fit.
            fitting = np.flatnonzero(shifts + 1e-13 * self._done[last] <= limit)
            if len(fitting) or last.start == at:
                index = int(fitting[-1]) if len(fitting) else 0
                return last.start + index + 1, min(float(shifts[index]), limit)
            end, width = last.start, 2 * width
