"""A plan as a table for a spreadsheet: a row for each load, in driving order."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from msgspec.json import encode

from roadmatch.arrays import Floats
from scp.io.plan.cells import as_cell
from scp.io.plan.clock_texts import clock_texts
from scp.io.plan.itinerary_columns import Column, Itinerary, Moments, Texts, Waits, distinct
from scp.messages import stage
from scp.model import Plan, Scenario


def chunks(plan: Plan, scenario: Scenario) -> Iterator[bytes]:
    """The file in parts. Skipped demands follow the routes."""
    with stage("Writing the itinerary", plan.demands + len(plan.skipped)) as advance:
        for index, part in enumerate(Itinerary(plan, scenario).parts()):
            if not index:
                yield _mark(plan, scenario) + _lines([part])
            columns = list(map(_cells, part.values()))
            yield _lines(zip(*columns, strict=True))
            advance(len(columns[0]))


def _lines(rows: Iterable[Iterable[str]]) -> bytes:
    return "\n".join(chain(map(",".join, rows), [""])).encode()


def _mark(plan: Plan, scenario: Scenario) -> bytes:
    """A byte-order mark if any text is not ASCII. Excel needs it; other programs prefer none."""
    network = scenario.network
    all_ids = (scenario.demands.ids, network.node_ids, network.road_ids)
    texts = chain(
        [network.unit],
        (route.vehicle for route in plan.routes),
        (entry.demand + entry.reason for entry in plan.skipped),
        *(ids.values for ids in all_ids if not ids.are_numbers),
    )
    return b"" if all(map(str.isascii, texts)) else "\ufeff".encode()


def _cells(column: Column) -> list[str]:
    if isinstance(column, Moments):
        cells = clock_texts(column.seconds, column.origin)
        return list(map(as_cell, cells)) if (column.seconds < 0).any() else cells
    if isinstance(column, Waits):  # Both ends are rounded, so that a row's times add up.
        return clock_texts(np.rint(column.end) - np.rint(column.begin), None)
    if not isinstance(column, Texts):
        if column.dtype.kind == "f":
            return _numbers(np.asarray(column, np.float64)) if len(column) else []
        return [str(number) if number >= 0 else "" for number in column.tolist()]
    if column.ids.are_numbers and (column.indices >= 0).all():
        return column.ids.take(column.indices)
    texts, slots = distinct(column)
    cells = texts if column.ids.are_numbers else list(map(as_cell, texts))
    return list(np.array(cells, object)[slots].tolist())


def _numbers(values: Floats) -> list[str]:
    """Format to twelve digits, which hides the rounding in sums. NaN becomes an empty cell."""
    size = np.log10(np.abs(values), out=np.zeros(len(values)), where=np.abs(values) > 0)
    digits = 11 - np.floor(size)
    scale = 10.0 ** np.clip(digits, 0, 22)
    values = np.where((digits >= 0) & (digits <= 22), np.rint(values * scale) / scale, values)
    text = encode(values.tolist())[1:-1].decode() + ","
    return text.replace("null", "").replace(".0,", ",").split(",")[:-1]
