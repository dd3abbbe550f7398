"""Lines that share a vertex on the map, though one passes over the other."""

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, owners
from scp.io.networks import columns
from scp.io.networks.build import number_by_appearance
from scp.io.networks.places import shown
from scp.io.networks.shapes import Lines
from scp.io.table import Table, plain_name
from scp.messages import counted, quote, warn

_CLEARANCE = (3.0, 100.0)
"""The metres from a road up to a bridge. Less is noise, and more is a height that is missing."""
_STOREY = 5.0
_NO = frozenset({"", "no", "n", "f", "false", "0", "none", "null", "nan"})


def separate_levels(table: Table, found: Lines, labels: Ints, from_osm: bool) -> Ints:
    """The vertices' labels, with a label for each level where roads cross at different heights."""
    heights, source = _heights(table, found)
    if heights is not None:
        level, crossing, steps = _levels(found, labels, heights, _CLEARANCE)
        if len(at := np.flatnonzero(steps & ~crossing)):
            warn(
                f"{table.path}: lines are joined at {_places(found, labels, at)}, though their "
                f"{source} differ; if they do not meet there, move the vertex or name the ends "
                "of every line in the properties from and to"
            )
        if len(at := np.flatnonzero(crossing)):
            warn(
                f"{table.path}: lines cross without meeting at {_places(found, labels, at)}, "
                f"because their {source} differ; give them one height where they do meet"
            )
            return number_by_appearance(labels * (level.max() + 1) + level * crossing)[1]
    else:
        _warn_of_unused_level(table, found, labels, from_osm)
    return labels


def has_levels(table: Table, found: Lines) -> bool:
    """Whether anything in the file says that its lines lie at different heights."""
    if found.heights is not None and np.nanmax(found.heights) > np.nanmin(found.heights):
        return True
    names = (*columns.LEVEL_NAMES, *(name for pair in columns.END_LEVELS for name in pair))
    return any(_level_numbers(table, column).any() for column in columns.find_all(table, *names))


def _heights(table: Table, found: Lines) -> tuple[Floats | None, str]:
    """The height of each vertex, by the levels of the lines' ends or else by z, and which."""
    if (pair := columns.find_pair(table, columns.END_LEVELS)) is not None:
        first, rows = found.lines.first, found.rows
        values = np.column_stack([columns.plain_numbers(table, column) for column in pair])
        if (np.isin(values, np.arange(-9, 10)) | np.isnan(values)).all():
            heights = np.full(first[-1], np.nan)
            heights[first[np.searchsorted(rows, rows)]] = values[rows, 0]
            heights[first[np.searchsorted(rows, rows, "right")] - 1] = values[rows, 1]
            return _STOREY * heights, f"levels in {' and '.join(table.names[c] for c in pair)}"
    if found.heights is None or not np.nanmax(found.heights) > np.nanmin(found.heights):
        return None, ""
    return found.heights, "heights"


def _levels(
    found: Lines, labels: Ints, heights: Floats, rise: tuple[float, float], ends: bool = True
) -> tuple[Ints, Bools, Bools]:
    """Each vertex's level at its place, whether a road passes on every level, and if it has two.

    Two levels lie `rise` apart. Two `ends` of lines count as a road that passes.
    """
    count, places = len(labels), labels.max() + 1
    arms = np.full(count, 2)
    arms[found.lines.first[:-1]] = arms[found.lines.first[1:] - 1] = int(ends)
    shared = np.flatnonzero((np.bincount(labels)[labels] > 1) & ~np.isnan(heights))
    shared = shared[np.lexsort((heights[shared], labels[shared]))]
    place, up = labels[shared], np.diff(heights[shared], prepend=np.nan)
    new = np.diff(place, prepend=-1) != 0
    step = ~new & (up >= rise[0]) & (up <= rise[1])
    group = np.cumsum(new | step) - 1
    level = np.zeros(count, np.int64)
    level[shared] = group - group[new][np.cumsum(new) - 1]
    steps = np.bincount(place[step], minlength=places) > 0
    unsure = np.bincount(labels[np.isnan(heights)], minlength=places) > 0
    unsure[place[np.bincount(group, arms[shared])[group] < 2]] = True
    return level, (steps & ~unsure)[labels], steps[labels]


def _warn_of_unused_level(table: Table, found: Lines, labels: Ints, from_osm: bool) -> None:
    """In OpenStreetMap a level holds for a whole way, but not for the nodes at its ends."""
    names = [name for name in columns.LEVEL_NAMES if not (from_osm and name == "level")]  # Floors.
    for column in columns.find_all(table, *names):
        if (values := _level_numbers(table, column)).any():
            heights = values[found.rows][owners(found.lines.first)]
            crossing = _levels(found, labels, heights, (0.5, 20), ends=not from_osm)[1]
            if len(at := np.flatnonzero(crossing)):
                warn(
                    f"{table.path}: lines are joined at {_places(found, labels, at)}, though the "
                    f"column {quote(table.names[column])} puts them on different levels; if one "
                    "passes over the other, remove the shared vertex, or give the level of each "
                    "end in the columns from_level and to_level"
                )
                return


def _level_numbers(table: Table, column: int) -> Floats:
    if plain_name(table.names[column]) in columns.CROSSING_NAMES:
        texts = table.texts(column)
        flags = {text: float(text.lower() not in _NO) for text in set(texts)}
        return np.fromiter(map(flags.__getitem__, texts), np.float64, len(texts))
    values = np.nan_to_num(columns.plain_numbers(table, column))
    return values if np.abs(values).max() < 10 else np.zeros(len(values))


def _places(found: Lines, labels: Ints, vertices: Ints) -> str:
    count = len(np.unique(labels[vertices]))
    return f"{counted(count, 'place')}, such as {shown(found.lines.xy[vertices[0]])}"
