"""Lengths that disagree with their lines."""

from collections.abc import Iterator

import numpy as np

from roadmatch.arrays import Floats
from scp.io.networks import columns
from scp.io.networks.options import LENGTH_NAMES, Options, split_unit
from scp.io.networks.parts import Parts
from scp.io.table import Table
from scp.messages import counted, note, warn
from scp.model import Polylines
from scp.model.clock import METRES
from scp.model.geometry import is_geographic, line_lengths, unproject

_EQUATOR = 6_378_137.0
_METRES_PER_DEGREE = (15_000, 115_000)
"""The range for a road in any direction, up to about 80° north or south."""
_SLACK = 50.0
"""The metres by which one road may differ from its line without a word."""


def unit_of(given: Floats, measured: Floats, crs: str | None) -> str | None:
    """The unit in which the given lengths agree with the lines, if there is one."""
    ratio = _ratio(given, measured)
    units = METRES if crs else {"": 1.0}
    return next((unit for unit, size in units.items() if 0.95 < ratio * size < 1.3), None)


def _ratio(given: Floats, measured: Floats) -> float:
    both = (given > 0) & (measured > 0)
    return float(np.median(given[both] / measured[both])) if both.any() else np.nan


def not_in_degrees(table: Table, column: int) -> int:
    """This column, or the one beside it with a unit if that shows this one to be in degrees."""
    name, (low, high) = table.names[column], _METRES_PER_DEGREE
    for other in table.columns if split_unit(name) in [(n, "") for n in LENGTH_NAMES] else ():
        plain, unit = split_unit(table.names[other])
        if plain in LENGTH_NAMES and unit in METRES:
            metres = columns.plain_numbers(table, other) * METRES[unit]
            if low < _ratio(metres, columns.plain_numbers(table, column)) < high:
                note(f"{table.path}: {name} is in degrees, so {table.names[other]} is the weight")
                return other
    return column


def are_off_the_ground(
    table: Table, name: str, given: Floats, parts: Parts, options: Options
) -> bool:
    """Whether to measure the lines instead, since these lengths were taken on a flat map."""
    if parts.crs is None or parts.lengths is None:
        return False
    ratio = _ratio(given, parts.totals(parts.lengths, len(table)))
    if np.isnan(ratio) or any(abs(ratio * size - 1) < 0.02 for size in METRES.values()):
        return False
    for plane, xy in _planes(parts.lines.xy, parts.crs):
        flat = parts.totals(line_lengths(Polylines(parts.lines.first, xy), None), len(table))
        both = (given > 0) & (flat > 0)
        for size in (1.0, 1000.0) if plane != "degrees" else (1.0,):
            if np.mean(np.abs(given[both] * size / flat[both] - 1) < 0.003) > 0.8:
                measure = options.weight is None and options.unit is None
                outcome = f"the lines are measured instead; keep it with --weight {name}"
                if not measure:
                    outcome = "leave out --weight and any unit to have the lines measured"
                warn(f"{table.path}: {name} is the length in {plane}, not on the ground; {outcome}")
                return measure
    return False


def _planes(xy: Floats, crs: str) -> Iterator[tuple[str, Floats]]:
    """The points on each flat map on which GIS programs commonly measure."""
    lonlat = xy if is_geographic(crs) else unproject(xy, crs)
    lon, lat = np.radians(lonlat).T
    yield "degrees", lonlat
    yield "Web Mercator", _EQUATOR * np.column_stack([lon, np.arcsinh(np.tan(lat))])
    if not is_geographic(crs):
        yield "the map's projection", xy


def warn_of_disagreement(
    table: Table, name: str, given: Floats, parts: Parts, unit: str | None
) -> None:
    """Warn of lengths far from those of their lines. A road with no shape may well be longer."""
    if parts.crs is None or parts.lengths is None or (unit and unit not in METRES):
        return
    measured = parts.totals(parts.lengths, len(table))
    drawn = parts.totals(parts.drawn.astype(np.float64), len(table)) > 0
    advice = f"correct {name} or --crs, or remove the column to have the lines measured"
    if not unit:
        if (measured > 0).any() and (given == 0).all():
            warn(f"{table.path}: {name} is 0 for every road; {advice}")
        elif not np.isnan(ratio := _ratio(given[drawn], measured[drawn])):
            warn(
                f"{table.path}: {name} is about {ratio:.3g} times the length of the lines in "
                f"metres, which fits no unit; {advice}"
            )
        return
    metres = given * METRES[unit]
    ratio = _ratio(metres, measured)
    if ratio < 0.9 or ratio > 3 or (drawn.all() and ratio > 1.3):
        warn(
            f"{table.path}: {name}, read in {unit}, is about {ratio:.3g} times the length of the "
            f"lines; {advice}"
        )
        return
    wrong = (metres < measured / 2 - _SLACK) | (metres > 2 * measured + _SLACK)
    if len(rows := np.flatnonzero(wrong & drawn)):
        warn(
            f"{table.where(rows[0])}: {name} is {given[rows[0]]:g} {unit}, but the line is "
            f"{measured[rows[0]]:,.0f} m long; they are that far apart on "
            f"{counted(len(rows), 'road')}; {advice}"
        )
