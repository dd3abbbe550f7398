"""The vehicle for which tags are read, from the options `profile` and `truck`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from scp.io.networks.options import Options
from scp.io.networks.osm_tags.units import parse_size
from scp.messages import InputError, choices, quote

PROFILES = ("car", "any")
CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")
"""The classes to which a car belongs, from the most specific."""

_LARGEST = {"height": 20, "weight": 1000, "width": 20, "length": 200}
"""More than any truck measures, in metres and tonnes. A larger number is in another unit."""
_HEAVY_ABOVE = 3.5
_EXAMPLE = "write it as height=4,weight=40"


class Vehicle(NamedTuple):
    """A car, or a truck if it has a size. A dimension that was not given is 0."""

    any_way: bool = False
    """Whether the ways that are closed to cars are roads too."""
    height: float = 0.0
    weight: float = 0.0
    width: float = 0.0
    length: float = 0.0

    @property
    def is_truck(self) -> bool:
        return any(map(self.size, _LARGEST))

    @property
    def is_heavy(self) -> bool:
        """Whether it is a heavy goods vehicle, as a truck is unless it is known to be light."""
        return self.is_truck and not 0 < self.weight <= _HEAVY_ABOVE

    @property
    def modes(self) -> tuple[str, ...]:
        """The classes whose tags bind it, from the most specific."""
        return ("hgv",) * self.is_heavy + ("goods",) * self.is_truck + CAR_MODES

    @property
    def own_modes(self) -> tuple[str, ...]:
        """The classes whose exemptions it shares. A heavy truck shares none of a van or a car."""
        return ("hgv", *CAR_MODES[1:]) if self.is_heavy else self.modes

    def size(self, dimension: str) -> float:
        return float(getattr(self, dimension))


def vehicle_of(options: Options, path: Path, default_profile: str) -> Vehicle:
    """The vehicle that the options describe. A truck has the profile car unless told otherwise."""
    if options.profile is not None and options.profile not in PROFILES:
        word = str(options.profile)
        raise InputError(f"{path}: there is no profile {quote(word)}; {choices(word, PROFILES)}")
    if options.truck is None:
        return Vehicle((options.profile or default_profile) == "any")
    sizes: dict[str, float] = {}
    for name, text in _pairs(options.truck, path):
        if name not in _LARGEST:
            raise InputError(f"{path}: a truck has no {quote(name)}; {choices(name, _LARGEST)}")
        if name in sizes:
            raise InputError(f"{path}: the truck's {name} is given twice")
        size = parse_size(text, name)
        if not size or size > _LARGEST[name]:
            unit, other = ("tonnes", "7500kg") if name == "weight" else ("metres", "13ft")
            raise InputError(
                f"{path}: the truck's {name} is {quote(text)}, but it must be above 0 and at most "
                f"{_LARGEST[name]:,} {unit}; another unit must be named, as in {other}"
            )
        sizes[name] = size
    return Vehicle(options.profile == "any", **sizes)


def _pairs(truck: object, path: Path) -> list[tuple[str, str]]:
    pairs = []
    if isinstance(truck, Mapping):
        pairs = [(str(name), str(value)) for name, value in truck.items()]
    elif isinstance(truck, str):  # A comma before a digit is a decimal mark.
        parts = re.split(r"[,;\s]+(?=[a-zA-Z_]+\s*=)", truck.strip(",; "))
        if all("=" in part for part in parts):
            pairs = [(name, value) for name, _, value in (part.partition("=") for part in parts)]
    if not pairs:
        raise InputError(f"{path}: the truck {quote(str(truck))} has no size; {_EXAMPLE}")
    return [(name.strip().lower(), value.strip()) for name, value in pairs]
