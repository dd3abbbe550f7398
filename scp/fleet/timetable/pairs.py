"""Which load may follow which, asked load by load, so that the pairs are never listed.

The loads are numbered by the zone of their pickup, and within it by time. Those that a vehicle can
reach in a zone are then among its last, and the least price among those bounds what it offers.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import inlined, subkernel
from scp.costs.zones.lookup import AT_GATES, Plane, Zones, least_leg, leg, open_exit
from scp.model.clock import GRACE

_BUCKETS = 4  # For each load of an average zone.
_unsigned: Any = np.uint64  # Numba tests a signed index for being negative, at every use.


class Pairs(NamedTuple):
    """Load j may follow load i if the leg fits between `finish[i]` and `due[j]`, and is allowed."""

    due: Floats
    finish: Floats
    pace: float
    group: Ints
    rank: Ints
    """Within a `group`, a load may be followed only by those of a higher rank."""
    banned: Ints
    """Other pairs that are not allowed: one rank shifted left by 32 bits, plus the other."""
    first: Ints
    """Zone z has the loads `first[z]` to `first[z + 1]`."""
    buckets: NDArray[np.int32]
    """For each bucket of time and each zone, the first load that is due in it or later."""
    begin: float
    rate: float
    """A time is in the bucket (time − `begin`) × `rate`."""


def time_index(due: Floats, first: Ints) -> tuple[NDArray[np.int32], float, float]:
    """The `buckets`, `begin` and `rate` of `Pairs`. A few outlying times do not widen a bucket."""
    count, zones = _BUCKETS * len(due) // (len(first) - 1) + 1, len(first) - 1
    finite = np.sort(due[np.abs(due) < 1e12])
    begin, end = finite[[len(finite) // 500, -1 - len(finite) // 500]] if len(finite) else (0, 0)
    rate = count / max(end - begin, 1e-3)
    bucket = np.clip((due - begin) * rate, 0, count).astype(np.int64)
    zone = np.repeat(np.arange(zones), np.diff(first))
    sizes = np.bincount(bucket * zones + zone, minlength=(count + 1) * zones).reshape(-1, zones)
    return (first[:-1] + np.cumsum(sizes, axis=0) - sizes).astype(np.int32), float(begin), rate


@inlined
def is_late(pairs: Pairs, load: int, length: float, other: int) -> bool:
    """Whether a leg of this length from `load` is too long to be in time for `other`."""
    return not pairs.finish[load] + length * pairs.pace - pairs.due[other] < GRACE


@inlined
def is_allowed(pairs: Pairs, load: int, other: int) -> bool:
    if pairs.group[load] == pairs.group[other] and pairs.rank[other] <= pairs.rank[load]:
        return False
    is_banned = False
    for ban in pairs.banned:
        is_banned |= ban == (pairs.rank[load] << 32) + pairs.rank[other]
    return not is_banned


@inlined
def first_candidate(pairs: Pairs, load: int, length: float, zone: int) -> int:
    """In the zone, a leg from `load` that is at least so long reaches no earlier load in time."""
    bucket = (pairs.finish[load] + length * pairs.pace - 4 * GRACE - pairs.begin) * pairs.rate
    last = len(pairs.buckets) - 1.0
    bucket = bucket if bucket > 0 else 0.0
    return int(pairs.buckets[_unsigned(bucket if bucket < last else last), _unsigned(zone)])


class Offers(NamedTuple):
    """An offer is the leg to a load plus that load's price. Prices only rise."""

    prices: Floats
    least: Floats
    """No price is lower from this load to the end of its zone. A search renews what it reads."""
    loads: NDArray[np.int32]
    """For each load, those that made it the best offers at its last search, and then -1."""
    lengths: Floats
    others: Floats
    """For each load, a bound on the offers that are not in its list."""
    keys: Floats
    bounds: Floats
    starts: Ints
    """With `keys` and `bounds`, the working memory of a search."""


def new_offers(pairs: Pairs, prices: Floats, width: int) -> Offers:
    """Empty lists with room for `width` offers each."""
    size, zones = len(pairs.due), len(pairs.first) - 1
    least = np.full(size + 1, prices.min())
    lists = np.full((size, width), -1, np.int32), np.zeros((size, width)), np.full(size, -np.inf)
    memory = np.empty(width), np.empty(zones), np.empty(zones, np.int64)
    return Offers(prices, least, *lists, *memory)


@subkernel
def search(
    pairs: Pairs,
    zones: Zones,
    plane: Plane | None,
    offers: Offers,
    load: int,
    limit: float,
    slack: float,
) -> None:
    """List the best offers under `limit`. It may miss those that beat the last by under `slack`."""
    prices, least, keys = offers.prices, offers.least, offers.keys
    loads, lengths, width = offers.loads[load], offers.lengths[load], len(offers.keys)
    best, best_zone = np.inf, 0
    for zone in range(len(offers.bounds)):
        length = least_leg(zones, load, zone)
        first = offers.starts[zone] = first_candidate(pairs, load, length, zone)
        bound = length + least[_unsigned(first)] if first < pairs.first[zone + 1] else np.inf
        offers.bounds[zone] = bound
        if bound < best:
            best, best_zone = bound, zone
    offers.bounds[best_zone], offers.others[load], count = np.inf, -np.inf, 0
    loads[:], gate = -1, open_exit(zones, load)
    for turn in range(-1 if best < np.inf else 0, len(offers.bounds)):
        if turn >= 0 and offers.bounds[turn] >= limit - slack:
            continue
        zone = best_zone if turn < 0 else turn
        nearest = least_leg(zones, load, zone)
        start, end = _unsigned(offers.starts[zone]), _unsigned(pairs.first[zone + 1])
        at, one = start, _unsigned(1)
        while at < end and nearest + least[at] < limit - slack:
            if (plane is None and zones.mode == AT_GATES) or nearest + prices[at] < limit:
                length = leg(zones, plane, load, gate, at)
                offer = length + prices[at]
                if (
                    offer < limit
                    and not is_late(pairs, load, length, at)
                    and is_allowed(pairs, load, at)
                ):
                    slot, count = min(count, width - 1), min(count + 1, width)
                    while slot and keys[slot - 1] > offer:
                        keys[slot], loads[slot] = keys[slot - 1], loads[slot - 1]
                        lengths[slot] = lengths[slot - 1]
                        slot -= 1
                    keys[slot], loads[slot], lengths[slot] = offer, at, length
                    limit = keys[width - 1] if count == width else limit
            at += one
        lowest = least[at] if at < end else np.inf
        while at > start:
            at -= one
            lowest = least[at] = prices[at] if prices[at] < lowest else lowest
    offers.others[load] = limit - slack
