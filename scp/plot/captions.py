"""What pictures and the page say about a plan."""

import re

from scp.errors import first_few
from scp.plot.layout import Layout
from scp.result import Plan
from scp.scenario import Scenario
from scp.units import format_length, format_quality

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: str, limit: int = 200) -> str:
    """A user's text on one line, with no character that SVG or UTF-8 forbids, cut to `limit`.

    >>> plain("north\\tdepot, gate 12", 12)
    'north depot…'
    """
    text = _UNPRINTABLE.sub(" ", text[: limit + 1])
    return text if len(text) <= limit else text[: limit - 1] + "…"


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "load"), counted(2500, "load")
    ('1 load', '2,500 loads')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def heading(scenario: Scenario, plan: Plan) -> str:
    """The scenario's name, and how much there is to do."""
    work = counted(plan.demands, "load")
    if len(plan.routes) > 1:
        idle = sum(not len(route.order) for route in plan.routes)
        work += f", {counted(len(plan.routes), 'vehicle')}" + (f" ({idle:,} idle)" if idle else "")
    return f"{plain(scenario.name, 48)}: {work}" if scenario.name else work


def figures(plan: Plan) -> str:
    """The lengths and the gap, on one line."""
    length, empty = format_length(plan.length, plan.unit), format_length(plan.empty, plan.unit)
    lengths = f"Length {length}, of which {empty} empty"
    quality = format_quality(plan.optimal, plan.gap)
    if plan.objective == "longest":
        shift = "shift" if plan.handling else "route"
        return f"{lengths} · longest {shift} {format_length(plan.longest, plan.unit)}, {quality}"
    return f"{lengths} · {quality}"


def left_out(plan: Plan) -> str:
    """The loads that no route serves, or nothing if there are none."""
    if not plan.skipped:
        return ""
    loads = counted(sum(entry.count for entry in plan.skipped), "load")
    ids = [plain(entry.demand, 16) for entry in plan.skipped[:3]]
    return f"{loads} skipped and not shown: {first_few(ids, len(plan.skipped))}"


def small_print(layout: Layout) -> str:
    """How far the map can be trusted, and whose data it shows."""
    parts = ["Diagram, not to scale"] if layout.unit is None else []
    if layout.guessed:
        parts.append(f"{counted(layout.guessed, 'node')} without coordinates placed by estimate")
    return " · ".join(filter(None, [*parts, plain(layout.network.credit)]))
