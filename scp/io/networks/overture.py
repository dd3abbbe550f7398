"""The segments of Overture Maps, restated as OpenStreetMap's tags so that one set of rules holds.

The properties are those of Overture's schema for transportation. In a list of rules, the last
one that matches decides.
"""

import ast
import json
import re
from itertools import pairwise
from typing import Any

import numpy as np

from scp.io.networks import columns
from scp.io.networks.parts import Parts
from scp.io.table import Cells, Table
from scp.messages import InputError, counted, warn

_NAMES = ("subtype", "class", "accessrestrictions", "speedlimits", "roadflags")
_MODES = {
    "motorcar": {"car", "motor_vehicle", "vehicle"},
    "hgv": {"hgv", "truck", "motor_vehicle", "vehicle"},
}
_HEADINGS = ("forward", "backward")
_ACCESS = ("no", "destination", "yes")
_LOCAL_USES = {"at_destination", "to_deliver", "as_customer"}
_SLACK = 1e-3
"""The share of a segment by which the ends of a rule's range may miss a junction."""


def is_overture(table: Table) -> bool:
    if columns.find_all(table, "accessrestrictions"):
        texts = table.texts(columns.find_all(table, "accessrestrictions")[0])
        if any("access_type" in text for text in texts):
            return True
    kinds = columns.find_all(table, "subtype") if columns.find_all(table, "class") else []
    found = set(table.texts(kinds[0])) if kinds else set()
    return "road" in found and found <= {"road", "rail", "water", ""}


def as_tags(table: Table, parts: Parts) -> Table:
    """A table of tags with a row for each edge. A rule for part of an edge holds for all of it."""
    found = [columns.find_all(table, name) for name in _NAMES]
    rows = list(zip(*(table.texts(c[0]) if c else [""] * len(table) for c in found), strict=True))
    shares = parts.shares()
    before = np.cumsum(shares) - shares
    starts = before - before[np.searchsorted(parts.rows, parts.rows)]
    known: dict[tuple[object, ...], dict[str, str]] = {}
    records = []
    for row, start, share in zip(
        parts.rows.tolist(), starts.tolist(), shares.tolist(), strict=True
    ):
        cells = rows[row]
        span = (start, start + share) if re.search(r"between.: *\[", "".join(cells)) else (0.0, 1.0)
        if (cells, span) not in known:
            try:
                known[cells, span] = _tags(cells, span)
            except (
                ValueError,
                TypeError,
                LookupError,
                AttributeError,
                SyntaxError,
                RecursionError,
            ):
                cause = (
                    "its access_restrictions, speed_limits or road_flags are not Overture's rules"
                )
                raise InputError(f"{table.where(row)}: {cause}") from None
        records.append(known[cells, span])
    for column in columns.find_all(table, "prohibitedtransitions"):
        if count := sum("sequence" in text for text in table.texts(column)):
            warn(
                f"{table.path}: the prohibited_transitions of {counted(count, 'segment')} are not "
                "read, so routes may make those turns"
            )
    keys = dict.fromkeys(key for tags in known.values() for key in tags)
    cells_by_key = {key: Cells([tags.get(key, "") for tags in records]) for key in keys}
    return columns.table_of(table.path, keys, cells_by_key, table.lines[parts.rows], table.noun)


def _tags(cells: tuple[str, ...], span: tuple[float, float]) -> dict[str, str]:
    subtype, kind = cells[:2]
    access, speeds, flags = (_rules(text, span) for text in cells[2:])
    tags = {"highway": kind or "road"} if subtype in ("road", "") else {"motor_vehicle": "no"}
    if subtype == "water":
        tags = {"route": "ferry"}
    general = [rule for rule in access if not _when(rule).get("vehicle")]
    ways = [_access(general, "motorcar", heading) == "no" for heading in _HEADINGS]
    if all(ways):  # Closed to cars, but it may still have a direction for --profile any.
        sided = [rule for rule in general if _when(rule).get("heading")]
        ways = [_access(sided, "motorcar", heading) == "no" for heading in _HEADINGS]
    if ways[0] != ways[1]:
        tags["oneway:vehicle"] = "yes" if ways[1] else "-1"
    elif kind == "motorway":
        tags["oneway:vehicle"] = "no"
    for heading, against_traffic in zip(_HEADINGS, ways, strict=True):
        as_heading = _HEADINGS[ways[0]] if against_traffic else heading
        for mode in _MODES:
            tags[f"{mode}:{heading}"] = _access(general, mode, as_heading)
        for rule in speeds:
            if _matches(rule, "motorcar", heading) and (limit := rule.get("max_speed")):
                tags[f"maxspeed:{heading}"] = f"{limit['value']} {limit.get('unit') or 'km/h'}"
    for rule in access:
        for size in _when(rule).get("vehicle") or ():
            if size["comparison"].startswith("greater" if _denies(rule) else "less"):
                tags[f"max{size['dimension']}"] = (
                    f"{size['value']} {size.get('unit') or ''}".strip()
                )
    if any("is_tunnel" in rule["values"] for rule in flags):
        tags["tunnel"] = "yes"
    return tags


def _rules(text: str, span: tuple[float, float]) -> list[dict[str, Any]]:
    """The rules in a cell that touch this span. They may be JSON or Python's text."""
    if not text.startswith("["):
        return []
    rules, (low, high) = [], span
    for rule in ast.literal_eval(text) if re.match(r"\[\s*\{'", text) else json.loads(text):
        start, end = rule.get("between") or (0.0, 1.0)
        slack = min(_SLACK, (high - low) / 4)
        start, end = low if start < low + slack else start, high if end > high - slack else end
        if end - start > slack:
            shares = [(at - low) / (high - low) for at in (start, end)]
            rules.append(rule | {"between": shares})
    return rules


def _when(rule: dict[str, Any]) -> dict[str, Any]:
    return rule.get("when") or {}


def _denies(rule: dict[str, Any]) -> bool:
    return bool(rule["access_type"] == "denied")


def _matches(rule: dict[str, Any], mode: str, heading: str) -> bool:
    """Whether the rule binds this vehicle at all times, if it has no special permission."""
    when = _when(rule)
    return (
        when.get("heading") in (None, heading)
        and bool(_MODES[mode].intersection(when.get("mode") or ["vehicle"]))
        and not (when.get("during") or when.get("recognized") or when.get("vehicle"))
    )


def _access(rules: list[dict[str, Any]], mode: str, heading: str) -> str:
    """The value of an access tag: the strictest along the edge, or nothing if no rule speaks."""
    bounds = sorted({0.0, 1.0}.union(*(rule["between"] for rule in rules)))
    values = set()
    for start, end in pairwise(bounds):
        value = ""
        for rule in rules:
            if rule["between"][0] <= start and end <= rule["between"][1]:
                value = _applied(rule, value, mode, heading)
        values.add(value)
    return next((value for value in _ACCESS if value in values), "")


def _applied(rule: dict[str, Any], value: str, mode: str, heading: str) -> str:
    """The access after one more rule. A way that is allowed to some is for them alone."""
    when = _when(rule)
    if "as_private" in (when.get("recognized") or ()) and not _denies(rule):
        bare = {"when": when | {"recognized": None}}
        return (value or "no") if _matches(bare, mode, heading) else value
    if not _matches(rule, mode, heading):
        return value
    if when.get("using"):
        local = not _denies(rule) and _LOCAL_USES.intersection(when["using"])
        return "destination" if local and value != "yes" else value
    return "no" if _denies(rule) else "yes" if when.get("mode") or value else ""
