"""The columns that give a road's cost: lengths, times and speeds."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, NoReturn

import numpy as np

from roadmatch.arrays import Bools, Floats
from roadmatch.lowlevel import MAX_LENGTH
from scp.io.networks import columns, osm_tags
from scp.io.networks.checks import lengths
from scp.io.networks.flags import read_flags
from scp.io.networks.options import LENGTH_NAMES, TIME_NAMES, Options, split_unit
from scp.io.networks.parts import Parts
from scp.io.networks.tagged import RoadTags
from scp.io.table import Table
from scp.messages import InputError, counted, nearest, note, quote
from scp.model.clock import METRES, SECONDS

_LIMIT_NAMES = ("maxspeed", "highway", "fclass", "speedlimits")


class Weights(NamedTuple):
    """A weight for each row. NaN closes a direction."""

    forward: Floats
    backward: Floats | None
    """The weights against the row's direction, if a column gives them."""
    unit: str
    column: int | None = None
    """None if the lines were measured."""
    are_lengths: bool = True
    need_speeds: bool = False
    """Whether these are metres, from which `travel_times` is to make seconds."""


def read_weights(table: Table, options: Options, parts: Parts, tags: RoadTags | None) -> Weights:
    """The weights that the options ask for. A negative one beside a reverse weight becomes NaN."""
    asked, asked_unit = split_unit(options.weight or "")
    column, reverse = _weight_columns(table, options)
    if column is None and asked in TIME_NAMES and asked_unit in ("", "s"):
        if tags is None and columns.find(table, *columns.SPEED_NAMES, *_LIMIT_NAMES) is None:
            _refuse_weight(table, options)
        column = columns.find(table, *LENGTH_NAMES)
        return _in_metres(table, _weights(table, replace(options, weight=None), parts, column))
    if column is None and (asked not in ("", *LENGTH_NAMES) or asked_unit not in ("", "m")):
        _refuse_weight(table, options)
    return _weights(table, options, parts, column, reverse)


def _weight_columns(table: Table, options: Options) -> tuple[int | None, int | None]:
    """The column of the weight, and one such as time_ba for the weight backward."""
    asked, unit = split_unit(options.weight or "")
    names: tuple[str, ...]
    if options.weight is None:
        names = (*LENGTH_NAMES, *columns.COST_NAMES)
    elif (column := table.find(options.weight)) is not None or unit:
        return column, None
    else:
        names = (asked, *(TIME_NAMES if asked in TIME_NAMES else ()))
    if (column := columns.find(table, *names)) is not None:
        return column, None
    if asked in TIME_NAMES:
        for column in table.columns:
            if split_unit(table.names[column]) in [("cost", unit) for unit in SECONDS]:
                return column, None
    pairs = [pair for n in names for pair in ((f"{n}_ab", f"{n}_ba"), (f"ab_{n}", f"ba_{n}"))]
    return columns.find_pair(table, pairs) or (None, None)


def _weights(
    table: Table, options: Options, parts: Parts, column: int | None, reverse: int | None = None
) -> Weights:
    measured = None if parts.lengths is None else parts.totals(parts.lengths, len(table))
    if column is None:
        if options.weight is None:
            columns.refuse_typo(table, "length")
        if measured is None:
            _refuse_weight(table, options)
        table.refuse(np.isnan(measured), "the road has neither a length nor coordinates")
        return Weights(measured, None, "m" if parts.crs else "")
    if options.weight is None:
        column = lengths.not_in_degrees(table, column)
    name = table.names[column]
    plain, unit = split_unit(name)
    stated = unit or options.known_units.get(name, "")
    unit = stated or columns.convention_of(table).units.get(name, "")
    if reverse is not None:  # The cell of a closed direction is empty.
        both = [_amounts(table, c, None, closable=True, blank=True) for c in (column, reverse)]
        flags = read_flags(table, strict=False)
        for side, each in enumerate((column, reverse)):
            table.refuse_numbers(each, ~table.filled(each) & flags.said & flags.ways[:, side])
        return Weights(both[0], both[1], unit, column, are_lengths=False)
    if (reverse := table.find(f"reverse_{name}")) is not None:
        both = [_amounts(table, c, None, closable=True) for c in (column, reverse)]
        return Weights(both[0], both[1], unit, column, plain in LENGTH_NAMES)
    if plain not in LENGTH_NAMES or measured is None:
        return Weights(_amounts(table, column, None), None, unit, column, plain in LENGTH_NAMES)
    given = table.numbers(column)
    if lengths.are_off_the_ground(table, name, given, parts, options):
        table.refuse(np.isnan(measured), f"the road has no line to measure in place of {name}")
        return Weights(measured, None, "m")
    seen = lengths.unit_of(given, measured, parts.crs)
    lengths.warn_of_disagreement(table, name, given, parts, options.unit or stated or seen)
    fits = measured / METRES.get(seen, 1.0) if seen is not None and stated in ("", seen) else None
    unit = stated or seen or unit
    return Weights(_amounts(table, column, fits), None, unit, column)


def _refuse_weight(table: Table, options: Options) -> NoReturn:
    if options.weight is None:
        lack = "the roads have no length and no coordinates; name their cost with --weight"
    else:
        near = nearest(options.weight, table.names)
        lack = f"the roads have no {quote(options.weight)}"
        lack += f"; did you mean {quote(near)}?" if near else ""
    raise InputError(f"{table.path}: {lack} (they have: {columns.listed(table)})")


def _amounts(
    table: Table, column: int, spare: Floats | None, closable: bool = False, blank: bool = False
) -> Floats:
    """The column as weights. `spare` stands in for empty cells, and `blank` allows them."""
    name = table.names[column]
    others = [c for c in table.columns if split_unit(table.names[c])[0] not in columns.SHAPE_NAMES]
    values = table.numbers(column, beside=others)
    if spare is not None and (empty := ~table.filled(column) & ~np.isnan(spare)).any():
        note(f"{table.path}: measured {counted(int(empty.sum()), 'road')} with no {name}")
        values[empty] = spare[empty]
    table.refuse_numbers(column, np.isnan(values) & (table.filled(column) if blank else True))
    if (bad := (values > MAX_LENGTH) | ((values < 0) & (not closable))).any():
        value = values[bad.argmax()]
        cause = "it cannot be negative" if value < 0 else f"the limit is {MAX_LENGTH:g}"
        table.refuse(bad, f"{name} is {value:g}, but {cause}")
    return np.where(values < 0, np.nan, values)


def _in_metres(table: Table, weights: Weights) -> Weights:
    if weights.unit not in METRES:
        raise InputError(
            f"{table.path}: travel times need lengths in a known unit; call the column length_m"
        )
    size = METRES[weights.unit]
    backward = None if weights.backward is None else weights.backward * size
    return Weights(weights.forward * size, backward, "s", weights.column, need_speeds=True)


def travel_times(table: Table, parts: Parts, tags: RoadTags | None, metres: Floats) -> Floats:
    """Seconds forward and backward on each edge, from a column of speeds or else from the tags."""
    speeds = np.full(len(table), np.nan)
    column = columns.find(table, *columns.SPEED_NAMES, "maxspeed")
    if column is not None and table.names[column].casefold() != "maxspeed":
        speeds = table.numbers(column) * (1.609344 if "mph" in table.names[column].lower() else 1)
    kmh = np.repeat(speeds[parts.rows, None], 2, axis=1)
    guessed: Bools = np.zeros(len(kmh), np.bool_)
    if tags is not None:
        guessed = ~(kmh[:, 0] > 0) & tags.estimated
        ferry = 3.6 * metres / (tags.seconds * parts.shares())[:, None]
        kmh = np.where(kmh > 0, kmh, np.where(ferry > 0, ferry, tags.kmh))
    for name, speed_of in (("maxspeed", osm_tags.parse_speed), ("highway", osm_tags.usual_speed)):
        if not (kmh > 0).all() and (column := table.find(name)) is not None:
            guessed |= ~(kmh[:, 0] > 0) & (name == "highway")
            kmh = np.where(
                kmh > 0, kmh, _looked_up(table.texts(column), speed_of)[parts.rows, None]
            )
    still = (~(kmh > 0) & ~np.isnan(metres)).any(axis=1)
    table.refuse(
        np.bincount(parts.rows[still], minlength=len(table)) > 0,
        "the road has no speed above 0, so no travel time",
    )
    count = int((guessed & ~np.isnan(metres).all(axis=1)).sum())
    note(
        f"{table.path}: travel times are in seconds, from lengths and speeds; "
        f"{counted(count, 'road')} without a speed took the usual one of their kind"
    )
    return np.asarray(metres * 3.6 / kmh)


def _looked_up(texts: list[str], speed_of: Callable[[str], float | None]) -> Floats:
    """The speed for each text. OSMnx writes a list for a road that it joined from several."""
    known = {
        text: speed_of(re.sub(r"[\[\]'\"]", "", text).replace(",", ";")) for text in set(texts)
    }
    return np.array([known[text] for text in texts], np.float64)
