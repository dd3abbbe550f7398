"""SPLICE (Treleaven, Pavone and Frazzoli, IEEE TAC 58(9), 2013)."""

import numpy as np

from roadmatch.arrays import Ints, group_starts, grouped, inverse, ranges
from roadmatch.jit import kernel
from scp.tour.cycles import find_cycles
from scp.tour.tasks import Tasks

_UNKNOWN = -1
_SPARE_LEGS = 256  # Measuring this many legs that turn out needless costs about as much as a call.
_LEGS_AT_ONCE = 1 << 21


def splice(tasks: Tasks, successor: Ints) -> Ints:
    """Open each cycle of a matching, and drive from its last exit to the next one's nearest entry.

    The tour goes round that cycle, and leaves it at the exit which was matched to that entry. The
    last cycle leads back to the entry at which the first was opened.

    The paper leaves three choices free. Here the cycles are taken in order of their first tasks,
    the first is opened at the exit of task 0, and the first of equally near tasks is entered.
    """
    cycles = find_cycles(successor)
    first, members = grouped(cycles.label)
    nearest = _nearest_in_advance(tasks, cycles.label, first, members)
    predecessor = inverse(successor)
    exits, known = np.zeros(cycles.total, np.int64), 1
    while (known := _follow(nearest, predecessor, exits, known)) < cycles.total:
        last, entries = exits[known - 1 : known], members[first[known] : first[known + 1]]
        nearest[last] = entries[tasks.table(last, entries).argmin()]
    tour = successor.copy()
    tour[exits] = np.roll(successor[exits], -1)
    return tour


def _nearest_in_advance(tasks: Tasks, label: Ints, first: Ints, members: Ints) -> Ints:
    """For each task, the task of the next cycle that is nearest to its exit, or `_UNKNOWN`.

    Where a cycle is left depends on all cycles before it. So that small cycles need not be measured
    one at a time, the legs from all their exits are measured together, before any is chosen.
    """
    sizes = np.diff(first)
    next_sizes = np.r_[sizes[1:], 0]
    nearest = np.where(next_sizes == 1, np.r_[members[first[1:-1]], 0], _UNKNOWN)[label]
    is_small = (next_sizes > 1) & ((sizes - 1) * next_sizes <= _SPARE_LEGS)
    is_small &= next_sizes <= _SPARE_LEGS  # One search to a large cycle beats one to each task.
    leaving = np.flatnonzero(is_small[label])
    blocks = np.cumsum(next_sizes[label[leaving]]) // _LEGS_AT_ONCE
    for block in np.split(leaving, np.flatnonzero(np.diff(blocks)) + 1) if len(leaving) else ():
        counts = next_sizes[label[block]]
        entries = members[ranges(first[label[block] + 1], counts)]
        starts = group_starts(counts)[:-1]
        legs = tasks.lengths(np.repeat(block, counts), entries)
        is_least = legs == np.repeat(np.minimum.reduceat(legs, starts), counts)
        nearest[block] = np.minimum.reduceat(np.where(is_least, entries, len(tasks)), starts)
    return nearest


@kernel
def _follow(nearest: Ints, predecessor: Ints, exits: Ints, known: int) -> int:
    """Extend the first `known` cycles' `exits` as far as `nearest` allows. Returns their number."""
    while known < len(exits) and nearest[exits[known - 1]] != _UNKNOWN:
        exits[known] = predecessor[nearest[exits[known - 1]]]
        known += 1
    return known
