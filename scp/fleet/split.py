"""Make a fleet's first routes: cut one tour into routes, and insert the loads left over."""

import math

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.control import SETTINGS
from scp.fleet.problem import Fleet
from scp.fleet.routes import Routes

_ENTRIES = 2_000_000  # The most legs that insertion looks at, summed over all loads.
_MISSES = 5  # After this many consecutive loads that fit nowhere, longer ones are not tried.

_KINDS_COMPARED = 128  # The kinds of vehicle whose legs are measured at once.


def split(fleet: Fleet, order: Ints, bound: float) -> Routes:
    """Cut `order` into routes. For the objective "longest", bisect for the lowest shift limit."""
    order = fleet.drivable(order)
    tour = _Tour(fleet, order)
    segments, served, longest = tour.cut(math.inf)
    low, step = bound if served == len(order) else 0.0, 0.01 * bound
    while fleet.balanced and longest - low > SETTINGS.split_precision * longest:
        target = min(low + (step or math.inf), (low + longest) / 2)
        attempt = tour.cut(target)
        if attempt[1] >= served:
            segments, served, longest = attempt
        else:
            low, step = target, 4 * step
    return Routes(fleet, {vehicle: order[segment] for vehicle, segment in segments.items()})


def cut_at_vehicles(fleet: Fleet, cycle: Ints, vehicles: list[int]) -> Routes:
    """The routes of a cycle through the loads and `vehicles`. They may be over their limits."""
    cycle = np.roll(cycle, -int(np.argmax(cycle >= fleet.loads)))
    parts = np.split(cycle, np.flatnonzero(cycle >= fleet.loads)[1:])
    return Routes(fleet, {vehicles[part[0] - fleet.loads]: part[1:] for part in parts})


class _Tour:
    """The loads in order. Loads i to j take a shift of `_done[j] - _begun[i]` plus two end legs."""

    def __init__(self, fleet: Fleet, order: Ints) -> None:
        self._fleet, self._order = fleet, order
        legs = np.r_[0.0, fleet.legs(order[:-1], order[1:])]
        self._gaps = np.r_[np.flatnonzero(legs == np.inf), len(order)]
        legs[legs == np.inf] = 0.0
        self._done = np.cumsum(legs + fleet.service[order])
        self._begun = self._done - fleet.service[order]
        self._examples = np.array([kind[0] for kind in fleet.kinds])
        self._tasks = fleet.loads + self._examples
        self._tables = None
        if len(self._tasks) == 1 or len(self._tasks) * len(order) <= SETTINGS.split_table_entries:
            self._tables = fleet.table(self._tasks, order), fleet.table(order, self._tasks).T

    def cut(self, target: float) -> tuple[dict[int, slice], int, float]:
        """Fill routes greedily up to `target`. Returns segments, loads served and longest shift.

        With the triangle inequality a longer segment never has a shorter shift, so this is optimal
        for identical vehicles. Without it, the segments still fit, as each is measured.
        """
        unused = [kind[::-1] for kind in self._fleet.kinds]
        kinds = np.arange(len(unused))
        limits = np.minimum(self._fleet.limits[self._examples], min(target, np.finfo(float).max))
        segments, at, served, longest = {}, 0, 0, 0.0
        while len(kinds) and (found := self._next_start(kinds, limits, at)):
            kind, at, approach = found
            end, shift = self._longest_segment(kind, at, approach, limits[kind])
            segments[unused[kind].pop()] = slice(at, end)
            at, served, longest = end, served + end - at, max(longest, shift)
            if not unused[kind]:
                kinds = kinds[kinds != kind]
        return segments, served, longest

    def _ends(self, kinds: Ints, positions: slice) -> tuple[Floats, Floats]:
        """The legs from each kind's start (rows) to these loads, and from the loads to its end."""
        if self._tables:
            return self._tables[0][kinds, positions], self._tables[1][kinds, positions]
        tasks, loads = self._tasks[kinds], self._order[positions]
        return self._fleet.table(tasks, loads), self._fleet.table(loads, tasks).T

    def _next_start(self, kinds: Ints, limits: Floats, at: int) -> tuple[int, int, float] | None:
        """The nearest kind that fits the next servable load, that load's position, and its leg."""
        width = 1
        while at < len(self._order):
            for first in range(0, len(kinds), _KINDS_COMPARED):
                some, positions = kinds[first : first + _KINDS_COMPARED], slice(at, at + width)
                out, back = self._ends(some, positions)
                fits = (
                    out + self._fleet.service[self._order[positions]] + back <= limits[some, None]
                )
                if fits.any():
                    column = int(fits.any(axis=0).argmax())
                    row = np.where(fits[:, column], (out + back)[:, column], np.inf).argmin()
                    return int(some[row]), at + column, float(out[row, column])
            at, width = at + width, min(2 * width, 4096)
        return None

    def _longest_segment(
        self, kind: int, at: int, approach: float, limit: float
    ) -> tuple[int, float]:
        """Where the longest segment from `at` that fits ends, and its shift."""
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


def insert_leftovers(routes: Routes) -> None:
    """Insert the shortest loads first, each into the leg where it adds least."""
    fleet, unserved = routes.fleet, routes.unserved
    if not len(unserved):
        return
    vehicles = np.array(fleet.enough_vehicles)
    size = fleet.loads + 10 * len(vehicles) + fleet.costs.search_size + 5000
    shortest = unserved[np.argsort(fleet.service[unserved], kind="stable")]
    misses = 0
    for load in shortest[: 1 + _ENTRIES // size, None]:
        orders = [routes.orders[vehicle] for vehicle in vehicles]
        sizes = np.array(list(map(len, orders)))
        loads, ends, tasks = np.concatenate(orders), np.cumsum(sizes), fleet.loads + vehicles
        tails, heads = np.insert(loads, ends - sizes, tasks), np.insert(loads, ends, tasks)
        legs = np.concatenate([routes.legs[v] if len(routes.legs[v]) else [0] for v in vehicles])
        owner = np.repeat(vehicles, sizes + 1)
        extra = fleet.table(tails, load)[:, 0] + fleet.table(load, heads)[0] - legs
        shift = routes.shifts[owner] + extra + fleet.service[load]
        extra[shift > fleet.limits[owner]] = np.inf
        misses = 0 if extra.min() < np.inf else misses + 1
        if misses == _MISSES:
            return
        if not misses:
            if fleet.balanced:
                extra += np.maximum(shift - routes.shifts.max(), 0) * len(vehicles)
            leg = int(extra.argmin())
            vehicle, at = int(owner[leg]), leg - int(np.argmax(owner == owner[leg]))
            routes.assign({vehicle: np.insert(routes.orders[vehicle], at, load)})
