"""Where the paths of an optimal matching touch.

Two pairs whose paths pass through one point can swap their targets at no cost. A swap changes
both paths from that point on, so swaps stay free if they are made from downstream to upstream.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Ints, inverse
from roadmatch.matching.construct.pairing import Pairing, target_positions
from roadmatch.matching.solve.solution import Solution
from roadmatch.network import by_arc
from roadmatch.threads import map_threads


class Meetings(NamedTuple):
    """The paths of the sources `one[i]` and `other[i]` share a point.

    There are O(M + roads) meetings, and they link all paths that touch. The two sources of any
    meeting can swap targets at no cost, provided that swaps are made in order of falling `time`.
    """

    one: Ints
    other: Ints
    time: Ints


class _Paths(NamedTuple):
    """The matching, by positions in a `Side`. A meeting's `time` is stage × `steps` + step."""

    target: Ints
    source: Ints
    stage: Ints
    """The stage of each node. Paths that leave the node meet on a road later in that stage."""
    steps: int


def meetings(solution: Solution, pairing: Pairing) -> Meetings:
    """Find the meetings of a matching whose points have no masses."""
    target = target_positions(pairing)
    paths = _Paths(target, inverse(target), inverse(solution.node_order) + 2, len(target) + 1)
    parts = [
        *_at_shared_places(solution, pairing, paths),
        *map_threads(
            lambda backward: _along_roads(solution, pairing, paths, backward=backward),
            (False, True),
        ),
        _at_nodes(solution, pairing, paths),
    ]
    one, other, time = (np.concatenate(column) for column in zip(*parts, strict=True))
    index = solution.layout.point[pairing.sources.slots]
    return Meetings(index[one], index[other], time)


def _at_shared_places(solution: Solution, pairing: Pairing, paths: _Paths) -> list[Meetings]:
    """Find paths that start at one place (the earliest meetings) or end at one (the latest)."""
    found = []
    for side in (pairing.sources, pairing.targets):
        same = np.zeros(len(side.slots) + 1, np.bool_)
        offset = solution.layout.offset[side.slots]
        same[1:-1] = offset[1:] == offset[:-1]
        same[side.first] = False
        found.append(np.flatnonzero(same))
    starts, ends = found
    last = (len(paths.stage) + 2) * paths.steps
    return [
        Meetings(starts - 1, starts, np.zeros_like(starts)),
        Meetings(paths.source[ends - 1], paths.source[ends], np.full_like(ends, last)),
    ]


def _along_roads(
    solution: Solution, pairing: Pairing, paths: _Paths, *, backward: bool
) -> Meetings:
    """Find the sources inside roads that are reached by the path just behind them."""
    roadmap, roads = solution.roadmap, solution.roadmap.road_count
    sources, targets = pairing.sources.first, pairing.targets.first
    count = np.diff(sources[: roads + 1])
    road = np.repeat(np.arange(roads), count)
    position = np.arange(len(road))
    behind = position + (1 if backward else -1)
    # Pairs keep their order, so this is the target of the path behind, had it stayed on the road.
    aim = behind + (targets[:roads] - sources[:roads] + solution.flow)[road]
    past_tail, past_head = aim < targets[road], aim >= targets[road + 1]
    exits, falls_short = (past_tail, past_head) if backward else (past_head, past_tail)
    aim = aim.clip(0, len(paths.target) - 1)
    here = solution.layout.offset[pairing.sources.slots[: len(road)]]
    there = solution.layout.offset[pairing.targets.slots[aim]]
    meets: Bools = exits | (~falls_short & (there <= here if backward else there >= here))

    busy = np.flatnonzero(count)
    opener = sources[busy + 1] - 1 if backward else sources[busy]
    behind[opener] = np.where(
        exits[opener], pairing.through_source[2 * busy + backward], paths.source[aim[opener]]
    )
    breaks = np.concatenate([[0], np.cumsum(~meets)])
    at = np.flatnonzero(meets)
    road = road[at]
    from_node = breaks[at] == breaks[sources[road + backward]]
    stage = paths.stage[(roadmap.heads if backward else roadmap.tails)[road]]
    step = len(position) - at if backward else at + 1
    return Meetings(behind[at], at, np.where(from_node, stage, 1) * paths.steps + step)


def _at_nodes(solution: Solution, pairing: Pairing, paths: _Paths) -> Meetings:
    """At each node, link one path from each arriving arc and one that starts there, in a chain."""
    roadmap, roads = solution.roadmap, solution.roadmap.road_count
    first = pairing.sources.first
    leaving = solution.flow + solution.levels.surplus[:roads]
    has_own = np.repeat(np.diff(first[: roads + 1]) > 0, 2)
    arrival = np.where(
        has_own, by_arc(first[1 : roads + 1] - 1, first[:roads]), pairing.through_source
    )
    arrives = by_arc(leaving, -solution.flow) > 0
    starts = np.flatnonzero(np.diff(first[roads:]))
    node = np.concatenate([by_arc(roadmap.heads, roadmap.tails)[arrives], starts])
    order = np.argsort(node, kind="stable")
    node, path = node[order], np.concatenate([arrival[arrives], first[roads + starts]])[order]
    at = np.flatnonzero(node[1:] == node[:-1])
    return Meetings(path[at], path[at + 1], paths.stage[node[at]] * paths.steps)
