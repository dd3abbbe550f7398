"""Step 1: turn the points on each road into a convex cost of one integer (paper, section 4.4.1).

Let F(y) be the number of sources minus targets before offset y, the road's running surplus. If z
pairs enter at the tail, F(y) + z cross y, and the road costs the integral of |F(y) + z|. That is
convex and piecewise linear in z, with a breakpoint at each z = -F(y).
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, stable_order
from roadmatch.jit import kernel
from roadmatch.matching.transcribe.layout import Layout
from roadmatch.network import Roadmap

UNBOUNDED = 1 << 61


class Levels(NamedTuple):
    """The values (levels) of each road's running surplus, and the length of road at each.

    Road r has the entries `first[r]:first[r + 1]`, by falling `level`.
    """

    first: Ints
    level: Ints
    measure: Floats
    surplus: Ints
    """Sources minus targets in each group of the layout: inside each road, then on each node."""


class FlowProblem(NamedTuple):
    """A least-cost flow problem with convex, piecewise linear costs. Its graph is kept apart.

    Road r has the pieces `first[r]:first[r + 1]`. Piece p ends at the flow `upper[p]` and costs
    `slope[p]` a unit. The last ends at `UNBOUNDED`, and an infinite slope forbids a piece. At
    each node, outflow minus inflow must equal `supply`.
    """

    first: Ints
    upper: Ints
    slope: Floats
    supply: Ints
    ground: int = -1
    """A node that very many roads join, or -1. Searches stop there and do not scan its arcs."""


class Transcription(NamedTuple):
    """A matching problem, and the flow problem that has the same least cost."""

    roadmap: Roadmap
    layout: Layout
    amounts: Ints | None
    levels: Levels
    flow_problem: FlowProblem


def transcribe(roadmap: Roadmap, layout: Layout, amounts: Ints | None = None) -> Transcription:
    """Build the flow problem. `amounts` is each point's supply in layout order, by default ±1."""
    if amounts is None:
        levels = _unit_levels(roadmap, layout)
    else:
        levels = _weighted_levels(roadmap, layout, amounts)
    return Transcription(roadmap, layout, amounts, levels, flow_problem(roadmap, levels))


def _unit_levels(roadmap: Roadmap, layout: Layout) -> Levels:
    """The levels for points with no masses. They are consecutive, so nothing is sorted."""
    room = len(layout.point) + roadmap.road_count
    levels = Levels(
        np.zeros(roadmap.road_count + 1, np.int64),
        np.empty(room, np.int64),
        np.empty(room),
        np.empty(len(layout.first) - 1, np.int64),
    )
    _count_levels(layout, roadmap.lengths, levels)
    used = levels.first[-1]
    return levels._replace(level=levels.level[:used].copy(), measure=levels.measure[:used].copy())


def intervals(roadmap: Roadmap, layout: Layout, amounts: Ints) -> tuple[Ints, Ints, Floats]:
    """The road, running surplus and length of each interval between neighbouring points.

    `amounts` is what each point adds, in the layout's order. A road with k points has k + 1
    intervals, and the one before the point in slot s of road r has the index s + r.
    """
    first = layout.first[: roadmap.road_count + 1]
    road = np.repeat(np.arange(roadmap.road_count), np.diff(first) + 1)
    running = group_starts(amounts)
    level = running[np.arange(len(road)) - road] - running[first[road]]
    inside = layout.offset[: first[-1]]
    length = np.insert(inside, first[1:], roadmap.lengths) - np.insert(inside, first[:-1], 0.0)
    return road, level, length


def _weighted_levels(roadmap: Roadmap, layout: Layout, amounts: Ints) -> Levels:
    """The levels where each point adds its own amount, given in the layout's order."""
    road, level, length = intervals(roadmap, layout, amounts)
    order = np.argsort(-level)
    order = order[stable_order(road[order])]
    level = level[order]
    new = np.flatnonzero(np.diff(road, prepend=-1) | np.diff(level, prepend=0))
    first = np.searchsorted(road[new], np.arange(roadmap.road_count + 1))
    surplus = np.diff(group_starts(amounts)[layout.first])
    return Levels(first, level[new], np.add.reduceat(length[order], new), surplus)


def flow_problem(roadmap: Roadmap, levels: Levels) -> FlowProblem:
    """The flow problem whose least cost is the matching's (paper, problem 4.2)."""
    first = levels.first + np.arange(roadmap.road_count + 1)
    upper, slope = np.empty(first[-1], np.int64), np.empty(first[-1])
    _write_pieces(levels, roadmap.lengths, roadmap.oneway, upper, slope)
    supply = levels.surplus[roadmap.road_count :].copy()
    np.add.at(supply, roadmap.heads, levels.surplus[: roadmap.road_count])
    return FlowProblem(first, upper, slope, supply)


def total_cost(levels: Levels, flow: Ints) -> float:
    """The distance driven when `flow[r]` units enter each road r at its tail."""
    crossing = np.repeat(flow, np.diff(levels.first))
    crossing += levels.level
    return float(np.sum(np.abs(crossing, out=crossing) * levels.measure))


@kernel
def _count_levels(layout: Layout, lengths: Floats, levels: Levels) -> None:
    """Fill `levels`: a first pass over a road finds their range, a second their measures."""
    first, point, offset, source_count = layout
    for group in range(len(first) - 1):
        level = lowest = highest = 0
        for slot in range(first[group], first[group + 1]):
            level += 1 if point[slot] < source_count else -1
            lowest = level if level < lowest else lowest
            highest = level if level > highest else highest
        levels.surplus[group] = level
        if group >= len(lengths):
            continue
        entry = levels.first[group] + highest  # The entry of level 0.
        levels.first[group + 1] = entry - lowest + 1
        for level in range(lowest, highest + 1):
            levels.level[entry - level] = level
            levels.measure[entry - level] = 0.0
        behind = 0.0
        for slot in range(first[group], first[group + 1]):
            levels.measure[entry] += offset[slot] - behind
            behind = offset[slot]
            entry -= 1 if point[slot] < source_count else -1
        levels.measure[entry] += lengths[group] - behind


@kernel
def _write_pieces(
    levels: Levels, lengths: Floats, oneway: Bools, upper: Ints, slope: Floats
) -> None:
    """Write the pieces. A slope is the length driven forward minus the length driven backward.

    A one-way road forbids every piece but the last, on which nothing drives backward.
    """
    for road in range(len(lengths)):
        length, forward = lengths[road], 0.0
        for entry in range(levels.first[road], levels.first[road + 1]):
            upper[entry + road] = -levels.level[entry]
            net = 2 * forward - length if forward < length else length
            slope[entry + road] = -np.inf if oneway[road] else net
            forward += levels.measure[entry]
        upper[levels.first[road + 1] + road] = UNBOUNDED
        slope[levels.first[road + 1] + road] = length
