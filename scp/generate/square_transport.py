"""The earth mover's distance in the square, as a transport between the cells of a grid."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.costs.places.metric import MetricCosts
from scp.generate.square_laws import SquareLaw
from scp.model import Metric
from scp.model.places import points_of

_GRID = 64  # Cells along each side. Twice as many take about ten times as long.
_TILES = 16  # Tiles along each side of a cell. They serve only to bound the error.
_UNITS = 1 << 16  # The auction moves whole units, and this many in all.


def lengths(metric: Metric, starts: Floats, ends: Floats) -> Floats:
    """The leg from each row of `starts` to that row of `ends`."""
    rows = np.arange(len(starts))
    costs = MetricCosts(metric, np.concatenate([starts, ends]))
    return costs.lengths(points_of(rows), points_of(rows + len(rows)))


def earth_movers_distance(side: float, metric: Metric, law: SquareLaw) -> tuple[float, float]:
    """The distance when each cell's mass sits at its middle, and a bound on the error either way.

    By the triangle inequality, the error is at most the cost of moving the masses to the middles,
    plus that of moving the fractions which rounding to whole units passes from point to point.
    """
    if (imbalance := law.imbalance(np.linspace(0, side, _GRID * _TILES + 1))) is None:
        return 0.0, 0.0
    weight, crowd, points = imbalance
    tiles = (crowd - 1 / crowd.size).reshape(_GRID, _TILES, _GRID, _TILES)
    at_points = np.full(len(points), 1 / max(len(points), 1))
    xy, surplus = np.r_[_middles(side, _GRID), points], np.r_[tiles.sum((1, 3)).ravel(), at_points]
    unit = np.abs(surplus).sum() / 2 / _UNITS
    running = np.cumsum(surplus) / unit
    rounded = np.rint(running)
    cost = _transport(MetricCosts(metric, xy), np.diff(rounded, prepend=0).astype(np.int64))

    in_cell = _middles(side / _GRID, _TILES)
    to_middle = lengths(metric, in_cell, np.full_like(in_cell, side / _GRID / 2))
    to_corner = lengths(metric, in_cell[:1], np.zeros((1, 2)))[0]
    within_tiles = (1 + crowd.sum()) * to_corner
    within_cells = np.abs(tiles).sum((0, 2)).ravel() @ to_middle
    passed_on = unit * np.abs(running - rounded)[:-1] @ lengths(metric, xy[:-1], xy[1:])
    error = within_tiles + within_cells + passed_on
    return float(abs(weight) * unit * cost), float(abs(weight) * error)


def _middles(side: float, count: int) -> Floats:
    """The middles of `count` by `count` equal parts of a square, column by column."""
    along = (np.arange(count) + 0.5) * side / count
    return np.column_stack([np.repeat(along, count), np.tile(along, count)])


def _transport(costs: MetricCosts, surplus: Ints) -> float:
    """The least cost of evening out the surplus of each place."""
    supplied, needed = (np.cumsum(np.maximum(side, 0)) for side in (surplus, -surplus))
    cuts = np.union1d(supplied, needed)
    cuts = cuts[cuts > 0]
    sources, targets = (points_of(np.searchsorted(side, cuts)) for side in (supplied, needed))
    return costs.transport(sources, targets, np.diff(cuts, prepend=0)).cost
