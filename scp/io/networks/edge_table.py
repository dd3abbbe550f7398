"""From a table of edges to a Network, whichever format the table came from."""

from dataclasses import replace

import numpy as np

from roadmatch.arrays import Bools, Ints
from scp.io.networks import columns, node_table
from scp.io.networks.build import Edges, Nodes, build_network, number_by_appearance
from scp.io.networks.checks import ends, look_alikes
from scp.io.networks.checks.degrees import warn_of_degrees
from scp.io.networks.edge_rules import EdgeRules
from scp.io.networks.options import Options
from scp.io.networks.parts import Parts, measure
from scp.io.networks.shapes import shapes_of
from scp.io.networks.traffic import traffic_of
from scp.io.table import Table
from scp.messages import quote, warn
from scp.model import Ids, Network, Polylines
from scp.model.geometry import fit_lines, with_straight
from scp.model.rules import Turns


def nodes_of(table: Table, pair: tuple[int, int]) -> tuple[Nodes, Ints, Ints]:
    """The nodes that two columns name, in order of appearance, and each row's tail and head."""
    named = [table.required_ids(column) for column in pair]
    both = Ids.joined(look_alikes.without_decimals(table, pair, named))
    both = both.subset(np.arange(len(both)).reshape(2, -1).T.ravel())
    if both.are_numbers:
        first, numbers = number_by_appearance(both.values)
        ids = both.subset(first)
    else:
        ids = Ids(dict.fromkeys(both.values))
        numbers = ids.find(both.values)
    return Nodes(ids), numbers[0::2], numbers[1::2]


def network_of_edges(
    table: Table,
    nodes: Nodes,
    tails: Ints,
    heads: Ints,
    options: Options,
    *,
    shapes: Polylines | None = None,
    ways: Bools | None = None,
    ids: Ids | None = None,
    turns: Turns | None = None,
    credit: str = "",
) -> Network:
    """The network in which row i of the table is an edge from `tails[i]` to `heads[i]`.

    A format that knows whether its edges are open forward and backward gives that as `ways`, and
    their `ids` too. Otherwise the table's columns say both. Opposite edges are merged unless a
    column gave them ids.
    """
    if shapes is None:
        shapes, crs = shapes_of(table, nodes.crs)
        nodes = replace(nodes, crs=crs)
    if options.nodes is not None:
        nodes = node_table.placed_by(nodes, options.nodes, replace(options, crs=nodes.crs))
    drawn = turned = np.zeros(len(table), np.bool_)
    if shapes is not None:
        nodes, shapes, turned = ends.fitted(table, nodes, tails, heads, shapes)
        drawn = np.diff(shapes.first) > 0
    lines = with_straight(shapes, nodes.coordinates, tails, heads)
    lengths = measure(table.path, lines, nodes.crs)
    parts = Parts(np.arange(len(table)), tails, heads, lines, drawn, nodes.crs, lengths, named=True)
    forward, backward, unit, measured, rules = traffic_of(table, options, parts, ways)
    warn_of_degrees(table.path, nodes, measured)
    if ways is None and not options.directed:
        ends.warn_of_turned(table, turned & (np.isnan(forward) != np.isnan(backward)))
    if turns is not None or nodes.zones is not None:
        rules = rules or EdgeRules()
        zones = rules.rules.zones if nodes.zones is None else nodes.zones
        more = replace(rules.rules, turns=turns or rules.rules.turns, zones=zones)
        rules = rules._replace(rules=more)
    named = road_ids(table) if ids is None else None
    edges = Edges(ids or named or Ids.numbered(len(table)), tails, heads, forward, backward, shapes)
    return build_network(
        table.path, nodes, edges, unit=unit, credit=credit, merge=named is None, rules=rules
    )


def one_way(directed: Bools) -> Bools:
    """The `ways` of edges that are closed backward where they are `directed`."""
    return np.column_stack([np.ones_like(directed), ~directed])


def road_ids(table: Table) -> Ids | None:
    """The ids that a column gives the rows. A row without one takes its position."""
    column = table.find(*columns.ID_NAMES)
    if column is None or not table.filled(column).any():
        return None
    ids = table.ids(column)
    if len(repeats := ids.repeats()):
        name = ids[repeats[0]]
        warn(
            f"{table.where(repeats[0])}: the id {quote(name)} is not the only one; roads that "
            f"share an id are numbered, as in {quote(name + '.1')}"
        )
    return ids


def fit_shapes(
    nodes: Nodes, tails: Ints, heads: Ints, shapes: Polylines
) -> tuple[Nodes, Polylines]:
    """`fit_lines`, for nodes that may have no coordinates at all."""
    known = np.full((len(nodes.ids), 2), np.nan) if nodes.coordinates is None else nodes.coordinates
    coordinates, shapes = fit_lines(known, shapes, tails, heads)
    return replace(nodes, coordinates=coordinates), shapes
