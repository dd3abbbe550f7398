"""Plan a scenario with a clock: set aside what fits no vehicle, match the rest, and prove it."""

import math
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints
from scp.control import Budget, Run
from scp.costs.legs import measured_legs
from scp.costs.schedule import schedules
from scp.fleet.timetable import rostering
from scp.fleet.timetable.bounds import fewest_shifts, objective_bound
from scp.fleet.timetable.branching import Solution, solve
from scp.fleet.timetable.chains import Chains
from scp.fleet.timetable.cover import Apart, busiest_moment
from scp.fleet.timetable.kinds import (
    Kind,
    fits_alone,
    kinds_of,
    may_serve,
    on_best_vehicle,
)
from scp.fleet.timetable.relaxation import relax
from scp.fleet.timetable.skipped import skipped
from scp.fleet.timetable.table import Slots, Timetable
from scp.messages import InputError, counted, quote
from scp.model import Certificate, Skipped, limits
from scp.model.clock import GRACE
from scp.tour.incumbent import is_rounding
from scp.tour.problem import Outcome, Problem


class Proof(NamedTuple):
    """Bounds on the `empty` driving, the objective's `value` and the `vehicles`."""

    empty: float
    value: float
    vehicles: int
    certificate: Certificate | None


def refusal(problem: Problem) -> str | None:
    """Why this scenario cannot be planned, or None if all its loads have fixed times."""
    demands, slots = problem.scenario.demands, Slots(problem.scenario, problem.loaded)
    if not len(rows := np.flatnonzero(~slots.is_fixed & (slots.lateness < GRACE))):
        return None
    has_none = slots.due[rows[0]] == np.inf and slots.finish[rows[0]] == -np.inf
    others = f", and nor {'does' if len(rows) == 2 else 'do'} {counted(len(rows) - 1, 'other')}"
    return (
        f"demand {quote(demands.ids[int(rows[0])])} has {'no' if has_none else 'a window, and no'} "
        f"fixed time{others * (len(rows) > 1)}. With a clock, only loads with fixed times are "
        "planned: give each a pickup_time. scp check takes plans with windows too"
    )


def plan(problem: Problem, run: Run) -> tuple[Outcome, Proof]:
    """The routes of the scenario's vehicles, or of as many copies of its vehicle as are needed."""
    scenario, kinds = problem.scenario, kinds_of(problem.scenario)
    if cause := refusal(problem):
        raise InputError(cause)
    slots = Slots(scenario, problem.loaded)
    with run.phase("measure"):
        whole = _timetable(problem, slots)
        table = on_best_vehicle(whole.take(_worth_trying(whole, slots, kinds)), kinds)
    effort = math.inf if run.method == "exact" or run.budget.timed else run.effort

    def best_chains(part: Timetable, vehicles: int | None) -> Chains:
        return solve(part, vehicles, run.budget, min(effort, run.effort) / 20).chains

    with run.phase("improve"):
        given = None if scenario.finds_fewest else len(scenario.vehicles)
        found = solve(table, given, run.budget, effort) if len(table) else Solution(Chains.of([]))
        roster = [found.chains.routes()]
        if len(kinds) > 1 or kinds[0].has_limit:
            roster = rostering.roster(table, kinds, found.chains, best_chains)
        if scenario.objective == "longest" and any(roster) and given != 1:
            roster = rostering.balanced(table, kinds, roster, best_chains)
        chains = Chains.of([route for routes in roster for route in routes])
        served, used = np.sort(chains.loads), len(chains.sizes)
        is_same = np.array_equal(served, np.sort(found.chains.loads))
        if not (found.apart and is_same and (given or used == len(found.chains.sizes))):
            proof = _prove(table.take(served), kinds, used, run.budget, effort=0.0)
        else:
            apart = Apart(*(np.searchsorted(served, loads) for loads in found.apart))
            proof = _worded(table.take(served), kinds, given or used, found._replace(apart=apart))
    is_most = found.is_most and len(served) == len(found.chains.loads)
    left = skipped(whole, slots, kinds, table.demand[served], is_most)
    return _outcome(problem, _by_vehicle(table, kinds, roster), proof, left), proof


def _outcome(
    problem: Problem, orders: list[Ints], proof: Proof, left: tuple[Skipped, ...]
) -> Outcome:
    """Measure the routes, time them, and compare them with the bound."""
    scenario = problem.scenario
    vehicles = scenario.vehicles[:1] * len(orders) if scenario.finds_fewest else scenario.vehicles
    routes = list(zip(vehicles, orders, strict=True))
    measured = measured_legs(scenario, routes)
    empty = np.array([lengths[~legs.loaded].sum() for legs, lengths in measured])
    value, gap = proof.value + (empty.sum() - proof.empty), empty.sum() - proof.empty
    if scenario.objective == "longest":
        work = [np.sum(problem.loaded[order] + scenario.handling) for order in orders]
        gap = (value := np.max(empty + work)) - proof.value
    proven = is_rounding(gap, value, empty.sum(), whole=problem.costs.whole)
    times = [(each.pickup, each.delivery) for each in schedules(scenario, routes, measured)]
    return Outcome(orders, empty, proof.value, proven, proof.empty, 0, left, times)


def lower_bound(problem: Problem, vehicles: int | None) -> Proof:
    """Bounds for plans that serve every load, with at most so many copies of the one vehicle."""
    kinds, slots = kinds_of(problem.scenario), Slots(problem.scenario, problem.loaded)
    table, run = on_best_vehicle(_timetable(problem, slots), kinds), Run(problem.loads, "", None, 0)
    return _prove(table, kinds, vehicles, run.budget, run.effort * bool(slots.is_fixed.all()))


def _timetable(problem: Problem, slots: Slots) -> Timetable:
    where = problem.scenario.name or "the scenario"
    limits.check_count(problem.loads, limits.MAX_TIMED_LOADS, "loads with a clock", where)
    return Timetable.of(problem, slots)


def _worth_trying(table: Timetable, slots: Slots, kinds: list[Kind]) -> Ints:
    """The loads that are not known to fit no route.

    One that fits no route of its own may fit with others, if their legs or drives are a short cut.
    """
    is_hopeful = np.zeros(len(table), np.bool_)
    if table.problem.costs.triangle_inequality and not slots.has_short_cuts:
        is_hopeful = fits_alone(table, kinds)
    else:
        for kind in kinds:
            is_hopeful |= may_serve(table, kind.vehicle)
    return np.flatnonzero(is_hopeful & (slots.lateness[table.demand] < GRACE))


def _prove(
    table: Timetable, kinds: list[Kind], used: int | None, budget: Budget, effort: float
) -> Proof:
    """Bounds for all these loads. `used` limits the vehicles, unless the fleet is given."""
    if not len(table):
        return Proof(0.0, 0.0, 0, None)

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
        return _worded(table, kinds, given, bounds(given))
    found = bounds(None)
    if used is not None and used > len(found.chains.sizes):
        found = found._replace(bound=bounds(used).bound)
    return _worded(table, kinds, used or max(len(found.chains.sizes), 1), found)


def _worded(table: Timetable, kinds: list[Kind], vehicles: int, found: Solution) -> Proof:
    """The proof for plans of all these loads with at most so many vehicles."""
    if not len(table):
        return Proof(0.0, 0.0, 0, None)

    def ids(loads: Ints) -> tuple[str, ...]:
        by_time = loads[np.lexsort((table.demand[loads], table.due[loads]))]
        return tuple(table.problem.scenario.demands.ids.take(table.demand[by_time]))

    assert found.apart is not None
    value, least = objective_bound(table, found.bound, vehicles), fewest_shifts(table, kinds)
    return Proof(
        found.bound, value, max(found.vehicles, least), Certificate(*map(ids, found.apart))
    )


def _by_vehicle(table: Timetable, kinds: list[Kind], roster: rostering.Roster) -> list[Ints]:
    """The demands of each vehicle. Among like vehicles, the first one starts first."""
    count = len(roster[0]) if kinds[0].members is None else len(table.problem.scenario.vehicles)
    result = [np.zeros(0, np.int64)] * max(count, 1)
    for kind, routes in zip(kinds, roster, strict=True):
        routes = sorted(routes, key=lambda route: (table.due[route[0]], table.demand[route[0]]))
        for member, route in zip(kind.members or range(count), routes, strict=False):
            result[member] = table.demand[route]
    return result
