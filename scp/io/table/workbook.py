"""Excel workbooks (.xlsx), through openpyxl."""

import warnings
import zipfile
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any

from scp.io.table.cells import cell_of
from scp.io.table.header import SEARCHED_ROWS, Header, tell_of_title
from scp.io.table.model import Table, append_rows
from scp.messages import InputError, first_few, note, quote, stage
from scp.model import limits

_SHEET_ROWS = 2**20  # The most that Excel allows.


def read_workbook(data: bytes, path: Path, header: Header, sheet: str | None) -> Table:
    """Read the named sheet, or else the one whose header fits. A formula gives its last value."""
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{path}: reading .xlsx needs the tables extra: pip install openpyxl"
        ) from None
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            limits.check_size(sum(m.file_size for m in archive.infolist()), f"{path}, unpacked")
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    f"{path}: a zip archive, but not an .xlsx workbook; unpack it, or save the "
                    "table as .xlsx or .csv"
                )
        with warnings.catch_warnings(), stage(f"Reading {path.name}"):
            warnings.simplefilter("ignore")  # They concern styles and other things unused here.
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
            return _read_sheet(_choose(book.worksheets, path, header, sheet), path, header)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"{path}: not a readable .xlsx workbook: {error}") from None


def _text(value: object) -> str:
    return str(value).upper() if isinstance(value, bool) else cell_of(value)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number == _SHEET_ROWS:
            raise ValueError(f"a sheet has more than {_SHEET_ROWS:,} rows")
        yield list(map(_text, row))


def _choose(sheets: list[Any], path: Path, header: Header, name: str | None) -> Any:
    def titles(some: list[Any]) -> str:
        return first_few([quote(sheet.title) for sheet in some], limit=10)

    if name is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError(f"{path}: there is no sheet {quote(name)}, only {titles(sheets)}")
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(sheets) == 1:
        return sheets[0]
    scores = [header.find(list(islice(_rows(sheet), SEARCHED_ROWS)))[1] for sheet in sheets]
    ranks = [min(known, 2) if filled else -1 for known, filled in scores]
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1 and max(ranks) == 2:
        raise InputError(f"{path}: the sheets {titles(best)} all fit; choose one with --sheet")
    note(f"{path}: using the sheet {quote(best[0].title)}")
    return best[0]


def _read_sheet(sheet: Any, path: Path, header: Header) -> Table:
    first = list(islice(_rows(sheet), SEARCHED_ROWS))
    index, (_, filled) = header.find(first)
    if not filled:
        raise InputError(f"{path}: the sheet {quote(sheet.title)} is empty; it needs a header")
    names = first[index]
    tell_of_title(first[:index], f"{path}, row {index + 1}")
    table = Table(path, names, header.kept(names), "row")
    append_rows(table, islice(enumerate(_rows(sheet), 1), index + 1, None))
    table.ragged, table.short = [], []  # Cells have addresses, so none can be in a wrong column.
    return table
