"""Tables as people save them: delimited text, workbooks and Parquet, or in memory."""

import re
import sys
from collections.abc import Callable, Collection
from pathlib import Path

from scp.io.table.cells import BLANKS, Cells
from scp.io.table.frame import Frame, Source, source_of
from scp.io.table.header import Header, plain_name
from scp.io.table.model import Table, no_number
from scp.io.table.numbers import check_decimal
from scp.io.text import GIS_SIGN, ending, read_bytes, to_utf8
from scp.messages import InputError

__all__ = [
    "BLANKS", "TABLE_ENDINGS", "WORKBOOK_ENDINGS", "Cells", "Frame", "Header", "Source", "Table",
    "check_decimal", "no_number", "plain_name", "read_table", "release_memory", "source_of",
]  # fmt: skip

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_ENDINGS = (".csv", ".tsv", ".parquet", *WORKBOOK_ENDINGS)
_MARKUP = re.compile(rb"\s*<(?:\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)
_GIS = re.compile(GIS_SIGN + rb'|\s*\{\s*"type"\s*:\s*"Feature')


def read_table(
    source: Source,
    known: Collection[str] | Callable[[str], bool] | Header = (),
    *,
    only_known: bool = False,
    keep_ragged: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table, whose kind is told by its content. Empty rows are dropped.

    `known` holds the column names that the caller looks for, or tests a name. The header is the
    early row with the most of them, so a title may stand above it. `only_known` saves the memory
    of other columns. A row with more cells than the header is an error, or with `keep_ragged`
    is listed in `Table.ragged`. A `Header` may take the place of `known` and `only_known`.
    """
    check_decimal(decimal)
    header = known if isinstance(known, Header) else Header(known, only_known)
    if isinstance(source, Frame):
        from scp.io.table.frame_reader import read_frame

        if sheet is not None:
            raise InputError(f"{source}: a sheet was named, but this is not a workbook")
        table = read_frame(source, header)
    else:
        table = _read_file(source, header, encoding, sheet)
    table.decimal = decimal
    if table.ragged and not keep_ragged:
        raise InputError(f"{table.where(table.ragged[0])}: {table.ragged_cause}")
    return table


def _read_file(path: Path, header: Header, encoding: str | None, sheet: str | None) -> Table:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from scp.io.table.workbook import read_workbook

        table = read_workbook(data, path, header, sheet)
    elif sheet is not None:
        raise InputError(
            f"{path}: a sheet was named, but this is not an .xlsx workbook or the like"
        )
    elif _GIS.match(data):
        raise InputError(
            f"{path}: this is a GIS file or a database, not a table; convert it, as with: "
            f"ogr2ogr -lco GEOMETRY=AS_WKT table.csv {path.name}"
        )
    elif data.startswith(b"PAR1") or ending(path) == ".parquet":
        from scp.io.table.parquet import read_parquet

        table = read_parquet(data, path, header)
    else:
        from scp.io.table.delimited import read_delimited

        data = to_utf8(data, path, encoding)
        if _MARKUP.match(data):
            raise InputError(
                f"{path}: this is HTML or XML, not a table; if a spreadsheet program opens it, "
                "save it from there as .xlsx or .csv"
            )
        table = read_delimited(data, path, header)
    return table


def release_memory() -> None:
    """Hand back to the system what Arrow keeps of tables that are gone. NumPy cannot reuse it."""
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
