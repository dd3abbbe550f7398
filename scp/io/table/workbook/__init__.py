"""Workbooks (.xlsx, .xlsm, .xlsb, .xls and .ods), through Calamine."""

from collections.abc import Iterator
from datetime import date, datetime, time
from io import BytesIO
from itertools import chain, islice, repeat
from pathlib import Path
from typing import Any, NamedTuple

from scp.io.table.cells import cell_of
from scp.io.table.header import SEARCHED_ROWS, Header
from scp.io.table.model import Table, append_rows
from scp.io.table.workbook import binary, zipped
from scp.io.table.workbook.cells import RECALCULATE, guard
from scp.io.table.workbook.survey import UNSAVED, Survey
from scp.io.text import ending
from scp.messages import InputError, counted, first_few, note, quote, stage, warn


class _Sheet(NamedTuple):
    name: str
    cells: Any
    survey: Survey

    def rows(self) -> Iterator[list[str]]:
        """The rows from the sheet's first, each from its first column to its last filled one."""
        margin = [""] * self.cells.start[1] if self.cells.start else []
        stored = self.cells.iter_rows() if self.cells.start else ()
        rows: Iterator[list[Any]] = chain(stored, repeat([]))
        for number, values in zip(range(self.survey.height), rows, strict=False):
            row = [] if values.count("") == len(values) else [*margin, *map(_text, values)]
            for column, days in self.survey.wrapped.get(number, {}).items():
                if row and isinstance(values[column - len(margin)], time):
                    row[column] = f"{86_400 * days:.3f} s"
            for column, text in self.survey.texts.get(number, {}).items():
                row += [""] * (column + 1 - len(row))
                row[column] = text
            while row and not row[-1]:
                row.pop()
            yield row

    def merged(self) -> list[tuple[int, int, int]]:
        """The first row, the last row and the column of each cell that spans rows."""
        ranges = self.cells.merged_cell_ranges or ()
        return self.survey.merged or [(a[0], b[0], a[1]) for a, b in ranges if b[0] > a[0]]

    def first_rows(self) -> list[list[str]]:
        return list(islice(self.rows(), SEARCHED_ROWS))


class _Book:
    def __init__(self, data: bytes, path: Path) -> None:
        try:
            import python_calamine as calamine
        except ImportError:
            raise InputError(
                f"{path}: reading a workbook needs the tables extra, for which openpyxl no longer "
                "serves: pip install python-calamine"
            ) from None
        is_zip = data.startswith(b"PK")
        surveys = [] if is_zip else binary.survey_xls(data, path)
        self._survey = zipped.surveyor(data, path) if is_zip else None
        self._book = calamine.CalamineWorkbook.from_filelike(BytesIO(data))
        self._surveys = dict(zip(self._book.sheet_names, surveys, strict=False))
        sheets = [
            s for s in self._book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        self.names = [sheet.name for sheet in sheets]
        self.shown = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        if not sheets:
            raise InputError(f"{path}: the workbook has no sheet of cells")

    def sheet(self, name: str) -> _Sheet:
        survey = self._survey(name) if self._survey else self._surveys[name]
        return _Sheet(name, self._book.get_sheet_by_name(name), survey)


def read_workbook(data: bytes, path: Path, header: Header, sheet: str | None) -> Table:
    """Read the named sheet, or else the one whose header fits. A formula gives its last value."""
    try:
        with stage(f"Reading {path.name}"):
            book = _Book(data, path)
            chosen = _fitting(book, path, header) if sheet is None else _named(book, path, sheet)
            return _read_sheet(chosen, path, header)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # The parsers raise all sorts, and a panic is no `Exception`.
        kind = f"{ending(path)} workbook".strip()
        raise InputError(
            f"{path}: not a readable {kind} ({error}); if a spreadsheet program opens "
            "it, save it as .xlsx or .csv"
        ) from None


def _text(value: object) -> str:
    if type(value) is date:  # A sheet does not tell a day from its midnight.
        value = datetime.combine(value, time())
    return str(value).upper() if isinstance(value, bool) else cell_of(value)


def _titles(names: list[str]) -> str:
    return first_few(list(map(quote, names)), limit=10)


def _named(book: _Book, path: Path, wanted: str) -> _Sheet:
    for name in book.names:
        if name.strip().casefold() == wanted.strip().casefold():
            return book.sheet(name)
    raise InputError(f"{path}: there is no sheet {quote(wanted)}, only {_titles(book.names)}")


def _fitting(book: _Book, path: Path, header: Header) -> _Sheet:
    """The sheet with the best header. One that cannot be read matters only if none fits."""
    names = book.shown or book.names
    if len(names) == 1:
        return book.sheet(names[0])
    best, best_rank, fitting, refusals = None, -2, [], []
    for name in names:
        try:
            sheet = book.sheet(name)
        except InputError as error:
            refusals.append(error)
            continue
        known, filled = header.find(sheet.first_rows())[1]
        rank = min(known, 2) if filled else -1
        fitting += [name] * (rank == 2)
        if rank > best_rank:
            best, best_rank = sheet, rank
    if best is None or (refusals and not fitting):
        raise refusals[0]
    if len(fitting) > 1:
        raise InputError(f"{path}: the sheets {_titles(fitting)} all fit; choose one with --sheet")
    for refusal in refusals:
        warn(f"{refusal}. That sheet is passed over")
    note(f"{path}: using the sheet {quote(best.name)}")
    return best


def _read_sheet(sheet: _Sheet, path: Path, header: Header) -> Table:
    first = sheet.first_rows()
    index, (_, filled) = header.find(first)
    if not filled:
        raise InputError(f"{path}: the sheet {quote(sheet.name)} is empty; it needs a header")
    names, start = header.names(first, index, f"{path}, row {index + 1}")
    names += [""] * (max(map(len, first)) - len(names))
    table = Table(path, names, header.kept(names), "row")
    table.is_sheet = True
    rows = islice(_without_totals(sheet, path, start), start, None)
    spread = {column for column in table.columns if header.spreads(names[column])}
    merged = [cell for cell in sheet.merged() if cell[2] in spread]
    append_rows(table, _with_merged(rows, merged, table) if merged else rows)
    table.ragged, table.short = [], []  # Cells have addresses, so none can be in a wrong column.
    guard(table, sheet.survey)
    return table


def _with_merged(
    rows: Iterator[tuple[int, list[str]]], merged: list[tuple[int, int, int]], table: Table
) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows. A merged cell holds for each of its rows that has data of its own."""
    ends = {(first + 1, column): last + 1 for first, last, column in merged}
    held, count = {column: (0, "") for _, column in ends}, 0
    for number, row in rows:
        if any(row[column] for column in table.columns if column < len(row)):
            row += [""] * (max(held) + 1 - len(row))
            for column, (last, text) in held.items():
                if (number, column) in ends:
                    held[column] = ends[number, column], row[column]
                elif number <= last and text and not row[column]:
                    row[column], count = text, count + 1
        yield number, row
    if count:
        note(f"{table.path}: filled {counted(count, 'cell')} from the merged cell above")


def _without_totals(sheet: _Sheet, path: Path, start: int) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows, except a last one that has nothing but formulas with no saved value."""
    for number, row in enumerate(sheet.rows(), 1):
        is_last = number == sheet.survey.height > start + 1
        if is_last and row and all(text is UNSAVED for text in row if text):
            warn(
                f"{path}, row {number}: passed over, since it holds only formulas with no saved "
                f"value; if it belongs to the table, {RECALCULATE}"
            )
        else:
            yield number, row
