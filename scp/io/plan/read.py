"""Read what a plan claims, from our own file, a shorter JSON form, an itinerary or a tour."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

import msgspec
import numpy as np
from msgspec import UNSET

from roadmatch.arrays import Floats
from scp.io import structured
from scp.io.json_text import check_nesting, parse_json
from scp.io.plan.cells import unguarded
from scp.io.plan.plan_file import (
    TIME_KEYS,
    VERSION,
    PlanFile,
    RouteEntry,
    SkippedEntry,
    Summary,
    plan_json,
)
from scp.io.plan.read_tour import read_tour
from scp.io.table import TABLE_ENDINGS, Frame, Source, Table, read_table
from scp.io.table.frame import as_list, is_column, is_dict_of_columns, is_frame
from scp.io.text import ending, read_head, read_json_bytes
from scp.messages import InputError, quote, warn
from scp.model import Plan, limits

PlanSource: TypeAlias = Plan | PlanFile | str | os.PathLike[str] | Mapping[str, Any] | Sequence[Any]

_TABLES = (*TABLE_ENDINGS, ".txt")
_FARTHEST = 1e300
"""The size of a stated time, so that sums of them stay finite."""
_TOUR = re.compile(rb"^[ \t]*TOUR_SECTION\b", re.MULTILINE)
_LISTS_AS_ROUTES = re.compile(rb'\s*\[|.{0,4096}?"routes"\s*:\s*\[\s*\[', re.DOTALL)
_OTHER_WORDS: dict[type, dict[str, str]] = {
    PlanFile: dict.fromkeys(("tours", "tour", "solution"), "routes") | {"unassigned": "skipped"},
    RouteEntry: dict.fromkeys(("order", "stops", "jobs", "loads", "trips"), "demands")
    | dict.fromkeys(("id", "vehicleid", "truck"), "vehicle"),
    SkippedEntry: {"id": "demand"},
    Summary: {"bound": "lower_bound"},
}


class _TimedItinerary(PlanFile):
    """An itinerary with the columns of a clock. Like its lengths, its times are not read."""


def was_timed(given: PlanFile) -> bool:
    """Whether the plan shows that it was made with a clock."""
    stated = (getattr(route, key) for route in given.routes for key in TIME_KEYS)
    has_times = any(times is not UNSET for times in stated)
    return has_times or given.certificate is not UNSET or isinstance(given, _TimedItinerary)


def name_of(source: PlanSource) -> Path:
    """What messages call this plan."""
    return Path(source) if isinstance(source, str | os.PathLike) else Path("the plan")


def read_plan(source: PlanSource, encoding: str | None = None) -> PlanFile:
    """The content of a plan file, of the value that its JSON would give, of a table or a `Plan`."""
    if isinstance(source, PlanFile):
        return source
    path = name_of(source)
    if isinstance(source, Plan):
        given = _from_json(plan_json(source), path)
    elif _is_table(source):
        given = _from_table(Frame(str(path), source, trims=False), None)
    elif not isinstance(source, str | os.PathLike):
        try:
            data = msgspec.json.encode(source, enc_hook=_as_builtin)
        except (AttributeError, TypeError, ValueError, RecursionError):
            raise InputError(
                "a plan must be a Plan, a path, a table, or plain lists and dicts"
            ) from None
        given = _from_json(data, path)
    elif _is_tour(path):
        given = PlanFile(routes=[RouteEntry(demands=read_tour(path, encoding).tolist())])
    elif ending(path) in _TABLES:
        given = _from_table(path, encoding)
    elif ending(path) in (".geojson", ".gpx"):
        raise InputError(f"{path}: this is a map of a plan; give its .json or .csv file")
    else:
        given = _from_json(read_json_bytes(path, encoding), path)
    limits.check_count(len(given.routes), limits.MAX_VEHICLES, "routes", path)
    limits.check_demands(sum(len(route.demands) for route in given.routes), path)
    for index, entry in enumerate(given.skipped):
        if not 0 <= entry.count <= limits.MAX_DEMANDS:
            raise InputError(f"{path}: skipped[{index}].count is {entry.count}, out of range")
    if given.certificate is not UNSET:
        size = len(given.certificate.loads) + len(given.certificate.links)
        limits.check_demands(size, f"{path}, certificate")
    _check_times(given, path)
    return given


def _check_times(given: PlanFile, path: Path) -> None:
    for index, route in enumerate(given.routes):
        for key in TIME_KEYS:
            times = getattr(route, key)
            if (
                times is not UNSET
                and times
                and not -_FARTHEST < min(times) <= max(times) < _FARTHEST
            ):
                raise InputError(f"{path}: routes[{index}].{key} has a time that is out of range")
    if (origin := given.summary.origin) is not UNSET:
        try:
            datetime.fromisoformat(origin)
        except ValueError:
            raise InputError(
                f"{path}: summary.origin is {quote(origin)}, but must be an ISO date and time, "
                'such as "2015-06-02T00:00:00"'
            ) from None


def _is_table(source: Any) -> bool:
    """Whether this is an itinerary in memory: a table, its columns, or its rows."""
    if isinstance(source, list | tuple):
        return bool(source) and isinstance(source[0], Mapping) and "demand" in source[0]
    return is_frame(source) or (is_dict_of_columns(source) and "demand" in source)


def _as_builtin(value: Any) -> Any:
    return as_list(value) if is_column(value) else value.tolist()


def _is_tour(path: Path) -> bool:
    """Whether this is a TSPLIB file. Solvers write their tours under any name."""
    if ending(path) in (".json", *TABLE_ENDINGS):
        return False
    is_named = ending(path) in (".tour", ".tsp", ".atsp")
    return is_named or bool(_TOUR.search(read_head(path)))


def _from_json(data: bytes, path: Path) -> PlanFile:
    if _LISTS_AS_ROUTES.match(data):
        check_nesting(data, path)
        data = msgspec.json.encode(_spelled_out(parse_json(data, path)))
    return structured.decode(data, path, PlanFile, VERSION, _OTHER_WORDS, _advise)


def _spelled_out(value: Any) -> Any:
    """Expand short forms: a list of ids is one route, and a list of lists is one per vehicle."""
    if isinstance(value, list):
        value = {"routes": value if value and isinstance(value[0], list | dict) else [value]}
    if isinstance(value, dict) and isinstance(routes := value.get("routes"), list):
        value["routes"] = [{"demands": r} if isinstance(r, list) else r for r in routes]
    return value


def _advise(value: dict[str, Any]) -> str | None:
    if "network" in value and "routes" not in value:
        return "this is a scenario, not a plan; give the scenario first, then the plan"
    return None


def _from_table(path: Source, encoding: str | None) -> PlanFile:
    """Read an itinerary in row order, or by its column `order`. Its figures are ignored."""
    names = ("demand", "id", "vehicle", "order", "skipped", "reason", "pickup_wait")
    table = read_table(path, names, only_known=True, encoding=encoding)
    if (column := table.find("demand", "id")) is None:
        raise InputError(f'{path}: a plan as a table needs a column "demand", in driving order')
    as_typed = str if isinstance(path, Frame) else unguarded
    demands, vehicles, reasons = (
        [""] * len(table) if at is None else list(map(as_typed, table.texts(at)))
        for at in (column, table.find("vehicle"), table.find("reason"))
    )
    counts, order = _numbers(table, "skipped"), _numbers(table, "order")
    table.refuse((counts < 0) | (counts % 1 > 0), "skipped must be a number of loads")
    left_out = table.filled(column) & (counts > 0)
    rows: dict[str, list[int]] = {}
    for row in np.flatnonzero(table.filled(column) & ~left_out).tolist():
        rows.setdefault(vehicles[row], []).append(row)
    routes = []
    for vehicle, own in rows.items():
        if 0 < np.isnan(order[own]).sum() < len(own):
            raise InputError(f"{table.where(own[np.isnan(order[own]).argmax()])}: order is empty")
        if (back := np.diff(order[own]) < 0).any():
            where = table.where(own[back.argmax() + 1])
            warn(f'{where}: the rows leave the sequence of the column "order", which decides')
            own.sort(key=order.item)
        routes.append(RouteEntry(vehicle=vehicle or None, demands=[demands[row] for row in own]))
    skipped = [
        SkippedEntry(demand=demands[row], count=int(counts[row]), reason=reasons[row])
        for row in np.flatnonzero(left_out).tolist()
    ]
    kind = PlanFile if table.find("pickup_wait") is None else _TimedItinerary
    return kind(routes=routes, skipped=skipped)


def _numbers(table: Table, name: str) -> Floats:
    """The column's numbers, NaN for an empty cell or if there is no such column."""
    if (column := table.find(name)) is None:
        return np.full(len(table), np.nan)
    return table.required_numbers(column, table.filled(column))
