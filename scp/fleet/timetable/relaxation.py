"""The best successors for like vehicles: the most loads, the fewest vehicles, the least driving.

It is a relaxation only in that loads which take no time may follow each other in a cycle.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints
from scp.control import SETTINGS
from scp.costs.interface import rounded_up
from scp.fleet.timetable.auction import Assignment, phases
from scp.fleet.timetable.chains import SKIPPED, Chains
from scp.fleet.timetable.cover import Apart, fewest_chains, greedy
from scp.fleet.timetable.table import Timetable
from scp.tour.incumbent import TOLERANCE

_GAP = TOLERANCE / 2  # The auction ends at this relative gap.
_WHOLE_GAP = 0.25  # And below this, so that rounding up closes the gap of whole numbers.
_HIRE = 32  # In choosing the loads, a vehicle outweighs up to this many of the longest legs.


class Relaxed(NamedTuple):
    """Chains whose last `cycles` are cycles, and what is proven about the loads that they hold."""

    chains: Chains
    cycles: int
    apart: Apart
    bound: float = 0.0
    """On the empty driving of the vehicles that were given, or else of as many as here drive."""
    is_best: bool = False
    """Whether it is also proven that no plan serves more loads, or these with fewer vehicles."""


def relax(table: Timetable, vehicles: int | None, go_on: Callable[[], bool]) -> Relaxed:
    """Solve for so many vehicles, or for the fewest. If `go_on` stops it, chains may not fit."""
    successor, served = greedy(table), np.arange(len(table))
    apart = fewest_chains(table, successor, go_on)
    first = Relaxed(*Chains.following(successor), apart)
    needed, is_most = int(np.sum(successor < 0)), True
    ends = table.out[first.chains.heads] + table.home[first.chains.tails]
    if needed > (vehicles or needed) or not np.isfinite(ends[:needed]).all():
        if (chosen := _most_loads(table, vehicles, go_on)) is None:
            return first
        successor, is_most = chosen
        if not len(served := np.flatnonzero(successor != SKIPPED)):
            return Relaxed(Chains.of([]), 0, Apart(served, served), 0.0, is_most)
        table, successor = table.take(served), successor[served]
        successor = np.where(successor >= 0, np.searchsorted(served, successor), successor)
        apart = fewest_chains(table, successor, go_on)
        needed = int(np.sum(successor < 0))
    found = _least_empty(table, successor, min(vehicles or max(needed, 1), len(table)), go_on)
    chains, cycles = Chains.following(found.successor)
    is_best = is_most and bool(vehicles or needed <= apart.vehicles) and go_on()
    bound = rounded_up(found.bound, table.problem.costs.whole)
    return Relaxed(chains.among(served), cycles, apart.among(served), bound, is_best)


def _least_empty(
    table: Timetable, successor: Ints, vehicles: int, go_on: Callable[[], bool]
) -> Assignment:
    """The best assignment, given one that these vehicles can drive.

    Prices grow to many times the first step. If the legs in use turn out to be so much shorter that
    rounding hides them, the auction starts again with a step of their size.
    """
    inner, is_head = np.flatnonzero(successor >= 0), np.ones(len(table), np.bool_)
    is_head[successor[inner]] = False
    parts = table.legs(inner, successor[inner]), table.out[is_head], table.home[successor < 0]
    cost, bound, began_at = float(sum(part.sum() for part in parts)), 0.0, np.inf
    allowed = _WHOLE_GAP if table.problem.costs.whole else np.inf
    while cost - bound > min(_GAP * cost, allowed) and SETTINGS.step_ratio * cost < began_at:
        began_at = cost
        for found in phases(table, vehicles, SETTINGS.first_step * cost / len(table), go_on):
            if found.cost <= cost:
                successor, cost = found.successor, found.cost
            if cost - (bound := max(bound, found.bound)) <= min(_GAP * cost, allowed):
                break
    return Assignment(successor, cost, cost - bound, 0.0)


def _most_loads(
    table: Timetable, vehicles: int | None, go_on: Callable[[], bool]
) -> tuple[Ints, bool] | None:
    """Successors that serve the most loads, and whether that is proven. None if it was stopped.

    Skipping a load costs more than all else. Among the largest sets of loads, it then finds one
    that needs the least driving, or for a large timetable nearly the least.
    """
    size, ends = len(table), np.r_[table.out, table.home]
    longest = max(table.zoning.longest, ends.max(initial=0.0, where=ends < np.inf))
    longest = (longest + table.loaded.max()) or 1.0
    hire = 0.0 if vehicles else min(4 * size, _HIRE) * longest
    ceiling = size * (2 * longest + hire)
    skip, best = 4 * ceiling - table.loaded, None
    fleet, share = min(vehicles or size, size), _GAP if size <= SETTINGS.exact_choice else 0.01
    for best in phases(table, fleet, ceiling, go_on, hire=hire, skip=skip):
        is_served = best.successor != SKIPPED
        if best.gap <= share * table.loaded[is_served].sum():
            break
    return best and (best.successor, best.gap + best.noise < 2 * ceiling)
