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
    named = len(table.names) - next(i for i, name in enumerate(reversed(table.names)) if name)
    kept = list(table.columns)
    needed = max(kept, default=0) + 1
    lines: list[int] = []
    cells: list[str] = []  # One flat list: a list a row would keep the garbage collector busy.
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
