"""The roads as a directed graph."""

from typing import NamedTuple, cast

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.roadmap import Roadmap

ZERO = cast(int, np.int64(0))
"""Starts a counter that a kernel passes on. A literal 0 would compile the callee twice."""


class Arcs(NamedTuple):
    """The arcs `first[v]:first[v + 1]` join node v to their `others`.

    The id of an arc along road r is 2r from tail to head, and 2r + 1 from head to tail.
    """

    first: Ints
    others: Ints
    lengths: Floats
    ids: Ints

    def owners(self) -> Ints:
        """The node under which each arc is listed."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


def arcs_out(roadmap: Roadmap) -> Arcs:
    """The arcs that leave each node, sorted by head: no loops, and the shortest of parallels."""
    tails = np.column_stack([roadmap.tails, roadmap.heads]).ravel()
    heads = np.column_stack([roadmap.heads, roadmap.tails]).ravel()
    usable = tails != heads
    usable[1::2] &= ~roadmap.oneway
    ids = np.flatnonzero(usable)
    pairs = tails[ids] * roadmap.node_count + heads[ids]
    order = np.argsort(pairs, kind="stable")
    ids, pairs = ids[order], pairs[order]
    distinct = np.diff(pairs, prepend=-1) != 0
    if not distinct.all():
        ids = ids[np.lexsort((roadmap.lengths[ids >> 1], pairs))][distinct]
    first = group_starts(np.bincount(tails[ids], minlength=roadmap.node_count))
    return Arcs(first, heads[ids], roadmap.lengths[ids >> 1], ids)


def arcs_in(roadmap: Roadmap) -> Arcs:
    """The same arcs, listed under their heads."""
    out = roadmap._cached(arcs_out)
    order = np.argsort(out.others, kind="stable")
    first = group_starts(np.bincount(out.others, minlength=roadmap.node_count))
    return Arcs(first, out.owners()[order], out.lengths[order], out.ids[order])


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """The indices `starts[i]:starts[i] + sizes[i]` for each i, end to end."""
    first = group_starts(sizes)
    indices: Ints = np.repeat(starts - first[:-1], sizes)
    indices += np.arange(len(indices))
    return indices
