"""Gates: a few points that the legs between many stops pass, so that a small table measures them.

On roads they are the nodes, and every so many stops of a crowded road. A stop has a gate on each
side. A leg runs from the exit to one of its gates, on to a gate of the entry, and to the entry, or
else straight along the stretch between two gates that holds both stops.
"""

from typing import NamedTuple

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.lowlevel import concatenate, nodes_under
from scp.costs.interface import RoadStops

_CROWD = 32  # Every so many different stops on a road, one is a gate.


class Side(NamedTuple):
    """The gates of the exits, or of the entries."""

    points: Points
    """The gates."""
    gates: Ints
    """For each stop, the gate before it and the gate after it. At a gate, both are that gate."""
    lengths: Floats
    """The way between the stop and each of the two, infinite against a one-way road."""
    stretch: Ints
    """The stretch between gates on which the stop lies, or -1 at a gate."""
    offset: Floats
    oneway: Bools


class Gates(NamedTuple):
    exits: Side
    entries: Side

    @property
    def size(self) -> int:
        """The legs in the table between the gates."""
        return len(self.exits.points) * len(self.entries.points)


def place_numbers(roadmap: Roadmap, points: Points) -> tuple[Ints, Ints]:
    """One of the points for each different place, and the number of each point's place."""
    nodes = nodes_under(roadmap, points)
    keys = np.where(nodes >= 0, -1.0 - nodes, points.roads + 1j * points.offsets)
    _, chosen, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return chosen, numbers


def at_stops(roadmap: Roadmap, exits: Points, entries: Points) -> Gates:
    """The gates if every stop is one."""

    def side(stops: Points) -> Side:
        (chosen, numbers), count = place_numbers(roadmap, stops), len(stops)
        nowhere = np.full(count, -1), np.zeros(count), np.zeros(count, np.bool_)
        return Side(stops[chosen], np.c_[numbers, numbers], np.zeros((count, 2)), *nowhere)

    return Gates(side(exits), side(entries))


def on_lines(given: RoadStops) -> Gates:
    """The gates if every stop is one, but a way between gates must pass a node."""

    def side(plain: Side, stops: Points) -> Side:
        stretch = np.where(nodes_under(given.roadmap, stops) < 0, given.lines[stops.roads], -1)
        oneway = given.roadmap.oneway[stops.roads]
        return plain._replace(stretch=stretch, offset=stops.offsets, oneway=oneway)

    return Gates(*map(side, at_stops(*given[:3]), (given.exits, given.entries)))


def at_nodes(given: RoadStops) -> Gates:
    """The gates at nodes, or at the stops if that takes no much larger table."""
    roadmap, exits, entries, lines, _ = given
    stops, plain = concatenate(exits, entries), at_stops(roadmap, exits, entries)
    inner = np.flatnonzero(nodes_under(roadmap, stops) < 0)
    line, offset = lines[stops.roads[inner]], stops.offsets[inner]
    spots, used = np.unique(line + 1j * offset), np.unique(line)
    rank = np.arange(len(spots)) - np.searchsorted(spots.real, spots.real)
    ends = used + 0j, used + 1j * roadmap.lengths[used]
    cuts = np.unique(np.concatenate([*ends, spots[rank % _CROWD == _CROWD - 1]]))
    before = np.searchsorted(cuts, line + 1j * offset, "right") - 1
    is_between = cuts.imag[before] < offset
    between, before = inner[is_between], before[is_between]
    stretch, around = np.full(len(stops), -1), np.c_[stops.offsets, stops.offsets]
    stretch[between], around[between] = before, cuts.imag[np.c_[before, before + 1]]

    def side(rows: slice, blocked: int) -> Side:
        roads, offsets = stops.roads[rows], around[rows]
        lengths = np.abs(offsets - stops.offsets[rows, None])
        oneway = roadmap.oneway[roads] & (stretch[rows] >= 0)
        lengths[oneway, blocked], offsets[oneway, blocked] = np.inf, offsets[oneway, 1 - blocked]
        points = Points(np.repeat(roads, 2), offsets.ravel())
        chosen, numbers = place_numbers(roadmap, points)
        gates = numbers.reshape(-1, 2)
        return Side(points[chosen], gates, lengths, stretch[rows], stops.offsets[rows], oneway)

    gated = Gates(side(slice(len(exits)), 0), side(slice(len(exits), None), 1))
    return gated if 2 * gated.size < plain.size else plain
