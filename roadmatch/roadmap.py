"""A road network as arrays."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Bools, Floats, Ints, as_amounts, as_flags, as_indices, refuse
from roadmatch.errors import InputError

T = TypeVar("T")

MAX_NODES = 2**28
MAX_LENGTH = 1e250  # Sums over any number of trips stay finite.


class Roadmap:
    """Roads between the nodes 0..n-1. Road r runs from `tails[r]` to `heads[r]`.

    Loops, parallel roads and zero lengths are legal. A road is two-way unless `oneway[r]`.
    A roadmap copies its arrays and never changes, so it can keep its indexes between calls.

    >>> Roadmap([0, 1], [1, 0], [400, 650], oneway=[False, True])
    Roadmap(2 nodes, 2 roads)
    """

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        lengths: ArrayLike,
        oneway: ArrayLike | None = None,
    ) -> None:
        self.tails: Ints = as_indices(tails, "tails").copy()
        self.heads: Ints = as_indices(heads, "heads").copy()
        self.lengths: Floats = as_amounts(lengths, "lengths") + 0.0
        self.oneway: Bools = (
            np.zeros(len(self.tails), np.bool_) if oneway is None else as_flags(oneway, "oneway")
        )
        for name in ("tails", "heads", "lengths", "oneway"):
            array = getattr(self, name)
            if len(array) != len(self.tails):
                raise InputError(f"there are {len(self.tails)} tails but {len(array)} {name}")
            array.flags.writeable = False
        for name, nodes in (("tails", self.tails), ("heads", self.heads)):
            refuse(nodes >= MAX_NODES, nodes, name, "but nodes are numbered 0..n-1")
        refuse(self.lengths > MAX_LENGTH, self.lengths, "lengths", f"above {MAX_LENGTH:g}")
        self.road_count = len(self.tails)
        self.node_count = int(max(self.tails.max(initial=-1), self.heads.max(initial=-1))) + 1
        self._derived: dict[object, Any] = {}

    def _cached(self, derive: Callable[["Roadmap"], T]) -> T:
        """`derive(self)`, computed once."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        return cast(T, self._derived[derive])

    def __reduce__(self) -> tuple[Any, ...]:
        return Roadmap, (self.tails, self.heads, self.lengths, self.oneway)

    def __repr__(self) -> str:
        return f"Roadmap({self.node_count} nodes, {self.road_count} roads)"
