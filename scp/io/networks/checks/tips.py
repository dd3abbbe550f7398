"""Lines that run against their nodes' order, or that miss their nodes."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.networks.places import number_places, rough_distances, shown
from scp.messages import counted, quote, warn
from scp.model import Network, Polylines
from scp.model.geometry import take_lines

NEAR = 10.0
"""The metres by which a line may miss its node."""


def tips_of(lines: Polylines, rows: Ints) -> Floats:
    """The first points of these lines, and then their last points."""
    return lines.xy.take(np.concatenate([lines.first[rows], lines.first[rows + 1] - 1]), axis=0)


def turned_by_neighbours(shapes: Polylines, tails: Ints, heads: Ints, crs: str | None) -> Polylines:
    """The lines, turned round where the other lines at their nodes show which end is which."""
    rows = np.flatnonzero(np.diff(shapes.first))
    tips, ends = tips_of(shapes, rows), np.concatenate([tails[rows], heads[rows]])
    at = np.empty((ends.max(initial=0) + 1, 2))
    at[ends] = tips
    if (at[ends] == tips).all():
        return shapes
    # Each line gives both of its nodes a vote for both of its tips.
    places = number_places(tips, crs)
    pairs = np.tile(ends, 2) * len(places) + np.concatenate([places, np.roll(places, len(rows))])
    _, index, votes = np.unique(pairs, return_inverse=True, return_counts=True)
    along, against = votes[index].reshape(2, 2, -1).sum(axis=1)
    backwards = np.zeros(len(tails), np.bool_)
    backwards[rows] = against > along
    return take_lines(shapes, np.arange(len(tails)), backwards)


def warn_of_missed_nodes(network: Network, where: object) -> None:
    shapes, at, crs = network.shapes, network.coordinates, network.crs
    if shapes is None or at is None or not len(rows := np.flatnonzero(np.diff(shapes.first))):
        return
    tips = tips_of(shapes, rows)
    ends = np.concatenate([network.roadmap.tails[rows], network.roadmap.heads[rows]])
    if (tips == at[ends]).all():
        return
    gaps = rough_distances(tips, at[ends], crs)
    spans = rough_distances(tips[: len(rows)], tips[len(rows) :], crs)
    if len(far := np.flatnonzero(gaps > (NEAR if crs else np.median(spans) / 10))):
        tip, count = far[np.argmin(far % len(rows))], len(np.unique(far % len(rows)))
        warn(
            f"{where}: the geometry of road {quote(network.road_ids[rows[tip % len(rows)]])} ends "
            f"at {shown(tips[tip])}, but its node {quote(network.node_ids[ends[tip]])} lies at "
            f"{shown(at[ends[tip]])}; with {counted(count, 'such line')}, "
            "stops may snap to the wrong place; check the node ids, and that the lines and the "
            "nodes share one coordinate system (--crs)"
        )
