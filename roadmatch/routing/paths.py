"""The shortest paths themselves, and the traffic that they put on the roads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Floats, Ints, as_amounts, group_starts
from roadmatch.errors import InfeasibleError, InputError
from roadmatch.network import Points, Roadmap, check_on
from roadmatch.routing import batches, table
from roadmatch.routing.ends import along_road, entries_of, exits_of
from roadmatch.routing.measure import BLOCK, check_legs, distances
from roadmatch.routing.searches import Walks


@dataclass(frozen=True, eq=False)
class Path:
    """A path of this `length`. Piece k runs on `roads[k]` from offset `starts[k]` to `ends[k]`."""

    length: float
    roads: Ints
    starts: Floats
    ends: Floats

    def __repr__(self) -> str:
        return f"Path(pieces={len(self.roads)}, length={self.length})"


class Paths(NamedTuple):
    """Many paths. Path i has the pieces `first[i]:first[i + 1]`, each as in `Path`."""

    first: Ints
    roads: Ints
    starts: Floats
    ends: Floats


class _Stubs(NamedTuple):
    """For each leg, the offsets at which it leaves its first road and enters its last one.

    A leg that stays on one road leaves and enters it at its destination.
    """

    leave: Floats
    enter: Floats


def shortest_path(roadmap: Roadmap, start: tuple[int, float], end: tuple[int, float]) -> Path:
    """Find a shortest path between two points.

    Args:
        roadmap: The roads.
        start, end: Each is the index of a road and an offset along it.
    Returns: The path. One that does not move has no pieces.
    Raises:
        InputError: A point is not on the roadmap.
        InfeasibleError: No path leads from `start` to `end`.
    Complexity: One search, O(E log E) for E roads.
    Reference: Dijkstra, "A Note on Two Problems in Connexion with Graphs" (1959).

    >>> roadmap = Roadmap([0, 1], [1, 0], [400, 650], oneway=[True, True])
    >>> path = shortest_path(roadmap, (0, 300), (0, 100))
    >>> path.length, path.roads, path.starts, path.ends
    (850.0, array([0, 1, 0]), array([300.,   0.,   0.]), array([400., 650., 100.]))
    """
    a, b = _one_point(roadmap, start, "start"), _one_point(roadmap, end, "end")
    _, roads, starts, ends = shortest_paths(roadmap, a, b)
    return Path(float(np.abs(ends - starts).sum()), roads, starts, ends)


def _one_point(roadmap: Roadmap, place: tuple[int, float], name: str) -> Points:
    try:
        road, offset = place
        point = Points([road], [offset])
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a road's index and an offset, not {place!r}") from None
    check_on(roadmap, point, name)
    return point


def shortest_paths(roadmap: Roadmap, a: Points, b: Points) -> Paths:
    """Find a shortest path from each `a[i]` to `b[i]`.

    Args:
        roadmap: The roads.
        a, b: The start and the end of each path.
    Returns: The pieces of all paths, one path after another.
    Raises:
        InputError: A point is not on the roadmap, or `a` and `b` differ in size.
        InfeasibleError: A pair has no path. The error lists the indices of all such pairs.
    Complexity: About one search for each pair, plus the size of the result.
    Reference: Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies" (2008).

    >>> shortest_paths(Roadmap([0, 1], [1, 2], [4, 4]), Points([0], [1]), Points([1], [3])).roads
    array([0, 1])
    """
    check_legs(roadmap, a, b)
    legs, walks, stubs = _walk(roadmap, a, b, None)
    opens, closes = a.offsets != stubs.leave, stubs.enter != b.offsets
    sizes = opens.astype(np.int64) + closes
    sizes[legs] += walks.sizes
    first = group_starts(sizes)
    opening, closing = first[:-1][opens], first[1:][closes] - 1
    whole = np.ones(first[-1], np.bool_)
    whole[opening] = whole[closing] = False
    arcs = np.zeros(first[-1], np.int64)
    arcs[whole] = walks.arcs
    del walks, whole
    offsets = roadmap._cached(_arc_offsets)
    starts, ends = offsets[0].take(arcs), offsets[1].take(arcs)
    roads = np.right_shift(arcs, 1, out=arcs)
    roads[opening], roads[closing] = a.roads[opens], b.roads[closes]
    starts[opening], starts[closing] = a.offsets[opens], stubs.enter[closes]
    ends[opening], ends[closing] = stubs.leave[opens], b.offsets[closes]
    return Paths(first, roads, starts, ends)


def _arc_offsets(roadmap: Roadmap) -> Floats:
    """The offset at which each arc starts (row 0) and ends (row 1)."""
    offsets = np.zeros((2, 2 * roadmap.road_count))
    offsets[0, 1::2] = offsets[1, 0::2] = roadmap.lengths
    return offsets


def traffic(roadmap: Roadmap, a: Points, b: Points, weights: ArrayLike | None = None) -> Floats:
    """Count how often the shortest paths from `a[i]` to `b[i]` drive each road.

    Args:
        roadmap, a, b: As in `shortest_paths`.
        weights: How many times each path is driven. The default is once.
    Returns: The count for each road, in both directions together. Driving a part of a road counts
        as that fraction of it.
    Raises:
        InputError, InfeasibleError: As in `shortest_paths`, or for a bad weight.
    Complexity: The searches of `shortest_paths`, but no path is stored.
    Reference: Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies" (2008).

    >>> traffic(Roadmap([0, 1], [1, 2], [4, 4]), Points([0], [0]), Points([1], [1]), [2])
    array([2. , 0.5])
    """
    check_legs(roadmap, a, b)
    times = np.ones(len(a)) if weights is None else as_amounts(weights, "weights")
    if len(times) != len(a):
        raise InputError(f"there are {len(a)} legs but {len(times)} weights")
    total = np.zeros(roadmap.road_count)
    for start in range(0, len(a), BLOCK):
        block = slice(start, start + BLOCK)
        starts, ends = a[block], b[block]
        _, walks, stubs = _walk(roadmap, starts, ends, times[block], start)
        total += walks.loads[0::2] + walks.loads[1::2]
        for points, offsets in ((starts, stubs.leave), (ends, stubs.enter)):
            share = np.abs(points.offsets - offsets)
            np.divide(share, roadmap.lengths[points.roads], out=share, where=share > 0)
            total += np.bincount(points.roads, share * times[block], len(total))
    return total


def _walk(
    roadmap: Roadmap, a: Points, b: Points, weights: Floats | None, first_leg: int = 0
) -> tuple[Ints, Walks, _Stubs]:
    """The legs that pass a node, their walks from node to node, and the stubs of all legs."""
    same = np.flatnonzero(a.roads == b.roads)
    direct = along_road(roadmap, a.roads[same], a.offsets[same], b.offsets[same])
    passes = np.ones(len(a), np.bool_)
    if len(same):
        passes[same] = (direct == np.inf) | (distances(roadmap, a[same], b[same]) < direct)
    legs = np.flatnonzero(passes)
    exits, entries = exits_of(roadmap, a[legs]), entries_of(roadmap, b[legs])
    weights = None if weights is None else weights[legs]
    if table.fits(roadmap):
        walks = roadmap._cached(table.Table).walks(exits, entries, weights)
    else:
        walks = batches.leg_walks(roadmap, exits, entries, weights)
    if len(stuck := legs[walks.lengths == np.inf]):
        leg, numbers = stuck[0], (stuck + first_leg).tolist()
        start = f"offset {a.offsets[leg]:g} of road {a.roads[leg]}"
        end = f"offset {b.offsets[leg]:g} of road {b.roads[leg]}"
        raise InfeasibleError(f"no path leads from {start} to {end}", numbers, numbers)
    stubs = _Stubs(b.offsets.copy(), b.offsets.copy())
    stubs.leave[legs] = walks.exit_sides * roadmap.lengths[a.roads[legs]]
    stubs.enter[legs] = walks.entry_sides * roadmap.lengths[b.roads[legs]]
    return legs, walks, stubs
