"""Costs on roads: a leg is a shortest path, and `roadmatch` finds the matchings."""

from graphlib import TopologicalSorter

import numpy as np

from roadmatch import Points, Roadmap, transport
from roadmatch.arrays import Floats, Ints
from roadmatch.lowlevel import concatenate, node_components, point_components
from roadmatch.routing import distance_matrix, distances
from scp.costs.interface import Pairs, RoadStops
from scp.costs.roads.assignment import RoadAssignment


class RoadCosts:
    """The `Costs` of a roadmap."""

    triangle_inequality, whole = True, False

    def __init__(self, roadmap: Roadmap) -> None:
        self._roadmap, oneway = roadmap, np.count_nonzero(roadmap.oneway)
        self.asymmetry = f"{oneway:,} of the {roadmap.road_count:,} are one-way" if oneway else ""
        self.ceiling, self.search_size = float(roadmap.lengths.sum()), roadmap.road_count

    def lengths(self, starts: Points, ends: Points) -> Floats:
        return distances(self._roadmap, starts, ends)

    def table(self, starts: Points, ends: Points) -> Floats:
        return distance_matrix(self._roadmap, starts, ends)

    def on_roads(self, exits: Points, entries: Points) -> RoadStops:
        lines = np.arange(self._roadmap.road_count)
        return RoadStops(self._roadmap, exits, entries, lines, self.table)

    def components(self, points: Points) -> Ints:
        label = node_components(self._roadmap)
        if not label.any():
            return np.zeros(len(points), np.int64)
        part = point_components(self._roadmap, points)
        if part.min(initial=0) >= 0 and (part == part[:1]).all():
            return np.zeros(len(points), np.int64)
        tails, heads = label[self._roadmap.tails], label[self._roadmap.heads]
        sorter = TopologicalSorter[int](dict.fromkeys(range(label.max() + 1), ()))
        for tail, head in zip(
            *(end[tails != heads].tolist() for end in (tails, heads)), strict=True
        ):
            sorter.add(head, tail)
        depth = np.argsort(list(sorter.static_order()))
        passing = part < 0  # These points lie on roads between components, ordered by offset.
        keys = (
            depth[np.where(passing, tails[points.roads], part)],
            np.where(passing, points.roads, -1),
            np.where(passing, points.offsets, 0.0),
        )
        order = np.lexsort(keys[::-1])
        component = np.zeros(len(points), np.int64)
        component[order[1:]] = np.cumsum(np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
        return component

    def complete(self, exits: Points, entries: Points) -> bool:
        return not self.components(concatenate(exits, entries)).any()

    def connected(self) -> "RoadCosts":
        return RoadCosts(joined_by_a_hub(self._roadmap, self.ceiling))

    def assign(self, exits: Points, entries: Points, repeats: Ints) -> RoadAssignment:
        return RoadAssignment(self._roadmap, exits, entries, repeats)

    def transport(self, deliveries: Points, pickups: Points, counts: Ints) -> Pairs:
        moved = transport(self._roadmap, deliveries, counts, pickups, counts)
        order = np.argsort(moved.sources, kind="stable")
        starts, ends = moved.sources[order], moved.targets[order]
        lengths = self.lengths(deliveries[starts], pickups[ends])
        return Pairs(starts, ends, moved.masses[order].astype(np.int64), lengths, moved.cost)


def joined_by_a_hub(roads: Roadmap, length: float) -> Roadmap:
    """Link each strongly connected component to a hub, by a road of this length, or of 1 for 0."""
    _, nodes = np.unique(node_components(roads), return_index=True)
    tails, hub = np.r_[roads.tails, nodes], np.full(len(nodes), roads.node_count)
    lengths = np.r_[roads.lengths, np.full(len(nodes), length or 1.0)]
    return Roadmap(tails, np.r_[roads.heads, hub], lengths, np.pad(roads.oneway, (0, len(nodes))))
