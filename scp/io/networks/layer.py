"""A network from features that have lines and attributes, whichever GIS format holds them."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from roadmatch.arrays import Ints, owners
from scp.io.networks import columns, edge_table
from scp.io.networks.checks.tips import tips_of, turned_by_neighbours
from scp.io.networks.conventions import GMNS
from scp.io.networks.flags import read_flags
from scp.io.networks.lines import is_from_osm, network_of_lines
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.networks.shapes import Lines, check_range, lines_of, one_line_each
from scp.io.table import Table, plain_name
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Network, Polylines
from scp.model.geometry import is_geographic

_STREET_ENDS = ("from", "start", "origin", "a")
"""The columns that may hold a cross street or a house number, and not a node."""


def network_of_layer(table: Table, found: Lines, options: Options, credit: str = "") -> Network:
    """Roads meet at the nodes that two columns name, or else where they share a vertex."""
    path, crs = table.path, options.crs
    rows = found.rows[owners(found.lines.first)]
    unplaced = np.bincount(rows[~np.isfinite(found.lines.xy).all(axis=1)], minlength=len(table))
    table.refuse(unplaced > 0, "a point of the line is not a pair of finite numbers")
    check_range(table, found.lines.xy, rows, crs)
    credit = credit or (OSM_CREDIT if is_from_osm(table) else "")
    pair = columns.find_pair(table, columns.ENDS)
    shapes, broken = one_line_each(found, len(table), crs)
    # Lines in several parts meet at shared vertices, unless the 180th meridian has cut them.
    joints = found.lines.xy[found.lines.first[1:-1][np.diff(found.rows) == 0], 0]
    whole = not broken.any() and (options.nodes is not None or (np.abs(joints) == 180).all())
    if pair and whole and all(table.filled(end).all() for end in pair):
        nodes, tails, heads = edge_table.nodes_of(table, pair)
        names = " and ".join(quote(table.names[end]) for end in pair)
        streets = plain_name(table.names[pair[0]]) in _STREET_ENDS and not nodes.ids.are_numbers
        if (
            options.nodes is not None
            or _ends_agree(shapes, tails, heads, crs)
            or (not streets and _agree_when_turned(table, shapes, tails, heads, options))
        ):
            note(f"{path}: roads meet at the nodes that {names} name")
            return edge_table.network_of_edges(
                table, replace(nodes, crs=crs), tails, heads, options, shapes=shapes, credit=credit
            )
        fact = f"{path}: {names} do not name the lines' ends, so roads meet at shared vertices"
        if plain_name(table.names[pair[0]]) in _STREET_ENDS:
            note(fact)
        else:
            warn(f"{fact}; if they do name the nodes, give the table of these with --nodes")
    options.refuse(path, "lines that do not all name their two nodes", "nodes")
    return network_of_lines(table, found, options, credit)


def _ends_agree(lines: Polylines, tails: Ints, heads: Ints, crs: str | None) -> bool:
    """Whether line ends that name one node coincide. From and to may name cross streets instead."""
    nodes = np.concatenate([tails, heads])
    tips = tips_of(lines, np.arange(len(tails)))
    place = np.empty((nodes.max() + 1, 2))
    place[nodes] = tips
    gaps, degrees = np.abs(tips - place[nodes]), is_geographic(crs)
    near = np.minimum(gaps, 360 - gaps).max() <= 1e-5 if degrees else gaps.max() <= 1.0
    return bool(near and (len(place) < len(nodes) or len(np.unique(tips, axis=0)) == len(tips)))


def _agree_when_turned(
    table: Table, lines: Polylines, tails: Ints, heads: Ints, options: Options
) -> bool:
    """Whether the ends agree once some lines are turned, none of which is a one-way road."""
    turned, rows = turned_by_neighbours(lines, tails, heads, options.crs), np.arange(len(tails))
    if not (options.directed or columns.convention_of(table) is GMNS):
        moved = (tips_of(turned, rows) != tips_of(lines, rows))[: len(rows)].any(axis=1)
        if not read_flags(table, strict=False).ways[moved].all():
            return False
    return _ends_agree(turned, tails, heads, options.crs)


def from_wkb(wkb: Any, path: Path, first: int = 1) -> Any:
    """Shapely objects for these features, which are numbered from `first`."""
    import shapely

    try:
        with np.errstate(invalid="ignore"):
            geometries = shapely.from_wkb(wkb, on_invalid="ignore")
    except NotImplementedError:
        raise InputError(f"{path}: it has curves; convert them to lines") from None
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        if wkb[row]:
            cause = "its geometry cannot be read; it is damaged, or a line with only one point"
            raise InputError(f"{path}, feature {first + row}: {cause}")
    return geometries


def lines_among(geometries: Any, path: Path) -> tuple[Lines, Ints]:
    """The lines in these Shapely objects, and the objects that have any, which become the rows."""
    import shapely

    found = lines_of(geometries)
    kept, rows = np.unique(found.rows, return_inverse=True)
    others = np.delete(geometries, kept)
    kinds = Counter(
        "empty feature" if other is None or shapely.is_empty(other) else other.geom_type
        for other in others
    )
    tell_of_others(path, kinds, len(kept))
    return found._replace(rows=rows), kept


def tell_of_others(path: Path, others: Counter[str], lines: int) -> None:
    """Tell of the geometries that are no lines, and refuse a file that has only those."""
    ignored = ", ".join(counted(count, kind) for kind, count in others.items())
    if not lines:
        raise InputError(f"{path}: no LineString to make a road of; it has {ignored or 'nothing'}")
    if others:
        note(f"{path}: only lines are roads; left out {ignored}")
