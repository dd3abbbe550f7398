"""Measure the legs of any routes."""

from collections.abc import Sequence

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.points import concatenate
from roadmatch.routing import distances
from scp.legs import Legs, route_legs
from scp.scenario import Scenario, Vehicle


def measured_legs(
    scenario: Scenario, routes: Sequence[tuple[Vehicle | None, Ints]]
) -> list[tuple[Legs, Floats]]:
    """The legs of each route and their lengths, infinite where no path exists.

    All routes are measured in one call, so that their searches are shared.
    """
    legs = [route_legs(scenario, vehicle, order) for vehicle, order in routes]
    if not legs:
        return []
    starts = concatenate(*(part.starts for part in legs))
    ends = concatenate(*(part.ends for part in legs))
    lengths = distances(scenario.network.roadmap, starts, ends)
    cuts = np.cumsum([len(part.loaded) for part in legs])[:-1]
    return list(zip(legs, np.split(lengths, cuts), strict=True))
