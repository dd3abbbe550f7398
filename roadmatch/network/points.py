"""Points on roads."""

import numpy as np
from numpy.typing import ArrayLike

from roadmatch.arrays import Bools, Floats, Ints, as_amounts, as_indices
from roadmatch.errors import InputError


class Points:
    """Points on roads. Index them as you would an array. Both arguments become attributes.

    Args:
        roads: The index of each point's road.
        offsets: Each point's distance from the tail of its road. Offset 0 is the tail node
            itself and the road's length is the head node, on one-way roads too.
    Raises:
        InputError: The arrays differ in size, or hold a value that is negative or not finite.

    >>> points = Points([0, 0, 1], [0.0, 2.5, 1.0])
    >>> len(points), points[1:].offsets
    (3, array([2.5, 1. ]))
    """

    def __init__(self, roads: ArrayLike, offsets: ArrayLike) -> None:
        self.roads: Ints = as_indices(roads, "roads")
        self.offsets: Floats = as_amounts(offsets, "offsets")
        if len(self.roads) != len(self.offsets):
            raise InputError(f"there are {len(self.roads)} roads but {len(self.offsets)} offsets")

    def __len__(self) -> int:
        return len(self.roads)

    def __getitem__(self, index: int | slice | Ints | Bools | list[int]) -> "Points":
        return Points(np.atleast_1d(self.roads[index]), np.atleast_1d(self.offsets[index]))

    def __repr__(self) -> str:
        return f"Points({len(self)})"


def concatenate(*parts: Points) -> Points:
    return Points(
        np.concatenate([part.roads for part in parts]),
        np.concatenate([part.offsets for part in parts]),
    )
