"""What `match` and `transport` return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints
from roadmatch.matching.solve.solution import Solution, point_potentials
from roadmatch.matching.transcribe.layout import Layout
from roadmatch.network import Roadmap


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The least cost, with a flow that attains it and the potentials that prove it optimal.

    Along any path the potential rises by at most the path's length, and along the paths of the flow
    it rises by exactly their length. `roadmatch.verify` checks this.
    """

    cost: float
    flow: NDArray[Any]
    potentials: Floats
    _roadmap: Roadmap
    _layout: Layout
    _solution: Solution | None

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
    """A least-cost matching, with its proof.

    Attributes:
        targets: Source i goes to target `targets[i]`, or to none where that is -1.
        cost: The total driving.
        flow: The number of pairs that enter each road at its tail; negative if they leave there.
        potentials: The dual value of each node, which `verify` checks.
    """

    targets: Ints

    def __repr__(self) -> str:
        return f"Matching(pairs={np.count_nonzero(self.targets >= 0)}, cost={self.cost})"


@dataclass(frozen=True, eq=False, kw_only=True)
class Transport(Evidence):
    """A least-cost transport: shipment i moves `masses[i]` from `sources[i]` to `targets[i]`.

    `cost`, `flow` and `potentials` are as in a `Matching`, with each path weighted by its mass.
    """

    sources: Ints
    targets: Ints
    masses: Floats

    def __repr__(self) -> str:
        return f"Transport(shipments={len(self.masses)}, cost={self.cost})"


def evidence(roadmap: Roadmap, layout: Layout, solution: Solution | None) -> dict[str, Any]:
    """The values for the fields of `Evidence`. With no solution, they are all zero."""
    return {
        "cost": solution.cost if solution else 0.0,
        "flow": solution.flow if solution else np.zeros(roadmap.road_count, np.int64),
        "potentials": solution.potential if solution else np.zeros(roadmap.node_count),
    } | {"_roadmap": roadmap, "_layout": layout, "_solution": solution}
