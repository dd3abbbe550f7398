"""Remove the nodes in rounds, least important first, and keep all distances by shortcuts.

Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies" (2008). The nodes of a round
are not neighbours, so their searches are independent and run on all cores.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, inverse, ranges
from roadmatch.jit import kernel
from roadmatch.network import Roadmap
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.ends import Ends
from roadmatch.routing.remainder import Added, shrink, whole_graph
from roadmatch.routing.witness import Shortcuts, find_shortcuts
from roadmatch.threads import map_threads

MAX_PAIRS = 2**18  # A node with more pairs of an arc in and an arc out cannot be removed.
MAX_WORK_PER_ROAD = 20_000  # Arcs scanned. Road networks and grids need far fewer.
CHUNK_PAIRS = 2**13  # The pairs of arcs that are worth a thread.
GROWTH_WEIGHT = 5  # The weight of a node's growth in its priority. Its level has the weight 1.
DECAY = 0.96  # Scales a node's growth when a neighbour is removed, so it is soon tried again.
TRIED = 0.4  # The share of the nodes, those of the lowest priority, that a round may try.
REMOVED = 0.55  # A tried node is removed if its new priority is within this lowest share.


_Lists: TypeAlias = tuple[Ints, Ints, Floats, Ints]
"""The arcs of one round's nodes, as in `Arcs` but with list sizes in place of `first`."""


class Hierarchy(NamedTuple):
    """Node v has the number `ranks[v]` here, and 0 is the top.

    `up` lists under each node its arcs to higher nodes, and `down` its arcs from higher nodes.
    Arc k stands for `hops[k]` roads. If that is more than one, it is the two arcs `halves[k]`,
    which have lower ids.
    """

    ranks: Ints
    up: Arcs
    down: Arcs
    hops: Ints
    halves: Ints

    def reversed(self) -> "Hierarchy":
        """The hierarchy for distances against the direction of travel."""
        return self._replace(up=self.down, down=self.up)

    def ranked(self, ends: Ends) -> Ends:
        """The same ends, with each node replaced by its rank."""
        return Ends(self.ranks.take(ends.nodes), ends.costs)


def contract(roadmap: Roadmap) -> Hierarchy | None:
    """The roadmap's hierarchy, or None for a graph too dense to have a useful one."""
    contraction = _Contraction(roadmap)
    while len(contraction.nodes):
        if not contraction.run_round():
            return None
    return contraction.hierarchy()


class _Contraction:
    """The state of a contraction. Node i of the remaining graph is the roadmap's `nodes[i]`.

    A node is removed early if few removed nodes are stacked below it (its level), and if its
    shortcuts would be few and short compared with its arcs (its growth). Computing the growth takes
    searches, so the stored value is out of date unless the node is `fresh`.
    """

    def __init__(self, roadmap: Roadmap) -> None:
        self.graph, self.nodes = whole_graph(roadmap)
        self.levels, self.growth = np.zeros((2, len(self.nodes)))
        self.fresh = np.zeros(len(self.nodes), np.bool_)
        self.work_left = MAX_WORK_PER_ROAD * roadmap.road_count
        self.arc_count = 2 * roadmap.road_count
        self.hops = np.ones(self.arc_count, np.int64)
        self.halves = [np.zeros((self.arc_count, 2), np.int64)]
        self.removed: list[Ints] = []
        self.ups: list[_Lists] = []
        self.downs: list[_Lists] = []

    def run_round(self) -> bool:
        """Try some nodes and remove the best. False means that the graph is too dense to go on."""
        pairs = np.diff(self.graph.into.first) * np.diff(self.graph.out.first)
        priority = np.where(pairs > MAX_PAIRS, np.inf, self.levels + GROWTH_WEIGHT * self.growth)
        sample = np.sort(priority[:: len(priority) // 1024 + 1])
        low, high = sample[int(TRIED * len(sample))], sample[int(REMOVED * len(sample))]
        picked = (priority <= low) & (pairs <= MAX_PAIRS)
        # Where priorities tie, thinning in node order would make the hierarchy needlessly deep.
        order = np.random.default_rng(len(picked)).permutation(np.flatnonzero(picked))
        _thin_out(self.graph.out, self.graph.into, order, picked)
        tried = np.flatnonzero(picked)
        if not len(tried) or self.work_left < 0:
            return False
        shortcuts, counts = self._search(picked, tried, pairs)
        self.growth[tried] = self._growth(tried, shortcuts, counts)
        goes = self.fresh[tried] | (self.levels[tried] + GROWTH_WEIGHT * self.growth[tried] <= high)
        self.fresh[tried], picked[tried] = True, goes
        needed = np.repeat(goes, counts)
        self._remove(picked, Shortcuts(shortcuts.into[needed], shortcuts.out[needed]))
        return True

    def _search(self, picked: Bools, nodes: Ints, pairs: Ints) -> tuple[Shortcuts, Ints]:
        """The shortcuts of these nodes, and how many each has."""
        chunk = np.cumsum(pairs[nodes]) // max(CHUNK_PAIRS, len(picked) // 8)
        found = map_threads(
            lambda part: find_shortcuts(self.graph, picked, part, int(pairs[part].sum())),
            np.split(nodes, np.flatnonzero(np.diff(chunk)) + 1),
        )
        shortcuts, counts, work = zip(*found, strict=True)
        self.work_left -= sum(work)
        return Shortcuts(*map(np.concatenate, zip(*shortcuts, strict=True))), np.concatenate(counts)

    def _growth(self, tried: Ints, shortcuts: Shortcuts, counts: Ints) -> Floats:
        out, into, symmetric = self.graph
        arcs_lost = hops_lost = np.full(len(tried), 1e-9)
        for arcs in (out,) if symmetric else (out, into):
            sizes = arcs.first[tried + 1] - arcs.first[tried]
            hops = self.hops[arcs.ids[ranges(arcs.first[tried], sizes)]]
            arcs_lost, hops_lost = arcs_lost + sizes, hops_lost + _sums(hops, sizes)
        hops = self.hops[into.ids[shortcuts.into]] + self.hops[out.ids[shortcuts.out]]
        growth: Floats = counts / arcs_lost + _sums(hops, counts) / hops_lost
        return growth

    def _remove(self, goes: Bools, shortcuts: Shortcuts) -> None:
        gone, stays = np.flatnonzero(goes), ~goes
        self.removed.append(self.nodes[gone])
        for arcs, kept in ((self.graph.out, self.ups), (self.graph.into, self.downs)):
            sizes = arcs.first[gone + 1] - arcs.first[gone]
            places = ranges(arcs.first[gone], sizes)
            others = arcs.others[places]
            kept.append((sizes, self.nodes[others], arcs.lengths[places], arcs.ids[places]))
            np.maximum.at(self.levels, others, np.repeat(self.levels[gone] + 1, sizes))
            self.growth[others] *= DECAY
            self.fresh[others] = False
        self.graph, work = shrink(self.graph, stays, self._new_arcs(shortcuts))
        self.work_left -= work
        self.nodes, self.fresh = self.nodes[stays], self.fresh[stays]
        self.levels, self.growth = self.levels[stays], self.growth[stays]

    def _new_arcs(self, shortcuts: Shortcuts) -> Added:
        """Give the shortcuts ids. In a symmetric graph each is followed by its reverse."""
        out, into, symmetric = self.graph
        ends = np.column_stack([into.others[shortcuts.into], out.others[shortcuts.out]])
        halves = np.column_stack([into.ids[shortcuts.into], out.ids[shortcuts.out]])
        lengths = into.lengths[shortcuts.into] + out.lengths[shortcuts.out]
        if symmetric:
            ends = np.hstack([ends, ends[:, ::-1]]).reshape(-1, 2)
            halves = np.hstack([halves, halves[:, ::-1] ^ 1]).reshape(-1, 2)
            lengths = np.repeat(lengths, 2)
        ids = np.arange(self.arc_count, self.arc_count + len(lengths))
        self.arc_count += len(ids)
        if self.arc_count > len(self.hops):
            self.hops = np.pad(self.hops, (0, self.arc_count))
        self.hops[ids] = self.hops[halves[:, 0]] + self.hops[halves[:, 1]]
        self.halves.append(halves)
        return Added(ends[:, 0].copy(), ends[:, 1].copy(), lengths, ids)

    def hierarchy(self) -> Hierarchy:
        """The result. The last node removed is the top."""
        ranks = inverse(np.concatenate(self.removed[::-1]))

        def joined(rounds: list[_Lists]) -> Arcs:
            sizes, others, lengths, ids = map(np.concatenate, zip(*rounds[::-1], strict=True))
            return Arcs(group_starts(sizes), ranks[others], lengths, ids)

        hops, halves = self.hops[: self.arc_count].copy(), np.concatenate(self.halves)
        return Hierarchy(ranks, joined(self.ups), joined(self.downs), hops, halves)


def _sums(values: Ints, sizes: Ints) -> Ints:
    """The sum of each group, for groups of these sizes that lie end to end."""
    return np.diff(group_starts(values)[group_starts(sizes)])


@kernel
def _thin_out(out: Arcs, into: Arcs, order: Ints, picked: Bools) -> None:
    """Drop the later of any two picked neighbours."""
    for place in range(len(order)):
        node = order[place]
        if picked[node]:
            for arc in range(out.first[node], out.first[node + 1]):
                picked[out.others[arc]] = False
            for arc in range(into.first[node], into.first[node + 1]):
                picked[into.others[arc]] = False
