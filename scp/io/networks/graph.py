"""The names, coordinates and shapes that a NetworkX graph gives to its roadmap."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from roadmatch import Roadmap
from roadmatch.arrays import Floats, group_starts
from roadmatch.lowlevel import Weight
from scp.io.networks.build import Nodes, distinct
from scp.io.networks.edge_table import fit_shapes
from scp.io.networks.options import OSM_CREDIT
from scp.messages import InputError, warn
from scp.model import Ids, Network, Polylines, limits
from scp.model.geometry import LONLAT, check_coordinates, is_geographic, normal_crs

_OSMNX_UNITS = {"length": "m", "travel_time": "s"}
_NOWHERE = (np.nan, np.nan)


def network_of(graph: Any, roadmap: Roadmap, weight: Weight, unit: str | None) -> Network:
    """The network of `roadmap`, which was made from `graph`. A road's id is "TAIL-HEAD".

    Plans do not depend on the shape, so a shape that cannot be read is left out with a warning.
    """
    if not roadmap.road_count:
        raise InputError("the graph has no nodes")
    limits.check_network("graph", roads=roadmap.road_count, nodes=roadmap.node_count)
    names = [str(label) or repr(label) for label in roadmap.node_labels]
    ends = zip(roadmap.tails.tolist(), roadmap.heads.tolist(), strict=True)
    road_ids = distinct(Ids([f"{names[tail]}-{names[head]}" for tail, head in ends]))
    nodes, shapes = Nodes(distinct(Ids.compact(names))), None
    try:
        nodes = Nodes(nodes.ids, *_coordinates(graph))
        if (shapes := _shapes(graph, roadmap)) is not None:
            nodes, shapes = fit_shapes(nodes, roadmap.tails, roadmap.heads, shapes)
    except InputError as error:
        warn(f"{error}; pictures and exports do without it")
    from_osm = str(graph.graph.get("created_with", "")).startswith("OSMnx")
    if unit is None:
        unit = _OSMNX_UNITS.get(weight, "") if from_osm and isinstance(weight, str) else ""
    credit = OSM_CREDIT if from_osm else ""
    bare = Network(roadmap, nodes.ids, road_ids, None, None, nodes.crs, unit, credit)
    network = replace(bare, coordinates=nodes.coordinates, shapes=shapes)
    try:
        check_coordinates(network, "the graph")
    except InputError as error:
        warn(f"{error}; pictures and exports do without coordinates")
        return bare
    return network


def _coordinates(graph: Any) -> tuple[Floats | None, str | None]:
    """The nodes' x and y, NaN where a node has none, and their reference system."""
    crs = graph.graph.get("crs")
    crs = None if crs is None else normal_crs(str(crs), "the graph's crs")
    records = [data for _, data in graph.nodes(data=True)]
    for keys in (("x", "y"), ("pos",), ("lon", "lat")):
        if any(keys[0] in data for data in records):
            break
    else:
        return None, crs
    crs = LONLAT if keys[0] == "lon" else crs
    bounds = (180, 90) if is_geographic(crs) else (1e100, 1e100)
    rows = [_position(data, keys, bounds) for data in records]
    if None in rows:
        node, kind = list(graph)[rows.index(None)], "degrees" if bounds[1] == 90 else "numbers"
        raise InputError(f"the position of node {node!r} ({', '.join(keys)}) is no pair of {kind}")
    return np.array(rows), crs


def _position(
    data: Mapping[str, Any], keys: tuple[str, ...], bounds: tuple[float, float]
) -> tuple[float, float] | None:
    """A node's x and y, or None if they are malformed."""
    if all(data.get(key) is None for key in keys):
        return _NOWHERE
    try:
        x, y = map(float, data[keys[0]][:2] if len(keys) == 1 else map(data.__getitem__, keys))
    except (LookupError, TypeError, ValueError, OverflowError):
        return None
    return (x, y) if abs(x) <= bounds[0] and abs(y) <= bounds[1] else None


def _shapes(graph: Any, roadmap: Roadmap) -> Polylines | None:
    """Each road's "geometry": a Shapely line, or its well-known text."""
    edges = graph.edges
    given = [edge and edges[edge].get("geometry") for edge in roadmap.edge_labels]
    # Tables fill their gaps with NaN.
    given = [None if isinstance(line, float) else line for line in given]
    filled = np.array([line is not None for line in given])
    if not filled.any():
        return None
    import shapely

    lines = np.full(len(given), None)
    for road in np.flatnonzero(filled):
        line = given[road]
        line = shapely.from_wkt(line, on_invalid="ignore") if isinstance(line, str) else line
        lines[road] = line if isinstance(line, shapely.LineString) else None
    xy, roads = shapely.get_coordinates(lines, return_index=True)
    bad = filled & shapely.is_missing(lines)
    bad[roads[~np.isfinite(xy).all(axis=1)]] = True
    if bad.any():
        raise InputError(f"the geometry of edge {roadmap.edge_labels[bad.argmax()]!r} is no line")
    return Polylines(group_starts(np.bincount(roads, minlength=len(given))), xy)
