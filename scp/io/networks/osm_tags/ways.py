"""All that a way's tags mean for a vehicle."""

from typing import NamedTuple

from scp.io.networks.osm_tags import speeds
from scp.io.networks.osm_tags.access import (
    ACCESS_KEYS,
    ONEWAY_KEYS,
    SIDES,
    Access,
    Tags,
    is_impassable,
    legal_access,
    stated_access,
    stated_direction,
)
from scp.io.networks.osm_tags.conditions import clauses
from scp.io.networks.osm_tags.sizes import SIZE_KEYS, access_by_size
from scp.io.networks.osm_tags.speeds import PATH_SPEEDS, ROAD_SPEEDS
from scp.io.networks.osm_tags.units import parse_duration
from scp.io.networks.osm_tags.vehicle import CAR_MODES, Vehicle

FERRY_ROUTES = ("ferry", "shuttle_train")

KEYS = (ACCESS_KEYS | ONEWAY_KEYS | SIZE_KEYS | speeds.SPEED_KEYS).union(
    ("highway", "area", "junction", "service", "tunnel", "motorroad", "route", "ferry"),
    ("duration", "impassable", "smoothness", "status"),
)
"""Every key that `judge_way` reads."""

_NO_TUNNEL = ("", "no", "building_passage", "passage", "covered", "culvert")


class Way(NamedTuple):
    """Each pair holds a value along the way and one against it."""

    access: tuple[Access, Access]
    """What the profile and the truck allow, whichever way the traffic runs."""
    direction: tuple[bool, bool] | None
    """Which way the traffic runs, if the tags say so."""
    kmh: tuple[float, float]
    limited: tuple[bool, bool]
    """Whether that speed is a limit, and not an estimate."""
    seconds: float | None
    """How long a ferry takes."""
    no_stopping: bool
    is_street: bool
    """Whether it is of a kind that is made for cars, though it may be closed."""
    is_ferry: bool
    undecided: bool
    """Whether it is a ferry that is closed only because no tag says if it takes cars."""
    conditional: bool
    """Whether it has a rule that was passed over because it holds only at times."""
    unreadable: tuple[str, ...]
    """The limits on size that could not be read, as key=value."""

    @property
    def drivable(self) -> tuple[bool, bool]:
        ahead, back = self.direction or (True, True)
        return ahead and bool(self.access[0]), back and bool(self.access[1])


def judge_way(tags: Tags, vehicle: Vehicle) -> Way:
    """What the vehicle may do on a way with these tags.

    >>> way = judge_way({"highway": "primary", "oneway": "-1", "maxspeed": "40"}, Vehicle())
    >>> way.drivable, way.kmh
    ((False, True), (40.0, 40.0))
    """
    kind = tags.get("highway", "")
    afloat = tags.get("route") in FERRY_ROUTES
    is_ferry = afloat and kind not in ROAD_SPEEDS
    is_street = kind in ROAD_SPEEDS and tags.get("area") != "yes"
    usual = speeds.FERRY_SPEED if is_ferry else speeds.usual_speed(kind)
    access, limits, unreadable = [], [], set()
    for side in SIDES:
        by_size, faults = access_by_size(tags, side, vehicle)
        access.append(min(by_size, _access(tags, side, vehicle, is_ferry)))
        limits.append(speeds.speed_limit(tags, side, vehicle))
        unreadable.update(faults)
    return Way(
        access=(access[0], access[1]),
        direction=stated_direction(tags, vehicle),
        kmh=(float(limits[0] or usual), float(limits[1] or usual)),
        limited=(limits[0] is not None, limits[1] is not None),
        seconds=parse_duration(tags.get("duration", "")) if is_ferry else None,
        no_stopping=afloat or _is_enclosed(tags),
        is_street=is_street,
        is_ferry=is_ferry,
        undecided=is_ferry and not any(access) and _is_silent(tags, vehicle),
        conditional=_is_conditional(tags, vehicle),
        unreadable=tuple(sorted(unreadable)),
    )


def _access(tags: Tags, side: str, vehicle: Vehicle, is_ferry: bool) -> Access:
    kind = tags.get("highway", "")
    if vehicle.any_way:
        own = [mode for mode in vehicle.modes if mode not in CAR_MODES]
        if stated_access(tags, side, vehicle, own) == Access.CLOSED:
            return Access.CLOSED
        return legal_access(tags, side, vehicle, True) or Access.OPEN
    if is_impassable(tags) or tags.get("area") == "yes":
        return Access.CLOSED
    if is_ferry:  # The key ferry gives the class of the road that the ferry continues.
        for_cars = tags.get("ferry") in ROAD_SPEEDS or tags["route"] == "shuttle_train"
        return legal_access(tags, side, vehicle, for_cars)
    if kind not in ROAD_SPEEDS and kind not in PATH_SPEEDS:
        return Access.CLOSED
    public = kind in ROAD_SPEEDS and tags.get("service") != "emergency_access"
    return legal_access(tags, side, vehicle, public)


def _is_silent(tags: Tags, vehicle: Vehicle) -> bool:
    """Whether a ferry's tags neither admit cars nor bar them."""
    unsaid = stated_access(tags, "", vehicle, vehicle.modes) is None and "ferry" not in tags
    return unsaid and bool(legal_access(tags, "", vehicle, True))


def _is_enclosed(tags: Tags) -> bool:
    """Whether the places beside the way cannot be reached from it."""
    return (
        tags.get("highway") in ("motorway", "motorway_link")
        or tags.get("motorroad") == "yes"
        or tags.get("tunnel", "") not in _NO_TUNNEL
    )


def _is_conditional(tags: Tags, vehicle: Vehicle) -> bool:
    for key, text in tags.items():
        name = key.partition(":")[0]
        binds = name in (*vehicle.modes, "access") or (vehicle.is_truck and key in SIZE_KEYS)
        if binds and not all(clause.certain for clause in clauses(text, vehicle)):
            return True
    return False
