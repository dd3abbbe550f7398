"""The roads as a directed graph."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts, grouped, owners
from roadmatch.network import Roadmap


class Arcs(NamedTuple):
    """The arcs `first[v]:first[v + 1]` join node v to their `others`.

    The id of an arc along road r is 2r from tail to head, and 2r + 1 from head to tail.
    """

    first: Ints
    others: Ints
    lengths: Floats
    ids: Ints


def arcs_out(roadmap: Roadmap) -> Arcs:
    """The arcs out of each node, sorted by head. Loops and longer parallel arcs are left out."""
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
    """The arcs of `arcs_out`, listed under their heads."""
    out = roadmap._cached(arcs_out)
    first, order = grouped(out.others, roadmap.node_count)
    return Arcs(first, owners(out.first)[order], out.lengths[order], out.ids[order])
