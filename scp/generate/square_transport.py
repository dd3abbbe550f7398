"""The earth mover's distance in the square, as a transport between the cells of a grid."""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.costs.places.metric import MetricCosts
from scp.generate.square_laws import SquareLaw
from scp.model import Metric
from scp.model.places import points_of

_GRID = 128  # Cells along each side. Twice as many take about ten times as long.
_UNITS = 1 << 19  # The auction moves whole units, and this many in all.
_MEAN_MOVE = 2 / 3  # Under any norm, a uniform point of a cell is on average at most this share
# of the way from the middle to a corner.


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
    edges = np.linspace(0, side, _GRID + 1)
    if (imbalance := law.imbalance(edges)) is None:
        return 0.0, 0.0
    weight, cells, points = imbalance
    middles = (edges[:-1] + edges[1:]) / 2
    xy = np.r_[np.stack(np.meshgrid(middles, middles, indexing="ij"), 2).reshape(-1, 2), points]
    at_points = np.full(len(points), (1 - cells.sum()) / max(len(points), 1))
    surplus = np.r_[cells.ravel() - 1 / cells.size, at_points]
    unit = np.abs(surplus).sum() / 2 / _UNITS
    running = np.cumsum(surplus) / unit
    rounded = np.rint(running)
    cost = _transport(MetricCosts(metric, xy), np.diff(rounded, prepend=0).astype(np.int64))
    passed_on = np.abs(running - rounded)[:-1] @ lengths(metric, xy[:-1], xy[1:])
    to_corner = lengths(metric, np.zeros((1, 2)), xy[:1])[0]
    error = (_MEAN_MOVE + cells.sum()) * to_corner + unit * passed_on
    return float(abs(weight) * unit * cost), float(abs(weight) * error)


def _transport(costs: MetricCosts, surplus: Ints) -> float:
    """The least cost of evening out the surplus of each place."""
    supplied, needed = (np.cumsum(np.maximum(side, 0)) for side in (surplus, -surplus))
    cuts = np.union1d(supplied, needed)
    cuts = cuts[cuts > 0]
    sources, targets = (points_of(np.searchsorted(side, cuts)) for side in (supplied, needed))
    return costs.transport(sources, targets, np.diff(cuts, prepend=0)).cost
