"""The columns that say which way traffic runs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools
from scp.io.networks import columns
from scp.io.networks.conventions import AGAINST, ALONG, BOTH, NEITHER, Ways
from scp.io.networks.options import LENGTH_NAMES, TIME_NAMES, split_unit
from scp.io.table import Table
from scp.messages import quote, warn

_BLANKS = ("", "none", "null", "na", "nan", "unknown")
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "ja", "oui"), ALONG)
_FLAGS |= dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "falsch", "faux", "nein"), BOTH)
_FLAGS |= dict.fromkeys(("non", "alternating", *_BLANKS), BOTH)
_FLAGS |= dict.fromkeys(("-1", "-1.0", "reverse", "reversed"), AGAINST) | {"reversible": NEITHER}
_GEOFABRIK = {"b": BOTH, "f": ALONG, "t": AGAINST, "": BOTH}
_ARCGIS = {"b": BOTH, "": BOTH, "ft": ALONG, "tf": AGAINST, "n": NEITHER}
COSTS = (*columns.COST_NAMES, *LENGTH_NAMES, *TIME_NAMES)
_PROHIBITIVE = 1e6
"""The cost with which osm2po closes a direction. Users of pgRouting also write larger ones."""


class Flags(NamedTuple):
    """What a column such as oneway says of each row."""

    name: str
    ways: Bools
    """A column for forward and one for backward. A row of which it says nothing has both."""
    said: Bools

    @property
    def two_way(self) -> Bools:
        return self.ways[:, 0] & self.ways[:, 1]


def flag_column(table: Table) -> int | None:
    own = columns.convention_of(table).direction
    return table.find(*columns.ONEWAY_NAMES, *columns.TWOWAY_NAMES, own)


def read_flags(table: Table, *, strict: bool = True) -> Flags:
    """The table's flags. A value of unknown meaning is refused, or says nothing unless `strict`."""
    if (column := flag_column(table)) is None:
        if strict:
            columns.refuse_typo(table, "oneway")
        return Flags("", np.ones((len(table), 2), np.bool_), np.zeros(len(table), np.bool_))
    name, texts = table.names[column], table.texts(column)
    words = {text: text.casefold() for text in set(texts)}
    meanings = _meanings(table, name, set(words.values()))
    codes = {
        text: meanings[word][0] + 2 * meanings[word][1] + 4 * (word not in _BLANKS)
        if word in meanings
        else 11
        for text, word in words.items()
    }
    found = np.fromiter(map(codes.__getitem__, texts), np.int8, len(texts))
    flags = Flags(name, np.column_stack([found & 1, found & 2]) > 0, found & 4 > 0)
    if not strict:
        return flags
    own = split_unit(name)[0] == columns.convention_of(table).direction
    if own and (found > 7).any():  # Another tool may use the name for something else.
        return Flags("", np.ones_like(flags.ways), np.zeros_like(flags.said))
    table.refuse(found > 7, lambda row: f"{name} is {quote(texts[row])}; write true or false")
    if meanings.get("t") == ALONG and words.keys() & {"T", "F"}:
        warn(f"{table.path}: in {name}, T is read as true and F as false, not as directions")
    return flags


def _meanings(table: Table, name: str, seen: set[str]) -> Mapping[str, Ways]:
    if split_unit(name)[0] in columns.TWOWAY_NAMES:
        opposite = {BOTH: ALONG, ALONG: BOTH}
        meanings = {word: opposite[way] for word, way in _FLAGS.items() if way in opposite}
        return meanings | {"": BOTH, "unknown": BOTH}
    if seen & {"ft", "tf"}:
        return _ARCGIS
    if "b" in seen or (seen & {"f", "t"} and table.find("fclass") is not None):
        return _GEOFABRIK
    if split_unit(name)[0] == columns.convention_of(table).direction:
        return {word: way for word, way in _FLAGS.items() if not word.isalpha()}
    if is_all_oneway(table):
        return {word: ALONG if way == AGAINST else way for word, way in _FLAGS.items()}
    return {**_FLAGS, **columns.convention_of(table).codes}


def is_all_oneway(table: Table) -> bool:
    """Whether OSMnx wrote this with `all_oneway`: one edge for each way, and its tag as it was.

    A way with oneway=-1 has then been turned round already.
    """

    def words(name: str) -> set[str]:
        found = columns.find_all(table, name)
        return {text.lower() for column in found for text in set(table.texts(column))}

    if "osmid" not in table.names or "reversed" not in table.names:
        return False
    return words("reversed") <= {"false", "0"} and not words("oneway") & {"true", "false"}


def reverse_costs(table: Table) -> list[tuple[int, int]]:
    """The pairs of columns such as cost_s and reverse_cost_s."""
    names = {split_unit(table.names[column]): column for column in table.columns}
    return [
        (column, names[f"reverse{name}", unit])
        for (name, unit), column in names.items()
        if name in COSTS and (f"reverse{name}", unit) in names
    ]


def open_by_costs(table: Table, weighed: int | None) -> Bools:
    """The directions that no cost closes. As in pgRouting, a negative one does, for any weight."""
    ways = np.ones((len(table), 2), np.bool_)
    for pair in reverse_costs(table):
        if pair[0] != weighed:
            costs = np.column_stack([table.numbers(column, small=True) for column in pair])
            if table.names[pair[0]].lower() == "cost" and flag_column(table) is None:
                for column in pair:
                    table.required_numbers(column)
            ways &= ~(costs < 0)
            other = costs[:, ::-1]
            huge = (costs == _PROHIBITIVE) | ((costs > _PROHIBITIVE) & (costs / 1000 > other))
            ways &= ~(huge & (other >= 0) & (other < _PROHIBITIVE))
    return ways
