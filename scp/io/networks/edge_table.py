"""From a table of edges to a Network, whichever format the table came from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from scp.io.networks import columns, node_table
from scp.io.networks.build import Edges, Nodes, build_network, number_by_appearance
from scp.io.networks.options import Options
from scp.io.table import Table
from scp.messages import InputError, counted, quote, warn
from scp.model import Ids, Network, Polylines
from scp.model.geometry import LONLAT, fit_lines, line_lengths, with_straight


def nodes_of(table: Table, ends: tuple[int, int]) -> tuple[Nodes, Ints, Ints]:
    """The nodes that two columns name, in order of appearance, and each row's tail and head."""
    both = Ids.joined([table.required_ids(column) for column in ends])
    both = both.subset(np.arange(len(both)).reshape(2, -1).T.ravel())
    if both.are_numbers:
        first, numbers = number_by_appearance(both.values)
        ids = both.subset(first)
    else:
        ids = Ids(dict.fromkeys(both.values))
        numbers = ids.find(both.values)
    return Nodes(ids), numbers[0::2], numbers[1::2]


def shapes_of(table: Table, crs: str | None) -> Polylines | None:
    """The lines in the table's column of well-known text, if it has one."""
    column = table.find(*columns.SHAPE_NAMES)
    if column is None or not (filled := table.filled(column)).any():
        return None
    import shapely

    texts = table.texts(column)
    with np.errstate(invalid="ignore"):
        lines = shapely.from_wkt([text or None for text in texts], on_invalid="ignore")
        several = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
        lines[several] = shapely.line_merge(lines[several], directed=True)
    xy, rows = shapely.get_coordinates(lines, return_index=True)
    bad = filled & (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING)
    bad[rows[~np.isfinite(xy).all(axis=1)]] = True
    name = table.names[column]
    table.refuse(bad, lambda row: f"{name} is {quote(texts[row])}, not one WKT LINESTRING")
    node_table.check_range(table, xy, rows, crs)
    return Polylines(group_starts(np.bincount(rows, minlength=len(table))), xy)


def network_of_edges(
    table: Table,
    nodes: Nodes,
    tails: Ints,
    heads: Ints,
    options: Options,
    *,
    shapes: Polylines | None = None,
    directed: Bools | None = None,
    ids: Ids | None = None,
    credit: str = "",
) -> Network:
    """The network in which row i of the table is an edge from `tails[i]` to `heads[i]`.

    A format that knows its edges' directions gives `directed`, and their `ids` too. Otherwise
    the table's columns say both. Opposite edges are merged unless a column gave them ids.
    """
    if options.nodes is not None:
        nodes = node_table.placed_by(nodes, options.nodes, replace(options, crs=nodes.crs))
    shapes = shapes_of(table, nodes.crs) if shapes is None else shapes
    if shapes is not None:
        nodes, shapes = fit_shapes(nodes, tails, heads, shapes)
    lines = with_straight(shapes, nodes.coordinates, tails, heads)
    measured = measure(table.path, lines, nodes.crs)
    forward, backward, unit = costs(table, options, measured, nodes, directed)
    named = road_ids(table) if ids is None else None
    if directed is None and not columns.says_directions(table):
        _warn_of_opposites(table.path, tails, heads)
    edges = Edges(ids or named or Ids.numbered(len(table)), tails, heads, forward, backward, shapes)
    return build_network(table.path, nodes, edges, unit=unit, credit=credit, merge=named is None)


def measure(path: Path, lines: Polylines, crs: str | None) -> Floats | None:
    """The lines' lengths, NaN for an empty one, or None if all are empty."""
    if not len(lines.xy):
        return None
    lengths = line_lengths(lines, crs)
    if not np.isfinite(lengths).all():
        raise InputError(f"{path}: some coordinates lie outside the coordinate system {crs}")
    return np.where(np.diff(lines.first) > 0, lengths, np.nan)


def costs(
    table: Table, options: Options, measured: Floats | None, nodes: Nodes, directed: Bools | None
) -> tuple[Floats, Floats, str]:
    """Each row's weight forward and backward, NaN where that is closed, and the unit."""
    forward, backward, unit = columns.weights(table, options, measured, nodes.crs)
    if forward is measured and node_table.look_like_lonlat(nodes):
        warn(
            f"{table.path}: lengths are measured in the plane, but x and y look like longitude "
            f"and latitude; if they are, add --crs {LONLAT}"
        )
    if directed is not None:
        ahead, back = np.ones(len(table), np.bool_), ~directed
    else:
        ahead, back = columns.directions(table)
    backward = np.where(back, forward if backward is None else backward, np.nan)
    forward = np.where(ahead, forward, np.nan)
    if closed := int((np.isnan(forward) & np.isnan(backward)).sum()):
        warn(f"{table.path}: left out {counted(closed, 'road')} closed in both directions")
    return forward, backward, options.unit or unit


def road_ids(table: Table) -> Ids | None:
    """The ids that a column gives the rows. A row without one takes its position."""
    column = table.find(*columns.ID_NAMES)
    if column is None or not table.filled(column).any():
        return None
    ids = table.ids(column)
    if len(repeats := ids.repeats()):
        name = ids[repeats[0]]
        warn(
            f"{table.where(repeats[0])}: the id {quote(name)} is not the only one; roads that "
            f"share an id are numbered, as in {quote(name + '.1')}"
        )
    return ids


def fit_shapes(
    nodes: Nodes, tails: Ints, heads: Ints, shapes: Polylines
) -> tuple[Nodes, Polylines]:
    """`fit_lines`, for nodes that may have no coordinates at all."""
    known = np.full((len(nodes.ids), 2), np.nan) if nodes.coordinates is None else nodes.coordinates
    coordinates, shapes = fit_lines(known, shapes, tails, heads)
    return replace(nodes, coordinates=coordinates), shapes


def _warn_of_opposites(path: Path, tails: Ints, heads: Ints) -> None:
    """Warn of opposite rows: a list with a row per direction would lose its one-way streets."""
    mirrored = np.isin(tails * 2**31 + heads, heads * 2**31 + tails) & (tails != heads)
    if mirrored.any():
        warn(
            f"{path}: every road is read as two-way, but {counted(int(mirrored.sum()), 'road')} "
            "also stand in the opposite direction; if each is one direction only, "
            "give all a column oneway with the value true"
        )
