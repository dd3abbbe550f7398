"""Read a network from a file of any supported format. docs/networks.md has the rules."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from scp.io.networks.checks import check_network
from scp.io.networks.options import Options
from scp.io.networks.signs import MATRIX_ENDINGS, MATRIX_SIGNS, PROLOGUE
from scp.io.table import Frame, check_decimal, source_of
from scp.io.text import GIS_SIGN, ending, read_head
from scp.messages import InputError
from scp.model import Network
from scp.model.geometry import normal_crs

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_READERS = {
    ".osm": "osm", ".pbf": "osm", ".graphml": "graphml", ".geojson": "geojson", ".json": "native",
    ".tntp": "tntp", ".parquet": "geoparquet", ".geoparquet": "geoparquet",
    ".shp": "gis", ".shz": "gis", ".gpkg": "gis", ".fgb": "gis", ".zip": "gis",
} | dict.fromkeys(_TABLES, "edge_list") | dict.fromkeys(MATRIX_ENDINGS, "matrices")  # fmt: skip
_STATE_DIRECTIONS = {"osm": "OpenStreetMap", "native": "a JSON network"}
_XML = PROLOGUE + rb"(?>(?:<!--.*?-->|<[?!][^>]*>)\s*)*+"
_SIGNS = (
    ("osm", rb".{1,4}OSMHeader|" + _XML + rb"<osm[\s>]"),
    ("graphml", _XML + rb"<(?:\w+:)?graphml"),
    ("matsim", _XML + rb"<network[\s>]"),
    ("gis", GIS_SIGN),
    ("geoparquet", rb"PAR1\x15"),
    ("tntp", PROLOGUE + rb"(?:~[^\n]*\s*)*<NUMBER OF"),
    ("native", PROLOGUE + rb'\{.*?"(?:roads|network)"\s*:\s*[\[{]'),
    ("osm", PROLOGUE + rb'\{(?:(?!"features"|"properties").)*?"elements"\s*:\s*\['),
    ("geojson", PROLOGUE + rb'\{.*?"(?:features|coordinates)"\s*:\s*\['),
    *(("matrices", sign) for sign in MATRIX_SIGNS.values()),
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
    layer: str | None = None,
) -> Network:
    """The network in a map, in a table of edges, or in a file that can only be a matrix.

    `weight` names the cost of a road, `nodes` a table of the nodes' coordinates, `crs` their
    reference system and `unit` that of the weight. `encoding` settles how text is read where
    the file leaves it open, and `decimal` the numbers of a table. `scp.load` describes the rest.
    """
    source, path = source_of(path), Path(path)
    check_decimal(decimal)
    crs = None if crs is None else normal_crs(crs, path)
    nodes = None if nodes is None else source_of(nodes)
    vehicle = (profile, truck, ignore_turns or None)
    options = Options(
        weight, nodes, crs, unit, encoding, decimal, directed or None, *vehicle, layer
    )
    reader = "frames" if isinstance(source, Frame) else _reader_of(path)
    if profile is not None or truck is not None:
        import_module(f"{__name__}.tagged").check_options(options, path)
    if reader != "gis":
        options.refuse(path, "a file without layers", "layer")
    if reader in _STATE_DIRECTIONS:
        options.refuse(path, _STATE_DIRECTIONS[reader], "directed")
    network: Network = import_module(f"{__name__}.{reader}").read(source, options)
    if network.has_roads:
        check_network(network, path)
    return replace(network, rules=None) if ignore_turns else network


def _reader_of(path: Path) -> str:
    """The reader's module, chosen by the file's content if that is clear, else by its ending."""
    head = read_head(path)
    for reader, sign in _SIGNS:
        if re.match(sign, head if reader == "gis" else head.replace(b"\0", b""), re.DOTALL):
            return reader
    if ending(path) in _READERS:
        return _READERS[ending(path)]
    advice = (
        "it must be .osm.pbf, .osm, .graphml, .geojson, .json, .shp, .gpkg, .fgb, .tntp, "
        "MATSim's .xml, or a table such as .csv"
    )
    if ending(path) in (".kml", ".kmz", ".gml", ".dxf"):
        advice = f"convert it to GeoJSON, as with: ogr2ogr roads.geojson {path.name}"
    elif ending(path) in (".dbf", ".prj", ".cpg"):
        advice = "name the shapefile's .shp file"
    elif ending(path) in (".7z", ".tar"):
        advice = "unpack the archive and name the file in it"
    raise InputError(f"{path}: not a network file of a known format; {advice}")
