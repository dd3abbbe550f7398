"""Parquet tables."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from scp.io.table.arrow import append_columns, from_numpy, plain_array
from scp.io.table.cells import BLANKS
from scp.io.table.header import Header, plain_name
from scp.io.table.model import Table
from scp.messages import InputError, stage
from scp.model import limits
from scp.model.geometry import LONLAT

_BATCH = 2**16


def read_parquet(data: bytes, path: Path, header: Header) -> Table:
    """Read the needed columns. Sizes are checked from the file's footer first."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        rows, fields = file.metadata.num_rows, file.schema_arrow.names
        limits.check_rows(rows, path)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        limits.check_size(sum(group.total_byte_size for group in groups), f"{path}, unpacked")
        metadata = text_keys(file.metadata.metadata)
        ranges = range_index(metadata, fields, rows)
        names = [name.strip(BLANKS) for name in (*fields, *ranges)]
        table = Table(path, names, header.kept(names), "row")
        table.metadata, table.systems = metadata, systems_of(metadata)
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
                columns = {i: plain_array(batch.column(name)) for i, name in stored.items()}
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


def text_keys(metadata: dict[bytes, bytes] | None) -> dict[str, bytes]:
    return {key.decode(errors="replace"): value for key, value in (metadata or {}).items()}


def systems_of(metadata: dict[str, bytes]) -> dict[str, str]:
    """The reference system of each column that GeoParquet's metadata give one."""
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        columns = json.loads(metadata["geo"])["columns"]
        return {name: crs for name, about in columns.items() if (crs := crs_of(about))}
    return {}


def range_index(metadata: dict[str, bytes], fields: list[str], rows: int) -> dict[str, range]:
    """A named index of evenly spaced numbers, which pandas keeps in the metadata alone."""
    with suppress(KeyError, TypeError, ValueError, OverflowError, RecursionError):
        (index,) = json.loads(metadata["pandas"])["index_columns"]
        name, numbers = index["name"], range(index["start"], index["stop"], index["step"])
        fits = len(numbers) == rows and max(map(abs, (numbers.start, numbers.stop))) < 2**62
        if fits and plain_name(name) not in ("", *map(plain_name, fields)):
            return {name: numbers}
    return {}
