"""What is proven about the number of vehicles, in words that a planner can check."""

import math
from collections.abc import Sequence

import numpy as np

from roadmatch.arrays import Floats
from scp.messages.shapes import PlanLike
from scp.messages.times import format_span, format_time
from scp.messages.wording import counted, first_few, quote

_IDS_SHOWN = 4
_CLEARLY = 1e-3
"""The seconds by which a load must outlast a moment, to be called under way then."""


def count_words(plan: PlanLike) -> str:
    """Whether the number of vehicles is proven, in a plan that was asked for the fewest."""
    assert plan.vehicles_bound is not None
    if plan.vehicles <= plan.vehicles_bound:
        return "the fewest (proven)"
    return f"at least {_needed(plan.vehicles_bound)}"


def certificate_words(plan: PlanLike, advice: str = "") -> str:
    """The plan's certificate in sentences. `advice` follows if they do not name all its loads."""
    certificate = plan.certificate
    assert certificate is not None
    loads, links, proven = certificate.loads, certificate.links, certificate.vehicles
    pickups, deliveries = _times(plan, loads)
    these = f"these {len(loads):,} loads"
    if len(pickups):
        first, last = format_span(float(pickups.min()), float(pickups.max()), plan.origin)
        when = f"at {first}" if first.split(" ")[-1] == last else f"from {first} to {last}"
        these += f", which start {when},"
    if len(loads) < 2:
        words = f"The load {_named(loads)} needs a vehicle." if loads else "No load is named."
    elif links:
        between = "this link" if len(links) == 1 else f"one of these {len(links):,} links"
        words = (
            f"No vehicle can serve two of {these} unless it serves {between} between them, so "
            f"{len(loads):,} - {len(links):,} = {_needed(proven)}. The loads are {_named(loads)}. "
            f"The {'link is the load' if len(links) == 1 else 'links are the loads'} "
            f"{_named(links)}."
        )
    elif (moment := _shared_moment(pickups, deliveries)) is not None:
        words = (
            f"At {format_time(moment, plan.origin)}, {len(loads):,} loads are under way at once: "
            f"{_named(loads)}."
        )
    else:
        words = (
            f"No vehicle can serve two of {these} since after any of them it cannot reach another "
            f"in time, directly or by way of other loads: {_named(loads)}."
        )
    if advice and max(len(loads), len(links)) > _IDS_SHOWN:
        words += f" {advice}"
    if plan.vehicles_bound is not None and proven < plan.vehicles_bound:
        words += (
            f" This shows a need for only {counted(proven, 'vehicle')}; the bound of "
            f"{plan.vehicles_bound:,} has other grounds, such as shift limits or a search."
        )
    return words


def _needed(vehicles: int) -> str:
    return f"{vehicles:,} {'is' if vehicles == 1 else 'are'} needed"


def _named(ids: Sequence[str]) -> str:
    return first_few([quote(name, 32) for name in ids[:_IDS_SHOWN]], len(ids))


def _times(plan: PlanLike, ids: Sequence[str]) -> tuple[Floats, Floats]:
    """When the loads of these demands are picked up and delivered. Empty if some have no times."""
    timed = [
        (route.order, route.pickup_times, route.delivery_times)
        for route in plan.routes
        if route.pickup_times is not None and route.delivery_times is not None
    ]
    if timed:
        order, pickups, deliveries = map(np.concatenate, zip(*timed, strict=True))
        rows = plan.routes[0]._ids.find(ids)
        meant = np.isin(order, rows)
        if np.isin(rows, order[meant]).all():
            return pickups[meant], deliveries[meant]
    return np.empty(0), np.empty(0)


def _shared_moment(pickups: Floats, deliveries: Floats) -> float | None:
    """A whole minute, or else second, at which all are picked up and none is delivered."""
    for step in (60, 1) if len(pickups) else ():
        moment = math.ceil(pickups.max() / step) * step
        if moment + _CLEARLY < deliveries.min():
            return float(moment)
    return None
