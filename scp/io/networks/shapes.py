"""Geometries as text or bytes: WKT, WKB, and the forms of PostGIS that name their system."""

import re
from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners
from scp.io.networks import columns
from scp.io.table import Table, plain_name
from scp.messages import InputError, quote
from scp.model import Polylines
from scp.model.geometry import is_geographic, normal_crs

_HEX = re.compile(r"(?:\\x|0x)?(0[01][0-9a-fA-F]{8,})")
_SRID = re.compile(r"(?i)SRID=(\d{1,9});")


class Lines(NamedTuple):
    """Line i belongs to the row `rows[i]` of a table."""

    lines: Polylines
    rows: Ints
    heights: Floats | None = None
    """The height of each vertex, NaN where it has none."""


def geometries_of(table: Table, crs: str | None) -> tuple[int, Any, str | None] | None:
    """The table's column of geometries, these as Shapely objects, and their reference system."""
    column = table.find(*columns.SHAPE_NAMES)
    if column is None or not (filled := table.filled(column)).any():
        return None
    import shapely

    texts = table.texts(column)
    first, parse = texts[filled.argmax()], shapely.from_wkt
    if hexed := _HEX.fullmatch(first):
        parse, texts = shapely.from_wkb, [text[hexed.start(1) :] for text in texts]
    elif _SRID.match(first):
        texts = [text.partition(";")[2] for text in texts]
    with np.errstate(invalid="ignore"):
        try:
            found = parse([text or None for text in texts], on_invalid="ignore")
        except NotImplementedError:
            raise InputError(f"{table.path}: it has curves; convert them to lines") from None
    given = np.unique(shapely.get_srid(found)).tolist() if hexed else _SRID.findall(first)
    codes = [int(code) for code in given if int(code) > 0]
    if crs is None and len(codes) > 1:
        raise InputError(f"{table.path}: its geometries have the SRIDs {codes[0]} and {codes[1]}")
    if crs is None and codes:
        crs = normal_crs(str(codes[0]), f"{table.path}, SRID of {table.names[column]}")
    if crs is None and (stated := table.systems.get(table.names[column])):
        crs = normal_crs(stated, table.path)
    if (
        plain_name(table.names[column]) in columns.SHAPE_NAMES[4:]
        and shapely.is_missing(found).all()
    ):
        return None
    return column, found, crs


def table_lines(table: Table, crs: str | None) -> tuple[Lines | None, str | None]:
    """The lines in the table's column of geometries, if it has one, and their reference system."""
    if (found := geometries_of(table, crs)) is None:
        return None, crs
    import shapely

    column, geometries, crs = found
    kinds = shapely.get_type_id(geometries)
    several = kinds == shapely.GeometryType.MULTILINESTRING
    with np.errstate(invalid="ignore"):
        merged = shapely.line_merge(geometries[several], directed=True)
    geometries[several] = np.where(
        shapely.get_num_geometries(merged) == 1, merged, geometries[several]
    )
    lines = lines_of(geometries)
    rows = lines.rows[owners(lines.lines.first)]
    bad = table.filled(column) & ~several & (kinds != shapely.GeometryType.LINESTRING)
    bad[rows[~np.isfinite(lines.lines.xy).all(axis=1)]] = True
    _refuse(table, column, bad)
    check_range(table, lines.lines.xy, rows, crs)
    return lines, crs


def shapes_of(table: Table, crs: str | None) -> tuple[Polylines | None, str | None]:
    """Like `table_lines`, but with one line for each row, which is empty if the row has none."""
    found, crs = table_lines(table, crs)
    if found is None:
        return None, crs
    shapes, broken = one_line_each(found, len(table), crs)
    _refuse(table, table.find(*columns.SHAPE_NAMES) or 0, broken)
    return shapes, crs


def _refuse(table: Table, column: int, bad: Bools) -> None:
    cause = "not one WKT LINESTRING, nor one in hex WKB"
    table.refuse(
        bad, lambda row: f"{table.names[column]} is {quote(table.text(column, row))}, {cause}"
    )


def one_line_each(found: Lines, count: int, crs: str | None) -> tuple[Polylines, Bools]:
    """Each row's lines joined end to end, and the rows in which that leaves a gap."""
    (first, xy), rows, _ = found
    later = np.flatnonzero(rows[1:] == rows[:-1]) + 1
    gaps = xy[first[later]] - xy[first[later] - 1]
    if is_geographic(crs):
        gaps[:, 0] %= 360
    sizes = np.bincount(rows, np.diff(first), count).astype(np.int64)
    broken = np.bincount(rows[later[gaps.any(axis=1)]], minlength=count) > 0
    return Polylines(group_starts(sizes), xy), broken


def lines_of(geometries: Any) -> Lines:
    """The lines among these Shapely objects and their parts. Their rows are their positions."""
    import shapely

    rows = np.arange(len(geometries))
    while (shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT).any():
        geometries, index = shapely.get_parts(geometries, return_index=True)
        rows = rows[index]
    kept = shapely.get_type_id(geometries) == shapely.GeometryType.LINESTRING
    kept &= ~shapely.is_empty(geometries)
    geometries, high = geometries[kept], bool(shapely.has_z(geometries[kept]).any())
    points = shapely.get_coordinates(geometries, include_z=high)
    first = group_starts(shapely.get_num_points(geometries).astype(np.int64))
    lines = Polylines(first, np.ascontiguousarray(points[:, :2]))
    return Lines(lines, rows[kept], points[:, 2] if high else None)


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
