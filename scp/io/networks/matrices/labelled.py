"""A matrix in a table, with a label for each row and for each column."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.networks.matrices.cells import Matrix, accepted, aligned_columns
from scp.io.networks.options import Options
from scp.io.table import WORKBOOK_ENDINGS, Header, Source, Table, read_table
from scp.io.table.numbers import AS_NUMBER, is_duration, proven_marks, read_number
from scp.io.text import ending
from scp.messages import InputError, quote, warn
from scp.model import Ids, limits

_FORBIDDING = ("inf", "+inf", "infinity", "+infinity", "∞", "null")
_SAMPLED_COLUMNS = 20
_TO_FIRST = r"(?i)(to|dest|destination)\s*[\\/|]\s*(from|orig|origin)"
_ONCE = "; a matrix has one row and one column for each place"
_LAYOUT = "the first row and the first column must name the places"


class _Labels(Header):
    """Finds the header, and scores a reading by the labels that also begin the rows below it."""

    def __init__(self, path: Path) -> None:
        super().__init__((), only_known=False)
        self._path = path

    def find(self, rows: Sequence[Sequence[str]]) -> tuple[int, tuple[int, int]]:
        filled = [[cell for cell in row if cell] for row in rows]
        used = [index for index, cells in enumerate(filled) if cells]
        if not used:
            return 0, (0, 0)
        # Only a title, which is one cell, may stand above the header.
        wide = next((at for at, index in enumerate(used) if len(filled[index]) > 1), 0)
        header, *below = used[0 if len(used) <= 2 else wide :]
        shared = {filled[index][0] for index in below}.intersection(filled[header])
        return header, (len(shared), len(filled[header]))

    def spreads(self, name: str) -> bool:
        return False

    def kept(self, names: Sequence[str]) -> list[int]:
        limits.check_written_places(sum(map(bool, names[1:])), self._path)
        return super().kept(names)


def read(path: Source, options: Options) -> Matrix:
    """The matrix, with its columns in the order of its rows. The weight may name a sheet."""
    table = _table(path, options)
    columns = [c for c in table.columns if table.names[c] or table.filled(c).any()]
    corner = _label_column(table, columns)
    columns.remove(corner)
    table.refuse(~table.filled(corner), f"the row has no label; {_LAYOUT}")
    ids = Ids.compact(table.texts(corner))
    ordered = [columns[index] for index in _column_of_each_row(table, ids, columns)]
    table.decimal = table.decimal or _proven_mark(table, columns)
    costs = np.empty((len(ids), len(ids)))
    for place, column in enumerate(ordered):
        costs[:, place] = _costs(table, column, place, ids)
    if table.short and table.noun == "line" and columns[-1] == len(table.names) - 1:
        # The gap fell on the diagonal, but any of the row's costs may be the one that is missing.
        raise InputError(
            f"{table.where(table.short[0])}: the row {quote(ids[table.short[0]])} has too few "
            f"cells; it needs one for each of the {len(ids):,} places, its own included"
        )
    accepted(costs, lambda row, column: _cell(table, ids, row, column))
    if re.fullmatch(_TO_FIRST, title := table.names[corner]) and (costs != costs.T).any():
        warn(
            f"{path}: the corner says {quote(title)}, but a row is read as the legs that begin at "
            "its place; if they end there, transpose the table"
        )
    return Matrix(costs, ids)


def _table(source: Source, options: Options) -> Table:
    path = Path(source)
    if ending(path) not in WORKBOOK_ENDINGS:
        options.refuse(path, "a table that holds one matrix", "weight")
    encoding, decimal, sheet = options.encoding, options.decimal, options.weight
    try:
        return read_table(source, _Labels(path), encoding=encoding, decimal=decimal, sheet=sheet)
    except InputError as error:  # The option --sheet belongs to the demands.
        raise InputError(str(error).replace("with --sheet", "with --weight")) from None


def _label_column(table: Table, columns: list[int]) -> int:
    """The first column, or the index that pandas has stored behind the others."""
    with suppress(KeyError, TypeError, ValueError, RecursionError):
        (index,) = json.loads(table.metadata["pandas"])["index_columns"]
        return table.names.index(index["name"] if isinstance(index, dict) else index)
    if len(columns) < 2 or not len(table):
        raise InputError(f"{table.path}: this is no matrix; {_LAYOUT}")
    corner = table.names[columns[0]]
    if corner.casefold() in _FORBIDDING or not math.isnan(read_number(corner, ".")[0]):
        raise InputError(
            f"{table.path}: the first cell is {quote(corner)}, so the matrix seems to have no "
            f"labels; {_LAYOUT}, and the first cell is empty or a title"
        )
    return columns[0]


def _column_of_each_row(table: Table, down: Ids, columns: list[int]) -> Ints:
    """For each row, the position in `columns` of the one with the same label."""
    path, names = table.path, [table.names[column] for column in columns]
    if "" in names:
        raise InputError(f"{path}: column {columns[names.index('')] + 1} has no label; {_LAYOUT}")
    across = Ids.compact(names)
    if len(twice := down.repeats()):
        advice = "; --network --directed reads a list of legs as roads" * (len(names) < 4)
        cause = f"the row {quote(down[twice[0]])} stands twice{_ONCE}{advice}"
        raise InputError(f"{table.where(twice[0])}: {cause}")
    if len(twice := across.repeats()):
        raise InputError(f"{path}: the column {quote(names[twice[0]])} stands twice{_ONCE}")
    try:
        return aligned_columns(down, across, path)
    except InputError as error:
        raise InputError(f"{error}; {_LAYOUT}") from None


def _proven_mark(table: Table, columns: list[int]) -> str | None:
    """The decimal mark that some cells prove, which then holds for all columns."""
    some = columns[:: len(columns) // _SAMPLED_COLUMNS + 1]
    marks = proven_marks(text for column in some for text in table.sample(column))
    return marks.pop() if len(marks) == 1 else None


def _costs(table: Table, column: int, place: int, ids: Ids) -> Floats:
    """The legs to one place. The cell on the diagonal may hold anything."""
    costs = table.numbers(column)
    costs[place] = 0.0
    rows = np.flatnonzero(np.isnan(costs))
    for row, text in zip(rows.tolist(), table.texts(column, rows), strict=True):
        if text.casefold() not in _FORBIDDING:
            cause = f"{quote(text)}, not a number" if text else "empty"
            advice = AS_NUMBER if is_duration(text) else "inf forbids a leg"
            raise InputError(f"{_cell(table, ids, row, place)} is {cause}; {advice}")
    costs[rows] = np.inf
    return costs


def _cell(table: Table, ids: Ids, row: int, place: int) -> str:
    return f"{table.where(row)}: the cost from {quote(ids[row])} to {quote(ids[place])}"
