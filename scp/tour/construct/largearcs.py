"""LARGEARCS (Frederickson, Hecht and Kim, 1976), as in the textbook."""

import numpy as np

from roadmatch.arrays import Ints, inverse
from roadmatch.jit import kernel
from roadmatch.lowlevel import concatenate
from scp.tour.cycles import find_cycles, spanning_links
from scp.tour.tasks import Tasks


def largearcs(tasks: Tasks, successor: Ints, neighbours: tuple[Ints, Ints]) -> Ints:
    """Join a matching's cycles along a minimum spanning tree, each edge driven there and back.

    With symmetric legs and the triangle inequality, the tour is at most 3·OPT − 2·loaded.
    `neighbours` are pairs of stops: the exits are numbered first, and then the entries.
    """
    cycles = find_cycles(successor)
    one, other = neighbours
    cycle = np.tile(cycles.label, 2)
    between = cycle[one] != cycle[other]
    one, other = one[between], other[between]
    stops = concatenate(tasks.exits, tasks.entries)
    round_trip = tasks.costs.lengths(stops[one], stops[other])
    if tasks.costs.asymmetry:
        round_trip += tasks.costs.lengths(stops[other], stops[one])
    order = np.argsort(round_trip, kind="stable")
    tree = order[spanning_links(cycles, one[order] % len(tasks), other[order] % len(tasks))]
    tour = successor.copy()
    _splice(tour, inverse(tour), one[tree], other[tree])
    return tour


@kernel
def _splice(successor: Ints, predecessor: Ints, one: Ints, other: Ints) -> None:
    """Build the shortcut Euler tour, by splicing in one tree edge at a time.

    At one end of the edge, the tour crosses it, drives round the other cycle and comes back. After
    shortcutting, this just swaps the destinations of the empty legs at the edge's two ends.
    """
    count = len(successor)
    for edge in range(len(one)):
        a = one[edge] if one[edge] < count else predecessor[one[edge] - count]
        b = other[edge] if other[edge] < count else predecessor[other[edge] - count]
        successor[a], successor[b] = successor[b], successor[a]
        predecessor[successor[a]], predecessor[successor[b]] = a, b
