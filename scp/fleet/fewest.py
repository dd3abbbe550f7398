"""How few vehicles can do the work within a limit."""

import math
from dataclasses import replace
from typing import NamedTuple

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
    if not models or (model := models.pop()).max_length == math.inf:
        raise InputError("to find the fewest vehicles, give them a limit: --max-length")

    def with_copies(base: Scenario, count: int) -> Scenario:
        check_count(count, MAX_VEHICLES, "vehicles are needed", scenario.name or "the scenario")
        return replace(base, vehicles=tuple(replace(model, id=str(n + 1)) for n in range(count)))

    run = Run(int(scenario.demands.counts.sum()), time_limit, int(seed))
    with run.phase("measure"):
        loaded = measure_loads(scenario)
        fleet, unfit = without_unfit(Fleet(scenario, loaded))
    count, outcome, at_least = 1, Outcome.idle(1), 0
    if fleet.loads:
        with run.phase("match"):
            at_least = count = Matcher(fleet, run.budget).fewest_possible()
        too_few, enough, whole = at_least - 1, fleet.loads + 1, run.budget
        while too_few + 1 < enough and (whole.left or enough > fleet.loads):
            run.budget = whole.part(whole.left / 2)
            tried = solve(Fleet(with_copies(fleet.scenario, count), loaded), method, run)
            if missing := sum(entry.count for entry in tried.skipped):
                too_few, at_least = count, count + 1 if tried.proven else at_least
                count = min(math.ceil(count * fleet.loads / (fleet.loads - missing)), enough - 1)
            else:
                busy = [index for index, order in enumerate(tried.orders) if len(order)]
                orders = [tried.orders[index] for index in busy]
                outcome = tried._replace(orders=orders, empty=tried.empty[busy])
                enough = len(busy)
                count = (too_few + enough) // 2
        count = enough
    sized = with_copies(scenario, count)
    return FleetSize(
        sized, as_plan(sized, loaded, outcome._replace(skipped=unfit), method, run), at_least
    )
