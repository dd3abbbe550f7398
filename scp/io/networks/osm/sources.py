"""Turn each form of an OpenStreetMap file into lines of OPL, and have those parsed."""

import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from scp.io.networks.osm import opl, overpass
from scp.io.networks.osm.extract import Extract
from scp.io.networks.osm_tags import Vehicle
from scp.io.networks.osm_tags.barriers import node_keys
from scp.io.networks.osm_tags.speeds import PATH_SPEEDS, ROAD_SPEEDS
from scp.io.networks.osm_tags.turns import RELATION_TYPES
from scp.io.networks.osm_tags.ways import FERRY_ROUTES
from scp.io.text import ending, opened, read_head, read_xml
from scp.messages import InputError
from scp.model import limits

_FILTERED_FROM = 2**18
"""The bytes of a PBF file from which it pays to let osmium drop what is no road."""

_JSON = re.compile(rb"[\xef\xbb\xbf\xff\xfe\s\0]*\{")
_DELETED = re.compile(rb"""<(?:node|way|relation)\s[^<>]*\baction\s*=\s*["']delete["'][^<>]*>""")
_STATE = re.compile(rb"""\s(?:action|visible)\s*=\s*["']\w*["']""")
_OVERPASS_ONLY = re.compile(rb"<center\s[^<>]*/>|(<member\s[^<>]*[^/<>]>)(?:\s*<nd\b[^<>]*/>)+")
_REMARK = re.compile(rb"<remark>([^<]*)")


def read_extract(path: Path, encoding: str | None, vehicle: Vehicle) -> Extract:
    """What the file holds for this vehicle."""
    if _JSON.match(read_head(path)):
        return opl.parse(overpass.read_lines(path, encoding), vehicle, path)
    try:
        import osmium
    except ImportError:
        raise InputError(
            f"{path}: OpenStreetMap files need the osm extra: pip install osmium"
        ) from None
    with opened(path) as file:
        head = file.read(32)
    if not head:
        raise InputError(f"{path}: the file is empty")
    source: Any
    large = False
    if b"OSMHeader" in head or (ending(path) == ".pbf" and b"<" not in head):
        limits.check_size(size := path.stat().st_size, path)
        source, large = osmium.io.File(str(path.absolute()), "pbf"), size >= _FILTERED_FROM
    else:
        source = osmium.io.FileBuffer(_plain_xml(read_xml(path, encoding), path), "osm")
    try:
        with TemporaryDirectory() as folder:
            found = _filtered(source, Path(folder, "some.opl"), vehicle, path) if large else None
            return found or _whole(source, Path(folder, "all.opl"), vehicle, path)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: not a readable OpenStreetMap file: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: no room for a temporary file: {error}") from None


def _plain_xml(data: bytes, path: Path) -> bytes:
    """The document without what editors and Overpass add to the format, on the same lines."""

    def hidden(element: re.Match[bytes]) -> bytes:
        return re.sub(rb"(?=\s)", b' visible="false"', _STATE.sub(b"", element[0]), count=1)

    for remark in _REMARK.findall(data):
        overpass.check_remark(unescape(remark.decode(errors="replace")), path)
    if b"delete" in data:
        data = _DELETED.sub(hidden, data)
    if b"</member>" in data or b"<center" in data:
        data = _OVERPASS_ONLY.sub(lambda cut: (cut[1] or b"") + b"\n" * cut[0].count(b"\n"), data)
    return data


def _whole(source: Any, target: Path, vehicle: Vehicle, path: Path) -> Extract:
    """Parse every object, since any may be a later version of one that matters."""
    import osmium

    with _writer(target) as writer, osmium.io.Reader(source) as reader:
        osmium.apply(reader, writer)
    return opl.parse(_chunks(target), vehicle, path)


def _filtered(source: Any, target: Path, vehicle: Vehicle, path: Path) -> Extract | None:
    """Parse only the objects that matter. None if the file shows that this is not enough."""
    import osmium
    from osmium.filter import KeyFilter, TagFilter
    from osmium.osm import NODE, RELATION, WAY

    kinds = [("highway", kind) for kind in ROAD_SPEEDS | PATH_SPEEDS]
    kinds += [("route", kind) for kind in FERRY_ROUTES]
    ways = KeyFilter("highway", "route") if vehicle.any_way else TagFilter(*kinds)
    relations = TagFilter(*(("type", kind) for kind in RELATION_TYPES))
    ways.enable_for(WAY)
    relations.enable_for(RELATION)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with _writer(target) as writer:
        with osmium.io.Reader(source, NODE) as reader:  # A file may list nodes after the ways.
            header = reader.header()
            if header.has_multiple_object_versions:
                return None
            features = [header.get(f"pbf_optional_feature_{number}") for number in range(8)]
            located = [] if "LocationsOnWays" in features else [locations]
            osmium.apply(reader, *located, KeyFilter(*node_keys(vehicle)), writer)
        with osmium.io.Reader(source, WAY | RELATION) as reader:
            osmium.apply(reader, ways, relations, *located, writer)
    found = opl.parse(_chunks(target), vehicle, path)
    missing = np.isnan(found.ways.lines.xy[:, 0])
    # Editors give negative ids to new nodes, and osmium does not locate those.
    doubtful = missing.all() or (missing & (found.ways.refs < 0 if located else True)).any()
    return None if found.has_history or doubtful else found


def _writer(target: Path) -> Any:
    import osmium

    return osmium.SimpleWriter(osmium.io.File(str(target), opl.FORMAT))


def _chunks(target: Path) -> Iterator[list[bytes]]:
    with target.open("rb") as file:
        while lines := file.readlines(2**20):
            yield lines
