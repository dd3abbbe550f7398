"""Ids of nodes, roads and demands: text, stored compactly."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Ints
from scp.messages import first_few, quote

WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
"""The texts that are stored as numbers."""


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

    @classmethod
    def compact(cls, texts: Sequence[str]) -> "Ids":
        """These texts, stored as numbers if all of them are whole numbers."""
        if all(map(WHOLE_NUMBER.fullmatch, texts)):
            return cls(np.fromiter(map(int, texts), np.int64, len(texts)))
        return cls(texts)

    @classmethod
    def joined(cls, parts: Sequence["Ids"]) -> "Ids":
        """The ids of all parts, in order."""
        if all(part.are_numbers for part in parts):
            return cls(np.concatenate([np.empty(0, np.int64), *(part.values for part in parts)]))
        texts = (cls(list(part)) if part.are_numbers else part for part in parts)
        return cls(np.concatenate([part.values for part in texts], dtype=object))

    @property
    def are_numbers(self) -> bool:
        """Whether `values` holds whole numbers and not texts."""
        return self.values.dtype.kind == "i"

    def take(self, indices: Ints | slice) -> list[str]:
        """The ids at these positions."""
        return list(map(str, self.values[indices].tolist()))

    def named(self, indices: Ints) -> str:
        """The first few ids at these positions, quoted for a message, and how many more follow."""
        return first_few(list(map(quote, self.take(indices[:5]))), len(indices))

    def subset(self, indices: Ints) -> "Ids":
        """The ids at these positions, as `Ids` and not as a list."""
        return Ids(self.values[indices])

    def find(self, texts: Iterable[str]) -> Ints:
        """The position of each text, or -1 where it is no id."""
        if self.are_numbers and len(self):
            if isinstance(texts, Ids) and texts.are_numbers:
                return self._find_numbers(texts.values)
            texts = list(texts)
            if len(texts) < len(self) // 8:  # Too few to repay a table of all texts.
                few = Ids.compact(texts)
                if few.are_numbers:
                    return self._find_numbers(few.values)
        return np.fromiter(map(self._positions.get, texts, repeat(-1)), np.int64)

    def repeats(self) -> Ints:
        """The ascending positions of the ids that also occur at an earlier position.

        >>> Ids(["a", "b", "a", "a"]).repeats()
        array([2, 3])
        """
        keys = self.values
        if not self.are_numbers:
            keys = np.fromiter(map(hash, keys), np.int64, len(keys))
        ordered = keys if (keys[1:] >= keys[:-1]).all() else np.sort(keys)
        suspects = np.flatnonzero(np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]]))
        first: dict[str, int] = {}
        pairs = zip(self.take(suspects), suspects.tolist(), strict=True)
        return np.array([i for text, i in pairs if first.setdefault(text, i) != i], np.int64)

    def _find_numbers(self, numbers: Ints) -> Ints:
        order, ordered = self._sorted
        if int(ordered[-1]) - int(ordered[0]) == len(self) - 1:  # Most likely consecutive.
            slots = np.clip(numbers, ordered[0], ordered[-1]) - ordered[0]
            if (ordered[slots] == numbers).all():
                return np.asarray(order[slots])
        slots = np.maximum(np.searchsorted(ordered, numbers, "right") - 1, 0)
        return np.where(ordered[slots] == numbers, order[slots], -1)

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.values, kind="stable")
        return order, self.values[order]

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
