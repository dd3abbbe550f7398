"""The probability laws of a demand in the square. Points are rows of x and y.

No law looks at the metric, so one seed gives the same points under every metric.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from roadmatch.arrays import Floats
from scp.messages import InputError

_MAX_REACH = 1000  # In sides. A longer step would lose digits when it is folded into the square.
_DEFAULT_REACH = 1 / 20  # In sides, as on a line.
_EXACT_HUBS = 1024  # More hubs than this are counted by cell, to keep the transport small.


class Imbalance(NamedTuple):
    """The deliveries' distribution less the pickups' is `weight` times (a crowd less uniform).

    The crowd has the mass `cells[i, j]` in column i and row j of a grid. If there are `points`,
    it lies in equal parts at those instead, and the cells are empty.
    """

    weight: float
    cells: Floats
    points: Floats


class SquareLaw(Protocol):
    def draw(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        """The pickups and deliveries of `count` independent demands."""

    def imbalance(self, edges: Floats) -> Imbalance | None:
        """The imbalance on the grid with these edges in x and in y, or None if there is none."""


@dataclass(frozen=True)
class Uniform:
    """Pickups and deliveries are uniform and independent."""

    side: float

    def draw(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        return _anywhere(rng, self.side, count), _anywhere(rng, self.side, count)

    def imbalance(self, edges: Floats) -> None:
        return None


@dataclass(frozen=True)
class Bells:
    """A `share` of the deliveries lies in equal Gaussian bells, which the square's sides cut off.

    The other deliveries are uniform. With `both` the pickups follow the same law, and else they
    are uniform.
    """

    side: float
    centres: Floats
    deviations: Floats
    """A column with the standard deviation of each bell, before it is cut off."""
    share: float
    both: bool

    def draw(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        pickups = self._crowded(rng, count) if self.both else _anywhere(rng, self.side, count)
        return pickups, self._crowded(rng, count)

    def imbalance(self, edges: Floats) -> Imbalance | None:
        if self.both or not self.share:
            return None
        strips = np.diff([self._below(edge) for edge in edges], axis=0)
        across, up = np.moveaxis(strips / strips.sum(axis=0), 2, 0)
        return Imbalance(self.share, across @ up.T / len(self.centres), np.zeros((0, 2)))

    def _below(self, edge: float) -> Floats:
        """For each whole bell and each axis, the mass below this coordinate."""
        from scipy.special import ndtr

        return np.asarray(ndtr((edge - self.centres) / self.deviations))

    def _crowded(self, rng: Generator, count: int) -> Floats:
        """Draw by inverting each axis's distribution function."""
        from scipy.special import ndtri

        points = _anywhere(rng, self.side, count)
        rows = np.flatnonzero(rng.random(count) < self.share)
        bell = rng.integers(len(self.centres), size=len(rows))
        quantiles = rng.uniform(self._below(0.0)[bell], self._below(self.side)[bell])
        drawn = self.centres[bell] + self.deviations[bell] * ndtri(quantiles)
        points[rows] = np.clip(drawn, 0, self.side)
        return points


@dataclass(frozen=True)
class Steps:
    """The pickup is uniform, and the delivery lies a straight step of up to `reach` away.

    The step has a uniform direction, and the sides reflect it as mirrors would. So deliveries are
    exactly as uniform as pickups.
    """

    side: float
    reach: float

    def draw(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        pickups = _anywhere(rng, self.side, count)
        angles, lengths = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, self.reach, (count, 1))
        unfolded = np.abs(pickups + lengths * np.column_stack([np.cos(angles), np.sin(angles)]))
        unfolded %= 2 * self.side
        return pickups, np.minimum(unfolded, 2 * self.side - unfolded)

    def imbalance(self, edges: Floats) -> None:
        return None


@dataclass(frozen=True)
class Spokes:
    """Trips between the `hubs` and uniform points. A share `out` starts at a hub."""

    side: float
    hubs: Floats
    out: float

    def draw(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        hub = self.hubs[rng.integers(len(self.hubs), size=count)]
        other, leaves = _anywhere(rng, self.side, count), rng.random((count, 1)) < self.out
        return np.where(leaves, hub, other), np.where(leaves, other, hub)

    def imbalance(self, edges: Floats) -> Imbalance | None:
        if not (weight := 1 - 2 * self.out):
            return None
        if len(self.hubs) <= _EXACT_HUBS:
            return Imbalance(weight, np.zeros((len(edges) - 1,) * 2), self.hubs)
        counts = np.histogram2d(self.hubs[:, 0], self.hubs[:, 1], (edges, edges))[0]
        return Imbalance(weight, counts / len(self.hubs), np.zeros((0, 2)))


def uniform(rng: Generator, side: float) -> SquareLaw:
    return Uniform(side)


def centred(
    rng: Generator, side: float, count: int, both: bool, spread: float, share: float
) -> SquareLaw:
    """A bell's deviation is `spread` times the distance from its centre to the farthest corner."""
    centres = _anywhere(rng, side, count)
    farthest = np.linalg.norm(np.maximum(centres, side - centres), axis=1, keepdims=True)
    return Bells(side, centres, spread * farthest, share, both)


def short(rng: Generator, side: float, reach: float) -> SquareLaw:
    if reach > _MAX_REACH * side:
        raise InputError(f"reach is {reach:g}, more than {_MAX_REACH:,} sides of the square")
    return Steps(side, reach or _DEFAULT_REACH * side)


def hubs(rng: Generator, side: float, count: int, out: float) -> SquareLaw:
    return Spokes(side, _anywhere(rng, side, count), out)


def _anywhere(rng: Generator, side: float, count: int) -> Floats:
    return rng.uniform(0, side, (count, 2))
