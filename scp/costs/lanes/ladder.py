"""Join the two kerbs of each piece, so that a matching can also use the legs that stay on it."""

import numpy as np

from roadmatch import Points, Roadmap
from roadmatch.lowlevel import concatenate, lay_out
from scp.costs.lanes.lane_map import LaneMap
from scp.costs.lanes.pieces import Pieces


def with_rungs(
    lanes: LaneMap, starts: Points, ends: Points, roads: Roadmap | None = None
) -> tuple[Roadmap, Points, Points]:
    """A roadmap whose shortest path from each start to each end is the leg, and both on it.

    A rung is a link from an exit kerb to its entry kerb. There is one wherever an exit and an entry
    are neighbours, so one lies between any two. `roads` may add roads to those of `lanes`.
    """
    roads, stops = roads or lanes.roadmap, concatenate(lanes.exits(starts), lanes.entries(ends))
    rows = np.flatnonzero((lanes.kerb_of >= 0)[stops.roads])
    kerb, offsets = lanes.kerb_of[stops.roads[rows]], stops.offsets[rows]
    on_kerb = Points(kerb, offsets)
    order = lay_out(roads, on_kerb, on_kerb[:0]).point
    rows, kerb, offsets = rows[order], kerb[order], offsets[order]
    is_entry = rows >= len(starts)
    wanted = (is_entry[1:] != is_entry[:-1]) & (kerb[1:] == kerb[:-1])
    gaps = np.flatnonzero(wanted & (is_entry[1:] | ~roads.oneway[kerb[1:]]))
    if not len(gaps):
        return roads, stops[: len(starts)], stops[len(starts) :]
    # A rung at the stop after a gap also serves the next gap, so every second one of a row will do.
    row_start = np.maximum.accumulate(np.where(np.diff(gaps, prepend=-2) > 1, gaps, 0))
    gaps = gaps[(gaps - row_start) % 2 == 0]
    sides = stops.roads[rows[np.r_[gaps, gaps + 1]]]
    cut = Pieces(roads, Points(sides, np.tile(offsets[gaps + 1], 2)))
    one, other = np.split(cut.node, 2)
    tails, heads = np.where(is_entry[gaps], (other, one), (one, other))
    ladder = Roadmap(
        np.r_[cut.roadmap.tails, tails],
        np.r_[cut.roadmap.heads, heads],
        np.pad(cut.roadmap.lengths, (0, len(gaps))),
        np.pad(cut.roadmap.oneway, (0, len(gaps)), constant_values=True),
    )
    on_ladder = cut.moved(stops[rows])  # These are sorted, which makes their search fast.
    stops = Points(cut.first[stops.roads], stops.offsets)
    stops.roads[rows], stops.offsets[rows] = on_ladder.roads, on_ladder.offsets
    return ladder, stops[: len(starts)], stops[len(starts) :]
