"""What is to be planned: plain, frozen data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from roadmatch import Points, Roadmap
from roadmatch.arrays import Floats, Ints
from scp.ids import Ids

Objective: TypeAlias = Literal["total", "longest"]


class Polylines(NamedTuple):
    """Line i runs through the points `xy[first[i]:first[i + 1]]`."""

    first: Ints
    xy: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """A roadmap with its names and, where known, its shape."""

    roadmap: Roadmap
    node_ids: Ids
    road_ids: Ids
    coordinates: Floats | None = None
    """A row of x and y for each node, NaN where a node has none."""
    shapes: Polylines | None = None
    """A line for each road, from tail to head with both ends. An empty line means straight."""
    crs: str | None = None
    """The coordinates' reference system. "EPSG:4326" means longitude and latitude."""
    unit: str = ""
    """The unit of lengths, such as "m" or "s". Empty where it is not known."""
    credit: str = ""
    """The data's attribution, which pictures and exports carry."""


@dataclass(frozen=True, eq=False)
class Demands:
    """Demand i is `counts[i]` loads from `pickups[i]` to `deliveries[i]`."""

    ids: Ids
    pickups: Points
    deliveries: Points
    counts: Ints

    def __len__(self) -> int:
        return len(self.ids)


class Place(NamedTuple):
    """One point: a road's index and an offset along it."""

    road: int
    offset: float


@dataclass(frozen=True)
class Vehicle:
    """With no `start` it begins at its first pickup, and with no `end` it stops once unloaded."""

    id: str
    start: Place | None = None
    end: Place | None = None
    max_length: float = math.inf


@dataclass(frozen=True)
class Skipped:
    """Loads of a demand that no route serves."""

    demand: str
    count: int
    reason: str


@dataclass(frozen=True, eq=False)
class Scenario:
    """A network, its demands and the vehicles. With no vehicles, the plan is one closed tour."""

    network: Network
    demands: Demands
    vehicles: tuple[Vehicle, ...] = ()
    objective: Objective = "total"
    handling: float = 0.0
    """What each load adds to a vehicle's shift, in the network's unit."""
    name: str = ""
    skipped: tuple[Skipped, ...] = ()
    """Rows that were left out on reading. They are not in `demands`; plans list them."""
    made_by: Mapping[str, Any] = field(default_factory=dict)
    """How a generated scenario was made."""
