"""Read a road network from a file of any supported format. docs/networks.md has the rules."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from scp.io.networks.options import Options
from scp.io.table import check_decimal
from scp.io.text import ending, read_head
from scp.messages import InputError
from scp.model import Network
from scp.model.geometry import normal_crs

_READERS = {
    ".osm": "osm", ".pbf": "osm", ".graphml": "graphml", ".geojson": "geojson", ".json": "native",
    ".tntp": "tntp", ".csv": "edge_list", ".tsv": "edge_list", ".tab": "edge_list",
    ".txt": "edge_list", ".xlsx": "edge_list", ".parquet": "edge_list",
}  # fmt: skip
_PROLOGUE = rb"[\xef\xbb\xbf\xff\xfe\s]*"
_XML = _PROLOGUE + rb"(?:<[?!][^>]*>\s*)*"
_SIGNS = (
    ("osm", rb".{1,4}OSMHeader|" + _XML + rb"<osm[\s>]"),
    ("graphml", _XML + rb"<(?:\w+:)?graphml"),
    ("tntp", _PROLOGUE + rb"(?:~[^\n]*\s*)*<NUMBER OF"),
    ("native", _PROLOGUE + rb'\{.*?"(?:roads|network)"\s*:\s*[\[{]'),
    ("geojson", _PROLOGUE + rb'\{.*?"(?:features|coordinates)"\s*:\s*\['),
)


def read_network(
    path: str | os.PathLike[str],
    *,
    weight: str | None = None,
    nodes: str | os.PathLike[str] | None = None,
    crs: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    directed: bool | None = None,
    profile: str | None = None,
    truck: str | Mapping[str, float | str] | None = None,
    ignore_turns: bool | None = None,
) -> Network:
    """The network in an OSM, GraphML, GeoJSON, TNTP or JSON file, or in a table of edges.

    `weight` names the cost of a road, `nodes` a table of the nodes' coordinates, `crs` their
    reference system and `unit` that of the weight. `encoding` settles how text is read where
    the file leaves it open, and `decimal` the numbers of a table. `scp.load` describes the rest.
    """
    path = Path(path)
    check_decimal(decimal)
    crs = None if crs is None else normal_crs(crs, path)
    nodes = None if nodes is None else Path(nodes)
    options = Options(
        weight, nodes, crs, unit, encoding, decimal, directed or None, profile, truck, ignore_turns
    )
    network: Network = import_module(f"{__name__}.{_reader_of(path)}").read(path, options)
    return replace(network, rules=None) if ignore_turns else network


def _reader_of(path: Path) -> str:
    """The reader's module, chosen by the file's content if that is clear, else by its ending."""
    head = read_head(path).replace(b"\0", b"")
    for reader, sign in _SIGNS:
        if re.match(sign, head, re.DOTALL):
            return reader
    if ending(path) in _READERS:
        return _READERS[ending(path)]
    advice = "it must be .osm.pbf, .osm, .graphml, .geojson, .json, .tntp or a table such as .csv"
    if ending(path) in (".shp", ".gpkg", ".kml", ".kmz", ".fgb"):
        advice = f"convert it to GeoJSON, as with: ogr2ogr roads.geojson {path.name}"
    elif ending(path) in (".zip", ".7z", ".tar"):
        advice = "unpack the archive and name the file in it"
    raise InputError(f"{path}: not a network file of a known format; {advice}")
