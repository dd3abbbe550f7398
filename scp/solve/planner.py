"""From a scenario to a plan: measure, match, join, improve."""

import math
from dataclasses import replace
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from roadmatch import distances
from roadmatch.arrays import Floats, Ints
from scp.errors import InputError
from scp.io.wording import nearest
from scp.result import Plan, Route
from scp.scenario import Scenario
from scp.solve import reach
from scp.solve.assignment import assign
from scp.solve.best import meets
from scp.solve.methods import SOLVERS, check_applies
from scp.solve.names import METHODS
from scp.solve.outcome import Outcome
from scp.solve.run import Run
from scp.solve.start import Start
from scp.solve.tasks import tasks_of
from scp.solve.validation import check_scenario


def plan(
    scenario: Scenario, method: str = "auto", *, time_limit: float | None = None, seed: int = 0
) -> Plan:
    """Order the loads for the least empty driving, and prove how good that order is.

    Args:
        method: "auto", "largearcs", "exact", "smallarcs" or "fhk".
        time_limit: Seconds to spend on a better plan or bound. Without it the effort is counted
            in work, so the same seed gives the same plan however fast the machine is.
        seed: The seed of the local search.

    Raises `UnreachableError` where the roads allow no plan, and `InputError` for a bad argument.
    """
    check_options(method, time_limit, seed)
    check_scenario(scenario)
    run = Run(int(scenario.demands.counts.sum()), time_limit, int(seed))
    with run.phase("measure"):
        loaded = measure_loads(scenario)
    if not len(scenario.demands):
        outcome = Outcome.idle(max(len(scenario.vehicles), 1))
    elif is_fleet(scenario):
        from scp.fleet.planner import plan_fleet

        outcome = plan_fleet(scenario, loaded, method, run)
    else:
        outcome = one_route(scenario, loaded, method, run)
    return as_plan(scenario, loaded, outcome, method, run)


def check_options(method: str, time_limit: float | None, seed: int) -> None:
    """Refuse what `plan` cannot take."""
    if method not in METHODS:
        slip = nearest(str(method), METHODS)
        hint = f"did you mean {slip}?" if slip else f"choose from {', '.join(METHODS)}"
        raise InputError(f"there is no method {method!r}; {hint}")
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 <= time_limit < math.inf):
        raise InputError(f"the time limit is {time_limit!r}, but must be seconds, from 0 up")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed is {seed!r}, but must be a whole number, from 0 up")


def is_fleet(scenario: Scenario) -> bool:
    """Whether there is more to decide than the order of one route."""
    vehicles = scenario.vehicles
    return len(vehicles) > 1 or any(vehicle.max_length < math.inf for vehicle in vehicles)


def measure_loads(scenario: Scenario) -> Floats:
    """Each demand's distance from pickup to delivery. Refuses one that no vehicle can get to."""
    demands = scenario.demands
    if not len(demands):
        return np.zeros(0)
    if not scenario.vehicles:
        reach.require_circuit(scenario)
    loaded = distances(scenario.network.roadmap, demands.pickups, demands.deliveries)
    reach.require_deliveries(scenario, loaded)
    if scenario.vehicles:
        reach.require_service(scenario)
    return loaded


def one_route(scenario: Scenario, loaded: Floats, method: str, run: Run) -> Outcome:
    """A closed tour, or the route of the only vehicle."""
    with run.phase("match"):
        tasks = tasks_of(scenario, reach.forced_order(scenario) if scenario.vehicles else None)
        check_applies(method, tasks)
        start = Start(tasks)
    best = SOLVERS[method](start, run)
    fixed = _fixed_part(scenario, loaded)
    return Outcome(
        [tasks.demand[tasks.route(best.successor)]], np.array([best.cost]),
        fixed + best.bound, meets(best.cost, best.bound), start.matching, start.cycles,
    )  # fmt: skip


def _fixed_part(scenario: Scenario, loaded: Floats) -> float:
    """What the objective of a single route holds besides the empty driving."""
    counts = scenario.demands.counts
    handling = scenario.handling * int(counts.sum()) if scenario.objective == "longest" else 0.0
    return float(np.sum(loaded * counts)) + handling


def as_plan(scenario: Scenario, loaded: Floats, outcome: Outcome, method: str, run: Run) -> Plan:
    """Add up the lengths. A proven plan's bound is its own value, whatever the rounding."""
    names = [vehicle.id for vehicle in scenario.vehicles] or ["1"]
    carried = np.array([loaded[order].sum() for order in outcome.orders])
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
        method=method,
        seconds=run.seconds,
        objective=scenario.objective,
        handling=scenario.handling,
        unit=scenario.network.unit,
        skipped=scenario.skipped + outcome.skipped,
        phases=run.phases,
    )
    return replace(
        made, lower_bound=made.value if made.optimal else min(made.lower_bound, made.value)
    )


class Bound(NamedTuple):
    """A bound on the objective, and the matching behind it."""

    value: float
    matching: float
    cycles: int


def lower_bound(scenario: Scenario) -> Bound:
    """The bound that the matching gives on plans that serve every load. It makes no plan."""
    if not len(scenario.demands):
        return Bound(0.0, 0.0, 0)
    if is_fleet(scenario):
        from scp.fleet.bounds import quick_bound

        demands = scenario.demands
        loaded = distances(scenario.network.roadmap, demands.pickups, demands.deliveries)
        return Bound(*quick_bound(scenario, loaded))
    loaded = measure_loads(scenario)
    start = Start(tasks_of(scenario, reach.forced_order(scenario) if scenario.vehicles else None))
    return Bound(_fixed_part(scenario, loaded) + start.bound, start.matching, start.cycles)


class Stages(NamedTuple):
    """For each load: its demand, the load that the matching sends its vehicle to, and its cycle."""

    demand: Ints
    successor: Ints
    cycle: Ints


def stages(scenario: Scenario) -> Stages:
    """The plain matching of a scenario with at least one load and no vehicles."""
    tasks = tasks_of(scenario)
    assignment = assign(tasks)
    return Stages(tasks.demand, assignment.successor, assignment.cycles.label)
