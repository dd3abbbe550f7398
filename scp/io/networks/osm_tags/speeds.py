"""Speed limits: the OSM wiki's pages Key:maxspeed and Speed limits.

The speeds for roads without a limit are this project's own estimates.
"""

import re

from scp.io.networks.osm_tags.access import SIDES, Tags
from scp.io.networks.osm_tags.vehicle import Vehicle

ROAD_SPEEDS = {
    "motorway": 110, "motorway_link": 60, "trunk": 80, "trunk_link": 50,
    "primary": 60, "primary_link": 40, "secondary": 50, "secondary_link": 40,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 40, "residential": 30,
    "road": 30, "service": 20, "living_street": 10,
}  # fmt: skip
"""The kinds of highway that are open unless a tag closes them, and their usual km/h."""

PATH_SPEEDS = {"track": 15, "pedestrian": 7}
"""The kinds that are closed unless a tag opens them to vehicles."""

FERRY_SPEED = 15

_MPH = 1.609344
_KMH_PER = {None: 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MPH, "knots": 1.852}
_NUMBER = re.compile(r"(?:[a-z-]+:(?:zone:?)?)?(\d{1,3}(?:\.\d+)?) ?(km/h|kmh|kph|mph|knots)?")
_CODE = re.compile(r"[a-z]{2}(?:-[a-z]{2,3})?:.+")
_CODE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")

_ZONE_SPEEDS = {"none": 130, "walk": 7, "living_street": 10, "urban": 50, "rural": 80}
"""The km/h in a kind of zone, where the country is unknown or has no other."""
_COUNTRIES: dict[str, dict[float, str]] = {
    "urban": {
        30: "be-bru", 40: "ar ph", 60: "by kz ru za", 70: "uz",
        30 * _MPH: "gb", 20 * _MPH: "gb-wls",
    },
    "rural": {
        70: "be be-bru be-vlg se", 60 * _MPH: "gb", 100: "at au de nz uz za", 110: "ar",
        90: "be-wal bg by cz ee es gr hr hu it kz lt lu lv pl pt ro ru si sk tr ua",
    },
    "trunk": {
        90: "es sk", 100: "at ch nl pt ro rs", 110: "cz fr hr hu it si ua", 120: "be pl",
    },
    "motorroad": {90: "bg sk", 100: "at ch nl rs", 110: "cz fr hu si"},
    "expressway": {100: "ro", 120: "bg pl"},
    "motorway": {
        100: "ph", 110: "by no ru se uz", 120: "be ch es fi ie pt tr za", 140: "bg pl",
        130: "at cz de dk fr gr hr hu it lt lu nl ro rs si sk ua", 70 * _MPH: "gb",
    },
    "living_street": {
        5: "hr", 7: "at de", 15: "nl",
        20: "be bg by ch cz ee es fi fr hu lt lv pl pt ro ru sk ua",
    },
    "pedestrian_zone": {20: "cz"},
    "urban_motorway": {80: "cz", 90: "sk"},
    "urban_trunk": {80: "cz"},
    "bicycle_road": {30: "at de"},
    "school": {30: "be"},
    "zone": {30: "be"},
    "nsl": {60: "jp"},
    "express": {100: "jp"},
    "cyclestreet": {30: "be"},
    "nsl_single": {60 * _MPH: "gb"},
    "nsl_dual": {70 * _MPH: "gb"},
    "nsl_restricted": {30 * _MPH: "gb", 20 * _MPH: "gb-wls"},
}  # fmt: skip
_IMPLICIT = {
    (country, zone): kmh
    for zone, limits in _COUNTRIES.items()
    for kmh, countries in limits.items()
    for country in countries.split()
}

SPEED_KEYS = frozenset(
    {key + side for key in ("maxspeed", "maxspeed:hgv") for side in ("", *SIDES)} | {*_CODE_KEYS}
)


def speed_limit(tags: Tags, side: str, vehicle: Vehicle) -> float | None:
    """The km/h that the vehicle may drive in this direction, or None if the tags do not say."""
    codes = (tags[key] for key in _CODE_KEYS if _CODE.fullmatch(tags.get(key, "")))
    limit = next(filter(None, map(parse_speed, (sided(tags, "maxspeed", side), *codes))), None)
    own = parse_speed(sided(tags, "maxspeed:hgv", side)) if vehicle.is_heavy else None
    return min(filter(None, (limit, own)), default=None)


def sided(tags: Tags, key: str, side: str) -> str:
    """The value of a key for one direction."""
    return tags.get(key + side) or tags.get(key, "")


def parse_speed(text: str, *, by_country: bool = True) -> float | None:
    """A `maxspeed` value in km/h: the lowest if it lists several, None if it gives none.

    >>> parse_speed("25 mph"), parse_speed("50;30"), parse_speed("AT:rural")
    (40.2336, 30.0, 100.0)
    """
    speeds = []
    for part in map(str.strip, re.split(r"[;|]", text.lower())):
        if number := _NUMBER.fullmatch(part):
            unit = number[2] or ("mph" if part.startswith(("gb:", "uk:", "us:")) else None)
            speeds.append(float(number[1]) * _KMH_PER[unit])
        else:
            region, _, zone = part.replace("uk:", "gb:").rpartition(":")
            places = (region, region[:2]) if by_country else ()
            known = (_IMPLICIT[place, zone] for place in places if (place, zone) in _IMPLICIT)
            speeds.append(float(next(known, _ZONE_SPEEDS.get(zone, 0))))
    return min(filter(None, speeds), default=None)


def usual_speed(kinds: str) -> float:
    """The km/h of the slowest of these kinds of highway, which ";" separates."""
    speeds = ROAD_SPEEDS | PATH_SPEEDS
    return min(speeds.get(kind.strip(), speeds["road"]) for kind in kinds.split(";"))
