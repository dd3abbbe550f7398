"""Finding the row that names a table's columns."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence

from scp.messages import counted, note

SEARCHED_ROWS = 100
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")


def plain_name(name: str) -> str:
    """A column's name without case, spaces and punctuation.

    >>> plain_name(" Pickup Longitude"), plain_name("pickup_longitude")
    ('pickuplongitude', 'pickuplongitude')
    """
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


class Header:
    """What a caller expects of a header."""

    def __init__(self, known: Collection[str] | Callable[[str], bool], only_known: bool) -> None:
        names = set() if callable(known) else set(map(plain_name, known))
        self.knows = known if callable(known) else lambda name: plain_name(name) in names
        self.only_known = only_known

    def find(self, rows: Sequence[Sequence[str]]) -> tuple[int, tuple[int, int]]:
        """The index of the header among these first rows, and a score to compare readings by.

        It is the first row with the most known names. With none, it is the first row that is
        more than half as full as the fullest.
        """
        known = [len({cell for cell in row if cell and self.knows(cell)}) for row in rows]
        filled, width = [sum(map(bool, row)) for row in rows], 0
        for index, row in enumerate(rows):
            numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row) if known[index] else 0
            if (known[index] == 1 and 2 * numbers > len(row)) or (
                numbers and filled[index] <= width
            ):
                known[index] = 0  # This is a data row, in which cells happen to be known names.
            elif known[index] > 1 and not numbers:
                width = max(width, filled[index])
        most, fullest = max(known, default=0), max(filled, default=0)
        if not fullest:
            return 0, (0, 0)
        index = known.index(most) if most else [2 * n > fullest for n in filled].index(True)
        return index, (most, filled[index])

    def names(self, rows: Sequence[Sequence[str]], index: int, where: str) -> tuple[list[str], int]:
        """The columns' names, given what `find` found, and the index of the first row of data."""
        if count := sum(map(any, rows[:index])):
            note(f"{where}: taken as the header, passing over {counted(count, 'row')} above it")
        return list(rows[index]), index + 1

    def spreads(self, name: str) -> bool:
        """Whether a merged cell in this column of a sheet holds for each of its rows."""
        return True

    def kept(self, names: Sequence[str]) -> list[int]:
        """The columns whose cells are needed."""
        return [i for i, name in enumerate(names) if not self.only_known or self.knows(name)]
