"""From an OpenStreetMap file to a Network with its rules."""

from pathlib import Path

import numpy as np

from scp.io.networks.build import Edges, build_network
from scp.io.networks.edge_rules import EdgeRules
from scp.io.networks.options import LENGTH_NAMES, OSM_CREDIT, TIME_NAMES, Options, split_unit
from scp.io.networks.osm import report
from scp.io.networks.osm.extract import Extract
from scp.io.networks.osm.layout import Layout, closed_lines, join_roads, lay_out
from scp.io.networks.osm.placing import Placing, with_no_false_u_turns
from scp.io.networks.osm.restrictions import resolve
from scp.io.networks.osm.sources import read_extract
from scp.io.networks.osm_tags import Access, Vehicle, vehicle_of
from scp.messages import InputError, note, quote, stage
from scp.model import Network
from scp.model.geometry import LONLAT
from scp.model.rules import Rules


def read(path: Path, options: Options) -> Network:
    """The roads that the vehicle may drive, weighted in metres or in seconds."""
    options.refuse(path, "an OpenStreetMap file", "nodes", "directed")
    unit, vehicle = _unit(path, options), vehicle_of(options, path, "car")
    with stage(f"Reading {path.name}"):
        extract = read_extract(path, options.encoding, vehicle)
    ways, layout = extract.ways, _drivable_layout(path, extract, vehicle)
    streets = ways.spread([k.way.is_street or any(k.layout) for k in ways.kinds])
    ferries = ways.spread([kind.way.is_ferry for kind in ways.kinds])
    closed = streets & ~ferries & ~layout.drivable
    report.tell_of_ways(path, extract, layout, closed, vehicle)
    if unit == "s":
        report.tell_of_times(path, ways, layout)
    edges, chains = join_roads(ways, layout, timed=unit == "s")
    placing = Placing(layout.segments, chains)
    if options.ignore_turns:
        note(f"{path}: turn restrictions and bans on through traffic are ignored")
        rules = Rules()
    else:
        rules = _rules(path, extract, layout, vehicle, placing, edges)
    enclosed = ways.spread([kind.way.no_stopping for kind in ways.kinds])
    no_stopping = placing.stretches(np.repeat(enclosed[layout.segments.line], 2))
    given = EdgeRules(rules, no_stopping, closed_lines(ways, closed))
    return build_network(path, layout.nodes(), edges, unit=unit, credit=OSM_CREDIT, rules=given)


def _unit(path: Path, options: Options) -> str:
    weight, asked_unit = split_unit(options.weight or "length")
    unit = "s" if weight in TIME_NAMES else "m"
    if weight not in (*TIME_NAMES, *LENGTH_NAMES) or asked_unit not in ("", unit):
        raise InputError(
            f"{path}: OpenStreetMap has no weight {quote(options.weight or '')}; "
            "choose length (in metres) or travel_time (in seconds)"
        )
    if options.crs not in (None, LONLAT) or options.unit not in (None, unit):
        raise InputError(
            f'{path}: an OpenStreetMap network has the crs {LONLAT} and here the unit "{unit}"; '
            "leave out crs and unit"
        )
    return unit


def _drivable_layout(path: Path, extract: Extract, vehicle: Vehicle) -> Layout:
    layout = lay_out(extract) if len(extract.ways.ids) else None
    if layout is not None and layout.kmh[layout.segments.line].any():
        return layout
    if layout is not None and layout.kmh.any():
        cause = "the nodes of its ways are missing"
    elif vehicle.is_truck:
        cause = "it has none open to this truck"
    else:
        cause = "it has no highways with nodes" if vehicle.any_way else "it has none open to cars"
    raise InputError(f"{path}: no drivable roads: {cause}")


def _rules(
    path: Path, extract: Extract, layout: Layout, vehicle: Vehicle, placing: Placing, edges: Edges
) -> Rules:
    ways, found = extract.ways, resolve(extract, layout, vehicle)
    local = ways.spread([kind.way.access for kind in ways.kinds]) == Access.LOCAL
    local &= layout.kmh > 0
    report.tell_of_rules(path, found, int(local.any(axis=1).sum()))
    arcs = local[layout.segments.line].ravel()
    no_through = placing.stretches(arcs), placing.stretches(arcs, backward=True)
    turns = placing.turns(found.forbidden)
    if len(turns.roads) or np.any(arcs):
        turns = with_no_false_u_turns(turns, edges)
    return Rules(turns, no_through)
