"""The `_net` and `_node` files of the TNTP format, from traffic assignment research."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from scp.errors import InputError
from scp.ids import Ids
from scp.io import limits
from scp.io.networks import columns, edge_table
from scp.io.networks.options import Options, split_unit
from scp.io.table import Table
from scp.io.text import read_text
from scp.io.wording import counted, quote
from scp.progress import note, warn
from scp.scenario import Network

_COLUMNS = (
    "init_node", "term_node", "capacity", "length", "free_flow_time",
    "b", "power", "speed", "toll", "link_type",
)  # fmt: skip
_METADATA = re.compile(r"<([^>]*)>(.*)")


def read(path: Path, options: Options) -> Network:
    """Links are one-way, and equal opposite ones a two-way road. Ids are their positions."""
    metadata, header, rows = _split(read_text(path, options.encoding))
    if "TOTAL OD FLOW" in metadata or (rows and rows[0][1].lower().startswith("origin")):
        raise InputError(f"{path}: this is a TNTP trips file; the network is in the _net file")
    limits.check_network(path, roads=len(rows) // 2)  # A two-way road is two links.
    if rows and not rows[0][1][0].isdigit():
        header = rows.pop(0)[1]
    if not rows:
        raise InputError(f"{path}: the network has no roads")
    width = len(rows[0][1].split())
    if width < 4:
        raise InputError(
            f"{path}, line {rows[0][0]}: a TNTP link needs its two nodes, a capacity and a "
            "length; the network is in the _net file"
        )
    _check_count(path, metadata.get("NUMBER OF LINKS", ""), len(rows))
    names = _names(header, width)
    table = _table(path, names, rows, [n for n in names if columns.is_needed(n, options)])
    original = _names(metadata.get("ORIGINAL HEADER", ""), width)
    units = {name: split_unit(old)[1] for name, old in zip(names, original, strict=True)}
    nodes, tails, heads = edge_table.nodes_of(table, (0, 1))
    first_through = metadata.get("FIRST THRU NODE", "1")
    (note if first_through in ("0", "1") else warn)(
        f"{path}: FIRST THRU NODE is not enforced, so routes may pass through every zone"
    )
    if options.nodes is None and (sibling := _node_file(path)):
        note(f"{path}: coordinates are from {sibling.name}")
        options = replace(options, nodes=sibling)
    return edge_table.network_of_edges(
        table,
        replace(nodes, crs=options.crs),
        tails,
        heads,
        replace(options, known_units=units),
        directed=np.ones(len(table), np.bool_),
        ids=Ids.numbered(len(table)),
    )


def node_table(path: Path, options: Options) -> Table:
    """A `_node` file: a node, its x and its y on each line, with or without a header."""
    _, header, rows = _split(read_text(path, options.encoding))
    if rows and not rows[0][1][0].isdigit():
        header = rows.pop(0)[1]
    width = len(rows[0][1].split()) if rows else 3
    names = ["node", *header.lower().split()[1:]]
    if len(names) != width or not {"x", "lon", "longitude"} & set(names):
        names = ["node", "x", "y", *(f"column {n}" for n in range(4, width + 1))]
    return _table(path, names, rows, names)


def _split(text: str) -> tuple[dict[str, str], str, list[tuple[int, str]]]:
    """The metadata, the comment just above the data, and the data lines with their numbers."""
    metadata: dict[str, str] = {}
    header, rows = "", list[tuple[int, str]]()
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if entry := line.startswith("<") and _METADATA.match(line):
            metadata[" ".join(entry[1].upper().split())] = entry[2].strip("~; \t")
        elif line.startswith("~"):
            header = header if rows else line.strip("~; \t")
        elif line := line.partition("~")[0].strip("; \t"):
            rows.append((number, line))
    return metadata, header, rows


def _names(header: str, width: int) -> list[str]:
    """The header's names if it has one for each column, else those that the format defines."""
    for names in ([name.strip() for name in header.split("\t") if name.strip()], header.split()):
        plain = {split_unit(name)[0] for name in names}
        if len(names) == len(plain) == width and "length" in plain:
            return [*_COLUMNS[:2], *names[2:]]
    return [*_COLUMNS, *(f"column {n}" for n in range(len(_COLUMNS) + 1, width + 1))][:width]


def _table(path: Path, names: list[str], rows: list[tuple[int, str]], kept: list[str]) -> Table:
    cells: dict[str, list[str]] = {name: [] for name in kept}
    targets = [(names.index(name), cells[name].append) for name in cells]
    for number, line in rows:
        values = line.split()
        if len(values) != len(names):
            raise InputError(
                f"{path}, line {number}: {quote(' '.join(values))} has "
                f"{counted(len(values), 'value')}, but this file's lines have {len(names)}"
            )
        for index, append in targets:
            append(values[index])
    stored = {name: columns.cells_of(texts) for name, texts in cells.items()}
    return columns.table_of(path, names, stored, [number for number, _ in rows], "line")


def _check_count(path: Path, stated: str, found: int) -> None:
    if not re.fullmatch(r"[0-9]{1,18}", stated) or int(stated) == found:
        return
    message = f"{path}: NUMBER OF LINKS is {int(stated):,}, but the file has {found:,}"
    if found < int(stated):
        raise InputError(f"{message}; it is cut short, or the number needs correcting")
    warn(f"{message}; all are used")


def _node_file(path: Path) -> Path | None:
    """The file beside NAME_net.tntp that is called NAME_node.tntp or NAME_nodes.tntp."""
    stem = re.fullmatch(r"(.*)net\.tntp(\.\w+)?", path.name, re.IGNORECASE)
    if stem is None:
        return None
    wanted = re.compile(rf"{re.escape(stem[1])}nodes?\.tntp(\.(gz|bz2|xz))?", re.IGNORECASE)
    return min(
        (file for file in path.parent.glob("*") if wanted.fullmatch(file.name)), default=None
    )
