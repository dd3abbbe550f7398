"""Plan a scenario with a clock: set aside what fits no vehicle, match the rest, and prove it."""

import math

import numpy as np

from roadmatch.arrays import Ints
from scp.control import Run
from scp.costs.legs import measured_legs
from scp.costs.schedule import schedules
from scp.fleet.timetable import held_karp, rostering
from scp.fleet.timetable.bounds import NOTHING, Proof, prove, worded
from scp.fleet.timetable.branching import solve
from scp.fleet.timetable.cover import Apart, busiest_moment
from scp.fleet.timetable.kinds import (
    Kind,
    fits_alone,
    kinds_of,
    may_serve,
    on_best_vehicle,
)
from scp.fleet.timetable.rostering import Roster
from scp.fleet.timetable.skipped import skipped
from scp.fleet.timetable.table import Slots, Timetable
from scp.messages import InputError, counted
from scp.model import Skipped, limits
from scp.model.clock import GRACE
from scp.tour.incumbent import is_rounding
from scp.tour.problem import Outcome, Problem


def refusal(problem: Problem) -> str | None:
    """Why this scenario cannot be planned, or None if all its loads have fixed times."""
    demands, slots = problem.scenario.demands, Slots(problem.scenario, problem.loaded)
    if not len(rows := np.flatnonzero(~slots.is_fixed & (slots.lateness < GRACE))):
        return None
    cause, remedy = "a time window", "give pickup_time in its place, and no --window"
    if slots.due[rows[0]] == np.inf and slots.finish[rows[0]] == -np.inf:
        cause, remedy = "no time", "give it a pickup_time, or take it out"
    others = f" ({counted(len(rows), 'demand')} have no fixed time)" if len(rows) > 1 else ""
    return (
        f"demand {demands.ids.named(rows[:1])} has {cause}{others}, but with a clock only fixed "
        f"times are planned; {remedy}. scp check takes plans for any times"
    )


def plan(problem: Problem, run: Run) -> tuple[Outcome, Proof]:
    """The routes of the scenario's vehicles, or of as many copies of its vehicle as are needed."""
    scenario, kinds = problem.scenario, kinds_of(problem.scenario)
    if cause := refusal(problem):
        raise InputError(cause)
    if not problem.loads:
        idle = [np.zeros(0, np.int64)] * (1 if scenario.finds_fewest else len(scenario.vehicles))
        return _outcome(problem, idle, NOTHING, ()), NOTHING
    slots = Slots(scenario, problem.loaded)
    with run.phase("measure"):
        whole = _timetable(problem, slots)
        table = on_best_vehicle(whole.take(_worth_trying(whole, slots, kinds)), kinds)
    if scenario.finds_fewest:
        at_once, where = busiest_moment(table).vehicles, scenario.name or "the scenario"
        limits.check_count(at_once, limits.MAX_VEHICLES, "vehicles are needed at once", where)
    is_plain = len(kinds) == 1 and not kinds[0].has_limit and scenario.objective == "total"
    may_cycle = (table.finish < table.due + 2 * GRACE).sum() > 1
    with run.phase("improve"):
        if not len(table):
            roster, proof, is_most = [list[Ints]() for _ in kinds], NOTHING, True
        elif held_karp.applies(table, kinds) and (may_cycle or not is_plain):
            roster, proof, is_most = _by_subsets(table, kinds, run)
        else:
            roster, proof, is_most = _by_matching(table, kinds, run)
    served = table.demand[rostering.chains_of(roster).loads]
    left = skipped(whole, slots, kinds, table.demand, served, is_most)
    return _outcome(problem, _by_vehicle(table, kinds, roster), proof, left), proof


def _by_matching(table: Timetable, kinds: list[Kind], run: Run) -> tuple[Roster, Proof, bool]:
    """The roster, what is proven of its loads, and whether no plan serves more."""
    scenario = table.problem.scenario
    effort = math.inf if run.method == "exact" or run.budget.timed else run.effort
    given = None if scenario.finds_fewest else len(scenario.vehicles)
    found = solve(table, given, run.budget, effort)
    roster = [found.chains.routes()]
    if len(kinds) > 1 or kinds[0].has_limit:
        roster = rostering.roster(table, kinds, found.chains, run.budget)
    if scenario.objective == "longest" and any(roster) and given != 1:
        roster = rostering.balanced(table, kinds, roster, run.budget)
    chains = rostering.chains_of(roster)
    served, used = np.sort(chains.loads), len(chains.sizes)
    is_same = np.array_equal(served, np.sort(found.chains.loads))
    if found.apart and is_same and (given or used == len(found.chains.sizes)):
        apart = Apart(*(np.searchsorted(served, loads) for loads in found.apart))
        proof = worded(table.take(served), kinds, given or used, found._replace(apart=apart))
    else:
        proof = prove(table.take(served), kinds, used, run.budget, effort=0.0)
    return roster, proof, found.is_most and len(served) == len(found.chains.loads)


def _by_subsets(table: Timetable, kinds: list[Kind], run: Run) -> tuple[Roster, Proof, bool]:
    """The same for a few loads. The matching only adds its certificate."""
    roster = held_karp.best_roster(table, kinds)
    chains = rostering.chains_of(roster)
    proof = prove(table.take(np.sort(chains.loads)), kinds, len(chains.sizes), run.budget, 0.0)
    return roster, proof._replace(vehicles=len(chains.sizes), is_optimal=True), True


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
    proven = proof.is_optimal or is_rounding(gap, value, empty.sum(), whole=problem.costs.whole)
    times = [(each.pickup, each.delivery) for each in schedules(scenario, routes, measured)]
    return Outcome(orders, empty, proof.value, proven, proof.empty, 0, left, times)


def lower_bound(problem: Problem, vehicles: int | None) -> Proof:
    """Bounds for plans that serve every load, with at most so many copies of the one vehicle."""
    kinds, slots = kinds_of(problem.scenario), Slots(problem.scenario, problem.loaded)
    table, run = on_best_vehicle(_timetable(problem, slots), kinds), Run(problem.loads, "", None, 0)
    return prove(table, kinds, vehicles, run.budget, run.effort * bool(slots.is_fixed.all()))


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


def _by_vehicle(table: Timetable, kinds: list[Kind], roster: Roster) -> list[Ints]:
    """The demands of each vehicle. Among like vehicles, the first one starts first."""
    count = len(roster[0]) if kinds[0].members is None else len(table.problem.scenario.vehicles)
    result = [np.zeros(0, np.int64)] * max(count, 1)
    for kind, routes in zip(kinds, roster, strict=True):
        routes = sorted(routes, key=lambda route: (table.due[route[0]], table.demand[route[0]]))
        for member, route in zip(kind.members or range(count), routes, strict=False):
            result[member] = table.demand[route]
    return result
