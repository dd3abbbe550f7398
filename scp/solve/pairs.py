"""The matching of deliveries to pickups alone, demand by demand."""

from typing import NamedTuple

import numpy as np

from roadmatch import InfeasibleError, distances, transport
from roadmatch.arrays import Floats, Ints
from scp.errors import UnreachableError, first_few
from scp.io.wording import quote
from scp.scenario import Scenario


class Pairs(NamedTuple):
    """`counts[i]` vehicles go from the delivery of demand `deliveries[i]` to `pickups[i]`."""

    deliveries: Ints
    pickups: Ints
    counts: Ints
    lengths: Floats
    """Of one such drive."""
    cost: float


def match_demands(scenario: Scenario) -> Pairs:
    """Counts are moved as masses, so the time does not depend on them."""
    roadmap, demands = scenario.network.roadmap, scenario.demands
    try:
        moved = transport(
            roadmap, demands.deliveries, demands.counts, demands.pickups, demands.counts
        )
    except InfeasibleError as error:
        stuck, unreached = (
            first_few([quote(demands.ids[row]) for row in rows[:5]], len(rows))
            for rows in (error.sources, error.targets)
        )
        raise UnreachableError(
            f"the roads allow no matching: nothing is left to reach from the delivery of {stuck}, "
            f"and nothing to reach the pickup of {unreached}"
        ) from None
    order = np.argsort(moved.sources, kind="stable")
    deliveries, pickups = moved.sources[order], moved.targets[order]
    lengths = distances(roadmap, demands.deliveries[deliveries], demands.pickups[pickups])
    return Pairs(deliveries, pickups, moved.masses[order].astype(np.int64), lengths, moved.cost)
