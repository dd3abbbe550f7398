"""Whom a turn restriction binds: the OSM wiki's page Relation:restriction."""

import re

from scp.io.networks.osm_tags.access import MODES, Tags
from scp.io.networks.osm_tags.conditions import clauses
from scp.io.networks.osm_tags.vehicle import Vehicle

RELATION_TYPES = ("restriction", *(f"restriction:{mode}" for mode in MODES))

_TIME_KEYS = ("hour_on", "hour_off", "day_on", "day_off", "date_on", "date_off", "time")
_NO_BAN = ("none", "no", "give_way", "stop")


def judge_restriction(tags: Tags, vehicle: Vehicle) -> tuple[list[str], bool]:
    """The kinds of restriction that bind the vehicle, and whether some hold only at times.

    A plan knows no time of day, so a restriction that may hold counts, and an exemption that
    may not hold does not. A relation that names no kind for any vehicle has the kind "".

    >>> judge_restriction({"restriction:conditional": "no_u_turn @ (07:00-09:00)"}, Vehicle())
    (['no_u_turn'], True)
    """
    _, _, only_for = tags.get("type", "").partition(":")
    exempt = set(re.split(r"[;,\s]+", tags.get("except", "")))
    if only_for not in ("", *vehicle.modes) or not exempt.isdisjoint(vehicle.own_modes):
        return [], False
    if not any(key.startswith("restriction") for key in tags):
        return [""], False
    at_times: list[str] = []
    always = ""
    for key in (*(f"restriction:{mode}" for mode in vehicle.modes), "restriction"):
        value = tags.get(key, "")
        text = value if "@" in value else tags.get(f"{key}:conditional", "")
        always = "" if "@" in value else value
        for clause in clauses(text, vehicle):
            if clause.certain and not clause.local:
                always = clause.value
            else:
                at_times.append(clause.value)
        if always:
            break
    kinds = _bans([*always.split(";"), *at_times])
    return kinds, bool(_bans(at_times)) or any(key in tags for key in _TIME_KEYS)


def _bans(values: list[str]) -> list[str]:
    """The values that forbid a turn. One that holds at a red light only delays it."""
    kinds = dict.fromkeys(value.strip() for value in values)
    return [kind for kind in kinds if kind and kind not in _NO_BAN and not kind.endswith("_on_red")]
