"""Compute an independent bound for a given plan, and test the plan's claims against it."""

from dataclasses import replace

import numpy as np

from scp import planner
from scp.checking.claims import exceeds, false_figure
from scp.checking.routes import served_counts
from scp.costs import costs_of
from scp.io.plan.plan_file import Summary
from scp.messages import UnreachableError, stage
from scp.model import Plan, Scenario
from scp.tour.incumbent import is_rounding


def served_part(scenario: Scenario, plan: Plan) -> Scenario:
    """The problem that the plan solves: its own objective, and only the loads that it serves."""
    demands = scenario.demands
    counts = served_counts(scenario, [route.order for route in plan.routes])
    if (counts != demands.counts).any():
        rows = np.flatnonzero(counts)
        demands = replace(demands.subset(rows), counts=counts[rows])
    return replace(scenario, demands=demands, objective=plan.objective, skipped=())


def with_quick_bound(problem: Scenario, plan: Plan) -> Plan:
    """`plan` with the bound that the matching proves."""
    if not plan.demands:
        return _with_bound(problem, plan, 0.0)
    with stage("Finding a lower bound"):
        bound = planner.lower_bound(problem)
    plan = replace(plan, matching=bound.matching, cycles=bound.cycles)
    return _with_bound(problem, plan, bound.value)


def _with_bound(problem: Scenario, plan: Plan, bound: float) -> Plan:
    """Raise the bound, and say whether the plan now meets it."""
    bound, value = max(bound, plan.lower_bound), plan.value
    optimal = is_rounding(value - bound, value, plan.empty, whole=costs_of(problem.network).whole)
    return replace(plan, lower_bound=value if optimal else bound, optimal=optimal)


def judge_bound(
    problem: Scenario, plan: Plan, summary: Summary, time_limit: float | None
) -> tuple[Plan, list[str], list[str]]:
    """The plan with the best bound that we prove, the claims refuted, and those left open.

    The planner is run if the claim exceeds the matching's bound, or if a time limit above 0 is
    given. Its bound may confirm the claim, and only a better plan refutes it.
    """
    faults = [] if problem.vehicles else false_figure("matching", summary.matching, plan)
    claim = plan.value if summary.optimal else summary.lower_bound or 0.0
    what = "the claim to be optimal" if summary.optimal else f"lower_bound {claim:,.10g}"
    if time_limit is None:
        worth_planning = exceeds(claim, plan.lower_bound, plan.value)
    else:
        worth_planning = time_limit > 0 and not plan.optimal
    if worth_planning and (rival := _rival(problem, time_limit)):
        plan = _with_bound(problem, plan, rival.lower_bound)
        if exceeds(claim, rival.value, plan.value):
            return plan, [*faults, f"{what} is false: a plan of {rival.value:,.10g} exists"], []
    if exceeds(claim, plan.lower_bound, plan.value):
        doubt = f"{what} may be true, but this check proves only the bound {plan.lower_bound:,.10g}"
        return plan, faults, [doubt]
    return plan, faults, []


def _rival(problem: Scenario, time_limit: float | None) -> Plan | None:
    """The planner's own plan, or None unless it serves every load and so can be compared."""
    try:
        rival = planner.plan(problem, time_limit=time_limit)
    except UnreachableError:  # The planner refuses a cut-off vehicle that a plan may leave idle.
        return None
    return None if rival.skipped else rival
