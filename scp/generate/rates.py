"""A demand pattern from a table of road-to-road rates."""

from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools
from scp.costs.driving import road_islands
from scp.generate.cells import Cells
from scp.generate.laws import Rates
from scp.io.table import Table, read_table
from scp.messages import InputError, first_few, quote
from scp.model import Network

_COLUMNS = ("pickup_road", "delivery_road", "rate")


def read_rates(path: Path, network: Network) -> Rates:
    """The law in which each row's share of the demands is in proportion to its rate."""
    table = read_table(path, _COLUMNS)
    *ends, rate = (_column(table, name) for name in _COLUMNS)
    rates = table.required_numbers(rate)
    _refuse(table, rate, rates < 0, "is negative")
    used = rates > 0
    if not used.any():
        raise InputError(f"{path}: no row has a rate above 0")
    roads = np.array([table.positions_in(column, network.road_ids) for column in ends])
    for column, found in zip(ends, roads, strict=True):
        _refuse(table, column, found < 0, "is no road of the network")
    parts = road_islands(network)[roads]
    main = np.bincount(parts[:, used].ravel() + 1, minlength=2)[1:].argmax()
    for column, part in zip(ends, parts, strict=True):
        _refuse(table, column, used & (part != main), "lies on no round trip with the other roads")
    distinct, cell = np.unique(roads[:, used], return_inverse=True)
    origins, destinations = cell.reshape(2, -1)
    cells = Cells.whole(network.roadmap, distinct)
    return Rates(cells, origins, destinations, rates[used] / rates.max())


def _column(table: Table, name: str) -> int:
    column = table.find(name)
    if column is None:
        found = first_few([quote(name) for name in table.names])
        raise InputError(f"{table.path}: rates need the columns {', '.join(_COLUMNS)}, not {found}")
    return column


def _refuse(table: Table, column: int, bad: Bools, cause: str) -> None:
    table.refuse(bad, lambda row: f"{table.names[column]} {quote(table.text(column, row))} {cause}")
