"""What a caller can tell a reader, and the weight and unit that follow from it."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from scp.io.table import Source, Table, read_table
from scp.messages import InputError

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"

LENGTH_NAMES = ("length", "distance", "dist", "len")
TIME_NAMES = ("traveltime", "time", "freeflowtime", "duration")

ROAD_OPTIONS = ("directed", "profile", "truck", "ignore_turns", "layer")
"""The options that mean nothing for a matrix or a metric."""

_UNITS = {
    "m": ("m", "meter", "meters", "metre", "metres"),
    "km": ("km", "kilometers", "kilometres"),
    "ft": ("ft", "feet"),
    "mi": ("mi", "mile", "miles"),
    "s": ("s", "sec", "secs", "seconds"),
    "min": ("min", "mins", "minutes"),
    "h": ("h", "hr", "hrs", "hours"),
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words}


@dataclass(frozen=True)
class Options:
    """The options of `read_network`. None leaves the choice to the file."""

    weight: str | None = None
    nodes: Source | None = None
    crs: str | None = None
    unit: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    directed: bool | None = None
    profile: str | None = None
    truck: str | Mapping[str, float | str] | None = None
    ignore_turns: bool | None = None
    layer: str | None = None
    known_units: Mapping[str, str] = field(default_factory=dict)
    """The units that the format gives to columns, by their names."""

    def read_table(self, path: Source, known: Collection[str] | Callable[[str], bool]) -> Table:
        """The `known` columns of a table, in this encoding and with this decimal mark."""
        encoding, decimal = self.encoding, self.decimal
        return read_table(path, known, only_known=True, encoding=encoding, decimal=decimal)

    def refuse(self, path: Path, kind: str, *names: str) -> None:
        """Refuse these options, which mean nothing for this kind of file."""
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{path}: the option {name} does not apply to {kind}")


def split_unit(name: str) -> tuple[str, str]:
    """A name without its case, punctuation and unit, and that unit.

    >>> split_unit("Free Flow Time (min)"), split_unit("length_km"), split_unit("From-Node")
    (('freeflowtime', 'min'), ('length', 'km'), ('fromnode', ''))
    """
    words = re.findall(r"[^\W_]+", name.casefold())
    if len(words) > 1 and words[-1] in _UNIT_OF:
        return "".join(words[:-1]), _UNIT_OF[words[-1]]
    return "".join(words), ""
