"""The Hungarian method's shortest augmenting path, on the roads and with no matrix.

Rows are exits and columns are entries. Going from row i to column j has the reduced cost
(reduced road distance) - gain[i] + toll[j], which is never negative, and is zero where they are
matched. A row may not take a column of its own group, so each node keeps the two nearest rows
of different groups: one of them is always allowed.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from roadmatch.heap import pop, push
from roadmatch.jit import kernel, subkernel


class Streets(NamedTuple):
    """Arcs and columns by node, each as a slice from `first_...[node]` on."""

    first_arc: Ints
    head: Ints
    length: Floats
    first_column: Ints
    column: Ints
    row_node: Ints


class Duals(NamedTuple):
    """A partial assignment, -1 where there is no partner, and the prices that prove it."""

    successor: Ints
    predecessor: Ints
    gain: Floats
    toll: Floats
    row_group: Ints
    column_group: Ints
    own: Floats
    """The reduced distance of a direct link from row i to column i, or infinity."""


class Search(NamedTuple):
    """Scratch space. Node v has the labels 2v and 2v + 1, and the columns' labels follow."""

    key: Floats
    row: Ints
    pending: Bools
    touched: Ints
    heap_keys: Floats
    heap_labels: Ints
    sizes: Ints
    """Of `touched`, of the heap, and of the work done."""


def new_search(streets: Streets) -> Search:
    """Scratch space for `augment`."""
    labels = 2 * (len(streets.first_arc) - 1) + len(streets.column)
    room = 4 * (len(streets.head) + labels)
    return Search(
        np.full(labels, np.inf), np.full(labels, -1), np.zeros(labels, np.bool_),
        np.empty(labels, np.int64), np.empty(room), np.empty(room, np.int64), np.zeros(3, np.int64),
    )  # fmt: skip


@subkernel
def _set_label(search: Search, label: int, key: float, row: int) -> None:
    if search.row[label] < 0:
        search.touched[search.sizes[0]] = label
        search.sizes[0] += 1
    search.key[label], search.row[label], search.pending[label] = key, row, True
    if search.sizes[1] < len(search.heap_keys):  # A full heap ends the search.
        search.sizes[1] = push(search.heap_keys, search.heap_labels, search.sizes[1], key, label)


@subkernel
def _reach_node(duals: Duals, search: Search, node: int, key: float, row: int) -> None:
    """Offer a row to a node's labels. It replaces that of its own group, or else the worse."""
    label = 2 * node + (search.key[2 * node + 1] > search.key[2 * node])
    if key < search.key[label]:
        rival = search.row[label ^ 1]
        if rival >= 0 and duals.row_group[rival] == duals.row_group[row]:
            label ^= 1
        if key < search.key[label]:
            _set_label(search, label, key, row)


@subkernel
def _nearest_free_column(streets: Streets, duals: Duals, search: Search, root: int) -> int:
    """Dijkstra from row `root` through matched pairs. Returns a free column, or -1.

    A row's gain can put its label before the search's front, so labels may be set again. A
    column's key is exact all the same when it leaves the heap, as no reduced cost is negative.
    """
    columns = len(search.key) - len(streets.column)
    row, radius = root, 0.0
    while True:
        if row >= 0:
            key = radius - duals.gain[row]
            _reach_node(duals, search, streets.row_node[row], key, row)
            key += duals.own[row] + duals.toll[row]
            if key < search.key[columns + row] and search.key[columns + row] > radius:
                _set_label(search, columns + row, key if key > radius else radius, row)
        if search.sizes[1] == 0 or search.sizes[1] == len(search.heap_keys):
            return -1
        key, label, row = search.heap_keys[0], search.heap_labels[0], -1
        search.sizes[1] = pop(search.heap_keys, search.heap_labels, search.sizes[1])
        search.sizes[2] += 1
        if not search.pending[label]:
            continue
        search.pending[label] = False
        if label >= columns:
            row, radius = duals.predecessor[label - columns], key
            if row < 0:
                return int(label - columns)
            continue
        node, origin = label >> 1, search.row[label]
        for slot in range(streets.first_column[node], streets.first_column[node + 1]):
            column = streets.column[slot]
            reach = key + duals.toll[column]
            reach = reach if reach > radius else radius
            allowed = duals.column_group[column] != duals.row_group[origin]
            if allowed and reach < search.key[columns + column]:
                _set_label(search, columns + column, reach, origin)
        for arc in range(streets.first_arc[node], streets.first_arc[node + 1]):
            _reach_node(duals, search, streets.head[arc], key + streets.length[arc], origin)
        search.sizes[2] += (streets.first_column[node + 1] - streets.first_column[node]) >> 3


@kernel
def augment(streets: Streets, duals: Duals, search: Search, rows: Ints, work: int) -> int:
    """Find partners for `rows` in turn, until `work` is done. Returns how many were tried."""
    columns = len(search.key) - len(streets.column)
    tried = search.sizes[2] = 0
    while tried < len(rows) and search.sizes[2] < work:
        root = rows[tried]
        tried += 1
        column = _nearest_free_column(streets, duals, search, root)
        radius = search.key[columns + column] if column >= 0 else 0.0
        duals.gain[root] += radius
        for index in range(search.sizes[0]):
            passed = search.touched[index] - columns
            if passed >= 0 and search.key[columns + passed] < radius:
                duals.toll[passed] += radius - search.key[columns + passed]
                duals.gain[duals.predecessor[passed]] += radius - search.key[columns + passed]
        while column >= 0:
            row = search.row[columns + column]
            duals.predecessor[column] = row
            duals.successor[row], column = column, duals.successor[row]
        for index in range(search.sizes[0]):
            label = search.touched[index]
            search.key[label], search.row[label], search.pending[label] = np.inf, -1, False
        search.sizes[0] = search.sizes[1] = 0
    return int(tried)


@kernel
def close_paths(successor: Ints, starts: Ints) -> None:
    """Make a cycle of each chain of tasks that begins at one of `starts`."""
    for start in starts:
        task = start
        while successor[task] >= 0:
            task = successor[task]
        successor[task] = start
