"""The limit of the optimal tour's length per demand, as the number of demands grows."""

import math
from dataclasses import dataclass

import numpy as np

import roadmatch
from scp.costs import costs_of, lanes_of
from scp.generate import networks
from scp.generate.laws import Law
from scp.generate.networks import NetworkSource
from scp.generate.patterns import pattern_law
from scp.generate.recipe import MAX_SEED, Stream, random_stream, whole_number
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
        empty_error: The most by which `empty` can exceed the true value. It is never below it.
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
        network, pattern, seed: As in `scenario`.
    Returns: The limit, in its loaded and its empty part.
    Raises:
        InputError: A recipe, a file or the seed is wrong.
    Complexity: At most 2**22 shortest paths, and one `roadmatch.transport`.
    Reference: Treleaven, Pavone and Frazzoli, IEEE TAC 58(9), 2013.

    >>> round(limit("line:3").length, 2)
    1.0
    """
    seed = whole_number(seed, "seed", 0, MAX_SEED)
    roads = networks.network(network, seed=seed)
    return limit_of(roads, pattern_law(roads, pattern, seed))


def limit_of(network: Network, law: Law) -> Limit:
    nodes, costs = network.roadmap.node_count, costs_of(network)
    count = int(np.clip(_TRIPS * _SMALL_NETWORK // nodes, _FEWEST_TRIPS, _TRIPS))
    rng, trips = random_stream(0, Stream.LIMIT), np.empty(count)
    for batch in np.array_split(trips, math.ceil(count / _TRIPS_AT_ONCE)):
        batch[:] = costs.lengths(*law.draw(rng, len(batch)))
    empty, empty_error = _earth_movers_distance(network, law)
    return Limit(
        loaded=float(trips.mean()),
        empty=empty,
        loaded_error=float(trips.std()) / math.sqrt(count),
        empty_error=empty_error,
    )


def _earth_movers_distance(network: Network, law: Law) -> tuple[float, float]:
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
