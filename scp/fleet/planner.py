"""Plan a fleet: match with its starts and ends, make one tour, split it, and improve the routes."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp import progress
from scp.fleet import tiny
from scp.fleet.bounds import Relaxed, objective_of, relax, solo_bound
from scp.fleet.leftovers import insert_leftovers
from scp.fleet.problem import Fleet
from scp.fleet.routes import Routes
from scp.fleet.split import cut_at_vehicles, split
from scp.scenario import Scenario, Skipped
from scp.solve.best import TOLERANCE
from scp.solve.cycles import find_cycles
from scp.solve.methods import SOLVERS, by_auto, check_applies
from scp.solve.outcome import Outcome
from scp.solve.run import Run
from scp.solve.start import Start
from scp.solve.tasks import MATRIX_LIMIT
from scp.units import format_length

GOOD_ENOUGH = 0.005
"""With no time limit, the search of a large fleet ends at this gap."""
_TOUR_SECONDS = 4.0  # The most for a tour that is then split, so that routes come early.
_SEARCHING = ("auto", "exact")


def plan_fleet(scenario: Scenario, loaded: Floats, method: str, run: Run) -> Outcome:
    """Serve as many loads as possible, and then minimise the objective."""
    with run.phase("measure"):
        fleet, unfit = without_unfit(Fleet(scenario, loaded))
    if not fleet.loads:
        return Outcome.idle(len(scenario.vehicles))._replace(skipped=unfit)
    outcome = solve(fleet, method, run)
    return outcome._replace(skipped=unfit + outcome.skipped)


def without_unfit(fleet: Fleet) -> tuple[Fleet, tuple[Skipped, ...]]:
    """Leave out the demands of which one load alone is over every vehicle's limit."""
    demands, unit = fleet.scenario.demands, fleet.scenario.network.unit
    if fleet.limits.min() == np.inf:
        return fleet, ()
    loads, rows = np.cumsum(demands.counts) - 1, np.arange(len(demands))
    over, shift, limit = np.full((3, len(rows)), np.inf)
    for vehicle, *_ in fleet.kinds:
        solo = fleet.solo_shifts(np.array([vehicle]), loads[rows])[0]
        rows, solo = rows[solo < np.inf], solo[solo < np.inf]
        nearer = solo - fleet.limits[vehicle] < over[rows]
        rows, solo = rows[nearer], solo[nearer]
        over[rows], shift[rows] = solo - fleet.limits[vehicle], solo
        limit[rows] = fleet.scenario.vehicles[vehicle].max_length
        if not len(rows := np.flatnonzero(over > 0)):
            return fleet, ()
    reasons = (
        f"fits no vehicle: one load alone takes a shift of {format_length(shift[row], unit)}, "
        f"and the limit is {format_length(limit[row], unit)}"
        for row in rows.tolist()
    )
    unfit = tuple(map(Skipped, demands.ids.take(rows), demands.counts[rows].tolist(), reasons))
    return fleet.serving(np.where(over > 0, 0, demands.counts)), unfit


def solve(fleet: Fleet, method: str, run: Run) -> Outcome:
    """Plan a fleet in which each load fits some vehicle."""
    check_applies(method, fleet.tasks)
    with run.phase("match"):
        relaxed = relax(fleet, run.budget)
    is_tiny = method in _SEARCHING and tiny.is_tiny(fleet)
    if is_tiny:
        routes = tiny.best_routes(fleet)
        bound = routes.value
    else:
        routes, bound = _search(fleet, relaxed, method, run)

    counts = fleet.scenario.demands.counts
    left = np.bincount(fleet.tasks.demand[routes.unserved], minlength=len(counts))
    if left.any():
        with run.phase("match"):
            served = fleet.serving(counts - left)
            relaxed = relax(served, run.budget)
            bound = bound if is_tiny else max(relaxed.bound, solo_bound(served))
    proven = is_tiny or (not left.any() and routes.value <= _met_at(routes, bound))
    if method == "exact" and not proven:
        progress.warn("Method exact does not branch on a fleet's routes. This is auto's plan.")
    return Outcome(
        [fleet.tasks.demand[order] for order in routes.orders], routes.empty, bound, proven,
        relaxed.start.matching, relaxed.start.cycles, _left_over(fleet, left, certain=is_tiny),
    )  # fmt: skip


def _search(fleet: Fleet, relaxed: Relaxed, method: str, run: Run) -> tuple[Routes, float]:
    """The best routes found, and the best bound for plans that serve every load."""
    start, budget = relaxed.start, run.budget
    is_brief = fleet.loads > MATRIX_LIMIT and not budget.timed
    # Will the tour, cut where it passes the vehicles, be the plan?
    is_free = not fleet.balanced and fleet.limits.max() == np.inf
    is_final = relaxed.is_decided and (is_free or len(relaxed.vehicles) == 1)
    gets_all_effort = fleet.limits.max() == np.inf or (method == "exact" and not budget.timed)
    if method not in _SEARCHING or (is_final and gets_all_effort):
        tour = SOLVERS[method](start, run)
    else:
        seconds = 0.0 if is_brief else min(0.15 * budget.left, _TOUR_SECONDS)
        tour = by_auto(start, run, budget.part(0.7 * budget.left if is_final else seconds))

    with run.phase("split"):
        bound = max(relaxed.bound, solo_bound(fleet))
        if relaxed.is_decided:
            bound = max(bound, objective_of(fleet, tour.bound, len(relaxed.vehicles)))
        as_toured = cut_at_vehicles(fleet, find_cycles(tour.successor).order, relaxed.vehicles)
        routes = split(fleet, start.tasks.route(tour.successor), bound)
        insert_leftovers(routes)
        if as_toured.fits and as_toured.score < routes.score:
            routes = as_toured
    if method in _SEARCHING:
        enough = bound * (1 + GOOD_ENOUGH) if is_brief else _met_at(routes, bound)
        if len(routes.unserved) or routes.value > enough:
            _improve(routes, as_toured, start, enough, run)
        level = routes.shifts.max() * (1 - 4 * GOOD_ENOUGH if is_brief else 1 - TOLERANCE)
        if fleet.balanced and routes.value <= enough and routes.shifts.mean() < level:
            # The longest shift is settled, but the others have room: now shorten the sum.
            others = Routes(fleet.within(routes.value), dict(enumerate(routes.orders)))
            _improve(others, others, start, 0.0, run)
            routes = Routes(fleet, dict(enumerate(others.orders)))
    return routes, bound


def _improve(routes: Routes, hint: Routes, start: Start, enough: float, run: Run) -> None:
    if run.budget.left:
        from scp.fleet.groups import improve

        with run.phase("improve"):
            exit_price, entry_price = start.reassignment.prices
            prices = exit_price[: routes.fleet.loads], entry_price[: routes.fleet.loads]
            improve(routes, hint, prices, enough, run.rng, run.budget)


def _met_at(routes: Routes, bound: float) -> float:
    """The highest value that differs from the bound by rounding alone."""
    empty = routes.empty.mean() if routes.fleet.balanced else routes.empty.sum()
    return bound * (1 + 1e-14) + TOLERANCE * float(empty)


def _left_over(fleet: Fleet, left: Ints, certain: bool) -> tuple[Skipped, ...]:
    cause = "within its limit" if fleet.limits.min() < np.inf else "on these one-way roads"
    found = "there is no room" if certain else "no room was found"
    reason = f"{found} for it in any vehicle's route {cause}"
    rows = np.flatnonzero(left)
    ids = fleet.scenario.demands.ids.take(rows)
    return tuple(Skipped(*entry, reason) for entry in zip(ids, left[rows].tolist(), strict=True))
