"""What a vehicle needs of an OpenStreetMap file."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roadmatch.arrays import Ints
from scp.io.networks.osm_tags import Tags, Way
from scp.model import Polylines


class Kind(NamedTuple):
    """The meaning of one combination of tags."""

    way: Way
    layout: tuple[float, float]
    """Ways become one road if they agree in these numbers, for forward and backward.

    They are a car's speeds without regard to the country, and 0 where a car cannot drive. Ids
    and offsets follow from them, and so depend neither on a truck nor on a country's laws.
    """


class Ways(NamedTuple):
    """Way i runs along `lines`, whose vertices are the nodes `refs`. A missing node lies at NaN."""

    ids: Ints
    kind: Ints
    """The position of each way's meaning in `kinds`."""
    kinds: list[Kind]
    lines: Polylines
    refs: Ints

    def spread(self, values: ArrayLike) -> NDArray[Any]:
        """For each way, the value of its kind."""
        return np.asarray(values)[self.kind]


class Relation(NamedTuple):
    """Each member is "n", "w" or "r" for its type, its id, and its role."""

    id: int
    tags: Tags
    members: list[tuple[str, int, str]]


class Extract(NamedTuple):
    """The newest version of the streets, open or closed, and of all else that a vehicle meets."""

    ways: Ways
    barriers: Ints
    """The nodes that the vehicle cannot pass."""
    unreadable: dict[int, list[str]]
    """For each node, its limits on size that could not be read."""
    restrictions: list[Relation]
    has_history: bool
    """Whether some object stood in several versions."""
