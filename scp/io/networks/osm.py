"""OpenStreetMap extracts: .pbf and .osm."""

from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, group_starts, ranges
from scp.io.networks.build import Edges, Nodes, build_network, distinct
from scp.io.networks.junctions import Segments, cut_at_junctions, join_through
from scp.io.networks.options import LENGTH_NAMES, OSM_CREDIT, TIME_NAMES, Options, split_unit
from scp.io.networks.osm_ways import Ways, read_ways
from scp.messages import InputError, counted, note, quote
from scp.model import Ids, Network, Polylines
from scp.model.geometry import LONLAT, line_lengths


def read(path: Path, options: Options) -> Network:
    """The roads that a car or van may drive, weighted in metres or in seconds."""
    options.refuse(path, "an OpenStreetMap file", "nodes")
    weight, asked_unit = split_unit(options.weight or "length")
    timed = weight in TIME_NAMES
    unit = "s" if timed else "m"
    if not (timed or weight in LENGTH_NAMES) or asked_unit not in ("", unit):
        raise InputError(
            f"{path}: OpenStreetMap has no weight {quote(options.weight or '')}; "
            "choose length (in metres) or travel_time (in seconds)"
        )
    if options.crs not in (None, LONLAT) or options.unit not in (None, unit):
        raise InputError(
            f'{path}: an OpenStreetMap network has the crs {LONLAT} and here the unit "{unit}"; '
            "leave out crs and unit"
        )
    ways = _without_copies(read_ways(path, options.encoding))
    nodes, segments, barriers = _cut(ways)
    if not len(segments.line):
        cause = "the nodes of its ways are missing" if len(ways.ids) else "it has none open to cars"
        raise InputError(f"{path}: no drivable roads: {cause}")
    _explain(path, ways, barriers)
    if timed:
        _explain_times(path, ways, segments)
    roads, speeds = join_through(segments, ways.speeds[segments.line, :2])
    metres = line_lengths(roads.shapes, LONLAT)
    forward, backward = (_cost(metres, kmh, timed) for kmh in speeds.T)
    ids = distinct(Ids(ways.ids[roads.line]))
    edges = Edges(ids, roads.tails, roads.heads, forward, backward, roads.shapes)
    return build_network(path, nodes, edges, unit=unit, credit=OSM_CREDIT)


def _cost(metres: Floats, kmh: Floats, timed: bool) -> Floats:
    kmh = np.where(kmh > 0, kmh, np.nan)
    return metres * 3.6 / kmh if timed else np.where(kmh > 0, metres, np.nan)


def _without_copies(ways: Ways) -> Ways:
    """Extracts that were joined may hold a way twice. The last copy counts."""
    rows = np.sort(len(ways.ids) - 1 - np.unique(ways.ids[::-1], return_index=True)[1])
    if len(rows) == len(ways.ids):
        return ways
    sizes = np.diff(ways.lines.first)[rows]
    vertices = ranges(ways.lines.first[rows], sizes)
    lines = Polylines(group_starts(sizes), ways.lines.xy[vertices])
    ways = ways._replace(lines=lines, refs=ways.refs[vertices])
    return ways._replace(ids=ways.ids[rows], speeds=ways.speeds[rows])


def _cut(ways: Ways) -> tuple[Nodes, Segments, int]:
    """The junctions, the segments between them, and the number of barriers met.

    At a barrier a way has a hole, and each side ends at a node of its own.
    """
    missing = np.isnan(ways.lines.xy[:, 0])
    blocked = np.isin(ways.refs, ways.barriers) & ~missing
    copies = np.where(blocked, 3, 1)
    starts = group_starts(copies)
    refs, labels = np.unique(ways.refs, return_inverse=True)
    labels = np.repeat(np.where(missing | blocked, -1, labels), copies)
    sides = np.column_stack([starts[:-1][blocked], starts[1:][blocked] - 1]).ravel()
    labels[sides] = len(refs) + np.arange(len(sides))
    refs = np.concatenate([refs, np.repeat(ways.refs[blocked], 2)])
    lines = Polylines(starts[ways.lines.first], np.repeat(ways.lines.xy, copies, axis=0))
    used, coordinates, segments = cut_at_junctions(lines, labels)
    nodes = Nodes(distinct(Ids(refs[used])), coordinates, LONLAT)
    return nodes, segments, len(np.unique(ways.refs[blocked]))


def _explain(path: Path, ways: Ways, barriers: int) -> None:
    facts = [f"read {counted(len(ways.ids), 'drivable way')}"]
    if ways.closed:
        facts.append(f"left out {ways.closed:,} closed to cars")
    if missing := len(np.unique(ways.refs[np.isnan(ways.lines.xy[:, 0])])):
        facts.append(f"cut them at {counted(missing, 'node')} outside the extract")
    if barriers:
        facts.append(f"closed {counted(barriers, 'barrier')}")
    note(f"{path}: {', '.join(facts)}; turn restrictions are not modelled")


def _explain_times(path: Path, ways: Ways, segments: Segments) -> None:
    share = ways.speeds[np.unique(segments.line), 2].mean()
    note(
        f"{path}: travel times are in seconds at the speed limit, with no stops or traffic; "
        f"{share:.0%} of the ways have no limit and take the usual speed of their kind"
    )
