"""Parquet tables."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from scp.io.table.arrow import append_columns, trimmed
from scp.io.table.cells import BLANKS
from scp.io.table.header import Header
from scp.io.table.model import Table
from scp.messages import InputError, stage
from scp.model import limits


def read_parquet(data: bytes, path: Path, header: Header) -> Table:
    """Read the needed columns. Sizes are checked from the file's footer first."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        rows, fields = file.metadata.num_rows, file.schema_arrow.names
        limits.check_rows(rows, path)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        limits.check_size(sum(group.total_byte_size for group in groups), f"{path}, unpacked")
        names = [name.strip(BLANKS) for name in fields]
        table = Table(path, names, header.kept(names), "row")
        wanted = [fields[column] for column in table.columns]
        if len(set(wanted)) < len(wanted):
            raise InputError(f"{path}: two columns have the same name; rename one")
        with stage(f"Reading {path.name}", rows) as advance:
            size = 0
            for batch in file.iter_batches(2**16, columns=wanted) if wanted else ():
                size += batch.nbytes
                limits.check_size(size, f"{path}, unpacked")
                columns = {i: _plain(batch.column(fields[i])) for i in table.columns}
                append_columns(table, columns, len(table) + 1, keep_empty=True)
                advance(len(batch))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: not a readable Parquet file: {error}") from None
    return table


def _plain(array: Any) -> Any:
    """The array as numbers or as trimmed text."""
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_float32(array.type):  # Via text, so that 0.1 does not overshoot a road of 0.1.
        return array.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
        return array
    if pa.types.is_decimal(array.type):
        return array.cast(pa.string()).cast(pa.float64() if array.type.scale else pa.string())
    try:
        return trimmed(array.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Lists, structs and raw bytes.
        return pa.array([None if v is None else str(v) for v in array.to_pylist()], pa.string())
