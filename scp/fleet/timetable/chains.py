"""Chains of loads: the routes of a timetable before they have vehicles."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts, owners, ranges
from roadmatch.jit import kernel
from scp.fleet.timetable.table import Timetable

LAST, SKIPPED = -1, -2
"""In place of a successor: the load ends its route, or no route serves it."""


class Chains(NamedTuple):
    """Chain c has the loads `loads[first[c]:first[c + 1]]`, in driving order."""

    loads: Ints
    first: Ints

    @staticmethod
    def following(successor: Ints) -> tuple["Chains", int]:
        """The chains of these successors, and how many of them, the last ones, were cycles."""
        is_head = successor != SKIPPED
        loads, sizes = np.empty(is_head.sum(), np.int64), np.zeros(len(successor), np.int64)
        is_head[successor[successor >= 0]] = False
        heads = np.r_[np.flatnonzero(is_head), np.flatnonzero(successor >= 0)]
        count = _walk(successor.copy(), heads, loads, sizes)
        return Chains(loads, group_starts(sizes[:count])), count - int(is_head.sum())

    @staticmethod
    def of(routes: list[Ints]) -> "Chains":
        sizes = np.array([len(route) for route in routes], np.int64)
        return Chains(np.concatenate([np.zeros(0, np.int64), *routes]), group_starts(sizes))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.first)

    @property
    def heads(self) -> Ints:
        return self.loads[self.first[:-1]]

    @property
    def tails(self) -> Ints:
        return self.loads[self.first[1:] - 1]

    def routes(self) -> list[Ints]:
        return np.split(self.loads, self.first[1:])[:-1]

    def parts(self, starts: Ints, sizes: Ints) -> "Chains":
        """The chains of `sizes[i]` loads from the position `starts[i]` on."""
        return Chains(self.loads[ranges(starts, sizes)], group_starts(sizes))

    def among(self, loads: Ints) -> "Chains":
        """The chains of `table.take(loads)` as chains of `table`."""
        return Chains(loads[self.loads], self.first)

    def largest(self, count: int | None) -> "Chains":
        """At most `count` chains, with as many loads as possible."""
        kept = np.sort(np.argsort(-self.sizes, kind="stable")[:count])
        return self.parts(self.first[kept], self.sizes[kept])

    def trimmed(self, table: Timetable) -> "Chains":
        """Each chain from its first load that may come first to its last that may come last."""
        at, starts = np.arange(len(self.loads)), self.first[:-1]
        low = np.minimum.reduceat(np.where(table.out[self.loads] < np.inf, at, len(at)), starts)
        high = np.maximum.reduceat(np.where(table.home[self.loads] < np.inf, at, -1), starts)
        return self.parts(low[low <= high], (high - low + 1)[low <= high])

    def legs(self, table: Timetable) -> Floats:
        """The leg to each load from the one before, or 0 for the first of a chain."""
        legs, inner = np.zeros(len(self.loads)), np.flatnonzero(np.diff(owners(self.first)) == 0)
        legs[inner + 1] = table.legs(self.loads[inner], self.loads[inner + 1])
        return legs

    def empty(self, table: Timetable) -> float:
        ends = table.out[self.heads].sum() + table.home[self.tails].sum()
        return float(self.legs(table).sum() + ends)


@kernel
def _walk(successor: Ints, heads: Ints, loads: Ints, sizes: Ints) -> int:
    """List the loads from each head on that are not yet listed. Returns the number of chains."""
    count = at = 0
    for load in heads:
        while load >= 0 and successor[load] != SKIPPED:
            loads[at], at = load, at + 1
            sizes[count] += 1
            successor[load], load = SKIPPED, successor[load]
        count += count < len(sizes) and sizes[count] > 0
    return count
