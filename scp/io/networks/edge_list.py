"""Edge lists in CSV, xlsx or Parquet."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scp.io.networks import columns
from scp.io.networks.edge_table import network_of_edges, nodes_of, shapes_of
from scp.io.networks.lines import network_of_lines
from scp.io.networks.options import Options
from scp.messages import InputError, note, quote
from scp.model import Network, limits


def read(path: Path, options: Options) -> Network:
    """An edge list: a row for each road, with its two nodes, its line, or both."""
    table = options.read_table(path, lambda name: columns.is_needed(name, options))
    limits.check_network(path, roads=len(table))
    if not len(table):
        raise InputError(f"{path}: the network has no roads")
    ends = columns.find_pair(table, columns.ENDS)
    if ends is None:
        if (shapes := shapes_of(table, options.crs)) is None:
            raise InputError(
                f"{path}: an edge list needs the columns from and to, or source and target, "
                f"or WKT lines in a column geometry (it has: {columns.listed(table)})"
            )
        options.refuse(path, "an edge list without from and to", "nodes")
        return network_of_lines(table, shapes, np.arange(len(table)), options)
    nodes, tails, heads = nodes_of(table, ends)
    note(f"{path}: roads run from {quote(table.names[ends[0]])} to {quote(table.names[ends[1]])}")
    return network_of_edges(table, replace(nodes, crs=options.crs), tails, heads, options)
