"""Tables that place what trips name: a table of sites, and the zones of a GMNS node table."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadmatch.arrays import Ints
from scp.io.demands.columns import KEY_WORDS, forms_of, listing
from scp.io.demands.locations import LocationReader
from scp.io.demands.names import Sites, find_loosely, whole_name
from scp.io.locations.faults import Faults
from scp.io.locations.places import Locator, Stops
from scp.io.table import TABLE_ENDINGS, Source, Table, plain_name, read_table
from scp.io.text import ending
from scp.messages import InputError, counted, quote, warn
from scp.model import Ids, Place

_NOUNS = ("site", "zone", "station", "stop", "location", "place", "facility", "customer", "depot")
_NAMES = tuple(
    noun + word for word in ("id", "", "code", "name") for noun in (*_NOUNS, "") if noun + word
)
_ROLES = {
    noun + word: f"site_{key}"
    for key, words in KEY_WORDS.items()
    for word in words.split()
    for noun in ("", *_NOUNS, "centroid", "point")
    if key not in ("site", "zone") and noun + word not in _NAMES
}
_ZONE_COLUMNS = ("zone_id", "node_id", "id", "is_centroid", "node_type")


def read_sites(path: Source, locator: Locator, encoding: str | None, decimal: str | None) -> Sites:
    """The sites of a table, each placed by a road and an offset, a node, or coordinates."""
    table = read_table(
        path, {*_NAMES, *_ROLES}, keep_ragged=True, encoding=encoding, decimal=decimal
    )
    plain = [plain_name(name) for name in table.names]
    keys = [plain.index(name) for name in _NAMES if name in plain]
    columns: dict[str, int] = {}
    for column, name in enumerate(plain):
        if name in _ROLES and (other := columns.setdefault(_ROLES[name], column)) != column:
            if _ROLES[name] == "site_point":
                continue
            both = " and ".join(quote(table.names[each]) for each in (other, column))
            raise InputError(f"{path}: both {both} could be the {_ROLES[name][5:]}; rename one")
    if not forms_of("site", columns) and "location" in plain and len(keys) > 1:
        keys.remove(columns.setdefault("site_point", plain.index("location")))
    if not keys and table.labels not in (None, *columns.values()):
        keys = [table.labels or 0]
    if not keys:  # The first column that places nothing names the sites, or else that of nodes.
        keys = [i for i, name in enumerate(plain) if name and i not in columns.values()][:1]
        keys = keys or ([columns.pop("site_node")] if "site_node" in columns else [])
        keys = keys or ([] if plain[0] else [0])  # An index that pandas wrote.
    if not keys or not forms_of("site", columns):
        raise InputError(
            f"{path}: a table of sites needs a column id, and lon and lat, or x and y, or node, or "
            f"road and offset, or geometry. The columns are {listing(table)}"
        )
    if not len(table):
        raise InputError(f"{path}: there are no sites below the header")
    names = [  # No cell of a trip can be like what stands for a missing name.
        Ids.compact([name or f" {row}" for row, name in enumerate(table.texts(column))])
        for column in keys
    ]
    names += [Ids.compact(list(map(whole_name, ids))) for ids in names if not ids.are_numbers]
    sites = _placed(table, "site", names, columns, locator)
    return replace(sites, titles=[table.names[column] for column in keys])


def _placed(
    table: Table, noun: str, keys: list[Ids], columns: dict[str, int], locator: Locator
) -> Sites:
    faults = Faults(len(table))
    stops = Stops(locator, faults, noun, table.path)
    LocationReader(table, columns, locator, faults).enter(stops, "site", {})
    return Sites(table, noun, keys, stops.points(), faults)


def place_of(sites: Sites, name: str) -> Place:
    """The point of the site with this name."""
    rows = find_loosely(sites.key_for([name]), [name])
    if rows[0] < 0:
        raise InputError(f"{quote(name)} is no site in {sites.table.path}")
    if sites.faults.bad[rows[0]]:
        raise InputError(f"{sites.table.where(rows[0])}: {sites.faults.causes(rows)[0]}")
    return Place(int(sites.points.roads[rows[0]]), float(sites.points.offsets[rows[0]]))


def read_zones(path: Source | None, locator: Locator, encoding: str | None) -> Sites | None:
    """The zones of a node table, each at one of its nodes, if it has a column `zone_id`."""
    if path is None or (isinstance(path, Path) and not _is_table_file(path)):
        return None
    table = read_table(path, _ZONE_COLUMNS, only_known=True, encoding=encoding)
    zone, node = table.find("zone_id"), table.find("node_id", "id")
    if zone is None or node is None or not table.filled(zone).any():
        return None
    table = table.subset(np.flatnonzero(table.filled(zone)), table.columns)
    zones = list(map(whole_name, table.texts(zone)))
    rows = _centroids(table, zones, table.texts(node))
    names = Ids.compact([zones[row] for row in rows.tolist()])
    return _placed(table.subset(rows, [node]), "zone", [names], {"site_node": node}, locator)


def _is_table_file(path: Path) -> bool:
    return ending(path) in (*TABLE_ENDINGS, ".txt") and os.path.isfile(path)


def _centroids(table: Table, zones: list[str], nodes: list[str]) -> Ints:
    """A row for each zone: a marked centroid, else the node with the zone's id, else the first."""
    ranks = np.array([zone == node for zone, node in zip(zones, nodes, strict=True)], np.int64)
    for column in (table.find("is_centroid"), table.find("node_type")):
        if column is not None:
            marks = ("1", "true", "yes") if "is" in plain_name(table.names[column]) else ()
            texts = map(str.casefold, table.texts(column))
            ranks += 2 * np.array([text in marks or "centroid" in text for text in texts])
    best: dict[str, int] = {}
    unsure: set[str] = set()
    for row in np.argsort(-ranks, kind="stable").tolist():
        if (first := best.setdefault(zones[row], row)) != row and ranks[first] == ranks[row]:
            unsure.add(zones[row])
    if unsure:
        warn(
            f"{table.path}: several nodes lie in the same zone, in {counted(len(unsure), 'zone')} "
            f"such as {quote(min(unsure))}, so the first is used; mark one with a column "
            "is_centroid, or place the zones with --sites"
        )
    return np.sort(np.array(list(best.values()), np.int64))
