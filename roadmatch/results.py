"""What `match` and `transport` return."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints
from roadmatch.layout import Layout
from roadmatch.roadmap import Roadmap
from roadmatch.solution import Solution, point_potentials


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """A least cost, with the flow that reaches it and the potentials that prove it least.

    No drive raises the potential by more than its length, and the flow's drives raise it by
    exactly theirs. `roadmatch.verify` checks this.
    """

    cost: float
    flow: NDArray[Any] = field(repr=False)
    """For each road, what enters it at its tail. Negative where it leaves there."""
    potentials: Floats = field(repr=False)
    """The potential of each node."""
    _roadmap: Roadmap = field(repr=False)
    _layout: Layout = field(repr=False)
    _solution: Solution | None = field(repr=False)

    @property
    def source_potentials(self) -> Floats:
        """The potential at each source."""
        return self._point_potentials[: self._layout.source_count]

    @property
    def target_potentials(self) -> Floats:
        """The potential at each target."""
        return self._point_potentials[self._layout.source_count :]

    @cached_property
    def _point_potentials(self) -> Floats:
        if self._solution is None:
            return np.zeros(len(self._layout.point))
        return point_potentials(self._solution)


@dataclass(frozen=True, eq=False, kw_only=True)
class Matching(Evidence):
    """A least-cost matching."""

    targets: Ints
    """Source i goes to target `targets[i]`, or to none where that is -1."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Transport(Evidence):
    """A least-cost transport: shipment i moves `masses[i]` from `sources[i]` to `targets[i]`."""

    sources: Ints
    targets: Ints
    masses: Floats
