"""Where nodes lie: node tables, and the checks on any coordinates."""

from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.networks.build import Nodes
from scp.io.networks.columns import find_pair, listed
from scp.io.networks.options import Options
from scp.io.networks.tntp_text import tntp_node_table
from scp.io.table import Table
from scp.io.text import ending
from scp.messages import InputError, counted, quote, warn
from scp.model import Ids, limits
from scp.model.geometry import LONLAT, is_geographic

_ID_NAMES = ("id", "nodeid", "node", "osmid", "name", "label", "n")
_PLANE = (("x", "y"), ("xcoord", "ycoord"), ("easting", "northing"))
_LONLAT = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
COORDINATE_NAMES = frozenset(name for pair in _PLANE + _LONLAT for name in pair)


def placed_by(nodes: Nodes, path: Path, options: Options) -> Nodes:
    """`nodes` with the coordinates that a node table or a TNTP node file gives them."""
    if ending(path) == ".tntp":
        table = tntp_node_table(path, options.encoding)
    else:
        table = options.read_table(path, {*_ID_NAMES, *COORDINATE_NAMES})
    column, (coordinates, crs) = table.find(*_ID_NAMES), coordinates_of(table, options.crs)
    if column is None or coordinates is None:
        raise InputError(
            f"{path}: a node table needs the columns id, x, y or id, lon, lat "
            f"(it has: {listed(table)})"
        )
    limits.check_network(path, nodes=len(table))
    ids = table.required_ids(column)
    refuse_repeated_nodes(table, ids)
    rows = ids.find(nodes.ids)
    if len(absent := np.flatnonzero(rows < 0)):
        names = nodes.ids.named(absent)
        if len(absent) == len(rows):
            raise InputError(f"{path}: the table has none of the network's nodes: {names}")
        warn(f"{path}: no coordinates for {counted(len(absent), 'node')}: {names}")
    return Nodes(nodes.ids, np.where(rows[:, None] < 0, np.nan, coordinates[rows]), crs)


def refuse_repeated_nodes(table: Table, ids: Ids) -> None:
    if len(repeats := ids.repeats()):
        raise InputError(f"{table.where(repeats[0])}: node {quote(ids[repeats[0]])} stands twice")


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
        table.refuse_numbers(column, np.isnan(values) & placed)
    check_range(table, xy, np.arange(len(xy)), crs)
    return xy, crs


def check_range(table: Table, xy: Floats, rows: Ints, crs: str | None) -> None:
    """Refuse coordinates that are out of range. Point i comes from row `rows[i]` of the table."""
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


def look_like_lonlat(nodes: Nodes) -> bool:
    """Whether coordinates with no reference system would be a town or region on the globe."""
    if nodes.crs is not None or nodes.coordinates is None:
        return False
    xy = nodes.coordinates[~np.isnan(nodes.coordinates).any(axis=1)]
    if not len(xy) or (np.abs(xy) > (180, 90)).any() or (xy == np.round(xy, 1)).all():
        return False
    return bool(np.ptp(xy, axis=0).max() < min(5, np.abs(xy).max() / 5))
