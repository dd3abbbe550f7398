"""Cells held by Arrow, for large tables.

Arrays cross to and from NumPy as raw buffers. Arrow's own conversions import pandas where it is
installed, which takes longer than reading a million rows.
"""

import copy
import csv
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from scp.io.table.cells import BLANKS, Cells
from scp.io.table.model import Table
from scp.io.table.numbers import Typed, plain_pattern
from scp.model import Ids, limits
from scp.model.ids import WHOLE_NUMBER

_BINARY = (pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)
_TICKS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


def _to_numpy(array: Any, dtype: type) -> NDArray[Any]:
    """An array of numbers with no nulls, without a copy."""
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def _flags(array: Any) -> Bools:
    return _to_numpy(array.cast(pa.uint8()), np.uint8).astype(np.bool_)


def from_numpy(numbers: NDArray[Any], filled: Bools | None = None) -> Any:
    """These numbers in Arrow, with nulls where they are not `filled`."""
    numbers = np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("="))
    valid = None
    if filled is not None and not filled.all():
        valid = pa.py_buffer(np.packbits(filled, bitorder="little"))
    kind = pa.from_numpy_dtype(numbers.dtype)
    return pa.Array.from_buffers(kind, len(numbers), [valid, pa.py_buffer(numbers)])


def _take(array: Any, rows: Ints) -> Any:
    return array.take(from_numpy(np.asarray(rows, np.int64)))


class ArrowCells(Cells):
    """Trimmed texts in an Arrow array. A null is an empty cell."""

    def __init__(self, array: Any) -> None:
        self._array = array

    def __len__(self) -> int:
        return len(self._array)

    def texts(self, rows: Ints | None = None) -> list[str]:
        array = self._array if rows is None else _take(self._array, rows)
        texts: list[str] = array.cast(pa.string()).to_pylist()
        return [text or "" for text in texts] if array.null_count else texts

    def subset(self, rows: Ints) -> Cells:
        cells = copy.copy(self)
        cells._array = _take(self._array, rows)
        return cells

    def filled(self) -> Bools:
        return _flags(pc.binary_length(self._array).cast(pa.bool_())) & _flags(
            self._array.is_valid()
        )

    def plain_numbers(self, mark: str | None) -> Floats:
        array = self._array
        if mark == "." and not array.null_count:
            try:
                return _to_numpy(array.cast(pa.float64()), np.float64)
            except pa.ArrowInvalid:
                pass
        plain = pc.match_substring_regex(array, f"^(?:{plain_pattern(mark)})$")
        rows = np.flatnonzero(_flags(plain) & _flags(array.is_valid()))
        array = pc.replace_substring(_take(array, rows), ",", ".")
        values = np.full(len(self), np.nan)
        values[rows] = _to_numpy(array.cast(pa.float64()), np.float64)
        return values

    def _whole_numbers(self) -> Ints | None:
        """The numbers, if every cell is a whole number as Python would write it."""
        if self._array.null_count or not len(self):
            return None
        if not WHOLE_NUMBER.fullmatch(self.texts(np.array([0]))[0]):
            return None
        try:
            numbers = self._array.cast(pa.int64())
        except pa.ArrowInvalid:
            return None
        same = numbers.cast(self._array.type).equals(self._array)
        return _to_numpy(numbers, np.int64) if same else None

    def ids(self) -> Ids:
        numbers = self._whole_numbers()
        return Ids(self.texts() if numbers is None else numbers)

    def positions_in(self, ids: Ids) -> Ints:
        if ids.are_numbers and (numbers := self._whole_numbers()) is not None:
            return ids.find(Ids(numbers))
        coded = self._array.dictionary_encode(null_encoding="encode")
        found = ids.find(ArrowCells(coded.dictionary).texts())
        return found.take(_to_numpy(coded.indices, np.int32))


class NumberCells(ArrowCells):
    """Cells that their file stores as numbers."""

    def texts(self, rows: Ints | None = None) -> list[str]:
        texts = (text.removesuffix(".0") for text in self._written(rows))
        return [Typed(text) if text not in ("", "nan") else "" for text in texts]

    def _written(self, rows: Ints | None) -> list[str]:
        array = self._array if rows is None else _take(self._array, rows)
        return ["" if value is None else repr(value) for value in array.to_pylist()]

    def filled(self) -> Bools:
        return ~_flags(self._array.is_null(nan_is_null=True))

    def plain_numbers(self, mark: str | None) -> Floats:
        values = _to_numpy(self._array.cast(pa.float64(), safe=False), np.float64)
        return np.where(self.filled(), values, np.nan)


class DecimalCells(ArrowCells):
    """A database's decimals. They are held as text, since a long id does not fit a float."""

    def __init__(self, array: Any) -> None:
        texts = array.cast(pa.string())
        if array.type.scale:
            for zeros, kept in ((r"^(.*\.[0-9]*[1-9])0+$", r"\1"), (r"\.0+$|(^0)E.*", r"\1")):
                texts = pc.replace_substring_regex(texts, zeros, kept)
        super().__init__(texts)

    def texts(self, rows: Ints | None = None) -> list[str]:
        return [text and Typed(text) for text in super().texts(rows)]

    def plain_numbers(self, mark: str | None) -> Floats:
        return super().plain_numbers(".")


def _kind_of(array: Any) -> type[ArrowCells]:
    if array.type == pa.string():
        return ArrowCells
    return DecimalCells if pa.types.is_decimal(array.type) else NumberCells


def cells_of(array: Any) -> Cells:
    """The cells of an array of numbers or of text."""
    return _kind_of(array)(array)


def from_texts(texts: Sequence[str]) -> Any:
    encoded = list(map(str.encode, texts))
    offsets = group_starts(np.fromiter(map(len, encoded), np.int64, len(encoded)))
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def store(texts: Sequence[str]) -> Cells:
    """Trimmed texts, held compactly."""
    return ArrowCells(from_texts(texts))


def trimmed(array: Any) -> Any:
    return pc.utf8_trim(array, BLANKS)


def plain_array(array: Any, *, trims: bool = True) -> Any:
    """The array as numbers or as text, which is trimmed unless `trims` is false."""
    if isinstance(array, pa.ExtensionArray):
        array = array.storage
    if pa.types.is_dictionary(array.type):
        return plain_array(array.dictionary, trims=trims).take(array.indices)
    if pa.types.is_run_end_encoded(array.type):
        return plain_array(pc.run_end_decode(array), trims=trims)
    if pa.types.is_duration(array.type):  # Without their unit, the ticks would pass for a number.
        ticks = array.cast(pa.int64()).cast(pa.string())
        return pc.replace_substring_regex(ticks, "^.+$", rf"\0 {_TICKS[array.type.unit]}")
    if pa.types.is_float16(array.type):
        array = array.cast(pa.float32())
    if pa.types.is_float32(array.type):  # Via text, so that 0.1 does not overshoot a road of 0.1.
        return array.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
        return array
    if pa.types.is_decimal(array.type):
        return array
    if any(test(array.type) for test in _BINARY) or array.type == pa.binary_view():
        return _text_or_hex(array.cast(pa.binary()))
    try:
        texts = array.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Lists and structs.
        return pa.array([None if v is None else str(v) for v in array.to_pylist()], pa.string())
    return trimmed(texts) if trims else texts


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


def append_columns(
    table: Table, columns: Mapping[int, Any], first_line: int, *, keep_empty: bool = False
) -> None:
    """Add the rows of these arrays of numbers or trimmed text. Empty ones need `keep_empty`."""
    kinds = {i: _kind_of(column) for i, column in columns.items()}
    filled = np.full(len(next(iter(columns.values()))), keep_empty)
    for i, column in columns.items():
        if not filled.all():
            filled |= kinds[i](column).filled()
    rows = np.flatnonzero(filled)
    whole = len(rows) == len(filled)
    kept = (kinds[i](columns[i] if whole else _take(columns[i], rows)) for i in table.columns)
    limits.check_rows(len(table) + len(rows), table.path)
    table.append(kept, rows + first_line)


def append_block(table: Table, block: bytes, first_line: int) -> int:
    """Add whole lines of delimited text and return their count, or 0 if they are irregular."""
    delimiter = table.delimiter
    if delimiter == " " or (b'"' in block and not _has_plain_quotes(block, delimiter)):
        return 0
    names = [str(i) for i in range(len(table.names))]
    try:
        parsed = arrow_csv.read_csv(
            pa.py_buffer(block),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return 0
    if b'"' in block and parsed.num_rows != block.count(b"\n"):
        return 0
    columns = [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in parsed.columns]
    if not block.isascii() or any(b in block for b in b" \t\x0b\x0c" if chr(b) != delimiter):
        columns = [trimmed(column) for column in columns]
    append_columns(table, dict(enumerate(columns)), first_line)
    return int(parsed.num_rows)


def _has_plain_quotes(block: bytes, delimiter: str) -> bool:
    """Whether no opening quote follows a space, and the last line leaves no quote open."""
    last = block[block.rfind(b"\n", 0, -1) + 1 :].decode()
    try:
        list(csv.reader([last], delimiter=delimiter, strict=True))
    except csv.Error:
        return False
    return b' "' not in block
