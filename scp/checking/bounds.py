"""Compute an independent bound for a given plan, and test the plan's claims against it."""

import math
from dataclasses import replace

import numpy as np

from scp import planner
from scp.checking.claims import exceeds, false_figure
from scp.checking.routes import served_counts
from scp.costs import costs_of
from scp.io.plan.plan_file import Summary
from scp.messages import UnreachableError, counted, stage
from scp.messages.plans import fleet_scope
from scp.model import Plan, Scenario, Vehicle
from scp.model.scenario import vehicle_kinds, with_fleet_of
from scp.tour.incumbent import is_rounding


def served_part(scenario: Scenario, plan: Plan) -> Scenario:
    """The problem that the plan solves: its own objective, and only the loads that it serves.

    A plan that claims the fewest of a fleet of like vehicles is measured against any number.
    """
    if plan.vehicles_bound is not None and len(vehicle_kinds(scenario.vehicles)) == 1:
        scenario = replace(scenario, fewest_vehicles=True)
    demands = scenario.demands
    counts = served_counts(scenario, [route.order for route in plan.routes])
    if (counts != demands.counts).any():
        rows = np.flatnonzero(counts)
        demands = replace(demands.subset(rows), counts=counts[rows])
    return replace(scenario, demands=demands, objective=plan.objective, skipped=())


def with_first_bound(
    problem: Scenario, plan: Plan, time_limit: float | None
) -> tuple[Plan, list[Plan]]:
    """`plan` with the bounds that the matching proves, and the plans that were found with them.

    A timetable's bound takes as long as planning it, and only the plan can refute a claim.
    """
    is_wanted = plan.demands and time_limit != 0 and _is_matching(problem)
    rivals = _rival(problem, None) if is_wanted else []
    if rivals and problem.finds_fewest and rivals[0].vehicles < plan.vehicles:
        larger = _rival(_with_fleet_of(problem, plan), None)
        rivals = larger and rivals + larger
    if not rivals:
        return with_quick_bound(problem, plan), []
    if plan.vehicles_bound is not None:
        plan = with_fewest(plan, rivals[0].vehicles_bound)
        plan = replace(plan, certificate=rivals[0].certificate)
    plan = replace(plan, matching=rivals[-1].matching, cycles=0)
    return _with_bound(problem, plan, rivals[-1].lower_bound), rivals


def _is_matching(problem: Scenario) -> bool:
    """Whether it is a timetable of like vehicles with no limits, which one solution settles."""
    kinds = vehicle_kinds(problem.vehicles)
    is_free = all(each == Vehicle("", each.start, each.end) for each in kinds)
    is_plain = is_free and len(kinds) < 2 and problem.objective == "total"
    return problem.clock is not None and is_plain


def _with_fleet_of(problem: Scenario, plan: Plan) -> Scenario:
    """The problem with as many copies of its vehicle as the plan uses."""
    return replace(with_fleet_of(problem, plan.vehicles), fewest_vehicles=False)


def with_quick_bound(problem: Scenario, plan: Plan) -> Plan:
    """`plan` with the bounds that the matching proves."""
    if not plan.demands:
        return _with_bound(problem, plan, 0.0)
    with stage("Finding a lower bound"):
        bound = planner.lower_bound(problem, plan.vehicles if problem.finds_fewest else None)
    if plan.vehicles_bound is not None:
        plan = replace(with_fewest(plan, bound.vehicles), certificate=bound.certificate)
    plan = replace(plan, matching=bound.matching, cycles=bound.cycles)
    return _with_bound(problem, plan, bound.value)


def with_fewest(plan: Plan, proven: int | None) -> Plan:
    """Raise the bound on the vehicles, if the plan has one."""
    if plan.vehicles_bound is None:
        return plan
    return replace(plan, vehicles_bound=max(plan.vehicles_bound, proven or 0))


def _with_bound(problem: Scenario, plan: Plan, bound: float) -> Plan:
    """Raise the bound, and say whether the plan now meets it."""
    bound, value = max(bound, plan.lower_bound), plan.value
    optimal = is_rounding(value - bound, value, plan.empty, whole=costs_of(problem.network).whole)
    return replace(plan, lower_bound=value if optimal else bound, optimal=optimal)


def judge_bounds(
    problem: Scenario, plan: Plan, rivals: list[Plan], summary: Summary, time_limit: float | None
) -> tuple[Plan, list[str], list[str]]:
    """The plan with the best bounds that we prove, the claims refuted, and those left open.

    The planner is run if a claim exceeds the plan's bound, or if a time limit above 0 is given,
    unless the `rivals` that are at hand settle it. Its bound may confirm the claim, and only a
    better plan refutes it.
    """
    is_tour = not (problem.vehicles or problem.finds_fewest)
    faults = false_figure("matching", summary.matching, plan) if is_tour else []
    claim = plan.value if summary.optimal else summary.lower_bound or 0.0
    fewest, doubts = summary.claimed_fewest or 0, []
    if not rivals or (time_limit and not all(map(_is_proven, rivals))):
        plan, more = _with_rivals(problem, plan, claim, fewest, time_limit)
        rivals = rivals + more
    if fewest > (least := min((rival.vehicles for rival in rivals), default=fewest)):
        faults.append(
            f"vehicles_bound {fewest:,} is false: a plan with {counted(least, 'vehicle')} exists"
        )
    elif fewest > (plan.vehicles_bound or 0):
        doubts.append(
            f"vehicles_bound {fewest:,} may be true, but this check proves only the bound "
            f"{plan.vehicles_bound:,}"
        )
    what = "the claim to be optimal" if summary.optimal else f"lower_bound {claim:,.10g}"
    if exceeds(claim, best := _best_value(plan, rivals), plan.value):
        faults.append(f"{what} is false: a plan of {best:,.10g}{fleet_scope(plan)} exists")
    elif exceeds(claim, plan.lower_bound, plan.value):
        doubts.append(
            f"{what} may be true, but this check proves only the bound {plan.lower_bound:,.10g}"
        )
    return plan, faults, doubts


def _is_proven(plan: Plan) -> bool:
    return plan.optimal and plan.vehicles_bound in (None, plan.vehicles)


def _best_value(plan: Plan, rivals: list[Plan]) -> float:
    """The least value among the rivals that the plan's bound is about."""
    most = math.inf if plan.vehicles_bound is None else plan.vehicles
    return min((rival.value for rival in rivals if rival.vehicles <= most), default=math.inf)


def _with_rivals(
    problem: Scenario, plan: Plan, claim: float, fewest: int, time_limit: float | None
) -> tuple[Plan, list[Plan]]:
    """The planner's own plans that are worth making, and `plan` with the bounds that they prove."""
    rivals: list[Plan] = []

    def is_length_open() -> bool:
        if time_limit is not None:
            return time_limit > 0 and not plan.optimal
        is_refuted = exceeds(claim, _best_value(plan, rivals), plan.value)
        return exceeds(claim, plan.lower_bound, plan.value) and not is_refuted

    wanted = fewest if time_limit is None else plan.vehicles * (time_limit > 0)
    is_count_open = plan.vehicles_bound is not None and plan.vehicles_bound < wanted
    left = time_limit
    if problem.finds_fewest:
        if is_count_open:
            left = left and left / (1 + is_length_open())
            rivals += _rival(problem, left)
        for rival in rivals:
            plan = with_fewest(plan, rival.vehicles_bound)
            if rival.vehicles >= plan.vehicles:
                plan = _with_bound(problem, plan, rival.lower_bound)
        problem, is_count_open = _with_fleet_of(problem, plan), False
    if is_count_open or is_length_open():
        for rival in _rival(problem, left):
            plan = _with_bound(problem, plan, rival.lower_bound)
            rivals.append(rival)
    return plan, rivals


def _rival(problem: Scenario, time_limit: float | None) -> list[Plan]:
    """The planner's own plan, if it has one that serves every load and so can be compared."""
    if not planner.can_plan(problem):
        return []
    try:
        rival = planner.plan(problem, time_limit=time_limit)
    except UnreachableError:  # The planner refuses a cut-off vehicle that a plan may leave idle.
        return []
    return [] if rival.skipped else [rival]
