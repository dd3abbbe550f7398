"""Columns of a sheet that hold a formula with no value, or an error.

They object only when they are read, since a fault in a column that nobody uses does no harm.
"""

from collections.abc import Sequence

from scp.io.table.cells import Cells
from scp.io.table.model import Table
from scp.io.table.workbook.survey import ErrorValue, Survey, Unsaved, address
from scp.messages import InputError, warn
from scp.model import Ids

RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"


class _Guarded(Cells):
    def __init__(self, texts: Sequence[str], unsaved: str, error: str, doubt: str) -> None:
        self._all, self._unsaved, self._error, self._doubt = texts, unsaved, error, doubt

    def __len__(self) -> int:
        return len(self._all)

    @property
    def _texts(self) -> Sequence[str]:  # type: ignore[override]
        if self._unsaved:
            raise InputError(self._unsaved)
        if self._doubt:
            warn(self._doubt)
            self._doubt = ""
        return self._all

    def ids(self) -> Ids:
        if self._error:
            raise InputError(self._error)
        return super().ids()


def guard(table: Table, survey: Survey) -> None:
    """Make each faulty column of a sheet's table object to being read."""
    doubtful = {} if survey.calculated else survey.formulas
    faulty = {column for texts in survey.texts.values() for column in texts} | doubtful.keys()
    for column in faulty & table.columns.keys():
        texts, name = table.texts(column), table.names[column] or "the cell"
        unsaved = error = doubt = ""
        for row, text in enumerate(texts):
            if isinstance(text, Unsaved | ErrorValue):
                start = f"{table.where(row)}: {name} ({address(table.lines[row] - 1, column)})"
                if isinstance(text, Unsaved):
                    unsaved = f"{start} is a formula with no saved value; {RECALCULATE}"
                    break
                error = error or f"{start} is the error {text}"
        if column in doubtful and len(table):
            doubt = (
                f"{table.path}, row {doubtful[column] + 1}: {name} is a formula, and every formula "
                f"of the sheet was saved as 0 or empty; if that is wrong, {RECALCULATE}"
            )
        table.columns[column] = [_Guarded(texts, unsaved, error, doubt)]
