"""Time: how long driving takes, and when loads are to be served. All times are in seconds."""

import math
import re
from dataclasses import dataclass, fields
from datetime import datetime
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.messages import InputError, quote

GRACE = 1e-6
"""A vehicle that is late by less than this is on time."""
ROUNDED_GRACE, TIME_ROUNDING = 1.001 * GRACE, 1e-15
"""Summed in another order, such lateness is at most the first plus the second × the time."""
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
_SPEED = re.compile(r"\s*([0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?|[0-9]+\.)\s*(.*?)\s*", re.IGNORECASE)
_SPEED_WORDS = {"kmh": "km/h", "kph": "km/h", "kmph": "km/h", "km/hr": "km/h", "mph": "mi/h"}


@dataclass(frozen=True)
class Clock:
    """Says that a scenario's times count.

    Attributes:
        speed: The speed of driving, such as "18 km/h". If the network has no unit, it may be a
            number of lengths per second. With None, the network's lengths are times already.
        origin: The date and time from which all times count, if the input had dates.
    """

    speed: str | float | None = None
    origin: datetime | None = None


def pace_of(speed: str | float | None, unit: str, name: str = "the clock's speed") -> float:
    """The seconds that one `unit` of length takes. `name` is the speed's name in errors.

    >>> pace_of("18 km/h", "m"), pace_of(None, "min"), pace_of(4, "")
    (0.2, 60.0, 0.25)
    """
    if speed is None:
        if unit and unit not in SECONDS:
            raise InputError(
                f"the network is in {quote(unit)}, so a clock needs a speed: give "
                '--speed "18 km/h", or "speed" in the scenario\'s "clock"'
            )
        return SECONDS.get(unit, 1.0)
    shown = f"{name} is {quote(str(speed))}"
    if unit in SECONDS:
        raise InputError(f"{shown}, but the network's lengths are times already, in {unit}")
    number, length, time = _speed_parts(speed, shown)
    if length in METRES and unit in METRES:
        return METRES[unit] * SECONDS[time] / (number * METRES[length])
    if length == unit or not (length or unit in METRES):
        return SECONDS[time] / number
    if not length:
        raise InputError(f'{shown}, but needs its unit, as in "18 km/h", "5 m/s" or "12 mph"')
    cause = f"is in {quote(unit)}" if unit else "has no unit; say which it is, as with --unit m"
    raise InputError(f"{shown}, but the network {cause}")


def _speed_parts(speed: object, shown: str) -> tuple[float, str, str]:
    """The number, the unit of length or "", and the unit of time."""
    parts = _SPEED.fullmatch(str(speed)[:100])
    if parts and 1e-50 <= float(parts[1]) <= 1e50:
        words = re.sub(r"\s*/\s*|\s+per\s+", "/", parts[2].lower())
        length, _, time = _SPEED_WORDS.get(words, words or "/s").rpartition("/")
        if time in SECONDS and (length.isalpha() or not length):
            return float(parts[1]), length, time
    raise InputError(f'{shown}, but must be a positive speed, such as "18 km/h" or "12 mph"')


@dataclass(frozen=True, eq=False)
class Times:
    """The times of the demands, as arrays with an entry for each. `Times.of` fills in defaults.

    Attributes:
        pickup_earliest, pickup_latest: Loading starts within these. They are infinite if open.
        delivery_earliest, delivery_latest: Unloading starts within these.
        loading, unloading: How long each takes.
        duration: How long the loaded drive takes. With NaN, it follows from the clock's speed.
    """

    pickup_earliest: Floats
    pickup_latest: Floats
    delivery_earliest: Floats
    delivery_latest: Floats
    loading: Floats
    unloading: Floats
    duration: Floats

    @staticmethod
    def of(size: int, **given: Floats) -> "Times":
        """The times of `size` demands. NaN, or an array that is not given, means the default."""
        arrays = {name: np.full(size, default) for name, default in TIME_DEFAULTS.items()}
        for name, values in given.items():
            np.copyto(arrays[name], values, where=~np.isnan(values))
        return Times(**arrays)

    def __getitem__(self, rows: Ints) -> "Times":
        return Times(*(getattr(self, each.name)[rows] for each in fields(self)))


TIME_DEFAULTS = {
    "pickup_earliest": -math.inf,
    "pickup_latest": math.inf,
    "delivery_earliest": -math.inf,
    "delivery_latest": math.inf,
    "loading": 0.0,
    "unloading": 0.0,
    "duration": math.nan,
}


class Needs(NamedTuple):
    """Demand i needs a vehicle that has all the skills in `sets[kind[i]]`."""

    sets: tuple[frozenset[str], ...]
    kind: Ints

    def met_by(self, skills: frozenset[str]) -> Bools:
        """Which demands a vehicle with these skills may serve."""
        return np.array([each <= skills for each in self.sets], np.bool_)[self.kind]
