"""Cut a roadmap at points, so that each of them is a node."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints, group_starts, owners
from roadmatch.matching.transcribe.layout import Layout
from roadmatch.network import Roadmap


class Cut(NamedTuple):
    """A roadmap whose first nodes are the original's. Coinciding points share a node."""

    roadmap: Roadmap
    node: Ints
    """The node of each point, sources first."""
    first_piece: Ints
    """Original road r became the roads `first_piece[r]:first_piece[r + 1]`, from its tail on."""


def cut_at(roadmap: Roadmap, layout: Layout) -> Cut:
    """Cut each road at the layout's points, in linear time."""
    group = owners(layout.first)
    inside = layout.first[roadmap.road_count]
    road, offset = group[:inside], layout.offset[:inside]
    new = (np.diff(road, prepend=-1) != 0) | (np.diff(offset, prepend=0.0) != 0)
    node = np.empty(len(group), np.int64)
    node[layout.point[:inside]] = roadmap.node_count + np.cumsum(new) - 1
    node[layout.point[inside:]] = group[inside:] - roadmap.road_count

    offset = offset[new]
    cuts = np.bincount(road[new], minlength=roadmap.road_count)
    first = group_starts(cuts)
    added = roadmap.node_count + np.arange(len(offset))
    pieces = Roadmap(
        np.insert(added, first[:-1], roadmap.tails),
        np.insert(added, first[1:], roadmap.heads),
        np.insert(offset, first[1:], roadmap.lengths) - np.insert(offset, first[:-1], 0.0),
        np.repeat(roadmap.oneway, cuts + 1),
    )
    return Cut(pieces, node, group_starts(cuts + 1))
