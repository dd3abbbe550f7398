"""How few vehicles can do the work within a limit."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scp.errors import InputError
from scp.fleet.bounds import Matcher
from scp.fleet.planner import solve, without_unfit
from scp.fleet.problem import Fleet
from scp.io.limits import MAX_VEHICLES, check_count
from scp.result import Plan
from scp.scenario import Scenario
from scp.solve.outcome import Outcome
from scp.solve.planner import as_plan, check_options, measure_loads
from scp.solve.run import Run
from scp.solve.validation import check_scenario


class FleetSize(NamedTuple):
    """A scenario with the fewest vehicles that were found to be enough, and its plan."""

    scenario: Scenario
    plan: Plan
    at_least: int
    """Proven: fewer vehicles cannot serve these loads."""


def fewest_vehicles(
    scenario: Scenario, method: str = "auto", *, time_limit: float | None = None, seed: int = 0
) -> FleetSize:
    """Plan with as few copies of the scenario's vehicle as can serve every load that fits one.

    The scenario's vehicles must be alike and have a `max_length`; their number does not matter.
    The copies have the ids "1", "2" and so on. The other arguments are those of `plan`.
    """
    check_options(method, time_limit, seed)
    check_scenario(scenario)
    models = {replace(vehicle, id="") for vehicle in scenario.vehicles}
    if len(models) > 1:
        raise InputError("to find the fewest vehicles, all must have one start, end and limit")
    if not models or models.pop().max_length == math.inf:
        raise InputError("to find the fewest vehicles, give them a limit: --max-length")

    run = Run(int(scenario.demands.counts.sum()), time_limit, int(seed))
    with run.phase("measure"):
        loaded = measure_loads(scenario)
        fleet, unfit = without_unfit(Fleet(scenario, loaded))
    outcome, at_least = _search(fleet, method, run) if fleet.loads else (Outcome.idle(1), 0)
    sized = _with_copies(scenario, len(outcome.orders))
    plan = as_plan(sized, loaded, outcome._replace(skipped=unfit), method, run)
    return FleetSize(sized, plan, at_least)


def _search(fleet: Fleet, method: str, run: Run) -> tuple[Outcome, int]:
    """Find enough vehicles with no search, then bisect, then improve the plan that has fewest."""
    whole = run.budget
    with run.phase("match"):
        at_least = count = Matcher(fleet, whole).fewest_possible()

    def attempt(count: int, seconds: float) -> Outcome:
        nonlocal at_least
        run.budget = whole.part(seconds)
        tried = solve(Fleet(_with_copies(fleet.scenario, count), fleet.loaded), method, run)
        if tried.skipped and tried.proven:
            at_least = max(at_least, count + 1)
        busy = [index for index, order in enumerate(tried.orders) if len(order)]
        return tried._replace(orders=[tried.orders[at] for at in busy], empty=tried.empty[busy])

    while (best := attempt(count, 0.0)).skipped:
        served = sum(map(len, best.orders))
        count = min(math.ceil(1.05 * count * fleet.loads / served), fleet.loads)
    too_few = at_least - 1
    while whole.left and (choices := len(best.orders) - too_few) > 1:
        count = too_few + choices // 2
        tried = attempt(count, whole.left / (math.log2(choices) + 1))
        best, too_few = (best, count) if tried.skipped else (tried, too_few)
    if whole.left and not best.proven:
        tried = attempt(len(best.orders), whole.left)
        if not tried.skipped and _rank(fleet, tried) <= _rank(fleet, best):
            best = tried
    return best, at_least


def _rank(fleet: Fleet, outcome: Outcome) -> tuple[int, float]:
    """The vehicles and the objective, less what is the same for all plans."""
    if not fleet.balanced:
        return len(outcome.orders), float(outcome.empty.sum())
    work = [np.sum(fleet.loaded[order] + fleet.scenario.handling) for order in outcome.orders]
    return len(outcome.orders), float(np.max(outcome.empty + work))


def _with_copies(scenario: Scenario, count: int) -> Scenario:
    check_count(count, MAX_VEHICLES, "vehicles are needed", scenario.name or "the scenario")
    copies = (replace(scenario.vehicles[0], id=str(number + 1)) for number in range(count))
    return replace(scenario, vehicles=tuple(copies))
