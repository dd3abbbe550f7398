"""The probability laws of a demand on roads. Each can be drawn from, and knows its imbalance."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from numpy.random import Generator

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints, grouped, inverse
from scp.generate.cells import Cells, draw_indices

_WALKERS_AT_ONCE = 1 << 15

Stops: TypeAlias = Points | Floats
"""Points of a network or, under a metric, rows of x and y."""


class Law(Protocol):
    def draw(self, rng: Generator, count: int) -> tuple[Stops, Stops]:
        """The pickups and deliveries of `count` demands."""


class RoadLaw(Protocol):
    @property
    def cells(self) -> Cells:
        """Where demands lie. No two cells overlap."""

    def draw(self, rng: Generator, count: int) -> tuple[Points, Points]:
        """The pickups and deliveries of `count` independent demands."""

    def surplus(self) -> Floats:
        """For each cell, the probability of a delivery there minus that of a pickup."""


@dataclass(frozen=True)
class Independent:
    """Pickups and deliveries are drawn independently, each by its own mass for every cell."""

    cells: Cells
    pickups: Floats
    deliveries: Floats

    def draw(self, rng: Generator, count: int) -> tuple[Points, Points]:
        pickups = self.cells.draw(rng, self.pickups, count)
        return pickups, self.cells.draw(rng, self.deliveries, count)

    def surplus(self) -> Floats:
        return np.asarray(
            self.deliveries / self.deliveries.sum() - self.pickups / self.pickups.sum()
        )


@dataclass(frozen=True)
class Hubs:
    """Trips between hubs (cells of no width) and uniform points. A share `out` starts at a hub."""

    cells: Cells
    hubs: Floats
    out: float

    def draw(self, rng: Generator, count: int) -> tuple[Points, Points]:
        hub = draw_indices(rng, self.hubs, count)
        other = draw_indices(rng, self.cells.widths, count)
        leaves, shares = rng.random(count) < self.out, rng.random(count)
        pickups = self.cells.at(np.where(leaves, hub, other), shares)
        return pickups, self.cells.at(np.where(leaves, other, hub), shares)

    def surplus(self) -> Floats:
        widths = self.cells.widths
        return np.asarray(
            (2 * self.out - 1) * (widths / widths.sum() - self.hubs / self.hubs.sum())
        )


@dataclass(frozen=True)
class Rates:
    """A demand runs from cell `origins[i]` to cell `destinations[i]` at the rate `rates[i]`."""

    cells: Cells
    origins: Ints
    destinations: Ints
    rates: Floats

    def draw(self, rng: Generator, count: int) -> tuple[Points, Points]:
        rows = draw_indices(rng, self.rates, count)
        pickups = self.cells.at(self.origins[rows], rng.random(count))
        return pickups, self.cells.at(self.destinations[rows], rng.random(count))

    def surplus(self) -> Floats:
        size, shares = len(self.cells.roads), self.rates / self.rates.sum()
        arriving = np.bincount(self.destinations, shares, size)
        return np.asarray(arriving - np.bincount(self.origins, shares, size), np.float64)


class Walks:
    """The pickup is uniform, and the delivery lies a random walk of up to `reach` away.

    The walk ignores one-way signs, and turns back only at a dead end. Each way out of a node is
    then as likely as each way in, so deliveries are exactly as uniform as pickups. Arc 2i runs
    along cell i, a whole road, and arc 2i + 1 against it.
    """

    def __init__(self, roadmap: Roadmap, roads: Ints, reach: float) -> None:
        self.cells = Cells.whole(roadmap, roads)
        self.reach = reach
        self._lengths = np.repeat(self.cells.widths, 2)
        starts = np.column_stack([roadmap.tails[roads], roadmap.heads[roads]]).ravel()
        first, self._by_node = grouped(starts)
        back = np.arange(len(starts)) ^ 1
        # For the node at each arc's end: where its arcs lie in `_by_node`, and the way back.
        self._first = first[starts[back]]
        self._degree = np.diff(first)[starts[back]]
        self._back_rank = inverse(self._by_node)[back] - self._first

    def draw(self, rng: Generator, count: int) -> tuple[Points, Points]:
        arcs = draw_indices(rng, self._lengths, count)
        along = rng.random(count) * self._lengths[arcs]
        pickups = self._points(arcs, along)
        along += rng.random(count) * self.reach
        for start in range(0, count, _WALKERS_AT_ONCE):
            batch = slice(start, start + _WALKERS_AT_ONCE)
            self._walk(rng, arcs[batch], along[batch])
        return pickups, self._points(arcs, along)

    def surplus(self) -> Floats:
        return np.zeros(len(self.cells.roads))

    def _walk(self, rng: Generator, arcs: Ints, along: Floats) -> None:
        """Move each walker on, in place, until `along` lies within its arc."""
        moving = np.flatnonzero(along > self._lengths[arcs])
        while len(moving):
            arc = arcs[moving]
            along[moving] -= self._lengths[arc]
            degree = self._degree[arc]
            turn = 1 + (rng.random(len(arc)) * (degree - 1)).astype(np.int64)
            arcs[moving] = self._by_node[self._first[arc] + (self._back_rank[arc] + turn) % degree]
            moving = moving[along[moving] > self._lengths[arcs[moving]]]

    def _points(self, arcs: Ints, along: Floats) -> Points:
        offsets = np.where(arcs & 1, self._lengths[arcs] - along, along)
        return Points(self.cells.roads[arcs >> 1], offsets)
