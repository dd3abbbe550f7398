"""The plan file, version 1: its structure, and how it is written."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import UNSET, Meta, Struct, UnsetType

from roadmatch.arrays import Floats
from scp.io.spec import about
from scp.messages.proofs import certificate_words
from scp.model import Plan, Route, Scenario

VERSION = 1
TIME_KEYS = ("pickup_times", "delivery_times")
TIME_DECIMALS = 6
_CHUNK = 2**18

Id = Annotated[str | int, about('Text. The number 7 and the text "7" are one id.')]


# Keys that a sound file may lack default to UNSET. It then encodes to the keys that it was decoded
# from, which lets `structured.decode` take it in one step.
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
    vehicles: Annotated[int | UnsetType, about("The vehicles that drive.")] = UNSET
    vehicles_bound: Annotated[
        int | UnsetType | None,
        about(
            "No plan that serves these loads has fewer vehicles; null unless the fewest were asked "
            "for. With it, lower_bound is about plans with no more vehicles than this one."
        ),
    ] = UNSET
    origin: Annotated[
        str | UnsetType,
        about("The ISO date and time from which times count. Only where the input has dates."),
    ] = UNSET

    @property
    def claimed_fewest(self) -> int | None:
        """`vehicles_bound`, or None if none is stated."""
        return None if self.vehicles_bound is UNSET else self.vehicles_bound


class RouteEntry(Struct, kw_only=True, forbid_unknown_fields=True):
    """The loads of one vehicle, in driving order. A demand with a count stands that often."""

    vehicle: Id | None = None
    demands: list[Id]
    length: float | None = None
    pickup_times: Annotated[
        list[float] | UnsetType, about("With a clock, when each loading starts, in seconds.")
    ] = UNSET
    delivery_times: Annotated[
        list[float] | UnsetType, about("With a clock, when each unloading starts, in seconds.")
    ] = UNSET


class SkippedEntry(Struct, kw_only=True, forbid_unknown_fields=True):
    """Loads of a demand that no route serves."""

    demand: Id
    count: Annotated[int, Meta(ge=0)] = 1
    reason: str = ""


class CertificateEntry(Struct, kw_only=True, forbid_unknown_fields=True):
    """Why a timetable needs as many vehicles as there are `loads`, less the number of `links`."""

    loads: Annotated[
        list[Id], about("No vehicle can serve two of these, unless it serves a link between them.")
    ]
    links: list[Id] = []
    words: Annotated[str, about("The same for a person. It is not checked.")] = ""


class PlanFile(Struct, kw_only=True, forbid_unknown_fields=True):
    """A plan. Every load stands in a route or in `skipped`."""

    version: Literal[1] = 1
    summary: Summary = msgspec.field(default_factory=Summary)
    routes: list[RouteEntry]
    skipped: list[SkippedEntry] = []
    certificate: CertificateEntry | UnsetType = UNSET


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
        vehicles=plan.vehicles,
        vehicles_bound=None if plan.vehicles_bound is None else int(plan.vehicles_bound),
        origin=UNSET if plan.origin is None else plan.origin.isoformat(),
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
        yield b'], "length": %b' % encode(float(route.length))
        for key in TIME_KEYS:
            if (times := getattr(route, key)) is not None:
                yield b', "%b": [' % key.encode()
                yield from _seconds(times)
                yield b"]"
        yield b"}"
    yield b'\n  ],\n  "skipped": [' if plan.routes else b'],\n  "skipped": ['
    for index, entry in enumerate(plan.skipped):
        fields = b"," if index else b"", encode(entry.demand), entry.count, encode(entry.reason)
        yield b'%b\n    {"demand": %b, "count": %d, "reason": %b}' % fields
    yield b"\n  ]" if plan.skipped else b"]"
    if (certificate := plan.certificate) is not None:
        parts = (
            encode(certificate_words(plan)),
            encode(certificate.loads),
            encode(certificate.links),
        )
        yield b',\n  "certificate": {\n    "words": %b,\n    "loads": %b,\n    "links": %b' % parts
        yield b"\n  }"
    yield b"\n}\n"


def _seconds(times: Floats) -> Iterator[bytes]:
    """Times to the microsecond, and whole ones with no decimal point."""
    for start in range(0, len(times), _CHUNK):
        values = np.round(times[start : start + _CHUNK], TIME_DECIMALS) + 0.0  # Never -0.
        text = msgspec.json.encode(values.tolist())[1:-1] + b","
        yield b"," * bool(start) + text.replace(b".0,", b",")[:-1]


def _demand_ids(route: Route) -> Iterator[bytes]:
    ids = route._ids
    for start in range(0, len(route.order), _CHUNK):
        text = msgspec.json.encode(ids.values[route.order[start : start + _CHUNK]].tolist())[1:-1]
        if start:
            yield b","
        # Numbers are quoted in bulk, with no string made for each.
        yield b'"%b"' % text.replace(b",", b'","') if ids.are_numbers else text
