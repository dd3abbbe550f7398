"""What a column's name says about times."""

import re
from functools import cache
from itertools import product
from typing import NamedTuple

from scp.io.spec import DEMAND_TIMES
from scp.io.table import plain_name

DURATIONS = ("loading", "unloading", "duration")
DATES = ("date", "pickup_date", "delivery_date")
TIME_ROLES = (*DEMAND_TIMES, *DATES)
OWN, USUAL, VAGUE = range(3)
"""Ranks, of which the lowest wins. `OWN` is the role's own name."""

_ENDS = {
    "pickup": "pickup pu collection collect start started begin depart departure departs dep etd",
    "delivery": "delivery deliver dropoff drop do end ended stop finish arrival arrive arrives arr "
    "eta",
}
_BOUNDS = {
    "earliest": "earliest from after notbefore open opens ready start windowstart windowopen "
    "twstart twopen timewindowstart timefrom",
    "latest": "latest to until by before close closes due deadline end windowend windowclose "
    "twend twclose timewindowend timeto timemax",
}
_OTHER_TIMES = {
    "pickup_earliest": "ready readyfrom release available availablefrom",
    "delivery_latest": "due dueby deadline",
}
_DURATIONS = {
    "loading": "loading load service dwell pickupservice pickupdwell boarding",
    "unloading": "unloading unload deliveryservice dropoffservice deliverydwell layover",
    "duration": "trip travel drive driving ride run running journey transit",
}
_TIME_WORDS = ("time", "datetime", "timestamp", "at", "ts", "dt", "dateandtime", "timeofday")
_PREFIX = re.compile(r"(?:tpep|lpep|trip|ride|scheduled|sched|planned|actual|requested)+")
_UNIT_WORDS = {
    "s": "s sec secs second seconds",
    "min": "m min mins minute minutes",
    "h": "h hr hrs hour hours",
    "ms": "ms millis milliseconds",
    "days": "days",
    "hhmm": "hhmm hmm",
    "hhmmss": "hhmmss hmmss",
    "mmss": "mmss",
    "utc": "utc gmt",
    "": "local unix epoch iso",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_ABOUT_TIME = re.compile(
    r"time(?!s|zone)|timestamp|date$|^date|window|earliest|latest|^tw|duration|^wait|^min(?:ute)?s$"
)


class Meaning(NamedTuple):
    role: str
    rank: int
    sure: bool = True
    """False if only the cells can tell, as for "Departure", which may hold a place."""
    dates: bool = False
    """Whether it is called a date. It may hold the role's dates, or its dates and times."""
    unit: str = ""
    """What the name adds, as "Duration (min)" does."""


@cache
def _spellings() -> dict[str, Meaning]:
    stems = {word: role for role, words in _OTHER_TIMES.items() for word in words.split()}
    for end, words in _ENDS.items():
        for word, (bound, bounds) in product(words.split(), _BOUNDS.items()):
            stems |= dict.fromkeys((word + each for each in bounds.split()), f"{end}_{bound}")
            stems |= {bound + word: f"{end}_{bound}", word: f"{end}_time"}
    names: dict[str, Meaning] = {}
    for stem, role in stems.items():
        names |= dict.fromkeys((stem + word for word in _TIME_WORDS), Meaning(role, USUAL))
        names[stem] = Meaning(role, USUAL, sure=False)
        names[f"timeof{stem}"] = Meaning(role, USUAL)
        names[f"{stem}date"] = names[f"{stem}day"] = Meaning(role, VAGUE, False, dates=True)
    for role, words in _DURATIONS.items():
        for word in words.split():
            names[f"{word}time"] = names[f"{word}duration"] = Meaning(role, USUAL)
    names |= {"pickupduration": Meaning("loading", USUAL), "layover": Meaning("unloading", USUAL)}
    for word in ("deliveryduration", "dropoffduration"):
        names[word] = Meaning("unloading", USUAL)
    for word in ("time", "datetime", "timestamp", "timeofday", "when"):
        names[word] = Meaning("pickup_time", VAGUE, sure=False)
    for word, ending in product(("", "service", "travel", "operating", "shift"), ("date", "day")):
        names[word + ending] = Meaning("date", VAGUE, False, dates=True)
    names["weekday"] = names["dayofweek"] = names["date"]
    return names | {plain_name(role): Meaning(role, OWN) for role in DEMAND_TIMES}


def _known(plain: str) -> Meaning | None:
    prefix = _PREFIX.match(plain)
    found = _spellings().get(plain)
    if found or not prefix or not (found := _spellings().get(plain[prefix.end() :])):
        return found
    return found._replace(rank=max(found.rank, USUAL))


def split_unit(name: str) -> tuple[str, str | None]:
    """A column's `plain_name` without the unit that it ends in, and that unit.

    >>> split_unit("Duration (in min)"), split_unit("waitSeconds"), split_unit("Starts")
    (('duration', 'min'), ('wait', 's'), ('starts', None))
    """
    spaced = re.sub(r"(?i)\b(h?h|mm):(mm|ss)(?::(ss))?", r"\1\2\3", name[:200])
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spaced).casefold())
    if not words or words[-1] not in _UNITS:
        return plain_name(name), None
    return "".join(words[: -2 if words[-2:-1] == ["in"] else -1]), _UNITS[words[-1]]


def meaning_of(name: str) -> Meaning | None:
    """The role among the times that a column of this name has.

    >>> meaning_of("tpep_dropoff_datetime").role, meaning_of("service_minutes").unit
    ('delivery_time', 'min')
    """
    if found := _known(plain_name(name)):
        return found
    stem, unit = split_unit(name)
    if unit is None:
        return None
    if found := _known(stem):  # "pickup_hour" gives way to "pickup_datetime".
        is_part = not found.sure and plain_name(name).endswith(("hour", "minute", "second"))
        return found._replace(unit=unit, rank=VAGUE if is_part else found.rank)
    roles = (role for role, words in _DURATIONS.items() if stem in words.split())
    role = next(roles, None) if unit in ("s", "min", "h", "ms") else None
    return Meaning(role, USUAL, unit=unit) if role else None


def is_about_time(name: str) -> bool:
    """Whether a column that has no role may hold times all the same."""
    return bool(meaning_of(name) or _ABOUT_TIME.search(plain_name(name)))
