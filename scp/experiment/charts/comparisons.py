"""Compare methods on the same instances. That removes the scatter between the instances."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from roadmatch.arrays import Floats
from scp.experiment.charts.measures import Measure, in_order, objective
from scp.experiment.recipes import is_plugin
from scp.experiment.results import Row
from scp.messages import check_choice
from scp.tour.incumbent import is_rounding

Instance: TypeAlias = tuple[str, str, int | None, int, int]

_TICK = 1e-6  # Times are saved in whole microseconds.


def instance_of(row: Row) -> Instance:
    return row.network, row.pattern, row.vehicles, row.size, row.seed


def excess(row: Any, other: Any) -> float:
    """By what share one row's objective exceeds the other's. It is 0 within rounding.

    Rows do not say whether their costs are whole numbers, so a whole unit always counts.
    """
    value, base = objective(row), objective(other)
    if is_rounding(abs(value - base), base, other.empty, whole=True):
        return 0.0
    return (value - base) / base if base > 0 else math.inf


def with_shared_bounds(rows: Sequence[Row]) -> Sequence[Row]:
    """If plug-in methods ran, give each row the best bound that any run proved for its instance.

    A plug-in proves nothing itself. Beside the mere matching, its tour would look worse than the
    very same tour does beside the bound of `auto`.
    """
    if not any(is_plugin(row.method) for row in rows):
        return rows
    best = {instance_of(each[0]): max(each, key=_strength) for each in _solved(rows)}

    def shared(row: Row) -> Row:
        proof = best[instance_of(row)]
        is_optimal = row.optimal or (proof.optimal and excess(row, proof) <= 0)
        return replace(row, lower_bound=proof.lower_bound, optimal=bool(is_optimal))

    return [shared(row) if row.status == "ok" else row for row in rows]


def _strength(row: Any) -> tuple[bool, float]:
    return row.optimal, row.lower_bound


def choose_baseline(rows: Sequence[Row], wanted: str | None = None) -> str:
    """The wanted method, or else `auto`, or else the method that is best most often."""
    methods = sorted({row.method for row in rows})
    if wanted is not None:
        check_choice("baseline", wanted, methods)
        return wanted
    if any(row.method == "auto" and row.status == "ok" for row in rows):
        return "auto"
    wins = Counter(min(each, key=objective).method for each in _solved(rows))
    return max(methods, key=lambda method: wins[method])


def paired(rows: Sequence[Row], baseline: str) -> Measure:
    """The measure of each row against the baseline's row for the same instance."""
    bases = {instance_of(r): r for r in rows if r.method == baseline and r.status == "ok"}

    def value(row: Row) -> float:
        base = bases.get(instance_of(row))
        return math.nan if base is None else excess(row, base)

    return Measure(
        name="paired",
        title="Methods on the same instances",
        axis=f"{{}} above {baseline}",
        caption=f"By how much each plan is longer than that of {baseline} for the same instance. "
        "The bands are those of these paired differences. An instance on which either method "
        "failed is left out.",
        value=value,
        floor=-math.inf,
        is_percent=True,
        baseline=baseline,
    )


def profile(rows: Sequence[Row], of: str) -> dict[str, Floats]:
    """For each method its ratio to the best method on each instance, in rising order.

    This is the performance profile of Dolan and Moré (Mathematical Programming 91, 2002). It takes
    the instances that every method has tried and some method has solved. A failure is infinite.
    """
    check_choice("profile of", of, list(_RATIOS))
    (key, ratio), methods = _RATIOS[of], in_order({row.method for row in rows})
    tried = Counter(map(instance_of, rows))
    ratios: dict[str, list[float]] = {method: [] for method in methods}
    for solved in _solved([row for row in rows if tried[instance_of(row)] == len(methods)]):
        best = min(solved, key=key)
        found = {row.method: ratio(row, best) for row in solved}
        for method in methods:
            ratios[method].append(found.get(method, math.inf))
    return {method: np.sort(each) for method, each in ratios.items() if each}


def _solved(rows: Sequence[Row]) -> list[list[Row]]:
    """For each instance, the rows that did not fail."""
    instances = defaultdict(list)
    for row in rows:
        if row.status == "ok":
            instances[instance_of(row)].append(row)
    return list(instances.values())


def _seconds(row: Any) -> float:
    return max(float(row.seconds), _TICK)


_RATIOS: dict[str, tuple[Callable[[Row], float], Callable[[Row, Row], float]]] = {
    "length": (objective, lambda row, best: 1 + excess(row, best)),
    "time": (_seconds, lambda row, best: _seconds(row) / _seconds(best)),
}
