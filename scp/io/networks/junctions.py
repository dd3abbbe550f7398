"""Cut lines into roads where they meet. A vertex that only bends a line stays as shape."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners, ranges
from scp.model import Polylines
from scp.model.geometry import take_lines


class Segments(NamedTuple):
    """Segment i is part of line `line[i]`, from junction `tails[i]` to `heads[i]`."""

    line: Ints
    tails: Ints
    heads: Ints
    shapes: Polylines


def cut_at_junctions(lines: Polylines, labels: Ints) -> tuple[Ints, Floats, Segments]:
    """The junctions' labels and positions, and the segments between them in the lines' order.

    Vertices with the same label, from 0 up, are one place. A vertex labelled -1 is a hole: its line
    ends before it and starts again after it. A place is a junction if a line ends there, or if the
    lines through it do not all pass between the same two neighbours.
    """
    line = owners(lines.first)
    repeated = np.zeros(len(labels), np.bool_)
    repeated[1:] = (labels[1:] == labels[:-1]) & (line[1:] == line[:-1])
    vertices = np.flatnonzero(~repeated)
    line, labels = line[vertices], labels[vertices]
    step = (line[1:] == line[:-1]) & (labels[1:] >= 0) & (labels[:-1] >= 0)
    leaves, arrives = np.zeros((2, len(labels)), np.bool_)
    leaves[:-1], arrives[1:] = step, step

    junction = _junctions(labels, leaves, arrives)[labels]
    starts, ends = np.flatnonzero(junction & leaves), np.flatnonzero(junction & arrives)
    sizes = ends - starts + 1
    shapes = Polylines(group_starts(sizes), lines.xy[vertices[ranges(starts, sizes)]])
    tips = np.concatenate([starts, ends])
    used, first, numbers = np.unique(labels[tips], return_index=True, return_inverse=True)
    segments = Segments(line[starts], numbers[: len(starts)], numbers[len(starts) :], shapes)
    return used, lines.xy[vertices[tips[first]]], segments


def _junctions(labels: Ints, leaves: Bools, arrives: Bools) -> Bools:
    count = int(labels.max(initial=0)) + 1
    junction = np.zeros(count, np.bool_)
    junction[labels[leaves != arrives]] = True
    inner = np.flatnonzero(leaves & arrives)
    before, here, after = labels[inner - 1], labels[inner], labels[inner + 1]
    neighbours = np.minimum(before, after) * count + np.maximum(before, after)
    one_of_them = np.zeros(count, np.int64)
    one_of_them[here] = neighbours
    junction[here[(one_of_them[here] != neighbours) | (before == after)]] = True
    return junction


class Chains(NamedTuple):
    """Chain i enters segments at the ends `entries[first[i]:first[i + 1]]`, in that order.

    End 2j is the tail of segment j, and end 2j + 1 its head.
    """

    entries: Ints
    first: Ints

    def split(self, marks: Floats) -> tuple["Chains", Ints]:
        """The parts within which the segments' marks agree, and the chain of each part."""
        ahead, back = marks.ravel()[self.entries], marks.ravel()[self.entries ^ 1]
        begins = np.ones(len(self.entries) + 1, np.bool_)
        begins[1:-1] = (ahead[1:] != ahead[:-1]) | (back[1:] != back[:-1])
        begins[self.first] = True
        first = np.flatnonzero(begins)
        return Chains(self.entries, first), owners(self.first)[first[:-1]]


def find_chains(segments: Segments, marks: Floats) -> Chains:
    """Put segments end to end wherever exactly two meet and their marks agree.

    `marks` has a row for each segment, with a number for forward and one for backward.
    """
    nodes = np.column_stack([segments.tails, segments.heads]).ravel()
    outward = marks.ravel()
    pairs = np.flatnonzero(np.bincount(nodes)[nodes] == 2)
    a, b = pairs[np.argsort(nodes[pairs], kind="stable")].reshape(-1, 2).T
    alike = (outward[a] == outward[b ^ 1]) & (outward[b] == outward[a ^ 1])
    partner = np.full(len(nodes), -1)
    partner[a[alike]], partner[b[alike]] = b[alike], a[alike]
    return Chains(*_walk_chains(partner.tolist()))


def joined(segments: Segments, chains: Chains) -> Segments:
    """A segment for each chain. It belongs to the line of the chain's first part."""
    entries, first = chains
    nodes = np.column_stack([segments.tails, segments.heads]).ravel()
    parts = take_lines(segments.shapes, entries // 2, entries % 2 == 1)
    keep = np.ones(len(parts.xy), np.bool_)
    keep[np.delete(parts.first[:-1], first[:-1])] = False
    shapes = Polylines(group_starts(keep.astype(np.int64))[parts.first[first]], parts.xy[keep])
    start, end = entries[first[:-1]], entries[first[1:] - 1] ^ 1
    return Segments(segments.line[start // 2], nodes[start], nodes[end], shapes)


def _walk_chains(partner: list[int]) -> tuple[Ints, Ints]:
    """The end at which each segment is entered, chain by chain, and where each chain begins."""
    seen = bytearray(len(partner) // 2)
    entries: list[int] = []
    first = [0]
    for segment in range(len(seen)):
        if seen[segment]:
            continue
        end = 2 * segment
        while partner[end] >= 0 and partner[end] // 2 != segment:  # Back to the chain's start.
            end = partner[end] ^ 1
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            entries.append(end)
            end = partner[end ^ 1]
        first.append(len(entries))
    return np.array(entries, np.int64), np.array(first, np.int64)
