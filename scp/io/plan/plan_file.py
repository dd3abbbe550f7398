"""The plan file, version 1: its structure, and how it is written."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from scp.io.spec import about
from scp.model import Plan, Route, Scenario

VERSION = 1
_CHUNK = 2**18

Id = Annotated[str | int, about('Text. The number 7 and the text "7" are one id.')]


class Summary(Struct, kw_only=True, forbid_unknown_fields=True):
    """What a plan claims about itself. The planner writes every key; others may leave any out."""

    demands: Annotated[int | None, about("The loads served.")] = None
    length: Annotated[float | None, about("loaded + empty.")] = None
    loaded: Annotated[float | None, about("Driving with a load.")] = None
    empty: Annotated[float | None, about("Driving without a load.")] = None
    longest: Annotated[float | None, about("The longest route, with handling.")] = None
    handling: Annotated[float | None, about("What a load adds to a shift.")] = None
    unit: Annotated[str | None, about("The unit of all lengths, if known.")] = None
    objective: Literal["total", "longest"] | None = None
    lower_bound: Annotated[float | None, about("A proven bound on the objective.")] = None
    gap: Annotated[float | None, about("(objective - bound) / bound; null if the bound is 0.")] = (
        None
    )
    empty_gap: Annotated[
        float | None, about("The gap on empty driving alone; null where there is none.")
    ] = None
    optimal: Annotated[bool | None, about("The objective meets the bound.")] = None
    matching: Annotated[
        float | None, about("The least cost of matching deliveries to pickups.")
    ] = None
    cycles: Annotated[int | None, about("The cycles of that matching.")] = None
    method: str | None = None
    seconds: float | None = None
    phases: Annotated[dict[str, float] | None, about("Seconds in each phase.")] = None


class RouteEntry(Struct, kw_only=True, forbid_unknown_fields=True):
    """The loads of one vehicle, in driving order. A demand with a count stands that often."""

    vehicle: Id | None = None
    demands: list[Id]
    length: float | None = None


class SkippedEntry(Struct, kw_only=True, forbid_unknown_fields=True):
    """Loads of a demand that no route serves."""

    demand: Id
    count: Annotated[int, Meta(ge=0)] = 1
    reason: str = ""


class PlanFile(Struct, kw_only=True, forbid_unknown_fields=True):
    """A plan. Every load stands in a route or in `skipped`."""

    version: Literal[1] = 1
    summary: Summary = msgspec.field(default_factory=Summary)
    routes: list[RouteEntry]
    skipped: list[SkippedEntry] = []


def summary_of(plan: Plan) -> Summary:
    """The plan's figures as plain values. JSON has no infinity, so one becomes null."""

    def finite(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    lengths = ("length", "loaded", "empty", "longest", "handling", "lower_bound", "gap", "matching")
    figures: dict[str, Any] = {name: finite(getattr(plan, name)) for name in lengths}
    return Summary(
        **figures,
        demands=plan.demands,
        unit=plan.unit,
        objective=plan.objective,
        empty_gap=finite(plan.empty_gap) if plan.objective == "total" else None,
        optimal=bool(plan.optimal),
        cycles=int(plan.cycles),
        method=plan.method,
        seconds=round(float(plan.seconds), 6),
        phases={name: round(float(seconds), 6) for name, seconds in plan.phases.items()},
    )


def plan_json(plan: Plan) -> bytes:
    """The plan file, in UTF-8."""
    return b"".join(chunks(plan))


def chunks(plan: Plan, scenario: Scenario | None = None) -> Iterator[bytes]:
    """The plan file in parts of bounded size: a line for each figure, route and skipped demand."""
    encode = msgspec.json.encode
    summary = msgspec.json.format(encode(summary_of(plan)), indent=2).replace(b"\n", b"\n  ")
    yield b'{\n  "version": %d,\n  "summary": %b,\n  "routes": [' % (VERSION, summary)
    for index, route in enumerate(plan.routes):
        yield b",\n" if index else b"\n"
        yield b'    {"vehicle": %b, "demands": [' % encode(route.vehicle)
        yield from _demand_ids(route)
        yield b'], "length": %b}' % encode(float(route.length))
    yield b'\n  ],\n  "skipped": [' if plan.routes else b'],\n  "skipped": ['
    for index, entry in enumerate(plan.skipped):
        fields = b"," if index else b"", encode(entry.demand), entry.count, encode(entry.reason)
        yield b'%b\n    {"demand": %b, "count": %d, "reason": %b}' % fields
    yield b"\n  ]\n}\n" if plan.skipped else b"]\n}\n"


def _demand_ids(route: Route) -> Iterator[bytes]:
    ids = route._ids
    for start in range(0, len(route.order), _CHUNK):
        text = msgspec.json.encode(ids.values[route.order[start : start + _CHUNK]].tolist())[1:-1]
        if start:
            yield b","
        # Numbers are quoted in bulk, with no string made for each.
        yield b'"%b"' % text.replace(b",", b'","') if ids.are_numbers else text
