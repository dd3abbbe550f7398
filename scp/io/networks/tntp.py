"""The `_net` and `_node` files of the TNTP format, from traffic assignment research."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadmatch.arrays import Ints
from scp.io.networks import columns, edge_table, node_table
from scp.io.networks.options import Options, split_unit
from scp.io.networks.tntp_text import count_columns, split_tntp, tntp_table
from scp.io.text import read_text
from scp.messages import InputError, note, quote, warn
from scp.model import Ids, Network, limits

_COLUMNS = (
    "init_node", "term_node", "capacity", "length", "free_flow_time",
    "b", "power", "speed", "toll", "link_type",
)  # fmt: skip


def read(path: Path, options: Options) -> Network:
    """Read links as one-way roads, merging equal opposite ones. Ids are the links' positions."""
    metadata, header, rows = split_tntp(read_text(path, options.encoding))
    if "TOTAL OD FLOW" in metadata or (rows and rows[0][1].lower().startswith("origin")):
        raise InputError(f"{path}: this is a TNTP trips file; the network is in the _net file")
    limits.check_network(path, roads=len(rows) // 2)  # A two-way road is two links.
    if rows and not rows[0][1][0].isdigit():
        header = rows.pop(0)[1]
    if not rows:
        raise InputError(f"{path}: the network has no roads")
    width = count_columns(header, rows)
    if width < 4:
        raise InputError(
            f"{path}, line {rows[0][0]}: a TNTP link needs its two nodes, a capacity and a "
            "length; the network is in the _net file"
        )
    _check_count(path, metadata.get("NUMBER OF LINKS", ""), len(rows))
    names = _names(header, width)
    table = tntp_table(path, names, rows, [n for n in names if columns.is_needed(n, options)])
    original = _names(metadata.get("ORIGINAL HEADER", ""), width)
    units = {name: split_unit(old)[1] for name, old in zip(names, original, strict=True)}
    nodes, tails, heads = edge_table.nodes_of(table, (0, 1))
    zones = _zones(path, metadata.get("FIRST THRU NODE", "1"), nodes.ids, options)
    if options.nodes is None and (sibling := _node_file(path)):
        note(f"{path}: coordinates are from {sibling.name}")
        options = replace(options, nodes=sibling)
    nodes, options = (
        replace(nodes, crs=options.crs, zones=zones),
        replace(options, known_units=units),
    )
    ways, ids = edge_table.one_way(np.ones(len(table), np.bool_)), Ids.numbered(len(table))
    return edge_table.network_of_edges(table, nodes, tails, heads, options, ways=ways, ids=ids)


def _zones(path: Path, first_through: str, ids: Ids, options: Options) -> Ints | None:
    """The nodes whose numbers are below the first that routes may pass."""
    if not (first := re.fullmatch(r"([0-9]{1,18})(\.0*)?", first_through or "1")):
        warn(
            f"{path}: FIRST THRU NODE is {quote(first_through)}, not a number, so no node is a zone"
        )
        return None
    numbers = ids.values
    if not ids.are_numbers:
        numbers = np.array([float(n) if re.fullmatch(r"[0-9]+\.?0*", n) else np.inf for n in ids])
    if int(first[1]) <= 1 or not len(zones := np.flatnonzero(numbers < int(first[1]))):
        return None
    node_table.tell_of_zones(path, "FIRST THRU NODE", len(zones), options)
    return zones


def _names(header: str, width: int) -> list[str]:
    """The header's names if it has one for each column, else those that the format defines."""
    for names in ([name.strip() for name in header.split("\t") if name.strip()], header.split()):
        plain = {split_unit(name)[0] for name in names}
        if len(names) == len(plain) == width and "length" in plain:
            return [*_COLUMNS[:2], *names[2:]]
    return [*_COLUMNS, *(f"column {n}" for n in range(len(_COLUMNS) + 1, width + 1))][:width]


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
