"""An optimal flow, with all that is needed to pair the points or to prove it optimal."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts, owners
from roadmatch.jit import kernel
from roadmatch.matching.solve.locality import renumbered
from roadmatch.matching.solve.scaling import Flow, solve_flow, typical_amount
from roadmatch.matching.transcribe.layout import Layout
from roadmatch.matching.transcribe.problem import Levels, Transcription, intervals, total_cost
from roadmatch.network import Graph, Roadmap, graph_of


class Solution(NamedTuple):
    """An optimal flow with no circulation in it."""

    roadmap: Roadmap
    layout: Layout
    amounts: Ints | None
    """What each point supplies, in the layout's order. None means 1 or, for a target, -1."""
    levels: Levels
    flow: Ints
    potential: Floats
    node_order: Ints
    """A topological order: flow that crosses a whole road goes from an earlier node to a later."""

    @property
    def cost(self) -> float:
        return total_cost(self.levels, self.flow)


def solve(problem: Transcription) -> Solution | None:
    """Find the least-cost flow. None means that the points cannot all be matched."""
    roadmap, layout, amounts, levels, flow_problem = problem
    graph, number = renumbered(roadmap)
    supply = np.empty_like(flow_problem.supply)
    supply[number] = flow_problem.supply
    grain = 1 if amounts is None else typical_amount(amounts)
    solved = solve_flow(flow_problem._replace(supply=supply), graph, grain)
    if solved is None:
        return None
    return settle(roadmap, layout, amounts, levels, Flow(solved.flow, solved.potential[number]))


def settle(
    roadmap: Roadmap, layout: Layout, amounts: Ints | None, levels: Levels, flow: Flow
) -> Solution:
    """Cancel any circulation (roads of zero length allow one), and sort the nodes topologically."""
    real = (levels.measure > 0) | np.repeat(roadmap.lengths == 0, np.diff(levels.first))
    limit = np.iinfo(np.int64).max
    lowest = np.minimum.reduceat(np.where(real, levels.level, limit), levels.first[:-1])
    highest = np.maximum.reduceat(np.where(real, levels.level, -limit), levels.first[:-1])
    through = np.column_stack([flow.flow + lowest, -flow.flow - highest]).clip(0)
    before = through[:, 0] - through[:, 1]
    order = np.empty(roadmap.node_count, np.int64)
    path, passed, depth_of = np.zeros((3, roadmap.node_count), np.int64)
    _sort_nodes(graph_of(roadmap), through.ravel(), order, path, passed, depth_of)
    acyclic = flow.flow - before + through[:, 0] - through[:, 1]
    return Solution(roadmap, layout, amounts, levels, acyclic, flow.potential, order)


def in_units(solution: Solution) -> Solution:
    """The same solution, with each point expanded into as many unit points as its amount."""
    layout = solution.layout
    if solution.amounts is None:
        return solution
    copies = np.abs(solution.amounts)
    by_point = np.empty_like(copies)
    by_point[layout.point] = copies
    first_copy, first_slot = group_starts(by_point), group_starts(copies)
    point = np.repeat(first_copy[layout.point] - first_slot[:-1], copies)
    point += np.arange(len(point))
    offset, sources = np.repeat(layout.offset, copies), int(first_copy[layout.source_count])
    return solution._replace(
        layout=Layout(first_slot[layout.first], point, offset, sources), amounts=None
    )


def signs(layout: Layout) -> Ints:
    """1 for each source and -1 for each target, in the layout's order."""
    return np.where(layout.point < layout.source_count, 1, -1)


def point_potentials(solution: Solution) -> Floats:
    """Extend the node potentials to the points, sources first.

    Where flow runs, the potential rises by the distance driven. The rest of a road's rise from tail
    to head is spread over its intervals that carry no flow, in proportion to their lengths.
    """
    roadmap, layout, potential = solution.roadmap, solution.layout, solution.potential
    amounts = signs(layout) if solution.amounts is None else solution.amounts
    road, level, length = intervals(roadmap, layout, amounts)
    direction = np.sign(level + solution.flow[road])
    rise, idle = direction * length, (direction == 0) * length
    left = potential[roadmap.heads] - potential[roadmap.tails] - np.bincount(road, rise)
    rise += (
        idle
        / np.maximum(np.bincount(road, idle), np.finfo(float).smallest_subnormal)[road]
        * left[road]
    )
    _accumulate(group_starts(np.bincount(road)), potential[roadmap.tails], rise)

    inside = layout.first[roadmap.road_count]
    group = owners(layout.first)
    values = np.empty(len(group))
    values[layout.point[:inside]] = rise[np.arange(inside) + group[:inside]]
    values[layout.point[inside:]] = potential[group[inside:] - roadmap.road_count]
    return values


@kernel
def _accumulate(first: Ints, starts: Floats, values: Floats) -> None:
    """A running sum in each group. One sum over all groups would lose a short road's digits."""
    for group in range(len(starts)):
        total = starts[group]
        for slot in range(first[group], first[group + 1]):
            total += values[slot]
            values[slot] = total


@kernel
def _sort_nodes(
    graph: Graph, through: Ints, order: Ints, path: Ints, passed: Ints, depth_of: Ints
) -> None:
    """Depth-first topological sort along arcs with `through` flow, cancelling each cycle met."""
    unsorted = len(order)  # In `depth_of`, 0 marks a node that is new, and -1 one that is done.
    for root in range(len(order)):
        depth = 0
        if depth_of[root] == 0:
            path[0], depth_of[root], depth = root, 1, 1
        while depth > 0:
            node = path[depth - 1]
            slot = graph.first[node] + passed[node]
            if slot == graph.first[node + 1]:
                unsorted, depth = unsorted - 1, depth - 1
                order[unsorted], depth_of[node] = node, -1
                continue
            other = graph.neighbour[slot]
            if through[graph.arc[slot]] == 0 or depth_of[other] < 0:
                passed[node] += 1
            elif depth_of[other] == 0:
                path[depth], depth_of[other] = other, depth + 1
                depth += 1
            else:
                least, start = through[graph.arc[slot]], depth_of[other] - 1
                for step in range(start, depth):
                    amount = through[graph.arc[graph.first[path[step]] + passed[path[step]]]]
                    least = amount if amount < least else least
                for step in range(start, depth):
                    through[graph.arc[graph.first[path[step]] + passed[path[step]]]] -= least
                    depth_of[path[step]] = 0
                depth = depth_of[other] = start + 1
