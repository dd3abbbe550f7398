"""The names that a caller's graph gives to nodes and edges."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from roadmatch.arrays import Ints
from roadmatch.errors import InputError

EdgeLabel: TypeAlias = tuple[Hashable, ...]
Name: TypeAlias = str | Callable[[int], str]


class NodeIndex:
    """Node i has the label `labels[i]`."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels if isinstance(labels, range) else tuple(labels)

    def take(self, nodes: Ints) -> list[Hashable]:
        return list(map(self.labels.__getitem__, nodes.tolist()))

    def of_known(self, labels: Iterable[Hashable], count: int) -> Ints:
        """The nodes of `count` labels, all of which are known to exist."""
        if self._table is None:
            return np.fromiter(map(self._nodes.__getitem__, labels), np.int64, count)
        return self._table[np.fromiter(labels, np.int64, count)]

    def find(self, labels: Sequence[Hashable], name: Name) -> Ints:
        """The nodes of these labels. An error calls the i-th label `name[i]`, or `name(i)`."""
        table = self._table
        if table is not None and _small_numbers(labels, len(table)):
            nodes = self.of_known(labels, len(labels))
        else:
            try:
                nodes = np.fromiter(map(self._nodes.get, labels, repeat(-1)), np.int64, len(labels))
            except TypeError:
                nodes = np.fromiter(map(self._find_any, labels), np.int64, len(labels))
        if (nodes < 0).any():
            index = int(nodes.argmin())
            label = labels[index]
            texts = {str(label), str(tuple(label) if isinstance(label, list) else label)}
            alike = [known for known in self.labels if str(known) in texts]
            hint = f"; did you mean {alike[0]!r}?" if alike else ""
            place = name(index) if callable(name) else f"{name}[{index}]"
            raise InputError(f"{place} is {label!r}, not a node of the graph{hint}")
        return nodes

    def _find_any(self, label: Any) -> int:
        """The node of a label that need not be hashable, or -1. An array stands for a tuple."""
        if isinstance(label, np.ndarray):
            label = tuple(label.tolist()) if label.ndim else label.item()
        try:
            return self._nodes.get(label, -1)
        except TypeError:
            return -1

    @cached_property
    def _nodes(self) -> dict[Hashable, int]:
        return dict(zip(self.labels, range(len(self.labels)), strict=True))

    @cached_property
    def _table(self) -> Ints | None:
        """An array from label to node (or -1) if labels are small integers. It avoids hashing."""
        if not _small_numbers(self.labels, 8 * len(self.labels)):
            return None
        numbers = np.fromiter(self.labels, np.int64, len(self.labels))
        table = np.full(numbers.max(initial=-1) + 1, -1)
        table[numbers] = np.arange(len(numbers))
        return table


def _small_numbers(labels: Sequence[Any], limit: int) -> bool:
    return set(map(type, labels)) == {int} and min(labels) >= 0 and max(labels) < limit


def as_labels(labels: Iterable[Hashable], name: str) -> list[Hashable]:
    """A caller's node labels as a list of plain Python values. A row of an array is a tuple."""
    if isinstance(labels, np.ndarray) and labels.ndim in (1, 2):
        return list(map(tuple, labels.tolist()) if labels.ndim == 2 else labels.tolist())
    if isinstance(labels, str | bytes | np.ndarray) or not isinstance(labels, Iterable):
        raise InputError(f"{name} must be a sequence of nodes, not {type(labels).__name__}")
    return list(labels)


class Labels(NamedTuple):
    """The graph behind a roadmap. Road r is its edge `edges[r]`, and `opposites[r]` if any."""

    nodes: NodeIndex
    edges: tuple[EdgeLabel | None, ...]
    opposites: tuple[EdgeLabel | None, ...]
    directed: bool
    multi: bool
