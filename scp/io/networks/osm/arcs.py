"""Look up the segments of an extract by the ways and nodes that a relation names."""

import math
from collections.abc import Iterable

import numpy as np

from roadmatch.arrays import group_starts, grouped
from scp.io.networks.osm.extract import Ways
from scp.io.networks.osm.layout import Layout


class Arcs:
    """Arc 2i drives segment i forward, and arc 2i + 1 backward. A way is its row in the extract."""

    def __init__(self, ways: Ways, layout: Layout, named: Iterable[int]) -> None:
        self._ways, self._layout = ways, layout
        segments = layout.segments
        rows = np.flatnonzero(np.isin(ways.ids, np.fromiter(named, np.int64)))
        self.way_of: dict[int, int] = dict(zip(ways.ids[rows].tolist(), rows.tolist(), strict=True))
        """The way with each of the `named` ids."""
        self._starts = np.column_stack([segments.tails, segments.heads]).ravel()
        self._first_out, self._out = grouped(self._starts)
        self._first = 2 * group_starts(np.bincount(segments.line, minlength=len(ways.ids)))

    def nodes(self, way: int) -> list[int]:
        """The ids of a way's nodes."""
        first = self._ways.lines.first
        return list(self._ways.refs[first[way] : first[way + 1]].tolist())

    def is_road(self, way: int) -> bool:
        return bool(self._layout.kmh[way].any())

    def is_open(self, arc: int) -> bool:
        return bool(self._layout.kmh[self._layout.segments.line[arc // 2], arc % 2])

    def runs(self, way: int, backward: bool) -> bool:
        """Whether a way's traffic runs in this direction, be it open to the vehicle or not."""
        return (self._ways.kinds[self._ways.kind[way]].way.direction or (True, True))[backward]

    def start(self, arc: int) -> int:
        """The id of the node at which an arc begins."""
        return int(self._layout.refs[self._starts[arc]])

    def along(self, way: int, backward: bool) -> list[int]:
        """The arcs of a way in order. They do not meet at a barrier or at a missing node."""
        arcs = range(self._first[way] + backward, self._first[way + 1], 2)
        return list(reversed(arcs) if backward else arcs)

    def leaving(self, way: int, node: int) -> list[int]:
        """The arcs of a way that leave a node. If the way ends there, only those at its ends."""
        nodes, first, last = self.nodes(way), int(self._first[way]), int(self._first[way + 1]) - 1
        arcs = [arc for arc in range(first, last + 1) if self.start(arc) == node]
        if node not in (nodes[0], nodes[-1]):
            return arcs
        return [a for a in arcs if (a, node) in ((first, nodes[0]), (last, nodes[-1]))]

    def after(self, arc: int) -> list[int]:
        """The arcs that begin where this one ends."""
        junction = self._starts[arc ^ 1]
        return list(self._out[self._first_out[junction] : self._first_out[junction + 1]].tolist())

    def copies(self, arc: int) -> list[int]:
        """The arc, and those of other ways that are drawn over it."""
        end = self._starts[arc ^ 1]
        rivals = [other for other in self.after(arc ^ 1) if self._starts[other ^ 1] == end]
        return [a for a in rivals if a == arc or self._step(a) == self._step(arc)]

    def angle(self, arrival: int, departure: int) -> float:
        """The degrees by which a vehicle turns to the left, from -180 to 180."""
        back, on = (math.atan2(*self._step(arc)[::-1]) for arc in (arrival ^ 1, departure))
        return math.degrees(on - back) % 360 - 180

    def _step(self, arc: int) -> tuple[float, float]:
        """How far east and north the arc's second vertex lies from its first."""
        first, xy = self._layout.segments.shapes
        at = first[arc // 2 + 1] - 1 if arc % 2 else first[arc // 2]
        east, north = (xy[at - 1 if arc % 2 else at + 1] - xy[at]).tolist()
        return ((east + 180) % 360 - 180) * math.cos(math.radians(xy[at, 1])), north
