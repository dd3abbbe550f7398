"""The rows of one file of a GTFS feed, and how their faults reach the trips that they spoil."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.locations.faults import Faults, Kind
from scp.io.table import Table
from scp.io.times.values import written_times
from scp.messages import quote
from scp.model import Ids

Cause: TypeAlias = str | Callable[[int], str]
"""A text, or a function that gives it for a row."""
A_TIME = "a time such as 08:15:00"
_RAGGED = Kind("more cells than the header")


class Records:
    """One file of a feed. Its columns go by their names, and one that is absent is empty."""

    def __init__(self, table: Table, columns: dict[str, int]) -> None:
        self.table, self.columns = table, columns

    def __len__(self) -> int:
        return len(self.table)

    def line(self, row: int) -> str:
        """The inner file and the line, for a message that has named the feed."""
        return f"{self.table.path.name} line {self.table.lines[row]}"

    def texts(self, name: str, rows: Ints | None = None) -> list[str]:
        """The cells in these rows, which may be in any order, or in all."""
        if name not in self.columns:
            return [""] * len(self if rows is None else rows)
        if rows is None:
            return self.table.texts(self.columns[name])
        distinct, index = np.unique(rows, return_inverse=True)
        texts = self.table.texts(self.columns[name], distinct)
        return [texts[at] for at in index.tolist()]

    def text(self, name: str, row: int) -> str:
        return self.texts(name, np.array([row]))[0]

    def filled(self, *names: str) -> Bools:
        """Which rows have any of these cells."""
        filled = np.zeros(len(self), np.bool_)
        for name in self.columns.keys() & names:
            filled |= self.table.filled(self.columns[name])
        return filled

    def ids(self, name: str) -> Ids:
        return Ids.compact(self.texts(name))

    def find(self, name: str, ids: Ids) -> Ints:
        """The position of each row's cell in `ids`, or -1."""
        if name not in self.columns:
            return np.full(len(self), -1)
        return np.where(self.filled(name), self.table.positions_in(self.columns[name], ids), -1)

    def numbers(self, name: str, *, small: bool = False) -> Floats:
        """The cells as numbers, with NaN for the others. `small` is as in `Table.numbers`."""
        if name not in self.columns:
            return np.full(len(self), np.nan)
        return self.table.numbers(self.columns[name], small=small)

    def times(self, name: str, rows: Ints) -> Floats:
        """The times in these rows, as seconds into the service day, with NaN for other cells."""
        texts = self.texts(name, rows)
        stamps = written_times([text if ":" in text else None for text in texts]).stamps
        return np.where(stamps.dated | stamps.zoned | (stamps.seconds < 0), np.nan, stamps.seconds)

    def subset(self, rows: Ints) -> "Records":
        return Records(self.table.subset(rows, self.columns.values()), self.columns)

    def wrong(self, name: str, wanted: str) -> Cause:
        """What is wrong with a cell that should hold what is `wanted`."""

        def cause(row: int) -> str:
            text = self.text(name, row)
            return f"{name} is {quote(text)}, not {wanted}" if text else f"{name} is empty"

        return cause

    def blame(self, faults: Faults, owners: Ints, rows: Ints, kind: Kind, cause: Cause) -> None:
        """Record the fault of each of these rows with its owner, such as its trip, unless -1."""
        rows = rows[owners >= 0]
        blamed, first = np.unique(owners[owners >= 0], return_index=True)

        def explain(shown: Ints) -> list[str]:
            at = rows[first[np.searchsorted(blamed, shown)]].tolist()
            return [f"{self.line(r)}: {cause if isinstance(cause, str) else cause(r)}" for r in at]

        faults.add(blamed, kind, explain)

    def blame_ragged(self, faults: Faults, owner: Ints) -> None:
        """Record the rows whose cells may have slipped. `owner` has an entry for every row."""
        rows = np.array(self.table.ragged, np.int64)
        self.blame(faults, owner[rows], rows, _RAGGED, self.table.ragged_cause)


def pass_on(faults: Faults, to: Faults, source: Ints) -> None:
    """Give each row of `to` the fault of the row `source` of `faults`, unless that is -1."""

    def explain(rows: Ints) -> list[str]:
        distinct, index = np.unique(source[rows], return_inverse=True)
        causes = faults.causes(distinct)
        return [causes[at] for at in index.tolist()]

    for kind, bad in faults.kinds():
        to.add(np.flatnonzero(np.isin(source, bad)), kind, explain)
