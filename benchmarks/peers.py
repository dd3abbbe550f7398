"""LEMON's network simplex, the peer of several benchmarks."""

import numpy as np

from benchmarks.harness import timed
from roadmatch import Points, Roadmap
from roadmatch.matching.transcribe.cut import cut_at
from roadmatch.matching.transcribe.layout import lay_out

_UNITS = 1e12  # LEMON takes whole costs. This many make up the length of all roads.


def lemon(roadmap: Roadmap, sources: Points, targets: Points) -> tuple[float, float]:
    """Match on the roads cut at every point. Gives the time of the solve alone, and the cost."""
    from pylmcf.pylmcf_cpp import lmcf

    roads, node, _ = cut_at(roadmap, lay_out(roadmap, sources, targets))
    supply = np.bincount(node[: len(sources)], minlength=roads.node_count)
    supply -= np.bincount(node[len(sources) :], minlength=roads.node_count)
    back = ~roads.oneway
    tails, heads = np.r_[roads.tails, roads.heads[back]], np.r_[roads.heads, roads.tails[back]]
    order = np.lexsort((heads, tails))
    tails, heads, lengths = (
        tails[order],
        heads[order],
        np.r_[roads.lengths, roads.lengths[back]][order],
    )
    costs = np.rint(lengths * (_UNITS / roads.lengths.sum())).astype(np.int64)
    capacity = np.full(len(tails), len(sources))
    seconds, flow = timed(lambda: lmcf(supply, tails, heads, capacity, costs))
    return seconds, float(np.asarray(flow) @ lengths)
