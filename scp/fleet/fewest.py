"""How few vehicles can do the work within a limit."""

import math
from functools import partial

import numpy as np

from scp.control import SETTINGS, Budget, Run
from scp.fleet import solver
from scp.fleet.bounds import Matcher
from scp.fleet.problem import Fleet
from scp.model.scenario import with_fleet_of
from scp.tour.problem import Outcome, Problem


def plan_fewest(problem: Problem, run: Run) -> tuple[Outcome, int]:
    """Give the plan with the fewest vehicles that was found, and a lower bound on their number.

    It grows the fleet until a plan with no search serves all loads, bisects, and then improves.
    Without the triangle inequality a load may fit only with others, or not at all. If more vehicles
    do not help, the result is for as many loads as a search with vehicles to spare can serve.
    """
    fleet, whole = Fleet.of(problem), run.budget
    with run.phase("match"):
        at_least = count = Matcher(fleet, whole).fewest_possible()
    most_served: dict[int, int] = {}  # For some numbers of vehicles, the proven most loads.

    def attempt(count: int, seconds: float) -> Outcome:
        run.budget = whole.part(seconds)
        sized = fleet.changed(vehicles=with_fleet_of(fleet.scenario, count).vehicles)
        matching = solver.match(sized, run)
        tried = solver.improve(sized, matching, solver.join(sized, matching, run), run)
        if tried.proven:
            most_served[count] = _served(tried)
        busy = [index for index, order in enumerate(tried.orders) if len(order)] or [0]
        return tried._replace(orders=[tried.orders[at] for at in busy], empty=tried.empty[busy])

    def needed_for(plan: Outcome) -> int:
        """A lower bound on the vehicles that can serve this plan's loads."""
        least, served = at_least, _served(plan)
        if not served:
            return 0
        if plan.skipped:
            counts = np.bincount(np.concatenate(plan.orders), minlength=len(fleet.loaded))
            least = Matcher(fleet.serving(counts), whole).fewest_possible()
        return max([least, *(count + 1 for count, most in most_served.items() if most < served)])

    while (best := attempt(count, 0.0)).skipped:
        is_stuck = len(best.orders) < count or count == fleet.loads or not _served(best)
        if is_stuck and not fleet.costs.triangle_inequality:
            count = min(max(2 * count, SETTINGS.fleet_held_karp_limit), fleet.loads)
            best = max(attempt(count, whole.left / 2), best, key=_served)
            break
        growth = SETTINGS.fleet_growth * count * fleet.loads / _served(best)
        count = min(math.ceil(growth), fleet.loads)
    too_few = max(needed_for(best) - 1, 0)
    while whole.left and (choices := len(best.orders) - too_few) > 1:
        count = too_few + choices // 2
        tried = attempt(count, whole.left / (math.log2(choices) + 1))
        best, too_few = (best, count) if _served(tried) < _served(best) else (tried, too_few)
    if whole.left and not best.proven:
        best = min(attempt(len(best.orders), whole.left), best, key=partial(_rank, fleet))
    return best, needed_for(best)


def _served(outcome: Outcome) -> int:
    return sum(map(len, outcome.orders))


def _rank(fleet: Fleet, outcome: Outcome) -> tuple[int, int, float]:
    """A sort key: more loads, then fewer vehicles, then the objective without its constant part."""
    value = outcome.empty.sum()
    if fleet.balanced:
        work = [np.sum(fleet.loaded[order] + fleet.scenario.handling) for order in outcome.orders]
        value = np.max(outcome.empty + work)
    return -_served(outcome), len(outcome.orders), float(value)


def fewest_possible(problem: Problem) -> int:
    """A lower bound on the number of copies of the vehicle that can serve every load."""
    return Matcher(Fleet.of(problem), Budget(math.inf)).fewest_possible()
