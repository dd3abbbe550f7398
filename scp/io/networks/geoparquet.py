"""GeoParquet, with its lines in WKB or in GeoArrow's lists. Other Parquet is an edge list."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from roadmatch.arrays import Ints, group_starts
from scp.io.networks import columns, edge_list
from scp.io.networks.layer import from_wkb, lines_among, network_of_layer
from scp.io.networks.options import Options
from scp.io.table import Cells, Table
from scp.io.table.header import Header
from scp.io.table.parquet import crs_of, read_parquet
from scp.io.text import opened, read_bytes
from scp.messages import InputError
from scp.model import Network, limits
from scp.model.geometry import normal_crs


def read(path: Path, options: Options) -> Network:
    """The features of the primary geometry column, read like those of GeoJSON."""
    if (geo := _geo_metadata(path)) is None:
        return edge_list.read(path, options)
    data = read_bytes(path)
    try:
        about = json.loads(geo)
        name = about["primary_column"]
        column = about["columns"][name]
        encoding, crs = column["encoding"].lower(), crs_of(column)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(f'{path}: its "geo" metadata do not describe a geometry column') from None
    if encoding not in ("wkb", "linestring", "multilinestring"):
        raise InputError(f"{path}: no LineString to make a road of; its geometry is {encoding}")
    header = Header(lambda other: other != name and columns.is_needed(other, options), True)
    table = read_parquet(data, path, header)
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        limits.check_network(path, roads=file.metadata.num_rows)
        geometries = _geometries(file, name, encoding, path)
    except (pa.ArrowException, OSError, TypeError, LookupError, AttributeError) as error:
        raise InputError(f"{path}: its geometry cannot be read as {encoding}: {error}") from None
    lines, kept = lines_among(geometries, path)
    table.decimal = options.decimal
    if len(kept) != len(table):
        table = _rows_of(table, kept)
    crs = options.crs or (crs and normal_crs(crs, path))
    return network_of_layer(table, lines, replace(options, crs=crs))


def _geo_metadata(path: Path) -> bytes | None:
    with opened(path) as file:
        try:
            return (pq.read_metadata(file).metadata or {}).get(b"geo")
        except (pa.ArrowException, OSError):  # The reader of tables reports it.
            return None


def _geometries(file: Any, name: str, encoding: str, path: Path) -> Any:
    """The column as Shapely objects."""
    found, size = [np.empty(0, object)], 0
    for batch in file.iter_batches(columns=[name]):
        size += batch.nbytes
        limits.check_size(size, f"{path}, unpacked")
        array = getattr(batch.column(name), "storage", batch.column(name))
        with np.errstate(invalid="ignore"):
            if encoding == "wkb":
                found.append(from_wkb(array.to_pylist(), path, 1 + sum(map(len, found))))
            else:
                found.append(_from_lists(array, encoding, path))
    return np.concatenate(found)


def _from_lists(array: Any, encoding: str, path: Path) -> Any:
    import shapely

    offsets: list[Ints] = []
    for _ in range(1 + (encoding == "multilinestring")):
        sizes = np.array([size or 0 for size in array.value_lengths().to_pylist()], np.int64)
        offsets.insert(0, group_starts(sizes))
        array = array.flatten()
    if (np.diff(offsets[0]) == 1).any():
        raise InputError(f"{path}: a line needs two or more points, but one has only one")
    axes = [field.name for field in array.type if field.name in "xyz"]
    points = np.column_stack([np.array(array.field(axis).to_pylist(), np.float64) for axis in axes])
    return shapely.from_ragged_array(shapely.GeometryType[encoding.upper()], points, offsets)


def _rows_of(table: Table, rows: Ints) -> Table:
    cells = {table.names[c]: Cells(table.texts(c, rows)) for c in table.columns}
    return columns.table_of(table.path, table.names, cells, rows + 1, table.noun)
