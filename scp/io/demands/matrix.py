"""Demands from a matrix of counts, with a row for each origin and a column for each destination."""

import re
from collections.abc import Mapping

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.io.demands.columns import role_of
from scp.io.demands.draft import Draft
from scp.io.demands.flows import whole_loads
from scp.io.demands.layout import is_no_flow, is_total
from scp.io.demands.names import Places
from scp.io.demands.pairs import draft_of_pairs
from scp.io.table import Table
from scp.messages import InputError, note, quote, warn
from scp.model import Ids

_BESIDE = 20


def read_matrix(table: Table, corner: int, places: Places, chosen: Mapping[str, str]) -> Draft:
    """A demand for each cell that has a load after rounding. `corner` names the rows."""
    if table.ragged:
        raise InputError(f"{table.where(table.ragged[0])}: {table.ragged_cause}")
    columns = [
        c
        for c in table.columns
        if c != corner and (table.names[c] or (c > corner and table.filled(c).any()))
    ]
    across, down = [table.names[column] for column in columns], table.texts(corner)
    flows = np.column_stack([_flows(table, column, columns) for column in columns])
    turned = _rows_are_destinations(table, corner, chosen, down[:1] if not flows[:1].any() else [])
    kept_columns = _without_totals(flows.T, across, places, f"{table.path}: the column")
    kept_rows = _without_totals(flows[:, kept_columns], down, places, f"{table.path}: the row")
    flows = flows[np.ix_(kept_rows, kept_columns)]
    rows, cells = np.nonzero(flows)
    counts = whole_loads(flows[rows, cells], table.path)
    rows, cells = kept_rows[rows[counts > 0]], kept_columns[cells[counts > 0]]
    ends = [(Ids(down), rows), (Ids(across), cells)]
    for noun, (labels, used) in zip(("row", "column"), ends, strict=True):
        labels = labels.subset(np.unique(used))
        if len(twice := labels.repeats()):
            raise InputError(f"{table.path}: the {noun} {quote(labels[twice[0]])} stands twice")
    first, second = ("destination", "origin") if turned else ("origin", "destination")
    note(f"{table.path}: read as a matrix, a row for each {first} and a column for each {second}")
    noun, lines = table.noun, table.lines[rows]
    origins, destinations = ends[::-1] if turned else ends
    return draft_of_pairs(
        origins,
        destinations,
        counts[counts > 0],
        places,
        table.path,
        lambda i: f"{noun} {lines[i]}",
    )


def _flows(table: Table, column: int, columns: list[int]) -> Floats:
    try:
        flows = table.numbers(column)
    except InputError:  # Other columns may show the decimal mark.
        flows = table.numbers(column, beside=columns[:: len(columns) // _BESIDE + 1])
    bad = flows < 0
    if len(rows := np.flatnonzero(np.isnan(flows) & table.filled(column))):
        bad[rows] = [not is_no_flow(text) for text in table.texts(column, rows)]
    table.refuse(
        bad,
        lambda row: (
            f"the cell under {quote(table.names[column])} is {quote(table.text(column, row))}, "
            "but a count is a number from 0 up"
        ),
    )
    return np.nan_to_num(flows)


def _without_totals(flows: Floats, labels: list[str], places: Places, what: str) -> Ints:
    """The rows of `flows` that are not sums of the others, by their names or by their values."""
    free = ~places.has(labels)
    totals = free & np.array(list(map(is_total, labels)), np.bool_)
    with np.errstate(over="ignore", invalid="ignore"):
        if len(labels) > 2 and free[-1] and not free[:-1].any():
            totals[-1] |= np.allclose(flows[-1], flows[:-1].sum(axis=0))
        sums = flows[~totals].sum(axis=0)
        for row in np.flatnonzero(totals).tolist():
            stated = flows[row] > 0
            if not np.allclose(flows[row, stated], sums[stated], 0.01, 0.5 * len(labels) ** 0.5):
                warn(f"{what} {quote(labels[row])} is not the sum of the others; is one missing?")
    return np.flatnonzero(~totals)


def _rows_are_destinations(
    table: Table, corner: int, chosen: Mapping[str, str], subtitle: list[str]
) -> bool:
    """The corner names the rows, unless a row of its own below it does, as pandas writes it."""
    title = table.names[corner]
    for role, name in chosen.items():
        if name and role not in ("pickup_node", "delivery_node"):
            raise InputError(f"{table.path}: this is a matrix, so it has no column for {role}")
        if name:
            return role == "delivery_node"
    if any(map(role_of, subtitle)):
        return role_of(subtitle[0]).startswith("delivery")
    turned = role_of(re.split(r"[\\/|]", title)[0]).startswith("delivery")
    if turned:
        warn(
            f"{table.path}: the corner says {quote(title)}, so the rows are taken as destinations; "
            f"if they are origins, pass --columns pickup_node={quote(title)}"
        )
    return turned
