"""Refuse a scenario that was built or changed in Python and makes no sense."""

import math
from collections import Counter

from roadmatch import RoadmatchError
from roadmatch.points import check_on
from scp.errors import InputError
from scp.io import limits
from scp.io.wording import quote
from scp.scenario import Place, Scenario
from scp.solve.reach import as_points


def check_scenario(scenario: Scenario) -> None:
    """Files are checked as they are read, so this fails only for a program's own data."""
    if not isinstance(scenario, Scenario):
        kind = type(scenario).__name__
        raise InputError(f"the scenario must be a Scenario, not a {kind}; scp.load reads a file")
    if scenario.objective not in ("total", "longest"):
        raise InputError(f'the objective is {scenario.objective!r}, not "total" or "longest"')
    if not 0 <= scenario.handling < math.inf:
        raise InputError(f"handling is {scenario.handling!r}, but must be from 0 up")
    if scenario.demands.counts.min(initial=1) < 1:
        raise InputError("every demand's count must be 1 or more")
    limits.check_count(len(scenario.vehicles), limits.MAX_VEHICLES, "vehicles", "the scenario")
    for name, count in Counter(vehicle.id for vehicle in scenario.vehicles).items():
        if not isinstance(name, str):
            raise InputError(f"a vehicle's id must be text, not {name!r}")
        if count > 1:
            raise InputError(f"{count} vehicles have the id {quote(name)}")
    for vehicle in scenario.vehicles:
        name = f"vehicle {quote(vehicle.id)}"
        if not vehicle.max_length > 0:
            raise InputError(f"{name}: max_length is {vehicle.max_length:g}, but must be positive")
    places = [(each.start, each.end) for each in scenario.vehicles]
    for place in {place for ends in places for place in ends} - {None}:
        if not isinstance(place, Place):
            raise InputError(f"a vehicle's start or end must be a Place or None, not {place!r}")
        try:
            check_on(scenario.network.roadmap, as_points(place), "place")
        except RoadmatchError:
            raise InputError(f"a vehicle's start or end, {place}, is not on the roads") from None
