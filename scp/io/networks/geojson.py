"""GeoJSON lines."""

from collections import Counter
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import Raw

from roadmatch.arrays import Bools, Floats, Ints, owners
from scp.io.networks import columns, edge_table, node_table
from scp.io.networks.features import Document, Feature, lines_of, polylines, read_document
from scp.io.networks.lines import network_of_lines
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.table import Cells, Table
from scp.io.table.cells import cell_of
from scp.messages import InputError, counted, note, quote, stage
from scp.model import Network, Polylines
from scp.model.geometry import LONLAT, is_geographic, normal_crs


def read(path: Path, options: Options) -> Network:
    """Every LineString is a road, or several where other lines meet it."""
    options.refuse(path, "GeoJSON", "nodes")
    with stage(f"Reading {path.name}"):
        document, features = read_document(path, options.encoding)
        table, lines, rows = _collect(features, path, options)
    options = replace(options, crs=options.crs or _crs(document.crs, path))
    node_table.check_range(table, lines.xy, rows[owners(lines.first)], options.crs)
    credit = _credit(document, table)
    del document, features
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


def _crs(crs: Any, path: Path) -> str:
    """Today's GeoJSON is always in longitude and latitude. The 2008 format could name another."""
    if crs is None:
        return LONLAT
    if isinstance(crs, dict) and isinstance(details := crs.get("properties"), dict):
        crs = details.get("name") or f"EPSG:{details.get('code')}"
    return normal_crs(str(crs), path)


def _credit(document: Document, table: Table) -> str:
    for text in (document.attribution, document.credit, document.copyright):
        if isinstance(text, str):
            return OSM_CREDIT if "openstreetmap" in text.lower() else text
    return OSM_CREDIT if {"osmid", "osm_id"} & set(table.names) else ""


def _collect(
    features: list[Feature], path: Path, options: Options
) -> tuple[Table, Polylines, Ints]:
    """A table of the features that have lines, those lines, and the row of each."""
    texts: list[Raw] = []
    ends = [0]
    others: Counter[str] = Counter()
    for feature in features:
        texts += lines_of(feature.geometry, others)
        ends.append(len(texts))
    ignored = ", ".join(counted(count, kind) for kind, count in others.items())
    if not texts:
        raise InputError(f"{path}: no LineString to make a road of; it has {ignored or 'nothing'}")
    if others:
        note(f"{path}: only lines are roads; left out {ignored}")
    kept = np.flatnonzero(np.diff(ends))
    rows = np.repeat(np.arange(len(kept)), np.diff(ends)[kept])
    records = [_properties(features[index]) for index in kept.tolist()]
    names = dict.fromkeys(chain.from_iterable(records))
    needed = [name for name in names if columns.is_needed(name, options)]
    cells = {name: _cells([record.get(name) for record in records]) for name in needed}
    table = columns.table_of(path, names, cells, kept + 1, "feature")
    if isinstance(lines := polylines(texts), int):
        cause = "a line needs two or more points, each as numbers [x, y]"
        raise InputError(f"{table.where(rows[lines])}: {cause}")
    return table, lines, rows


def _properties(feature: Feature) -> dict[str, Any]:
    record = feature.properties or {}
    if feature.id is not None and record.get("id") is None:
        record["id"] = feature.id
    return record


class _Numbers(Cells):
    """A property that is a number in every feature. Its text is made only on request."""

    def __init__(self, values: list[float]) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def texts(self, rows: Ints | None = None) -> list[str]:
        values = self._values if rows is None else map(self._values.__getitem__, rows.tolist())
        return list(map(cell_of, values))

    def filled(self) -> Bools:
        return np.ones(len(self), np.bool_)

    def plain_numbers(self, mark: str | None) -> Floats:
        return np.array(self._values, np.float64)


def _cells(values: list[Any]) -> Cells:
    kinds = set(map(type, values))
    if kinds <= {int, float} and max(map(abs, values)) < 1e300:
        return _Numbers(values)
    return Cells(list(map(str if kinds == {bool} else cell_of, values)))


def _ends_agree(lines: Polylines, nodes: Ints, crs: str | None) -> bool:
    """Whether line ends that name one node coincide. From and to may name cross streets instead."""
    tips = lines.xy[np.concatenate([lines.first[:-1], lines.first[1:] - 1])]
    place = np.empty((nodes.max() + 1, 2))
    place[nodes] = tips
    near = np.abs(tips - place[nodes]).max() <= (1e-5 if is_geographic(crs) else 1.0)
    return bool(near and (len(place) < len(nodes) or len(np.unique(tips, axis=0)) == len(tips)))
