"""GeoJSON lines."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from roadmatch.arrays import Ints, group_starts
from scp.errors import InputError
from scp.geometry import LONLAT, is_geographic, normal_crs, owners
from scp.io import limits
from scp.io.networks import columns, edge_table, node_table
from scp.io.networks.lines import network_of_lines
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.table import Table
from scp.io.table.numbers import Typed
from scp.io.text import read_json
from scp.io.wording import counted, quote
from scp.progress import note
from scp.scenario import Network, Polylines

_OTHER_KINDS = ("Point", "MultiPoint", "Polygon", "MultiPolygon")


def read(path: Path, options: Options) -> Network:
    """Every LineString is a road, or several where other lines meet it."""
    options.refuse(path, "GeoJSON", "nodes")
    document = read_json(path, options.encoding)
    options = replace(options, crs=options.crs or _crs(document, path))
    table, lines, rows = _collect(_features(document, path), path, options)
    node_table.check_range(table, lines.xy, rows[owners(lines.first)], options.crs)
    credit = _credit(document, table)
    del document
    ends = columns.find_pair(table, columns.ENDS)
    if ends and len(rows) == len(table) and all(table.filled(end).all() for end in ends):
        nodes, tails, heads = edge_table.nodes_of(table, ends)
        names = " and ".join(quote(table.names[end]) for end in ends)
        if _ends_agree(lines, np.concatenate([tails, heads]), options.crs):
            note(f"{path}: roads meet at the nodes that {names} name")
            nodes = replace(nodes, crs=options.crs)
            return edge_table.network_of_edges(
                table, nodes, tails, heads, options, shapes=lines, credit=credit
            )
        note(f"{path}: {names} do not name the lines' ends, so roads meet at shared vertices")
    return network_of_lines(table, lines, rows, options, credit)


def _features(document: Any, path: Path) -> list[Any]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Feature":
        return [document]
    if kind in ("LineString", "MultiLineString", "GeometryCollection", *_OTHER_KINDS):
        return [{"geometry": document}]
    if kind == "Topology":
        raise InputError(f"{path}: this is TopoJSON; convert it to GeoJSON")
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        raise InputError(f'{path}: not GeoJSON: it needs a list of "features"')
    limits.check_network(path, roads=len(document["features"]))
    return list(document["features"])


def _crs(document: Any, path: Path) -> str:
    """Today's GeoJSON is always in longitude and latitude. The 2008 format could name another."""
    crs = document.get("crs") if isinstance(document, dict) else None
    if crs is None:
        return LONLAT
    if isinstance(crs, dict) and isinstance(details := crs.get("properties"), dict):
        crs = details.get("name") or f"EPSG:{details.get('code')}"
    return normal_crs(str(crs), path)


def _credit(document: dict[str, Any], table: Table) -> str:
    for key in ("attribution", "credit", "copyright"):
        if isinstance(text := document.get(key), str):
            return OSM_CREDIT if "openstreetmap" in text.lower() else text
    return OSM_CREDIT if {"osmid", "osm_id"} & set(table.names) else ""


def _collect(features: list[Any], path: Path, options: Options) -> tuple[Table, Polylines, Ints]:
    """A table of the features that have lines, those lines, and the row of each."""
    lines: list[Any] = []
    records: list[dict[str, Any]] = []
    rows, numbers = [], []
    others: Counter[str] = Counter()
    for number, feature in enumerate(features, 1):
        try:
            own = list(_lines_of(feature["geometry"], others))
            record = {**(feature.get("properties") or {})}
        except (KeyError, TypeError, AttributeError):
            cause = "not a GeoJSON feature with a geometry of a known type and its coordinates"
            raise InputError(f"{path}, feature {number}: {cause}") from None
        if own:
            if "id" in feature and record.get("id") is None:
                record["id"] = feature["id"]
            lines += own
            rows += [len(records)] * len(own)
            numbers.append(number)
            records.append(record)
    ignored = ", ".join(counted(count, kind) for kind, count in others.items())
    if not lines:
        raise InputError(f"{path}: no LineString to make a road of; it has {ignored or 'nothing'}")
    if others:
        note(f"{path}: only lines are roads; left out {ignored}")
    names = dict.fromkeys(chain.from_iterable(records))
    needed = [name for name in names if columns.is_needed(name, options)]
    cells = {name: [_cell(record.get(name)) for record in records] for name in needed}
    table = columns.table_of(path, names, cells, numbers, "feature")
    table.decimal = options.decimal
    return table, _polylines(lines, table, rows), np.array(rows)


def _lines_of(geometry: Any, others: Counter[str]) -> Iterator[Any]:
    if geometry is None or geometry.get("coordinates") == []:
        others["empty feature"] += 1
    elif geometry["type"] == "LineString":
        yield geometry["coordinates"]
    elif geometry["type"] == "MultiLineString":
        yield from geometry["coordinates"]
    elif geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _lines_of(part, others)
    elif geometry["type"] in _OTHER_KINDS:
        others[geometry["type"]] += 1
    else:
        raise KeyError(geometry["type"])


def _cell(value: object) -> str:
    if type(value) in (int, float):
        return Typed(repr(value).removesuffix(".0"))
    return "" if value is None else columns.trim(str(value))


def _polylines(lines: list[Any], table: Table, rows: list[int]) -> Polylines:
    if (whole := _as_array(lines)) is not None:
        return whole
    row = next(row for row, line in zip(rows, lines, strict=True) if _as_array([line]) is None)
    raise InputError(f"{table.where(row)}: a line needs two or more points, each as numbers [x, y]")


def _as_array(lines: list[Any]) -> Polylines | None:
    try:
        sizes = np.fromiter(map(len, lines), np.int64, len(lines))
        values = [[point[axis] for line in lines for point in line] for axis in (0, 1)]
        if sizes.min() < 2 or not set(map(type, chain(*values))) <= {int, float}:
            return None
        return Polylines(group_starts(sizes), np.array(values, np.float64).T.copy())
    except (TypeError, LookupError, OverflowError):
        return None


def _ends_agree(lines: Polylines, nodes: Ints, crs: str | None) -> bool:
    """Whether each node has one place. Street files also use from and to for cross streets."""
    tips = lines.xy[np.concatenate([lines.first[:-1], lines.first[1:] - 1])]
    place = np.empty((nodes.max() + 1, 2))
    place[nodes] = tips
    near = np.abs(tips - place[nodes]).max() <= (1e-5 if is_geographic(crs) else 1.0)
    return bool(near and (len(place) < len(nodes) or len(np.unique(tips, axis=0)) == len(tips)))
