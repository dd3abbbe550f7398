"""How a table of trips is laid out: with a header, without one, or as a matrix."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from scp.io.demands import columns
from scp.io.demands.counts import lone_other
from scp.io.demands.names import Places
from scp.io.demands.points import read_point
from scp.io.table import Header, plain_name
from scp.io.table.numbers import read_number
from scp.messages import note, warn

Rows: TypeAlias = Sequence[Sequence[str]]

_TOTALS = (
    "total totals sum sums all grandtotal rowtotal columntotal rowsum colsum columnsum summe "
    "gesamt totale totaal somme suma yhteensä σ productions attractions"
)
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 12, 200


def is_total(label: str) -> bool:
    return plain_name(label) in _TOTALS.split() or label == "∑"


def is_number(text: str) -> bool:
    return not math.isnan(read_number(text, ".")[0])


def is_no_flow(text: str) -> bool:
    """Whether a matrix's cell is one of the ways to write nothing."""
    return text.casefold() in ("", "-", "--", "–", "—", ".", "x", "na", "nan")


class TripHeader(Header):
    """Finds the header of a table of trips, and with it the layout.

    `extra` gives the columns that are needed beside those of the places, ids and counts.
    """

    def __init__(
        self, chosen: Mapping[str, str], places: Places, extra: Callable[[Sequence[str]], list[int]]
    ) -> None:
        super().__init__(lambda name: columns.is_wanted(name, chosen), only_known=True)
        self._chosen, self._places, self._has_rows = chosen, places, False
        self._extra = extra
        ends = {role: name for role, name in chosen.items() if name and "_" in role}
        self._both_chosen = all(any(r.startswith(end) for r in ends) for end in columns.ENDS)
        numbers = [columns.position_of(name) for name in ends.values()]
        by_position = self._both_chosen and None not in numbers
        self._positions = [n for n in numbers if n is not None and by_position]
        self.corner: int | None = None
        """In a matrix, the column that names the rows."""

    def find(self, rows: Rows) -> tuple[int, tuple[int, int]]:
        if found := self._by_position(rows):
            return found[0], (2 * found[2], len(rows[found[0]]))
        index, score = super().find(rows)
        if matrix := self._matrix(rows, index):
            return matrix[0], (max(2, score[0] + 1), len(rows[matrix[0]]))
        return index, score

    def names(self, rows: Rows, index: int, where: str) -> tuple[list[str], int]:
        self._has_rows = True
        found = self._by_position(rows)
        if found and not found[1]:
            passed = "; the rows above are passed over" * any(map(any, rows[:index]))
            note(f"{where}: taken as the first trip, so the table has no header{passed}")
            return [str(n + 1) for n in range(max(map(len, rows[index:])))], index
        names, first = super().names(rows, index, where)
        if found:
            note(f"{where}: taken as the header, since it places no trip")
        elif self._positions and _counts_columns(names) and "0" not in self._chosen.values():
            warn(f"{where}: taken as a header of numbers; if it is a trip, put a header above it")
        elif matrix := self._matrix(rows, super().find(rows)[0]):
            _, self.corner, cornerless = matrix
            names[:0] = [""] * cornerless
        return names, first

    def kept(self, names: Sequence[str]) -> list[int]:
        if not self._has_rows and not self._is_plain_list(names):  # As in Parquet.
            labels = self._places.has(names) | np.array(list(map(is_total, names)), np.bool_)
            if len(others := np.flatnonzero(~labels)) == 1 and len(names) > 2:
                self.corner = int(others[0])
        if self.corner is not None:
            return list(range(len(names)))
        positions = set(map(columns.position_of, self._chosen.values()))
        kept = [i for i, name in enumerate(names) if self.knows(name) or i in positions]
        return sorted({*kept, *lone_other(names, kept), *self._extra(names)})

    def spreads(self, name: str) -> bool:
        """An id or a count is not to be repeated."""
        chosen = [role for role, own in self._chosen.items() if plain_name(own) == plain_name(name)]
        role = chosen[0] if chosen else columns.role_of(name)
        return self.corner is None and ("_" in role if role else bool(self._extra([name])))

    def _by_position(self, rows: Rows) -> tuple[int, bool, int] | None:
        """If columns are chosen by position: the first row, whether it is a header, and a score."""
        if not self._positions:
            return None
        fits = [self._fit(row) for row in rows]
        if not any(fits):
            return None
        filled = [index for index, row in enumerate(rows) if any(row)]
        first = next(index for index, fit in enumerate(fits) if fit)
        row, numbers = rows[first], [str(position + 1) for position in self._positions]
        words = [cell for cell in row if self.knows(cell) and not is_number(cell)]
        if set(numbers) <= set(row) and (_counts_columns(row) or not self._places.has(words).all()):
            return None  # The numbers are names in a header.
        above = [i for i in filled if i < first and len(rows[i]) > max(self._positions)]
        return (above[-1], True, max(fits)) if above else (first, False, max(fits))

    def _fit(self, row: Sequence[str]) -> int:
        """How many of the chosen cells of a row could be those of a trip."""
        if len(row) <= max(self._positions):
            return 0
        cells = [row[position] for position in self._positions]
        names = [cell for cell in cells if not read_point(cell)]
        # Beside a point, a fraction is half of another one that the wrong delimiter has split.
        whole = len(names) < len(cells) == 2
        others = [cell for cell in names if not (cell.isdigit() if whole else is_number(cell))]
        return len(cells) - len(others) + int(self._places.has(others).sum())

    def _is_plain_list(self, names: Sequence[str]) -> bool:
        return self._both_chosen or columns.gives_both_ends(names, surely=True)

    def _matrix(self, rows: Rows, usual: int) -> tuple[int, int, bool] | None:
        """A matrix's header, its corner, and whether the header leaves out the corner."""
        if not rows or self._is_plain_list(rows[usual]):
            return None
        last = usual if columns.gives_both_ends(rows[usual]) else len(rows)
        filled = [index for index, row in enumerate(rows) if any(row)]
        for at, index in enumerate(filled[:_SAMPLED_ROWS]):
            below = [rows[i] for i in filled[at + 1 : at + 1 + _SAMPLED_ROWS]]
            if index > last or not below:
                break
            corner = min(next(i for i, cell in enumerate(row) if cell) for row in below)
            first, second = [*rows[index][corner : corner + 2], "", ""][:2]
            if not first and columns.role_of(second) and not self._places.has([second])[0]:
                corner += all(len(row) > corner + 1 for row in below)  # Row numbers come first.
            if self._is_matrix(rows[index], below, corner):
                return index, corner, False
            short = all(len(row) == len(rows[index]) + 1 for row in below)  # As R writes it.
            if short and self._is_matrix(["", *rows[index]], below, 0):
                return index, 0, True
        return None

    def _is_matrix(self, header: Sequence[str], below: Rows, corner: int) -> bool:
        """Whether places, or the same names, stand above and beside cells of numbers."""
        across = [cell for cell in header[corner + 1 :] if cell and not is_total(cell)]
        below = [row for row in below if any(row[corner + 1 :]) and not is_total(row[corner])]
        cells = [cell for row in below for cell in row[corner + 1 : corner + _SAMPLED_COLUMNS]]
        # A formula with no value counts, so that it is refused as such.
        numbers = sum(is_no_flow(cell) or is_number(cell) or cell[0] == "=" for cell in cells)
        if len(across) < 2 or not cells or 4 * numbers < 3 * len(cells):
            return False
        title, down = header[corner], [row[corner] for row in below]
        if is_number(title) or (self._places.has([title])[0] and not self.knows(title)):
            return False  # This is a list with no header.
        if columns.gives_both_ends(header):
            return bool(self._places.has(across).all() and self._places.has(down).all())
        if 2 * len(set(down) & set(across) - {""}) > max(len(down), 2):
            return True
        return all(
            self._places.has(side[:_SAMPLED_COLUMNS]).mean() > 0.5 for side in (across, down)
        )


def _counts_columns(row: Sequence[str]) -> bool:
    """Whether a row numbers the columns, as pandas does. A short one from 1 is rather a trip."""
    cells = list(row[1:] if row and not row[0] else row)
    start = 1 if len(cells) > 3 and cells[0] == "1" else 0
    return cells == [str(number) for number in range(start, start + len(cells))]
