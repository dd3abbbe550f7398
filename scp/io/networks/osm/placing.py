"""Say where on the joined roads the rules lie that were found for segments."""

from itertools import chain

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, inverse, owners
from scp.io.networks.build import Edges
from scp.io.networks.junctions import Chains, Segments
from scp.model.geometry import LONLAT, line_lengths, take_lines
from scp.model.rules import Stretches, Turns


class Placing:
    """Arc 2i drives segment i forward, and arc 2i + 1 backward. Offsets are shares of a road."""

    def __init__(self, segments: Segments, chains: Chains) -> None:
        self._segments, self._chains = segments, chains
        self._road = owners(chains.first)
        self._place = inverse(chains.entries // 2)
        """The position of each segment in the chains."""

    def stretches(self, marked: Bools, backward: bool = False) -> Stretches:
        """The longest stretches whose arcs, in this direction of their road, are all marked."""
        on = marked[self._chains.entries ^ backward]
        continued = np.append(on[:-1] & on[1:] & (np.diff(self._road) == 0), False)
        starts = np.flatnonzero(on & ~np.roll(continued, 1))
        ends = np.flatnonzero(on & ~continued)
        return Stretches(self._road[starts], self._shares(starts, 0), self._shares(ends, 1))

    def turns(self, paths: list[tuple[int, ...]]) -> Turns:
        """The turns from the end of each path's first arc to the start of its last.

        Paths that turn round inside a road are left out, since no leg does that.
        """
        if not paths:
            return Turns.none()
        arcs = np.fromiter(chain.from_iterable(paths), np.int64)
        first = group_starts(np.fromiter(map(len, paths), np.int64))
        turn, place = owners(first), self._place[arcs // 2]
        road, backward = self._road[place], self._chains.entries[place] != arcs
        bounds = self._chains.first
        inside = place != np.where(backward, bounds[road], bounds[road + 1] - 1)
        inside[first[1:] - 1] = False  # Now it marks the arcs after which the path stays inside.
        possible = np.ones(len(paths), np.bool_)
        possible[turn[inside & (np.roll(arcs, -1) == arcs ^ 1)]] = False
        kept = possible[turn] & ~inside
        start, end = first[:-1][possible], first[1:][possible] - 1
        return Turns(
            group_starts(np.bincount(turn[kept], minlength=len(paths))[possible]),
            road[kept],
            backward[kept],
            self._shares(place[start], ~backward[start]),
            self._shares(place[end], backward[end]),
        )

    def _shares(self, places: Ints, after: Bools | int) -> Floats:
        """The share of its road that lies before each of these places, or before the next."""
        road, cut = self._road[places], places + after
        low, high = self._chains.first[road], self._chains.first[road + 1]
        shares = (cut == high).astype(np.float64)
        if len(inner := np.flatnonzero((low < cut) & (cut < high))):
            rows = np.flatnonzero(np.isin(self._road, road[inner]))
            lines = take_lines(self._segments.shapes, self._chains.entries[rows] // 2)
            # Whole numbers add up exactly, so a place always gets the same share. Each segment
            # gets some length, so that no two places coincide.
            sums = group_starts(1 + (line_lengths(lines, LONLAT) * 1e7).astype(np.int64))
            start, at, end = (sums[np.searchsorted(rows, each[inner])] for each in (low, cut, high))
            shares[inner] = (at - start) / (end - start)
        return np.asarray(shares)


def with_no_false_u_turns(turns: Turns, edges: Edges) -> Turns:
    """`turns`, and the U-turns at the nodes that only look like junctions.

    An edge whose directions differ in cost becomes two one-way roads. A node at which it merely
    continues into another edge then has more than two ends of roads.
    """
    ends = np.column_stack([edges.tails, edges.heads])
    costs = np.column_stack([edges.forward, edges.backward])
    directions = np.count_nonzero(~np.isnan(costs), axis=1)
    is_open, two_way = directions > 0, directions == 2
    count = int(ends.max()) + 1
    degree = np.bincount(ends[is_open].ravel(), minlength=count)
    twinned = np.bincount(ends[two_way & (edges.forward != edges.backward)].ravel(), None, count)
    rows, at_head = np.nonzero(((degree == 2) & (twinned > 0))[ends] & two_way[:, None])
    shares = at_head.astype(np.float64)
    return Turns(
        np.append(turns.first, turns.first[-1] + 2 * np.arange(1, len(rows) + 1)),
        np.append(turns.roads, np.repeat(rows, 2)),
        np.append(turns.backward, np.column_stack([at_head == 0, at_head == 1])),
        np.append(turns.starts, shares),
        np.append(turns.ends, shares),
    )
