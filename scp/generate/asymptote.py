"""The limit of the optimal tour's length per demand, as the number of demands grows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np

import roadmatch
from roadmatch.arrays import Floats
from scp.costs import costs_of, lanes_of
from scp.generate.laws import Law, RoadLaw
from scp.generate.networks import NetworkSource
from scp.generate.own_pattern import OwnPattern
from scp.generate.patterns import network_and_law
from scp.generate.recipe import MAX_SEED, Stream, random_stream, whole_number
from scp.generate.square import Square
from scp.generate.square_laws import SquareLaw
from scp.messages import InputError
from scp.model import Network

_CELLS = 1 << 16
_TRIPS = 1 << 22
_FEWEST_TRIPS = 1 << 14
_TRIPS_AT_ONCE = 1 << 19
_SMALL_NETWORK = 1000  # Above this many nodes, the trips drawn shrink in proportion.


@dataclass(frozen=True, kw_only=True)
class Limit:
    """The limits of the loaded and the empty distance per demand.

    Attributes:
        loaded: The mean distance from pickup to delivery.
        empty: The earth mover's distance from the deliveries' distribution to the pickups'.
        loaded_error: The standard error of `loaded`, which is a Monte Carlo integral.
        empty_error: The most by which `empty` can differ from the true value. On roads it is never
            below it, and in the square it may lie on either side.
    """

    loaded: float
    empty: float
    loaded_error: float
    empty_error: float

    @property
    def length(self) -> float:
        """The limit of the best tour's length per demand."""
        return self.loaded + self.empty


def limit(network: NetworkSource, *, pattern: str = "uniform", seed: int = 0) -> Limit:
    """Predict the best tour's length per demand, as the number of demands grows without end.

    Args:
        network, pattern, seed: As in `scenario`, but the pattern must be a recipe.
    Returns: The limit, in its loaded and its empty part.
    Raises:
        InputError: A recipe, a file or the seed is wrong, or the pattern is a function.
    Complexity: At most 2**22 shortest paths, and one `roadmatch.transport` or, in the square, one
        auction between 4,096 cells.
    Reference: Treleaven, Pavone and Frazzoli, IEEE TAC 58(9), 2013.

    >>> round(limit("line:3").length, 2)
    1.0
    """
    seed = whole_number(seed, "seed", 0, MAX_SEED)
    return limit_of(*network_and_law(network, pattern, seed))


def limit_of(network: Network, law: Law) -> Limit:
    if isinstance(law, OwnPattern):
        raise InputError(
            "the limit needs a pattern's distribution, but a function gives only samples of it; "
            "plan a large scenario to estimate the limit"
        )
    lengths: Callable[[Any, Any], Floats]
    if isinstance(network, Square):
        from scp.generate import square_transport

        assert network.metric is not None
        count, lengths = _TRIPS, partial(square_transport.lengths, network.metric)
        empty, empty_error = square_transport.earth_movers_distance(
            network.side, network.metric, cast(SquareLaw, law)
        )
    else:
        nodes, lengths = network.roadmap.node_count, costs_of(network).lengths
        count = int(np.clip(_TRIPS * _SMALL_NETWORK // nodes, _FEWEST_TRIPS, _TRIPS))
        empty, empty_error = _earth_movers_distance(network, cast(RoadLaw, law))
    rng, trips = random_stream(0, Stream.LIMIT), np.empty(count)
    for batch in np.array_split(trips, math.ceil(count / _TRIPS_AT_ONCE)):
        stops: tuple[Any, Any] = law.draw(rng, len(batch))
        batch[:] = lengths(*stops)
    return Limit(
        loaded=float(trips.mean()),
        empty=empty,
        loaded_error=float(trips.std()) / math.sqrt(count),
        empty_error=empty_error,
    )


def _earth_movers_distance(network: Network, law: RoadLaw) -> tuple[float, float]:
    """The distance when each small cell's surplus sits at its middle, and a bound on the error.

    The true flow is linear along a cell, and this is the trapezoid rule for its absolute value.
    That is exact unless the flow changes sign in the cell, and then too high by at most a
    quarter of the cell's width times its surplus.

    With rules of the road, stops that add no surplus still offer places to turn round. The truth
    then lies between the distances with the rules and without them.
    """
    cells, parent = law.cells.cut(_CELLS)
    surplus = (law.surplus() / np.bincount(parent))[parent]
    more, fewer = surplus > 0, surplus < 0
    if not (more.any() and fewer.any()):
        return 0.0, 0.0
    middles, supply, need = cells.middles(), surplus[more], -surplus[fewer]
    need *= supply.sum() / need.sum()  # They differ only by rounding.
    cost = free = roadmatch.transport(
        network.roadmap, middles[more], supply, middles[fewer], need
    ).cost
    if lanes := lanes_of(network):
        from scp.costs.lanes.ladder import with_rungs

        roadmap, sources, targets = with_rungs(lanes, middles[more], middles[fewer])
        cost = roadmatch.transport(roadmap, sources, supply, targets, need).cost
    return float(cost), max(cost - free, 0.0) + float(np.abs(surplus) @ cells.widths) / 4
