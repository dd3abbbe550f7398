"""Verify a plan from any source against its scenario."""

import os
from dataclasses import replace
from typing import Any

from scp.checking.bounds import judge_bounds, served_part, with_first_bound, with_quick_bound
from scp.checking.certificates import judge_certificate, stated_certificate
from scp.checking.claims import false_claims
from scp.checking.orders import NoSuchIndexError, index_hint, of_order, with_ids
from scp.checking.routes import drive
from scp.checking.verdict import Verdict
from scp.io.plan.plan_file import PlanFile, Summary
from scp.io.plan.read import PlanSource, name_of, read_plan, was_timed
from scp.io.table.frame import TableLike
from scp.messages import InputError, warn
from scp.model import Plan, Route, Scenario
from scp.model.scenario import without_rules
from scp.model.validation import check_time_limit, validate

__all__ = ["Verdict", "check", "load_plan"]

_RULES_IGNORED = (
    "the plan holds only with --ignore-turns, since it makes a forbidden turn or drives through "
    "a place that is closed to through traffic"
)
_NO_CLOCK = (
    "the plan was made with a clock, but the scenario has none, so its times and bounds are not "
    "checked; give --times or --speed as for planning"
)


def check(
    scenario: Scenario,
    plan: PlanSource | Route | TableLike | None = None,
    *,
    time_limit: float | None = None,
    order: Any = None,
) -> Verdict:
    """Verify a plan, measure it again, and compare it with a proven bound.

    Args:
        scenario: The scenario that the plan is for.
        plan: A `Plan`, the path of a plan file, an itinerary or a TSPLIB tour, a plan file's
            content as dicts and lists, an itinerary as a table, one or more `Route`s or their
            `order`s, or just a list of demand ids. Other arrays of whole numbers hold ids,
            unless they fit only as indices.
        time_limit: Seconds to spend on a better bound. By default, the planner runs only if the
            plan claims more than the matching proves. 0 leaves such a claim unconfirmed.
        order: In place of `plan`, indices into the scenario's demands, from 0: one sequence, or
            one for each vehicle.
    Returns: The verdict. A wrong plan gives faults, and not an error.
    Raises:
        InputError: The plan cannot be read, or an argument is wrong.
    """
    validate(scenario)
    check_time_limit(time_limit)
    if (plan is None) == (order is None):
        raise InputError("give either a plan, or its indices as order=")
    try:
        given = of_order(scenario, order) if plan is None else read_plan(with_ids(scenario, plan))
    except NoSuchIndexError as error:
        return Verdict(faults=error.args, feasible=False, plan=None)
    measured, faults, false_times = drive(scenario, given)
    if faults and not isinstance(plan, PlanFile | str | os.PathLike):
        faults[0] += index_hint(scenario, given)
    untrue = [] if measured is None else [*false_claims(given, measured), *false_times]
    if (faults or untrue) and _ignores_rules(scenario, given):
        untrue.append(_RULES_IGNORED)
    unchecked = _unchecked(scenario, given)
    if measured is None or faults:
        return Verdict(faults=(*faults, *untrue, *unchecked), feasible=False, plan=measured)
    problem = served_part(scenario, measured)
    claims = Summary() if untrue or unchecked else given.summary  # False figures fail it already.
    measured, rivals = with_first_bound(problem, measured, time_limit)
    doubts = unchecked
    if not unchecked and (certificate := stated_certificate(given)) is not None:
        measured, flaws, doubts = judge_certificate(scenario, problem, measured, certificate)
        untrue += flaws
    measured, refuted, open_claims = judge_bounds(problem, measured, rivals, claims, time_limit)
    return Verdict(
        faults=(*untrue, *refuted),
        unconfirmed=(*doubts, *open_claims),
        feasible=True,
        plan=measured,
    )


def _unchecked(scenario: Scenario, given: PlanFile) -> list[str]:
    """The hint for a plan with times, if the scenario has no clock to check them by."""
    return [_NO_CLOCK] if scenario.clock is None and was_timed(given) else []


def _ignores_rules(scenario: Scenario, given: PlanFile) -> bool:
    """Whether the network has rules of the road, and the plan has no fault without them."""
    if not scenario.network.rules:
        return False
    plan, faults, false_times = drive(without_rules(scenario), given)
    return plan is not None and not (faults or false_times or false_claims(given, plan))


def load_plan(path: str | os.PathLike[str], scenario: Scenario) -> Plan:
    """Read a plan. The file's bounds and certificate are taken on trust, and `check` tests them.

    Args:
        path: A plan file, an itinerary or a TSPLIB tour.
        scenario: The scenario that the plan is for.
    Returns: The plan. If the file states no bound, it gets that of the matching. On a map with
        rules of the road, a plan whose lengths do not fit is measured again, with a warning.
        With a clock, its times are computed again.
    Raises:
        InputError: The file cannot be read, or its demands, lengths or times do not fit.
    """
    validate(scenario)
    given = read_plan(path)
    plan, faults, false_times = drive(scenario, given)
    unchecked = _unchecked(scenario, given)
    if plan is None or faults:
        if _ignores_rules(scenario, given):
            raise InputError(f"{name_of(path)}: {faults[0]}; {_RULES_IGNORED}")
        raise _misfit(path, faults, unchecked)
    if untrue := [*false_claims(given, plan), *false_times]:
        if not (scenario.network.rules or scenario.network.no_stopping):
            raise _misfit(path, untrue, unchecked)
        warn(
            f"{name_of(path)}: {untrue[0]}, as when a plan was made without this map's rules of "
            "the road; its order is kept, and it is measured again"
        )
        return with_quick_bound(served_part(scenario, plan), plan)
    if unchecked:
        warn(f"{name_of(path)}: {_NO_CLOCK}")
        return with_quick_bound(served_part(scenario, plan), plan)
    summary, fewest = given.summary, given.summary.claimed_fewest
    lacks_count = scenario.finds_fewest and fewest is None
    if lacks_count or None in (summary.lower_bound, summary.matching, summary.cycles):
        plan = with_quick_bound(served_part(scenario, plan), plan)
    plan = replace(
        plan,
        vehicles_bound=plan.vehicles_bound if fewest is None else fewest,
        certificate=stated_certificate(given) or plan.certificate,
    )
    if summary.lower_bound is not None:
        plan = replace(plan, lower_bound=summary.lower_bound, optimal=bool(summary.optimal))
    routes = tuple(
        route if entry.length is None else replace(route, length=entry.length)
        for route, entry in zip(plan.routes, given.routes, strict=True)
    )
    stated = {name: getattr(summary, name) for name in ("loaded", "empty", "matching", "cycles")}
    return replace(plan, routes=routes, **{k: v for k, v in stated.items() if v is not None})


def _misfit(path: str | os.PathLike[str], faults: list[str], hints: list[str]) -> InputError:
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    usual = "`scp check` lists the faults, and with -o renews the figures of an edited plan"
    return InputError(
        f"{name_of(path)}: the plan does not fit this scenario: {faults[0]}{more}; "
        f"{hints[0] if hints else usual}"
    )
