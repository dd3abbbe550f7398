"""Least-cost matching of points on roads: transcribe, solve, construct."""

from roadmatch.errors import InputError
from roadmatch.matching.construct.pairing import construct, unit_targets
from roadmatch.matching.results import Matching, evidence
from roadmatch.matching.solve.solution import solve
from roadmatch.matching.transcribe.layout import Layout, lay_out
from roadmatch.matching.transcribe.problem import transcribe
from roadmatch.matching.unequal import match_unequal, refuse_matching
from roadmatch.network import Points, Roadmap, check_on


def match(roadmap: Roadmap, sources: Points, targets: Points, *, unequal: bool = False) -> Matching:
    """Send each source to a target of its own, with the least total driving.

    Args:
        roadmap: The roads.
        sources: The points that are driven from.
        targets: The points that are driven to.
        unequal: Allow sets of different sizes, and match all of the smaller one.
    Returns: The pairs, their cost, and the flow and potentials that prove them optimal.
    Raises:
        InputError: A point is not on the roadmap, or the sizes differ without `unequal`.
        InfeasibleError: The roads allow no matching.
    Complexity: O(M log M) time and O(M) memory for M pairs on a given roadmap. Unequal sets take
        longer.
    Reference: Treleaven, Bialkowski and Frazzoli, "An O(M log M) Algorithm for Bipartite Matching
        with Roadmap Distances", arXiv:1311.4609.

    >>> ring = Roadmap([0], [0], [10.0])
    >>> matching = match(ring, Points([0, 0], [1.0, 4.0]), Points([0, 0], [5.0, 9.0]))
    >>> matching.cost, matching.targets
    (3.0, array([1, 0]))
    """
    layout = _checked_layout(roadmap, sources, targets, unequal)
    if not len(sources) == len(targets) > 0:
        return match_unequal(roadmap, sources, targets, layout)
    problem = transcribe(roadmap, layout)
    solution = solve(problem) or refuse_matching(roadmap, sources, targets)
    del problem  # The last step is faster if it can reuse this memory.
    pairing = construct(solution)
    return Matching(targets=unit_targets(solution, pairing), **evidence(roadmap, layout, solution))


def matching_cost(
    roadmap: Roadmap, sources: Points, targets: Points, *, unequal: bool = False
) -> float:
    """Find the cost of `match`. For sets of equal size this skips building the pairs.

    Args:
        roadmap, sources, targets, unequal: As in `match`.
    Returns: The least total driving.
    Raises:
        InputError, InfeasibleError: As in `match`.
    Complexity: O(M log M) time and O(M) memory, as for `match`.
    Reference: Treleaven, Bialkowski and Frazzoli, arXiv:1311.4609.

    >>> matching_cost(Roadmap([0], [1], [10.0]), Points([0], [1.0]), Points([0], [9.0]))
    8.0
    """
    layout = _checked_layout(roadmap, sources, targets, unequal)
    if not len(sources) == len(targets) > 0:
        return match_unequal(roadmap, sources, targets, layout).cost
    return (solve(transcribe(roadmap, layout)) or refuse_matching(roadmap, sources, targets)).cost


def _checked_layout(roadmap: Roadmap, sources: Points, targets: Points, unequal: bool) -> Layout:
    check_on(roadmap, sources, "sources")
    check_on(roadmap, targets, "targets")
    if len(sources) != len(targets) and not unequal:
        raise InputError(
            f"there are {len(sources)} sources but {len(targets)} targets;"
            " pass unequal=True to match all of the smaller set"
        )
    return lay_out(roadmap, sources, targets)
