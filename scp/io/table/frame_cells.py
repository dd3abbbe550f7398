"""The cells of a column in memory: Arrow's, NumPy's, that of pandas, or a list."""

import sys
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from scp.io.table.arrow import cells_of, from_numpy, plain_array, store
from scp.io.table.cells import BLANKS, Cells, cell_of
from scp.io.table.frame import as_list
from scp.io.table.numbers import Typed

RUN = 2**16
"""The rows that are converted at a time."""


def runs_of(column: Any, trims: bool) -> Iterator[Cells]:
    """The column's cells, `RUN` at a time. None, NaN and what pandas calls missing are empty."""
    values = _unwrapped(column)
    for start in range(0, len(values), RUN):
        part = values[start : start + RUN]
        if isinstance(part, np.ndarray) and _holds_numbers(part):
            part = from_numpy(np.ma.getdata(part), ~np.ma.getmaskarray(part))
        if isinstance(part, pa.ChunkedArray):
            part = part.combine_chunks()
        if isinstance(part, pa.Array) and not pa.types.is_nested(part.type):
            yield cells_of(plain_array(part, trims=trims))
        else:
            yield _of_objects(as_list(part), trims)


def _holds_numbers(array: Any) -> bool:
    return array.ndim == 1 and array.dtype.kind in "iuf" and array.dtype.itemsize <= 8


def _unwrapped(column: Any) -> Any:
    """The column as an array of Arrow or NumPy if it holds one, and otherwise as a sequence."""
    if isinstance(column, pa.Array | pa.ChunkedArray | np.ndarray | list | tuple | range):
        return column
    if not hasattr(column, "isna"):
        return pa.chunked_array(column) if hasattr(column, "__arrow_c_stream__") else list(column)
    if isinstance(column.dtype, np.dtype) and _holds_numbers(column):
        return column.to_numpy()
    is_coded = column.dtype.name.startswith(("geometry", "period"))  # Arrow holds a period's index.
    if hasattr(column.array, "__arrow_array__") and not is_coded:
        return column.array.__arrow_array__()
    values = np.array(column.astype(object))
    values[np.asarray(column.isna())] = None
    return values


def _of_objects(values: list[Any], trims: bool) -> Cells:
    kinds = set(map(type, values))
    if kinds == {float} or (kinds == {int} and max(map(abs, values)) < 2**63):
        return cells_of(from_numpy(np.array(values)))
    if kinds == {str}:
        return store([text.strip(BLANKS) for text in values] if trims else values)
    texts = [v if isinstance(v, str) and not trims else cell_text(v) for v in values]
    "".join(texts).encode()  # A lone surrogate is refused here, and not when a plan is written.
    return Cells(texts)


def cell_text(value: Any) -> str:
    """A value as a file would hold it. A number stays one, and a geometry becomes WKB."""
    if isinstance(value, str):
        return str(value).strip(BLANKS)
    value = _builtin(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return "" if value.is_nan() else Typed(f"{value:f}".removesuffix(".0"))
    if isinstance(value, bytes):
        return value.hex() if value[:1] in b"\0\1" else value.decode(errors="replace").strip(BLANKS)
    if hasattr(value, "wkb_hex"):
        return str(value.wkb_hex)
    pandas = sys.modules.get("pandas")
    is_missing = pandas is not None and (value is pandas.NA or value is pandas.NaT)
    return "" if is_missing or (isinstance(value, float) and value != value) else cell_of(value)


def _builtin(value: Any) -> Any:
    """The value without NumPy's types, whose names would show in its text."""
    if isinstance(value, np.timedelta64 | np.datetime64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, np.generic):
        return float(str(value)) if isinstance(value, np.floating) else value.item()
    if isinstance(value, np.ndarray):
        return _builtin(list(value.flat)) if value.dtype.kind in "mM" else value.tolist()
    if isinstance(value, list | tuple):
        items = (_builtin(item) if isinstance(item, np.generic) else item for item in value)
        return tuple(items) if isinstance(value, tuple) else list(items)
    return value
