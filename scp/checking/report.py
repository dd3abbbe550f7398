"""A verdict as text for a person, and as JSON."""

import math
from dataclasses import replace

import msgspec

from scp.checking.verdict import Verdict, outcome
from scp.costs.legs import vehicles_by_id
from scp.io.plan.plan_file import summary_of
from scp.messages import counted, first_few, format_length, format_quality, printable, quote
from scp.messages.plans import ROUTES_SHOWN, fleet_scope, route_spans, unserved
from scp.messages.proofs import count_words
from scp.messages.times import format_span
from scp.messages.wording import table_lines
from scp.model import Plan, Scenario
from scp.model.validation import scenario_of
from scp.planner import is_fleet

_NEED_A_BOUND = ("lower_bound", "gap", "empty_gap", "optimal", "matching", "cycles")


def as_text(verdict: Verdict, scenario: Scenario) -> str:
    """The outcome, each fault, and the figures as measured."""
    lines = [outcome(verdict)]
    lines += [f"  fault: {fault}" for fault in verdict.faults]
    lines += [f"  unconfirmed: {claim}" for claim in verdict.unconfirmed]
    if verdict.plan is not None:
        lines += ["", *_figures(verdict.plan, scenario, verdict.feasible)]
        if scenario.finds_fewest:  # There may be thousands.
            shown = replace(verdict.plan, routes=verdict.plan.routes[:ROUTES_SHOWN])
            lines += ["", *_vehicle_table(shown, scenario_of(shown, scenario))] * bool(shown.routes)
            if more := len(verdict.plan.routes) - len(shown.routes):
                lines.append(f"and {more:,} more")
        elif is_fleet(scenario) or scenario.clock is not None:
            lines += ["", *_vehicle_table(verdict.plan, scenario)]
    return "\n".join(lines)


def as_json_text(verdict: Verdict) -> str:
    """The verdict, with the summary as measured and the length of each route."""
    plan, summary = verdict.plan, None
    if plan is not None:
        summary = msgspec.to_builtins(summary_of(plan))
        summary |= {} if verdict.feasible else dict.fromkeys((*_NEED_A_BOUND, "vehicles_bound"))
    content = {
        "version": 1,
        "ok": verdict.ok,
        "feasible": verdict.feasible,
        "faults": verdict.faults,
        "unconfirmed": verdict.unconfirmed,
        "summary": summary,
        "skipped": unserved(plan.skipped) if plan else None,
        "routes": [
            {"vehicle": route.vehicle, "loads": len(route.order), "length": route.length}
            for route in (plan.routes if plan else ())
        ],
    }
    return msgspec.json.format(msgspec.json.encode(content).decode(), indent=2)


def _figures(plan: Plan, scenario: Scenario, bounded: bool) -> list[str]:
    def shown(value: float) -> str:
        return format_length(value, plan.unit)

    rows = [("Loads", f"{plan.demands:,}")]
    if plan.skipped:
        names = first_few([quote(row.demand) for row in plan.skipped[:3]], len(plan.skipped))
        loads = counted(unserved(plan.skipped), "load")
        rows.append(("Not served", f"{loads}, listed as skipped: {names}"))
    if plan.vehicles_bound is not None and plan.demands:
        rows.append(("Vehicles", f"{plan.vehicles:,}" + f"; {count_words(plan)}" * bounded))
    parts = f"{shown(plan.loaded)} loaded, {shown(plan.empty)} empty"
    rows.append(("Length", f"{shown(plan.length)} ({parts})"))
    if plan.objective == "longest":
        rows.append(("Longest", shown(plan.longest)))
    if plan.objective != scenario.objective:
        rows.append(
            ("Objective", f"{plan.objective} in the plan, {scenario.objective} in the scenario")
        )
    if bounded:
        scope = fleet_scope(plan) + " for the loads served" * bool(plan.skipped)
        scope += f" for the objective {plan.objective}" * (plan.objective != scenario.objective)
        rows.append(("Lower bound", f"{shown(plan.lower_bound)}{scope}"))
        rows.append(("Quality", format_quality(plan.optimal, plan.gap) + scope))
    return [f"{name:<13}{text}" for name, text in rows]


def _vehicle_table(plan: Plan, scenario: Scenario) -> list[str]:
    routes = {route.vehicle: route for route in plan.routes}
    rows = [
        ["Vehicle", "Loads", "Length", "With handling", "Limit", "First pickup", "Last delivery"]
    ]
    spans = dict(zip(routes, route_spans(plan, len(routes)), strict=True))
    for name, vehicle in vehicles_by_id(scenario).items():
        loads, length = (len(routes[name].order), routes[name].length) if name in routes else (0, 0)
        figures = (length, length + plan.handling * loads, vehicle.max_length)
        shown = [format_length(value, plan.unit) if value < math.inf else "" for value in figures]
        span = spans.get(name)
        shown += format_span(*span, plan.origin, with_seconds=True) if span else ("", "")
        rows.append([printable(name, 30), f"{loads:,}", *shown])
    used = [0, 1, 2] + [3] * bool(plan.handling) + [4] * any(row[4] for row in rows[1:])
    used += [5, 6] * any(spans.values())
    return [line.rstrip() for line in table_lines([[row[c] for c in used] for row in rows], "  ")]
