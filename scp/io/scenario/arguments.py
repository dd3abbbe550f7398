"""The arguments that `from_graph`, `from_matrix` and `from_points` share."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from roadmatch import Points, RoadmatchError
from roadmatch.arrays import Floats, Ints, as_amounts, refuse
from scp.io.arrays import distinct_ids, listed, numbers
from scp.messages import InputError, nearest
from scp.model import Demands, Ids, Place, Vehicle, limits
from scp.model.validation import check_handling, check_max_length, check_objective

Locate: TypeAlias = Callable[[list[Any], Callable[[int], str]], Points]
"""Finds the points of some stops. Its second argument names entry i for a message."""

_VEHICLE_KEYS = ("id", "start", "end", "max_length")
_X_WORDS = {"x", "lon", "lng", "long", "longitude", "easting"}
_Y_WORDS = {"y", "lat", "latitude", "northing"}


@contextmanager
def as_input_errors() -> Iterator[None]:
    """Raise the errors of `roadmatch` as those of this package."""
    try:
        yield
    except RoadmatchError as error:
        raise InputError(str(error)) from None


def check_options(objective: object, handling: object, unit: object, name: object) -> None:
    check_objective(objective, "objective")
    check_handling(handling, "handling")
    if not isinstance(name, str) or not isinstance(unit, str | None):
        raise InputError("name and unit must be texts")


def demands_of(
    pickups: Points, deliveries: Points, ids: Iterable[str | int] | None, counts: ArrayLike | None
) -> Demands:
    size = len(pickups)
    names = Ids.numbered(size) if ids is None else distinct_ids(listed(ids, "ids"), "ids[{}]")
    loads = np.ones(size, np.int64) if counts is None else _counts(counts)
    for label, length in (
        ("deliveries", len(deliveries)),
        ("ids", len(names)),
        ("counts", len(loads)),
    ):
        if length != size:
            raise InputError(f"pickups has {size:,} entries but {label} has {length:,}")
    limits.check_demands(int(loads.sum()), "pickups")
    return Demands(names, pickups, deliveries, loads)


def pairs(values: Any, name: str) -> Floats:
    """A new array of these rows of x and y. A DataFrame's labels may put y first."""
    xy = numbers(values, name)
    if xy.shape != (0,) and xy.shape[1:] != (2,):
        raise InputError(f"{name} must be rows of x and y, not an array of the shape {xy.shape}")
    labels = [_words(label) for label in getattr(values, "columns", ())]
    if len(labels) == 2 and labels[0] & _Y_WORDS and labels[1] & _X_WORDS:
        xy = xy[:, ::-1].copy()
    return xy.reshape(-1, 2)


def _words(label: object) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label)).lower()))


def _counts(counts: ArrayLike) -> Ints:
    amounts = as_amounts(counts, "counts")
    broken = (amounts < 1) | (amounts != np.floor(amounts))
    refuse(broken, amounts, "counts", "but must be a whole number from 1 up")
    limits.check_demands(max(amounts.max(initial=0), amounts.clip(0, 2.0**53).sum()), "counts")
    return amounts.astype(np.int64)


def vehicles_of(
    vehicles: Iterable[Mapping[str, Any]] | None, locate: Locate
) -> tuple[Vehicle, ...]:
    if vehicles is None:
        return ()
    if not (given := listed(vehicles, "vehicles")):
        raise InputError("vehicles is empty; leave it out for one closed tour")
    limits.check_vehicles(len(given), "vehicles")
    for index, vehicle in enumerate(given):
        _check_vehicle(vehicle, f"vehicles[{index}]")
    names = [index if v.get("id") is None else v["id"] for index, v in enumerate(given, 1)]
    ids = distinct_ids(names, 'vehicles[{}]["id"]')
    starts, ends = (_depots(locate, given, key) for key in ("start", "end"))
    caps = [float(vehicle.get("max_length") or math.inf) for vehicle in given]
    return tuple(map(Vehicle, ids, starts, ends, caps))


def _check_vehicle(vehicle: object, place: str) -> None:
    keys = ", ".join(_VEHICLE_KEYS)
    if not isinstance(vehicle, Mapping):
        raise InputError(f"{place} must be a dict with any of {keys}, not {type(vehicle).__name__}")
    for key in vehicle:
        if key not in _VEHICLE_KEYS:
            typo = nearest(str(key), _VEHICLE_KEYS)
            hint = f"did you mean {typo!r}?" if typo else f"the keys are {keys}"
            raise InputError(f"{place} has the unknown key {key!r}; {hint}")
    if (limit := vehicle.get("max_length")) is not None:
        check_max_length(limit, f'{place}["max_length"]', "a positive number")


def _depots(locate: Locate, given: list[Any], key: str) -> list[Place | None]:
    rows = [row for row, vehicle in enumerate(given) if vehicle.get(key) is not None]
    labels = [given[row][key] for row in rows]
    points = locate(labels, lambda index: f'vehicles[{rows[index]}]["{key}"]')
    places = map(Place, points.roads.tolist(), points.offsets.tolist())
    return list(map(dict(zip(rows, places, strict=True)).get, range(len(given))))
