"""From a scenario to a plan: validate, measure, match, join, improve."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from numbers import Integral
from types import ModuleType
from typing import NamedTuple

import numpy as np

from roadmatch import InfeasibleError
from roadmatch.arrays import Ints
from scp.control import Run
from scp.costs import Pairs, costs_of
from scp.costs.reachability import forced_order, loaded_lengths, refuse_stranded
from scp.messages import InputError, UnreachableError, check_choice
from scp.model import Plan, Route, Scenario
from scp.model.scenario import without_rules
from scp.model.validation import check_time_limit, validate
from scp.tour import METHODS
from scp.tour import solver as tour_solver
from scp.tour.problem import Outcome, Problem


def plan(
    scenario: Scenario, method: str = "auto", *, time_limit: float | None = None, seed: int = 0
) -> Plan:
    """Order the loads for the least empty driving, and prove how good that order is.

    Args:
        scenario: What to plan, from `load`, `from_graph` or `generate.scenario`.
        method: "auto" improves its first tour and its bound. "exact" goes on until they meet, for
            one route of up to 3,000 loads. "largearcs", "splice", "smallarcs" and "fhk" are the
            textbook algorithms, with no improvement.
        time_limit: The search ends this many seconds after the call began. Without it the effort
            is counted in work, so the same seed gives the same plan however fast the machine is.
        seed: The seed of the search.
    Returns: A route for each vehicle, or one closed tour, with a proven lower bound.
    Raises:
        InputError: An argument is wrong, or the method cannot take this scenario.
        UnreachableError: The roads, or the forbidden legs of a matrix, allow no plan.
    Complexity: O(M log M) for the first tour of M loads on given roads. docs/costs.md has that of
        matrices and metrics. The search that follows has a fixed budget, except that "exact" can
        take exponential time.
    Reference: Frederickson, Hecht and Kim, "Approximation Algorithms for Some Routing Problems"
        (1976). docs/methods.md and docs/fleets.md describe the other steps.

    >>> import scp
    >>> best = plan(scp.generate.scenario("grid:5x5", 20))
    >>> best.demands, best.optimal
    (20, True)
    """
    run = _validate(scenario, method, time_limit, seed)
    problem = _measure(scenario, run)
    if not problem.loads:
        return _as_plan(problem, Outcome.idle(max(len(scenario.vehicles), 1)), run)
    solver = _solver(scenario)
    with _naming_the_rules(scenario):
        matching = solver.match(problem, run)
        try:
            first = solver.join(problem, matching, run)
        except UnreachableError:
            if not scenario.vehicles:  # If a load is to blame, this names it.
                refuse_stranded(scenario, problem.costs, problem.loaded)
            raise
    outcome = solver.improve(problem, matching, first, run)
    return _as_plan(problem, outcome, run)


class FleetSize(NamedTuple):
    """The result of `fewest_vehicles`."""

    scenario: Scenario
    plan: Plan
    at_least: int


def fewest_vehicles(
    scenario: Scenario, method: str = "auto", *, time_limit: float | None = None, seed: int = 0
) -> FleetSize:
    """Plan with as few copies of the scenario's vehicle as can serve every load that fits one.

    Args:
        scenario: Its vehicles must be alike and have a `max_length`. Their number does not matter.
        method, time_limit, seed: As in `plan`.
    Returns: The `scenario` with the fewest vehicles that were found to be enough, which have the
        ids "1", "2" and so on; its `plan`; and `at_least`, a proven lower bound on their number.
    Raises:
        InputError: An argument is wrong, or the vehicles differ or have no limit.
        UnreachableError: The roads, or the forbidden legs of a matrix, allow no plan.
    Complexity: It bisects on the number of vehicles, and the plans that it tries share one budget.
    Reference: docs/fleets.md describes the method and its bound.

    >>> import scp
    >>> van = scp.Vehicle("van", max_length=30)
    >>> fewest_vehicles(replace(scp.generate.scenario("line:10", 8), vehicles=(van,))).at_least
    2
    """
    run = _validate(scenario, method, time_limit, seed)
    models = {replace(vehicle, id="") for vehicle in scenario.vehicles}
    if len(models) > 1:
        raise InputError("to find the fewest vehicles, all must have one start, end and limit")
    if not models or models.pop().max_length == math.inf:
        raise InputError("to find the fewest vehicles, give them a limit: --max-length")
    from scp.fleet.fewest import copies, plan_fewest

    fleet = _measure(scenario, run)
    outcome, at_least = plan_fewest(fleet, run) if fleet.loads else (Outcome.idle(1), 0)
    sized = replace(scenario, vehicles=copies(scenario, len(outcome.orders)))
    return FleetSize(sized, _as_plan(replace(fleet, scenario=sized), outcome, run), at_least)


class Bound(NamedTuple):
    """A bound on the objective, and the cost and the cycles of the matching behind it."""

    value: float
    matching: float
    cycles: int


def lower_bound(scenario: Scenario) -> Bound:
    """The matching's lower bound on plans that serve every load. No plan is made."""
    demands, costs = scenario.demands, costs_of(scenario.network)
    if not len(demands):
        return Bound(0.0, 0.0, 0)
    if is_fleet(scenario):  # A vehicle that is cut off is no error here: a plan may leave it idle.
        loaded = costs.lengths(demands.pickups, demands.deliveries)
    else:
        loaded = loaded_lengths(scenario, costs)
    value, matching = _solver(scenario).quick_bound(Problem(scenario, costs, loaded))
    return Bound(value, matching.least_cost, matching.cycles)


def split_tour(scenario: Scenario, order: Ints) -> list[Ints]:
    """Cut a closed tour into a route for each vehicle. Every demand must have the count 1.

    The tour is opened at its longest empty leg, and then split as a textbook method's tour is.
    """
    from scp.fleet.problem import Fleet
    from scp.fleet.split import split

    costs = costs_of(scenario.network)
    fleet = Fleet(scenario, costs, loaded_lengths(scenario, costs))
    first = int(fleet.legs(np.roll(order, 1), order).argmax())
    return split(fleet, np.roll(order, -first), 0.0).orders


def match_demands(scenario: Scenario) -> Pairs:
    """Match deliveries to pickups, and make no tour. The time does not depend on the counts."""
    demands, costs = scenario.demands, costs_of(scenario.network)
    try:
        return costs.transport(demands.deliveries, demands.pickups, demands.counts)
    except InfeasibleError as error:
        stuck, unreached = (demands.ids.named(np.array(r)) for r in (error.sources, error.targets))
        cause = "the roads" if scenario.network.has_roads else "the forbidden legs"
        raise UnreachableError(
            f"{cause} allow no matching: nothing is left to reach from the delivery of {stuck}, "
            f"and nothing to reach the pickup of {unreached}"
        ) from None


def check_options(method: str, time_limit: float | None, seed: int) -> None:
    """Refuse the options that `plan` cannot take."""
    check_choice("method", method, METHODS)
    check_time_limit(time_limit)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed is {seed!r}, but must be a whole number, from 0 up")


def is_fleet(scenario: Scenario) -> bool:
    """Whether the fleet solver is needed: there are several vehicles, or a shift limit."""
    vehicles = scenario.vehicles
    return len(vehicles) > 1 or any(vehicle.max_length < math.inf for vehicle in vehicles)


def _validate(scenario: Scenario, method: str, time_limit: float | None, seed: int) -> Run:
    """Check all arguments, and start the run."""
    check_options(method, time_limit, seed)
    validate(scenario)
    return Run(int(scenario.demands.counts.sum()), method, time_limit, seed)


def _measure(scenario: Scenario, run: Run) -> Problem:
    """Measure the loaded legs, and set aside the demands that fit no vehicle."""
    with run.phase("measure"), _naming_the_rules(scenario):
        costs = costs_of(scenario.network)
        problem = Problem(scenario, costs, loaded_lengths(scenario, costs))
        return _solver(scenario).without_unfit(problem) if is_fleet(scenario) else problem


@contextmanager
def _naming_the_rules(scenario: Scenario) -> Iterator[None]:
    """Let an `UnreachableError` say so if there would be a plan without the rules of the road."""
    try:
        yield
    except UnreachableError as error:
        if not scenario.network.rules:
            raise
        free = without_rules(scenario)
        costs = costs_of(free.network)
        loaded_lengths(free, costs)  # If the roads themselves are at fault, these say how.
        if not is_fleet(scenario):
            forced_order(free, costs)
        cause = "the map's turn restrictions or bans on through traffic are the cause"
        raise UnreachableError(f"{error}; {cause}, and --ignore-turns lifts them") from None


def _solver(scenario: Scenario) -> ModuleType:
    """The module whose `match`, `join`, `improve` and `quick_bound` take this scenario."""
    return import_module("scp.fleet.solver") if is_fleet(scenario) else tour_solver


def _as_plan(problem: Problem, outcome: Outcome, run: Run) -> Plan:
    """Build the `Plan`. If it is proven optimal, its bound is set to exactly its value."""
    scenario = problem.scenario
    names = [vehicle.id for vehicle in scenario.vehicles] or ["1"]
    carried = np.array([problem.loaded[order].sum() for order in outcome.orders])
    lengths = (carried + outcome.empty).tolist()
    routes = zip(names, outcome.orders, lengths, strict=True)
    made = Plan(
        routes=tuple(Route(*route, scenario.demands.ids) for route in routes),
        loaded=float(carried.sum()),
        empty=float(outcome.empty.sum()),
        lower_bound=float(outcome.bound),
        optimal=bool(outcome.proven),
        matching=float(outcome.matching),
        cycles=int(outcome.cycles),
        method=run.method,
        seconds=run.seconds,
        objective=scenario.objective,
        handling=scenario.handling,
        unit=scenario.network.unit,
        skipped=scenario.skipped + problem.unfit + outcome.skipped,
        phases=run.phases,
    )
    bound = made.value if made.optimal else min(made.lower_bound, made.value)
    return replace(made, lower_bound=bound)
