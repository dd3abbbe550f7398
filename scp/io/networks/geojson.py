"""GeoJSON lines."""

from collections import Counter
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import Raw

from scp.io.networks import columns
from scp.io.networks.features import Document, Feature, lines_of, polylines, read_document
from scp.io.networks.layer import network_of_layer, tell_of_others
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.networks.shapes import Lines
from scp.io.table import Table
from scp.messages import InputError, stage
from scp.model import Network
from scp.model.geometry import LONLAT, normal_crs


def read(path: Path, options: Options) -> Network:
    """Every LineString is a road, or several where other lines meet it."""
    with stage(f"Reading {path.name}"):
        document, features = read_document(path, options.encoding)
        table, lines = _collect(features, path, options)
    options, credit = (
        replace(options, crs=options.crs or _crs(document.crs, path)),
        _credit(document),
    )
    del document, features
    return network_of_layer(table, lines, options, credit)


def _crs(crs: Any, path: Path) -> str:
    """Today's GeoJSON is always in longitude and latitude. The 2008 format could name another."""
    if crs is None:
        return LONLAT
    if isinstance(crs, dict) and isinstance(details := crs.get("properties"), dict):
        crs = details.get("name") or f"EPSG:{details.get('code')}"
    return normal_crs(str(crs), path)


def _credit(document: Document) -> str:
    for text in (document.attribution, document.credit, document.copyright):
        if isinstance(text, str):
            return OSM_CREDIT if "openstreetmap" in text.lower() else text
    return ""


def _collect(features: list[Feature], path: Path, options: Options) -> tuple[Table, Lines]:
    """A table of the features that have lines, and those lines."""
    texts: list[Raw] = []
    ends = [0]
    others: Counter[str] = Counter()
    for feature in features:
        texts += lines_of(feature.geometry, others)
        ends.append(len(texts))
    tell_of_others(path, others, len(texts))
    kept = np.flatnonzero(np.diff(ends))
    rows = np.repeat(np.arange(len(kept)), np.diff(ends)[kept])
    records = [_properties(features[index]) for index in kept.tolist()]
    names = dict.fromkeys(chain.from_iterable(records))
    needed = [name for name in names if columns.is_needed(name, options)]
    cells = {name: columns.typed_cells([each.get(name) for each in records]) for name in needed}
    table = columns.table_of(path, names, cells, kept + 1, "feature")
    if isinstance(lines := polylines(texts), int):
        cause = "a line needs two or more points, each as numbers [x, y]"
        raise InputError(f"{table.where(rows[lines])}: {cause}")
    return table, Lines(lines[0], rows, lines[1])


def _properties(feature: Feature) -> dict[str, Any]:
    record = feature.properties or {}
    if feature.id is not None and record.get("id") is None:
        record["id"] = feature.id
    return record
