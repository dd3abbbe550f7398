"""Expand the junctions that have a rule, so that a path in the graph is a way that may be driven.

A lane is an arc together with as much of the way before it as a forbidden turn depends on. Most
arcs have one lane, whose number is the arc's. An arc in the middle of a turn across several roads
has another for the vehicles that have begun that turn, like a state of the string matcher of Aho
and Corasick (1975). A lane that is limited in where it may go on ends at a node of its own, and
links of no length lead from there to the lanes that it may take.
"""

from typing import NamedTuple

import numpy as np

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Ints, grouped, owners, ranges
from scp.costs.lanes.graphs import weak_components


class Expansion(NamedTuple):
    """Lanes and links. The first nodes are the roadmap's, and all lanes can be taken from them."""

    arc: Ints
    """The arc that each lane drives, or -1 for the lane against a one-way road."""
    tails: Ints
    heads: Ints
    link_tails: Ints
    link_heads: Ints
    home: Ints
    """The roadmap's node at which each node lies."""
    arrival: Ints
    """For each of the roadmap's nodes, the node that every lane into it leads to."""


def expand(roadmap: Roadmap, turn_first: Ints, turn_arcs: Ints, zones: Ints) -> Expansion:
    """Forbid these sequences of arcs, every move through a zone, and turning round in mid-road."""
    tail = np.column_stack([roadmap.tails, roadmap.heads]).ravel()
    head, size = tail[np.arange(len(tail)) ^ 1], roadmap.node_count
    drivable = np.column_stack([np.ones_like(roadmap.oneway), ~roadmap.oneway]).ravel()
    turns = _possible(turn_first, turn_arcs, drivable)
    passing = np.bincount(tail, minlength=size) == 2
    ruled = np.zeros(size, np.bool_)
    ruled[tail[[arc for turn in turns for arc in turn[1:]]]] = True
    ruled |= _along_the_road(roadmap, ruled, passing)
    ruled[zones] = True

    begun = sorted({turn[:end] for turn in turns for end in range(2, len(turn))})
    arc = np.r_[np.arange(len(tail)), np.array([way[-1] for way in begun], np.int64)]
    lanes = np.flatnonzero(drivable[arc] & ruled[head[arc]])
    first, order = grouped(tail[drivable], size)
    choices = np.diff(first)[head[arc[lanes]]]
    before = np.repeat(lanes, choices)
    onward = np.flatnonzero(drivable)[order[ranges(first[head[arc[lanes]]], choices)]]
    at = tail[onward]
    after = _next_lanes(before, onward, turns, begun, len(tail))
    after[(onward == arc[before] ^ 1) & passing[at] & (np.diff(first)[at] == 2)] = -1
    after[np.isin(at, zones)] = -1

    limited = np.bincount(before[after != onward], minlength=len(arc)) > 0
    moves = limited[before] & (after >= 0)
    before, after = before[moves], after[moves]
    return _numbered(np.where(drivable[arc], arc, -1), tail[arc], head[arc], limited, before, after)


def _possible(first: Ints, arcs: Ints, drivable: Bools) -> set[tuple[int, ...]]:
    """The turns that one-way roads do not rule out already."""
    possible = np.bincount(owners(first), ~drivable[arcs], len(first) - 1) == 0
    rows, listed = np.flatnonzero(possible & (np.diff(first) > 1)), arcs.tolist()
    spans = zip(first[rows].tolist(), first[rows + 1].tolist(), strict=True)
    return {tuple(listed[start:end]) for start, end in spans}


def _along_the_road(roadmap: Roadmap, ruled: Bools, passing: Bools) -> Bools:
    """The `passing` nodes between a ruled node and the next junction.

    Turning round pays only to dodge a rule, so only at these does it have to be forbidden.
    """
    tails, heads = roadmap.tails, roadmap.heads
    inner = passing[tails] & passing[heads]
    chain = weak_components(tails[inner], heads[inner], len(passing))
    return passing & np.isin(chain, chain[np.r_[heads[ruled[tails]], tails[ruled[heads]]]])


def _next_lanes(
    before: Ints, onward: Ints, turns: set[tuple[int, ...]], begun: list[tuple[int, ...]], arcs: int
) -> Ints:
    """The lane that follows when each lane `before` goes on by an arc, or -1 if it may not."""
    lane_of = {way: lane for lane, way in enumerate(begun, arcs)}
    firsts = np.zeros(arcs + len(begun), np.bool_)
    firsts[[turn[0] for turn in turns]] = firsts[arcs:] = True
    after, rows = onward.copy(), np.flatnonzero(firsts[before])
    found = []
    for lane, arc in zip(before[rows].tolist(), onward[rows].tolist(), strict=True):
        way = (lane, arc) if lane < arcs else (*begun[lane - arcs], arc)
        endings = [way[start:] for start in range(len(way) - 1)]
        if turns.isdisjoint(endings):
            found.append(next((lane_of[each] for each in endings if each in lane_of), arc))
        else:
            found.append(-1)
    after[rows] = found
    return after


def _numbered(
    arc: Ints, tails: Ints, heads: Ints, limited: Bools, before: Ints, after: Ints
) -> Expansion:
    """Give new nodes to the `limited` lanes, and to the lanes that their moves lead to."""
    size, arcs = int(tails.max()) + 1, 2 * (int(arc.max()) // 2 + 1)
    junctions = np.unique(heads[limited])
    ending, starting = np.unique(before), np.union1d(after, np.arange(arcs, len(arc)))
    home = np.r_[np.arange(size), junctions, heads[ending], tails[starting]]
    arrivals, ends, starts = np.split(
        np.arange(size, len(home)), np.cumsum([len(junctions), len(ending)])
    )
    arrival = np.arange(size)
    arrival[junctions] = arrivals
    heads = np.where(limited, arrival[heads], heads)
    heads[ending], tails[starting] = ends, starts
    fresh = starts[starting < arcs]
    link_tails = np.r_[heads[before], junctions, ends, home[fresh]]
    link_heads = np.r_[tails[after], arrivals, arrival[home[ends]], fresh]
    return Expansion(arc, tails, heads, link_tails, link_heads, home, arrival)
