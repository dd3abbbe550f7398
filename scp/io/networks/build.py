"""From the edges that a reader found to a Network."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Floats, Ints, group_starts, inverse, owners
from roadmatch.lowlevel import pair_opposites
from scp.io.networks.edge_rules import Destiny, EdgeRules
from scp.messages import InputError
from scp.model import Ids, Network, Polylines, limits
from scp.model.geometry import take_lines


@dataclass(frozen=True)
class Nodes:
    """Node ids and, if there are any, their coordinates."""

    ids: Ids
    coordinates: Floats | None = None
    crs: str | None = None
    zones: Ints | None = None
    """The nodes that are closed to through traffic."""


@dataclass(frozen=True)
class Edges:
    """Edge i costs `forward[i]` from tail to head and `backward[i]` back. NaN means closed."""

    ids: Ids
    tails: Ints
    heads: Ints
    forward: Floats
    backward: Floats
    shapes: Polylines | None = None

    def take(self, rows: Ints, flip: Bools | None = None) -> "Edges":
        """These edges, turned round where `flip` holds."""
        flip = np.zeros(len(rows), np.bool_) if flip is None else flip
        tails, heads = self.tails[rows], self.heads[rows]
        forward, backward = self.forward[rows], self.backward[rows]
        return Edges(
            self.ids.subset(rows),
            np.where(flip, heads, tails),
            np.where(flip, tails, heads),
            np.where(flip, backward, forward),
            np.where(flip, forward, backward),
            None if self.shapes is None else take_lines(self.shapes, rows, flip),
        )


def build_network(
    path: Path,
    nodes: Nodes,
    edges: Edges,
    *,
    unit: str,
    credit: str = "",
    merge: bool = False,
    rules: EdgeRules | None = None,
) -> Network:
    """The network of these edges, without the nodes that none of them touches.

    With `merge`, two opposite edges of the same shape and weight become one two-way road, which
    keeps the id and the direction of the first.
    """
    given = len(edges.ids)
    edges, rows, flipped = _as_roads(replace(edges, shapes=_only_bent(edges, nodes)))
    if not len(edges.ids):
        raise InputError(f"{path}: the network has no roads")
    two_way = ~np.isnan(edges.backward)
    road, turned = np.arange(len(rows)), np.zeros(len(rows), np.bool_)
    if merge:
        edges, road, turned = _merge_opposites(edges)
    used = np.zeros(len(nodes.ids), np.bool_)
    used[edges.tails] = used[edges.heads] = True
    kept, index = np.flatnonzero(used), np.cumsum(used) - 1
    limits.check_network(path, roads=len(edges.ids), nodes=len(kept))
    network = Network(
        Roadmap(index[edges.tails], index[edges.heads], edges.forward, np.isnan(edges.backward)),
        nodes.ids.subset(kept),
        distinct(edges.ids),
        None if nodes.coordinates is None else nodes.coordinates[kept],
        edges.shapes,
        nodes.crs,
        unit,
        credit,
    )
    if rules is None:
        return network
    destiny = Destiny(np.full((given, 2), -1), np.zeros((given, 2), np.bool_), edges.forward)
    for which, side in ((slice(None), flipped), (two_way, ~flipped)):
        cells = rows[which], side[which].astype(np.int64)
        destiny.road[cells], destiny.flipped[cells] = road[which], (flipped != turned)[which]
    return replace(
        network,
        rules=destiny.rules(rules.rules, np.where(used, index, -1)),
        no_stopping=destiny.stretches(rules.no_stopping),
        closed=rules.closed,
    )


def _only_bent(edges: Edges, nodes: Nodes) -> Polylines | None:
    """The shapes, emptied where they only join the edge's two nodes."""
    if edges.shapes is None or nodes.coordinates is None:
        return edges.shapes
    first, xy = edges.shapes
    sizes = np.diff(first)
    pairs = np.flatnonzero(sizes == 2)
    at_tail = xy[first[pairs]] == nodes.coordinates[edges.tails[pairs]]
    at_head = xy[first[pairs] + 1] == nodes.coordinates[edges.heads[pairs]]
    sizes[pairs[(at_tail & at_head).all(axis=1)]] = 0
    return Polylines(group_starts(sizes), xy[sizes[owners(first)] > 0]) if sizes.any() else None


def _as_roads(edges: Edges) -> tuple[Edges, Ints, Bools]:
    """Make each edge open forward, and split one whose two directions differ in cost.

    Returns the roads, the edge of each, and whether it runs against that edge.
    """
    ahead, back = ~np.isnan(edges.forward), ~np.isnan(edges.backward)
    split = back & (edges.forward != edges.backward)
    if ahead.all() and not split.any():
        return edges, np.arange(len(ahead)), ~ahead
    rows, flip = np.nonzero(np.column_stack([ahead, split]))
    roads = edges.take(rows, flip == 1)
    ids = roads.ids
    if len(second := np.flatnonzero((flip == 1) & ahead[rows])):
        ids = Ids(list(ids))
        ids.values[second] += "r"
    backward = np.where(split[rows], np.nan, roads.backward)
    return replace(roads, ids=ids, backward=backward), rows, flip == 1


def _merge_opposites(edges: Edges) -> tuple[Edges, Ints, Bools]:
    """The merged roads, the road of each edge, and whether that road runs against the edge."""
    keys = () if edges.shapes is None else shape_keys(edges.shapes)
    first, second = pair_opposites(edges.tails, edges.heads, edges.forward, *keys)
    backward = edges.backward.copy()
    backward[first] = edges.forward[first]
    turned = np.zeros(len(backward), np.bool_)
    turned[second] = True
    road = np.cumsum(~turned) - 1
    road[second] = road[first]
    return replace(edges, backward=backward).take(np.flatnonzero(~turned)), road, turned


def shape_keys(shapes: Polylines) -> tuple[Ints, Ints]:
    """A 64-bit hash of each line, and of its reverse."""
    first, line = shapes.first, owners(shapes.first)
    x, y = (shapes.xy + 0.0).view(np.uint64).T
    vertex = np.arange(len(line))
    keys = []
    for place in (vertex - first[line], first[line + 1] - 1 - vertex):
        mixed = place.astype(np.uint64)
        for bits in (x, y, x):
            mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15) + bits
        sums = group_starts((mixed ^ (mixed >> np.uint64(29))).view(np.int64))
        keys.append(np.diff(sums[first]))
    return keys[0], keys[1]


def distinct(ids: Ids) -> Ids:
    """`ids`, with ".1", ".2", ... added to each that occurs more than once.

    >>> list(distinct(Ids(["a", "b", "a"])))
    ['a.1', 'b', 'a.2']
    """
    while len(repeats := ids.repeats()):
        seen = dict.fromkeys(ids.take(repeats), 0)
        texts = list(ids)
        for position, text in enumerate(texts):
            if text in seen:
                seen[text] += 1
                texts[position] = f"{text}.{seen[text]}"
        ids = Ids(texts)
    return ids


def number_by_appearance(values: Ints) -> tuple[Ints, Ints]:
    """Number the values by first appearance. Returns those first positions, and the numbers.

    >>> number_by_appearance(np.array([7, 3, 7, 5]))
    (array([0, 1, 3]), array([0, 1, 0, 2]))
    """
    _, first, index = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], inverse(order)[index]
