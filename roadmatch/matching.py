"""Least-cost matching of points on roads.

Treleaven, Bialkowski and Frazzoli, "An O(M log M) Algorithm for Bipartite Matching with Roadmap
Distances", arXiv:1311.4609.
"""

import numpy as np

from roadmatch.construct import construct, shipments, unit_targets
from roadmatch.errors import InfeasibleError, InputError
from roadmatch.layout import Layout, lay_out
from roadmatch.partial import infeasible, solve_unequal, unmatched
from roadmatch.points import Points, check_on
from roadmatch.results import Matching
from roadmatch.roadmap import Roadmap
from roadmatch.solution import Solution, solve


def match(roadmap: Roadmap, sources: Points, targets: Points, *, unequal: bool = False) -> Matching:
    """Send each source to a target of its own, with the least total driving.

    With `unequal`, the sets may differ in size, and all of the smaller one is matched.
    For equal sets on a given roadmap, the time is O(M log M) and the memory O(M). Raises
    `InfeasibleError` if the roads allow no matching.

    >>> ring = Roadmap([0], [0], [10.0])
    >>> matching = match(ring, Points([0, 0], [1.0, 4.0]), Points([0, 0], [5.0, 9.0]))
    >>> matching.cost, matching.targets
    (3.0, array([1, 0]))
    """
    layout = _checked_layout(roadmap, sources, targets, unequal)
    pairs = np.full(len(sources), -1)
    flow, potentials = np.zeros(roadmap.road_count, np.int64), np.zeros(roadmap.node_count)
    if not len(sources) or not len(targets):
        solution = None
    elif len(sources) == len(targets):
        solution = solve_equal(roadmap, sources, targets, layout)
        pairs = unit_targets(solution, construct(solution))
        flow, potentials = solution.flow, solution.potential
    else:
        solved = solve_unequal(roadmap, layout)
        if solved is None:
            raise _explain(roadmap, sources, targets)
        solution, cut = solved
        matched, partners, _ = shipments(solution, construct(solution))
        pairs[matched] = partners
        flow, potentials = (
            solution.flow[cut.first_piece[:-1]],
            solution.potential[: len(potentials)],
        )
    return Matching(
        cost=solution.cost if solution else 0.0,
        targets=pairs,
        flow=flow,
        potentials=potentials,
        _roadmap=roadmap,
        _layout=layout,
        _solution=solution,
    )


def matching_cost(
    roadmap: Roadmap, sources: Points, targets: Points, *, unequal: bool = False
) -> float:
    """The cost of `match`. For equal sets, the pairs are not built.

    >>> matching_cost(Roadmap([0], [1], [10.0]), Points([0], [1.0]), Points([0], [9.0]))
    8.0
    """
    layout = _checked_layout(roadmap, sources, targets, unequal)
    if len(sources) == len(targets) > 0:
        return solve_equal(roadmap, sources, targets, layout).cost
    return match(roadmap, sources, targets, unequal=unequal).cost


def solve_equal(roadmap: Roadmap, sources: Points, targets: Points, layout: Layout) -> Solution:
    """The optimal flow between two laid-out sets of one size, which is not zero."""
    solution = solve(roadmap, layout)
    if solution is None:
        raise _explain(roadmap, sources, targets)
    return solution


def _checked_layout(roadmap: Roadmap, sources: Points, targets: Points, unequal: bool) -> Layout:
    check_on(roadmap, sources, "sources")
    check_on(roadmap, targets, "targets")
    if len(sources) != len(targets) and not unequal:
        raise InputError(
            f"there are {len(sources)} sources but {len(targets)} targets;"
            " pass unequal=True to match all of the smaller set"
        )
    return lay_out(roadmap, sources, targets)


def _explain(roadmap: Roadmap, sources: Points, targets: Points) -> InfeasibleError:
    amounts = np.repeat([1, -1], [len(sources), len(targets)])
    return infeasible(unmatched(roadmap, sources, targets, amounts), len(sources))
