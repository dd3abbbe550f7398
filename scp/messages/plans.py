"""A plan in words, for the command line and for notebooks."""

import math
from collections.abc import Iterator, Sequence, Sized
from typing import Protocol

from scp.messages.html import html_table
from scp.messages.units import aligned, alike, format_gap, format_length, format_quality
from scp.messages.wording import counted, printable, quote

ROUTES_SHOWN = 12
_SKIPPED_SHOWN = 3


# `scp.model` lies above this package, so these say what is read of its classes.
class _Skipped(Protocol):
    @property
    def demand(self) -> str: ...
    @property
    def count(self) -> int: ...
    @property
    def reason(self) -> str: ...


class _Route(Protocol):
    @property
    def vehicle(self) -> str: ...
    @property
    def order(self) -> Sized: ...
    @property
    def length(self) -> float: ...


class _Plan(Protocol):
    @property
    def routes(self) -> Sequence[_Route]: ...
    @property
    def skipped(self) -> Sequence[_Skipped]: ...
    @property
    def demands(self) -> int: ...
    @property
    def length(self) -> float: ...
    @property
    def loaded(self) -> float: ...
    @property
    def empty(self) -> float: ...
    @property
    def longest(self) -> float: ...
    @property
    def handling(self) -> float: ...
    @property
    def lower_bound(self) -> float: ...
    @property
    def gap(self) -> float: ...
    @property
    def empty_gap(self) -> float: ...
    @property
    def optimal(self) -> bool: ...
    @property
    def objective(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def method(self) -> str: ...
    @property
    def seconds(self) -> float: ...


def headline(plan: _Plan, lone_route: str = "in one route") -> str:
    """The loads that are served, on how many vehicles, and those that are skipped."""
    used, shape = sum(len(route.order) > 0 for route in plan.routes), lone_route
    if len(plan.routes) > 1:
        share = "" if used == len(plan.routes) else f"{used:,} of "
        shape = f"on {share}{counted(len(plan.routes), 'vehicle')}"
    left = unserved(plan.skipped)
    return f"{counted(plan.demands, 'load')} {shape}" + (f"; {left:,} skipped" if left else "")


def unserved(skipped: Sequence[_Skipped]) -> int:
    """The number of loads in these entries."""
    return sum(entry.count for entry in skipped)


def one_line(plan: _Plan) -> str:
    """The headline, the objective's value and what is proven. Only a proof says "optimal"."""
    parts = [headline(plan), f"length {format_length(plan.length, printable(plan.unit, 12))}"]
    if _is_balanced(plan):
        parts.append(f"longest {format_length(plan.longest, printable(plan.unit, 12))}")
    if plan.optimal:
        parts.append("optimal" + " for the loads served" * bool(plan.skipped))
    elif math.isfinite(plan.gap):
        parts.append(f"gap at most {format_gap(plan.gap)}")
    return ", ".join(parts)


def _is_balanced(plan: _Plan) -> bool:
    return plan.objective == "longest" and len(plan.routes) > 1


def figure_rows(plan: _Plan, *, bounded: bool = True) -> Iterator[tuple[str, str]]:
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
    yield "gap", quality + (", for the loads served" if plan.skipped else "")


def skipped_rows(skipped: Sequence[_Skipped], advice: str) -> Iterator[tuple[str, str]]:
    """The first skipped demands with their reasons. `advice` says where to find them all."""
    if not skipped:
        return
    yield "NOT SERVED", f"{counted(unserved(skipped), 'load')}; {advice}"
    for entry in skipped[:_SKIPPED_SHOWN]:
        yield "", f"{quote(entry.demand)}: {printable(entry.reason, 200)}"
    if (more := len(skipped) - _SKIPPED_SHOWN) > 0:
        yield "", f"and {counted(more, 'more demand')}"


def time_row(plan: _Plan) -> tuple[str, str]:
    return "time", f"{plan.seconds:.2f} s, method {printable(plan.method)}"


def route_rows(plan: _Plan) -> list[list[str]]:
    """A header, and a row for each of the first `ROUTES_SHOWN` routes."""
    routes, table = plan.routes[:ROUTES_SHOWN], [["vehicle", "loads", "length", "shift"]]
    shifts = [route.length + plan.handling * len(route.order) for route in routes]
    texts = aligned([route.length for route in routes] + shifts, printable(plan.unit))
    for route, length, shift in zip(routes, texts, texts[len(routes) :], strict=False):
        table.append([printable(route.vehicle, 24), f"{len(route.order):,}", length, shift])
    return [row if plan.handling else row[:3] for row in table]


def as_html(plan: _Plan) -> str:
    """The figures, and the first routes of a fleet."""
    skipped = skipped_rows(plan.skipped, "the plan's `skipped` lists them with reasons")
    rows = [*figure_rows(plan), *skipped, time_row(plan)]
    html = html_table([], rows, f"Plan: {headline(plan)}")
    if len(plan.routes) > 1 and plan.demands:
        header, *routes = route_rows(plan)
        is_cut = len(routes) < len(plan.routes)
        caption = f"The first {len(routes)} of {len(plan.routes):,} routes" if is_cut else ""
        html += html_table(header, routes, caption)
    return html
