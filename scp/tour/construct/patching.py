"""Join cycles at least cost, by swapping the destinations of two legs (Karp, 1979)."""

import heapq
from collections.abc import Callable

import numpy as np

from roadmatch.arrays import Floats, Ints, inverse
from scp.control import SETTINGS
from scp.tour.cycles import Cycles, find_cycles, spanning_links, swap_successors
from scp.tour.incumbent import TOLERANCE
from scp.tour.tasks import Tasks

_FEW_CYCLES = 10  # With more cycles than this plus 1% of the tasks, a matrix beats searches.


def patch(
    tasks: Tasks, successor: Ints, neighbours: Callable[[], tuple[Ints, Ints]]
) -> tuple[Ints, float]:
    """Join the cycles of `successor` into one tour, and return it with its cost.

    While there are many cycles, only swaps between neighbouring legs are tried. For the last few
    cycles, swaps with every other leg are tried.
    """
    successor, legs = successor.copy(), tasks.legs(successor)
    probes = len(tasks) ** 2
    if len(tasks) > SETTINGS.matrix_limit:
        probes = SETTINGS.patching_work // (len(tasks) + 10 * tasks.costs.search_size)
    cycles, rounds = find_cycles(successor), 0
    if len(tasks) <= SETTINGS.matrix_limit and cycles.total > _FEW_CYCLES + len(tasks) // 100:
        _ = tasks.matrix
    while cycles.total > max(1, probes // 4):
        careful = rounds < SETTINGS.careful_rounds
        _join_neighbours(tasks, successor, legs, cycles, neighbours(), careful)
        cycles, rounds = find_cycles(successor), rounds + 1
    _join_smallest_first(tasks, successor, legs, cycles, probes // cycles.total)
    if tasks.rank is not None:
        successor = tasks.drivable(successor)
        legs = tasks.legs(successor)
    return successor, float(legs.sum())


def _join_neighbours(
    tasks: Tasks,
    successor: Ints,
    legs: Floats,
    cycles: Cycles,
    neighbours: tuple[Ints, Ints],
    careful: bool,
) -> None:
    """Join cycles by the cheapest swaps. If `careful`, make at most half, and one per leg."""
    cycle = np.tile(cycles.label, 2)
    between = cycle[neighbours[0]] != cycle[neighbours[1]]
    leg_at = np.r_[np.arange(len(tasks)), inverse(successor)]
    one, other = (leg_at[stops[between]] for stops in neighbours)
    extra = tasks.lengths(one, successor[other]) + tasks.lengths(other, successor[one])
    order = np.argsort(extra - legs[one] - legs[other], kind="stable")
    one, other = one[order], other[order]
    most = cycles.total // 2 if careful else None
    links = spanning_links(cycles, one, other, most=most, once=careful)
    swap_successors(successor, one[links], other[links])
    changed = np.r_[one[links], other[links]]
    legs[changed] = tasks.lengths(changed, successor[changed])


def _join_smallest_first(
    tasks: Tasks, successor: Ints, legs: Floats, cycles: Cycles, probes: int
) -> None:
    """Repeatedly join the smallest cycle to another, trying up to `probes` of its longest legs."""
    everyone = np.arange(len(tasks))
    label, sizes = cycles.label.copy(), np.bincount(cycles.label)
    queue = sorted(zip(sizes.tolist(), range(cycles.total), strict=True))
    free = TOLERANCE * float(legs.mean())
    for _ in range(cycles.total - 1):
        size, cycle = heapq.heappop(queue)
        while size != sizes[cycle]:
            size, cycle = heapq.heappop(queue)
        members = np.flatnonzero(label == cycle)
        tried = members[np.argsort(-legs[members], kind="stable")[:probes]]
        best, start = (np.inf, 0, 0, 0.0, 0.0), 0
        while start < len(tried) and best[0] > free:
            batch = tried[start : 4 * start + 2]
            start += len(batch)
            out = tasks.table(batch, successor)
            back = tasks.table(everyone, successor[batch]).T
            extra = out + back - legs - legs[batch, None]
            extra[:, members] = np.inf
            row, b = divmod(int(extra.argmin()), len(tasks))
            best = min(best, (extra[row, b], batch[row], b, out[row, b], back[row, b]))
        _, a, b, legs[a], legs[b] = best
        successor[[a, b]] = successor[[b, a]]
        label[members] = label[b]
        sizes[label[b]] += size
        sizes[cycle] = 0
        heapq.heappush(queue, (int(sizes[label[b]]), int(label[b])))
