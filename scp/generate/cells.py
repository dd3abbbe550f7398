"""Distributions on roads: a mass for each cell, spread evenly along it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints, group_starts
from scp.costs.driving import road_islands
from scp.messages import InputError, warn
from scp.model import Network


class Cells(NamedTuple):
    """Cell i is the part of `roads[i]` from `starts[i]` to `ends[i]`. It may be a point."""

    roads: Ints
    starts: Floats
    ends: Floats

    @classmethod
    def whole(cls, roadmap: Roadmap, roads: Ints) -> "Cells":
        return cls(roads, np.zeros(len(roads)), roadmap.lengths[roads])

    @property
    def widths(self) -> Floats:
        return self.ends - self.starts

    def at(self, cells: Ints | slice, shares: Floats | float) -> Points:
        """The points that lie these shares of the way along these cells."""
        starts, ends = self.starts[cells], self.ends[cells]
        return Points(self.roads[cells], np.minimum(starts + shares * (ends - starts), ends))

    def middles(self) -> Points:
        return self.at(slice(None), 0.5)

    def draw(self, rng: Generator, masses: Floats, count: int) -> Points:
        """Draw independent points. A cell's probability is proportional to its mass."""
        return self.at(draw_indices(rng, masses, count), rng.random(count))

    def cut(self, count: int) -> tuple["Cells", Ints]:
        """Equal parts of each cell, none above 1/`count` of all length, and each part's cell."""
        parts = np.maximum(np.ceil(self.widths / (self.widths.sum() or 1) * count), 1)
        sizes = parts.astype(np.int64)
        cell = np.repeat(np.arange(len(sizes)), sizes)
        rank = np.arange(len(cell)) - group_starts(sizes)[cell]
        starts, ends = self.at(cell, rank / parts[cell]), self.at(cell, (rank + 1) / parts[cell])
        return Cells(starts.roads, starts.offsets, ends.offsets), cell


def draw_indices(rng: Generator, masses: Floats, count: int) -> Ints:
    """Draw independent indices in O(`count` + masses), by a multinomial draw and a shuffle."""
    possible = np.flatnonzero(masses)
    indices = np.repeat(possible, rng.multinomial(count, masses[possible] / masses.sum()))
    rng.shuffle(indices)
    return indices


def main_roads(network: Network) -> Ints:
    """The roads of the longest strongly connected component, where any demands allow a tour."""
    roadmap, labels = network.roadmap, road_islands(network)
    lengths = np.bincount(labels + 1, roadmap.lengths, minlength=2)[1:]
    if not lengths.max() > 0:
        raise InputError("the network has no road of any length that a vehicle can return to")
    roads = np.flatnonzero(labels == lengths.argmax())
    if len(roads) < roadmap.road_count:
        warn(
            f"{roadmap.road_count - len(roads):,} of {roadmap.road_count:,} roads get no demands: "
            "they lie outside the network's largest strongly connected part"
        )
    return roads
