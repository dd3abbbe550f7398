"""Parquet tables."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from scp.io.table.arrow import append_columns, from_numpy, trimmed
from scp.io.table.cells import BLANKS
from scp.io.table.header import Header, plain_name
from scp.io.table.model import Table
from scp.messages import InputError, stage
from scp.model import limits
from scp.model.geometry import LONLAT

_BATCH = 2**16
_BINARY = (pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)


def read_parquet(data: bytes, path: Path, header: Header) -> Table:
    """Read the needed columns. Sizes are checked from the file's footer first."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        rows, fields = file.metadata.num_rows, file.schema_arrow.names
        limits.check_rows(rows, path)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        limits.check_size(sum(group.total_byte_size for group in groups), f"{path}, unpacked")
        metadata = {
            k.decode(errors="replace"): v for k, v in (file.metadata.metadata or {}).items()
        }
        ranges = _range_index(metadata, fields, rows)
        names = [name.strip(BLANKS) for name in (*fields, *ranges)]
        table = Table(path, names, header.kept(names), "row")
        table.metadata, table.systems = metadata, _systems(metadata)
        stored = {i: fields[i] for i in table.columns if i < len(fields)}
        if len(set(stored.values())) < len(stored):
            raise InputError(f"{path}: two columns have the same name; rename one")
        with stage(f"Reading {path.name}", rows) as advance:
            size = 0
            for batch in (
                file.iter_batches(_BATCH, columns=list(stored.values())) if table.columns else ()
            ):
                size += batch.nbytes
                limits.check_size(size, f"{path}, unpacked")
                columns = {i: _plain(batch.column(name)) for i, name in stored.items()}
                for i, index in enumerate(ranges.values(), len(fields)):
                    part = index[len(table) : len(table) + len(batch)]
                    columns[i] = from_numpy(part.start + part.step * np.arange(len(part)))
                append_columns(table, columns, len(table) + 1, keep_empty=True)
                advance(len(batch))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: not a readable Parquet file: {error}") from None
    return table


def crs_of(column: dict[str, Any]) -> str | None:
    """The reference system in GeoParquet's metadata of a column, as its code if it has one."""
    crs = column.get("crs", LONLAT)
    if isinstance(crs, dict) and "id" in crs:
        return f"{crs['id']['authority']}:{crs['id']['code']}"
    return crs if crs is None or isinstance(crs, str) else json.dumps(crs)


def _systems(metadata: dict[str, bytes]) -> dict[str, str]:
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        columns = json.loads(metadata["geo"])["columns"]
        return {name: crs for name, about in columns.items() if (crs := crs_of(about))}
    return {}


def _range_index(metadata: dict[str, bytes], fields: list[str], rows: int) -> dict[str, range]:
    """A named index of evenly spaced numbers, which pandas keeps in the metadata alone."""
    with suppress(KeyError, TypeError, ValueError, OverflowError, RecursionError):
        (index,) = json.loads(metadata["pandas"])["index_columns"]
        name, numbers = index["name"], range(index["start"], index["stop"], index["step"])
        fits = len(numbers) == rows and max(map(abs, (numbers.start, numbers.stop))) < 2**62
        if fits and plain_name(name) not in ("", *map(plain_name, fields)):
            return {name: numbers}
    return {}


def _plain(array: Any) -> Any:
    """The array as numbers or as trimmed text."""
    if isinstance(array, pa.ExtensionArray):
        array = array.storage
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_float32(array.type):  # Via text, so that 0.1 does not overshoot a road of 0.1.
        return array.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
        return array
    if pa.types.is_decimal(array.type):
        return array
    if any(test(array.type) for test in _BINARY) or array.type == pa.binary_view():
        return _text_or_hex(array.cast(pa.binary()))
    try:
        return trimmed(array.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Lists and structs.
        return pa.array([None if v is None else str(v) for v in array.to_pylist()], pa.string())


def _text_or_hex(array: Any) -> Any:
    """Bytes as the text that older writers store in them, or else in hex, as WKB is written."""
    if not pc.any(pc.match_substring_regex(array, r"^[\x00\x01]")).as_py():
        with suppress(pa.ArrowInvalid):
            return trimmed(array.cast(pa.string()))
    validity, offsets, data = array.buffers()
    doubled = 2 * np.frombuffer(offsets, np.int32, array.offset + len(array) + 1).astype(np.int64)
    buffers = [validity, pa.py_buffer(doubled), pa.py_buffer(data.hex())]
    hexed = pa.Array.from_buffers(pa.large_string(), len(array), buffers, offset=array.offset)
    return hexed.cast(pa.string())
