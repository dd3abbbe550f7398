"""A run of one column's cells, and what can be asked of all of them at once.

`Cells` defines the meaning. The subclasses in `scp.io.table.arrow` give the same answers faster.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.io.table.numbers import Typed, plain_pattern
from scp.model import Ids

BLANKS = " \t\n\r\x0b\x0c\u00a0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
"""What is trimmed from both ends of every cell."""


class Cells:
    """Trimmed texts."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    def texts(self, rows: Ints | None = None) -> list[str]:
        """The texts in these rows, or in all."""
        return list(self._texts) if rows is None else [self._texts[i] for i in rows.tolist()]

    def subset(self, rows: Ints) -> "Cells":
        return Cells(self.texts(rows))

    def filled(self) -> Bools:
        """Which cells are not empty."""
        return np.fromiter(map(bool, self._texts), np.bool_, len(self))

    def plain_numbers(self, mark: str | None) -> Floats:
        """The cells that match `plain_pattern(mark)` as numbers; the others are not finite."""
        is_plain = re.compile(plain_pattern(mark)).fullmatch
        values = (float(t.replace(",", ".")) if is_plain(t) else math.nan for t in self._texts)
        return np.fromiter(values, np.float64, len(self))

    def ids(self) -> Ids:
        return Ids.compact(self.texts())

    def positions_in(self, ids: Ids) -> Ints:
        """The position of each cell's text in `ids`, or -1."""
        return ids.find(self._texts)


def cell_of(value: object) -> str:
    """The text of a value that its file stores with a type."""
    if type(value) in (int, float):
        return Typed(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip(BLANKS)
