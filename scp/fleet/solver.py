"""Plan a fleet in three steps: match, join the cycles into a tour and split it, and improve."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints
from scp.control import SETTINGS, Budget, Run
from scp.fleet import held_karp
from scp.fleet.bounds import Relaxed, objective_of, relax, solo_bound
from scp.fleet.problem import Fleet
from scp.fleet.routes import Routes
from scp.fleet.split import cut_at_vehicles, insert_leftovers, split
from scp.messages import format_length, warn
from scp.model import Skipped
from scp.tour import solver as tour_solver
from scp.tour.cycles import find_cycles
from scp.tour.incumbent import TOLERANCE
from scp.tour.matching.initial import InitialMatching
from scp.tour.problem import Outcome, Problem
from scp.tour.solver import SEARCHING


class FirstRoutes(NamedTuple):
    """The first routes, and a bound on the plans that serve every load."""

    routes: Routes
    hint: Routes
    """The tour, cut where it passes the vehicles. These routes are short, but may break limits."""
    bound: float
    is_optimal: bool = False
    """Whether no plan serves more loads, or as many at less cost."""


def without_unfit(problem: Problem) -> Fleet:
    """Leave out the demands of which one load alone is over every vehicle's limit."""
    fleet = Fleet.of(problem)
    demands, unit = fleet.scenario.demands, fleet.scenario.network.unit
    if fleet.limits.min() == np.inf or not fleet.loads:
        return fleet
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
            return fleet
    reasons = (
        f"fits no vehicle: one load alone takes a shift of {format_length(shift[row], unit)}, "
        f"and the limit is {format_length(limit[row], unit)}"
        for row in rows.tolist()
    )
    unfit = tuple(map(Skipped, demands.ids.take(rows), demands.counts[rows].tolist(), reasons))
    return replace(fleet.serving(np.where(over > 0, 0, demands.counts)), unfit=unfit)


def match(fleet: Fleet, run: Run) -> Relaxed:
    """Match the deliveries and the vehicles' starts to the pickups and the vehicles' ends."""
    tour_solver.check_applies(run.method, fleet.costs, fleet.loads)
    with run.phase("match"):
        return relax(fleet, run.budget)


def join(fleet: Fleet, relaxed: Relaxed, run: Run) -> FirstRoutes:
    """Make one tour and split it into routes. For a few loads, find the optimal routes instead."""
    matching, vehicles = relaxed.matching, relaxed.vehicles
    if run.method in SEARCHING and held_karp.applies(fleet):
        routes = held_karp.best_routes(fleet)
        return FirstRoutes(routes, routes, routes.value, is_optimal=True)
    budget = _tour_budget(fleet, relaxed, run)
    tour = tour_solver.join(fleet, matching, run)
    tour_solver.search(matching, tour, run, budget)
    with run.phase("split"):
        bound = max(relaxed.bound, solo_bound(fleet))
        if relaxed.has_fixed_count:
            bound = max(bound, objective_of(fleet, tour.bound, len(vehicles)))
        hint = cut_at_vehicles(fleet, find_cycles(tour.successor).order, vehicles)
        routes = split(fleet, matching.tasks.route(tour.successor), bound)
        insert_leftovers(routes)
        return FirstRoutes(hint if hint.fits and hint.score < routes.score else routes, hint, bound)


def improve(fleet: Fleet, relaxed: Relaxed, first: FirstRoutes, run: Run) -> Outcome:
    """Improve the routes as far as the method goes. The bound is for the loads that they serve."""
    routes, _, bound, is_optimal = first
    if run.method in SEARCHING and not is_optimal:
        routes = _search(first, relaxed.matching, run)
    counts = fleet.scenario.demands.counts
    left = np.bincount(fleet.tasks.demand[routes.unserved], minlength=len(counts))
    if left.any():
        with run.phase("match"):
            served = fleet.serving(counts - left)
            relaxed = relax(served, run.budget)
            bound = bound if is_optimal else max(relaxed.bound, solo_bound(served))
    proven = is_optimal or (not left.any() and routes.value <= _met_at(routes, bound))
    if run.method == "exact" and not proven:
        warn("Method exact does not branch on a fleet's routes. This is auto's plan.")
    orders = [fleet.tasks.demand[order] for order in routes.orders]
    initial, skipped = relaxed.matching, _left_over(fleet, left, certain=is_optimal)
    return Outcome(orders, routes.empty, bound, proven, initial.least_cost, initial.cycles, skipped)


def quick_bound(problem: Problem) -> tuple[float, InitialMatching]:
    """A lower bound on the objective that needs no search, and the matching behind it."""
    fleet = Fleet.of(problem)
    relaxed = relax(fleet, Budget(math.inf))
    return max(relaxed.bound, solo_bound(fleet)), relaxed.matching


def _is_large(fleet: Fleet, run: Run) -> bool:
    """Whether there are too many loads for a full matrix, and no time limit was given."""
    return fleet.loads > SETTINGS.matrix_limit and not run.budget.timed


def _tour_budget(fleet: Fleet, relaxed: Relaxed, run: Run) -> Budget | None:
    """The budget for improving the tour. None means all that the method gives to one tour."""
    budget, unlimited = run.budget, fleet.limits.max() == np.inf
    needs_no_split = len(relaxed.vehicles) == 1 or (unlimited and not fleet.balanced)
    if relaxed.has_fixed_count and needs_no_split:  # The tour is likely to be the plan.
        gets_all = unlimited or (run.method == "exact" and not budget.timed)
        return None if gets_all else budget.part(SETTINGS.final_tour_share * budget.left)
    seconds = min(SETTINGS.tour_share * budget.left, SETTINGS.tour_effort)
    return budget.part(0.0 if _is_large(fleet, run) else seconds)


def _search(first: FirstRoutes, matching: InitialMatching, run: Run) -> Routes:
    routes, hint, bound, _ = first
    fleet, is_large = routes.fleet, _is_large(routes.fleet, run)
    enough = bound * (1 + SETTINGS.good_enough) if is_large else _met_at(routes, bound)
    if len(routes.unserved) or routes.value > enough:
        _anneal(routes, hint, matching, enough, run)
    level = routes.shifts.max() * (1 - 4 * SETTINGS.good_enough if is_large else 1 - TOLERANCE)
    if fleet.balanced and routes.value <= enough and routes.shifts.mean() < level:
        # The longest shift is settled, but the others have room: now shorten the sum.
        others = Routes(fleet.within(routes.value), dict(enumerate(routes.orders)))
        _anneal(others, others, matching, 0.0, run)
        routes = Routes(fleet, dict(enumerate(others.orders)))
    return routes


def _anneal(
    routes: Routes, hint: Routes, matching: InitialMatching, enough: float, run: Run
) -> None:
    if run.budget.left:
        from scp.fleet.search import groups

        with run.phase("improve"):
            groups.improve(routes, hint, matching.reassignment.duals, enough, run)


def _met_at(routes: Routes, bound: float) -> float:
    """The highest objective value that still meets the bound, up to rounding."""
    empty = routes.empty.mean() if routes.fleet.balanced else routes.empty.sum()
    return bound * (1 + 1e-14) + TOLERANCE * float(empty)


def _left_over(fleet: Fleet, left: Ints, certain: bool) -> tuple[Skipped, ...]:
    cause = "within its limit" if fleet.limits.min() < np.inf else "on these one-way roads"
    found = "there is no room" if certain else "no room was found"
    reason = f"{found} for it in any vehicle's route {cause}"
    rows = np.flatnonzero(left)
    ids = fleet.scenario.demands.ids.take(rows)
    return tuple(Skipped(*entry, reason) for entry in zip(ids, left[rows].tolist(), strict=True))
