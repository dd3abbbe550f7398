"""Dead ends that touch another line between its vertices, or that nearly meet one."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts, owners, ranges
from scp.io.networks.junctions import Segments, cut_at_junctions
from scp.io.networks.places import metres_per_unit, shown
from scp.io.table import Table
from scp.messages import counted, note, warn
from scp.model import Polylines
from scp.model.geometry import step_lengths, take_lines

_TOUCHING, _NEAR = 0.02, 2.5
"""Gaps in metres. Without a reference system, the usual road is taken to be `_USUAL` long."""
_USUAL = 200.0
_BATCH = 2**16
_MOST_PAIRS = 2**21
"""For each batch of steps. Only a tangle of long lines has more, and its longest go unchecked."""


class _Gaps(NamedTuple):
    """Dead end i, of the segment `own[i]`, lies `width[i]` from the step after `vertex[i]`."""

    nodes: Ints
    own: Ints
    vertex: Ints
    along: Floats
    width: Floats


def close_gaps(
    table: Table,
    rows: Ints,
    coordinates: Floats,
    segments: Segments,
    crs: str | None,
    *,
    join: bool,
    warn_near: bool,
) -> tuple[Floats, Segments]:
    """Warn of the gaps, or `join` the ends that touch a line. Line i comes from `rows[i]`."""
    gaps = _find(table.path, coordinates, segments, crs)
    touching = gaps.width <= _TOUCHING
    left = np.flatnonzero((touching & (not join)) | (~touching & warn_near))
    left = left[~np.isin(gaps.nodes[left], gaps.nodes[touching & join])]
    if len(left):
        first = left[np.argmin(gaps.width[left])]
        how = f"ends {gaps.width[first]:.2g} m from" if crs else "nearly meets"
        warn(
            f"{table.where(rows[segments.line[gaps.own[first]]])}: at "
            f"{shown(coordinates[gaps.nodes[first]])} the line "
            f"{'touches' if touching[first] else how} another, but they share no vertex and so do "
            f"not meet; the map has {counted(len(np.unique(gaps.nodes[left])), 'such dead end')}; "
            "snap the lines together, or name their ends in the properties from and to"
        )
    if not (join and touching.any()):
        return coordinates, segments
    gaps = _Gaps._make(each[touching] for each in gaps)
    count = counted(len(np.unique(gaps.nodes)), "line end")
    note(f"{table.path}: made a junction for {count} on another line that has no vertex there")
    return _joined(coordinates, segments, gaps)


def _find(path: Path, coordinates: Floats, segments: Segments, crs: str | None) -> _Gaps:
    tails, heads, shapes = segments.tails, segments.heads, segments.shapes
    ends, others = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    tip = np.zeros(len(coordinates), np.int64)
    tip[ends] = np.arange(len(ends))
    dead = np.ones(len(coordinates), np.bool_)  # It has one neighbour, though perhaps two roads.
    dead[ends[(others[tip[ends]] != others) | (ends == others)]] = False
    nodes = np.flatnonzero(dead)
    if not len(nodes):
        return _Gaps(nodes, nodes, nodes, np.zeros(0), np.zeros(0))
    scale = metres_per_unit(coordinates, crs)
    if crs is None:
        scale *= _USUAL / np.median(np.add.reduceat(step_lengths(shapes, None), shapes.first[:-1]))
    xy, points, line = shapes.xy * scale, coordinates[nodes] * scale, owners(shapes.first)
    point, vertex = _candidates(path, points, xy, np.flatnonzero(line[1:] == line[:-1]))
    apart = (tails[line[vertex]] != nodes[point]) & (heads[line[vertex]] != nodes[point])
    point, vertex = point[apart], vertex[apart]
    step, offset = xy[vertex + 1] - xy[vertex], points[point] - xy[vertex]
    along = (offset * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-300)
    along = np.clip(along, 0, 1)
    width = np.hypot(*(offset - along[:, None] * step).T)
    own = tip[nodes[point]] % len(tails)
    own_lines = take_lines(Polylines(shapes.first, xy), own)
    lengths = np.bincount(owners(own_lines.first), step_lengths(own_lines, None), len(own))
    near = np.flatnonzero(width <= np.minimum(_NEAR, lengths / 10))  # A stub is near its own road.
    near = near[np.argsort(width[near], kind="stable")]
    near = near[np.unique(point[near] * len(tails) + line[vertex[near]], return_index=True)[1]]
    return _Gaps(nodes[point[near]], own[near], vertex[near], along[near], width[near])


def _candidates(path: Path, points: Floats, xy: Floats, starts: Ints) -> tuple[Ints, Ints]:
    """Pairs of a point and the first vertex of a step whose box, widened a little, holds it.

    The points are sorted by horizontal bands, and by x within each band. A band is about as high
    as a step, so a box meets few bands, and its points in each are one run of that order.
    """
    low = np.minimum(xy[starts], xy[starts + 1]) - _NEAR
    high = np.maximum(xy[starts], xy[starts + 1]) + _NEAR
    origin = low.min(axis=0)
    low, high, points = low - origin, high - origin, points - origin
    height, width = 2 * np.mean(high[:, 1] - low[:, 1]), high[:, 0].max() + 1
    keys = points[:, 1] // height * width + points[:, 0]
    order = np.argsort(keys)
    keys = keys[order]
    found: list[tuple[Ints, Ints]] = []
    complete = True
    for part in np.array_split(np.arange(len(starts)), len(starts) // _BATCH + 1):
        bottom, top = ((edge[part, 1] // height).astype(np.int64) for edge in (low, high))
        step = np.repeat(part, top - bottom + 1)
        base = ranges(bottom, top - bottom + 1) * width
        left = np.searchsorted(keys, base + low[step, 0])
        sizes = np.searchsorted(keys, base + high[step, 0], "right") - left
        if sizes.sum() > _MOST_PAIRS:
            rank = np.argsort(sizes)
            sizes[rank[np.cumsum(sizes[rank]) > _MOST_PAIRS]], complete = 0, False
        point, step = order[ranges(left, sizes)], np.repeat(step, sizes)
        inside = (low[step, 1] <= points[point, 1]) & (points[point, 1] <= high[step, 1])
        found.append((point[inside], starts[step[inside]]))
    if not complete:
        note(f"{path}: too many lines overlap to check all of them for ends that nearly meet")
    return np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])


def _joined(coordinates: Floats, segments: Segments, gaps: _Gaps) -> tuple[Floats, Segments]:
    """The segments cut anew, after each dead end has become a vertex of the line it touches."""
    first, xy = segments.shapes
    labels = len(coordinates) + np.arange(len(xy))
    labels[first[:-1]], labels[first[1:] - 1] = segments.tails, segments.heads
    # A dead end at the end of another line takes that node's label. Two dead ends take the lower.
    nearest = gaps.vertex + (gaps.along > 0.5)
    at_node = (labels[nearest] < len(coordinates)) & (np.abs(gaps.along - 0.5) >= 0.5 - 1e-4)
    label = np.arange(labels.max() + 1)
    pairs = np.sort([gaps.nodes[at_node], labels[nearest[at_node]]], axis=0)
    np.minimum.at(label, pairs[1], pairs[0])
    order = np.lexsort((gaps.along, gaps.vertex))
    order = order[~at_node[order]]
    at, nodes = gaps.vertex[order] + 1, gaps.nodes[order]
    sizes = np.diff(first) + np.bincount(owners(first)[at], minlength=len(first) - 1)
    lines = Polylines(group_starts(sizes), np.insert(xy, at, coordinates[nodes], axis=0))
    _, coordinates, cut = cut_at_junctions(lines, label[label][np.insert(labels, at, nodes)])
    return coordinates, cut._replace(line=segments.line[cut.line])
