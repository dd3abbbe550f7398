"""The names of an edge table's columns. Edge attributes of any format arrive as a table."""

import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from scp.io.networks import tagged
from scp.io.networks.conventions import CONVENTIONS, PLAIN, Convention
from scp.io.networks.options import LENGTH_NAMES, TIME_NAMES, Options, split_unit
from scp.io.table import Cells, Table, plain_name
from scp.io.table.cells import cell_of
from scp.messages import InputError, first_few, nearest, quote

ENDS = (
    ("from", "to"), ("source", "target"), ("u", "v"), ("tail", "head"),
    ("fromnode", "tonode"), ("fromnodeid", "tonodeid"), ("fromid", "toid"),
    ("sourcenode", "targetnode"), ("sourceid", "targetid"), ("startnode", "endnode"),
    ("initnode", "termnode"), ("anode", "bnode"), ("fnode", "tnode"), ("node1", "node2"),
    ("origin", "destination"), ("source", "destination"), ("source", "sink"), ("src", "dst"),
    ("start", "end"), ("a", "b"),
)  # fmt: skip
ID_NAMES = ("id", "roadid", "edgeid", "linkid", "road", "edge", "link")
SHAPE_NAMES = ("geometry", "wkt", "geom", "thegeom", "geomway", "wkbgeometry", "wkb")
COST_NAMES = ("weight", "cost")
ONEWAY_NAMES = ("oneway", "isoneway", "directed")
TWOWAY_NAMES = ("twoway", "bidirectional")
SPEED_NAMES = ("speedkph", "speedkmh", "speedkm", "speedmph")
CROSSING_NAMES = ("bridge", "tunnel", "isbridge", "istunnel", "brunnel")
LEVEL_NAMES = (
    "layer", "level", "lvl", "zlevel", "zlev", "zlvl", "gradelevel", "niveau", "nivel", "ebene",
    *CROSSING_NAMES,
)  # fmt: skip
END_LEVELS = (
    ("felev", "telev"), ("fzlev", "tzlev"), ("fzlevel", "tzlevel"), ("flevel", "tlevel"),
    ("fromlevel", "tolevel"), ("fromelev", "toelev"), ("fromzlev", "tozlev"),
    ("startlevel", "endlevel"), ("startgradeseparation", "endgradeseparation"),
)  # fmt: skip
OVERTURE_NAMES = (
    "accessrestrictions", "subtype", "class", "speedlimits", "roadflags", "prohibitedtransitions",
)  # fmt: skip
LIKE_DIRECTION = re.compile(
    r"(?!.*(?:bicycle|bike|cycle|foot|bus|psv|moped|conditional|lanes))"
    r"(?:.*(?:oneway|twoway|bothway|bidir|direct(?:ion|e)|einbahn|richtung|richting|sentido).*"
    r"|.*(?:suunta|riktning|retning|kierunek)|ow|traffic|(?:car)?(?:for|back)ward"
    r"|dir(?:flag|.?travel|oftrav.*)?|.*dir|sens(?:o|unique|circ.*)?|(?:traffic)?flow)"
)
"""The plain names of the columns that may say which way traffic runs."""

_KNOWN = frozenset(["reversed", "highway", "maxspeed"]).union(
    *ENDS, *END_LEVELS, ID_NAMES, SHAPE_NAMES, LENGTH_NAMES, TIME_NAMES, COST_NAMES, ONEWAY_NAMES,
    TWOWAY_NAMES, SPEED_NAMES, LEVEL_NAMES, OVERTURE_NAMES,
    (convention.modes for convention in CONVENTIONS if convention.modes),
)  # fmt: skip
_MANY = 50_000


def is_needed(name: str, options: Options) -> bool:
    """Whether a reader must keep the column of this name."""
    plain, weight = split_unit(name)[0], split_unit(options.weight or "length")[0]
    one_way = split_unit(re.sub(r"(?i)^(ab|ba)[_ ]|[_ ](ab|ba)$", "", name))[0]
    forms = {plain, plain.removeprefix("reverse"), one_way, plain_name(name)}
    if forms & _KNOWN or forms & {weight, plain_name(options.weight or "length")}:
        return True
    return tagged.is_needed(name) or bool(LIKE_DIRECTION.fullmatch(plain))


def convention_of(table: Table) -> Convention:
    """The convention that the table's column names show."""
    names = set(map(plain_name, table.names))
    ends = next((pair for pair in ENDS if names.issuperset(pair)), None)
    return next((c for c in CONVENTIONS if c.ends == ends and names & set(c.signs)), PLAIN)


def table_of(
    path: Path, names: Iterable[str], cells: dict[str, Cells], places: ArrayLike, noun: str
) -> Table:
    """A table with these columns, of which those in `cells` can be read."""
    names = list(names)
    table = Table(path, names, map(names.index, cells), noun)
    table.append(cells.values(), np.array(places, np.int64))
    return table


def add_column(table: Table, name: str, values: list[str] | Floats) -> None:
    """Add a column to a table that has at least one."""
    first = group_starts(np.array([len(run) for run in next(iter(table.columns.values()))]))
    runs = (values[start:end] for start, end in pairwise(first.tolist()))
    table.columns[len(table.names)] = [
        Cells(run) if isinstance(run, list) else NumberCells(run) for run in runs
    ]
    table.names.append(name)


def cells_of(texts: list[str]) -> Cells:
    """Trimmed texts as a column. Only a long column is worth importing Arrow for."""
    if len(texts) < _MANY:
        return Cells(texts)
    from scp.io.table.arrow import store

    return store(texts)


def typed_cells(values: list[Any]) -> Cells:
    """Values that their file stores with a type, as a column."""
    kinds = set(map(type, values))
    if kinds <= {int, float} and max(map(abs, values)) < 1e300:
        return NumberCells(np.array(values, object))
    return Cells(list(map(str if kinds == {bool} else cell_of, values)))


class NumberCells(Cells):
    """Numbers, with NaN for an empty cell. Their text is made only on request."""

    def __init__(self, values: NDArray[Any]) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def texts(self, rows: Ints | None = None) -> list[str]:
        values = (self._values if rows is None else self._values[rows]).tolist()
        return [cell_of(value) if value == value else "" for value in values]

    def filled(self) -> Bools:
        return ~np.isnan(self.plain_numbers(None))

    def plain_numbers(self, mark: str | None) -> Floats:
        return self._values.astype(np.float64)


def find(table: Table, *names: str) -> int | None:
    """The column with the first of these names, which may be followed by a unit."""
    plain = [split_unit(name)[0] for name in table.names]
    for name in names:
        if (column := table.find(name)) is not None:
            return column
        if name in plain:
            return table.find(table.names[plain.index(name)])
    return None


def find_pair(table: Table, pairs: Iterable[tuple[str, str]]) -> tuple[int, int] | None:
    """The columns of the first pair of names that are both there."""
    for first, second in pairs:
        if (a := table.find(first)) is not None and (b := table.find(second)) is not None:
            return a, b
    return None


def find_all(table: Table, *names: str) -> list[int]:
    """Every readable column with one of these plain names, even if two are called alike."""
    return [column for column in table.columns if plain_name(table.names[column]) in names]


def plain_numbers(table: Table, column: int) -> Floats:
    """The cells that are plain numbers, and NaN. It refuses nothing, so it suits a mere check."""
    values = np.concatenate([[], *(run.plain_numbers(".") for run in table.columns[column])])
    return np.where(np.isfinite(values), values, np.nan)


def listed(table: Table) -> str:
    return first_few([quote(name, 30) for name in table.names if name], limit=15) or "none"


def refuse_typo(table: Table, word: str) -> None:
    """Refuse a column whose name looks like a typo for `word`. No column has that exact name."""
    for name in table.names:
        plain = split_unit(name)[0]
        if word not in plain and nearest(plain, [word], 0.85):
            raise InputError(f"{table.path}: {quote(name)} looks like a slip for {word}; rename it")
