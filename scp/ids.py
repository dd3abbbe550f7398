"""Ids of nodes, roads and demands: text, stored compactly."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Ints


class Ids(Sequence[str]):
    """A fixed sequence of ids. Those that are whole numbers need no Python string each.

    >>> Ids(["a", "007"]).find(["007", "7"])
    array([ 1, -1])
    >>> Ids.numbered(3).take(np.array([2, 0]))
    ['3', '1']
    """

    def __init__(self, values: Iterable[str] | NDArray[Any]) -> None:
        """From texts, or from an integer array whose numbers stand for their decimal texts."""
        if not isinstance(values, np.ndarray):
            values = np.array(list(values), dtype=object)
        self.values: NDArray[Any] = values

    @classmethod
    def numbered(cls, count: int, first: int = 1) -> "Ids":
        """The ids "1", "2", ..."""
        return cls(np.arange(first, first + count))

    def take(self, indices: Ints | slice) -> list[str]:
        """The ids at these positions."""
        return list(map(str, self.values[indices].tolist()))

    def subset(self, indices: Ints) -> "Ids":
        """The ids at these positions, still compact."""
        return Ids(self.values[indices])

    def find(self, texts: Iterable[str]) -> Ints:
        """The position of each text, or -1 where it is no id."""
        position = self._positions.get
        return np.fromiter((position(text, -1) for text in texts), np.int64)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return dict(zip(self, range(len(self)), strict=True))

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[str]:
        return iter(self.take(slice(None)))

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        return self.take(index) if isinstance(index, slice) else str(self.values[index])

    def __repr__(self) -> str:
        return f"Ids({len(self)})"
