"""Carry the rules that a reader states for its edges over to the roads that are made of them."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners
from scp.model import Polylines
from scp.model.rules import Rules, Stretches, Turns


class EdgeRules(NamedTuple):
    """The fields of a `Network` with these names, but for the edges and nodes of a reader.

    A road is the row of an edge, and an offset is a share of the edge's length, from 0 to 1.
    """

    rules: Rules = Rules()
    no_stopping: Stretches = Stretches.none()
    closed: Polylines | None = None


def whole(marked: Bools) -> Stretches:
    """The whole of each marked edge."""
    rows = np.flatnonzero(marked)
    return Stretches(rows, np.zeros(len(rows)), np.ones(len(rows)))


class Destiny(NamedTuple):
    """What became of each edge. Both arrays have a column for forward and one for backward."""

    road: Ints
    """The road that drives the edge in this direction, or -1 if none does."""
    flipped: Bools
    """Whether that road runs from the edge's head to its tail."""
    lengths: Floats
    """The length of each road."""

    def rules(self, given: Rules, node_index: Ints) -> Rules | None:
        """The rules on the roads, without those for closed directions and for unused nodes."""
        sides = [self._stretches(each, side) for side, each in enumerate(given.no_through)]
        stretches, backward = _joined([side[0] for side in sides]), np.r_[sides[0][1], sides[1][1]]
        ahead, back = stretches.take(~backward), stretches.take(backward)
        zones = np.unique(node_index[given.zones])
        return Rules(self._turns(given.turns), (ahead, back), zones[zones >= 0]) or None

    def stretches(self, given: Stretches) -> Stretches | None:
        """The stretches on every road that was made of their edges, each listed once."""
        both = _joined([self._stretches(given, side)[0] for side in (0, 1)])
        roads, starts, ends = np.unique(np.column_stack(both), axis=0).T
        return Stretches(roads.astype(np.int64), starts, ends) if len(roads) else None

    def _stretches(self, given: Stretches, side: int) -> tuple[Stretches, Bools]:
        given = given.take(self.road[given.roads, side] >= 0)
        roads, flipped = self.road[given.roads, side], self.flipped[given.roads, side]
        one, other = (self._offsets(roads, flipped, shares) for shares in given[1:])
        return Stretches(roads, np.minimum(one, other), np.maximum(one, other)), flipped != side

    def _turns(self, given: Turns) -> Turns:
        side, turn = given.backward.astype(np.int64), owners(given.first)
        roads, flipped = self.road[given.roads, side], self.flipped[given.roads, side]
        kept = np.bincount(turn[roads < 0], minlength=len(given.starts)) == 0
        # A road of no length has no inside in which a turn could lie.
        kept &= (np.diff(given.first) > 1) | (self.lengths[roads[given.first[:-1]]] > 0)
        first, last = given.first[:-1][kept], given.first[1:][kept] - 1
        return Turns(
            group_starts(np.diff(given.first)[kept]),
            roads[kept[turn]],
            (flipped != given.backward)[kept[turn]],
            self._offsets(roads[first], flipped[first], given.starts[kept]),
            self._offsets(roads[last], flipped[last], given.ends[kept]),
        )

    def _offsets(self, roads: Ints, flipped: Bools, shares: Floats) -> Floats:
        return np.where(flipped, 1 - shares, shares) * self.lengths[roads]


def _joined(parts: list[Stretches]) -> Stretches:
    return Stretches(*map(np.concatenate, zip(*parts, strict=True)))
