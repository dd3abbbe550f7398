"""The Hungarian method's shortest augmenting path, on a graph and with no matrix.

Rows are exits and columns are entries. Going from row i to column j has the reduced cost
(distance in the graph) - row_dual[i] + column_dual[j], which is never negative, and is zero where
they are matched. A row may not take a column of its own group. Each node therefore keeps a label
for each of the two nearest rows of different groups, so that one of them is always allowed.
"""

from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.jit import kernel, record, subkernel
from roadmatch.lowlevel import pop, push


class ReducedGraph(NamedTuple):
    """The arcs and the columns at node v start at `first_arc[v]` and `first_column[v]`."""

    first_arc: Ints
    head: Ints
    length: Floats
    first_column: Ints
    column: Ints
    row_node: Ints


class State(NamedTuple):
    """A partial assignment, -1 where there is no partner, and the duals that prove it."""

    successor: Ints
    predecessor: Ints
    row_dual: Floats
    column_dual: Floats
    row_group: Ints
    column_group: Ints
    own: Floats
    """If vehicle i may idle, the reduced length from row i to column i. Otherwise infinity."""


class Labels(NamedTuple):
    """Scratch space. Node v has the labels 2v and 2v + 1, and the columns' labels follow."""

    key: Floats
    row: Ints
    pending: Bools
    touched: Ints
    heap_keys: Floats
    heap_labels: Ints
    counts: Any
    """The entries in `touched` and in the `heap`, and the `work` done."""


def new_labels(graph: ReducedGraph) -> Labels:
    size = 2 * (len(graph.first_arc) - 1) + len(graph.column)
    room = 4 * (len(graph.head) + size)
    return Labels(
        np.full(size, np.inf), np.full(size, -1), np.zeros(size, np.bool_),
        np.empty(size, np.int64), np.empty(room), np.empty(room, np.int64),
        record(touched=0, heap=0, work=0),
    )  # fmt: skip


@subkernel
def _set_label(labels: Labels, label: int, key: float, row: int) -> None:
    if labels.row[label] < 0:
        labels.touched[labels.counts.touched] = label
        labels.counts.touched += 1
    labels.key[label], labels.row[label], labels.pending[label] = key, row, True
    if labels.counts.heap < len(labels.heap_keys):  # A full heap ends the search.
        labels.counts.heap = push(
            labels.heap_keys, labels.heap_labels, labels.counts.heap, key, label
        )


@subkernel
def _offer_row(state: State, labels: Labels, node: int, key: float, row: int) -> None:
    """Offer a row to a node. If nearer, it replaces the label of its group, or else the worse."""
    label = 2 * node + (labels.key[2 * node + 1] > labels.key[2 * node])
    if key < labels.key[label]:
        rival = labels.row[label ^ 1]
        if rival >= 0 and state.row_group[rival] == state.row_group[row]:
            label ^= 1
        if key < labels.key[label]:
            _set_label(labels, label, key, row)


@subkernel
def _nearest_free_column(graph: ReducedGraph, state: State, labels: Labels, root: int) -> int:
    """Dijkstra from row `root` through matched pairs. Returns a free column, or -1.

    A row's dual can give it a key below the current radius, so a node's label may be set again. A
    column's key is still exact when it leaves the heap, because no reduced cost is negative.
    """
    columns = len(labels.key) - len(graph.column)
    row, radius = root, 0.0
    while True:
        if row >= 0:
            key = radius - state.row_dual[row]
            _offer_row(state, labels, graph.row_node[row], key, row)
            key += state.own[row] + state.column_dual[row]
            if key < labels.key[columns + row] and labels.key[columns + row] > radius:
                _set_label(labels, columns + row, key if key > radius else radius, row)
        if labels.counts.heap == 0 or labels.counts.heap == len(labels.heap_keys):
            return -1
        key, label, row = labels.heap_keys[0], labels.heap_labels[0], -1
        labels.counts.heap = pop(labels.heap_keys, labels.heap_labels, labels.counts.heap)
        labels.counts.work += 1
        if not labels.pending[label]:
            continue
        labels.pending[label] = False
        if label >= columns:
            row, radius = state.predecessor[label - columns], key
            if row < 0:
                return int(label - columns)
            continue
        node, origin = label >> 1, labels.row[label]
        for slot in range(graph.first_column[node], graph.first_column[node + 1]):
            column = graph.column[slot]
            offer = key + state.column_dual[column]
            offer = offer if offer > radius else radius
            allowed = state.column_group[column] != state.row_group[origin]
            if allowed and offer < labels.key[columns + column]:
                _set_label(labels, columns + column, offer, origin)
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            _offer_row(state, labels, graph.head[arc], key + graph.length[arc], origin)
        labels.counts.work += (graph.first_column[node + 1] - graph.first_column[node]) >> 3


@kernel
def augment(graph: ReducedGraph, state: State, labels: Labels, rows: Ints, work: int) -> int:
    """Match `rows` in turn until `work` steps are used up. Returns how many rows were tried."""
    columns = len(labels.key) - len(graph.column)
    tried = labels.counts.work = 0
    while tried < len(rows) and labels.counts.work < work:
        root = rows[tried]
        tried += 1
        column = _nearest_free_column(graph, state, labels, root)
        radius = labels.key[columns + column] if column >= 0 else 0.0
        state.row_dual[root] += radius
        for index in range(labels.counts.touched):
            passed = labels.touched[index] - columns
            if passed >= 0 and labels.key[columns + passed] < radius:
                state.column_dual[passed] += radius - labels.key[columns + passed]
                state.row_dual[state.predecessor[passed]] += radius - labels.key[columns + passed]
        while column >= 0:
            row = labels.row[columns + column]
            state.predecessor[column] = row
            state.successor[row], column = column, state.successor[row]
        for index in range(labels.counts.touched):
            label = labels.touched[index]
            labels.key[label], labels.row[label], labels.pending[label] = np.inf, -1, False
        labels.counts.touched = labels.counts.heap = 0
    return int(tried)


@kernel
def close_paths(successor: Ints, starts: Ints) -> None:
    """Make a cycle of each chain of tasks that begins at one of `starts`."""
    for start in starts:
        task = start
        while successor[task] >= 0:
            task = successor[task]
        successor[task] = start
