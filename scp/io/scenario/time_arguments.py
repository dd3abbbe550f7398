"""The arguments `clock`, `times` and `needs` of `from_graph`, `from_matrix` and `from_points`."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from roadmatch.arrays import Floats
from scp.io import spec
from scp.io.arrays import listed
from scp.io.decoding import decode_as
from scp.io.demands.draft import Draft
from scp.io.demands.inline_times import enter_inline
from scp.io.demands.needs import needs_of
from scp.io.locations.places import Locator
from scp.io.plain import as_json, plain_time
from scp.io.scenario.clock import Timing, timing_of
from scp.io.scenario.vehicles import Roster
from scp.io.table.frame import as_list, is_column, is_pandas
from scp.messages import InputError, check_choice
from scp.model import Clock, Ids, Network, Vehicle
from scp.model.clock import Needs, Times

_NOWHERE = spec.Location()


def timing_from(clock: Clock | Mapping[str, Any] | None, source: Path) -> Timing:
    keys = {} if clock is None else asdict(clock) if isinstance(clock, Clock) else clock
    if not isinstance(keys, Mapping):
        kind = type(clock).__name__
        raise InputError(f'clock must be a Clock or a dict such as {{"speed": ...}}, not {kind}')
    for key in keys:
        check_choice("key of a clock", key, spec.Clock.__struct_fields__)
    data = as_json(keys, source, "clock")
    return timing_of(decode_as(spec.Clock, data, source, whole="clock"), source)


def needs_from(needs: Iterable[Any], size: int, source: Path) -> Needs | None:
    rows = [None if _is_missing(row) else row for row in _entries(needs, "needs", size)]
    data = as_json(rows, source, "needs")
    return needs_of(decode_as(list[spec.Skills], data, Path(f"{source}: needs")), source)


def read_times(
    columns: Any, ids: Ids, roster: Roster, timing: Timing, network: Network, source: Path
) -> tuple[Times | None, tuple[Vehicle, ...], Clock]:
    """The times of the demands, the vehicles with their hours, and the clock with its origin."""
    timing.check_speed(network.unit, source)
    if not isinstance(columns, Mapping) and not is_pandas(columns):
        kind = type(columns).__name__
        raise InputError(f'times must be a dict such as {{"pickup_time": [...]}}, not {kind}')
    draft = Draft(ids, Locator(network), source, "entry {} of times".format)
    draft.timing = timing.options
    rows: list[spec.Demand] = []
    for key, column in columns.items():
        check_choice("key of times", key, spec.DEMAND_TIMES)
        if (seconds := _seconds(column, len(ids))) is not None:
            draft.set_times(**{key: seconds})
            continue
        rows = rows or [spec.Demand(pickup=_NOWHERE, delivery=_NOWHERE) for _ in range(len(ids))]
        for row, value in zip(rows, _values(column, key, len(ids)), strict=True):
            setattr(row, key, value)
    enter_inline(rows, draft, None)
    try:
        demands, _ = draft.finish(False, hours=roster.hours)
    except InputError:
        if not len(bad := np.flatnonzero(draft.faults.bad)[:1]):
            raise
        raise InputError(f"{draft.place(bad[0])}: {draft.faults.causes(bad)[0]}") from None
    return demands.times, roster.vehicles(draft.hours), Clock(timing.speed, draft.origin)


def _entries(column: Any, name: str, size: int) -> list[Any]:
    values = as_list(column) if is_column(column) else listed(column, name)
    if len(values) != size:
        raise InputError(f"pickups has {size:,} entries but {name} has {len(values):,}")
    return values


def _seconds(column: Any, size: int) -> Floats | None:
    """An array of numbers or durations as seconds, if no entry needs a look of its own."""
    kind = getattr(column, "dtype", None)
    if not isinstance(kind, np.dtype) or np.shape(column) != (size,) or np.ma.is_masked(column):
        return None
    if kind.kind == "m" and np.datetime_data(kind)[0] not in ("generic", "M", "Y"):
        return np.asarray(np.asarray(column) / np.timedelta64(1, "s"), np.float64)
    is_exact = kind.kind in "iu" or kind == np.float64
    return np.array(column, np.float64) if is_exact and not np.isinf(column).any() else None


def _values(column: Any, key: str, size: int) -> list[float | str | None]:
    """The column as a scenario file would hold it."""
    kind = getattr(column, "dtype", None)
    if isinstance(kind, np.dtype) and kind.kind == "M" and not np.ma.is_masked(column):
        moments = np.asarray(column)  # As text at once, which is far quicker.
        unit: Any = "D" if moments.dtype == "datetime64[D]" else "us"
        column = np.where(np.isnat(moments), np.array(None), np.datetime_as_string(moments, unit))
    name = f'times["{key}"]'
    values = _entries(column, name, size)
    for row, value in enumerate(values):
        if type(value) is not str:
            values[row] = None if _is_missing(value) else plain_time(value, key, f"{name}[{row}]")
    return values


def _is_missing(value: Any) -> bool:
    """None, NaN, NaT and the NA of pandas are empty cells, as in a table."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return (
        isinstance(value, float | np.floating | np.datetime64 | np.timedelta64) and value != value
    )
