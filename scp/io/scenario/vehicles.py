"""The vehicles that a scenario file or a program lists."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from roadmatch.arrays import Floats
from scp.io import spec
from scp.io.decoding import first_with
from scp.io.ids import refuse_repeats
from scp.io.locations.faults import Faults
from scp.io.locations.places import Locator, Stops, check_forms
from scp.io.times.options import GIVE_A_CLOCK, TimeOptions
from scp.messages import InputError, quote
from scp.model import Ids, Place, Vehicle, limits
from scp.model.validation import check_hours, check_max_length

if TYPE_CHECKING:
    from scp.io.times.stamps import Stamps

PLACE_KEYS = ("start", "end", "depot")
Places: TypeAlias = Mapping[str, Sequence[Place | None]]
"""For each of `PLACE_KEYS`, the place that each entry gives."""


class Roster:
    """The entries of "vehicles". Their hours may be dates, which must wait for the origin.

    Attributes:
        entries: The first vehicle of each entry, as yet with no hours.
        hours: The `earliest` and the `latest` of each entry in turn, if any has one.
    """

    def __init__(
        self, given: Sequence[spec.Vehicle], places: Places, timing: TimeOptions, source: object
    ) -> None:
        self._given, self._source = given, source
        self._ids = _ids(given, source)
        if not timing.clock and (found := first_with(given, spec.VEHICLE_TIMES)):
            raise InputError(
                f'{source}: vehicles[{found[0]}] has "{found[1]}", but there is no clock; '
                f"{GIVE_A_CLOCK}"
            )
        self.entries = tuple(self._entry(index, places) for index in range(len(given)))
        self.hours: Stamps | None = None
        if first_with(given, ("earliest", "latest")):
            from scp.io.times.values import parse_times

            self.hours = parse_times(
                [time for each in given for time in (each.earliest, each.latest)],
                lambda at: f"{self.where(at // 2)}: {('earliest', 'latest')[at % 2]}",
                timing.date_order,
            )

    def where(self, index: int) -> str:
        """An entry, to begin a message."""
        own = self._given[index].id
        name = self._ids[index][0] if own is None else str(own)
        return f"{self._source}: vehicle {quote(name)} (vehicles[{index}])"

    def _entry(self, index: int, places: Places) -> Vehicle:
        given, where = self._given[index], self.where(index)
        start, end, depot = (places[key][index] for key in PLACE_KEYS)
        if start and end and depot:
            raise InputError(f'{where}: beside "start" and "end", "depot" would have no effect')
        limit = math.inf if given.max_length is None else given.max_length
        check_max_length(limit, f"{where}: max_length")
        vehicle = Vehicle(self._ids[index][0], start or depot, end or depot, limit)
        if given.max_duration is not None:
            seconds = max_duration_of(given.max_duration, f"{where}: max_duration")
            vehicle = replace(vehicle, max_duration=seconds)
        if given.skills is not None:
            from scp.io.demands.needs import skills_of

            vehicle = replace(vehicle, skills=skills_of(given.skills))
        return vehicle

    def vehicles(self, hours: Floats) -> tuple[Vehicle, ...]:
        """The whole fleet, given `self.hours` in seconds from the origin."""
        entries = list(self.entries)
        if self.hours is not None:
            bounds = np.where(np.isnan(pairs := hours.reshape(-1, 2)), [-np.inf, np.inf], pairs)
            for index, (earliest, latest) in enumerate(bounds.tolist()):
                entries[index] = replace(entries[index], earliest=earliest, latest=latest)
                check_hours(entries[index], self.where(index))
        fleet = []
        for entry, names in zip(entries, self._ids, strict=True):
            fleet += [entry, *(replace(entry, id=name) for name in names[1:])]
        return tuple(fleet)


def max_duration_of(given: float | str, name: str) -> float:
    from scp.io.times.values import parse_duration

    check_max_length(seconds := parse_duration(given, name), name)
    return seconds


def _ids(given: Sequence[spec.Vehicle], source: object) -> list[list[str]]:
    """The ids of each entry's vehicles: "van-1", "van-2", or their positions in the whole fleet."""
    counts = [1 if each.count is None else each.count for each in given]
    for index, (each, count) in enumerate(zip(given, counts, strict=True)):
        if count < 1:
            raise InputError(f"{source}: vehicles[{index}].count is {count}, but must be 1 or more")
        if each.id == "":
            raise InputError(f"{source}: vehicles[{index}].id is empty")
    limits.check_vehicles(sum(counts), source)
    letters = sum(len(str(each.id)) * (n - 1) for each, n in zip(given, counts, strict=True))
    limits.check_count(letters, limits.MAX_CELL_BYTES, "characters in copied ids", source)
    ids = []
    for each, count, last in zip(given, counts, accumulate(counts), strict=True):
        if each.id is None:
            ids.append(list(map(str, range(last - count + 1, last + 1))))
        else:
            ids.append([f"{each.id}-{n + 1}" if count > 1 else str(each.id) for n in range(count)])
    entry = np.repeat(np.arange(len(given)), counts)
    flat = Ids.compact([name for names in ids for name in names])
    refuse_repeats(flat, source, "vehicle", lambda at: f"vehicles[{entry[at]}]")
    return ids


def read_vehicles(
    given: Sequence[spec.Vehicle] | None, locator: Locator, path: Path, timing: TimeOptions
) -> Roster:
    """The vehicles, with their places found. A bad one is an error: none is ever skipped."""
    if given is None:
        return Roster((), {}, timing, path)
    if not given:
        raise InputError(f'{path}: "vehicles" is empty; leave the key out for one closed tour')
    limits.check_vehicles(len(given), path)
    faults = Faults(len(given))
    places = {
        key: _places([getattr(each, key) for each in given], key, locator, faults, path)
        for key in PLACE_KEYS
    }
    roster = Roster(given, places, timing, path)
    if len(bad := np.flatnonzero(faults.bad)[:1]):
        raise InputError(f"{roster.where(int(bad[0]))}: {faults.causes(bad)[0]}")
    return roster


def _places(
    locations: list[spec.Location | None], name: str, locator: Locator, faults: Faults, path: Path
) -> list[Place | None]:
    check_forms(locations, path, lambda index: f"vehicles[{index}].{name}")
    stops = Stops(locator, faults, name, path)
    stops.listed(np.arange(len(locations)), locations)
    points = stops.points()
    places = map(Place, points.roads.tolist(), points.offsets.tolist())
    return [None if given is None else at for given, at in zip(locations, places, strict=True)]
