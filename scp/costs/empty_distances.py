"""The distances between loads, for a method of the user's own."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Floats
from scp.costs import costs_of
from scp.messages import InputError
from scp.model import Scenario
from scp.model.limits import MAX_PLACES, check_count
from scp.model.validation import validate


def empty_distances(
    scenario: Scenario, deliveries: ArrayLike | None = None, pickups: ArrayLike | None = None
) -> Floats:
    """The empty drives from deliveries to pickups, on any network and under its rules.

    Args:
        scenario: Its demands are meant.
        deliveries, pickups: Indices into `scenario.demands`. The default is all of them.
    Returns: A new array with a row for each delivery and a column for each pickup, infinite where
        there is no way. A single index in place of a list leaves out that dimension.
    Raises:
        InputError: An index is wrong, or the array would have more than 16,000² entries.

    >>> import scp
    >>> scenario = scp.generate.scenario("square:1", 5)
    >>> empty_distances(scenario).shape, empty_distances(scenario, 0, [1, 2]).shape
    ((5, 5), (2,))
    """
    if not isinstance(scenario, Scenario):  # To validate it in full would slow a caller's loop.
        validate(scenario)
    demands = scenario.demands
    rows = _indices(deliveries, len(demands), "deliveries")
    columns = _indices(pickups, len(demands), "pickups")
    check_count(rows.size * columns.size, MAX_PLACES**2, "distances at once", "empty_distances")
    if not (rows.size and columns.size):
        return np.zeros(rows.shape + columns.shape)
    ends = demands.deliveries[rows.ravel()], demands.pickups[columns.ravel()]
    return costs_of(scenario.network).table(*ends).reshape(rows.shape + columns.shape)


def _indices(given: Any, count: int, name: str) -> Any:
    try:
        indices = np.arange(count) if given is None else np.asarray(given)
    except ValueError:
        indices = np.array([None])
    if indices.ndim > 1 or (indices.size and indices.dtype.kind not in "iu"):
        raise InputError(f"{name} must be an index into scenario.demands, or a list of them")
    if (outside := indices[(indices < 0) | (indices >= count)]).size:
        raise InputError(f"{name} has the index {outside[0]}, but they run from 0 to {count - 1}")
    return indices.astype(np.int64)
