"""Nodes that stop a vehicle: the OSM wiki's pages Barriers and Key:barrier."""

from scp.io.networks.osm_tags.access import (
    ACCESS_KEYS,
    Access,
    Tags,
    is_impassable,
    legal_access,
    stated_access,
)
from scp.io.networks.osm_tags.sizes import SIZE_KEYS, access_by_size
from scp.io.networks.osm_tags.vehicle import CAR_MODES, Vehicle

_PASSABLE = frozenset({
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam",
    "bump_gate", "hampshire_gate", "cattle_grid", "toll_booth", "border_control", "checkpoint",
    "sally_port", "arch", "coupure", "height_restrictor", "kerb", "spikes",
})  # fmt: skip
"""The barriers that are open unless a tag closes them. The wiki closes every other kind."""
_OTHER_THINGS = ("highway", "railway", "crossing", "public_transport", "amenity", "leisure")
"""On a node with one of these keys and no barrier, the access tags are not about the road."""
_RESTRICTOR_HEIGHT = "2"
"""The metres that a height restrictor is taken to clear if it does not say."""


def node_keys(vehicle: Vehicle) -> list[str]:
    """A node can stop the vehicle only if it has one of these keys."""
    modes = (*vehicle.modes, "access")
    keys = {"barrier", "impassable"} | {key for key in ACCESS_KEYS if key in modes}
    sizes = {key for key in SIZE_KEYS if key.count(":") < 2 and not key.endswith("ward")}
    return sorted(keys | sizes if vehicle.is_truck else keys)


def judge_node(tags: Tags, vehicle: Vehicle) -> tuple[bool, list[str]]:
    """Whether a node with these tags stops the vehicle, and the limits that could not be read.

    >>> [judge_node({"barrier": kind}, Vehicle())[0] for kind in ("bollard", "gate")]
    [True, False]
    """
    if tags.get("barrier") == "height_restrictor" and not any("maxheight" in key for key in tags):
        tags = {**tags, "maxheight": _RESTRICTOR_HEIGHT}
    by_size, unreadable = access_by_size(tags, "", vehicle)
    return by_size == Access.CLOSED or _is_closed(tags, vehicle), unreadable


def _is_closed(tags: Tags, vehicle: Vehicle) -> bool:
    kind = tags.get("barrier")
    if kind == "no" or (kind is None and any(key in tags for key in _OTHER_THINGS)):
        return False
    if vehicle.any_way:
        own = [mode for mode in vehicle.modes if mode not in CAR_MODES]
        return stated_access(tags, "", vehicle, own) == Access.CLOSED
    if is_impassable(tags):
        return True
    passable = kind is None or all(part.strip() in _PASSABLE for part in kind.split(";"))
    if kind == "yes":  # It may be a gate, so a general access tag can open it.
        passable = "access" in tags
    elif kind == "kerb":  # At a crossing, the kerb lies beside the road.
        passable = tags.get("kerb") != "raised" or tags.get("highway") == "crossing"
    return not legal_access(tags, "", vehicle, passable and tags.get("locked") != "yes")
