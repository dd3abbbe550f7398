"""Matchings that leave points out: unequal sets, and points that can reach no partner.

Whether a point takes part changes the running surplus along the rest of its road, so a road's
cost is no longer a function of one integer. The roads are cut at the points instead, and one
spare node stands in for the partners that are missing. The flow solver is the same.
"""

from typing import Any, NoReturn

import numpy as np

from roadmatch.arrays import Bools, Ints, grouped, stable_order
from roadmatch.errors import InfeasibleError, listed
from roadmatch.matching.construct.pairing import construct, shipments
from roadmatch.matching.results import Matching, evidence
from roadmatch.matching.solve.scaling import Flow, solve_flow, typical_amount
from roadmatch.matching.solve.solution import settle
from roadmatch.matching.transcribe.cut import Cut, cut_at
from roadmatch.matching.transcribe.layout import Layout, lay_out
from roadmatch.matching.transcribe.problem import UNBOUNDED, FlowProblem, Levels, flow_problem
from roadmatch.network import Points, Roadmap, build_graph
from roadmatch.network.connectivity import node_components, point_components, road_components

# A link to the spare node carries one point, so distant sets would be matched one point per search.
# The first phase therefore uses steps so large that the smaller set has about this many.
_FIRST_UNITS = 64


def match_unequal(roadmap: Roadmap, sources: Points, targets: Points, layout: Layout) -> Matching:
    """Match all of the smaller set, which may be empty."""
    pairs = np.full(len(sources), -1)
    if not len(sources) or not len(targets):
        return Matching(targets=pairs, **evidence(roadmap, layout, None))
    cut = cut_at(roadmap, layout)
    amounts = np.repeat([1, -1], [len(sources), len(targets)])
    spared = _solve_with_spare(cut, amounts, amounts * amounts.sum() > 0, free_roads=False)
    flow, left = spared or refuse_matching(roadmap, sources, targets)
    first, point = grouped(cut.node, cut.roadmap.node_count)
    first = np.pad(first, (cut.roadmap.road_count, 0))  # No point lies inside a cut road.
    on_nodes = Layout(first, point, np.zeros(len(point)), len(sources))
    used = amounts - np.sign(amounts) * left
    solution = settle(cut.roadmap, on_nodes, used[point], _levels_on_nodes(cut, used), flow)
    matched, partners, _ = shipments(solution, construct(solution))
    pairs[matched] = partners
    uncut: dict[str, Any] = {
        "flow": solution.flow[cut.first_piece[:-1]],
        "potentials": solution.potential[: roadmap.node_count],
    }
    return Matching(targets=pairs, **evidence(roadmap, layout, solution) | uncut)


def unmatched(roadmap: Roadmap, sources: Points, targets: Points, amounts: Ints) -> Ints:
    """What is left of each point's amount when as much as possible is matched, at any cost."""
    # Each strongly connected component shrinks to a node with a loop. Roads between them remain.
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
    return spared[1]


def refuse_matching(
    roadmap: Roadmap, sources: Points, targets: Points, left: Ints | None = None
) -> NoReturn:
    """Raise the error that names the points which `unmatched` leaves over."""
    if left is None:
        left = unmatched(
            roadmap, sources, targets, np.repeat([1, -1], [len(sources), len(targets)])
        )
    stuck, unreached = (np.flatnonzero(side).tolist() for side in np.split(left, [len(sources)]))
    cause = f"{listed('source', stuck)} cannot reach {listed('target', unreached)}"
    message = f"the roads allow no matching: {cause}, and no exchange of partners helps"
    raise InfeasibleError(message, stuck, unreached)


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
) -> tuple[Flow, Ints] | None:
    """Let each `optional` point use any part of its amount, through a link to the spare node.

    Returns the flow, and the amount of each point that is left out. With `free_roads`, driving
    costs nothing and each unit on a link earns 1, so that as much as possible is matched.
    """
    roads = flow_problem(cut.roadmap, _levels_on_nodes(cut, np.where(optional, 0, amounts)))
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
    return Flow(solved.flow[: cut.roadmap.road_count], solved.potential[:spare]), left
