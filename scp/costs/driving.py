"""Where the legs run, and which stops a vehicle can use, under the rules of a network."""

from collections.abc import Callable

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.lowlevel import point_components, road_components
from roadmatch.routing import Paths, shortest_paths, traffic
from scp.costs import lanes_of
from scp.model import Network
from scp.model.rules import Stretches, Turns


def leg_paths(network: Network, starts: Points, ends: Points) -> Paths:
    """A shortest path that may be driven from each `starts[i]` to `ends[i]`."""
    if (lanes := lanes_of(network)) is None:
        return shortest_paths(network.roadmap, starts, ends)
    return lanes.on_roads(shortest_paths(lanes.roadmap, *lanes.legs(starts, ends)))


def segment_traffic(network: Network, cuts: Points) -> Callable[[Points, Points], Floats]:
    """A function like `traffic`, for a network with rules, that counts on segments of its roads.

    The roads are cut into the segments at `cuts`, which are in order and lie inside roads.
    """
    from scp.costs.lanes.lane_map import LaneMap

    assert network.rules is not None
    lanes = LaneMap(network.roadmap, network.rules, cuts) if len(cuts) else lanes_of(network)
    assert lanes is not None
    pieces, driving = lanes.pieces, lanes.arc >= 0
    begins = np.zeros(len(pieces.road), np.bool_)
    begins[pieces.first[:-1]] = begins[pieces.holding(cuts)] = True
    segment, lengths = np.cumsum(begins) - 1, pieces.roadmap.lengths
    totals = np.bincount(segment, lengths)[segment]
    share = np.divide(lengths, totals, out=np.ones(len(lengths)), where=totals > 0)
    piece = lanes.arc[driving] // 2

    def count(starts: Points, ends: Points) -> Floats:
        trips = traffic(lanes.roadmap, *lanes.legs(starts, ends))[driving]
        return np.bincount(segment[piece], trips * share[piece]).astype(np.float64)

    return count


def islands(network: Network, points: Points) -> Ints:
    """A label for each stop, shared by stops that reach each other, or -1 if none leads back."""
    if (lanes := lanes_of(network)) is None:
        return point_components(network.roadmap, points)
    return lanes.islands[lanes.spots(points)]


def road_islands(network: Network) -> Ints:
    """The label of `islands` for the inside of each road, or -1 if its parts differ."""
    if (lanes := lanes_of(network)) is None:
        return road_components(network.roadmap)
    labels, first = lanes.islands[: len(lanes.pieces.road)], lanes.pieces.first[:-1]
    lowest = np.minimum.reduceat(labels, first)
    return np.where(lowest == np.maximum.reduceat(labels, first), lowest, -1)


def stopping_places(network: Network) -> tuple[Stretches, Ints, Bools]:
    """The roads in parts, with each part's label of `islands` and whether vehicles stop on it."""
    roadmap, lanes = network.roadmap, lanes_of(network)
    if lanes is None and network.no_stopping is None:
        count = roadmap.road_count
        whole = Stretches(np.arange(count), np.zeros(count), roadmap.lengths)
        return whole, road_components(roadmap), np.ones(count, np.bool_)
    from scp.costs.lanes.pieces import Pieces, ends_of

    passing = network.no_stopping or Stretches.none()
    cuts = ends_of(Turns.none(), (passing,) if lanes is None else (passing, lanes.pieces.stretches))
    parts = Pieces(roadmap, cuts)
    if lanes is None:
        labels = road_components(roadmap)[parts.road]
    else:
        labels = lanes.islands[lanes.pieces.holding(Points(parts.road, parts.start))]
    return parts.stretches, labels, ~parts.within(passing)
