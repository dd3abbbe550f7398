"""A network from bare lines, which meet where they share a vertex."""

from dataclasses import replace

import numpy as np

from roadmatch.lowlevel import road_components
from scp.io.networks import edge_table
from scp.io.networks.build import Edges, Nodes, build_network
from scp.io.networks.checks.degrees import warn_of_degrees
from scp.io.networks.checks.gaps import close_gaps
from scp.io.networks.checks.levels import has_levels, separate_levels
from scp.io.networks.junctions import cut_at_junctions
from scp.io.networks.options import Options
from scp.io.networks.parts import Parts, measure
from scp.io.networks.places import number_places
from scp.io.networks.shapes import Lines
from scp.io.networks.traffic import traffic_of
from scp.io.table import Table, plain_name
from scp.messages import InputError, counted, note, warn
from scp.model import Ids, Network


def network_of_lines(table: Table, found: Lines, options: Options, credit: str = "") -> Network:
    """The network of these lines, whose attributes are in the table.

    A row's weight is shared among its roads in proportion to their lengths.
    """
    path, crs, (lines, rows, _) = table.path, options.crs, found
    table.refuse(np.bincount(rows, minlength=len(table)) == 0, "the road has no line")
    from_osm = is_from_osm(table)  # Its ways meet at shared nodes and nowhere else.
    labels = separate_levels(table, found, number_places(lines.xy, crs), from_osm)
    _, coordinates, segments = cut_at_junctions(lines, labels)
    if not len(segments.line):  # Degrees that are taken for metres round to one place.
        warn_of_degrees(path, Nodes(Ids.numbered(len(lines.xy)), lines.xy, crs), measured=True)
        raise InputError(f"{path}: the network has no roads")
    join = not (from_osm or has_levels(table, found))
    coordinates, segments = close_gaps(
        table, rows, coordinates, segments, crs, join=join, warn_near=not from_osm
    )
    nodes = Nodes(Ids.numbered(len(coordinates)), coordinates, crs)
    row, (_, tails, heads, shapes) = rows[segments.line], segments
    if dots := int((np.bincount(row, minlength=len(table)) == 0).sum()):
        note(f"{path}: left out {counted(dots, 'line')} of no length")
    drawn, lengths = np.ones(len(row), np.bool_), measure(path, shapes, crs)
    parts = Parts(row, tails, heads, shapes, drawn, crs, lengths, named=False)
    forward, backward, unit, measured, rules = traffic_of(table, options, parts)
    warn_of_degrees(path, nodes, measured)
    named = edge_table.road_ids(table)
    ids = (named or Ids.numbered(len(table))).subset(row)
    edges = Edges(ids, tails, heads, forward, backward, shapes)
    network = build_network(
        path, nodes, edges, unit=unit, credit=credit, merge=named is None, rules=rules
    )
    components = road_components(network.roadmap)
    largest = np.bincount(components[components >= 0]).max(initial=0) / len(components)
    if largest < 0.5:
        warn(
            f"{path}: the largest connected part has only {largest:.0%} of the roads; "
            "lines join only where they share a vertex"
        )
    return replace(network, named_nodes=False)


def is_from_osm(table: Table) -> bool:
    """Whether a column holds the ids of OpenStreetMap's ways."""
    return any(name == "@id" or plain_name(name) in ("osmid", "osmwayid") for name in table.names)
