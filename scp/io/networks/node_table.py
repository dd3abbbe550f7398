"""Where nodes lie: node tables, and the checks on any coordinates."""

from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.errors import InputError, first_few
from scp.geometry import LONLAT, is_geographic
from scp.io import limits
from scp.io.networks.build import Nodes
from scp.io.networks.columns import find_pair, listed, refuse_row
from scp.io.networks.options import Options
from scp.io.table import Table, read_table
from scp.io.table.model import no_number
from scp.io.text import ending
from scp.io.wording import counted, quote
from scp.progress import warn

_ID_NAMES = ("id", "nodeid", "node", "osmid", "name", "label", "n")
_PLANE = (("x", "y"), ("xcoord", "ycoord"), ("easting", "northing"))
_LONLAT = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
COORDINATE_NAMES = frozenset(name for pair in _PLANE + _LONLAT for name in pair)


def read_nodes(path: Path, options: Options) -> Nodes:
    """The nodes in a table or in a TNTP node file."""
    if ending(path) == ".tntp":
        from scp.io.networks.tntp import node_table

        table = node_table(path, options)
    else:
        known = {*_ID_NAMES, *COORDINATE_NAMES}
        table = read_table(
            path, known, only_known=True, encoding=options.encoding, decimal=options.decimal
        )
    column, (coordinates, crs) = table.find(*_ID_NAMES), coordinates_of(table, options.crs)
    if column is None or coordinates is None:
        raise InputError(
            f"{path}: a node table needs the columns id, x, y or id, lon, lat "
            f"(it has: {listed(table)})"
        )
    limits.check_network(path, nodes=len(table))
    if not (filled := table.filled(column)).all():
        refuse_row(table, ~filled, f"{table.names[column]} is empty")
    ids = table.ids(column)
    if len(repeats := ids.repeats()):
        raise InputError(f"{table.where(repeats[0])}: node {quote(ids[repeats[0]])} stands twice")
    return Nodes(ids, coordinates, crs)


def coordinates_of(table: Table, crs: str | None) -> tuple[Floats | None, str | None]:
    """The rows' x and y, NaN where both are empty, and their reference system."""
    plane, lonlat = find_pair(table, _PLANE), find_pair(table, _LONLAT)
    crs = crs or (LONLAT if lonlat else None)
    pair = lonlat if lonlat and (is_geographic(crs) or not plane) else plane
    if pair is None:
        return None, crs
    small = is_geographic(crs)
    xy = np.column_stack([table.numbers(column, beside=pair, small=small) for column in pair])
    placed = table.filled(pair[0]) | table.filled(pair[1])
    for column, values in zip(pair, xy.T, strict=True):
        if (bad := np.isnan(values) & placed).any():
            cause = no_number(table.names[column], table.text(column, int(bad.argmax())))
            refuse_row(table, bad, cause)
    check_range(table, xy, np.arange(len(xy)), crs)
    return xy, crs


def check_range(table: Table, xy: Floats, rows: Ints, crs: str | None) -> None:
    """Refuse coordinates that lie nowhere. Point i comes from row `rows[i]` of the table."""
    geographic = is_geographic(crs)
    outside = (np.abs(xy) > ((180, 90) if geographic else 1e100)).any(axis=1)
    if not outside.any():
        return
    x, y = xy[outside.argmax()]
    if not geographic:
        cause = "is too far out"
    elif not (np.abs(xy) > (90, 180)).any():
        cause = "is no longitude and latitude; the two seem to be swapped"
    else:
        cause = "is no longitude and latitude; name the coordinate system with --crs"
    raise InputError(f"{table.where(rows[outside.argmax()])}: {x:.10g}, {y:.10g} {cause}")


def placed_by(nodes: Nodes, path: Path, options: Options) -> Nodes:
    """`nodes` with the coordinates that the node table in `path` gives them."""
    table = read_nodes(path, options)
    assert table.coordinates is not None
    rows = table.ids.find(nodes.ids)
    if len(absent := np.flatnonzero(rows < 0)):
        names = first_few([quote(name) for name in nodes.ids.take(absent[:5])], len(absent))
        if len(absent) == len(rows):
            raise InputError(f"{path}: the table has none of the network's nodes: {names}")
        warn(f"{path}: no coordinates for {counted(len(absent), 'node')}: {names}")
    coordinates = np.where(rows[:, None] < 0, np.nan, table.coordinates[rows])
    return Nodes(nodes.ids, coordinates, table.crs)


def look_like_lonlat(nodes: Nodes) -> bool:
    """Whether coordinates with no reference system would be a town or region on the globe."""
    if nodes.crs is not None or nodes.coordinates is None:
        return False
    xy = nodes.coordinates[~np.isnan(nodes.coordinates).any(axis=1)]
    if not len(xy) or (np.abs(xy) > (180, 90)).any() or (xy == np.round(xy, 1)).all():
        return False
    return bool(np.ptp(xy, axis=0).max() < min(5, np.abs(xy).max() / 5))
