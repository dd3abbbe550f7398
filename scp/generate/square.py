"""The square, in which the papers state their theorems: a region with a metric and no roads."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from scp.messages import InputError
from scp.model import Ids, Metric, Network
from scp.model.places import SQUARE_CORNERS, metric_network
from scp.model.validation import metric_name


@dataclass(frozen=True, eq=False, repr=False)
class Square(Network):
    """All points from (0, 0) to (`side`, `side`). Its first four places are the corners."""

    side: float = field(kw_only=True)

    @property
    def recipe(self) -> str:
        """The recipe that makes this square, without the parameters that have their defaults."""
        assert self.metric is not None
        text = f"square:{self.side:.15g}"
        if self.metric.name != "euclidean":
            text += f",metric={self.metric.name}"
        for name, speed in zip(("xspeed", "yspeed"), self.metric.speeds, strict=True):
            text += "" if speed == 1 else f",{name}={speed:.15g}"
        return text


def square(rng: Generator, side: float, metric: str, xspeed: float, yspeed: float) -> Square:
    if metric == "geodesic":
        raise InputError(
            "the geodesic metric measures on the globe, but the square is flat; "
            "choose from euclidean, manhattan, chebyshev"
        )
    rule = Metric(metric_name(metric), (xspeed, yspeed))
    corners = side * np.array(list(SQUARE_CORNERS.values()), float)
    plane = metric_network(rule, Ids(SQUARE_CORNERS), corners)
    ids = plane.node_ids
    return Square(plane.roadmap, ids, ids, plane.coordinates, metric=rule, side=side)
