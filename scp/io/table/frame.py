"""Tables that a program holds in memory, and how they stand in for files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from scp.messages import InputError
from scp.model import limits

TableLike: TypeAlias = Any
"""A DataFrame, anything that gives an Arrow stream, a dict of columns or a list of rows."""


class Frame(str):
    """A table in memory. As text it is its name in messages, so it stands where a file's does."""

    data: TableLike
    trims: bool

    def __new__(cls, name: str, data: TableLike, *, trims: bool = True) -> "Frame":
        """`trims` says whether blanks are taken off the cells, as they are in a file."""
        frame = super().__new__(cls, name)
        frame.data, frame.trims = _readable_again(data, name), trims
        return frame


Source: TypeAlias = Path | Frame


def source_of(name: str | os.PathLike[str]) -> Source:
    """The table in memory that this is, or else the path."""
    return name if isinstance(name, Frame) else Path(name)


def is_pandas(value: object) -> bool:
    """Whether this is a DataFrame of pandas, or of a library that extends it."""
    return hasattr(value, "iloc") and getattr(value, "ndim", 0) == 2


def is_frame(value: Any) -> bool:
    """Whether this object is a table by its type, which lists and dicts are not."""
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None and value.ndim == 1
    is_stream = hasattr(value, "__arrow_c_stream__") and not is_column(value)
    return is_pandas(value) or is_stream


def is_column(value: Any) -> bool:
    """Whether this is a list, or a flat array of any library."""
    if isinstance(value, list | tuple | range):
        return True
    is_arrow = hasattr(value, "to_pylist") and hasattr(value, "type")
    return is_arrow or len(getattr(value, "shape", ())) == 1


def is_dict_of_columns(value: object) -> bool:
    """Whether this maps names to columns, of points or of single values."""
    if not isinstance(value, Mapping) or not value:
        return False
    return all(is_column(each) or _is_array_of_rows(each) for each in value.values())


def _is_array_of_rows(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 2


def as_list(column: Any) -> list[Any]:
    """The values of a list or an array. A float32 is the number that it prints as."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "mM":
        return list(column)  # `tolist` would give nanoseconds as bare numbers.
    if isinstance(column, np.ndarray) and column.dtype in (np.float16, np.float32):
        column = column.astype(str).astype(np.float64)
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def _readable_again(data: Any, name: str) -> Any:
    """An Arrow stream may run only once, so it is gathered into a table, within the limits."""
    if is_pandas(data) or not hasattr(data, "__arrow_c_stream__"):
        return data
    import pyarrow as pa

    try:
        stream, batches, rows, size = pa.RecordBatchReader.from_stream(data), [], 0, 0
        is_held = hasattr(data, "shape")  # Its bytes take no more memory than they already do.
        for batch in stream:
            rows, size = rows + len(batch), size + (0 if is_held else batch.nbytes)
            limits.check_rows(rows, name)
            limits.check_size(size, name)
            batches.append(batch)
        return pa.Table.from_batches(batches, stream.schema)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name}: its Arrow stream cannot be read as a table: {error}") from None
