"""The vehicles of a scenario file."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scp.errors import InputError
from scp.io import limits
from scp.io import scenario_spec as spec
from scp.io.faults import Faults
from scp.io.listed import ids_of, refuse_repeats
from scp.io.places import Locator, Stops, check_forms
from scp.io.wording import quote
from scp.scenario import Place, Vehicle


def read_vehicles(
    given: Sequence[spec.Vehicle] | None, locator: Locator, path: Path
) -> tuple[Vehicle, ...]:
    """The vehicles, with their places found. A bad one is an error: none is ever skipped."""
    if given is None:
        return ()
    if not given:
        raise InputError(f'{path}: "vehicles" is empty; leave the key out for one closed tour')
    limits.check_count(len(given), limits.MAX_VEHICLES, "vehicles", path)
    ids = ids_of([vehicle.id for vehicle in given], path, "vehicles")
    refuse_repeats(ids, path, "vehicle", "vehicles[{}]".format)
    faults = Faults(len(given))
    starts = _places([vehicle.start for vehicle in given], "start", locator, faults, path)
    ends = _places([vehicle.end for vehicle in given], "end", locator, faults, path)
    vehicles = []
    for index, (name, vehicle) in enumerate(zip(ids, given, strict=True)):
        limit = math.inf if vehicle.max_length is None else vehicle.max_length
        if faults.bad[index] or limit <= 0:
            cause = f"max_length is {limit:g}, but must be positive"
            cause = faults.causes(np.array([index]))[0] if faults.bad[index] else cause
            raise InputError(f"{path}: vehicle {quote(name)} (vehicles[{index}]): {cause}")
        vehicles.append(Vehicle(name, starts[index], ends[index], limit))
    return tuple(vehicles)


def _places(
    locations: list[spec.Location | None], name: str, locator: Locator, faults: Faults, path: Path
) -> list[Place | None]:
    check_forms(locations, path, lambda index: f"vehicles[{index}].{name}")
    stops = Stops(locator, faults, name, path)
    stops.listed(np.arange(len(locations)), locations)
    points = stops.points()
    places = map(Place, points.roads.tolist(), points.offsets.tolist())
    return [None if given is None else at for given, at in zip(locations, places, strict=True)]
