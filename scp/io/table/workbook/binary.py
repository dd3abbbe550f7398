"""Surveys of Excel's binary workbooks, .xls and .xlsb.

The records are those of Microsoft's specifications [MS-XLS] and [MS-XLSB], and the container of
an .xls file is that of [MS-CFB].
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from struct import iter_unpack, unpack_from
from typing import IO

from scp.io.table.workbook.survey import ErrorValue, Survey, check_together
from scp.messages import InputError, quote
from scp.model import limits

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LAST_SECTOR = 0xFFFFFFFA

_BOF, _EOF, _FILE_PASS, _BOUND_SHEET, _DIMENSIONS = 0x809, 0x0A, 0x2F, 0x85, 0x200
_FORMULA, _BOOL_ERR, _MUL_RK = 0x06, 0x205, 0xBD
_CELLS = frozenset((_FORMULA, _BOOL_ERR, _MUL_RK, 0xD6, 0xFD, 0x203, 0x204, 0x27E))
_BLANK_RESULTS = (bytes(8), b"\3\0\0\0\0\0\xff\xff")  # The number 0, and the empty text.

_BRT_ROW, _BRT_SHEET, _BRT_CELLS, _BRT_ERRORS = 0, 156, range(2, 12), (3, 11)


def _error(code: int) -> ErrorValue:
    return ErrorValue(_ERRORS.get(code, "#N/A"))


def survey_xls(data: bytes, path: Path) -> list[Survey]:
    """The survey of each sheet, in the workbook's order."""
    streams = _streams(data, ("workbook", "book", "encryptedpackage"))
    book = streams.get("workbook") or streams.get("book", b"")
    records = list(_xls_records(book, 0))
    if "encryptedpackage" in streams or any(kind == _FILE_PASS for kind, _ in records):
        raise InputError(f"{path}: the workbook has a password; save it without one")
    if not book:
        raise InputError(f"{path}: an Office file, but not a workbook")
    surveys = []
    for record in (record for kind, record in records if kind == _BOUND_SHEET):
        old = records[0][1][:2] != b"\0\6"  # Before Excel 97, a name has no byte of flags.
        codec = "utf-16-le" if not old and record[7] & 1 else "latin-1"
        name = record[7 if old else 8 :].decode(codec, "replace")
        surveys.append(survey := Survey(f"{path}: the sheet {quote(name)}"))
        for kind, cell in _xls_records(book, unpack_from("<I", record)[0]):
            if kind in _CELLS:
                _add_xls_cell(kind, cell, survey)
            elif kind == _DIMENSIONS and len(cell) == 14:  # Calamine reserves this much.
                _, rows, _, columns = unpack_from("<IIHH", cell)
                limits.check_count(rows * columns, limits.MAX_SHEET_CELLS, "cells", survey.where)
    check_together(surveys, path)
    return surveys


def _add_xls_cell(kind: int, cell: bytes, survey: Survey) -> None:
    row, column = unpack_from("<HH", cell)
    count = len(cell) // 6 - 1 if kind == _MUL_RK else 1
    survey.add(row, column + count - 1, count)
    if kind == _BOOL_ERR and cell[7]:
        survey.correct(row, column, _error(cell[6]))
    elif kind == _FORMULA:
        survey.add_formula(row, column, blank=cell[6:14] in _BLANK_RESULTS)
        if cell[6] == 2 and cell[12:14] == b"\xff\xff":
            survey.correct(row, column, _error(cell[8]))


def _xls_records(book: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins here, without those of charts inside it."""
    depth = 0
    while position + 4 <= len(book):
        kind, size = unpack_from("<HH", book, position)
        position += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, book[position - size : position]


def _streams(data: bytes, names: Sequence[str]) -> dict[str, bytes]:
    """The streams of a compound file that have these names, in lower case."""
    size = 2 ** min(unpack_from("<H", data, 30)[0], 12)
    directory, _, small_below, small_table, _, more = unpack_from("<6I", data, 48)
    body = data[size:]

    def numbers(content: bytes) -> list[int]:
        return [number for (number,) in iter_unpack("<I", content[: len(content) // 4 * 4])]

    def chain(sector: int, table: list[int], source: bytes, step: int) -> bytes:
        parts: list[bytes] = []
        while sector <= _LAST_SECTOR:
            if (
                sector >= len(table)
                or sector * step >= len(source)
                or len(parts) * step > len(source)
            ):
                raise ValueError("it is cut short or damaged")
            parts.append(source[sector * step : (sector + 1) * step])
            sector = table[sector]
        return b"".join(parts)

    index = numbers(data[76:512])
    while more <= _LAST_SECTOR and len(index) * size < len(data):
        *listed, more = numbers(body[more * size : (more + 1) * size])
        index += listed
    table = numbers(b"".join(body[sector * size : (sector + 1) * size] for sector in index))
    entries = list(iter_unpack("<64s52xII4x", chain(directory, table, body, size)))
    streams: dict[str, bytes] = {}
    for title, start, length in entries:
        name = title.decode("utf-16-le", "replace").partition("\0")[0].lower()
        if name not in names or name in streams:
            continue
        if length < small_below:  # A small stream lies inside that of the first entry.
            links = numbers(chain(small_table, table, body, size))
            streams[name] = chain(start, links, chain(entries[0][1], table, body, size), 64)
        else:
            streams[name] = chain(start, table, body, size)
    return streams


def xlsb_sheets(workbook: bytes) -> dict[str, str]:
    """The id of each sheet's relationship, by the sheet's name."""
    sheets = {}
    for kind, record in _xlsb_records(workbook):
        if kind == _BRT_SHEET and (size := unpack_from("<i", record, 8)[0]) >= 0:
            link, name = record[12 : 12 + 2 * size], record[16 + 2 * size :]
            sheets[name.decode("utf-16-le")] = link.decode("utf-16-le")
    return sheets


def survey_xlsb(file: IO[bytes], survey: Survey) -> None:
    row = 0
    for kind, record in _xlsb_records(file.read()):
        if kind == _BRT_ROW:
            (row,) = unpack_from("<I", record)
        elif kind in _BRT_CELLS:
            (column,) = unpack_from("<I", record)
            survey.add(row, column)
            if kind in _BRT_ERRORS:
                survey.correct(row, column, _error(record[8]))


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0

    def number() -> int:
        """Seven bits come from each byte, whose eighth says that another follows."""
        nonlocal position
        value = 0
        for shift in (0, 7, 14, 21):
            value |= (data[position] & 127) << shift
            position += 1
            if data[position - 1] < 128:
                break
        return value

    while position < len(data):
        kind, size = number(), number()
        position += size
        yield kind, data[position - size : position]
