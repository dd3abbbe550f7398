"""Verify a plan from any source against its scenario."""

import math
import os
from dataclasses import dataclass, replace

from scp.checking.bounds import judge_bound, served_part, with_quick_bound
from scp.checking.claims import false_claims
from scp.checking.routes import drive
from scp.errors import InputError
from scp.io.plan_file import Summary
from scp.io.plan_read import PlanSource, name_of, read_plan
from scp.result import Plan
from scp.scenario import Scenario
from scp.solve.validation import check_scenario


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    """What `check` found. It is true if the plan passed."""

    faults: tuple[str, ...]
    """What is wrong with the routes, then the stated figures that are false."""
    unconfirmed: tuple[str, ...] = ()
    """Claims that the check could neither prove nor refute. They do not fail the plan."""
    feasible: bool
    """Whether the routes themselves are sound, whatever the figures stated beside them."""
    plan: Plan | None
    """The plan as measured, or None if it cannot be driven. If it is feasible, its bound is
    the one that the check proved."""

    @property
    def ok(self) -> bool:
        """Whether there is no fault."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def check(scenario: Scenario, plan: PlanSource, *, time_limit: float | None = None) -> Verdict:
    """Verify a plan, measure it again, and compare it with a proven bound.

    `plan` is a `Plan`, the path of a plan file or an itinerary, the file's content as dicts and
    lists, or just a list of demand ids. A wrong plan gives faults; an unreadable one raises
    `InputError`. If the plan claims more than the matching proves, the planner runs to settle
    the claim. `time_limit` gives it that many seconds for a better bound, claim or no claim;
    0 leaves such a claim unconfirmed.
    """
    check_scenario(scenario)
    if time_limit is not None and not 0 <= time_limit < math.inf:
        raise InputError(f"the time limit is {time_limit}, but must be 0 or more seconds")
    given = read_plan(plan)
    measured, faults = drive(scenario, given)
    if measured is None:
        return Verdict(faults=tuple(faults), feasible=False, plan=None)
    untrue = false_claims(given, measured)
    if faults:
        return Verdict(faults=(*faults, *untrue), feasible=False, plan=measured)
    problem = served_part(scenario, measured)
    claims = Summary() if untrue else given.summary  # Stale figures need no second refutation.
    measured = with_quick_bound(problem, measured)
    measured, refuted, open_claims = judge_bound(problem, measured, claims, time_limit)
    return Verdict(
        faults=(*untrue, *refuted), unconfirmed=tuple(open_claims), feasible=True, plan=measured
    )


def load_plan(path: str | os.PathLike[str], scenario: Scenario) -> Plan:
    """The plan in a file, which must fit `scenario` in its demands and in every stated length.

    The file's bound is taken on trust; `check` tests it. A file without one gets a bound here.
    """
    check_scenario(scenario)
    given = read_plan(path)
    plan, faults = drive(scenario, given)
    if plan is None or faults or (faults := false_claims(given, plan)):
        more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
        raise InputError(
            f"{name_of(path)}: the plan does not fit this scenario: {faults[0]}{more}; "
            "`scp check` lists the faults, and with -o renews the figures of an edited plan"
        )
    summary = given.summary
    if None in (summary.lower_bound, summary.matching, summary.cycles):
        plan = with_quick_bound(served_part(scenario, plan), plan)
    if summary.lower_bound is not None:
        plan = replace(plan, lower_bound=summary.lower_bound, optimal=bool(summary.optimal))
    routes = tuple(
        route if entry.length is None else replace(route, length=entry.length)
        for route, entry in zip(plan.routes, given.routes, strict=True)
    )
    stated = {name: getattr(summary, name) for name in ("loaded", "empty", "matching", "cycles")}
    return replace(plan, routes=routes, **{k: v for k, v in stated.items() if v is not None})
