"""Read JSON as the structures of `spec`: which keys are typos, and which version 1 passes over."""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from scp.io.json_text import check_first_row
from scp.io.spec import (
    DEMAND_TIMES,
    VEHICLE_TIMES,
    VERSION,
    Clock,
    Demand,
    DemandFile,
    Location,
    Network,
    Node,
    Road,
    ScenarioFile,
    Spec,
    Vehicle,
)
from scp.io.structured import Advise, Later, decode
from scp.io.text import read_json_bytes
from scp.model import limits

T = TypeVar("T")

_PLACE_WORDS = {"longitude": "lon", "lng": "lon", "long": "lon", "latitude": "lat", "edge": "road"}
_OTHER_WORDS: dict[type, dict[str, str]] = {
    Location: _PLACE_WORDS,
    Node: dict.fromkeys(("lon", "lng", "longitude"), "x") | dict.fromkeys(("lat", "latitude"), "y"),
    Road: {"source": "from", "u": "from", "start": "from", "target": "to", "v": "to", "end": "to"}
    | dict.fromkeys(("len", "distance", "weight", "cost"), "length")
    | dict.fromkeys(("directed", "direction", "twoway", "bidirectional"), "oneway")
    | dict.fromkeys(("coordinates", "shape"), "geometry"),
    Network: {"edges": "roads", "links": "roads", "path": "file", "epsg": "crs"}
    | dict.fromkeys(("restrictions", "turns", "noturns", "forbiddenturns"), "turn_restrictions")
    | dict.fromkeys(("costs", "distances", "durations", "traveltimes"), "matrix")
    | {"locations": "places", "labels": "places"},
    Demand: {"from": "pickup", "origin": "pickup", "name": "id"}
    | dict.fromkeys(("to", "destination", "dropoff"), "delivery")
    | dict.fromkeys(("loads", "quantity", "qty", "repeat", "trips"), "count")
    | dict.fromkeys(("time", "departure", "departuretime", "starttime"), "pickup_time")
    | dict.fromkeys(("arrival", "arrivaltime", "dropofftime", "endtime"), "delivery_time")
    | dict.fromkeys(("earliest", "ready", "readytime"), "pickup_earliest")
    | dict.fromkeys(("due", "deadline"), "delivery_latest")
    | {"latest": "pickup_latest", "skills": "needs", "requires": "needs"}
    | {"loadingtime": "loading", "servicetime": "loading", "unloadingtime": "unloading"},
    Clock: {"velocity": "speed", "date": "origin", "start": "origin"},
    DemandFile: {"path": "file", "filename": "file"},
    # Where "depot" and "max_duration" are hidden, these words keep them from being passed over.
    Vehicle: {"depot": "start", "from": "start", "to": "end", "name": "id"}
    | dict.fromkeys(("limit", "maxdistance", "maxtime", "maxduration", "shift"), "max_length")
    | dict.fromkeys(("starttime", "shiftstart"), "earliest")
    | dict.fromkeys(("endtime", "shiftend"), "latest")
    | {"needs": "skills", "quantity": "count"},
    ScenarioFile: {"trips": "demands", "fleet": "vehicles", "trucks": "vehicles"}
    | {"speed": "clock", "times": "clock"},
}
"""Other words that people write for a key. If that key is absent, they are refused as typos."""

_LATER_KEYS: dict[type, tuple[str, ...]] = {
    ScenarioFile: ("clock", "fewest_vehicles"),
    Demand: (*DEMAND_TIMES, "needs"),
    DemandFile: ("date", "route_type", "date_order"),
    Vehicle: (*VEHICLE_TIMES, "skills", "depot", "count"),
}
"""As in the first release, they have no effect in a file that says version 1, unless it asks for a
clock or for the fewest vehicles."""


def first_with(rows: Iterable[Spec], keys: Sequence[str]) -> tuple[int, str] | None:
    """The first row that has one of two or more keys, and that key."""
    absent = (None,) * len(keys)
    for index, values in enumerate(map(attrgetter(*keys), rows)):
        if values != absent:
            return index, next(k for k, v in zip(keys, values, strict=True) if v is not None)
    return None


def _has_later_keys(given: object) -> bool:
    if not isinstance(given, ScenarioFile) or given.version != 1:
        return False
    if given.clock is not None or given.fewest_vehicles:
        return False
    demands: Sequence[Spec] = given.demands if isinstance(given.demands, list) else [given.demands]
    parts: tuple[Sequence[Spec], ...] = ([given], demands, given.vehicles or ())
    return any(rows and first_with(rows, _LATER_KEYS[type(rows[0])]) for rows in parts)


def read_json_as(
    root: type[T],
    path: Path,
    encoding: str | None,
    advise: Advise | None = None,
    timed: bool = False,
) -> T:
    """Read a JSON file that holds a scenario, a network or a list of demands.

    `timed` says that an option gives the scenario a clock.
    """
    return decode_as(root, read_json_bytes(path, encoding), path, advise, timed=timed)


def decode_as(
    root: type[T],
    data: bytes,
    path: Path,
    advise: Advise | None = None,
    whole: str = "the file",
    timed: bool = False,
) -> T:
    """The same from JSON in UTF-8, which messages call `path`."""
    limits.check_demands(data.count(b'"pickup"'), path)
    limits.check_network(path, roads=data.count(b'"from"'))
    check_first_row(data, "matrix", path)
    later = Later(
        _LATER_KEYS,
        lambda given: not timed and _has_later_keys(given),
        lambda keys: (
            timed or isinstance(keys.get("clock"), dict) or keys.get("fewest_vehicles") is True
        ),
    )
    return decode(data, path, root, VERSION, _OTHER_WORDS, advise, whole, later)
