"""Demands from a table: a row for each, or a matrix of counts."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Floats
from scp.io.demands import time_columns
from scp.io.demands.columns import (
    ENDS,
    OTHER_ROLES,
    assign,
    is_third_axis,
    listing,
    named,
    names_zones,
    says_node,
)
from scp.io.demands.counts import holds_flows, warn_of_unused_counts
from scp.io.demands.draft import Draft
from scp.io.demands.flows import whole_loads
from scp.io.demands.layout import TripHeader, is_number, is_total
from scp.io.demands.locations import LocationReader, number_columns
from scp.io.demands.matrix import read_matrix
from scp.io.demands.names import Places, Sites, warn_of_unnamed_nodes
from scp.io.demands.needs import in_cell, needs_of
from scp.io.demands.points import read_point
from scp.io.demands.sites import read_zones
from scp.io.demands.totals import check_last_row
from scp.io.spec import DemandFile
from scp.io.table import Frame, Source, Table, plain_name, read_table, release_memory, source_of
from scp.io.times.options import TimeOptions
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Ids
from scp.model.clock import Needs

Zones: TypeAlias = Callable[[], Sites | None]
"""Gives the zones of the node table, which is read only if they are needed."""
_SEARCHED_FOR_DATES = 50
"""Beside times of day, so many columns are looked at, since any may hold dates or times."""


def read_rows(file: DemandFile, places: Places, nodes: Source | None, timing: TimeOptions) -> Draft:
    """The demands in a table of any format."""
    others = {role: name for role, name in (file.columns or {}).items() if role in OTHER_ROLES}
    chosen = {role: name for role, name in (file.columns or {}).items() if role not in others}
    zones = cache(lambda: read_zones(nodes, places.locator, file.encoding))
    header = TripHeader(chosen, places, lambda names: _other_columns(names, others, timing))
    table = read_table(
        source_of(file.file), header, keep_ragged=True,
        encoding=file.encoding, decimal=file.decimal, sheet=file.sheet,
    )  # fmt: skip
    if isinstance(file.file, Frame):
        _refuse_positions_beside_numbers(table, chosen | others)
    if header.corner is None:
        draft = _read_list(table, chosen, others, places, zones, timing)
    else:
        places = _places_of_matrix(table, header.corner, places, zones)
        draft = read_matrix(table, header.corner, places, others | chosen)
        if not len(draft.ids):
            warn(f"{table.path}: the matrix holds no loads")
    del table
    release_memory()
    return draft


def _other_columns(
    names: Sequence[str], chosen: Mapping[str, str], timing: TimeOptions
) -> list[int]:
    """The columns that may hold needs, and with a clock those that may hold times."""
    needs = chosen.get("needs", "needs")
    found = time_columns.named_by(names, [needs])
    if timing.clock and not any(re.search("datetime|timestamp", plain_name(n)) for n in names):
        found += range(min(len(names), _SEARCHED_FOR_DATES))
    return found + (time_columns.wanted(names, chosen) if timing.clock else [])


def _refuse_positions_beside_numbers(table: Table, chosen: Mapping[str, str]) -> None:
    """Beside the names 0 and 1, which pandas gives by default, position 2 would be the column 1."""
    if any(map(str.isdigit, table.names)):
        for role, name in chosen.items():
            if name.isdigit() and name not in table.names:
                raise InputError(
                    f"{table.path}: there is no column {name} for {role}; its columns have "
                    f"numbers as names, so choose by those: {listing(table)}"
                )


def _places_of_matrix(table: Table, corner: int, places: Places, zones: Zones) -> Places:
    """A matrix is between zones if the node table has all that it names."""
    title = table.names[corner]
    if places.sites or says_node(title):
        return places
    labels = [n for i, n in enumerate(table.names) if n and i != corner and not is_total(n)]
    if not (listed := zones()) or not listed.has_all(labels):
        if names_zones(title) and (listed or plain_name(title).endswith("zoneid")):
            _warn_of_zones(table, title)
        return places
    note(f"{table.path}: taken as trips between the zones of {listed.table.path}")
    return Places(places.locator, listed)


def _warn_of_zones(table: Table, name: str) -> None:
    warn(
        f"{table.path}: the zones in {quote(name)} are taken as nodes; to place them, "
        "give a node table whose column zone_id has them all (--nodes), or --sites"
    )


def _read_list(
    table: Table,
    chosen: Mapping[str, str],
    others: Mapping[str, str],
    places: Places,
    zones: Zones,
    timing: TimeOptions,
) -> Draft:
    """`others` has the user's columns for times and needs, and `chosen` those for the rest."""
    for_times = {role: name for role, name in others.items() if role != "needs"}
    times = time_columns.TimeColumns({}, {})
    if timing.clock:
        times = time_columns.find_times(
            table, for_times, [*chosen.values(), others.get("needs", "")]
        )
    taken = times.taken
    if name := others.get("needs"):
        taken["needs"] = named(table, "needs", name)
    columns = _columns(table, chosen, places, taken.values())
    needs = [c for c in time_columns.named_by(table.names, ["needs"]) if c not in columns.values()]
    if needs and "needs" not in others:
        taken["needs"] = needs[0] if len(needs) == 1 else named(table, "needs", "needs")
    if places.locator.network.metric is not None:
        _warn_of_third_axis(table, columns)
    if not len(table):
        warn(f"{table.path}: there are no rows below the header")
    ids = _ids(table, columns, chosen)
    counts = None
    if "count" in columns:
        counts = table.numbers(columns["count"], beside=number_columns(columns))
        if holds_flows(table, columns):
            table, ids, counts = _with_whole_loads(table, columns | taken, ids, counts)
    elif "count" not in chosen:
        warn_of_unused_counts(table, columns | taken)
    noun, lines = table.noun, table.lines
    advice = '. To number the rows instead, pass --columns id=""'
    draft = Draft(ids, places.locator, table.path, lambda i: f"{noun} {lines[i]}", advice)
    reader = LocationReader(table, columns, places.locator, draft.faults)
    if counts is not None:
        filled = table.filled(columns["count"])
        reader.refuse_numbers("count", np.flatnonzero(filled & np.isnan(counts)))
        draft.set_counts(counts)
        if not filled.all():
            warn(f"{table.path}: {counted(int((~filled).sum()), 'empty count')} taken as 1")
    sites = _sites_by_role(table, columns, places, zones)
    for end, stops in zip(ENDS, (draft.pickups, draft.deliveries), strict=True):
        reader.enter(stops, end, sites)
    check_last_row(table, draft, places.locator.network)
    if reader.named_nodes:
        warn_of_unnamed_nodes(places.locator, table.path)
        if places.locator.network.named_nodes and len(table) > 1 and draft.faults.bad.all():
            note(f"{table.path}: if the trips name sites and not nodes, place them with --sites")
    if "needs" in taken:
        _enter_needs(table, taken["needs"], draft, chosen="needs" in others)
    used = [*columns.values(), taken.get("needs", -1)]
    if timing.clock:
        from scp.io.demands.table_times import TimeReader

        measured = bool(places.locator.network.unit)
        time_reader = TimeReader(table, draft, timing.date_order, measured=measured)
        dates = time_reader.read(times)
        time_reader.warn_of_others(used, days=not any(r.endswith("date") for r in for_times))
        time_columns.tell(table, times.times, dates, used)
    else:
        time_columns.tell_unused(table, for_times, used)
    return draft


def _enter_needs(table: Table, column: int, draft: Draft, *, chosen: bool) -> None:
    runs, path = table.columns[column], table.path

    def read() -> Needs | None:
        return needs_of([in_cell(text) for run in runs for text in run.texts()], path)

    if chosen:
        draft.needs = read()
    else:
        draft.optional_needs = read


def _ids(table: Table, columns: Mapping[str, int], chosen: Mapping[str, str]) -> Ids:
    """The column of ids, or else a DataFrame's index of names, or else the positions from 1."""
    if "id" in columns:
        return table.ids(columns["id"])
    if table.labels is None or table.labels in columns.values() or "id" in chosen:
        return Ids.numbered(len(table))
    note(f"{table.path}: its index gives the ids")
    return table.ids(table.labels)


def _warn_of_third_axis(table: Table, columns: Mapping[str, int]) -> None:
    unused = (name for column, name in enumerate(table.names) if column not in columns.values())
    if name := next(filter(is_third_axis, unused), None):
        warn(
            f"{table.path}: the column {quote(name)} has no effect, since a metric has two axes; "
            "to use it as y, name it with --columns"
        )


def _columns(
    table: Table, chosen: Mapping[str, str], places: Places, taken: Collection[int]
) -> dict[str, int]:
    def names_places(column: int) -> bool:
        return bool(places.has(table.sample(column)).any())

    with_sites, with_roads = places.sites is not None, places.locator.network.has_roads
    try:
        return assign(
            table, chosen, names_places, with_sites=with_sites, with_roads=with_roads, taken=taken
        )
    except InputError as error:
        names = [name for name in table.names if name]
        trip = places.has(names) | np.array(
            [is_number(n) or bool(read_point(n)) for n in names], bool
        )
        if trip.sum() < max(2, len(names) / 2):
            raise
        raise InputError(
            f"{error}\nThe table seems to have no header. Add one, or give each column's position "
            "from 1, as in --columns pickup_node=1,delivery_node=2"
        ) from None


def _with_whole_loads(
    table: Table, columns: Mapping[str, int], ids: Ids, counts: Floats
) -> tuple[Table, Ids, Floats]:
    """Round the flows, and pass over the rows that have no load. Faulty ones stay as they are."""
    sound = counts >= 0
    sound[table.ragged] = False
    if zeros := int((counts[sound] == 0).sum()):
        note(f"{table.path}: passing over {counted(zeros, 'row')} with a flow of 0")
    counts = counts.copy()
    counts[sound] = whole_loads(counts[sound], table.path)
    rows = np.flatnonzero(~sound | (counts > 0))
    if len(rows) == len(table):
        return table, ids, counts
    if not len(rows):
        warn(f"{table.path}: no row has a load")
    used = {column for role, column in columns.items() if role != "id"}
    return table.subset(rows, used), ids.subset(rows), counts[rows]


def _sites_by_role(
    table: Table, columns: Mapping[str, int], places: Places, zones: Zones
) -> dict[str, Sites]:
    """For each column that names something other than nodes, the table that places it."""
    found: dict[str, Sites] = {}
    any_site = any(role.endswith("_site") for role in columns)
    for role, column in columns.items():
        name, key = table.names[column], role.partition("_")[2]
        if key not in ("node", "site", "zone", "point"):
            continue
        if sites := places.sites:
            stays_node = key == "node" and says_node(name)
            if not stays_node or (not any_site and sites.has_any(table.sample(column))):
                found[role] = sites
        elif key == "site":
            raise InputError(
                f"{table.path}: the column {quote(name)} names sites; give a table that places "
                f"them with --sites, or if they are nodes, pass --columns "
                f"{role.replace('site', 'node')}={quote(name)}"
            )
        elif key == "zone" or names_zones(name):
            listed = zones()
            if listed and (key == "zone" or listed.has_all(table.sample(column))):
                found[role] = listed
            elif key == "zone" or listed:
                _warn_of_zones(table, name)
    if places.sites and not found:
        note(f"{table.path}: no column names sites, so {places.sites.table.path} places no trip")
    return found
