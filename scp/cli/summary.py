"""A plan in a few lines, for a person."""

from collections.abc import Iterator, Sequence
from typing import Any

from scp.messages import first_few, plans, printable
from scp.messages.wording import table_lines
from scp.model import Plan, Scenario

_ORDER_SHOWN = 12


def summary(scenario: Scenario, plan: Plan, written: Any = (), old: Any = None) -> str:
    """The summary text. `written` names the files that were written."""
    fewest = plan.vehicles_bound
    if written is None or isinstance(written, int):
        fewest, written = written, old or ()
    serves_none = plan.skipped and not plan.demands
    skipped = plans.skipped_rows(plan.skipped, "a .json or .csv plan lists them with reasons")
    rows = [*plans.figure_rows(plan), *skipped]
    if fewest is not None and not serves_none:
        used = len(plan.routes)
        proof = "the fewest (proven)" if used <= fewest else f"at least {fewest:,} are needed"
        has_shortcuts = scenario.network.rules or scenario.network.matrix is not None
        if plan.skipped and has_shortcuts:  # More vehicles might serve more loads.
            proof += ", for the loads served"
        rows.insert(0, ("vehicles", f"{used:,}; {proof}"))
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
    return "\n".join([*lines, *_routes(plan)] if len(plan.routes) > 1 and plan.demands else lines)


def labelled(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [f"  {label:<12} {text}" for label, text in rows]


def _headline(scenario: Scenario, plan: Plan) -> str:
    name = f"{printable(scenario.name)}: " if scenario.name else ""
    lone_route = "in one route" if scenario.vehicles else "in one closed tour"
    return name + plans.headline(plan, lone_route)


def _routes(plan: Plan) -> Iterator[str]:
    yield ""
    for line in table_lines(plans.route_rows(plan), "   "):
        yield f"  {line}"
    if (more := len(plan.routes) - plans.ROUTES_SHOWN) > 0:
        yield f"  and {more:,} more"
