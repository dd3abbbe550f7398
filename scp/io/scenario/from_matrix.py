"""A scenario from a matrix of costs and arrays, with no file."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roadmatch import Points
from roadmatch.arrays import Floats
from scp.io.arrays import distinct_ids, listed
from scp.io.networks.matrices.frames import of_array, place_id
from scp.io.scenario import arguments
from scp.messages import InputError
from scp.model import Clock, Ids, Scenario
from scp.model.geometry import check_coordinates, normal_crs
from scp.model.places import matrix_network, points_of
from scp.model.scenario import Objective


def from_matrix(
    matrix: ArrayLike,
    pickups: Iterable[str | int],
    deliveries: Iterable[str | int],
    *,
    places: Iterable[str | int] | None = None,
    coordinates: ArrayLike | None = None,
    crs: str | None = None,
    ids: Iterable[str | int] | None = None,
    counts: ArrayLike | None = None,
    vehicles: Iterable[Mapping[str, Any]] | None = None,
    objective: Objective = "total",
    handling: float = 0.0,
    unit: str | None = None,
    name: str = "",
    clock: Clock | Mapping[str, Any] | None = None,
    times: Mapping[str, Any] | None = None,
    needs: Iterable[Iterable[str] | str | None] | None = None,
) -> Scenario:
    """The scenario in which demand i goes from the place `pickups[i]` to `deliveries[i]`.

    Args:
        matrix: `matrix[i][j]` is the leg from place i to place j. Infinity or None forbids it,
            and the diagonal is ignored. A pandas DataFrame is aligned by its labels, which are
            the places. The scenario keeps a copy.
        pickups, deliveries: The ids of places.
        places: The id of each row. The default is its position, from 0.
        coordinates, crs: A row of x and y for each place, and their reference system, such as
            "EPSG:4326". They serve only pictures and exports.
        ids, counts, objective, handling, name, clock, times, needs: As in `from_graph`.
        vehicles: As in `from_graph`, with the ids of places as `start` and `end`.
        unit: The unit of the costs, such as "m" or "s".
    Returns: The scenario.
    Raises:
        InputError: An argument is wrong. The message names the first bad entry.

    >>> scenario = from_matrix([[0, 5], [7, 0]], ["dock"], ["yard"], places=["dock", "yard"])
    >>> scenario.demands.deliveries.roads
    array([1])
    """
    arguments.check_options(objective, handling, unit, name)
    labels, costs = _labelled(matrix, places)
    xy = None if coordinates is None else arguments.pairs(coordinates, "coordinates")
    if xy is not None and len(xy) != len(labels):
        raise InputError(f"the matrix has {len(labels):,} rows but coordinates has {len(xy):,}")
    crs = None if crs is None else normal_crs(str(crs), "crs")
    network = matrix_network(labels, costs, xy, crs=crs, unit=unit or "")
    check_coordinates(network, "coordinates")
    starts, ends = (
        _points(labels, listed(stops, role), f"{role}[{{}}]".format)
        for role, stops in (("pickups", pickups), ("deliveries", deliveries))
    )
    with arguments.as_input_errors():
        demands = arguments.demands_of(starts, ends, ids, counts)
    fleet = arguments.vehicles_of(vehicles, partial(_points, labels))
    scenario = Scenario(network, demands, (), objective, float(handling), name)
    return arguments.completed(scenario, fleet, clock, times, needs)


def _labelled(matrix: Any, places: Iterable[str | int] | None) -> tuple[Ids, Floats]:
    """The places' ids, and a copy of the costs whose rows and columns are in their order."""
    read = of_array(matrix)
    costs, labels = read.costs, read.ids
    if labels is not None:
        if places is not None:
            raise InputError("a DataFrame's labels are its places; for others, give its to_numpy()")
    elif places is None:
        labels = Ids.numbered(len(costs), 0)
    elif len(labels := distinct_ids(listed(places, "places"), "places[{}]")) != len(costs):
        raise InputError(f"the matrix has {len(costs):,} rows but places has {len(labels):,}")
    return labels, costs


def _points(places: Ids, stops: list[Any], entry: Callable[[int], str]) -> Points:
    found = places.find([str(place_id(stop)) for stop in stops])
    if (found < 0).any():
        index = int(found.argmin())
        known = places.named(np.arange(len(places)))
        raise InputError(f"{entry(index)} is {stops[index]!r}, but the places are {known}")
    return points_of(found)
