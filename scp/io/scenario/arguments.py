"""The arguments that `from_graph`, `from_matrix` and `from_points` share."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from roadmatch import Points, RoadmatchError
from roadmatch.arrays import Floats, Ints, as_amounts, refuse
from scp.io import spec
from scp.io.arrays import distinct_ids, listed, numbers
from scp.io.decoding import decode_as, first_with
from scp.io.plain import as_json
from scp.io.scenario.vehicles import PLACE_KEYS, Places, Roster
from scp.io.times.options import NO_CLOCK
from scp.messages import InputError, nearest
from scp.model import Clock, Demands, Ids, Place, Scenario, limits
from scp.model.validation import check_handling, check_max_length, check_objective

Locate: TypeAlias = Callable[[list[Any], Callable[[int], str]], Points]
"""Finds the points of some stops. Its second argument names entry i for a message."""

Fleet: TypeAlias = tuple[list[spec.Vehicle], Places]
"""The entries of `vehicles`, and their places."""

_SOURCE = Path("the arguments")
_VEHICLE_KEYS = spec.Vehicle.__struct_fields__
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


def vehicles_of(vehicles: Iterable[Mapping[str, Any]] | None, locate: Locate) -> Fleet:
    if vehicles is None:
        return [], {}
    if not (given := listed(vehicles, "vehicles")):
        raise InputError("vehicles is empty; leave it out for one closed tour")
    limits.check_vehicles(len(given), "vehicles")
    for index, vehicle in enumerate(given):
        _check_vehicle(vehicle, f"vehicles[{index}]")
    rest = [{key: each[key] for key in each if key not in PLACE_KEYS} for each in given]
    data = as_json({"network": {}, "demands": [], "vehicles": rest}, _SOURCE)
    entries = decode_as(spec.ScenarioFile, data, _SOURCE).vehicles or []
    return entries, {key: _depots(locate, given, key) for key in PLACE_KEYS}


def completed(
    scenario: Scenario,
    fleet: Fleet,
    clock: Clock | Mapping[str, Any] | None,
    times: Mapping[str, Any] | None,
    needs: Iterable[Any] | None,
) -> Scenario:
    """The scenario with its vehicles, and with its clock, times and needs if it has any."""
    demands = scenario.demands
    if needs is not None:
        from scp.io.scenario.time_arguments import needs_from

        demands = replace(demands, needs=needs_from(needs, len(demands), _SOURCE))
    if clock is None and times is None:
        if found := first_with(fleet[0], spec.VEHICLE_TIMES):
            raise InputError(f'vehicles[{found[0]}] has "{found[1]}", which needs a clock=')
        vehicles = Roster(*fleet, NO_CLOCK, _SOURCE).vehicles(np.empty(0))
        return replace(scenario, demands=demands, vehicles=vehicles)
    from scp.io.scenario.time_arguments import read_times, timing_from

    timing = timing_from(clock, _SOURCE)
    roster = Roster(*fleet, timing.options, _SOURCE)
    columns = {} if times is None else times
    read, vehicles, own = read_times(
        columns, demands.ids, roster, timing, scenario.network, _SOURCE
    )
    return replace(scenario, demands=replace(demands, times=read), vehicles=vehicles, clock=own)


def _check_vehicle(vehicle: object, place: str) -> None:
    keys = ", ".join(_VEHICLE_KEYS)
    if not isinstance(vehicle, Mapping):
        raise InputError(f"{place} must be a dict with any of {keys}, not {type(vehicle).__name__}")
    for key in vehicle:
        if key not in _VEHICLE_KEYS:
            typo = nearest(str(key), _VEHICLE_KEYS)
            hint = f"did you mean {typo!r}?" if typo else f"the keys are {keys}"
            raise InputError(f"{place} has the unknown key {key!r}; {hint}")
    if vehicle.get("id") is not None:
        distinct_ids([vehicle["id"]], f'{place}["id"]')
    if (limit := vehicle.get("max_length")) is not None:
        check_max_length(limit, f'{place}["max_length"]', "a positive number")


def _depots(locate: Locate, given: list[Any], key: str) -> list[Place | None]:
    rows = [row for row, vehicle in enumerate(given) if vehicle.get(key) is not None]
    labels = [given[row][key] for row in rows]
    points = locate(labels, lambda index: f'vehicles[{rows[index]}]["{key}"]')
    places = map(Place, points.roads.tolist(), points.offsets.tolist())
    return list(map(dict(zip(rows, places, strict=True)).get, range(len(given))))
