"""Bounds for any scenario with a clock.

Windows, skills and shift limits are relaxed: a load may follow another if it can at best.
"""

import math
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints
from scp.control import Budget
from scp.fleet.timetable.branching import Solution, solve
from scp.fleet.timetable.chains import Chains
from scp.fleet.timetable.cover import busiest_moment, busy_counts
from scp.fleet.timetable.kinds import Kind
from scp.fleet.timetable.relaxation import relax
from scp.fleet.timetable.table import Timetable
from scp.model import Certificate
from scp.model.clock import GRACE

_MARGIN = 1e-9  # More than the rounding in a sum of shifts.


class Proof(NamedTuple):
    """Bounds on the `empty` driving, the objective's `value` and the `vehicles`."""

    empty: float
    value: float
    vehicles: int
    certificate: Certificate | None
    is_optimal: bool = False
    """Whether the plan is proven optimal even if it does not meet these bounds."""


NOTHING = Proof(0.0, 0.0, 0, None)


def prove(
    table: Timetable, kinds: list[Kind], used: int | None, budget: Budget, effort: float
) -> Proof:
    """Bounds for all these loads. `used` limits the vehicles, unless the fleet is given."""
    if not len(table):
        return NOTHING

    def bounds(vehicles: int | None) -> Solution:
        if effort:
            found = solve(table, vehicles, budget, effort)
            if found.apart and len(found.chains.loads) == len(table):
                return found
        if budget.left:
            chains, cycles, apart, bound, _ = relax(table, vehicles, lambda: bool(budget.left))
            if len(chains.loads) == len(table):
                routes = chains.routes()[: len(chains.sizes) - cycles]
                return Solution(Chains.of(routes), apart, apart.vehicles, bound)
        apart = busiest_moment(table)
        return Solution(Chains.of([]), apart, apart.vehicles)

    if kinds[0].members is not None:
        given = len(table.problem.scenario.vehicles)
        return worded(table, kinds, given, bounds(given))
    found = bounds(None)
    if used is not None and used > len(found.chains.sizes):
        found = found._replace(bound=bounds(used).bound)
    return worded(table, kinds, used or max(len(found.chains.sizes), 1), found)


def worded(table: Timetable, kinds: list[Kind], vehicles: int, found: Solution) -> Proof:
    """The proof for plans of all these loads with at most so many vehicles."""
    if not len(table):
        return NOTHING

    def ids(loads: Ints) -> tuple[str, ...]:
        by_time = loads[np.lexsort((table.demand[loads], table.due[loads]))]
        return tuple(table.problem.scenario.demands.ids.take(table.demand[by_time]))

    assert found.apart is not None
    value, least = _objective_bound(table, found.bound, vehicles), _fewest_shifts(table, kinds)
    return Proof(
        found.bound, value, max(found.vehicles, least), Certificate(*map(ids, found.apart))
    )


def _fewest_shifts(table: Timetable, kinds: list[Kind]) -> int:
    """A bound on the vehicles that follows from their shift limits alone.

    No vehicle is busy at two moments that lie further apart than its `max_duration`.
    """
    length = max(kind.vehicle.max_length for kind in kinds)
    duration = max(kind.vehicle.max_duration for kind in kinds) + GRACE * (len(table) + 2)
    least: int = math.ceil(table.service.sum() / length * (1 - _MARGIN))
    if duration == math.inf:
        return least
    times, counts = busy_counts(table)
    most = [0]  # The most vehicles that are needed at some of the first moments.
    for count, before in zip(
        counts.tolist(), np.searchsorted(times, times - duration), strict=True
    ):
        most.append(max(most[-1], most[before] + count))
    busy = np.maximum(table.finish - table.due, 0.0).sum()
    return max(least, most[-1], math.ceil(busy / duration * (1 - _MARGIN)))


def _objective_bound(table: Timetable, empty: float, vehicles: int) -> float:
    """A bound on the objective of plans for all these loads, from one on their empty driving."""
    if table.problem.scenario.objective == "total":
        return float(table.loaded.sum() + empty)
    return float(
        max((table.service.sum() + empty) / min(vehicles, len(table)), table.service.max())
    )
