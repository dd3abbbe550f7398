"""The least empty driving for a number of vehicles, by an auction whose step shrinks.

The prices are duals. So every phase ends with a plan and with a bound on all others.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, inverse
from roadmatch.jit import record
from scp.control import SETTINGS
from scp.control.budget import until_done
from scp.fleet.timetable import hungarian
from scp.fleet.timetable.bidding import ROUNDING, Heap, Market, bid
from scp.fleet.timetable.chains import LAST, SKIPPED
from scp.fleet.timetable.pairs import new_offers
from scp.fleet.timetable.table import Timetable

_LEAST_STEP = 1e-300  # With a step of 0, bidders would outbid each other for ever.
_LEAP = 8  # Times the first phase's step. A price that leaps higher only loses precision.
_CALL_BIDS = 20_000  # The kernel returns this often, so that a deadline or Ctrl-C is noticed.


class Assignment(NamedTuple):
    """The successor of each load. No other successors cost less than `cost` − `gap` − `noise`."""

    successor: Ints
    cost: float
    gap: float
    noise: float
    """More than the rounding in the `gap`."""

    @property
    def bound(self) -> float:
        return max(self.cost - self.gap - self.noise, 0.0)


def phases(
    table: Timetable,
    vehicles: int,
    step: float,
    go_on: Callable[[], bool],
    *,
    hire: float = 0.0,
    skip: Floats | None = None,
) -> Iterator[Assignment]:
    """Ever better assignments, until only rounding is left or `go_on` says to stop.

    Each vehicle that drives costs `hire`. Without the costs of skipping each load, all are served,
    and the caller must know that so many `vehicles` are enough for that.
    """
    count, size = len(table), len(table) + vehicles
    offers = new_offers(table.parts[0], np.zeros(size), min(SETTINGS.listed_offers, count))
    out, skip = (
        np.r_[table.out + hire, np.zeros(vehicles)],
        np.full(count, np.inf) if skip is None else skip,
    )
    lots = np.argsort(out, kind="stable")
    heaps = Heap(out[lots], lots), Heap(np.zeros(vehicles), np.arange(count, size))
    state = record(waiting=0, bids=0, step=max(float(step), _LEAST_STEP), leap=0.0, patience=0)
    owner, stack = np.empty((2, size), np.int64)
    costs, regrets = np.zeros((2, size))
    market = Market(out, table.home, skip, *heaps, owner, costs, regrets, stack, state)
    # Prices rise along a route by about a leg for each load, so they begin with that slope.
    passed = np.r_[inverse(table.by_time), np.full(vehicles, count)] / vehicles
    offers.prices[:] = state.step * passed
    state.leap = _LEAP * state.step

    def some_bids() -> bool:
        if state.bids >= state.patience:
            hungarian.shorten(table, offers, market, go_on)
            state.patience += size
        bid(*table.parts, offers, market, int(min(state.bids + _CALL_BIDS, state.patience)))
        return not state.waiting

    while go_on():
        owner[:], stack[:] = -1, np.r_[table.by_time[::-1], count:size]
        state.waiting, state.bids, state.patience = size, 0, int(SETTINGS.patience * size)
        if not until_done(some_bids, go_on):
            return
        won, cost = inverse(owner)[:count], float(market.cost.sum())
        successor = np.where(won >= count, LAST, np.where(won == np.arange(count), SKIPPED, won))
        noise = ROUNDING * (cost + float(offers.prices.sum()))
        yield Assignment(successor, cost, gap := float(market.regret.sum()), noise)
        if min(gap, _LEAP * state.step * size) <= noise or state.step <= _LEAST_STEP:
            return
        # Each bid overpays, which steepens that slope. Bidding the excess away would take long.
        last, state.step = state.step, state.step / SETTINGS.step_ratio
        offers.prices[:] += SETTINGS.overpaid * (last - state.step) * (passed[-1] - passed)
