"""Whether the figures that a plan states agree with the measured ones and with each other."""

import math

from msgspec import UNSET

from scp.checking.findings import capped
from scp.checking.routes import TOLERANCE
from scp.io.plan.plan_file import PlanFile, Summary
from scp.messages import counted, quote
from scp.model import Plan


def agrees(claimed: float, true: float, scale: float) -> bool:
    """Whether two figures differ only by rounding, in a plan whose length is `scale`."""
    return math.isclose(claimed, true, rel_tol=TOLERANCE, abs_tol=min(1e-6, TOLERANCE * scale))


def exceeds(claimed: float, true: float, scale: float) -> bool:
    """Whether `claimed` is above `true` by more than rounding."""
    return claimed > true and not agrees(claimed, true, scale)


def false_figure(name: str, claimed: float | None, plan: Plan) -> list[str]:
    """A fault if this figure of the plan is not as claimed."""
    if claimed is None or agrees(claimed, getattr(plan, name), plan.length):
        return []
    return [f"the summary claims {name} {claimed:,.10g}, but it is {getattr(plan, name):,.10g}"]


def false_claims(given: PlanFile, plan: Plan) -> list[str]:
    """The stated figures that measuring the routes contradicts."""
    faults = [
        f"the route of vehicle {quote(route.vehicle)} claims the length {entry.length:,.10g}, "
        f"but it is {route.length:,.10g}"
        for entry, route in zip(given.routes, plan.routes, strict=True)
        if entry.length is not None and not agrees(entry.length, route.length, plan.length)
    ]
    faults, summary = capped(faults, "routes with a wrong length"), given.summary
    if summary.demands not in (None, plan.demands):
        faults.append(
            f"the summary claims {summary.demands:,} demands, but the routes have {plan.demands:,}"
        )
    for name in ("length", "loaded", "empty", "longest", "handling"):
        faults += false_figure(name, getattr(summary, name), plan)
    if summary.unit and plan.unit and summary.unit != plan.unit:
        faults.append(
            f"the plan is in {quote(summary.unit)}, but the network in {quote(plan.unit)}; "
            "was it made with another --weight?"
        )
    return faults + _false_count(summary, plan) + _false_bound(summary, plan)


def _false_count(summary: Summary, plan: Plan) -> list[str]:
    faults, used = [], counted(plan.vehicles, "vehicle")
    if summary.vehicles is not UNSET and summary.vehicles != plan.vehicles:
        faults.append(f"the summary claims vehicles {summary.vehicles:,}, but the plan uses {used}")
    if (bound := summary.claimed_fewest or 0) > plan.vehicles:
        faults.append(f"vehicles_bound {bound:,} is false: the plan itself uses only {used}")
    return faults


def _false_bound(summary: Summary, plan: Plan) -> list[str]:
    bound, value = summary.lower_bound, plan.value
    if bound is None:
        return []
    if exceeds(bound, value, value):
        return [f"lower_bound {bound:,.10g} is false: the plan itself reaches {value:,.10g}"]
    if summary.optimal and exceeds(value, bound, value):
        return [
            f"the plan claims to be optimal, but its {value:,.10g} does not meet "
            f"its lower_bound {bound:,.10g}"
        ]
    if summary.gap is not None and bound > 0:
        gap = (value - bound) / bound
        if not math.isclose(summary.gap, gap, rel_tol=1e-3, abs_tol=1e-6):
            return [f"the summary claims gap {summary.gap:.6g}, but its bound gives {gap:.6g}"]
    return []
