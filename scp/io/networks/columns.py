"""What the columns of an edge table mean. Edge attributes of any format arrive as a table."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Bools, Floats
from roadmatch.lowlevel import MAX_LENGTH
from scp.io.networks import osm_tags
from scp.io.networks.options import LENGTH_NAMES, METRES, TIME_NAMES, Options, split_unit
from scp.io.table import Cells, Table, plain_name
from scp.messages import InputError, counted, first_few, nearest, note, quote, warn

ENDS = (
    ("from", "to"), ("source", "target"), ("u", "v"), ("tail", "head"),
    ("fromnode", "tonode"), ("fromnodeid", "tonodeid"), ("fromid", "toid"),
    ("sourcenode", "targetnode"), ("sourceid", "targetid"), ("startnode", "endnode"),
    ("initnode", "termnode"), ("anode", "bnode"), ("fnode", "tnode"), ("node1", "node2"),
    ("origin", "destination"), ("source", "destination"), ("source", "sink"), ("src", "dst"),
    ("start", "end"), ("a", "b"),
)  # fmt: skip
ID_NAMES = ("id", "roadid", "edgeid", "linkid", "road", "edge", "link")
SHAPE_NAMES = ("geometry", "wkt", "geom", "thegeom")
_COST_NAMES = ("weight", "cost")
_ONEWAY_NAMES = ("oneway", "isoneway", "directed")
_TWOWAY_NAMES = ("twoway", "bidirectional")
_SPEED_NAMES = ("speedkph", "speedkmh", "speedkm", "speedmph", "maxspeed")
_KNOWN = frozenset(["highway"]).union(
    *ENDS, ID_NAMES, SHAPE_NAMES, LENGTH_NAMES, TIME_NAMES,
    _COST_NAMES, _ONEWAY_NAMES, _TWOWAY_NAMES, _SPEED_NAMES,
)  # fmt: skip
_MANY = 50_000

_BOTH, _ALONG, _AGAINST, _NEITHER = (True, True), (True, False), (False, True), (False, False)
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "ja", "oui"), _ALONG)
_FLAGS |= dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "falsch", "faux", "nein"), _BOTH)
_FLAGS |= dict.fromkeys(("non", "", "none", "null", "na", "nan", "alternating"), _BOTH)
_FLAGS |= {"-1": _AGAINST, "-1.0": _AGAINST, "reverse": _AGAINST, "reversible": _NEITHER}
_GEOFABRIK = {"b": _BOTH, "f": _ALONG, "t": _AGAINST, "": _BOTH}
_ARCGIS = {"b": _BOTH, "": _BOTH, "ft": _ALONG, "tf": _AGAINST, "n": _NEITHER}


def is_needed(name: str, options: Options) -> bool:
    """Whether a reader must keep the column of this name."""
    plain, weight = split_unit(name)[0], split_unit(options.weight or "length")[0]
    forms = {plain, plain.removeprefix("reverse"), plain_name(name)}
    return bool(forms & _KNOWN or forms & {weight, plain_name(options.weight or "length")})


def table_of(
    path: Path, names: Iterable[str], cells: dict[str, Cells], places: ArrayLike, noun: str
) -> Table:
    """A table with these columns, of which those in `cells` can be read."""
    names = list(names)
    table = Table(path, names, map(names.index, cells), noun)
    table.append(cells.values(), np.array(places, np.int64))
    return table


def cells_of(texts: list[str]) -> Cells:
    """Trimmed texts as a column. Only a long column is worth importing Arrow for."""
    if len(texts) < _MANY:
        return Cells(texts)
    from scp.io.table.arrow import store

    return store(texts)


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


def listed(table: Table) -> str:
    return first_few([quote(name, 30) for name in table.names if name], limit=15) or "none"


def says_directions(table: Table) -> bool:
    """Whether any column tells one-way roads from two-way roads."""
    return table.find(*_ONEWAY_NAMES, *_TWOWAY_NAMES, "reverse_cost") is not None


def directions(table: Table) -> tuple[Bools, Bools]:
    """Whether each edge is open forward and backward. Both, unless a column says otherwise."""
    if (column := table.find(*_ONEWAY_NAMES, *_TWOWAY_NAMES)) is not None:
        return _flags(table, column)
    _refuse_typo(table, "oneway")
    if costs := find_pair(table, [("cost", "reverse_cost")]):
        return table.required_numbers(costs[0]) >= 0, table.required_numbers(costs[1]) >= 0
    return np.ones(len(table), np.bool_), np.ones(len(table), np.bool_)


def _refuse_typo(table: Table, word: str) -> None:
    """Refuse a column whose name looks like a typo for `word`. No column has that exact name."""
    for name in table.names:
        plain = split_unit(name)[0]
        if word not in plain and nearest(plain, [word], 0.85):
            raise InputError(f"{table.path}: {quote(name)} looks like a slip for {word}; rename it")


def _flags(table: Table, column: int) -> tuple[Bools, Bools]:
    name, texts = table.names[column], table.texts(column)
    words = {text: text.casefold() for text in set(texts)}
    seen = set(words.values())
    meanings = _ARCGIS if seen & {"ft", "tf"} else _GEOFABRIK if "b" in seen else _FLAGS
    if split_unit(name)[0] in _TWOWAY_NAMES:
        opposite = {_BOTH: _ALONG, _ALONG: _BOTH}
        meanings = {word: opposite[way] for word, way in _FLAGS.items() if way in opposite}
        meanings[""] = _BOTH
    if not seen <= meanings.keys():
        bad = np.array([words[text] not in meanings for text in texts])
        table.refuse(bad, f"{name} is {quote(texts[bad.argmax()])}; write true or false")
    if meanings is _FLAGS and words.keys() & {"T", "F"}:
        warn(f"{table.path}: in {name}, T is read as true and F as false, not as directions")
    codes = {text: meanings[word][0] + 2 * meanings[word][1] for text, word in words.items()}
    ways = np.fromiter(map(codes.__getitem__, texts), np.int8, len(texts))
    return ways & 1 > 0, ways & 2 > 0


def weights(
    table: Table, options: Options, measured: Floats | None, crs: str | None
) -> tuple[Floats, Floats | None, str]:
    """Each edge's weight, its weight backward if a column gives that, and their unit.

    `measured` holds the lengths of the edges' lines, in metres if there is a `crs`. A negative
    weight beside a reverse weight closes its direction, as in pgRouting, and becomes NaN.
    """
    asked, asked_unit = split_unit(options.weight or "")
    if options.weight is None:
        column = find(table, *LENGTH_NAMES, *_COST_NAMES)
    elif (column := table.find(options.weight)) is None and not asked_unit:
        column = find(table, asked, *(TIME_NAMES if asked in TIME_NAMES else ()))
    if column is None and asked in TIME_NAMES and asked_unit in ("", "s"):
        return _travel_times(table, options, measured, crs), None, "s"
    if column is None:
        if options.weight is None:
            _refuse_typo(table, "length")
        if measured is None or asked not in ("", *LENGTH_NAMES) or asked_unit not in ("", "m"):
            _refuse_weight(table, options)
        table.refuse(np.isnan(measured), "the road has neither a length nor coordinates")
        return measured, None, "m" if crs else ""
    name = table.names[column]
    plain, unit = split_unit(name)
    unit = unit or options.known_units.get(name, "")
    reverse = table.find(f"reverse_{name}")
    if reverse is not None:
        both = [_amounts(table, c, None, closable=True) for c in (column, reverse)]
        return both[0], both[1], unit
    fits = None
    if plain in LENGTH_NAMES and measured is not None:
        seen = _unit_of_lengths(table.numbers(column), measured, crs)
        unit = unit or seen or ""
        fits = None if seen is None or seen != unit else measured / METRES.get(unit, 1.0)
    return _amounts(table, column, fits), None, unit


def _refuse_weight(table: Table, options: Options) -> NoReturn:
    if options.weight is None:
        lack = "the roads have no length and no coordinates; name their cost with --weight"
    else:
        near = nearest(options.weight, table.names)
        lack = f"the roads have no {quote(options.weight)}"
        lack += f"; did you mean {quote(near)}?" if near else ""
    raise InputError(f"{table.path}: {lack} (they have: {listed(table)})")


def _unit_of_lengths(given: Floats, measured: Floats, crs: str | None) -> str | None:
    """The unit in which the given lengths agree with the lines, if there is one."""
    both = (given > 0) & (measured > 0)
    if not both.any():
        return None
    ratio = float(np.median(given[both] / measured[both]))
    units = METRES if crs else {"": 1.0}
    return next((unit for unit, size in units.items() if 0.95 < ratio * size < 1.3), None)


def _amounts(table: Table, column: int, spare: Floats | None, closable: bool = False) -> Floats:
    """The column as weights. `spare` stands in for empty cells."""
    name = table.names[column]
    others = [c for c in table.columns if split_unit(table.names[c])[0] not in SHAPE_NAMES]
    values = table.numbers(column, beside=others)
    if spare is not None and (empty := ~table.filled(column) & ~np.isnan(spare)).any():
        note(f"{table.path}: measured {counted(int(empty.sum()), 'road')} with no {name}")
        values[empty] = spare[empty]
    table.refuse_numbers(column, np.isnan(values))
    if (bad := (values > MAX_LENGTH) | ((values < 0) & (not closable))).any():
        value = values[bad.argmax()]
        cause = "it cannot be negative" if value < 0 else f"the limit is {MAX_LENGTH:g}"
        table.refuse(bad, f"{name} is {value:g}, but {cause}")
    return np.where(values < 0, np.nan, values)


def _travel_times(
    table: Table, options: Options, measured: Floats | None, crs: str | None
) -> Floats:
    """Seconds, from lengths and from speeds or OpenStreetMap's tags."""
    column, kind = find(table, *_SPEED_NAMES), table.find("highway")
    if column is None and kind is None:
        _refuse_weight(table, options)
    lengths, _, unit = weights(table, replace(options, weight="length"), measured, crs)
    if unit not in METRES:
        raise InputError(
            f"{table.path}: travel times need lengths in a known unit; call the column length_m"
        )
    speeds = np.full(len(table), np.nan)
    if column is not None and table.names[column].casefold() == "maxspeed":
        speeds = _looked_up(table.texts(column), osm_tags.parse_speed)
    elif column is not None:
        speeds = table.numbers(column) * (1.609344 if "mph" in table.names[column].lower() else 1)
    unknown = ~(speeds > 0)
    if kind is not None:
        speeds[unknown] = _looked_up(table.texts(kind), osm_tags.usual_speed)[unknown]
    table.refuse(~(speeds > 0), "the road has no speed above 0, so no travel time")
    note(
        f"{table.path}: travel times are in seconds, from lengths and speeds; "
        f"{counted(int(unknown.sum()), 'road')} without a speed took the usual one of their kind"
    )
    return np.asarray(lengths * METRES[unit] * 3.6 / speeds)


def _looked_up(texts: list[str], speed_of: Callable[[str], float | None]) -> Floats:
    """The speed for each text. OSMnx writes a list for a road that it joined from several."""
    known = {
        text: speed_of(re.sub(r"[\[\]'\"]", "", text).replace(",", ";")) for text in set(texts)
    }
    return np.array([known[text] for text in texts], np.float64)
