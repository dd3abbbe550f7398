"""Sort sources and targets along their roads: the O(M log M) part of the algorithm."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.jit import kernel
from roadmatch.network import Points, Roadmap
from roadmatch.threads import map_chunks, map_groups, map_threads, thread_count

_CHUNK = 1 << 17
_NEAR_TIES = 32  # If insertion sort moves a point further than this, its road is sorted anew.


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
    keys, given = np.empty(total, np.int64), np.empty(total)

    def pack(start: int, stop: int) -> None:
        for points, base in ((sources, 0), (targets, len(sources))):
            part = slice(max(start - base, 0), max(stop - base, 0))
            _pack(
                (roadmap.tails, roadmap.heads, roadmap.lengths),
                points.roads[part], points.offsets[part], base + part.start,
                (offset_bits, point_bits), keys, given,
            )  # fmt: skip

    map_chunks(pack, total, _CHUNK)
    _sort(keys, thread_count())

    first = np.searchsorted(keys, np.arange(groups + 1) << (offset_bits + point_bits))
    keys &= (1 << point_bits) - 1
    layout = Layout(first, keys, np.zeros(total), len(sources))
    unsorted = np.zeros(roadmap.road_count, np.bool_)
    map_groups(
        lambda start, stop: _fetch_offsets(layout, given, start, stop, unsorted),
        first[: roadmap.road_count + 1],
        _CHUNK,
    )
    for road in np.flatnonzero(unsorted).tolist():
        part = slice(first[road], first[road + 1])
        order = np.argsort(layout.offset[part], kind="stable")
        layout.point[part] = layout.point[part][order]
        layout.offset[part] = layout.offset[part][order]
    return layout


def _sort(keys: Ints, threads: int) -> None:
    if threads < 2 or len(keys) < 2 * _CHUNK:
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
    given: Floats,
) -> None:
    """Write each point's sort key, and copy its offset to `given`."""
    tails, heads, lengths = roadmap
    offset_bits, point_bits = bits
    steps = float((1 << offset_bits) - 1)
    for i in range(len(roads)):
        road, offset = roads[i], offsets[i]
        if 0 < offset < lengths[road]:
            place = (road << offset_bits) + int(offset / lengths[road] * steps)
        else:
            place = (len(lengths) + (tails[road] if offset == 0 else heads[road])) << offset_bits
        given[first_point + i] = offset
        keys[first_point + i] = (place << point_bits) + first_point + i


@kernel
def _fetch_offsets(layout: Layout, given: Floats, start: int, stop: int, unsorted: Bools) -> None:
    """Fill in the offsets on these roads, and sort near ties by insertion or mark `unsorted`."""
    first, point, offset, _ = layout
    for slot in range(first[start], first[stop]):
        offset[slot] = given[point[slot]]
    for road in range(start, stop):
        for slot in range(first[road] + 1, first[road + 1]):
            at = slot
            while at > first[road] and offset[at] < offset[at - 1] and not unsorted[road]:
                point[at], point[at - 1] = point[at - 1], point[at]
                offset[at], offset[at - 1] = offset[at - 1], offset[at]
                at -= 1
                unsorted[road] = slot - at > _NEAR_TIES
