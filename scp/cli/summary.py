"""A plan in a few lines, for a person."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from textwrap import wrap

from scp.messages import first_few, plans, printable
from scp.messages.wording import table_lines
from scp.model import Plan, Scenario
from scp.model.validation import scenario_of

_ORDER_SHOWN = 12
_WIDTH = 80


def summary(scenario: Scenario, plan: Plan, written: Sequence[Path] = ()) -> str:
    """The summary text. `written` names the files that were written."""
    skipped = plans.skipped_rows(plan.skipped, "a .json or .csv plan lists them with reasons")
    rows = [*_vehicle_rows(scenario, plan), *plans.figure_rows(plan), *skipped]
    if len(plan.routes) == 1 and plan.demands:
        first = scenario.demands.ids.take(plan.routes[0].order[:_ORDER_SHOWN])
        if plan.demands <= _ORDER_SHOWN:
            rows.append(("order", ", ".join(map(printable, first))))
    rows.append(plans.time_row(plan))
    if written:
        rows.append(("wrote", first_few(written, limit=len(written))))
    if scenario.network.credit:
        rows.append(("map data", printable(scenario.network.credit, 200)))
    lines = [_headline(scenario, plan), *labelled(rows)]
    if plans.has_times(plan) or (len(plan.routes) > 1 and plan.demands):
        lines += _routes(scenario, plan)
    return "\n".join(lines)


def _vehicle_rows(scenario: Scenario, plan: Plan) -> Iterator[tuple[str, str]]:
    network, advice = scenario.network, "A .json or .csv plan lists them all."
    has_shortcuts = bool(network.rules or scenario.clock) or network.matrix is not None
    for label, text in plans.vehicle_rows(plan, advice, could_serve_more=has_shortcuts):
        first, *others = wrap(text, _WIDTH, break_on_hyphens=False)
        yield from ((label, first), *(("", line) for line in others))


def labelled(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [f"  {label:<12} {text}" for label, text in rows]


def _headline(scenario: Scenario, plan: Plan) -> str:
    name = f"{printable(scenario.name)}: " if scenario.name else ""
    is_tour = not (scenario.vehicles or scenario.finds_fewest)
    lone_route = "in one closed tour" if is_tour else "in one route"
    return name + plans.headline(plan, lone_route)


def _hours(scenario: Scenario, plan: Plan) -> list[plans.Span]:
    """When each route that is shown leaves its start, and when it is at its end."""
    from scp.costs.schedule import route_schedules

    shown = replace(plan, routes=plan.routes[: plans.ROUTES_SHOWN])
    times = route_schedules(scenario_of(shown, scenario), shown.routes)
    return [(each.start, each.end) if len(each.pickup) else None for each in times]


def _routes(scenario: Scenario, plan: Plan) -> Iterator[str]:
    yield ""
    hours = _hours(scenario, plan) if plans.has_times(plan) else None
    for line in table_lines(plans.route_rows(plan, hours), "   "):
        yield f"  {line}".rstrip()
    if (more := len(plan.routes) - plans.ROUTES_SHOWN) > 0:
        yield f"  and {more:,} more"
