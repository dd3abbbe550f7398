"""The rules of the road beyond one-way streets: forbidden turns, and no through traffic."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints

Move: TypeAlias = Callable[[Ints, Floats], Floats]
"""Gives new offsets for points on roads."""


class Stretches(NamedTuple):
    """Stretch i is the part of road `roads[i]` from offset `starts[i]` up to offset `ends[i]`."""

    roads: Ints
    starts: Floats
    ends: Floats

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(self.roads[rows], self.starts[rows], self.ends[rows])

    def moved(self, move: Move) -> Self:
        return self._replace(starts=move(self.roads, self.starts), ends=move(self.roads, self.ends))


class Turns(NamedTuple):
    """Turn i drives `roads[first[i]:first[i + 1]]` in order, from head to tail where `backward`.

    It begins at the offset `starts[i]` of its first road and ends at `ends[i]` of its last. A leg
    makes the turn if it comes from before that beginning and goes on beyond that end. For a plain
    turn between two roads, both points are their junction. A turn may have one road only.
    """

    first: Ints
    roads: Ints
    backward: Bools
    starts: Floats
    ends: Floats

    @classmethod
    def none(cls) -> Self:
        empty = np.zeros(0, np.int64)
        return cls(np.zeros(1, np.int64), empty, np.zeros(0, np.bool_), np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Rules:
    """What a leg may not do. Every rule starts afresh at a stop, where a vehicle may turn round.

    Attributes:
        turns: The turns that no leg may make.
        no_through: The stretches that a leg may drive only to leave its first stop or to reach its
            last: those that are closed forward, and those that are closed backward.
        zones: The nodes at which a leg may begin or end, but which it may not pass.
    """

    turns: Turns = field(default_factory=Turns.none)
    no_through: tuple[Stretches, Stretches] = field(default_factory=lambda: (Stretches.none(),) * 2)
    zones: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def moved(self, move: Move) -> "Rules":
        first, roads, backward, starts, ends = self.turns
        starts, ends = move(roads[first[:-1]], starts), move(roads[first[1:] - 1], ends)
        ahead, back = (each.moved(move) for each in self.no_through)
        return Rules(Turns(first, roads, backward, starts, ends), (ahead, back), self.zones)

    def __bool__(self) -> bool:
        parts = (self.turns.roads, self.zones, *(each.roads for each in self.no_through))
        return any(map(len, parts))
