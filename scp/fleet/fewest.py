"""How few vehicles can do the work within a limit."""

import math
from dataclasses import replace

import numpy as np

from scp.control import SETTINGS, Run
from scp.fleet import solver
from scp.fleet.bounds import Matcher
from scp.fleet.problem import Fleet
from scp.model import Scenario, Vehicle
from scp.model.limits import MAX_VEHICLES, check_count
from scp.tour.problem import Outcome, Problem


def plan_fewest(problem: Problem, run: Run) -> tuple[Outcome, int]:
    """Give the plan with the fewest vehicles that was found, and a lower bound on their number.

    It grows the fleet until a plan with no search serves all loads, bisects, and then improves.
    """
    fleet, whole = Fleet.of(problem), run.budget
    with run.phase("match"):
        at_least = count = Matcher(fleet, whole).fewest_possible()

    def attempt(count: int, seconds: float) -> Outcome:
        nonlocal at_least
        run.budget = whole.part(seconds)
        sized = fleet.changed(vehicles=copies(fleet.scenario, count))
        matching = solver.match(sized, run)
        tried = solver.improve(sized, matching, solver.join(sized, matching, run), run)
        if tried.skipped and tried.proven:
            at_least = max(at_least, count + 1)
        busy = [index for index, order in enumerate(tried.orders) if len(order)]
        return tried._replace(orders=[tried.orders[at] for at in busy], empty=tried.empty[busy])

    while (best := attempt(count, 0.0)).skipped:
        served = sum(map(len, best.orders))
        count = min(math.ceil(SETTINGS.fleet_growth * count * fleet.loads / served), fleet.loads)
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
    """A sort key: the number of vehicles, then the objective without its constant part."""
    if not fleet.balanced:
        return len(outcome.orders), float(outcome.empty.sum())
    service = [np.sum(fleet.loaded[order] + fleet.scenario.handling) for order in outcome.orders]
    return len(outcome.orders), float(np.max(outcome.empty + service))


def copies(scenario: Scenario, count: int) -> tuple[Vehicle, ...]:
    """`count` copies of the scenario's first vehicle, with the ids 1, 2 and so on."""
    check_count(count, MAX_VEHICLES, "vehicles are needed", scenario.name or "the scenario")
    return tuple(replace(scenario.vehicles[0], id=str(number + 1)) for number in range(count))
