"""The drivable ways of an OpenStreetMap file, as arrays.

Osmium filters the ways, looks up their nodes and writes both as OPL, a text format with a line
for each way. Parsing those lines in bulk is several times faster than visiting each node of each
way as a Python object.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from scp.io.networks import osm_tags
from scp.io.networks.osm_tags.barriers import judge_node
from scp.io.networks.osm_tags.speeds import PATH_SPEEDS, ROAD_SPEEDS
from scp.io.text import ending, opened, read_xml
from scp.messages import InputError, stage
from scp.model import Polylines, limits

_OPL = "opl,locations_on_ways=true,add_metadata=false"
_NOWHERE = 999
_SEPARATORS = bytes.maketrans(b"Nnxy,", b"     ")
_KEYS = frozenset(key.encode() for key in osm_tags.KEYS)
_ESCAPE = re.compile(r"%([0-9a-f]+)%")


class Ways(NamedTuple):
    """Way i runs along `lines`, whose vertices are the nodes `refs`. A missing node lies at NaN."""

    ids: Ints
    speeds: Floats
    """Each way's km/h forward and backward, and whether they are estimates."""
    lines: Polylines
    refs: Ints
    barriers: Ints
    """The nodes that a vehicle cannot pass."""
    closed: int
    """The number of ways of a drivable kind that are closed by their tags."""


def read_ways(path: Path, encoding: str | None) -> Ways:
    """The ways that are open to a vehicle in at least one direction."""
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
    if b"OSMHeader" in head or (ending(path) == ".pbf" and b"<" not in head):
        limits.check_size(path.stat().st_size, path)
        source = osmium.io.File(str(path.absolute()), "pbf")
    else:
        source = osmium.io.FileBuffer(read_xml(path, encoding), "osm")
    try:
        with TemporaryDirectory() as folder, stage(f"Reading {path.name}"):
            return _extract(source, Path(folder), path)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: not a readable OpenStreetMap file: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: no room for a temporary file: {error}") from None


def _extract(source: Any, folder: Path, path: Path) -> Ways:
    """Read the ways. Nodes get a pass of their own, since a file may list them after the ways."""
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    barriers = []
    nodes = osmium.FileProcessor(source, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(osmium.filter.KeyFilter("barrier")):
        if judge_node(dict(node.tags), osm_tags.Vehicle())[0]:
            barriers.append(node.id)

    kinds = [("highway", kind) for kind in ROAD_SPEEDS | PATH_SPEEDS]
    for handlers in ([locations], []):  # A file without nodes may carry locations on its ways.
        opl = folder / f"{len(handlers)}.opl"
        with (
            osmium.SimpleWriter(osmium.io.File(str(opl), _OPL)) as writer,
            osmium.io.Reader(source, osmium.osm.WAY) as reader,
        ):
            osmium.apply(reader, osmium.filter.TagFilter(*kinds), *handlers, writer)
        ways = _parse(opl, path)._replace(barriers=np.array(barriers, np.int64))
        if (ways.refs < 0).any():
            _locate_new_nodes(source, ways)
        if not np.isnan(ways.lines.xy).all():
            break
    return ways


def _parse(opl: Path, path: Path) -> Ways:
    ids, speeds, sizes, vertices, closed = [], [], [], [np.empty(0)], 0
    with opl.open("rb") as file:
        while lines := file.readlines(2**22):
            lists = []
            for line in lines:
                name, tags, nodes = line.split(b" ")
                pairs = [tag for tag in tags[1:].split(b",") if tag.partition(b"=")[0] in _KEYS]
                speed, is_road = _judge(tuple(pairs))
                if speed[0] or speed[1]:
                    ids.append(int(name[1:]))
                    speeds.append(speed)
                    sizes.append(nodes.count(b"n"))
                    lists.append(nodes)
                else:
                    closed += is_road
            limits.check_network(path, roads=len(ids))
            text = b"".join(lists).replace(b"xy", b"x%dy%d" % (_NOWHERE, _NOWHERE))
            vertices.append(np.fromstring(text.translate(_SEPARATORS).strip(), sep=" "))
    table = np.concatenate(vertices).reshape(-1, 3)
    xy = np.where(table[:, 1:] == _NOWHERE, np.nan, table[:, 1:])
    return Ways(
        np.array(ids, np.int64),
        np.array(speeds, np.float64).reshape(-1, 3),
        Polylines(group_starts(np.array(sizes, np.int64)), xy),
        table[:, 0].astype(np.int64),
        np.empty(0, np.int64),
        closed,
    )


@lru_cache(maxsize=2**14)
def _judge(pairs: Sequence[bytes]) -> tuple[tuple[float, ...], bool]:
    tags = {}
    for pair in pairs:
        key, _, value = pair.decode(errors="replace").partition("=")
        tags[key] = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value).strip().lower()
    way = osm_tags.judge_way(tags, osm_tags.Vehicle())
    kmh = (way.kmh[0] * way.drivable[0], way.kmh[1] * way.drivable[1])
    return (*kmh, not all(way.limited)), way.is_street


def _locate_new_nodes(source: Any, ways: Ways) -> None:
    """Locate nodes with negative ids. Editors give those to new nodes, and osmium omits them."""
    import osmium

    new = {
        node.id: (node.location.lon, node.location.lat)
        for node in osmium.FileProcessor(source, osmium.osm.NODE)
        if node.id < 0 and isinstance(node, osmium.osm.Node) and node.location.valid()
    }
    at = np.flatnonzero(ways.refs < 0)
    ways.lines.xy[at] = [new.get(ref, (np.nan, np.nan)) for ref in ways.refs[at].tolist()]
