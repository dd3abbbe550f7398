"""Where nodes lie, and which of them are closed to through traffic."""

from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.networks.build import Nodes
from scp.io.networks.checks.look_alikes import as_whole
from scp.io.networks.columns import SHAPE_NAMES, find_all, find_pair, listed
from scp.io.networks.options import Options
from scp.io.networks.shapes import check_range, geometries_of
from scp.io.networks.tntp_text import tntp_node_table
from scp.io.table import Source, Table
from scp.io.text import ending
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Ids, limits
from scp.model.geometry import LONLAT, is_geographic, normal_crs, project

_ID_NAMES = (
    "id", "nodeid", "node", "osmid", "name", "label", "n", "nodeindex", "vertexid", "vertex",
    "nodeno", "nodenumber", "nid", "no", "stopid",
)  # fmt: skip
_PLANE = (
    ("x", "y"), ("xcoord", "ycoord"), ("easting", "northing"), ("posx", "posy"),
    ("coordx", "coordy"), ("pointx", "pointy"), ("xcoordinate", "ycoordinate"),
    ("nodex", "nodey"),
)  # fmt: skip
_LONLAT = (
    ("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"),
    ("nodelon", "nodelat"), ("stoplon", "stoplat"),
)  # fmt: skip
COORDINATE_NAMES = frozenset(name for pair in _PLANE + _LONLAT for name in pair)
_NAME_THE_INDEX = '; if its index holds the ids, name it with rename_axis("id")'
_ZONE_MARKS = {
    "nodetype": ("centroid", "zone_centroid", "zone centroid"),  # GMNS
    "iscentroid": ("1", "1.0", "true"),  # AequilibraE
    "isstoponly": ("1", "1.0", "true"),  # FleetPy
}


def placed_by(nodes: Nodes, source: Source, options: Options) -> Nodes:
    """`nodes` with the coordinates and zones that a node table or a TNTP node file gives them."""
    path = Path(source)
    if ending(path) == ".tntp":
        table = tntp_node_table(path, options.encoding)
    else:
        known = {*_ID_NAMES, *COORDINATE_NAMES, *SHAPE_NAMES, *_ZONE_MARKS}
        table = options.read_table(source, known)
    column = table.find(*_ID_NAMES)
    column = table.labels if column is None else column
    coordinates, crs = _own_points(table, options.crs)
    if coordinates is None:
        coordinates, crs = coordinates_of(table, options.crs)
    if coordinates is None:
        coordinates, crs = _points(table, crs)
    if column is None or coordinates is None:
        advice = _NAME_THE_INDEX * (column is None and table.noun == "index")
        raise InputError(
            f"{path}: a node table needs the columns id, x, y or id, lon, lat "
            f"(it has: {listed(table)}){advice}"
        )
    limits.check_network(path, nodes=len(table))
    ids = table.required_ids(column)
    refuse_repeated_nodes(table, ids)
    if ((rows := ids.find(nodes.ids)) < 0).all():  # One of the two may hold its ids as floats.
        rows = (as_whole(ids) or ids).find(as_whole(nodes.ids) or nodes.ids)
    if len(absent := np.flatnonzero(rows < 0)):
        names = nodes.ids.named(absent)
        if len(absent) == len(rows):
            raise InputError(f"{path}: the table has none of the network's nodes: {names}")
        warn(f"{path}: no coordinates for {counted(len(absent), 'node')}: {names}")
    coordinates = np.where(rows[:, None] < 0, np.nan, coordinates[rows])
    zones = nodes.zones if nodes.zones is not None else _zones(table, rows, options)
    return Nodes(nodes.ids, coordinates, crs, zones)


def _zones(table: Table, rows: Ints, options: Options) -> Ints | None:
    """The nodes that a column marks as zones. If it marks all, none can be meant to be closed."""
    for name, marks in _ZONE_MARKS.items():
        for column in find_all(table, name):
            marked: Bools = np.array([text.lower() in marks for text in table.texts(column)])
            if 0 < len(zones := np.flatnonzero(marked[rows] & (rows >= 0))) < len(rows):
                tell_of_zones(table.path, table.names[column], len(zones), options)
                return zones
    return None


def tell_of_zones(path: Path, source: str, count: int, options: Options) -> None:
    outcome = "routes do not pass through them, unless --ignore-turns is given"
    if options.ignore_turns:
        outcome = "with --ignore-turns, routes may pass through them"
    note(f"{path}: {source} makes zones of {counted(count, 'node')}; {outcome}")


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
    if crs and pair == lonlat and not small and not (np.abs(xy) > (180, 90)).any():
        names = " and ".join(table.names[column] for column in pair)
        note(f"{table.path}: {names} are in degrees, and were projected to {crs[:40]}")
        xy[placed] = project(xy[placed], crs)
    check_range(table, xy, np.arange(len(xy)), crs)
    return xy, crs


def _own_points(table: Table, crs: str | None) -> tuple[Floats | None, str | None]:
    """A GeoDataFrame's points. They beat its x and y, which its `to_crs` leaves as they were."""
    if table.geometry is None or not table.filled(table.geometry).all():
        return None, crs
    stated = table.systems.get(table.names[table.geometry])
    if stated and crs and (own := normal_crs(stated, table.path)) != crs:
        raise InputError(
            f"{table.path}: its points are in {own[:40]}, but the network is in {crs[:40]}; "
            "convert one of them with to_crs"
        )
    return _points(table, crs)


def _points(table: Table, crs: str | None) -> tuple[Floats | None, str | None]:
    """Like `coordinates_of`, from a column of geometries."""
    if (found := geometries_of(table, crs)) is None:
        return None, crs
    import shapely

    column, points, crs = found
    placed = (shapely.get_type_id(points) == shapely.GeometryType.POINT) & ~shapely.is_empty(points)
    table.refuse(table.filled(column) & ~placed, f"{table.names[column]} is not one POINT")
    xy = np.full((len(table), 2), np.nan)
    xy[placed] = shapely.get_coordinates(points[placed])
    check_range(table, xy, np.arange(len(xy)), crs)
    return xy, crs
