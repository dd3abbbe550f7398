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
from scp.model import Certificate, Plan, Route, Scenario
from scp.model.scenario import with_fleet_of, without_rules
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
    Returns: A route for each vehicle, or one closed tour, with a proven lower bound. If the
        scenario asks for the fewest vehicles, there is a route for each that is needed.
    Raises:
        InputError: An argument is wrong, or the method cannot take this scenario.
        UnreachableError: The roads, or the forbidden legs of a matrix, allow no plan.
    Complexity: O(M log M) for the first tour of M loads on given roads. docs/costs.md has that of
        matrices and metrics. The search that follows has a fixed budget, except that "exact" can
        take exponential time.
    Reference: Frederickson, Hecht and Kim, "Approximation Algorithms for Some Routing Problems"
        (1976). docs/methods.md, docs/fleets.md and docs/timetables.md describe the other steps.

    >>> import scp
    >>> best = plan(scp.generate.scenario("grid:5x5", 20))
    >>> best.demands, best.optimal
    (20, True)
    """
    run = _validate(scenario, method, time_limit, seed)
    if scenario.clock is not None:
        return _plan_timetable(scenario, run)
    if scenario.demands.needs is not None:
        return _plan_with_skills(scenario, run)
    return _plan_untimed(scenario, run)


def _plan_untimed(scenario: Scenario, run: Run) -> Plan:
    if scenario.finds_fewest:
        return _plan_fewest(scenario, run)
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


def _plan_fewest(scenario: Scenario, run: Run) -> Plan:
    if not _has_shift_limit(scenario):
        raise InputError("to find the fewest vehicles, give them a limit: --max-length")
    from scp.fleet.fewest import plan_fewest

    fleet = _measure(scenario, run)
    outcome, at_least = plan_fewest(fleet, run) if fleet.loads else (Outcome.idle(1), 0)
    return replace(_as_plan(fleet, outcome, run), vehicles_bound=at_least)


def _plan_with_skills(scenario: Scenario, run: Run) -> Plan:
    """Plan the demands that every vehicle may serve, and skip those that none may."""
    from scp.fleet.skills import without_skills

    demands, (rows, unfit) = scenario.demands, without_skills(scenario)
    part = replace(scenario, demands=demands.subset(rows), skipped=scenario.skipped + unfit)
    made = _plan_untimed(part, run)
    routes = (replace(route, order=rows[route.order], _ids=demands.ids) for route in made.routes)
    return replace(made, routes=tuple(routes))


def _plan_timetable(scenario: Scenario, run: Run) -> Plan:
    from scp.fleet.timetable import solver

    if run.method not in tour_solver.SEARCHING:
        raise InputError(f"the method {run.method} knows no times; with a clock use auto or exact")
    problem = _measure(_with_a_vehicle(scenario), run)
    outcome, proof = solver.plan(problem, run)
    made = replace(_as_plan(problem, outcome, run), origin=scenario.origin)
    if not scenario.finds_fewest:
        return made
    return replace(made, vehicles_bound=proof.vehicles, certificate=proof.certificate)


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
        scenario: Its vehicles must be alike, and without a clock have a `max_length`. Their number
            does not matter.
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
    if isinstance(scenario, Scenario):  # The validator refuses anything else.
        scenario = replace(scenario, fewest_vehicles=True)
    made = plan(scenario, method, time_limit=time_limit, seed=seed)
    sized = replace(with_fleet_of(scenario, len(made.routes)), fewest_vehicles=None)
    return FleetSize(sized, made, made.vehicles_bound or 0)


class Bound(NamedTuple):
    """A bound on the objective, and the cost and the cycles of the matching behind it."""

    value: float
    matching: float
    cycles: int
    vehicles: int = 0
    """A bound on the number of vehicles, if the scenario leaves that open or has a clock."""
    certificate: Certificate | None = None


def lower_bound(scenario: Scenario, vehicles: int | None = None) -> Bound:
    """The matching's lower bound on plans that serve every load. No plan is made.

    If the scenario asks for the fewest vehicles, it is about plans with at most so many `vehicles`.
    """
    demands, costs = scenario.demands, costs_of(scenario.network)
    if not len(demands):
        return Bound(0.0, 0.0, 0)
    if scenario.clock is not None:
        from scp.fleet.timetable import solver

        proof = solver.lower_bound(_unchecked(scenario), vehicles)
        return Bound(proof.value, proof.empty, 0, proof.vehicles, proof.certificate)
    if scenario.finds_fewest:
        from scp.fleet.fewest import fewest_possible

        sized = replace(with_fleet_of(scenario, vehicles or 1), fewest_vehicles=None)
        return lower_bound(sized)._replace(vehicles=fewest_possible(_unchecked(sized)))
    if is_fleet(scenario):  # A vehicle that is cut off is no error here: a plan may leave it idle.
        problem = _unchecked(scenario)
    else:
        problem = Problem(scenario, costs, loaded_lengths(scenario, costs))
    value, matching = _solver(scenario).quick_bound(problem)
    return Bound(value, matching.least_cost, matching.cycles)


def judge_certificate(scenario: Scenario, certificate: Certificate) -> tuple[bool, str | None]:
    """Whether a certificate is proven to hold, and what is wrong if it is proven not to."""
    if scenario.clock is None:
        return False, "the scenario has no clock"
    from scp.fleet.timetable.certificate import judge

    return judge(_unchecked(scenario), certificate)


def can_plan(scenario: Scenario) -> bool:
    """Whether `plan` has a solver for this valid scenario."""
    if scenario.clock is not None:
        from scp.fleet.timetable import solver

        return solver.refusal(_unchecked(scenario)) is None
    from scp.fleet.skills import contested

    return not len(contested(scenario)) and (
        _has_shift_limit(scenario) or not scenario.finds_fewest
    )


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
    return len(scenario.vehicles) > 1 or _has_shift_limit(scenario)


def _has_shift_limit(scenario: Scenario) -> bool:
    return any(vehicle.max_length < math.inf for vehicle in scenario.vehicles)


def _with_a_vehicle(scenario: Scenario) -> Scenario:
    return scenario if scenario.vehicles else with_fleet_of(scenario, 1)


def _unchecked(scenario: Scenario) -> Problem:
    """The problem of a scenario that has vehicles or a clock, even if a vehicle is cut off."""
    demands, costs = scenario.demands, costs_of(scenario.network)
    loaded = costs.lengths(demands.pickups, demands.deliveries)
    return Problem(_with_a_vehicle(scenario), costs, loaded)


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
        if scenario.clock is None and is_fleet(scenario):
            problem = _solver(scenario).without_unfit(problem)
        return problem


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
        if not is_fleet(scenario) and scenario.clock is None:
            forced_order(free, costs)
        cause = "the map's turn restrictions or bans on through traffic are the cause"
        raise UnreachableError(f"{error}; {cause}, and --ignore-turns lifts them") from None


def _solver(scenario: Scenario) -> ModuleType:
    """The module whose `match`, `join`, `improve` and `quick_bound` take this scenario."""
    return import_module("scp.fleet.solver") if is_fleet(scenario) else tour_solver


def _as_plan(problem: Problem, outcome: Outcome, run: Run) -> Plan:
    """Build the `Plan`. If it is proven optimal, its bound is set to exactly its value."""
    scenario = problem.scenario
    if scenario.finds_fewest:
        scenario = with_fleet_of(scenario, len(outcome.orders))
    names = [vehicle.id for vehicle in scenario.vehicles] or ["1"]
    carried = np.array([problem.loaded[order].sum() for order in outcome.orders])
    lengths = (carried + outcome.empty).tolist()
    parts = zip(names, outcome.orders, lengths, strict=True)
    routes = [Route(*part, scenario.demands.ids) for part in parts]
    for at, (pickups, deliveries) in enumerate(outcome.times or ()):
        routes[at] = replace(routes[at], pickup_times=pickups, delivery_times=deliveries)
    made = Plan(
        routes=tuple(routes),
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
