"""The times of demands in a JSON list."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from scp.io import spec
from scp.io.demands.draft import Draft
from scp.io.demands.time_cells import Column, enter_durations, enter_times
from scp.io.demands.time_names import DURATIONS
from scp.io.times.values import Value, shown, written_durations, written_times


def enter_inline(given: Sequence[spec.Demand], draft: Draft, order: str | None) -> None:
    """Put the times that the demands state into the draft."""
    times = {}
    for key in spec.DEMAND_TIMES:
        values: list[Value] = list(map(attrgetter(key), given))
        if values.count(None) == len(values):
            continue
        if key in DURATIONS:
            enter_durations(draft, key, _column(key, values), written_durations(values))
        else:
            times[key] = _column(key, values), written_times(values)
    enter_times(draft, times, order)


def _column(key: str, values: Sequence[Value]) -> Column:
    filled = np.array([value is not None for value in values], np.bool_)
    return Column(key, filled, lambda rows: [shown(values[row]) for row in rows.tolist()])
