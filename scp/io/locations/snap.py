"""The point at which a vehicle stops for each of many coordinates."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.routing import Paths
from scp.costs.driving import stopping_places
from scp.io.locations.line_index import LineIndex, place
from scp.messages import InputError
from scp.model import Network, Polylines, geometry
from scp.model.rules import Stretches

STREET_RADIUS = 200.0
"""A street within this many metres is taken before a nearer tunnel, motorway or ferry."""


class Snapped(NamedTuple):
    """The nearest point of each query. Where none is near enough, the distance is infinite."""

    roads: Ints
    offsets: Floats
    distances: Floats


class Snapper:
    """Finds points on the largest part of a network that a vehicle can enter and leave."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._parts, labels, may_stop = stopping_places(network)
        self._lines = _lines_of(network, self._parts)
        self._drawn = np.diff(self._lines.first) > 0
        labels = np.where(self._drawn, labels, -1)
        if labels.max(initial=-1) < 0:
            raise InputError("the network has no road that a vehicle can enter and leave")
        self._usable = labels == np.bincount(labels[labels >= 0]).argmax()
        self._is_street = self._usable & may_stop if may_stop[self._usable].any() else self._usable
        self._has_others = bool((self._is_street != self._usable).any())
        self._streets = self._index(self._is_street)

    def _index(self, parts: Bools) -> LineIndex:
        return LineIndex(self._network, geometry.take_lines(self._lines, np.flatnonzero(parts)))

    @cached_property
    def _roads(self) -> LineIndex:
        return self._index(self._usable) if self._has_others else self._streets

    @cached_property
    def _closed(self) -> LineIndex | None:
        """The roads that the map closes, and those that lie behind them."""
        if self._network.closed is None and not self._network.rules:
            return None
        closed = self._network.closed or Polylines(np.zeros(1, np.int64), np.zeros((0, 2)))
        behind = geometry.take_lines(self._lines, np.flatnonzero(self._drawn & ~self._usable))
        first = np.r_[closed.first, closed.first[-1] + behind.first[1:]]
        lines = Polylines(first, np.vstack([closed.xy, behind.xy]))
        real = np.flatnonzero(np.diff(first) > 1)
        return LineIndex(self._network, geometry.take_lines(lines, real)) if len(real) else None

    def place(self, xy: Floats, *, lonlat: bool = False) -> Floats:
        """Convert the network's coordinates, or longitudes and latitudes, for the other methods."""
        return place(self._network, xy, lonlat=lonlat)

    def snap(
        self, points: Floats, radius: float, advance: Callable[[float], None] = lambda done: None
    ) -> Snapped:
        """The point for each of `points`, if that is within `radius`."""
        reach = STREET_RADIUS if self._has_others else radius
        found = self._on(self._is_street, *self._streets.nearest(points, reach, advance))
        if self._has_others and len(rows := np.flatnonzero(np.isinf(found.distances))):
            others = self._on(self._usable, *self._roads.nearest(points[rows], radius))
            for column, values in zip(found, others, strict=True):
                column[rows] = values
        found.distances[found.distances > radius] = np.inf
        return found

    def _on(self, among: Bools, lines: Ints, shares: Floats, distances: Floats) -> Snapped:
        roads, starts, ends = self._parts.take(np.flatnonzero(among)[lines])
        offsets = np.minimum(starts + shares * (ends - starts), ends)
        return Snapped(roads, np.where(shares == 1, ends, offsets), distances)

    def rough_distances(self, points: Floats) -> Floats:
        """About how far these points lie from where they would be snapped to, however far."""
        distances = self._streets.nearest(points, STREET_RADIUS).distances
        far = np.isinf(distances)
        distances[far] = self._roads.rough_distances(points[far])
        return distances

    def beside_closed(self, points: Floats, distances: Floats) -> Bools:
        """Whether a closed road is less than half of these distances from each point."""
        return _is_nearer(self._closed, points, distances)

    def beside_no_stopping(self, points: Floats, distances: Floats) -> Bools:
        """The same for a tunnel, a motorway or a ferry."""
        return _is_nearer(self._roads if self._has_others else None, points, distances)


def _is_nearer(index: LineIndex | None, points: Floats, distances: Floats) -> Bools:
    if index is None:
        return np.zeros(len(points), np.bool_)
    radius = min(float(distances.max(initial=0)) / 2, STREET_RADIUS)
    return index.nearest(points, radius).distances < distances / 2


def _lines_of(network: Network, parts: Stretches) -> Polylines:
    if len(parts.roads) == network.roadmap.road_count:
        return geometry.road_lines(network)
    return geometry.trace(network, Paths(np.arange(len(parts.roads) + 1), *parts))
