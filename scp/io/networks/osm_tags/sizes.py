"""Limits on a truck's size: the OSM wiki's pages Key:maxheight, Key:maxweight and their kin."""

import math
from collections.abc import Iterator

from scp.io.networks.osm_tags.access import MODES, SIDES, Access, Tags
from scp.io.networks.osm_tags.conditions import clauses
from scp.io.networks.osm_tags.units import parse_size
from scp.io.networks.osm_tags.vehicle import Vehicle

_DIMENSIONS = {
    "maxheight": "height", "maxwidth": "width", "maxlength": "length",
    "maxweight": "weight", "maxweightrating": "weight", "maxactualweight": "weight",
    "maxgcweight": "weight", "maxgcweightrating": "weight",
}  # fmt: skip
_NO_LIMIT = frozenset(
    {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited"}
)
_LEGAL_HEIGHT = 4.0
"""The metres that most countries allow, and that `below_default` does not clear."""
_TOLERANCE = 1e-9

SIZE_KEYS = frozenset(
    {
        key + mode + side + conditional
        for key in _DIMENSIONS
        for mode in ("", *(f":{mode}" for mode in MODES))
        for side in ("", *SIDES)
        for conditional in ("", ":conditional")
    }
    | {f"{key}:physical{side}" for key in _DIMENSIONS for side in ("", *SIDES)}
    | {f"{key}:lanes{side}" for key in _DIMENSIONS for side in ("", *SIDES)}
    | {f"{key}:{traffic}" for key in _DIMENSIONS for traffic in ("destination", "delivery")}
)


def access_by_size(tags: Tags, side: str, vehicle: Vehicle) -> tuple[Access, list[str]]:
    """What the limits allow the truck, and the tags that could not be read, as key=value."""
    access, unreadable = Access.OPEN, []

    def fits(key: str, text: str, dimension: str) -> bool:
        limit = _limit(text, dimension, vehicle.size(dimension))
        if limit is None:
            unreadable.append(f"{key}={text}")
        return limit is None or vehicle.size(dimension) <= limit + _TOLERANCE

    for key, dimension in _DIMENSIONS.items():
        if not vehicle.size(dimension) or not any(name.startswith(key) for name in tags):
            continue
        physical = tags.get(f"{key}:physical{side}") or tags.get(f"{key}:physical", "none")
        through, local = _legal_limits(tags, key, side, vehicle)
        if not fits(f"{key}:physical", physical, dimension):
            access = Access.CLOSED
        elif not fits(key, through, dimension):
            exempt = any(fits(key, text, dimension) for text in local)
            access = min(access, Access.LOCAL if exempt else Access.CLOSED)
    return access, unreadable


def _legal_limits(tags: Tags, key: str, side: str, vehicle: Vehicle) -> tuple[str, list[str]]:
    """The most specific limit for through traffic, and the limits for local traffic."""
    local = [tags[name] for name in (f"{key}:destination", f"{key}:delivery") if name in tags]
    for name in _by_specificity(key, side, vehicle):
        limit = tags.get(name, "")
        for clause in clauses(tags.get(f"{name}:conditional", ""), vehicle):
            if clause.certain and clause.local:
                local.append(clause.value)
            elif clause.certain:
                limit = clause.value
        if limit:
            return limit, local
    return "none", local


def _by_specificity(key: str, side: str, vehicle: Vehicle) -> Iterator[str]:
    for part in (*(f":{mode}" for mode in vehicle.modes), ":lanes", ""):
        yield from (key + part + side, key + part)


def _limit(text: str, dimension: str, size: float) -> float | None:
    """The limit of the roomiest lane. Of several values for one lane, the lowest counts."""
    lanes = []
    for lane in text.split("|"):
        values = []
        for part in map(str.strip, lane.split(";")):
            if not part or part in _NO_LIMIT:
                values.append(math.inf)
            elif part == "below_default" and dimension == "height" and size >= _LEGAL_HEIGHT:
                values.append(0.0)
            elif (value := parse_size(part, dimension)) is None:
                return None
            else:
                values.append(value or math.inf)  # Tables write 0 for no limit.
        lanes.append(min(values))
    return max(lanes)
