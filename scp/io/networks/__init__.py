"""Read a road network from a file of any supported format. docs/networks.md has the rules."""

import os
import re
import zlib
from dataclasses import replace
from importlib import import_module
from lzma import LZMAError
from pathlib import Path

from scp.errors import InputError
from scp.geometry import normal_crs
from scp.io.networks.options import LENGTH_NAMES, Options
from scp.io.text import ending, opened
from scp.io.wording import quote
from scp.scenario import Network

_READERS = {
    ".osm": "osm", ".pbf": "osm", ".graphml": "graphml", ".geojson": "geojson", ".json": "json",
    ".tntp": "tntp", ".csv": "edge_table", ".tsv": "edge_table", ".tab": "edge_table",
    ".txt": "edge_table", ".xlsx": "edge_table", ".parquet": "edge_table",
}  # fmt: skip
_PACKERS = {b"\x1f\x8b": "gzip", b"BZ": "bz2", b"\xfd7": "lzma"}
_PROLOGUE = rb"[\xef\xbb\xbf\xff\xfe\s]*"
_XML = _PROLOGUE + rb"(?:<[?!][^>]*>\s*)*"
_SIGNS = (
    ("osm", rb".{1,4}OSMHeader|" + _XML + rb"<osm[\s>]"),
    ("graphml", _XML + rb"<(?:\w+:)?graphml"),
    ("tntp", _PROLOGUE + rb"(?:~[^\n]*\s*)*<NUMBER OF"),
    ("json", _PROLOGUE + rb'\{.*?"(?:roads|network)"\s*:\s*[\[{]'),
    ("geojson", _PROLOGUE + rb'\{.*?"(?:features|coordinates)"\s*:\s*\['),
)
_HEAD = 2**14


def read_network(
    path: str | os.PathLike[str],
    *,
    weight: str | None = None,
    nodes: str | os.PathLike[str] | None = None,
    crs: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """The network in an OSM, GraphML, GeoJSON, TNTP or JSON file, or in a table of edges.

    `weight` names the cost of a road, `nodes` a table of the nodes' coordinates, `crs` their
    reference system and `unit` that of the weight. `encoding` settles how text is read where
    the file leaves it open, and `decimal` the numbers of a table.
    """
    path = Path(path)
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {quote(str(decimal))}')
    options = Options(
        weight=weight,
        nodes=None if nodes is None else Path(nodes),
        crs=None if crs is None else normal_crs(crs, path),
        unit=unit,
        encoding=encoding,
        decimal=decimal,
    )
    reader = _reader_of(path)
    if reader == "json":
        return _read_json(path, options)
    network: Network = import_module(f"{__name__}.{reader}").read(path, options)
    return network


def _reader_of(path: Path) -> str:
    """The content decides where it is unmistakable, and else the ending."""
    head = _head(path).replace(b"\0", b"")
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


def _head(path: Path) -> bytes:
    """The start of the content. A pipe has none, since it can be read only once."""
    if os.path.exists(path) and not (path.is_file() or path.is_dir()):
        return b""
    with opened(path) as file:
        head = file.read(_HEAD)
        if head[:2] not in _PACKERS:
            return head
        file.seek(0)
        try:
            return bytes(import_module(_PACKERS[head[:2]]).open(file).read(_HEAD))
        except (OSError, EOFError, LZMAError, zlib.error):
            return b""  # The reader reports the damage.


def _read_json(path: Path, options: Options) -> Network:
    from scp.io import network_json

    options.refuse(path, "a JSON network", "nodes")
    if options.weight not in (None, *LENGTH_NAMES):
        raise InputError(
            f'{path}: the roads of a JSON network have one weight, "length", '
            f"and no {quote(options.weight or '')}"
        )
    network = network_json.read(path, encoding=options.encoding, crs=options.crs)
    return replace(network, unit=options.unit or network.unit)
