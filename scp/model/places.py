"""Networks that have places and no roads. A matrix or a metric gives the legs between them.

Place i is node i, and its point is `Place(i, 0.0)`, on a loop of no length at that node. So ids,
coordinates, demands and depots work as they do on roads.
"""

from dataclasses import replace

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Bools, Floats, Ints
from scp.model.geometry import LONLAT
from scp.model.ids import Ids
from scp.model.scenario import Metric, Network

SQUARE_CORNERS = {
    "south-west": (0, 0),
    "south-east": (1, 0),
    "north-east": (1, 1),
    "north-west": (0, 1),
}
"""The first four places of a generated square of side 1. Their ids mark a saved file as one."""


def matrix_network(
    ids: Ids,
    matrix: Floats,
    coordinates: Floats | None = None,
    *,
    crs: str | None = None,
    unit: str = "",
) -> Network:
    """The network of a square matrix, which it takes over. Infinity forbids a leg.

    The diagonal is set to 0. The coordinates are only drawn, and are NaN where a place has none.
    """
    matrix = np.require(matrix, np.float64, ["C", "W", "A", "E"])
    np.fill_diagonal(matrix, 0.0)
    matrix.flags.writeable = False
    return Network(_loops(len(ids)), ids, ids, coordinates, crs=crs, unit=unit, matrix=matrix)


def metric_network(
    metric: Metric,
    ids: Ids | None = None,
    coordinates: Floats | None = None,
    *,
    crs: str | None = None,
    unit: str = "",
) -> Network:
    """The network of a metric, with these named places or with none. `with_places` adds more."""
    if ids is None or coordinates is None:
        ids, coordinates = Ids([]), np.zeros((0, 2))
    if metric.name == "geodesic":
        crs, unit = LONLAT, "m"
    return Network(_loops(len(ids)), ids, ids, coordinates, crs=crs, unit=unit, metric=metric)


def with_places(network: Network, xy: Floats) -> tuple[Network, Points]:
    """A metric's network that has a place at each row of `xy`, and the points of those places.

    The old places keep their numbers. Equal rows share one place, and a new place has the id "".

    >>> plane, points = with_places(metric_network(Metric("euclidean")), np.eye(2)[[1, 0, 1]])
    >>> len(plane.node_ids), points.roads
    (2, array([0, 1, 0]))
    """
    assert network.coordinates is not None
    old, every = len(network.coordinates), np.concatenate([network.coordinates, xy + 0.0])
    _, first, kind = np.unique(every.view(np.complex128)[:, 0], True, True)
    kept = np.zeros(len(every), np.bool_)
    kept[:old] = kept[first] = True
    places = (np.cumsum(kept) - 1)[first[kind[old:]]]
    if (count := int(kept.sum())) > old:
        ids = Ids.joined([network.node_ids, Ids(np.full(count - old, "", object))])
        network = replace(
            network, roadmap=_loops(count), node_ids=ids, road_ids=ids, coordinates=every[kept]
        )
    return network, points_of(places)


def has_name(network: Network) -> Bools:
    """Which places have an id of their own, unlike those that `with_places` adds."""
    ids = network.node_ids
    return np.ones(len(ids), np.bool_) if ids.are_numbers else np.asarray(ids.values != "")


def points_of(places: Ints) -> Points:
    """The points of the places with these numbers."""
    return Points(places, np.zeros(len(places)))


def _loops(count: int) -> Roadmap:
    return Roadmap(np.arange(count), np.arange(count), np.zeros(count))
