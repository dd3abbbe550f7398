"""Edge lists in delimited text, in a workbook or in Parquet."""

from dataclasses import replace
from pathlib import Path

from scp.io.networks import columns
from scp.io.networks.edge_table import network_of_edges, nodes_of
from scp.io.networks.lines import is_from_osm, network_of_lines
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.networks.shapes import table_lines
from scp.io.table import Table
from scp.messages import InputError, note, quote
from scp.model import Network, limits


def read(path: Path, options: Options) -> Network:
    """An edge list: a row for each road, with its two nodes, its line, or both."""
    table = options.read_table(path, lambda name: columns.is_needed(name, options))
    return network_of_table(table, options)


def network_of_table(table: Table, options: Options) -> Network:
    path = table.path
    limits.check_network(path, roads=len(table))
    if not len(table):
        raise InputError(f"{path}: the network has no roads")
    ends, credit = columns.find_pair(table, columns.ENDS), OSM_CREDIT if is_from_osm(table) else ""
    if ends is None:
        lines, crs = table_lines(table, options.crs)
        if lines is None:
            raise InputError(
                f"{path}: an edge list needs the columns from and to, or source and target, "
                f"or WKT lines in a column geometry (it has: {columns.listed(table)}); "
                "a matrix of costs is given with --matrix"
            )
        options.refuse(path, "an edge list without from and to", "nodes")
        return network_of_lines(table, lines, replace(options, crs=crs), credit)
    nodes, tails, heads = nodes_of(table, ends)
    note(f"{path}: roads run from {quote(table.names[ends[0]])} to {quote(table.names[ends[1]])}")
    nodes = replace(nodes, crs=options.crs)
    return network_of_edges(table, nodes, tails, heads, options, credit=credit)
