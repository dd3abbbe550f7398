"""A shortest-path search from all waiting bidders at once, which ends a long war of bids.

Bids raise prices by a step at a time, and where routes are long the prices have far to go. The
search raises them in one move, and gives a lot to one bidder in each of its trees. It is the
Hungarian search of Gabow and Tarjan (1989).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import inlined, kernel, record
from roadmatch.lowlevel import pop, push
from scp.control.budget import until_done
from scp.costs.zones.lookup import Plane, Zones
from scp.fleet.timetable.bidding import ROUNDING, Market
from scp.fleet.timetable.pairs import Offers, Pairs, new_offers, search
from scp.fleet.timetable.table import Timetable

_WIDTH = 4  # The offers that are listed at a time.
_CALL_STEPS = 200_000  # The kernel returns this often, so that a deadline or Ctrl-C is noticed.
_STARTS, _ENDS = 0, 1


class _Search(NamedTuple):
    """A bidder reaches a lot at the distance `base[bidder]` plus the lot's offer.

    All starts have the same offers, and all loads the same ends. So each of these two hubs has a
    sorted list of lots, which only the bidder with the least base reads.
    """

    prices: Floats
    distance: Floats
    parent: Ints
    """The bidder that reached each lot, or -1."""
    cost: Floats
    """What each lot costs that bidder."""
    base: Floats
    tree: Ints
    """For each bidder, the waiting one that it was reached from."""
    goal: Ints
    """For each waiting bidder, the first free lot of its tree, or -1."""
    keys: Floats
    items: Ints
    """A heap of loads, for their next offer, and of `~load`, for skipping."""
    hub_lots: Ints
    hub_next: Ints
    hub_stop: Ints
    hub_base: Floats
    hub_bidder: Ints
    state: Any
    """The `size` of the heap, the distance `now`, the lots that are `free`, and the `slack`."""


def shorten(table: Timetable, offers: Offers, market: Market, go_on: Callable[[], bool]) -> None:
    """Raise the prices until ways lead from the waiting bidders to all free lots, and take some."""
    prices, count, size = offers.prices, len(table), len(offers.prices)
    waiting, slack = market.stack[: market.state.waiting], market.state.step / 2
    hubs = np.argsort(market.out + prices), count + np.argsort(prices[count:])
    state = record(size=0, now=0.0, free=len(waiting), slack=float(slack))
    found = _Search(
        prices, np.zeros(size), np.full(size, -1), np.zeros(size), np.full(size, np.nan),
        np.arange(size), np.full(size, -1), np.empty(2 * count), np.empty(2 * count, np.int64),
        np.concatenate(hubs), np.array([0, size]), np.array([size, 2 * size - count]),
        np.full(2, np.inf), np.zeros(2, np.int64), state,
    )  # fmt: skip
    loads = waiting[waiting < count]
    found.keys[: len(loads)], found.items[: len(loads)], state.size = -np.inf, loads, len(loads)
    if len(loads) < len(waiting):
        found.hub_base[_STARTS], found.hub_bidder[_STARTS] = (
            -(market.out + prices).min(),
            waiting.max(),
        )
    unreached = new_offers(table.parts[0], prices.copy(), _WIDTH)
    unreached.least[:] = offers.least
    if not until_done(lambda: _grow(*table.parts, unreached, market, found), go_on):
        return
    lots = np.flatnonzero(found.parent >= 0)
    prices[lots] += state.now - found.distance[lots]
    market.regret[waiting], bidders = 0.0, np.r_[waiting, market.owner[lots]]
    bidders = bidders[bidders >= 0]
    market.regret[bidders] = np.maximum(market.regret[bidders], slack) + ROUNDING * prices.max()
    held = np.full(size, -1)
    held[market.owner[market.owner >= 0]] = np.flatnonzero(market.owner >= 0)
    _augment(found, held, market)
    left = waiting[found.goal[waiting] < 0]
    assert len(left) < len(waiting), "the caller knows that every bidder can have a lot"
    market.stack[: len(left)], market.state.waiting = left, len(left)


@kernel
def _grow(
    pairs: Pairs, zones: Zones, plane: Plane | None, offers: Offers, market: Market, found: _Search
) -> bool:
    """Dijkstra's algorithm. In `offers`, a lot that has been reached has an infinite price."""
    state, keys, items, prices = found.state, found.keys, found.items, found.prices
    for _ in range(_CALL_STEPS):
        key, hub = keys[0] if state.size else np.inf, -1
        for each in range(2):
            at = found.hub_next[each]
            if at < found.hub_stop[each]:
                lot = found.hub_lots[at]
                offer = found.hub_base[each] + (market.out[lot] + prices[lot])
                if offer < key:
                    key, hub = offer, each
        if not state.free or key == np.inf:
            return True
        if hub >= 0:
            lot, bidder = found.hub_lots[found.hub_next[hub]], found.hub_bidder[hub]
            cost = market.out[lot] if hub == _STARTS else market.home[bidder]
            found.hub_next[hub] += 1
        elif items[0] < 0:
            lot = bidder = ~items[0]
            cost, state.size = market.skip[bidder], pop(keys, items, state.size)
        else:
            bidder, slot = items[0], _first_unreached(offers, items[0])
            if slot < 0 and offers.others[bidder] < np.inf:
                search(pairs, zones, plane, offers, bidder, np.inf, state.slack)
                slot = _first_unreached(offers, bidder)
            lot, cost = offers.loads[bidder, slot], offers.lengths[bidder, slot]
            offer = cost + prices[lot] if slot >= 0 else np.inf
            if key == -np.inf:
                ending = market.home[bidder] + prices[found.hub_lots[len(prices)]]
                best = min(offer, ending, market.skip[bidder] + prices[bidder])
                state.size = pop(keys, items, state.size)
                _enter(market, found, bidder, -best)
                continue
            if found.base[bidder] + offer > key:
                state.size = pop(keys, items, state.size)
                if slot >= 0:
                    state.size = push(keys, items, state.size, found.base[bidder] + offer, bidder)
                continue
        if found.parent[lot] < 0:
            state.now, offers.prices[lot] = max(state.now, key), np.inf
            found.distance[lot], found.parent[lot], found.cost[lot] = state.now, bidder, cost
            owner, tree = market.owner[lot], found.tree[bidder]
            if owner >= 0:
                found.tree[owner] = tree
                _enter(market, found, owner, state.now - (market.cost[owner] + prices[lot]))
            else:
                state.free -= 1
                found.goal[tree] = lot if found.goal[tree] < 0 else found.goal[tree]
    return False


@inlined
def _first_unreached(offers: Offers, load: int) -> int:
    for slot in range(_WIDTH):
        other = offers.loads[load, slot]
        if other >= 0 and offers.prices[other] < np.inf:
            return slot
    return -1


@inlined
def _enter(market: Market, found: _Search, bidder: int, base: float) -> None:
    """Let the search go on from this bidder."""
    state, hub = found.state, _STARTS
    found.base[bidder] = base
    if bidder < len(market.home):
        state.size = push(found.keys, found.items, state.size, state.now, bidder)
        skipping = base + (market.skip[bidder] + found.prices[bidder])
        if skipping < np.inf:
            state.size = push(found.keys, found.items, state.size, skipping, ~bidder)
        hub, base = _ENDS, base + market.home[bidder]
    if base < found.hub_base[hub]:
        found.hub_base[hub], found.hub_bidder[hub] = base, bidder


@kernel
def _augment(found: _Search, held: Ints, market: Market) -> None:
    for lot in found.goal:
        while lot >= 0:
            bidder = found.parent[lot]
            market.owner[lot], market.cost[bidder] = bidder, found.cost[lot]
            lot = held[bidder]
