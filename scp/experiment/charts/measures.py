"""What the report shows against a swept variable: one entry for each figure."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import digamma

from scp.experiment.charts.statistics import Curve, as_share, curve, on_log_scale
from scp.experiment.charts.variables import SIZE, Setting, Variable
from scp.experiment.results import Family, Row
from scp.generate.asymptote import Limit
from scp.generate.recipe import kind_of

EVERY_METHOD = "matching"
Families: TypeAlias = Mapping[tuple[str, str], Family]


class Theory(NamedTuple):
    """What is known of a row's value."""

    label: str
    value: float
    is_shape: bool = False
    """Only its growth with M is known, so it is scaled to meet the runs at the largest M."""


class Curves(NamedTuple):
    """The curves of one setting."""

    means: dict[str, Curve]
    """A curve for each method that has any value."""
    failed: dict[str, set[float]]
    """For each method, every x at which a run failed. A mean there may flatter the method."""
    theory: Curve | None = None
    known: Theory | None = None
    """What the theory's curve is."""
    unit: str = ""

    def whole(self, method: str) -> Curve:
        """The method's curve where none of its runs failed."""
        means = self.means[method]
        kept = ~np.isin(means.x, list(self.failed.get(method, ())))
        return Curve._make(array[kept] for array in means)


@dataclass(frozen=True, kw_only=True)
class Measure:
    name: str
    title: str
    axis: str
    """In this label, {} stands for the length that a run minimised."""
    caption: str
    value: Callable[[Any], float]
    """Gives the value for a row that did not fail. NaN leaves the row out."""
    floor: float = 0.0
    """No value can be lower, so bands are cut off here."""
    is_length: bool = False
    """It has the network's unit."""
    is_share: bool = False
    is_percent: bool = False
    is_fitted: bool = False
    """It is drawn on a log axis, and against M with a fitted exponent."""
    is_about_size: bool = False
    """The report draws it against no further variable."""
    by_method: bool = True
    baseline: str = ""
    """For a paired comparison, the method that the others are set against."""
    theory: Callable[[Row, Limit | None], Theory | None] = lambda row, limit: None

    def curves(
        self, rows: Sequence[Row], variable: Variable, families: Families
    ) -> dict[Setting, Curves]:
        """The curves of each setting in which a row has a value."""
        values: dict[Setting, dict[str, dict[tuple[float, int], float]]] = {}
        at: dict[Setting, dict[float, Row]] = defaultdict(dict)
        failed: dict[Setting, dict[str, set[float]]] = defaultdict(dict)
        for row in rows:
            if row.status == "failed" and self.by_method:
                for setting, method, x in variable.spots(row):
                    failed[setting].setdefault(method, set()).add(x)
            elif row.status == "ok" and math.isfinite(value := self.value(row)):
                for setting, method, x in variable.spots(row):
                    methods = values.setdefault(setting, defaultdict(dict))
                    methods[method if self.by_method else EVERY_METHOD][x, row.seed] = value
                    at[setting][x] = row
        found = {}
        for setting, methods in values.items():
            means = {
                method: self._banded(curve((x, y) for (x, _), y in methods[method].items()))
                for method in in_order(methods)
            }
            curves = Curves(means, failed[setting])
            found[setting] = self._with_theory(curves, at[setting], variable, families)
        return found

    def _banded(self, means: Curve) -> Curve:
        if self.is_share:
            return as_share(means)
        if self.is_fitted:
            return on_log_scale(means)
        return means._replace(low=np.maximum(means.low, self.floor))

    def _with_theory(
        self,
        curves: Curves,
        rows: dict[float, Row],
        variable: Variable,
        families: Families,
    ) -> Curves:
        known, unit = {}, ""
        for x, row in rows.items():
            family = families.get((row.network, row.pattern))
            unit = family.unit if family and self.is_length else ""
            theory = self.theory(row, family.limit if family else None)
            if theory and (not theory.is_shape or (variable is SIZE and theory.value > 0)):
                known[x] = theory
        if not known:
            return curves._replace(unit=unit)
        last, line = known[max(known)], curve((x, each.value) for x, each in known.items())
        if last.is_shape:
            seen = min(each.mean[-1] for each in curves.means.values() if each.x[-1] == max(known))
            line = line._replace(mean=line.mean * seen / last.value)
        return curves._replace(theory=line, known=last, unit=unit)

    def label(self, settings: Iterable[Setting]) -> str:
        """The y-axis's label, which tells if the length that is compared is a longest route."""
        fleets = [bool(each.vehicles or each.is_fleet) for each in settings]
        word = "longest route" if all(fleets) else "length or longest route" if any(fleets) else ""
        return self.axis.replace("{}", word or "length")


def in_order(names: Iterable[str]) -> list[str]:
    """Sorted, with the numbers in them by value.

    >>> in_order(["f,n=10", "f,n=9"])
    ['f,n=9', 'f,n=10']
    """

    def key(name: str) -> list[object]:
        parts = re.split(r"(\d+\.?\d*)", name)
        return [float(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(names, key=key)


def objective(row: Any) -> float:
    """What the run minimised: the tour's length, or a fleet's longest route."""
    return float(row.longest if row.vehicles else row.length)


def harmonic_number(size: int) -> float:
    """H(M) = 1 + 1/2 + ... + 1/M.

    >>> round(harmonic_number(4), 4)
    2.0833
    """
    return float(digamma(size + 1.0) + np.euler_gamma)


def empty_law(row: Row, limit: Limit | None = None) -> Theory | None:
    """How the empty distance of uniform demands grows.

    That in the square is due to Ajtai, Komlós and Tusnády (Combinatorica 4, 1984).
    """
    if kind_of(row.pattern) != "uniform":
        return None
    factor = math.log(row.size) if kind_of(row.network) == "square" else 1.0
    return Theory(f"∝ {law_name(row.network)}", math.sqrt(row.size * factor), is_shape=True)


def law_name(network: str) -> str:
    return "√(M\N{NBSP}log\N{NBSP}M)" if kind_of(network) == "square" else "√M"


def _over_law(row: Any) -> float:
    law = empty_law(row)
    return float(row.empty / law.value) if law and law.value else math.nan


def _ratio(row: Any) -> float:
    if row.optimal:
        return 1.0  # Exactly 1, however the two sums were rounded.
    return objective(row) / float(row.lower_bound) if row.lower_bound > 0 else math.nan


def _limit(row: Row, limit: Limit | None) -> Theory | None:
    return Theory("predicted limit", limit.length) if limit else None


def _equal_share(row: Row, limit: Limit | None) -> Theory | None:
    return Theory("predicted limit", limit.length / (row.vehicles or 1)) if limit else None


RATIO = Measure(
    name="ratio",
    title="Length over lower bound",
    axis="{} / lower bound",
    caption="No tour is shorter than the bound, so a ratio of 1 proves a tour optimal. For a "
    "fleet, the length is that of its longest route. Each method is set against the bound that it "
    "proved itself; but if plug-in methods ran, all are set against the instance's best bound.",
    value=_ratio,
    floor=1.0,
    theory=lambda row, limit: Theory("optimal", 1.0),
)
GAP = Measure(
    name="gap",
    title="How fast the ratio falls",
    axis="{} / lower bound − 1",
    caption="The same ratio, less 1. Where every plan was optimal, there is no point.",
    value=lambda row: _ratio(row) - 1,
    is_fitted=True,
    is_about_size=True,
)
OPTIMAL = Measure(
    name="optimal",
    title="Plans proven optimal",
    axis="share proven optimal",
    caption="The share of seeds whose plan meets its lower bound, to within rounding.",
    value=lambda row: float(row.optimal),
    is_share=True,
    is_percent=True,
    is_about_size=True,
)
CYCLES = Measure(
    name="cycles",
    title="Cycles of the matching",
    axis="cycles before any join",
    caption="Where a delivery does not depend on its pickup, the matching of a closed tour is a "
    "uniformly random permutation, which has H(M) = 1 + 1/2 + … + 1/M cycles on average.",
    value=lambda row: float(row.cycles),
    by_method=False,
    theory=lambda row, limit: (
        None if row.vehicles else Theory("harmonic number H(M)", harmonic_number(row.size))
    ),
)
LENGTH = Measure(
    name="length",
    title="Length per demand",
    axis="length / M",
    caption="The limit is the mean distance from pickup to delivery plus the earth mover’s "
    "distance from deliveries to pickups. It comes from the pattern, not from these runs.",
    value=lambda row: float(row.length / row.size),
    is_length=True,
    theory=_limit,
)
LONGEST = Measure(
    name="longest",
    title="Longest route per demand",
    axis="longest route / M",
    caption="As M grows, each vehicle’s route tends to an equal share of the closed tour.",
    value=lambda row: float(row.longest / row.size) if row.vehicles else math.nan,
    is_length=True,
    theory=_equal_share,
)
EMPTY = Measure(
    name="empty",
    title="Empty distance",
    axis="empty distance",
    caption="Theory gives the exponent 1 where pickups and deliveries are distributed differently. "
    "For uniform demands it gives √M on roads and √(M log M) in the square; against M, that law is "
    "drawn through the best method’s last point.",
    value=lambda row: float(row.empty),
    is_length=True,
    is_fitted=True,
    theory=empty_law,
)
EMPTY_LAW = Measure(
    name="empty_law",
    title="Empty distance over its law",
    axis="empty distance / law",
    caption="The empty distance of uniform demands, divided by √M on roads and by √(M log M) in "
    "the square, with the natural logarithm. A method that follows the law levels off.",
    value=_over_law,
    is_length=True,
    is_about_size=True,
)
TIME = Measure(
    name="time",
    title="Run time",
    axis="run time (s)",
    caption="The time to plan on one thread, without drawing the demands or compiling.",
    value=lambda row: float(row.seconds),
    is_fitted=True,
)
MATCHING_TIME = Measure(
    name="matching_time",
    title="Time of the matching",
    axis="time to match (s)",
    caption="The time of the matching alone. On given roads it is O(M log M); against M, that law "
    "is drawn through the last point. In the square an auction matches, which takes longer.",
    value=lambda row: float(row.match_seconds) or math.nan,  # A plug-in's row has 0.
    is_fitted=True,
    is_about_size=True,
    by_method=False,
    theory=lambda row, limit: Theory("∝ M log M", row.size * math.log(row.size), is_shape=True),
)
MEASURES = (RATIO, GAP, OPTIMAL, CYCLES, LENGTH, LONGEST, EMPTY, EMPTY_LAW, TIME, MATCHING_TIME)
