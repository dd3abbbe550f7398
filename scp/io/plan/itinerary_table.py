"""A plan as an Arrow table, with a row for each load."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from roadmatch.arrays import Floats
from scp.io.plan.clock_texts import utc_offset
from scp.io.plan.itinerary_columns import Column, Itinerary, Moments, Texts, Waits, distinct
from scp.io.table.arrow import from_numpy, from_texts
from scp.messages import InputError, quote
from scp.model import Plan, Scenario
from scp.model.validation import scenario_of, validate

_SAME_LENGTH = 1e-6
"""The share of a plan's length by which a route's may differ. `check` lets less pass."""
_MOST_SECONDS = 8e12
"""About the most that Arrow's microseconds can count, from any origin."""


def itinerary(scenario: Scenario, plan: Plan) -> pa.Table:
    """The plan as an Arrow table. `check` takes the table back, or a DataFrame made of it.

    Args:
        scenario, plan: The scenario, and a plan that was made for it.
    Returns: A row for each load in driving order, and then one for each skipped demand. The
        columns are those of the CSV itinerary in docs/plans.md. Ids are strings, `order` and
        `skipped` are int64, the other numbers are float64, and an empty cell is null. With a
        clock, waits are durations, and times are timestamps, or durations since midnight if the
        scenario has no dates.
    Raises:
        InputError: An argument is wrong, or the plan is for another scenario.

    >>> import scp
    >>> scenario = scp.from_points([(0, 0)], [(3, 4)], ids=["crate"])
    >>> itinerary(scenario, scp.plan(scenario)).select(["demand", "loaded"]).to_pylist()
    [{'demand': 'crate', 'loaded': 5.0}]
    """
    if isinstance(scenario, Plan):
        raise InputError("give the scenario first, then the plan")
    validate(scenario)
    if not isinstance(plan, Plan):
        raise InputError(
            f"plan must be a Plan, not a {type(plan).__name__}; scp.check(scenario, plan).plan "
            "makes one of any other form"
        )
    scenario = scenario_of(plan, scenario)
    measured = Itinerary(plan, scenario)
    slack = _SAME_LENGTH * plan.length
    for route, length in zip(plan.routes, measured.route_lengths, strict=True):
        if not math.isclose(route.length, length, rel_tol=0, abs_tol=slack):
            raise InputError(
                f"the plan is for another scenario: vehicle {quote(route.vehicle)} drives "
                f"{route.length:,.10g} in the plan, but {length:,.10g} here; if the plan was "
                "edited, scp.check(scenario, plan).plan has its true lengths"
            )
    return pa.Table.from_batches(
        [
            pa.RecordBatch.from_arrays(list(map(_array, part.values())), list(part))
            for part in measured.parts()
        ]
    )


def _microseconds(seconds: Floats, since: int = 0) -> Any:
    if (np.abs(seconds) > _MOST_SECONDS).any():
        raise InputError(
            "the plan's times run for more than 250,000 years, which a table cannot hold; check "
            "the clock's speed"
        )
    ticks = np.rint(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    return from_numpy(ticks + since, ~np.isnan(seconds))


def _moments(seconds: Floats, origin: datetime | None) -> Any:
    if origin is None:
        return _microseconds(seconds).cast(pa.duration("us"))
    zone = utc_offset(origin)
    since = origin - datetime(1970, 1, 1, tzinfo=UTC if zone else None)
    kind = pa.timestamp("us", zone[:6] or None)
    return _microseconds(seconds, since // timedelta(microseconds=1)).cast(kind)


def _array(column: Column) -> Any:
    if isinstance(column, Moments):
        return _moments(*column)
    if isinstance(column, Waits):
        return _moments(column.end - column.begin, None)
    if not isinstance(column, Texts):
        return from_numpy(column, ~np.isnan(column) if column.dtype.kind == "f" else column >= 0)
    if column.ids.are_numbers and len(column.ids):
        numbers = column.ids.values[column.indices]
        return from_numpy(numbers, column.indices >= 0).cast(pa.string())
    texts, slots = distinct(column)
    filled = np.fromiter(map(bool, texts), np.bool_, len(texts))[slots]
    return from_texts(texts).take(from_numpy(slots, filled)).cast(pa.string())
