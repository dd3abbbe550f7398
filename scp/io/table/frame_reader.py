"""A `Table` from a DataFrame, an Arrow table, a dict of columns or a list of rows."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from roadmatch.arrays import Ints
from scp.io.table.frame import Frame, is_pandas
from scp.io.table.frame_cells import RUN, cell_text, runs_of
from scp.io.table.header import Header, plain_name
from scp.io.table.model import Table
from scp.io.table.parquet import crs_of, range_index, systems_of, text_keys
from scp.messages import InputError, counted, quote
from scp.model import limits


@dataclass
class _Layout:
    """Named columns that are not converted yet. The other fields are those of a `Table`."""

    names: list[str]
    columns: list[Any]
    lines: Ints | None = None
    labels: int | None = None
    geometry: int | None = None
    systems: dict[str, str] = field(default_factory=dict)
    metadata: dict[str, bytes] = field(default_factory=dict)


def read_frame(frame: Frame, header: Header) -> Table:
    """The needed columns. The cells may share memory with the frame, but not what they give."""
    layout = _layout(frame)
    rows = _row_count(layout, frame)
    names, extra = layout.names, {layout.labels, layout.geometry}
    kept = sorted({*header.kept(names), *(column for column in extra if column is not None)})
    table = Table(Path(frame), names, kept, "row" if layout.lines is None else "index")
    table.labels, table.geometry = layout.labels, layout.geometry
    table.systems, table.metadata = layout.systems, layout.metadata
    runs = []
    for column in kept:
        try:
            runs.append(list(runs_of(layout.columns[column], frame.trims)))
        except (pa.ArrowException, UnicodeError) as error:
            cause = f"the column {quote(names[column])} cannot be read: {error}"
            raise InputError(f"{frame}: {cause}") from None
    lines = np.arange(1, rows + 1) if layout.lines is None else layout.lines
    for run, start in enumerate(range(0, rows, RUN)):
        table.append((cells[run] for cells in runs), lines[start : start + RUN])
    return table


def _layout(frame: Frame) -> _Layout:
    data = frame.data
    if is_pandas(data):
        _check_shape(len(data), len(data.columns), frame)
        return _of_pandas(data)
    if isinstance(data, pa.Table):
        return _of_arrow(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    elif not isinstance(data, Mapping):
        data = _columns_of_rows(data, frame)
    indexes = [each.index for each in data.values() if hasattr(each, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise InputError(f"{frame}: its Series have different indexes; join them in a DataFrame")
    return _Layout(list(map(_name, data)), list(data.values()))


def _check_shape(rows: int, columns: int, frame: Frame) -> None:
    limits.check_rows(rows, frame)
    limits.check_count(columns, limits.MAX_COLUMNS, "columns", frame)


def _row_count(layout: _Layout, frame: Frame) -> int:
    sizes = list(map(len, layout.columns))
    if not sizes:
        raise InputError(f"{frame}: it has no columns")
    _check_shape(max(sizes), len(sizes), frame)
    for name, size in zip(layout.names, sizes, strict=True):
        if size != sizes[0]:
            raise InputError(
                f"{frame}: the column {quote(layout.names[0])} has {counted(sizes[0], 'row')}, "
                f"but {quote(name)} has {size:,}"
            )
    return sizes[0]


def _name(label: object) -> str:
    """A column's name as text. The levels of a MultiIndex are joined, as in pickup_x."""
    parts = label if isinstance(label, tuple) else (label,)
    return "_".join(filter(None, map(cell_text, parts)))


def _columns_of_rows(rows: Sequence[Any], frame: Frame) -> dict[Any, list[Any]]:
    limits.check_rows(len(rows), frame)
    keys: dict[Any, Any] = {}
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(f"{frame}, row {number}: it must be a dict, not {type(row).__name__}")
        keys.update(row)
    _check_shape(len(rows), len(keys), frame)
    limits.check_count(len(rows) * len(keys), limits.MAX_SHEET_CELLS, "cells", frame)
    return {key: [row.get(key) for row in rows] for key in keys}


def _of_pandas(data: Any) -> _Layout:
    """The columns, and after them the levels of the index that mean something."""
    names = list(map(_name, data.columns))
    layout = _Layout(names, [column for _, column in data.items()])
    for position, column in enumerate(layout.columns):
        if column.dtype.name == "geometry":
            if (crs := column.array.crs) is not None:
                code = crs.to_authority(min_confidence=100)
                layout.systems[names[position]] = ":".join(code) if code else crs.to_wkt()
            if column.name == getattr(data, "active_geometry_name", "geometry"):
                layout.geometry = position
    index, taken = data.index, set(map(plain_name, names))
    for level in map(index.get_level_values, range(index.nlevels)):
        name = _name(level.name)
        is_key = index.nlevels == 1 and level.is_unique
        is_label = is_key and level.inferred_type in ("string", *["integer"] * bool(name))
        # A matrix has the same places down and across. Two columns are rather a list of pairs.
        is_axis = 2 < len(level) == len(data.columns) and set(map(_name, level)) == set(names)
        if plain_name(name) not in taken if name else is_label or is_axis:
            layout.labels = len(names) if is_label else None
            names.append(name)
            layout.columns.append(level)
    if index.dtype == np.int64 and index.is_unique:
        layout.lines = np.array(index)
    return layout


def _of_arrow(data: Any) -> _Layout:
    """The columns, with what the metadata of pandas, GeoParquet and GeoArrow say of them."""
    metadata, names = text_keys(data.schema.metadata), list(map(_name, data.column_names))
    ranges = range_index(metadata, names, len(data))
    layout = _Layout([*names, *ranges], [*data.columns, *ranges.values()], metadata=metadata)
    layout.systems = systems_of(metadata)
    for position, column in enumerate(data.schema):
        kind, about = _extension(column)
        if kind == "geoarrow.wkb":
            layout.geometry = position if layout.geometry is None else layout.geometry
        with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
            if kind.startswith("geoarrow.") and (crs := crs_of({"crs": json.loads(about)["crs"]})):
                layout.systems[names[position]] = crs
    return layout


def _extension(column: Any) -> tuple[str, bytes]:
    """The name and the metadata of a field's extension type, whether Arrow knows it or not."""
    if isinstance(column.type, pa.ExtensionType):
        return column.type.extension_name, column.type.__arrow_ext_serialize__()
    own = text_keys(column.metadata)
    name = own.get("ARROW:extension:name", b"").decode(errors="replace")
    return name, own.get("ARROW:extension:metadata", b"")
