"""Plan one tour in three steps: match, join the cycles, and improve the tour and its bound."""

import math
from collections.abc import Callable

import numpy as np

from roadmatch.arrays import Ints
from scp.control import SETTINGS, Budget, Run
from scp.costs import costs_of
from scp.costs.interface import rounded_up
from scp.costs.reachability import forced_order
from scp.messages import InputError, UnreachableError, note, quote, warn
from scp.model import Network, Scenario
from scp.tour.construct.largearcs import largearcs
from scp.tour.construct.patching import patch
from scp.tour.exact import held_karp
from scp.tour.incumbent import Decision, Incumbent
from scp.tour.matching.initial import InitialMatching
from scp.tour.problem import Outcome, Problem
from scp.tour.tasks import Tasks, tasks_of

SEARCHING = ("auto", "exact")
"""The methods that improve their first tour. The others are textbook algorithms."""
SMALLARCS_LIMIT = 1000


def check_applies(method: str, network: Network, loads: int) -> None:
    """Refuse a method that cannot take this network or this many loads, and say what can."""
    if method not in ("smallarcs", "fhk"):
        return
    if network.has_roads and (asymmetry := costs_of(network).asymmetry):
        cause = f"needs two-way roads, but {asymmetry}"
    elif loads > SMALLARCS_LIMIT:
        cause = f"takes at most {SMALLARCS_LIMIT:,} loads, but there are {loads:,}"
    else:
        return
    raise InputError(f"method {method} {cause}; use auto, or largearcs for a textbook method")


def match(problem: Problem, run: Run) -> InitialMatching:
    with run.phase("match"):
        return _matching(problem, run.method)


def _matching(problem: Problem, method: str) -> InitialMatching:
    scenario, costs = problem.scenario, problem.costs
    rank = forced_order(scenario, costs) if scenario.vehicles else None
    check_applies(method, scenario.network, problem.loads)
    return InitialMatching(tasks_of(scenario, costs, rank))


def join(problem: Problem, matching: InitialMatching, run: Run) -> Incumbent:
    """Make a first tour that can be driven, or raise `UnreachableError`."""
    tasks, tour = matching.tasks, first_tour(matching, run)
    if not tasks.has_gaps or tour.cost < tasks.forbidden / 2:
        return tour
    # There is no plan without such a tour, so it gets the default effort even after a time limit.
    budget = own_budget(matching, run)
    found = find_drivable(matching, run, [budget, Budget(run.effort)] if budget.timed else [budget])
    if found.cost >= found.threshold:
        raise _no_tour(problem.scenario, tasks, found)
    if run.method not in SEARCHING:
        note(f"The tour of method {run.method} cannot be driven, so a search found another.")
    tour = matching.incumbent(found.successor, float(tasks.legs(found.successor).sum()))
    tour.prove(found.bound)
    return tour


def first_tour(matching: InitialMatching, run: Run) -> Incumbent:
    """The method's own tour. A method that has two ways to make one keeps the shorter tour."""
    ways = {
        "largearcs": [_largearcs],
        "smallarcs": [_smallarcs],
        "fhk": [_largearcs, _smallarcs],
        "splice": [_splice],
    }
    with run.phase("join"):
        tours = [way(matching) for way in ways.get(run.method, [_patched])]
    return min(tours, key=lambda tour: tour.cost)


def improve(problem: Problem, matching: InitialMatching, first: Incumbent, run: Run) -> Outcome:
    """Improve the tour and its bound as far as the method goes, and report both."""
    search(matching, first, run)
    order = matching.tasks.demand[matching.tasks.route(first.successor)]
    bound, empty = _fixed_part(problem) + first.bound, np.array([first.cost])
    return Outcome([order], empty, bound, first.proven, matching.least_cost, matching.cycles)


def quick_bound(problem: Problem) -> tuple[float, InitialMatching]:
    """A lower bound on the objective that needs no search, and the matching that proves it."""
    matching = _matching(problem, "auto")
    bound = matching.bound
    if not problem.scenario.network.has_roads and len(matching.tasks) > 1:
        matching.reassignment.forbid_self_loops()  # Or else a TSPLIB file has the bound 0.
        matching.reassignment.rematch(Budget(math.inf))
        bound = max(bound, rounded_up(matching.reassignment.bound, problem.costs.whole))
    return _fixed_part(problem) + bound, matching


def search(
    matching: InitialMatching, best: Incumbent, run: Run, budget: Budget | None = None
) -> None:
    """Search until `best` is proven or `budget` is spent. By default the method sets the budget."""
    size, must_prove = len(matching.tasks), run.method == "exact" and budget is None
    budget = budget or own_budget(matching, run)
    setup = SETTINGS.task_setup_seconds * size
    if run.method in SEARCHING and not best.proven and budget.left > setup:
        with run.phase("improve"):
            budget.spend(setup)
            _improve(matching, best, run, budget)
    if must_prove and size > SETTINGS.matrix_limit and not best.proven:
        warn(
            f"Method exact branches on at most {SETTINGS.matrix_limit:,} loads. "
            "This is the tour and the bound of method auto."
        )


def own_budget(matching: InitialMatching, run: Run) -> Budget:
    """All that the method gives to one tour."""
    can_prove = len(matching.tasks) <= SETTINGS.matrix_limit and not run.budget.timed
    return Budget(math.inf) if run.method == "exact" and can_prove else run.budget


def _fixed_part(problem: Problem) -> float:
    """The constant part of a single route's objective: everything but the empty driving."""
    scenario = problem.scenario
    handling = scenario.handling * problem.loads if scenario.objective == "longest" else 0.0
    return float(np.sum(problem.loaded * scenario.demands.counts)) + handling


def _largearcs(matching: InitialMatching) -> Incumbent:
    return _rewired(matching, lambda tasks, cycles: largearcs(tasks, cycles, matching.neighbours))


def _splice(matching: InitialMatching) -> Incumbent:
    from scp.tour.construct.splice import splice

    return _rewired(matching, splice)


def _rewired(matching: InitialMatching, connect: Callable[[Tasks, Ints], Ints]) -> Incumbent:
    """The tour into which `connect` turns the matching's own cycles."""
    tasks, tour = matching.tasks, matching.successor
    if matching.cycles > 1:
        tour = tasks.drivable(connect(tasks, tour))
    cost = tasks.cost_after(matching.successor, matching.cost, tour)
    return matching.incumbent(tour, cost)


def _smallarcs(matching: InitialMatching) -> Incumbent:
    from scp.tour.construct.smallarcs import smallarcs

    tour = smallarcs(matching.tasks) if len(matching.tasks) > 1 else matching.successor
    return matching.incumbent(tour, float(matching.tasks.legs(tour).sum()))


def _patched(matching: InitialMatching) -> Incumbent:
    """Join for free, then patch (or use Held-Karp). The tour is never longer than LARGEARCS's."""
    tasks, (successor, cycles) = matching.tasks, matching.joined
    if cycles == 1 and (best := matching.incumbent(successor, matching.cost)).proven:
        return best
    if 1 < len(tasks) <= SETTINGS.held_karp_limit:
        successor = held_karp.best_tour(tasks.matrix)
        cost = float(tasks.legs(successor).sum())
        return Incumbent(successor, cost, cost, whole=tasks.costs.whole)
    best = matching.incumbent(*patch(tasks, successor, lambda: matching.neighbours))
    if not best.proven:
        textbook = _largearcs(matching)
        best.offer(textbook.successor, textbook.cost)
    return best


def find_drivable(matching: InitialMatching, run: Run, budgets: list[Budget]) -> Decision:
    """Spend the budgets in turn, until a tour has no infinite leg or all are proven to have one."""
    with run.phase("join"):
        start = _patched(matching)
        threshold = matching.tasks.forbidden / 2
        found = Decision(start.successor, start.cost, start.bound, threshold, whole=start.whole)
        for budget in budgets:
            if not found.proven and budget.left:
                _improve(matching, found, run, budget)
    return found


def _no_tour(scenario: Scenario, tasks: Tasks, found: Decision) -> UnreachableError:
    """The error for a search that ended with an infinite leg. It names one such leg."""
    tail = int(tasks.legs(found.successor).argmax())
    names = [
        f"the {of_load} of demand {quote(scenario.demands.ids[int(tasks.demand[task])])}"
        if task < tasks.loads
        else f"the {of_vehicle} of vehicle {quote(scenario.vehicles[0].id)}"
        for task, of_load, of_vehicle in (
            (tail, "delivery", "start"),
            (found.successor[tail], "pickup", "end"),
        )
    ]
    verdict = "no order of the loads can be driven"
    if not found.proven:
        verdict = "no order of the loads was found that can be driven, though one may exist"
    return UnreachableError(f"{verdict}: the best has no way from {names[0]} to {names[1]}")


def raise_bound(matching: InitialMatching, best: Incumbent, budget: Budget) -> None:
    """Forbid self-loops in the matching, and patch the new matching."""
    tasks, reassignment = matching.tasks, matching.reassignment
    reassignment.forbid_self_loops()
    reassignment.rematch(budget.part(SETTINGS.rematch_share * budget.left))
    best.prove(reassignment.bound)
    if not best.proven and budget.left:
        best.offer(*patch(tasks, reassignment.successor, lambda: matching.neighbours))


def _improve(matching: InitialMatching, best: Incumbent, run: Run, budget: Budget) -> None:
    """Raise the bound, and then search with the resulting duals."""
    tasks, reassignment = matching.tasks, matching.reassignment
    raise_bound(matching, best, budget)
    if best.proven or not budget.left:
        return
    if len(tasks) <= SETTINGS.matrix_limit:
        from scp.tour.dense import improve_densely

        improve_densely(tasks.matrix, reassignment.duals, best, run.rng, budget)
    else:
        from scp.tour.search.decomposition import Decomposition

        Decomposition(tasks, matching.neighbours, reassignment.duals).improve(best, run.rng, budget)
