"""A network from bare lines, which meet where they share a vertex."""

from dataclasses import replace

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.lowlevel import road_components
from scp.io.networks import edge_table
from scp.io.networks.build import Edges, Nodes, build_network, number_by_appearance
from scp.io.networks.junctions import cut_at_junctions
from scp.io.networks.options import Options
from scp.io.table import Table
from scp.messages import counted, note, warn
from scp.model import Ids, Network, Polylines
from scp.model.geometry import is_geographic, line_lengths


def network_of_lines(
    table: Table, lines: Polylines, rows: Ints, options: Options, credit: str = ""
) -> Network:
    """The network of these lines. Line i has the attributes in row `rows[i]` of the table.

    A row's weight is shared among its roads in proportion to their lengths.
    """
    path, crs = table.path, options.crs
    table.refuse(np.bincount(rows, np.diff(lines.first), len(table)) == 0, "the road has no line")
    _, coordinates, segments = cut_at_junctions(lines, _places(lines.xy, crs))
    nodes = Nodes(Ids.numbered(len(coordinates)), coordinates, crs)
    row = rows[segments.line]
    lengths = edge_table.measure(path, segments.shapes, crs)
    lengths = line_lengths(segments.shapes, crs) if lengths is None else lengths
    totals = np.bincount(row, lengths, len(table)).astype(np.float64)
    if dots := int((np.bincount(row, minlength=len(table)) == 0).sum()):
        note(f"{path}: left out {counted(dots, 'line')} of no length")
    forward, backward, unit = edge_table.costs(table, options, totals, nodes, None)
    share = np.divide(lengths, totals[row], out=np.ones(len(row)), where=totals[row] > 0)
    named = edge_table.road_ids(table)
    ids = (named or Ids.numbered(len(table))).subset(row)
    tails, heads = segments.tails, segments.heads
    edges = Edges(ids, tails, heads, forward[row] * share, backward[row] * share, segments.shapes)
    network = build_network(path, nodes, edges, unit=unit, credit=credit, merge=named is None)
    labels = road_components(network.roadmap)
    largest = np.bincount(labels[labels >= 0]).max(initial=0) / len(labels)
    if largest < 0.5:
        warn(
            f"{path}: the largest connected part has only {largest:.0%} of the roads; "
            "lines join only where they share a vertex"
        )
    return replace(network, named_nodes=False)


def _places(xy: Floats, crs: str | None) -> Ints:
    """A number for each vertex, the same for those that round to one place."""
    if crs is not None:
        xy = np.round(xy, 7 if is_geographic(crs) else 2)  # About a centimetre.
    x, y = (np.unique(values, return_inverse=True)[1] for values in xy.T)
    return number_by_appearance(x * len(xy) + y)[1]
