"""Costs from a metric: a leg is the distance between the coordinates of its two places."""

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats, Ints
from scp.costs.places import geodesic, kdtree, norms
from scp.costs.places.assignment import Layout, PlaceCosts
from scp.costs.places.offers import OPEN, new_index
from scp.model import Metric


class MetricCosts(PlaceCosts):
    """The `Costs` of a metric on places with these coordinates."""

    triangle_inequality = True
    asymmetry = ""
    search_size = 0

    def __init__(self, metric: Metric, coordinates: Floats) -> None:
        kind, (x_speed, y_speed) = norms.KINDS.index(metric.name), map(float, metric.speeds)
        self.norm = norms.Norm(kind, x_speed, y_speed, 1 / x_speed, 1 / y_speed)
        self.whole = False
        if kind == norms.GEODESIC:
            self.points, self.ceiling = geodesic.earth_centred(coordinates), geodesic.LONGEST
            return
        self.points = np.column_stack([coordinates, np.zeros(len(coordinates))])
        sides = np.ptp(coordinates, axis=0) if len(coordinates) else np.zeros(2)
        self.ceiling = float(np.sum(sides / metric.speeds))
        if kind != norms.EUCLIDEAN and np.abs(coordinates).max(initial=0) < 2**52:
            self.whole = not (np.any(coordinates % 1) or np.any(coordinates % metric.speeds))

    def lengths(self, starts: Points, ends: Points) -> Floats:
        return self._measured(starts.roads, ends.roads, is_table=False)

    def table(self, starts: Points, ends: Points) -> Floats:
        lengths = self._measured(starts.roads, ends.roads, is_table=True)
        return lengths.reshape(len(starts), len(ends))

    def _measured(self, starts: Ints, ends: Ints, is_table: bool) -> Floats:
        lengths = np.empty(len(starts) * len(ends) if is_table else len(starts))
        norms.measure(self.norm, self.points[starts], self.points[ends], lengths, is_table)
        return lengths

    def components(self, points: Points) -> Ints:
        return np.zeros(len(points), np.int64)

    def complete(self, exits: Points, entries: Points) -> bool:
        return True

    def layout(self, row_places: Ints, column_places: Ints) -> Layout:
        """The rows too are in the order of a tree, so that one bid finds the last one's memory."""
        placed, opened = map(np.flatnonzero, (column_places != OPEN, column_places == OPEN))
        tree, order = kdtree.build(self.norm, self.points[column_places[placed]])
        row_tree, rows = kdtree.build(self.norm, self.points[row_places])
        return Layout(None, new_index(tree, row_tree.points), rows, np.r_[placed[order], opened])

    def near_pairs(self, exits: Ints, entries: Ints) -> tuple[Ints, Ints]:
        from scp.costs.places.proximity import near_pairs

        places, stops = np.unique(np.r_[exits, entries], return_index=True)
        one, other = near_pairs(self.norm, self.points[places])
        return stops[one], stops[other]
