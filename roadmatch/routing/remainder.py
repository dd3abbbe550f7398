"""The graph that remains during contraction. Each round writes it anew, packed and renumbered."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from roadmatch.arrays import Bools, Floats, Ints, grouped, inverse, owners
from roadmatch.jit import ZERO, kernel
from roadmatch.network import Roadmap
from roadmatch.routing.arcs import Arcs, arcs_out
from roadmatch.routing.witness import Remainder
from roadmatch.threads import map_threads

THREAD_ARCS = 2**16  # Fewer are not worth a thread.


class Added(NamedTuple):
    """Arcs in no order, each to be listed under its owner."""

    owners: Ints
    others: Ints
    lengths: Floats
    ids: Ints

    def turned(self) -> "Added":
        """The same arcs, to be listed under their other ends."""
        return self._replace(owners=self.others, others=self.owners)


def whole_graph(roadmap: Roadmap) -> tuple[Remainder, Ints]:
    """The graph, renumbered so that neighbours are close in memory, and each number's old node."""
    arcs, size = roadmap._cached(arcs_out), roadmap.node_count
    pattern = csr_array((np.ones(len(arcs.ids), np.int8), arcs.others, arcs.first), (size, size))
    symmetric = not roadmap.oneway.any()
    nodes = reverse_cuthill_mckee(pattern, symmetric).astype(np.int64)
    number = inverse(nodes)
    added = Added(number[owners(arcs.first)], number[arcs.others], arcs.lengths, arcs.ids)
    by_length = np.argsort(-arcs.lengths, kind="stable")

    def listed(added: Added) -> Arcs:
        first, order = grouped(added.owners[by_length], size)
        order = by_length[order]
        return Arcs(first, added.others[order], added.lengths[order], added.ids[order])

    return _remainder(map_threads(listed, [added] if symmetric else [added, added.turned()])), nodes


def shrink(graph: Remainder, stays: Bools, added: Added) -> tuple[Remainder, int]:
    """The graph among the nodes that stay, with the added arcs; and the work that it took."""
    number = np.where(stays, np.cumsum(stays) - 1, -1)
    size = int(stays.sum())

    def merged(job: tuple[Arcs, Added]) -> tuple[Arcs, int]:
        room = len(job[0].ids) + len(added.ids)
        others, ids = np.empty((2, room), np.int64)
        new = Arcs(np.zeros(size + 1, np.int64), others, np.empty(room), ids)
        work = _merge(*job, number, np.full(len(stays) + len(added.ids), -1), new)
        end = new.first[-1]
        return Arcs(new.first, others[:end], new.lengths[:end], ids[:end]), work + room

    jobs = [(graph.out, added), (graph.into, added.turned())][: 1 if graph.symmetric else 2]
    done = map_threads(merged, jobs) if len(graph.out.ids) > THREAD_ARCS else [*map(merged, jobs)]
    return _remainder([arcs for arcs, _ in done]), done[0][1]


def _remainder(lists: list[Arcs]) -> Remainder:
    """Build from the out and in lists, or from one if symmetric (`id ^ 1` reverses an arc)."""
    if len(lists) == 1:
        return Remainder(lists[0], lists[0]._replace(ids=lists[0].ids ^ 1), True)
    return Remainder(lists[0], lists[1], False)


@kernel
def _merge(old: Arcs, added: Added, number: Ints, chain: Ints, new: Arcs) -> int:
    """Merge the added arcs into each remaining node's sorted list. Of parallels, keep the shortest.

    `chain` holds linked lists of added arcs: the first for each node, then the next for each arc.
    """
    nodes, (first, others, lengths, ids) = len(number), new
    for arc in range(len(added.ids)):
        chain[nodes + arc], chain[added.owners[arc]] = chain[added.owners[arc]], arc
    end = work = ZERO
    for node in range(nodes):
        if number[node] < 0:
            continue
        begin, arc = end, chain[node]
        for step in range(np.uint64(old.first[node]), np.uint64(old.first[node + 1])):
            other, slot = number[np.uint64(old.others[step])], np.uint64(end)
            others[slot], lengths[slot], ids[slot] = other, old.lengths[step], old.ids[step]
            end += other >= 0
        while arc >= 0:
            other, length, place = number[added.others[arc]], added.lengths[arc], begin
            while place < end and others[place] != other:
                place += 1
            work += end - begin
            if place == end or length < lengths[place]:
                end += place == end
                while place > begin and lengths[place - 1] < length:
                    others[place], lengths[place] = others[place - 1], lengths[place - 1]
                    ids[place], place = ids[place - 1], place - 1
                while place + 1 < end and lengths[place + 1] > length:
                    others[place], lengths[place] = others[place + 1], lengths[place + 1]
                    ids[place], place = ids[place + 1], place + 1
                others[place], lengths[place], ids[place] = other, length, added.ids[arc]
            arc = chain[nodes + arc]
        first[number[node] + 1] = end
    return work
