"""What OpenStreetMap's tags mean for a car or a van.

The meanings are those of the OSM wiki's pages Key:access, Key:oneway and Key:maxspeed. The
speeds for roads without a limit are this project's own estimates.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

Tags: TypeAlias = Mapping[str, str]

ROAD_SPEEDS = {
    "motorway": 110, "motorway_link": 60, "trunk": 80, "trunk_link": 50,
    "primary": 60, "primary_link": 40, "secondary": 50, "secondary_link": 40,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 40, "residential": 30,
    "road": 30, "service": 20, "living_street": 10,
}  # fmt: skip
"""The kinds of highway that are open unless a tag closes them, and their usual km/h."""

PATH_SPEEDS = {"track": 15, "pedestrian": 7}
"""The kinds that are closed unless a tag opens them to vehicles."""

_MODES = ("motorcar", "motor_vehicle", "vehicle")  # The most specific tag decides.
_OPEN = {
    "yes", "permissive", "designated", "official", "public", "discouraged",
    "destination", "delivery", "customers", "customer",
}  # fmt: skip
_SOLID_BARRIERS = {
    "bollard", "block", "jersey_barrier", "planter", "log", "debris", "chain", "fence", "wall",
    "bus_trap", "sump_buster", "cycle_barrier", "motorcycle_barrier",
    "stile", "turnstile", "full-height_turnstile", "kissing_gate",
}  # fmt: skip
_KMH_PER = {None: 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_ZONE_SPEEDS = {"none": 130, "walk": 7, "living_street": 10, "urban": 50, "rural": 80}
_NUMBER = re.compile(r"(?:[a-z-]+:(?:zone:?)?)?(\d{1,3}(?:\.\d+)?) ?(km/h|kmh|kph|mph|knots)?")

KEYS = frozenset(
    {"highway", "area", "junction", "service", "oneway", *(f"oneway:{mode}" for mode in _MODES)}
    | {
        key + side
        for key in (*_MODES, "access", "maxspeed")
        for side in ("", ":forward", ":backward")
    }
)
"""Every key that `way_speeds` reads."""


class Speeds(NamedTuple):
    """Km/h along a way and against it. Zero closes that direction."""

    forward: float
    backward: float
    estimated: bool


def way_speeds(tags: Tags) -> Speeds:
    """How fast a way with these tags can be driven in each direction.

    >>> way_speeds({"highway": "primary", "oneway": "-1", "maxspeed": "40"})
    Speeds(forward=0.0, backward=40.0, estimated=False)
    """
    kind = tags.get("highway", "")
    usual = ROAD_SPEEDS.get(kind) or PATH_SPEEDS.get(kind)
    if usual is None or tags.get("area") == "yes":
        return Speeds(0.0, 0.0, False)
    public = kind in ROAD_SPEEDS and tags.get("service") != "emergency_access"
    speeds, estimated = [0.0, 0.0], False
    for index, side in enumerate((":forward", ":backward")):
        if _directions(tags)[index] and _is_open(tags, side, public):
            limit = parse_speed(tags.get(f"maxspeed{side}") or tags.get("maxspeed", ""))
            speeds[index], estimated = float(limit or usual), estimated or limit is None
    return Speeds(speeds[0], speeds[1], estimated)


def _directions(tags: Tags) -> tuple[bool, bool]:
    for key in (*(f"oneway:{mode}" for mode in _MODES), "oneway"):
        match tags.get(key):
            case "yes" | "true" | "1":
                return True, False
            case "-1" | "reverse":
                return False, True
            case "no" | "false" | "0" | "alternating":
                return True, True
            case "reversible":  # The direction holds for hours, and a plan knows no time of day.
                return False, False
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return True, not implied


def _is_open(tags: Tags, side: str, default: bool) -> bool:
    """Whether vehicles may pass. `access` may mean walkers, so it cannot open a closed default."""
    for key in (*_MODES, "access") if default else _MODES:
        value = tags.get(key + side) or tags.get(key)
        if value and value != "unknown":
            return any(part.strip() in _OPEN for part in value.split(";"))
    return default


def blocks(tags: Tags) -> bool:
    """Whether a node with these tags stops a vehicle.

    >>> blocks({"barrier": "bollard"}), blocks({"barrier": "gate"})
    (True, False)
    """
    return tags["barrier"] != "no" and not _is_open(
        tags, "", tags["barrier"] not in _SOLID_BARRIERS
    )


def parse_speed(text: str) -> float | None:
    """A `maxspeed` value in km/h: the lowest if it lists several, None if it gives none.

    >>> parse_speed("25 mph"), parse_speed("50;30"), parse_speed("DE:zone30")
    (40.2336, 30.0, 30.0)
    """
    speeds = []
    for part in map(str.strip, re.split(r"[;|]", text.lower())):
        if number := _NUMBER.fullmatch(part):
            unit = number[2] or ("mph" if part.startswith(("gb:", "uk:", "us:")) else None)
            speeds.append(float(number[1]) * _KMH_PER[unit])
        else:
            speeds.append(float(_ZONE_SPEEDS.get(part.rpartition(":")[2], 0)))
    return min(filter(None, speeds), default=None)


def usual_speed(kinds: str) -> float:
    """The km/h of the slowest of these kinds of highway, which ";" separates."""
    speeds = ROAD_SPEEDS | PATH_SPEEDS
    return min(speeds.get(kind.strip(), speeds["road"]) for kind in kinds.split(";"))
