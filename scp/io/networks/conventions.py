"""What the edge tables of well-known tools mean beyond the usual columns. Names are plain."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

Ways: TypeAlias = tuple[bool, bool]
"""Whether traffic runs forward, and whether it runs backward."""

BOTH, ALONG, AGAINST, NEITHER = (True, True), (True, False), (False, True), (False, False)


class Convention(NamedTuple):
    """A table follows it if these `ends` name its nodes and it has one of the columns `signs`."""

    name: str
    ends: tuple[str, str]
    signs: tuple[str, ...]
    direction: str = ""
    """The tool's own name for the column oneway."""
    codes: Mapping[str, Ways] = {}
    """The tool's own values in that column."""
    row_per_direction: bool = False
    """Whether a row is one direction unless a column says otherwise."""
    repeats_two_way: bool = False
    """Whether a road that is marked as two-way has a row for each direction all the same."""
    modes: str = ""
    """The column that lists who may use a road."""
    cars: str = ""
    """A pattern that finds cars in that list."""
    units: Mapping[str, str] = {}
    """The units of columns, where nothing else shows them."""


PLAIN = Convention("", ("", ""), ())
GMNS = Convention(
    "GMNS",
    ("fromnodeid", "tonodeid"),
    ("directed", "dirflag", "alloweduses", "freespeed", "facilitytype"),
    row_per_direction=True,
    modes="alloweduses",
    cars=r"(?i)\b(all|auto\w*|cars?|sov|hov\w*|drive|motor_?vehicles?|trucks?|[acp])\b",
)
_OSMNX = Convention(
    "OSMnx", ("u", "v"), ("key", "reversed"), row_per_direction=True, repeats_two_way=True
)
CONVENTIONS = (
    GMNS,
    _OSMNX._replace(signs=("osmid",), units={"length": "m", "travel_time": "s"}),
    _OSMNX,
    Convention(
        "pgRouting",
        ("source", "target"),
        ("reversecost", "reversecosts", "lengthm", "thegeom", "gid"),
        codes={"2": BOTH, "3": NEITHER},
    ),
    Convention(
        "AequilibraE",
        ("anode", "bnode"),
        ("direction", "modes"),
        direction="direction",
        modes="modes",
        cars="c",
    ),
    Convention(
        "FleetPy",
        ("fromnode", "tonode"),
        ("sourceedgeid",),
        row_per_direction=True,
        units={"distance": "m", "travel_time": "s"},
    ),
    Convention(
        "MATSim",
        ("from", "to"),
        ("freespeed",),
        row_per_direction=True,
        modes="modes",
        cars=r"\bcar\b",
    ),
)
