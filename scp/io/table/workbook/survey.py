"""What must be known of a sheet before Calamine reads it.

Calamine allocates the whole rectangle around a sheet's cells, and gives an error or a formula with
no saved value as an empty cell. So each format has a quick pass of its own that finds these.
"""

from collections.abc import Callable
from typing import TypeAlias

from scp.messages import InputError
from scp.model import limits


class ErrorValue(str):
    """The text of a cell that holds an error, such as #N/A."""


class Unsaved(str):
    """Stands for a formula with no saved value."""


UNSAVED = Unsaved("=")


class Survey:
    """The extent of a sheet, and the cells that Calamine misreads. Places count from 0."""

    def __init__(self, where: str) -> None:
        self.where = where
        self.height = self.width = self.filled = 0
        self.texts: dict[int, dict[int, str]] = {}
        """The right text of those cells, by row and column."""
        self.wrapped: dict[int, dict[int, float]] = {}
        """By row and column, the numbers that Calamine wraps into one day if they are times."""
        self.calculated = False
        """Whether anything shows that the formulas were ever calculated."""
        self.formulas: dict[int, int] = {}
        """For each column, the first row with a formula that has a value."""
        self.merged: list[tuple[int, int, int]] = []
        """The first row, the last row and the column of each cell that spans rows, in .ods."""

    def add(self, row: int, column: int, filled: int = 1) -> None:
        """Count filled cells, of which the last is at this place."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        self.filled += filled

    def correct(self, row: int, column: int, text: str) -> None:
        self.texts.setdefault(row, {})[column] = text

    def add_formula(self, row: int, column: int, *, blank: bool) -> None:
        """`blank` says that its value is what libraries write in place of a calculated one."""
        self.formulas.setdefault(column, row)
        self.calculated |= not blank

    def check_size(self) -> None:
        sparse = 10 * self.filled < self.height * self.width
        limit = limits.MAX_SPARSE_SHEET_CELLS if sparse else limits.MAX_SHEET_CELLS
        if self.height * self.width > limit:
            raise InputError(
                f"{self.where} reaches to {address(self.height - 1, self.width - 1)}, which makes "
                f"{self.height * self.width:,} cells, but the limit is {limit:,}; delete what lies "
                "outside the table, or save it as .csv"
            )


Surveyor: TypeAlias = Callable[[str], Survey]
"""Gives the survey of the sheet with this name."""


def check_together(surveys: list[Survey], where: object) -> None:
    """Refuse a workbook that is too large, in a format whose sheets are all loaded at once."""
    for survey in surveys:
        survey.check_size()
    cells = sum(survey.height * survey.width for survey in surveys)
    limits.check_count(cells, limits.MAX_SHEET_CELLS, "cells in all sheets", where)


def address(row: int, column: int) -> str:
    """A cell's name in a spreadsheet.

    >>> address(0, 0), address(9, 27)
    ('A1', 'AB10')
    """
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"
