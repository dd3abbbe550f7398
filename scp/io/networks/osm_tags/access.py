"""Who may pass, and which way: the OSM wiki's pages Key:access and Key:oneway."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import TypeAlias

from scp.io.networks.osm_tags.conditions import LOCAL_TRAFFIC, clauses
from scp.io.networks.osm_tags.vehicle import Vehicle

Tags: TypeAlias = Mapping[str, str]

SIDES = (":forward", ":backward")
MODES = Vehicle(weight=40).modes
"""Every class of vehicle whose tags are read."""
ACCESS_KEYS = frozenset(
    key + side + conditional
    for key in (*MODES, "access")
    for side in ("", *SIDES)
    for conditional in ("", ":conditional")
)
ONEWAY_KEYS = frozenset({"oneway", *(f"oneway:{mode}" for mode in MODES)})

_OPEN = frozenset({"yes", "permissive", "designated", "official", "public", "discouraged"})
_TRUCK_ROUTES = frozenset({"local"})
"""In the United States, hgv=local marks a truck route of a town."""
VALUES = (_OPEN | LOCAL_TRAFFIC).union(
    ("no", "private", "permit", "agricultural", "forestry", "military", "emergency", "unknown"),
    ("residents", "restricted", "psv", "bus", "employees"),
)
"""The usual values of an access tag."""


class Access(IntEnum):
    """How freely a vehicle may use a way."""

    CLOSED = 0
    LOCAL = 1
    """Only to reach or to leave a stop."""
    OPEN = 2


def legal_access(tags: Tags, side: str, vehicle: Vehicle, default: bool) -> Access:
    """What the access tags allow. `access` may mean walkers, so it cannot open a closed default.

    A ban on cars or vans holds for a heavy truck too, but an exemption for them does not.
    """
    general = ("access",) if default else ()
    found = [stated_access(tags, side, vehicle, (*vehicle.modes, *general))]
    if vehicle.is_heavy:
        found.append(stated_access(tags, side, vehicle, (*vehicle.own_modes, *general)))
    usual = Access.OPEN if default else Access.CLOSED
    return min((each for each in found if each is not None), default=usual)


def stated_access(tags: Tags, side: str, vehicle: Vehicle, keys: Iterable[str]) -> Access | None:
    """What the first of these keys says, or None if none of them says anything."""
    exempt = False
    for key in (each for name in keys for each in (name + side, name)):
        value = tags.get(key, "")
        if vehicle.is_truck and (text := tags.get(f"{key}:conditional")):
            for clause in clauses(text, vehicle):
                if clause.certain and clause.local:
                    exempt |= _access_of(clause.value, key) > Access.CLOSED
                elif clause.certain:
                    value = clause.value
        if value and value != "unknown":
            return max(_access_of(value, key), Access.LOCAL if exempt else Access.CLOSED)
    return None


def _access_of(value: str, key: str) -> Access:
    parts = {part.strip() for part in value.split(";")}
    if parts & _OPEN or (parts & _TRUCK_ROUTES and key.startswith("hgv")):
        return Access.OPEN
    return Access.LOCAL if parts & LOCAL_TRAFFIC else Access.CLOSED


def is_impassable(tags: Tags) -> bool:
    """Whether no vehicle gets through, whatever the law allows."""
    states = (tags.get("smoothness"), tags.get("status"))
    return tags.get("impassable") == "yes" or "impassable" in states


def stated_direction(tags: Tags, vehicle: Vehicle) -> tuple[bool, bool] | None:
    """Whether traffic runs along the way and against it, or None if the tags do not say."""
    for key in (*(f"oneway:{mode}" for mode in vehicle.modes), "oneway"):
        match tags.get(key):
            case "yes" | "true" | "1":
                return True, False
            case "-1" | "reverse":
                return False, True
            case "no" | "false" | "0" | "alternating":
                return True, True
            case "reversible":  # The direction holds for hours, and a plan knows no time of day.
                return False, False
    if tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway":
        return True, False
    return None
