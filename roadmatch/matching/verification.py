"""Check a result's proof of optimality, with no help from the flow solver."""

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Floats, Ints, as_amounts, owners
from roadmatch.errors import InputError
from roadmatch.matching.construct.pairing import construct, shipments, unit_targets
from roadmatch.matching.results import Matching, Transport
from roadmatch.matching.transcribe.layout import Layout
from roadmatch.matching.transcribe.problem import intervals
from roadmatch.network import Points, Roadmap, check_on, concatenate, nodes_under
from roadmatch.routing import distances

_TOLERANCE = 1e-8


def verify(
    roadmap: Roadmap,
    sources: Points,
    targets: Points,
    result: Matching | Transport,
    *,
    source_masses: ArrayLike | None = None,
    target_masses: ArrayLike | None = None,
) -> bool:
    """Check the proof that a result is optimal, up to rounding and without the flow solver.

    The flow must move what the pairs move, at `result.cost`. Along every part of a road, the
    potentials must rise by at most its length, and by exactly that where flow runs.

    Args:
        roadmap, sources, targets: The problem.
        result: What `match` or `transport` gave for it.
        source_masses, target_masses: The masses of a transport. Leave them out for a matching.
    Returns: Whether the result is proven optimal for this problem.
    Raises:
        InputError: A point is not on the roadmap, or the masses do not suit the kind of result.
    Complexity: Linear in the points and roads, unless the pairs' distances have to be measured.
    Reference: The conditions are complementary slackness for a least-cost flow.

    >>> from roadmatch import match
    >>> line, a, b = Roadmap([0], [1], [10.0]), Points([0], [1.0]), Points([0], [9.0])
    >>> verify(line, a, b, match(line, a, b)), verify(line, b, b, match(line, a, b))
    (True, False)
    """
    check_on(roadmap, sources, "sources")
    check_on(roadmap, targets, "targets")
    if not isinstance(result, Matching | Transport):
        raise InputError(f"result must be a Matching or a Transport, not {type(result).__name__}")
    if isinstance(result, Transport) == (source_masses is None or target_masses is None):
        raise InputError("give source_masses and target_masses for a transport, and only then")
    points = concatenate(sources, targets)
    if not _is_sorted(roadmap, points, len(sources), result._layout):
        return False
    if len(result.flow) != roadmap.road_count or len(result.potentials) != roadmap.node_count:
        return False
    if isinstance(result, Matching) and len(result.targets) != len(sources):
        return False
    start, end, mass = _shipments(result)
    if not ((start >= 0) & (start < len(sources)) & (end >= 0) & (end < len(targets))).all():
        return False
    moved = np.zeros(len(points))
    np.add.at(moved, np.r_[start, end + len(sources)], np.r_[mass, mass])
    if source_masses is None or target_masses is None:
        complete = moved.max(initial=0) <= 1 and len(start) == min(len(sources), len(targets))
    else:
        wanted = np.r_[as_amounts(source_masses, "masses"), as_amounts(target_masses, "masses")]
        complete = len(wanted) == len(moved) and (mass >= 0).all()
        complete = complete and np.abs(wanted - moved).sum() <= 2e-6 * wanted.sum()
    moved[len(sources) :] *= -1
    return bool(
        complete
        and _flow_is_optimal(roadmap, result, moved)
        and _pairs_follow_flow(roadmap, sources, targets, result)
    )


def _shipments(result: Matching | Transport) -> tuple[Ints, Ints, Floats]:
    if isinstance(result, Transport):
        return result.sources, result.targets, result.masses
    matched = np.flatnonzero(result.targets != -1)
    return matched, result.targets[matched], np.ones(len(matched))


def _is_sorted(roadmap: Roadmap, points: Points, source_count: int, layout: Layout) -> bool:
    """Whether `layout` is the sorted order of these points. Checking is faster than sorting."""
    shape = len(points), source_count, roadmap.road_count + roadmap.node_count + 1
    if (len(layout.point), layout.source_count, len(layout.first)) != shape:
        return False
    node = nodes_under(roadmap, points)
    group = np.where(node < 0, points.roads, roadmap.road_count + node)[layout.point]
    offset = np.where(node < 0, points.offsets, 0.0)[layout.point]
    return bool(
        np.array_equal(group, owners(layout.first))
        and np.array_equal(offset, layout.offset)
        and ((np.diff(offset) >= 0) | (np.diff(group) > 0)).all()
    )


def _flow_is_optimal(roadmap: Roadmap, result: Matching | Transport, moved: Floats) -> bool:
    layout, roads, nodes = result._layout, roadmap.road_count, roadmap.node_count
    road, _, length = intervals(roadmap, layout, np.zeros(len(moved), np.int64))
    first, inside = layout.first[: roads + 1], layout.first[roads]
    running = np.concatenate([[0.0], np.cumsum(moved[layout.point])])  # Exact: below 2**53 units.
    level = result.flow[road] + (running[np.arange(len(road)) - road] - running[first[road]])
    surplus = np.diff(running[layout.first])
    balance = surplus[roads:] - np.bincount(roadmap.tails, result.flow, nodes)
    balance += np.bincount(roadmap.heads, result.flow + surplus[:roads], nodes)
    feasible = not balance.any() and not (roadmap.oneway[road] & (level < 0)).any()
    cost = float(np.sum(np.abs(level) * length))

    at_points = result._point_potentials
    along = at_points[layout.point[:inside]]
    rise = np.insert(along, first[1:], result.potentials[roadmap.heads])
    rise -= np.insert(along, first[:-1], result.potentials[roadmap.tails])
    driven = np.bincount(road, length * (level != 0)).max(initial=0.0)
    slack = _TOLERANCE * driven + 4 * np.finfo(float).eps * roadmap.lengths[road]
    downhill = np.where(roadmap.oneway[road], -np.inf, -length)
    least, most = np.where(level > 0, length, downhill), np.where(level < 0, -length, length)
    on_nodes = np.repeat(result.potentials, np.diff(layout.first[roads:]))
    return bool(
        feasible
        and abs(cost - result.cost) <= _TOLERANCE * cost
        and ((rise >= least - slack) & (rise <= most + slack)).all()
        and (np.abs(at_points[layout.point[inside:]] - on_nodes) <= _TOLERANCE * driven).all()
        and (isinstance(result, Transport) or _best_are_chosen(result, moved, _TOLERANCE * driven))
    )


def _best_are_chosen(result: Matching, moved: Floats, slack: float) -> bool:
    """Whether the matched sources have the highest potentials, and the targets the lowest."""
    count = len(result.targets)
    sides = (-result.source_potentials, moved[:count]), (result.target_potentials, moved[count:])
    return all(
        dual[used != 0].max(initial=-np.inf) <= dual[used == 0].min(initial=np.inf) + slack
        for dual, used in sides
    )


def _pairs_follow_flow(
    roadmap: Roadmap, sources: Points, targets: Points, result: Matching | Transport
) -> bool:
    """Whether the pairs cost no more than claimed. Those built from the flow need no measuring."""
    start, end, mass = _shipments(result)
    solution = result._solution
    if solution is not None and result._roadmap is roadmap:
        if solution.amounts is None:
            scale = 1.0
            same = np.array_equal(result.targets, unit_targets(solution, construct(solution)))
        else:
            walked = shipments(solution, construct(solution))
            scale = mass.sum() / walked[2].sum()
            same = all(map(np.array_equal, (start, end, mass), (*walked[:2], walked[2] * scale)))
        if same and solution.cost * scale <= result.cost * (1 + _TOLERANCE):
            return True
    cost = float(np.sum(mass * distances(roadmap, sources[start], targets[end])))
    return cost <= result.cost * (1 + _TOLERANCE)
