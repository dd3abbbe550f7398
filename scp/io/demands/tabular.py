"""Demands from a table with a row for each."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.demands.columns import ENDS, assign, forms_of, is_wanted
from scp.io.demands.draft import Draft
from scp.io.locations.faults import Kind
from scp.io.locations.places import Locator, Names, Stops
from scp.io.spec import DemandFile
from scp.io.table import Table, no_number, read_table, release_memory
from scp.messages import counted, warn
from scp.model import Ids, geometry

_RAGGED = Kind("more cells than the header")
_NO_NUMBER = Kind("a number that is missing or unreadable")
_TEXT_ROLES = ("id", "_road", "_node")
_WITH_ZERO_FRACTION = re.compile(r"(0|-?[1-9][0-9]*)[.,]0{1,2}")


def read_rows(file: DemandFile, locator: Locator) -> Draft:
    """The rows of a CSV, TSV, xlsx or Parquet file."""
    chosen = file.columns or {}
    table = read_table(
        Path(file.file), lambda name: is_wanted(name, chosen), only_known=True, keep_ragged=True,
        encoding=file.encoding, decimal=file.decimal, sheet=file.sheet,
    )  # fmt: skip
    draft = _Reader(table, assign(table, chosen), locator).read()
    del table
    release_memory()
    return draft


class _Reader:
    def __init__(self, table: Table, columns: Mapping[str, int], locator: Locator) -> None:
        self.table, self.columns, self.network = table, columns, locator.network
        self.numeric = [c for role, c in columns.items() if not role.endswith(_TEXT_ROLES)]
        advice = '. To number the rows instead, pass --columns id=""'
        noun, lines = table.noun, table.lines
        ids = table.ids(columns["id"]) if "id" in columns else Ids.numbered(len(table))
        self.draft = Draft(ids, locator, table.path, lambda i: f"{noun} {lines[i]}", advice)

    def read(self) -> Draft:
        table, draft = self.table, self.draft
        if not len(table):
            warn(f"{table.path}: there are no rows below the header")
        draft.faults.add(np.array(table.ragged, np.int64), _RAGGED, table.ragged_cause)
        if "count" in self.columns:
            rows = np.flatnonzero(table.filled(self.columns["count"]))
            draft.set_counts(self._numbers("count", rows))
            if len(rows) < len(table):
                warn(f"{table.path}: {counted(len(table) - len(rows), 'empty count')} taken as 1")
        for end, stops in zip(ENDS, (draft.pickups, draft.deliveries), strict=True):
            rows = np.arange(len(table))
            *first_forms, last_form = forms_of(end, self.columns)
            for form in first_forms:  # Each row takes the first form that it fills.
                filled = np.all([table.filled(self.columns[f"{end}_{k}"]) for k in form], axis=0)
                self._enter(stops, end, form, rows[filled[rows]])
                rows = rows[~filled[rows]]
            self._enter(stops, end, last_form, rows)
        return draft

    def _enter(self, stops: Stops, end: str, form: tuple[str, ...], rows: Ints) -> None:
        if not len(rows):
            return
        first, second = f"{end}_{form[0]}", f"{end}_{form[-1]}"
        if form[0] == "road":
            roads = self._names(first, self.network.road_ids)
            stops.on_roads(rows, roads, self._numbers(second, rows))
        elif form[0] == "node":
            stops.at_nodes(rows, self._names(first, self.network.node_ids))
        else:
            degrees = form[0] == "lon" or geometry.is_lonlat(self.network)
            xy = np.column_stack([self._numbers(role, rows, degrees) for role in (first, second)])
            stops.near(rows, xy, lonlat=form[0] == "lon")

    def _names(self, role: str, ids: Ids) -> Names:
        """Look up ids. 7.0 counts as 7, since data frames write that once a column has a gap."""
        table, column = self.table, self.columns[role]
        found = table.positions_in(column, ids)
        if len(rows := np.flatnonzero(found < 0)):
            wholes = map(_WITH_ZERO_FRACTION.fullmatch, table.texts(column, rows))
            found[rows] = ids.find([whole[1] if whole else "" for whole in wholes])
        return Names(found, lambda rows: table.texts(column, rows))

    def _numbers(self, role: str, rows: Ints, small: bool = False) -> Floats:
        """A column of numbers. Each of `rows` that has none gets a fault."""
        table, column = self.table, self.columns[role]
        values = table.numbers(column, beside=self.numeric, small=small)
        self.draft.faults.add(
            rows[np.isnan(values)[rows]],
            _NO_NUMBER,
            lambda rows: [no_number(table.names[column], t) for t in table.texts(column, rows)],
        )
        return values
