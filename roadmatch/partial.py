"""Matchings that leave points out: unequal sets, and points that can reach no partner.

Whether a point takes part changes the running surplus along the rest of its road, so a road's
cost is no longer a function of one integer. The roads are cut at the points instead, and one
spare node stands in for the partners that are missing. The flow solver is the same.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.adjacency import build_graph
from roadmatch.arrays import Bools, Ints, group_starts, stable_order
from roadmatch.cut import Cut, cut_at
from roadmatch.errors import InfeasibleError
from roadmatch.flow import Flow, solve_flow
from roadmatch.layout import Layout, lay_out
from roadmatch.points import Points
from roadmatch.roadmap import Roadmap
from roadmatch.solution import Solution, settle, typical_amount
from roadmatch.transcribe import UNBOUNDED, FlowProblem, Levels, transcribe

# A link takes one point, so sets that lie apart would be served one point a search. The first
# phase therefore thins both sets until the smaller has about this many.
_FIRST_UNITS = 64


class _Spared(NamedTuple):
    flow: Flow
    left: Ints
    """The amount of each point that the spare node took care of."""


def solve_unequal(roadmap: Roadmap, layout: Layout) -> tuple[Solution, Cut] | None:
    """Match all of the smaller set. The solution is on the cut roadmap."""
    cut = cut_at(roadmap, layout)
    amounts = np.where(np.arange(len(cut.node)) < layout.source_count, 1, -1)
    spared = _solve_with_spare(cut, amounts, amounts * amounts.sum() > 0, free_roads=False)
    if spared is None:
        return None
    on_nodes = _on_nodes(cut, layout.source_count)
    used = amounts - np.sign(amounts) * spared.left
    levels = _levels_on_nodes(cut, used)
    return settle(cut.roadmap, on_nodes, used[on_nodes.point], levels, spared.flow), cut


def unmatched(roadmap: Roadmap, sources: Points, targets: Points, amounts: Ints) -> Ints:
    """What is left of each point's amount when as much as possible is matched, at any cost."""
    from roadmatch.connectivity import node_components, point_components, road_components

    # Each strongly connected part shrinks to a node with a loop. One-way bridges remain.
    label, bridge = node_components(roadmap), road_components(roadmap) < 0
    loops = np.arange(label.max() + 1)
    shrunk = Roadmap(
        np.concatenate([loops, label[roadmap.tails[bridge]]]),
        np.concatenate([loops, label[roadmap.heads[bridge]]]),
        np.concatenate([0 * loops, roadmap.lengths[bridge]]),
        np.ones(len(loops) + bridge.sum(), np.bool_),
    )
    bridge_index = len(loops) + np.cumsum(bridge) - 1

    def moved(points: Points) -> Points:
        part = point_components(roadmap, points)
        return Points(
            np.where(part < 0, bridge_index[points.roads], part), points.offsets * (part < 0)
        )

    cut = cut_at(shrunk, lay_out(shrunk, moved(sources), moved(targets)))
    spared = _solve_with_spare(cut, amounts, amounts != 0, free_roads=True)
    assert spared is not None
    return spared.left


def infeasible(left: Ints, source_count: int) -> InfeasibleError:
    """The error that names the points with an amount `left`."""
    sources = np.flatnonzero(left[:source_count]).tolist()
    targets = np.flatnonzero(left[source_count:]).tolist()

    def named(kind: str, indices: list[int]) -> str:
        more = f" and {len(indices) - 5:,} more" if len(indices) > 5 else ""
        return f"{kind}{'s' * (len(indices) > 1)} {', '.join(map(str, indices[:5]))}{more}"

    return InfeasibleError(
        f"the roads allow no matching: {named('source', sources)} cannot reach"
        f" {named('target', targets)}, and no exchange of partners helps",
        sources,
        targets,
    )


def _on_nodes(cut: Cut, source_count: int) -> Layout:
    roadmap = cut.roadmap
    sizes = np.bincount(
        roadmap.road_count + cut.node, minlength=roadmap.road_count + roadmap.node_count
    )
    point = stable_order(cut.node)
    return Layout(group_starts(sizes), point, np.zeros(len(point)), source_count)


def _levels_on_nodes(cut: Cut, amounts: Ints) -> Levels:
    """With every point on a node, each road has the one level 0."""
    roads = cut.roadmap.road_count
    surplus = np.zeros(roads + cut.roadmap.node_count, np.int64)
    np.add.at(surplus, roads + cut.node, amounts)
    return Levels(
        np.arange(roads + 1), np.zeros(roads, np.int64), cut.roadmap.lengths.copy(), surplus
    )


def _solve_with_spare(
    cut: Cut, amounts: Ints, optional: Bools, *, free_roads: bool
) -> _Spared | None:
    """Let each `optional` point use any part of its amount, through a link to the spare node.

    With `free_roads`, driving costs nothing, and each unit on a link earns 1.
    """
    roads = transcribe(cut.roadmap, _levels_on_nodes(cut, np.where(optional, 0, amounts)))
    if free_roads:
        roads = roads._replace(slope=np.where(np.isinf(roads.slope), roads.slope, 0.0))

    # One link for the sources on a node, and one for its targets.
    points = np.flatnonzero(optional)
    kinds = 2 * cut.node[points] + (amounts[points] < 0)
    order = stable_order(kinds)
    points, sizes = points[order], np.abs(amounts[points[order]])
    kinds, opens, link = np.unique(kinds[order], return_index=True, return_inverse=True)
    node, feeds, count = kinds // 2, kinds % 2 == 0, len(kinds)
    spare = cut.roadmap.node_count
    uppers = [np.zeros(count, np.int64), np.add.reduceat(sizes, opens), np.full(count, UNBOUNDED)]
    problem = FlowProblem(
        np.concatenate([roads.first, roads.first[-1] + 3 * np.arange(1, count + 1)]),
        np.concatenate([roads.upper, np.column_stack(uppers).ravel()]),
        np.concatenate([roads.slope, np.tile([-np.inf, -float(free_roads), np.inf], count)]),
        np.append(roads.supply, -roads.supply.sum()),
        spare,
    )
    graph = build_graph(
        np.concatenate([cut.roadmap.tails, np.where(feeds, spare, node)]),
        np.concatenate([cut.roadmap.heads, np.where(feeds, node, spare)]),
        spare + 1,
    )
    bulk = int(np.count_nonzero(~optional)) // _FIRST_UNITS
    solved = solve_flow(problem, graph, typical_amount(amounts), bulk)
    if solved is None:
        return None
    # The last points on a node are the ones left out.
    ends = np.cumsum(sizes)
    reached = ends - (ends - sizes)[opens][link]
    left = np.zeros(len(amounts), np.int64)
    left[points] = (reached - solved.flow[cut.roadmap.road_count :][link]).clip(0, sizes)
    return _Spared(Flow(solved.flow[: cut.roadmap.road_count], solved.potential[:spare]), left)
