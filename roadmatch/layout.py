"""Sort sources and targets along their roads: the O(M log M) part of the algorithm."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.jit import kernel
from roadmatch.points import Points
from roadmatch.roadmap import Roadmap
from roadmatch.threads import map_chunks, map_threads, thread_count

_CHUNK = 1 << 18


class Layout(NamedTuple):
    """Points in groups: one for the inside of each road, and then one for each node.

    Points are numbered sources first. Group g holds `point[first[g]:first[g + 1]]`, by rising
    `offset`. Where points coincide, sources come first, so that a one-way road lets them match.
    """

    first: Ints
    point: Ints
    offset: Floats
    source_count: int


def lay_out(roadmap: Roadmap, sources: Points, targets: Points) -> Layout:
    """Sort the points by group, offset and number.

    All three are packed into one integer, which NumPy sorts several times as fast as it finds
    a sorting permutation. The offset is rounded to fit, so near ties are sorted again.
    """
    total = len(sources) + len(targets)
    groups = roadmap.road_count + roadmap.node_count
    point_bits = total.bit_length()
    offset_bits = min(62 - point_bits - groups.bit_length(), 50)
    roads = roadmap.tails, roadmap.heads, roadmap.lengths
    keys, offsets = np.empty(total, np.int64), np.empty(total)
    for points, base in ((sources, 0), (targets, len(sources))):

        def pack(start: int, stop: int, points: Points = points, base: int = base) -> None:
            given, part = slice(start, stop), slice(base + start, base + stop)
            _pack(
                roads, points.roads[given], points.offsets[given], part.start,
                (offset_bits, point_bits), keys[part], offsets[part],
            )  # fmt: skip

        map_chunks(pack, len(points), _CHUNK)
    _sort(keys, thread_count())

    point, offset = keys & ((1 << point_bits) - 1), np.empty(total)
    map_chunks(lambda a, b: offsets.take(point[a:b], out=offset[a:b], mode="clip"), total, _CHUNK)
    keys >>= point_bits
    disordered = (keys[1:] == keys[:-1]) & (offset[1:] < offset[:-1])
    if disordered.any():
        tied = np.unique(keys[1:][disordered])
        low, high = np.searchsorted(keys, tied), np.searchsorted(keys, tied, "right")
        starts = group_starts(high - low)
        slots = np.arange(starts[-1]) + np.repeat(low - starts[:-1], high - low)
        order = slots[np.lexsort((offset[slots], keys[slots]))]
        point[slots], offset[slots] = point[order], offset[order]
    first = np.searchsorted(keys, np.arange(groups + 1) << offset_bits)
    return Layout(first, point, offset, len(sources))


def _sort(keys: Ints, threads: int) -> None:
    if threads < 2 or len(keys) < _CHUNK:
        keys.sort()
        return
    middle = len(keys) // 2
    keys.partition(middle)
    map_threads(lambda half: _sort(half, threads // 2), (keys[:middle], keys[middle:]))


@kernel
def _pack(
    roadmap: tuple[Ints, Ints, Floats],
    roads: Ints,
    offsets: Floats,
    first_point: int,
    bits: tuple[int, int],
    keys: Ints,
    group_offsets: Floats,
) -> None:
    """Write each point's sort key, and its offset in its group: 0 on a node."""
    tails, heads, lengths = roadmap
    offset_bits, point_bits = bits
    steps = float((1 << offset_bits) - 1)
    for i in range(len(roads)):
        road, offset = roads[i], offsets[i]
        if 0 < offset < lengths[road]:
            place = (road << offset_bits) + int(offset / lengths[road] * steps)
        else:
            place = (len(lengths) + (tails[road] if offset == 0 else heads[road])) << offset_bits
            offset = 0.0
        keys[i] = (place << point_bits) + first_point + i
        group_offsets[i] = offset
