"""A plan in words, for the command line and for notebooks."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from scp.messages.html import html_table
from scp.messages.proofs import certificate_words, count_words
from scp.messages.shapes import PlanLike, SkippedLike
from scp.messages.times import format_span
from scp.messages.units import aligned, alike, format_gap, format_length, format_quality
from scp.messages.wording import counted, printable, quote

ROUTES_SHOWN = 12
_SKIPPED_SHOWN = 3

Span: TypeAlias = tuple[float, float] | None
"""When a route begins and ends. An idle one has no span."""


def headline(plan: PlanLike, lone_route: str = "in one route") -> str:
    """The loads that are served, on how many vehicles, and those that are skipped."""
    used, shape = plan.vehicles, lone_route
    if not used and (plan.vehicles_bound is not None or not plan.routes):
        shape = "served"
    elif len(plan.routes) > 1:
        share = "" if used == len(plan.routes) else f"{used:,} of "
        shape = f"on {share}{counted(len(plan.routes), 'vehicle')}"
    left = unserved(plan.skipped)
    return f"{counted(plan.demands, 'load')} {shape}" + (f"; {left:,} skipped" if left else "")


def unserved(skipped: Sequence[SkippedLike]) -> int:
    """The number of loads in these entries."""
    return sum(entry.count for entry in skipped)


def one_line(plan: PlanLike) -> str:
    """The headline, the objective's value and what is proven. Only a proof says "optimal"."""
    parts = [headline(plan), f"length {format_length(plan.length, printable(plan.unit, 12))}"]
    if plan.vehicles_bound is not None and plan.demands:
        parts.insert(1, count_words(plan))
    if _is_balanced(plan):
        parts.append(f"longest {format_length(plan.longest, printable(plan.unit, 12))}")
    if plan.optimal:
        parts.append("optimal" + fleet_scope(plan) + " for the loads served" * bool(plan.skipped))
    elif math.isfinite(plan.gap):
        parts.append(f"gap at most {format_gap(plan.gap)}{fleet_scope(plan)}")
    return ", ".join(parts)


def fleet_scope(plan: PlanLike) -> str:
    """The words that limit a bound to plans with no more vehicles, if the fewest were asked for."""
    if plan.vehicles_bound is None or not plan.demands:
        return ""
    return f" with up to {counted(plan.vehicles, 'vehicle')}"


def has_times(plan: PlanLike) -> bool:
    """Whether the plan serves loads by a clock."""
    return bool(plan.demands) and all(route.pickup_times is not None for route in plan.routes)


def _is_balanced(plan: PlanLike) -> bool:
    return plan.objective == "longest" and len(plan.routes) > 1


def figure_rows(plan: PlanLike, *, bounded: bool = True) -> Iterator[tuple[str, str]]:
    """A label and a text for each length and, if `bounded`, for the bound and the gap."""
    if plan.skipped and not plan.demands:
        return
    figures = plan.length, plan.loaded, plan.empty, plan.longest, plan.lower_bound
    length, loaded, empty, longest, bound = alike(figures, printable(plan.unit))
    share = f" ({plan.empty / plan.length:.1%} of the driving)" if plan.length else ""
    yield from (("length", length), ("loaded", loaded), ("empty", empty + share))
    if len(plan.routes) > 1 or plan.handling:
        yield "longest", longest + (" with handling" if plan.handling else "")
    if not bounded:
        return
    yield "lower bound", bound + (" on the longest route" if _is_balanced(plan) else "")
    quality = format_quality(plan.optimal, plan.gap)
    if not plan.optimal and not _is_balanced(plan) and math.isfinite(plan.empty_gap):
        quality += f"; at most {format_gap(plan.empty_gap)} on the empty driving"
    if has_times(plan) or plan.vehicles != plan.vehicles_bound:
        quality += fleet_scope(plan)
    yield "gap", quality + (", for the loads served" if plan.skipped else "")


def vehicle_rows(
    plan: PlanLike, advice: str, *, could_serve_more: bool = True
) -> Iterator[tuple[str, str]]:
    """How many vehicles drive and why no fewer can, and the first and last time of the day.

    `advice` says where the whole certificate is. Unless `could_serve_more`, the skipped loads fit
    no vehicle at all.
    """
    if plan.vehicles_bound is not None and plan.demands:
        scope = ", for the loads served" * (bool(plan.skipped) and could_serve_more)
        yield "vehicles", f"{plan.vehicles:,}; {count_words(plan)}{scope}"
    if plan.certificate is not None and len(plan.certificate.loads) > 1:
        yield "proof", certificate_words(plan, advice)
    if has_times(plan):
        spans = [span for span in route_spans(plan, len(plan.routes)) if span]
        ends = min(span[0] for span in spans), max(span[1] for span in spans)
        first, last = format_span(*ends, plan.origin)
        zone = plan.origin and plan.origin.tzname()
        yield "day", f"first pickup {first}, last delivery {last}" + f"; all in {zone}" * bool(zone)


def route_spans(plan: PlanLike, count: int) -> list[Span]:
    """The first pickup and the last delivery of each of the first routes."""
    return [
        (float(route.pickup_times[0]), float(route.delivery_times[-1]))
        if route.pickup_times is not None and route.delivery_times is not None and len(route.order)
        else None
        for route in plan.routes[:count]
    ]


def skipped_rows(skipped: Sequence[SkippedLike], advice: str) -> Iterator[tuple[str, str]]:
    """The first skipped demands with their reasons. `advice` says where to find them all."""
    if not skipped:
        return
    yield "NOT SERVED", f"{counted(unserved(skipped), 'load')}; {advice}"
    for entry in skipped[:_SKIPPED_SHOWN]:
        yield "", f"{quote(entry.demand)}: {printable(entry.reason, 200)}"
    if (more := len(skipped) - _SKIPPED_SHOWN) > 0:
        yield "", f"and {counted(more, 'more demand')}"


def time_row(plan: PlanLike) -> tuple[str, str]:
    return "time", f"{plan.seconds:.2f} s, method {printable(plan.method)}"


def route_rows(plan: PlanLike, hours: Sequence[Span] | None = None) -> list[list[str]]:
    """A header, and a row for each of the first `ROUTES_SHOWN` routes.

    `hours` says when each leaves its start and is at its end, which only the scenario can tell.
    """
    routes, table = plan.routes[:ROUTES_SHOWN], [["vehicle", "loads", "length", "shift"]]
    shifts = [route.length + plan.handling * len(route.order) for route in routes]
    texts = aligned([route.length for route in routes] + shifts, printable(plan.unit))
    for route, length, shift in zip(routes, texts, texts[len(routes) :], strict=False):
        table.append([printable(route.vehicle, 24), f"{len(route.order):,}", length, shift])
    table = [row if plan.handling else row[:3] for row in table]
    if has_times(plan):
        table[0] += ["start", "end"] if hours else ["first pickup", "last delivery"]
        for row, span in zip(table[1:], hours or route_spans(plan, ROUTES_SHOWN), strict=True):
            row += format_span(*span, plan.origin, with_seconds=True) if span else ["", ""]
    return table


def as_html(plan: PlanLike) -> str:
    """The figures, and the first routes of a fleet."""
    skipped = skipped_rows(plan.skipped, "the plan's `skipped` lists them with reasons")
    vehicles = vehicle_rows(plan, "The plan's `certificate` lists them all.")
    rows = [*vehicles, *figure_rows(plan), *skipped, time_row(plan)]
    html = html_table([], rows, f"Plan: {headline(plan)}")
    if len(plan.routes) > 1 and plan.demands:
        header, *routes = route_rows(plan)
        is_cut = len(routes) < len(plan.routes)
        caption = f"The first {len(routes)} of {len(plan.routes):,} routes" if is_cut else ""
        html += html_table(header, routes, caption)
    return html
