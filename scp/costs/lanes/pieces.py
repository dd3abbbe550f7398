"""Cut the roads wherever a rule begins or ends, so that every rule is about whole pieces.

An arc is one direction of a piece: arc 2p runs from the tail of piece p, and arc 2p + 1 back.
"""

from typing import Literal

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners, ranges
from roadmatch.lowlevel import cut_at, lay_out
from scp.model.rules import Stretches, Turns


class Pieces:
    """A roadmap that is cut at some points. Its nodes keep their numbers.

    Piece p is road p of `roadmap`. It is the part of `road[p]` from `start[p]` to `end[p]`, and
    `node[i]` is the node at the i-th point.
    """

    def __init__(self, whole: Roadmap, points: Points) -> None:
        self.roadmap, self.node, self.first = cut_at(whole, lay_out(whole, points, points[:0]))
        self.road = owners(self.first)
        offset = np.zeros(self.roadmap.node_count)
        offset[self.node] = points.offsets
        tails, heads = self.roadmap.tails, self.roadmap.heads
        self.start: Floats = np.where(tails < whole.node_count, 0.0, offset[tails])
        self.end = np.where(heads < whole.node_count, whole.lengths[self.road], offset[heads])
        self._is_cut = np.diff(self.first) > 1
        self._keys = (
            self.road + 1j * self.start
        )  # Complex numbers sort by one part, then the other.

    @property
    def stretches(self) -> Stretches:
        return Stretches(self.road, self.start, self.end)

    def holding(self, points: Points, side: Literal["left", "right"] = "right") -> Ints:
        """The piece under each point. Of two that meet there, `side` picks the first or second."""
        pieces = self.first[points.roads]
        rows = np.flatnonzero(self._is_cut[points.roads])
        found = np.searchsorted(self._keys, points.roads[rows] + 1j * points.offsets[rows], side)
        pieces[rows] = np.maximum(found - 1, pieces[rows])
        return pieces

    def moved(self, points: Points) -> Points:
        """The same points, on the pieces."""
        if len(self.road) == len(self._is_cut):
            return points
        pieces = self.holding(points)
        return Points(pieces, points.offsets - self.start[pieces])

    def within(self, stretches: Stretches) -> Bools:
        """Which pieces lie in these stretches, whose ends must be among the cuts."""
        low = self.holding(Points(stretches.roads, stretches.starts))
        high = self.holding(Points(stretches.roads, stretches.ends), "left")
        real = (stretches.starts < stretches.ends) | (self.roadmap.lengths[low] == 0)
        marked = np.zeros(len(self.road), np.bool_)
        marked[ranges(low[real], (high + 1 - low)[real])] = True
        return marked

    def arcs_of(self, turns: Turns) -> tuple[Ints, Ints]:
        """Return `first` and `arcs`: turn i drives `arcs[first[i]:first[i + 1]]`.

        These run from the arc before its beginning to the arc after its end.
        """
        low, high = self.first[turns.roads], self.first[turns.roads + 1] - 1
        for rows, offsets, is_start in (
            (turns.first[:-1], turns.starts, True),
            (turns.first[1:] - 1, turns.ends, False),
        ):
            points, below = Points(turns.roads[rows], offsets), turns.backward[rows] != is_start
            low[rows[below]] = self.holding(points[below], "left")
            high[rows[~below]] = self.holding(points[~below])
        sizes, steps = np.maximum(high + 1 - low, 0), np.where(turns.backward, -2, 2)
        arcs = ranges(np.where(turns.backward, 2 * high + 1, 2 * low), sizes, steps)
        return group_starts(sizes)[turns.first], arcs


def ends_of(turns: Turns, stretches: tuple[Stretches, ...]) -> Points:
    """The points at which these turns and stretches begin or end."""
    roads = [turns.roads[turns.first[:-1]], turns.roads[turns.first[1:] - 1]]
    offsets = [turns.starts, turns.ends]
    for each in stretches:
        roads += [each.roads, each.roads]
        offsets += [each.starts, each.ends]
    return Points(np.concatenate(roads), np.concatenate(offsets))
