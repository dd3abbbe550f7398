"""A scenario from a NetworkX graph and arrays, with no file."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roadmatch import Points, Roadmap, RoadmatchError
from roadmatch.arrays import Ints, as_amounts, refuse
from roadmatch.lowlevel import Weight, as_labels, check_on, points_at_labels
from scp.io.networks.graph import network_of
from scp.messages import InputError, nearest, quote
from scp.model import Demands, Ids, Place, Scenario, Vehicle, limits
from scp.model.scenario import Objective
from scp.model.validation import check_handling, check_max_length, check_objective

_VEHICLE_KEYS = ("id", "start", "end", "max_length")


def from_graph(
    graph: Any,
    pickups: Iterable[Hashable] | Points,
    deliveries: Iterable[Hashable] | Points,
    weight: Weight = "length",
    *,
    ids: Iterable[str | int] | None = None,
    counts: ArrayLike | None = None,
    vehicles: Iterable[Mapping[str, Any]] | None = None,
    objective: Objective = "total",
    handling: float = 0.0,
    unit: str | None = None,
    name: str = "",
) -> Scenario:
    """The scenario in which demand i goes from `pickups[i]` to `deliveries[i]` on `graph`.

    Args:
        graph: Any NetworkX graph.
        pickups, deliveries: Its nodes, or `Points` on `Roadmap.from_networkx(graph, weight)`.
        weight: An edge attribute, a function of (u, v, data), or None for 1 on every edge.
            As in NetworkX, a function hides an edge by returning None.
        ids: The demands' ids. The default is their positions, from 1.
        counts: The loads of each demand. The default is one each.
        vehicles: A mapping for each, with any of "id", "start", "end" and "max_length". `start`
            and `end` are nodes. With no vehicles, the plan is one closed tour.
        objective: "total" or "longest", for several vehicles.
        handling: What each load adds to a vehicle's shift.
        unit: The unit of the weights, such as "m" or "s". That of an OSMnx graph is known.
        name: The scenario's name.
    Returns: The scenario, with the graph's coordinates and shapes for pictures and exports.
    Raises:
        InputError: An argument is wrong. The message names the first bad entry.

    >>> import networkx as nx
    >>> scenario = from_graph(nx.cycle_graph("abcd"), ["a", "c"], ["b", "d"], weight=None)
    >>> list(scenario.demands.ids), scenario.network.roadmap
    (['1', '2'], Roadmap(4 nodes, 4 roads))
    """
    check_objective(objective, "objective")
    check_handling(handling, "handling")
    if not isinstance(name, str) or not isinstance(unit, str | None):
        raise InputError("name and unit must be texts")
    try:
        roadmap = Roadmap.from_networkx(graph, weight)
        starts = _stops(roadmap, pickups, "pickups")
        ends, size = _stops(roadmap, deliveries, "deliveries"), len(starts)
        names = Ids.numbered(size) if ids is None else _ids(_listed(ids, "ids"), "ids[{}]")
        loads = np.ones(size, np.int64) if counts is None else _counts(counts)
        fleet = () if vehicles is None else _vehicles(roadmap, _listed(vehicles, "vehicles"))
    except RoadmatchError as error:
        raise InputError(str(error)) from None
    for label, length in (("deliveries", len(ends)), ("ids", len(names)), ("counts", len(loads))):
        if length != size:
            raise InputError(f"pickups has {size:,} entries but {label} has {length:,}")
    limits.check_demands(int(loads.sum()), "pickups")
    network = network_of(graph, roadmap, weight, unit)
    demands = Demands(names, starts, ends, loads)
    return Scenario(network, demands, fleet, objective, float(handling), name)


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes | set | frozenset | Mapping) or not np.iterable(values):
        raise InputError(f"{name} must be a sequence, not {type(values).__name__}")
    return list(values.tolist() if isinstance(values, np.ndarray) else values)


def _stops(roadmap: Roadmap, stops: Iterable[Hashable] | Points, name: str) -> Points:
    if isinstance(stops, Points):
        check_on(roadmap, stops, name)
        return Points(stops.roads.copy(), stops.offsets.copy())
    if isinstance(stops, set | frozenset):
        raise InputError(f"{name} must be a sequence, not a set, which has no order")
    return points_at_labels(roadmap, as_labels(stops, name), name)


def _ids(given: list[Any], place: str) -> Ids:
    """Distinct ids from texts and whole numbers. `place.format(i)` names entry i."""
    for index, value in enumerate(given):
        if isinstance(value, bool) or not isinstance(value, str | int | np.integer) or value == "":
            cause = "but an id is a whole number or a text that is not empty"
            raise InputError(f"{place.format(index)} is {value!r}, {cause}")
    texts = list(map(str, given))
    ids = Ids.compact(texts)
    if len(repeats := ids.repeats()):
        text = texts[repeats[0]]
        first, second = place.format(texts.index(text)), place.format(repeats[0])
        raise InputError(f"{first} and {second} are both {quote(text)}; ids must be unique")
    return ids


def _counts(counts: ArrayLike) -> Ints:
    amounts = as_amounts(counts, "counts")
    broken = (amounts < 1) | (amounts != np.floor(amounts))
    refuse(broken, amounts, "counts", "but must be a whole number from 1 up")
    limits.check_demands(max(amounts.max(initial=0), amounts.clip(0, 2.0**53).sum()), "counts")
    return amounts.astype(np.int64)


def _vehicles(roadmap: Roadmap, given: list[Any]) -> tuple[Vehicle, ...]:
    if not given:
        raise InputError("vehicles is empty; leave it out for one closed tour")
    limits.check_vehicles(len(given), "vehicles")
    for index, vehicle in enumerate(given):
        _check_vehicle(vehicle, f"vehicles[{index}]")
    names = [index if v.get("id") is None else v["id"] for index, v in enumerate(given, 1)]
    ids = _ids(names, 'vehicles[{}]["id"]')
    starts, ends = (_depots(roadmap, given, key) for key in ("start", "end"))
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


def _depots(roadmap: Roadmap, given: list[Any], key: str) -> list[Place | None]:
    rows = [row for row, vehicle in enumerate(given) if vehicle.get(key) is not None]
    labels = [given[row][key] for row in rows]
    points = points_at_labels(roadmap, labels, lambda index: f'vehicles[{rows[index]}]["{key}"]')
    places = map(Place, points.roads.tolist(), points.offsets.tolist())
    return list(map(dict(zip(rows, places, strict=True)).get, range(len(given))))
