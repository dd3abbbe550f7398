"""A table that has been read: named columns of text, which give numbers and ids on request."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from roadmatch.lowlevel import map_threads
from scp.io.table.cells import Cells
from scp.io.table.header import plain_name
from scp.io.table.numbers import AS_NUMBER, AmbiguousError, is_duration, proven_marks, read_number
from scp.messages import InputError, quote
from scp.model import Ids, limits

_SAMPLE = 200


class Table:
    """Columns are numbered as in `names`, and rows from 0 below the header. Cells are trimmed."""

    def __init__(self, path: Path, names: Sequence[str], kept: Iterable[int], noun: str) -> None:
        limits.check_count(len(names), limits.MAX_COLUMNS, "columns", path)
        self.path = path
        self.names = list(names)
        self.noun = noun
        """What messages call a numbered place in the file, such as "line" or "row"."""
        self.delimiter = ""
        self.decimal: str | None = None
        self.is_sheet = False
        """Whether it is from a workbook, which holds times as fractions of a day."""
        self.metadata: dict[str, bytes] = {}
        """What a Parquet file says of itself, by key."""
        self.systems: dict[str, str] = {}
        """The coordinate system that a GeoParquet file gives to a column, by its name."""
        self.labels: int | None = None
        """The column that holds a DataFrame's index, if that tells its rows apart by name."""
        self.geometry: int | None = None
        """The column that a table in memory types as its geometry. It holds WKB."""
        self.ragged: list[int] = []
        """The rows that have more cells than the header."""
        self.short: list[int] = []
        """The rows that have fewer. The missing cells are empty."""
        self.columns: dict[int, list[Cells]] = {column: [] for column in kept}
        self._lines: list[Ints] = []

    def append(self, cells: Iterable[Cells], lines: Ints) -> None:
        """While reading: add rows, as a run of cells for each kept column."""
        for runs, run in zip(self.columns.values(), cells, strict=True):
            runs.append(run)
        self._lines.append(lines)

    def __len__(self) -> int:
        return sum(map(len, self._lines))

    @cached_property
    def lines(self) -> Ints:
        """The number that each row has in the file."""
        lines = np.concatenate([np.empty(0, np.int64), *self._lines])
        self._lines = np.split(lines, self._starts[1:-1])  # Views avoid a second copy.
        return lines

    @cached_property
    def _starts(self) -> Ints:
        return group_starts(np.array([len(lines) for lines in self._lines], np.int64))

    def where(self, row: int) -> str:
        """The file and the line, to begin a message."""
        return f"{self.path}, {self.noun} {self.lines[row]}"

    @property
    def ragged_cause(self) -> str:
        """What is wrong with the rows in `ragged`."""
        hint = f"; a cell that holds {quote(self.delimiter)} needs quotes" if self.delimiter else ""
        return f"the row has more cells than the header{hint}"

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is there, in any case and spacing."""
        plain = [plain_name(name) for name in self.names]
        for name in names:
            found = [i for i, other in enumerate(plain) if other and other == plain_name(name)]
            found = [i for i in found if self.names[i] == name] or found
            if len(found) > 1:
                raise InputError(
                    f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both called "
                    f"{quote(self.names[found[0]])}; rename one"
                )
            if found:
                return found[0]
        return None

    def text(self, column: int, row: int) -> str:
        return self.texts(column, np.array([row]))[0]

    def texts(self, column: int, rows: Ints | None = None) -> list[str]:
        """The cells in these ascending rows, or in all."""
        runs = self.columns[column]
        if rows is None:
            return [text for run in runs for text in run.texts()]
        return [text for run, part in self._parts(rows) for text in runs[run].texts(part)]

    def subset(self, rows: Ints, columns: Iterable[int]) -> "Table":
        """A table of these ascending rows, which keeps only these columns."""
        table = Table(self.path, self.names, columns, self.noun)
        table.delimiter, table.decimal = self.delimiter, self.decimal
        table.systems, table.is_sheet = self.systems, self.is_sheet
        table.ragged = np.flatnonzero(np.isin(rows, self.ragged)).tolist()
        for run, part in self._parts(rows):
            cells = (self.columns[column][run].subset(part) for column in table.columns)
            table.append(cells, self._lines[run][part])
        return table

    def _parts(self, rows: Ints) -> list[tuple[int, Ints]]:
        """Each run that holds some of these ascending rows, and their places in it."""
        parts = np.split(rows, np.searchsorted(rows, self._starts[1:]))
        return [(run, part - self._starts[run]) for run, part in enumerate(parts) if len(part)]

    def filled(self, column: int) -> Bools:
        """Which cells are not empty."""
        return np.concatenate([np.empty(0, np.bool_), *(r.filled() for r in self.columns[column])])

    def ids(self, column: int) -> Ids:
        """The cells as ids, which may repeat. An empty cell takes its row's position, from 1."""
        ids = Ids.joined([run.ids() for run in self.columns[column]])
        if self.filled(column).all():
            return ids
        return Ids.compact([name or str(position) for position, name in enumerate(ids, 1)])

    def required_ids(self, column: int) -> Ids:
        """Like `ids`, but an empty cell is an error."""
        self.refuse(~self.filled(column), f"{self.names[column]} is empty")
        return self.ids(column)

    def positions_in(self, column: int, ids: Ids) -> Ints:
        """The position of each cell's text in `ids`, or -1."""
        found = map_threads(lambda run: run.positions_in(ids), self.columns[column])
        return np.concatenate([np.empty(0, np.int64), *found])

    def numbers(self, column: int, *, beside: Iterable[int] = (), small: bool = False) -> Floats:
        """The cells as finite numbers, with NaN for those that are empty or something else.

        A number with two readings, such as 1,234, follows the decimal mark that the column
        shows elsewhere, or else the number columns `beside` it. Failing that it is an error.
        `small` says that values are below 1000, which leaves one reading.
        """
        marks = {self.decimal} if self.decimal else self._marks([column]) or self._marks(beside)
        usual = {"."} if small or self._point_is_usual(column) else set()
        values, seen = self._numbers(column, marks or usual, bool(marks), small)
        # Read again if the cells prove a decimal mark that the sample did not show.
        if seen - (marks or usual) and not self.decimal and not small:
            values, _ = self._numbers(column, marks | seen, True, small)
        values[np.isinf(values)] = math.nan
        return values

    def required_numbers(self, column: int, needed: Bools | bool = True) -> Floats:
        """Like `numbers`, but a cell in the `needed` rows that holds no number is an error."""
        values = self.numbers(column)
        self.refuse_numbers(column, np.isnan(values) & needed)
        return values

    def refuse(self, bad: Bools, cause: str | Callable[[int], str]) -> None:
        """Raise an error at the first of the `bad` rows, if there is one."""
        if bad.any():
            row, others = int(bad.argmax()), int(bad.sum()) - 1
            more = f" ({others:,} more like it)" if others else ""
            raise InputError(f"{self.where(row)}: {cause(row) if callable(cause) else cause}{more}")

    def refuse_numbers(self, column: int, bad: Bools) -> None:
        """Refuse the `bad` rows, whose cell in this column gave no number."""
        self.refuse(bad, lambda row: no_number(self.names[column], self.text(column, row)))

    def sample(self, column: int) -> list[str]:
        """Some cells from all parts of the column."""
        return self.texts(column, np.arange(0, len(self), len(self) // _SAMPLE + 1))

    def _marks(self, columns: Iterable[int]) -> set[str]:
        return proven_marks(text for column in columns for text in self.sample(column))

    def _point_is_usual(self, column: int) -> bool:
        """Whether to assume that 1.250 has a decimal point. Beside 980 it might mean 1250."""
        if self.delimiter in ("", ",", ";"):
            return self.delimiter != ";"
        return all("." in text for text in self.sample(column) if text)

    def _numbers(
        self, column: int, marks: set[str], proven: bool, small: bool
    ) -> tuple[Floats, set[str]]:
        """The values, and the marks proven by cells that are not plain numbers in `marks`."""
        mark = min(marks) if len(marks) == 1 else None
        plain = map_threads(lambda run: run.plain_numbers(mark), self.columns[column])
        values = np.concatenate([[], *plain])
        rows = np.flatnonzero(np.isnan(values))
        rows = rows[self.filled(column)[rows]] if len(rows) else rows
        seen: set[str] = set()
        unsure: tuple[int, str] | None = None
        for row, text in zip(rows.tolist(), self.texts(column, rows), strict=True):
            own = ("," if "," in text else ".") if small else mark if proven else None
            try:
                values[row], shown = read_number(text, own)
            except AmbiguousError:
                unsure = unsure or (row, text)
                continue
            if shown and self.decimal and shown != self.decimal and not small:
                values[row] = math.nan
            seen.update(shown or "")
        if unsure and (proven or not seen - marks):
            row, text = unsure
            raise InputError(
                f"{self.where(row)}: {self.names[column]} {quote(text)} may mean "
                f"{text.replace(',', '.')} or {text[:-4]}{text[-3:]}; name the decimal mark "
                'with --decimal "." or --decimal ","'
            )
        return values, seen


def no_number(name: str, text: str) -> str:
    """Why the cell `text` in the column `name` gave no number."""
    advice = f"; {AS_NUMBER}" * is_duration(text)
    return f"{name} is {quote(text)}, not a number{advice}" if text else f"{name} is empty"


def append_rows(
    table: Table,
    rows: Iterable[tuple[int, list[str]]],
    store: Callable[[Sequence[str]], Cells] = Cells,
) -> None:
    """Add rows of trimmed cells, each with its number in the file. Empty rows are dropped."""
    width, first = len(table.names), len(table)
    named = len(table.names) - next(i for i, name in enumerate(reversed(table.names)) if name)
    kept = list(table.columns)
    needed = max(kept, default=0) + 1
    lines: list[int] = []
    cells: list[str] = []  # One flat list: a list per row would keep the garbage collector busy.
    for line, row in rows:
        if not any(row):
            continue
        if len(row) != width:
            if any(row[width:]):
                table.ragged.append(first + len(lines))
            elif len(row) < named:
                table.short.append(first + len(lines))
            row += [""] * (needed - len(row))
        lines.append(line)
        cells += map(row.__getitem__, kept)
    limits.check_rows(first + len(lines), table.path)
    runs = (store(cells[i :: len(kept)]) for i in range(len(kept)))
    table.append(runs, np.array(lines, np.int64))
