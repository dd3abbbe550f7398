"""One phase of the auction (Bertsekas, 1988) in which loads bid for their successors.

With n loads and K vehicles there are n + K bidders and as many lots. The first n bidders are the
loads, and the others the vehicles' starts. The first n lots are the loads, and the others the ends.
A load that wins itself is skipped, and a start that wins an end is a vehicle that stays idle.
"""

from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import inlined, kernel
from roadmatch.lowlevel import pop, push
from scp.costs.zones.lookup import Plane, Zones
from scp.fleet.timetable.pairs import Offers, Pairs, search

ROUNDING = 2e-15
"""More than the rounding in an offer, relative to its size."""
_SLACK = 10.0  # Times the step. A bidder keeps to its list until another may be this much better.
_SEARCH_SLACK = 0.5  # Times the step. A search ends sooner if it may miss so small a gain.


class Heap(NamedTuple):
    """Lots by what they offer. A key may be too low, since the lot's price may have risen."""

    keys: Floats
    lots: Ints


class Market(NamedTuple):
    """The arrays have an entry for each bidder or lot, except `home` and `skip` for each load."""

    out: Floats
    """The cost of each lot to a start."""
    home: Floats
    skip: Floats
    for_starts: Heap
    ends: Heap
    owner: Ints
    cost: Floats
    """The cost of the lot that each bidder holds."""
    regret: Floats
    """No other offer to the bidder is better than its own by more than this."""
    stack: Ints
    """The bidders that hold no lot. One that is outbid bids next, while its lots are in cache."""
    state: Any
    """How many bidders are `waiting`, the `bids` made, and the `patience`, which limits those. Then
    the `step`, and the `leap`, which is the most that one bid adds to a price beyond that."""


@kernel
def bid(
    pairs: Pairs, zones: Zones, plane: Plane | None, offers: Offers, market: Market, bids: int
) -> None:
    """Bid in turn, until all hold a lot or so many bids are made."""
    state, prices = market.state, offers.prices
    slack = _SLACK * state.step
    while state.waiting and state.bids < bids:
        bidder = market.stack[state.waiting - 1]
        if bidder >= len(market.home):
            lot, second = _top(market.for_starts, market.out, prices)
            cost, others = market.out[lot], np.inf
        else:
            lot, cost, second, worst = _best_listed(offers, market, bidder)
            if cost + prices[lot] > offers.others[bidder] + slack:
                # The limit must exceed the list's offers, even if rounding swallows the step.
                limit, margin = worst + (state.step + ROUNDING * worst), _SEARCH_SLACK * state.step
                search(pairs, zones, plane, offers, bidder, limit, margin)
                lot, cost, second, _ = _best_listed(offers, market, bidder)
            others = offers.others[bidder]
        best = cost + prices[lot]
        level = max(best, min(second, others + slack, best + state.leap))
        level += state.step + ROUNDING * level
        prices[lot], market.cost[bidder] = level - cost, cost
        market.regret[bidder] = max(level - min(second, others), 0.0)
        outbid, market.owner[lot] = market.owner[lot], bidder
        market.stack[state.waiting - 1] = outbid
        state.waiting -= outbid < 0
        state.bids += 1


@inlined
def _top(heap: Heap, costs: Floats, prices: Floats) -> tuple[int, float]:
    """The lot with the best offer, and a bound on the other offers."""
    keys, lots = heap
    while keys[0] < costs[lots[0]] + prices[lots[0]]:
        lot = lots[0]
        push(keys, lots, pop(keys, lots, len(keys)), costs[lot] + prices[lot], lot)
    second = np.inf
    for child in range(1, min(5, len(keys))):
        second = min(second, keys[child])
    return int(lots[0]), second


@inlined
def _best_listed(offers: Offers, market: Market, load: int) -> tuple[int, float, float, float]:
    """Among a load's list, the ends and itself: the best lot, its cost, and the second offer.

    Last comes the worst offer of the list, which is infinite unless the list is full.
    """
    prices, cost = offers.prices, market.home[load]
    lot, second = _top(market.ends, market.out, prices)
    best, second, worst = cost + prices[lot], cost + second, -np.inf
    offer = market.skip[load] + prices[load]
    second = min(second, max(offer, best))
    if offer < best:
        best, lot, cost = offer, load, market.skip[load]
    for slot in range(offers.loads.shape[1]):
        other = offers.loads[load, slot]
        if other < 0:
            return lot, cost, second, np.inf
        offer = offers.lengths[load, slot] + prices[np.uint64(other)]
        worst, loser = offer if offer > worst else worst, offer if offer > best else best
        second = loser if loser < second else second
        if offer < best:
            best, lot, cost = offer, other, offers.lengths[load, slot]
    return lot, cost, second, worst
