"""Means over seeds, their confidence intervals, and fitted exponents."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from roadmatch.arrays import Floats, Ints

CONFIDENCE = 0.95
FEWEST_FITTED = 3
_QUANTILE = (1 + CONFIDENCE) / 2


class Curve(NamedTuple):
    """For each x: the seed count, mean, standard error and interval (NaN for a single seed)."""

    x: Floats
    seeds: Ints
    mean: Floats
    error: Floats
    low: Floats
    high: Floats


class Fit(NamedTuple):
    """mean ≈ `scale` · M^`exponent` on `sizes`. The exponent's interval is ± `margin`."""

    exponent: float
    margin: float
    scale: float
    sizes: Floats

    def __str__(self) -> str:
        margin = f" ± {max(self.margin, 0.01):.2f}" if np.isfinite(self.margin) else ""
        return f"{self.exponent:.2f}{margin}".replace("-", "−")


def curve(points: Iterable[tuple[float, float]]) -> Curve:
    """The mean of the values at each x, with Student's interval."""
    values = defaultdict(list)
    for x, value in points:
        values[x].append(value)
    samples = [np.sort(values[x]) for x in sorted(values)]
    seeds = np.array([len(sample) for sample in samples], np.int64)
    mean = np.array([sample.mean() for sample in samples])
    error = np.array([s.std(ddof=1) if len(s) > 1 else np.nan for s in samples]) / np.sqrt(seeds)
    margin = stdtrit(seeds - 1, _QUANTILE) * error
    return Curve(np.array(sorted(values), float), seeds, mean, error, mean - margin, mean + margin)


def as_share(means: Curve) -> Curve:
    """A curve of yes-or-no values with Wilson's interval, which also holds at 0 and at 1."""
    z, share, seeds = ndtri(_QUANTILE), means.mean, means.seeds
    margin = z * np.sqrt(seeds * share * (1 - share) + z * z / 4)
    middle, weight = seeds * share + z * z / 2, seeds + z * z
    return means._replace(low=(middle - margin) / weight, high=(middle + margin) / weight)


def on_log_scale(means: Curve) -> Curve:
    """The curve with the interval of its means' logarithms (the delta method), never below 0."""
    spread = (means.high - means.mean) / np.where(means.mean > 0, means.mean, 1)
    return means._replace(low=means.mean / np.exp(spread), high=means.mean * np.exp(spread))


def fit(means: Curve) -> Fit | None:
    """The least-squares power law through the larger half of the sizes with a mean above zero.

    Fixed costs and small samples bend the curve at the smaller ones.
    """
    positive = np.flatnonzero(means.mean > 0)
    used = positive[-max(FEWEST_FITTED, (len(positive) + 1) // 2) :]
    if len(used) < 2:
        return None
    x, y = np.log(means.x[used]), np.log(means.mean[used])
    weights = (x - x.mean()) / ((x - x.mean()) ** 2).sum()
    exponent = float(weights @ y)
    error = np.linalg.norm(weights * means.error[used] / means.mean[used])
    if len(used) > 2:  # Rare large values scatter the means more than their own errors tell.
        residuals = y - y.mean() - exponent * (x - x.mean())
        error = np.maximum(error, np.sqrt(weights @ weights * residuals.var(ddof=2)))
    margin = float(stdtrit(means.seeds[used].min() - 1, _QUANTILE) * error)
    return Fit(exponent, margin, float(np.exp(y.mean() - exponent * x.mean())), means.x[used])
