"""Turning rows of text into a table's columns."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from scp.io import limits
from scp.io.table.cells import Cells
from scp.io.table.model import Table


def append_rows(
    table: Table,
    rows: Iterable[tuple[int, list[str]]],
    store: Callable[[Sequence[str]], Cells] = Cells,
) -> None:
    """Add rows of trimmed cells, each with its number in the file. Empty rows are dropped."""
    width, first = len(table.names), len(table)
    lines: list[int] = []
    cells: list[str] = []  # One flat list: a list a row would keep the garbage collector busy.
    for line, row in rows:
        if not any(row):
            continue
        if len(row) != width:
            if any(row[width:]):
                table.ragged.append(first + len(lines))
            row = row[:width] + [""] * (width - len(row))
        lines.append(line)
        cells += row
    limits.check_rows(first + len(lines), table.path)
    table.append((store(cells[i::width]) for i in table.columns), np.array(lines, np.int64))
