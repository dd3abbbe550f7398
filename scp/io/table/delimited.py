"""CSV, TSV and their relatives.

Python's `csv` module defines how a file is read. In a large file, each block of lines that is
regular enough for Arrow's parser to give the same cells goes to that parser instead.
"""

import csv
import re
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from pathlib import Path

from scp.io.table.cells import BLANKS
from scp.io.table.header import SEARCHED_ROWS, Header
from scp.io.table.model import Table, append_rows
from scp.io.text import unix_lines
from scp.messages import InputError, counted, stage, warn
from scp.model import limits

LARGE_BYTES = 2**20
"""From this size on, Arrow saves more time than its import takes."""
BLOCK_BYTES = 2**22

_DELIMITERS = ",;\t| "
_DECLARATION = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*\n', re.IGNORECASE)


class _Cursor:
    """A place between two records of a file."""

    def __init__(self, data: bytes, path: Path, delimiter: str, position: int) -> None:
        self.data, self.path, self.delimiter = data, path, delimiter
        self.position = position
        self.line = data.count(b"\n", 0, position) + 1

    def rows(self, end: int) -> Iterator[tuple[int, list[str]]]:
        """The records that begin before byte `end`, each with its first line's number."""
        file = BytesIO(self.data)
        file.seek(self.position)
        lines = map(bytes.decode, file)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        first = self.line
        try:
            for row in reader:
                line, start = self.line, self.position
                self.line, self.position = first + reader.line_num, file.tell()
                if self.line > line + 1 or (row and row[-1].endswith("\n")):
                    self._check_quotes(start, line)
                yield line, [cell.strip(BLANKS) for cell in row]
                if self.position >= end:
                    return
        except csv.Error:
            cause = "a cell is too long, or its opening quote is never closed"
            raise InputError(f"{self.path}, line {self.line}: {cause}") from None

    def _check_quotes(self, start: int, line: int) -> None:
        """A record of several lines must be well formed, or a stray quote would swallow rows."""
        text = self.data[start : self.position].decode()
        try:
            list(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise InputError(f"{self.path}, line {line}: a quote is never closed") from None


def read_delimited(data: bytes, path: Path, header: Header) -> Table:
    """Read UTF-8 text, finding its delimiter and its header."""
    data = unix_lines(data)
    if not data.endswith(b"\n"):
        data += b"\n"
    if (
        len(data) > limits.MAX_ROWS
        and (lines := data.count(b"\n")) > limits.MAX_ROWS + SEARCHED_ROWS
    ):
        limits.check_rows(lines - 1, path)
    limits.check_count(data.find(b"\n"), limits.MAX_CELL_BYTES, "bytes in the first line", path)
    usual_limit = csv.field_size_limit(limits.MAX_CELL_BYTES)
    try:
        cursor, names = _find_header(data, path, header)
        table = Table(path, names, header.kept(names), "line")
        table.delimiter = cursor.delimiter
        if len(data) < LARGE_BYTES:
            append_rows(table, cursor.rows(len(data)))
        else:
            _read_blocks(cursor, table)
    finally:
        csv.field_size_limit(usual_limit)
    if table.short:
        warn(
            f"{table.where(table.short[0])}: fewer cells than the header, in "
            f"{counted(len(table.short), 'row')} from here on; the last ones are taken as empty"
        )
    return table


def _find_header(data: bytes, path: Path, header: Header) -> tuple[_Cursor, list[str]]:
    """The names, and a cursor below them, for the delimiter that gives the best header."""
    declared = _DECLARATION.match(data)
    start = declared.end() if declared else 0
    readings, faults = [], []
    for delimiter in declared[1].decode() if declared else _DELIMITERS:
        rows: list[list[str]] = []
        try:
            for _, row in islice(_Cursor(data, path, delimiter, start).rows(2**18), SEARCHED_ROWS):
                rows.append(row)
        except InputError as fault:
            faults.append(fault)
        index, (known, filled) = header.find(rows)
        # Spaces also occur inside names and titles, so they are the delimiter of last resort.
        rank = (known > 1, min(filled, 2), delimiter != " ", known, filled)
        readings.append((rank, delimiter, index, rows))
    rank, delimiter, index, rows = max(readings, key=lambda reading: reading[0])
    if not rank[-1]:
        raise faults[0] if faults else InputError(f"{path}: the file is empty; it needs a header")
    *_, (line, _) = islice(_Cursor(data, path, delimiter, start).rows(len(data)), index + 1)
    names, first = header.names(rows, index, f"{path}, line {line}")
    cursor = _Cursor(data, path, delimiter, start)
    list(islice(cursor.rows(len(data)), first))
    return cursor, names


def _read_blocks(cursor: _Cursor, table: Table) -> None:
    from scp.io.table import arrow

    data = cursor.data
    with stage(f"Reading {table.path.name}", len(data)) as advance:
        while (start := cursor.position) < len(data):
            end = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
            if lines := arrow.append_block(table, data[start:end], cursor.line):
                cursor.position, cursor.line = end, cursor.line + lines
            else:
                append_rows(table, cursor.rows(end), arrow.store)
            advance(cursor.position - start)
