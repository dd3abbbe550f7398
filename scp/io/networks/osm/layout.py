"""Cut an extract's ways into segments at their junctions, and join those into roads."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners
from scp.io.networks.build import Edges, Nodes, distinct
from scp.io.networks.junctions import Chains, Segments, cut_at_junctions, find_chains, joined
from scp.io.networks.osm.extract import Extract, Ways
from scp.model import Ids, Polylines
from scp.model.geometry import LONLAT, line_lengths, take_lines


class Layout(NamedTuple):
    """The segments of the ways that are open to a car or to the vehicle. A line is a way's row."""

    used: Bools
    """Those ways."""
    kmh: Floats
    """The vehicle's speed on each way, forward and backward. Zero closes the direction."""
    segments: Segments
    refs: Ints
    """The OpenStreetMap node of each junction. The sides of a barrier are junctions apart."""
    coordinates: Floats

    @property
    def drivable(self) -> Bools:
        """The ways that the vehicle may drive."""
        return np.asarray(self.kmh.any(axis=1))

    def nodes(self) -> Nodes:
        return Nodes(distinct(Ids(self.refs)), self.coordinates, LONLAT)


def lay_out(extract: Extract) -> Layout:
    ways = extract.ways
    judged = [kind.way for kind in ways.kinds]
    kmh = ways.spread([np.multiply(way.kmh, way.drivable) for way in judged])
    used = kmh.any(axis=1) | ways.spread([any(kind.layout) for kind in ways.kinds])
    ferries = np.flatnonzero(used & ways.spread([way.is_ferry for way in judged]))
    metres = _metres(ways, ferries)
    used[ferries[np.isnan(metres) & ~links(ways, ferries, used)]] = False  # It leaves the extract.
    seconds = ways.spread([way.seconds or np.nan for way in judged])[ferries]
    known = metres / seconds > 0
    kmh[ferries[known]] = (kmh[ferries[known]] > 0) * (3.6 * metres / seconds)[known, None]
    kmh[~used] = 0
    return Layout(used, kmh, *_cut(ways, used, extract.barriers))


def _metres(ways: Ways, rows: Ints) -> Floats:
    """The length of each of these ways, or NaN if it lacks a node."""
    first, xy = take_lines(ways.lines, rows)
    gaps = np.bincount(owners(first), np.isnan(xy[:, 0]), len(rows)) > 0
    return np.where(gaps, np.nan, line_lengths(Polylines(first, np.nan_to_num(xy)), LONLAT))


def links(ways: Ways, rows: Ints, among: Bools) -> Bools:
    """Whether each of these ways meets the others, or those `among`, at two nodes or more."""
    if not len(rows):
        return np.zeros(0, np.bool_)
    way, present = owners(ways.lines.first), ~np.isnan(ways.lines.xy[:, 0])
    own = np.isin(way, rows) & present
    near = (own | among[way]) & np.isin(ways.refs, ways.refs[own])
    refs, visitors = np.unique([ways.refs[near], way[near]], axis=1)
    _, node, counts = np.unique(refs, return_inverse=True, return_counts=True)
    return np.bincount(visitors, counts[node] > 1, len(among))[rows] >= 2


def _cut(ways: Ways, used: Bools, barriers: Ints) -> tuple[Segments, Ints, Floats]:
    """At a barrier a way has a hole, and each side ends at a node of its own."""
    missing = np.isnan(ways.lines.xy[:, 0]) | np.repeat(~used, np.diff(ways.lines.first))
    blocked = np.isin(ways.refs, barriers) & ~missing
    copies = np.where(blocked, 3, 1)
    starts = group_starts(copies)
    refs, labels = np.unique(ways.refs, return_inverse=True)
    labels = np.repeat(np.where(missing | blocked, -1, labels), copies)
    sides = np.column_stack([starts[:-1][blocked], starts[1:][blocked] - 1]).ravel()
    labels[sides] = len(refs) + np.arange(len(sides))
    refs = np.concatenate([refs, np.repeat(ways.refs[blocked], 2)])
    lines = Polylines(starts[ways.lines.first], np.repeat(ways.lines.xy, copies, axis=0))
    junctions, coordinates, segments = cut_at_junctions(lines, labels)
    return segments, refs[junctions], coordinates


def join_roads(ways: Ways, layout: Layout, timed: bool) -> tuple[Edges, Chains]:
    """The roads, weighted in seconds or in metres, and the segments of which each is made.

    A road that is not alike throughout for this vehicle is cut into parts, whose ids begin with
    its own. Every other road has the id that it has for a car.
    """
    segments = layout.segments
    marks = ways.spread([kind.layout for kind in ways.kinds]).astype(np.float64)
    ferries = np.flatnonzero(ways.spread([kind.way.is_ferry for kind in ways.kinds]))
    marks[ferries] = -1 - ferries[:, None]  # A ferry is like no other way.
    chains = find_chains(segments, marks[segments.line])
    ids = distinct(Ids(ways.ids[segments.line[chains.entries[chains.first[:-1]] // 2]]))
    kmh = layout.kmh[segments.line]
    chains, whole = chains.split(kmh if timed else np.sign(kmh))
    if len(whole) > len(ids):
        ids = distinct(ids.subset(whole))
    roads = joined(segments, chains)
    metres, start = line_lengths(roads.shapes, LONLAT), chains.entries[chains.first[:-1]]
    forward, backward = (_cost(metres, kmh.ravel()[end], timed) for end in (start, start ^ 1))
    return Edges(ids, roads.tails, roads.heads, forward, backward, roads.shapes), chains


def _cost(metres: Floats, kmh: Floats, timed: bool) -> Floats:
    kmh = np.where(kmh > 0, kmh, np.nan)
    return metres * 3.6 / kmh if timed else np.where(kmh > 0, metres, np.nan)


def closed_lines(ways: Ways, closed: Bools) -> Polylines:
    """The lines of these ways, cut where they lack a node."""
    lines = take_lines(ways.lines, np.flatnonzero(closed))
    labels = np.where(np.isnan(lines.xy[:, 0]), -1, np.arange(len(lines.xy)))
    return cut_at_junctions(lines, labels)[2].shapes
