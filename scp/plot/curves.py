"""Curves for roads that straight lines would hide: loops, and roads between the same nodes."""

from collections.abc import Iterator

import numpy as np

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners, ranges
from scp.model import Polylines

_VERTICES = 49


def streets(roadmap: Roadmap, lines: Polylines) -> Ints:
    """For each road, the road that represents its street: itself, or its opposite twin.

    Many formats store a two-way street as two opposite one-way roads. Such twins have the same
    line and about the same length, and are drawn as one.
    """
    street = np.arange(roadmap.road_count)
    sizes = np.diff(lines.first)
    middles = lines.xy[lines.first[:-1] + sizes // 2] + lines.xy[lines.first[1:] - 1 - sizes // 2]
    middles = np.rint(middles / (np.ptp(lines.xy) or 1.0) * 1e6).astype(np.int64)
    lengths, tails = roadmap.lengths.tolist(), roadmap.tails.tolist()
    for group in _groups(roadmap, roadmap.oneway, middles):
        waiting: list[int] = []
        for road in group:
            for other in waiting[-8:]:
                similar = abs(lengths[road] - lengths[other]) <= 0.3 * lengths[road]
                if similar and tails[road] != tails[other]:
                    street[road] = other
                    waiting.remove(other)
                    break
            else:
                waiting.append(road)
    return street


def part_roads(roadmap: Roadmap, lines: Polylines, street: Ints) -> Polylines:
    """`lines`, with curves in place of straight lines that have no extent or lie on each other."""
    starts, ends = lines.xy[lines.first[:-1]], lines.xy[lines.first[1:] - 1]
    chords = np.hypot(*(ends - starts).T)
    straight = (np.diff(lines.first) == 2) & (street == np.arange(len(street)))
    curves: dict[int, Floats] = {}
    for group in _groups(roadmap, straight & (chords > 0)):
        group.sort(key=lambda road: roadmap.lengths[road])
        for road, bulge in zip(group, _bulges(len(group)), strict=True):
            side = 1 if roadmap.tails[road] < roadmap.heads[road] else -1
            curves[road] = _arc(starts[road], ends[road], side * bulge)
    curves |= _loops(roadmap, starts, ends, straight & (chords == 0) & (roadmap.lengths > 0))
    if not curves:
        return lines
    for twin in np.flatnonzero(np.isin(street, list(curves))).tolist():
        curves.setdefault(twin, curves[street[twin]][::-1])
    bent = np.array(list(curves))
    sizes = np.diff(lines.first)
    sizes[bent] = _VERTICES
    first = group_starts(sizes)
    xy = np.empty((first[-1], 2))
    xy[~np.isin(owners(first), bent)] = lines.xy[~np.isin(owners(lines.first), bent)]
    xy[ranges(first[bent], sizes[bent])] = np.concatenate(list(curves.values()))
    return Polylines(first, xy)


def _groups(roadmap: Roadmap, among: Bools, keys: Ints | None = None) -> Iterator[list[int]]:
    """The sets of two or more roads `among` these that share their two nodes and their keys."""
    roads = np.flatnonzero(among)
    rows = np.sort(np.column_stack([roadmap.tails, roadmap.heads])[roads], axis=1)
    if keys is not None:
        rows = np.column_stack([rows, keys[roads]])
    order = np.lexsort(rows.T)
    first = np.flatnonzero(np.r_[True, np.diff(rows[order], axis=0).any(axis=1), True])
    ordered = roads[order].tolist()
    for group in np.flatnonzero(np.diff(first) > 1).tolist():
        yield ordered[first[group] : first[group + 1]]


def _bulges(count: int) -> Floats:
    """How far each of these parallel roads swings out, as a share of the chord; least first."""
    steps = np.arange(count) - (count - 1) / 2
    return np.array(sorted(steps * min(0.27, 1.0 / count), key=abs))


def _arc(start: Floats, end: Floats, bulge: float) -> Floats:
    """An arc of a circle, whose middle lies `bulge` chords to the left of the chord."""
    along = np.linspace(0, 1, _VERTICES)
    turn = -4 * np.arctan(2 * bulge)
    shape = np.expm1(1j * turn * along) / np.expm1(1j * turn) if bulge else along + 0j
    points = complex(*(end - start)) * shape
    xy: Floats = start + np.column_stack([points.real, points.imag])
    xy[-1] = end
    return xy


def _loops(roadmap: Roadmap, starts: Floats, ends: Floats, loop: Bools) -> dict[int, Floats]:
    """A circle for each loop, in the widest gap between the roads at its node."""
    steps = (ends - starts) @ np.array([1, 1j])
    real = np.flatnonzero((steps != 0) & (roadmap.lengths > 0))
    typical = float(np.median(np.abs(steps[real]))) if len(real) else 1.0
    length = float(np.median(roadmap.lengths[real])) if len(real) else roadmap.lengths.max()
    angles: dict[int, list[float]] = {node: [] for node in roadmap.tails[loop].tolist()}
    for nodes, sign in ((roadmap.tails, 1), (roadmap.heads, -1)):
        for road in np.flatnonzero(np.isin(nodes, list(angles)) & (steps != 0)).tolist():
            angles[nodes[road]].append(float(np.angle(sign * steps[road])))
    circles = {}
    for road in np.flatnonzero(loop).tolist():
        taken = angles[roadmap.tails[road]]
        around = np.sort(np.mod(taken or [np.pi], 2 * np.pi))
        gaps = np.diff(around, append=around[0] + 2 * np.pi)
        taken.append(around[gaps.argmax()] + gaps.max() / 2)
        radius = typical * np.clip(roadmap.lengths[road] / 6, 0.15 * length, 0.4 * length) / length
        points = -radius * np.exp(1j * taken[-1]) * np.expm1(np.linspace(0, 2j * np.pi, _VERTICES))
        circles[road] = starts[road] + np.column_stack([points.real, points.imag])
        circles[road][-1] = ends[road]
    return circles
