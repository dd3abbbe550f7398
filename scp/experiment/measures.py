"""What the report shows: one entry for each figure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import digamma

from roadmatch.arrays import Floats
from scp.experiment.results import Row
from scp.experiment.statistics import Curve, as_share, curve, on_log_scale
from scp.generate.asymptote import Limit

EVERY_METHOD = "matching"


@dataclass(frozen=True, kw_only=True)
class Measure:
    name: str
    title: str
    axis: str
    caption: str
    value: Callable[[Any], float]
    """Gives the value for a row that did not fail. NaN leaves the row out."""
    floor: float = 0.0
    """No value can be lower, so bands are cut off here."""
    is_length: bool = False
    """It has the network's unit."""
    is_share: bool = False
    is_fitted: bool = False
    """It is drawn on log-log axes, with a fitted exponent."""
    by_method: bool = True
    theory: Callable[[Floats, Limit | None], Floats | None] | None = None
    theory_label: str = ""

    def curves(self, rows: list[Row]) -> dict[str, Curve]:
        """A curve for each method with any value in these rows of one network and pattern."""
        groups: dict[str, dict[tuple[int, int], Row]] = {}
        for row in sorted(rows, key=lambda row: row.method):
            if row.status == "ok":
                group = groups.setdefault(row.method if self.by_method else EVERY_METHOD, {})
                group[row.size, row.seed] = row
        curves = {name: curve(group.values(), self.value) for name, group in groups.items()}
        return {name: self._banded(means) for name, means in curves.items() if len(means.sizes)}

    def _banded(self, means: Curve) -> Curve:
        if self.is_share:
            return as_share(means)
        if self.is_fitted:
            return on_log_scale(means)
        return means._replace(low=np.maximum(means.low, self.floor))


def harmonic_number(sizes: Floats) -> Floats:
    """H(M) = 1 + 1/2 + ... + 1/M.

    >>> harmonic_number(np.array([1, 2, 4])).round(4)
    array([1.    , 1.5   , 2.0833])
    """
    return np.asarray(digamma(sizes + 1.0) + np.euler_gamma)


def _ratio(row: Any) -> float:
    if row.optimal:
        return 1.0  # Exactly 1, however the two sums were rounded.
    return float(row.length / row.lower_bound) if row.lower_bound > 0 else np.nan


MEASURES = (
    Measure(
        name="ratio",
        title="Tour length over lower bound",
        axis="tour length / lower bound",
        caption="No tour is shorter than the bound, so a ratio of 1 proves a tour optimal.",
        value=_ratio,
        floor=1.0,
        theory=lambda sizes, limit: np.ones(len(sizes)),
        theory_label="optimal",
    ),
    Measure(
        name="gap",
        title="How fast the ratio falls",
        axis="tour length / lower bound − 1",
        caption="The same ratio, less 1. A size at which every tour was optimal has no point.",
        value=lambda row: _ratio(row) - 1,
        is_fitted=True,
    ),
    Measure(
        name="optimal",
        title="Tours proven optimal",
        axis="share of tours proven optimal",
        caption="The share of seeds whose tour meets its lower bound, to within rounding.",
        value=lambda row: float(row.optimal),
        is_share=True,
    ),
    Measure(
        name="cycles",
        title="Cycles of the matching",
        axis="cycles before any join",
        caption="Where a delivery does not depend on its pickup, the matching is a uniformly "
        "random permutation, which has H(M) = 1 + 1/2 + … + 1/M cycles on average.",
        value=lambda row: float(row.cycles),
        by_method=False,
        theory=lambda sizes, limit: harmonic_number(sizes),
        theory_label="harmonic number H(M)",
    ),
    Measure(
        name="length",
        title="Length per demand",
        axis="tour length / M",
        caption="The limit is the mean distance from pickup to delivery plus the earth mover’s "
        "distance from deliveries to pickups. It comes from the pattern, not from these runs.",
        value=lambda row: float(row.length / row.size),
        is_length=True,
        theory=lambda sizes, limit: np.full(len(sizes), limit.length) if limit else None,
        theory_label="predicted limit",
    ),
    Measure(
        name="empty",
        title="Empty distance",
        axis="empty distance",
        caption="Theory gives the exponent 1 where pickups and deliveries are distributed "
        "differently, and 1/2 where they are independent and distributed alike.",
        value=lambda row: float(row.empty),
        is_length=True,
        is_fitted=True,
    ),
    Measure(
        name="time",
        title="Run time",
        axis="run time (s)",
        caption="The time to plan on one thread, without drawing the demands or compiling.",
        value=lambda row: float(row.seconds),
        is_fitted=True,
    ),
)
