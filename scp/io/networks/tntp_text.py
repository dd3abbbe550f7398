"""The lines of a TNTP `_net` or `_node` file, as a table."""

import re
from pathlib import Path

from scp.io.networks import columns
from scp.io.table import Table
from scp.io.text import read_text
from scp.messages import InputError, counted, quote

_METADATA = re.compile(r"<([^>]*)>(.*)")


def split_tntp(text: str) -> tuple[dict[str, str], str, list[tuple[int, str]]]:
    """The metadata, the comment just above the data, and the data lines with their numbers."""
    metadata: dict[str, str] = {}
    header, rows = "", list[tuple[int, str]]()
    for number, line in enumerate(text.split("\n"), 1):
        line = line.lstrip()
        if entry := line.startswith("<") and _METADATA.match(line):
            metadata[" ".join(entry[1].upper().split())] = entry[2].strip().strip("~; \t")
        elif line.startswith("~"):
            header = header if rows else line.strip().strip("~; \t")
        elif (line := line.partition("~")[0].lstrip("; \t")).strip():
            data = line.rstrip()
            rows.append((number, data.rstrip("; ") if data.endswith(";") else line))
    return metadata, header, rows


def count_columns(header: str, rows: list[tuple[int, str]]) -> int:
    """The number of the first row's cells, with empty ones if other lines bear that out."""
    width = len(rows[0][1].split())
    cells = len(_between_tabs(rows[0][1], _end_in_tabs(rows)))
    if cells <= width or cells == sum(bool(name.strip()) for name in header.split("\t")):
        return max(cells, width)
    return cells if any(len(line.split()) == cells for _, line in rows) else width


def _end_in_tabs(rows: list[tuple[int, str]]) -> bool:
    """Whether a tab closes every line, so that it does not begin an empty cell."""
    return all(line.endswith("\t") for _, line in rows)


def _between_tabs(line: str, closed: bool) -> list[str]:
    return [cell.strip() for cell in (line[:-1] if closed else line).split("\t")]


def tntp_table(path: Path, names: list[str], rows: list[tuple[int, str]], kept: list[str]) -> Table:
    cells: dict[str, list[str]] = {name: [] for name in kept}
    targets = [(names.index(name), cells[name].append) for name in cells]
    closed = None
    for number, line in rows:
        values = line.split()
        if len(values) < len(names):
            closed = _end_in_tabs(rows) if closed is None else closed
            values = max(values, _between_tabs(line, closed), key=lambda v: len(v) == len(names))
        if len(values) != len(names):
            raise InputError(
                f"{path}, line {number}: {quote(' '.join(values))} has "
                f"{counted(len(values), 'value')}, but this file's lines have {len(names)}"
            )
        for index, append in targets:
            append(values[index])
    stored = {name: columns.cells_of(texts) for name, texts in cells.items()}
    return columns.table_of(path, names, stored, [number for number, _ in rows], "line")


def tntp_node_table(path: Path, encoding: str | None) -> Table:
    """A `_node` file: a node, its x and its y on each line, with or without a header."""
    _, header, rows = split_tntp(read_text(path, encoding))
    if rows and not rows[0][1][0].isdigit():
        header = rows.pop(0)[1]
    width = count_columns(header, rows) if rows else 3
    names = ["node", *header.lower().split()[1:]]
    if len(names) != width or not {"x", "lon", "longitude"} & set(names):
        names = ["node", "x", "y", *(f"column {n}" for n in range(4, width + 1))]
    return tntp_table(path, names, rows, names)
