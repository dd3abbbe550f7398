"""Join the two kerbs of each piece, so that a matching can also use the legs that stay on it."""

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.lowlevel import concatenate
from scp.costs.lanes.lane_map import LaneMap
from scp.costs.lanes.pieces import Pieces


def with_rungs(
    lanes: LaneMap, starts: Points, ends: Points, roads: Roadmap | None = None
) -> tuple[Roadmap, Points, Points]:
    """A roadmap whose shortest path from each start to each end is the leg, and both on it.

    A rung is a link from an exit kerb to its entry kerb. There is one wherever an exit and an entry
    are neighbours, so one lies between any two. `roads` may add roads to those of `lanes`.
    """
    roads, exits, entries = roads or lanes.roadmap, lanes.exits(starts), lanes.entries(ends)
    on_kerbs = [points[lanes.kerb_of[points.roads] >= 0] for points in (exits, entries)]
    stops = concatenate(*on_kerbs)
    order = np.lexsort((stops.offsets, lanes.kerb_of[stops.roads]))
    stops, is_entry = stops[order], order >= len(on_kerbs[0])
    kerb = lanes.kerb_of[stops.roads]
    wanted = (is_entry[1:] != is_entry[:-1]) & (kerb[1:] == kerb[:-1])
    gaps = np.flatnonzero(wanted & (is_entry[1:] | ~roads.oneway[kerb[1:]]))
    if not len(gaps):
        return roads, exits, entries
    sides = np.r_[gaps, gaps + 1]
    cut = Pieces(roads, Points(stops.roads[sides], np.tile(stops.offsets[gaps], 2)))
    one, other = np.split(cut.node, 2)
    tails, heads = np.where(is_entry[gaps], (other, one), (one, other))
    ladder = Roadmap(
        np.r_[cut.roadmap.tails, tails],
        np.r_[cut.roadmap.heads, heads],
        np.pad(cut.roadmap.lengths, (0, len(gaps))),
        np.pad(cut.roadmap.oneway, (0, len(gaps)), constant_values=True),
    )
    return ladder, cut.moved(exits), cut.moved(entries)
