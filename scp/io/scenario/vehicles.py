"""The vehicles of a scenario file."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scp.io import spec
from scp.io.ids import ids_of, refuse_repeats
from scp.io.locations.faults import Faults
from scp.io.locations.places import Locator, Stops, check_forms
from scp.messages import InputError, quote
from scp.model import Place, Vehicle, limits
from scp.model.validation import check_max_length


def read_vehicles(
    given: Sequence[spec.Vehicle] | None, locator: Locator, path: Path
) -> tuple[Vehicle, ...]:
    """The vehicles, with their places found. A bad one is an error: none is ever skipped."""
    if given is None:
        return ()
    if not given:
        raise InputError(f'{path}: "vehicles" is empty; leave the key out for one closed tour')
    limits.check_vehicles(len(given), path)
    ids = ids_of([vehicle.id for vehicle in given], path, "vehicles")
    refuse_repeats(ids, path, "vehicle", "vehicles[{}]".format)
    faults = Faults(len(given))
    starts = _places([vehicle.start for vehicle in given], "start", locator, faults, path)
    ends = _places([vehicle.end for vehicle in given], "end", locator, faults, path)
    vehicles = []
    for index, (name, vehicle) in enumerate(zip(ids, given, strict=True)):
        limit = math.inf if vehicle.max_length is None else vehicle.max_length
        where = f"{path}: vehicle {quote(name)} (vehicles[{index}])"
        if faults.bad[index]:
            raise InputError(f"{where}: {faults.causes(np.array([index]))[0]}")
        check_max_length(limit, f"{where}: max_length")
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
