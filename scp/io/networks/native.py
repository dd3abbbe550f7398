"""The JSON network: the `network` object of a scenario, inline or in a file of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace as replace_keys

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners
from roadmatch.lowlevel import MAX_LENGTH, Links, has_point, with_loops
from scp.io import spec
from scp.io.decoding import read_json_as
from scp.io.ids import ids_of, refuse_repeats
from scp.io.networks.native_nodes import listed_nodes, node_spec_rows
from scp.io.networks.native_rules import with_rules
from scp.io.networks.options import LENGTH_NAMES, Options
from scp.messages import InputError, first_few, quote, warn
from scp.model import Ids, Network, Polylines, geometry, limits
from scp.model.clock import METRES

_FOR_OTHER_FORMATS = ("directed", "profile", "truck", "layer")


def read(path: Path, options: Options) -> Network:
    """The network in a JSON file. The options' crs and unit take the place of the file's own."""
    options.refuse(path, "a JSON network", "nodes", *_FOR_OTHER_FORMATS)
    if options.weight not in (None, *LENGTH_NAMES):
        cause = f'have one weight, "length", and no {quote(options.weight or "")}'
        raise InputError(f"{path}: the roads of a JSON network {cause}")
    given = read_json_as(spec.Network, path, options.encoding, _advise)
    if given.file is not None or isinstance(given.matrix, str):
        held = '"roads"' if given.file is not None else "its matrix"
        raise InputError(f"{path}: a network file holds {held}; it cannot name another file")
    if given.matrix is not None or given.metric is not None:
        keys = {key: getattr(options, key) for key in ("weight", "crs", "unit", "ignore_turns")}
        keys = {key: value for key, value in keys.items() if value is not None}
        return build(replace_keys(given, **keys), path)
    network = build(given, path, crs=options.crs)
    return replace(network, unit=options.unit or network.unit)


def _advise(value: dict[str, Any]) -> str | None:
    if "network" in value and "roads" not in value:
        return 'this is a scenario; a network file holds its "network" object alone'
    return None


def build(given: spec.Network, path: Path, *, crs: str | None = None) -> Network:
    """The network that `given` spells out. Nodes that no road touches are left out."""
    if given.matrix is not None or given.metric is not None:
        from scp.io.networks import native_places

        return native_places.build(given, path)
    for key, needs in (("places", '"matrix" or "metric"'), ("speeds", '"metric"')):
        if getattr(given, key) is not None:
            raise InputError(f'{path}: the network\'s "{key}" belongs beside {needs}')
    for option in ("weight", "encoding", "decimal"):
        if getattr(given, option) is not None:
            raise InputError(f'{path}: the network\'s "{option}" belongs beside "file"')
    for option in _FOR_OTHER_FORMATS:
        if getattr(given, option):
            raise InputError(f"{path}: the option {option} does not apply to a JSON network")
    if isinstance(given.nodes, str):
        raise InputError(f'{path}: beside "roads", "nodes" must be a list')
    roads, nodes = given.roads or [], given.nodes or []
    if not roads:
        raise InputError(
            f'{path}: the network has no roads; it needs "roads" or "file", or else "matrix" or '
            '"metric"'
        )
    limits.check_network(path, roads=len(roads), nodes=len(nodes))
    road_ids = ids_of([road.id for road in roads], path, "roads")
    refuse_repeats(road_ids, path, "road", "roads[{}]".format)
    node_ids, tails, heads, coordinates = _nodes(nodes, roads, path)
    shapes = _shapes(roads, road_ids, path)
    if shapes is not None:
        coordinates, shapes = geometry.fit_lines(coordinates, shapes, tails, heads)
    lengths = np.array([road.length for road in roads], np.float64)
    bad = (lengths < 0) | (lengths > MAX_LENGTH)
    _refuse_road(bad, road_ids, path, f"has a length that is negative or above {MAX_LENGTH:g}")
    oneway = np.array([road.oneway for road in roads], np.bool_)
    roadmap = Roadmap(tails, heads, np.nan_to_num(lengths), oneway)
    xy = None if np.isnan(coordinates).all() else coordinates
    crs = geometry.normal_crs(crs, path) if (crs := crs or given.crs) else None
    unit, credit = (given.unit or "").strip(), given.credit or ""
    network = Network(roadmap, node_ids, road_ids, xy, shapes, crs, unit, credit)
    _check_degrees(network, path)
    geometry.check_coordinates(network, path)
    network = _measured(network, lengths, path) if np.isnan(lengths).any() else network
    network = with_rules(network, given, path)
    return replace(network, rules=None) if given.ignore_turns else network


def _refuse_road(bad: Bools, ids: Ids, path: Path, cause: str) -> None:
    if bad.any():
        index = int(bad.argmax())
        raise InputError(f"{path}: road {quote(ids[index])} (roads[{index}]) {cause}")


def _nodes(
    nodes: Sequence[spec.Node], roads: Sequence[spec.Road], path: Path
) -> tuple[Ids, Ints, Ints, Floats]:
    """The ids of the nodes in use, listed ones first; the roads' tails and heads; x and y."""
    listed, xy = listed_nodes(nodes, path, "node")
    names = [str(end) for road in roads for end in (road.tail, road.head)]
    index = dict(zip(listed, range(len(listed)), strict=True))
    ends = np.array([index.setdefault(name, len(index)) for name in names], np.int64)
    if "" in index:
        raise InputError(f"{path}: roads[{names.index('') // 2}] has an empty node id")
    names = list(index)
    if nodes and (unlisted := names[len(nodes) :]):
        shown = first_few([quote(name) for name in unlisted[:5]], len(unlisted))
        warn(f'{path}: roads end at nodes that are not in "nodes": {shown}')
    used = np.bincount(ends) > 0
    kept, ends = np.flatnonzero(used), (np.cumsum(used) - 1)[ends]
    xy = np.vstack([xy, np.full((len(names) - len(nodes), 2), np.nan)])
    return Ids.compact(names).subset(kept), ends[0::2], ends[1::2], xy[kept]


def _shapes(roads: Sequence[spec.Road], ids: Ids, path: Path) -> Polylines | None:
    sizes = np.array([len(road.geometry or ()) for road in roads], np.int64)
    if not sizes.any():
        return None
    points = [point for road in roads for point in road.geometry or ()]
    widths = np.fromiter(map(len, points), np.int64, len(points))
    bad = sizes == 1
    bad[owners(group_starts(sizes))[(widths < 2) | (widths > 3)]] = True
    _refuse_road(bad, ids, path, "needs a geometry of two or more points, each [x, y]")
    xy = np.column_stack([[point[0] for point in points], [point[1] for point in points]])
    return Polylines(group_starts(sizes), xy)


def _check_degrees(network: Network, path: Path) -> None:
    if not geometry.is_lonlat(network):
        return
    for xy in (network.coordinates, network.shapes and network.shapes.xy):
        if xy is not None and (bad := (np.abs(xy) > (360, 90)).any(axis=1)).any():
            x, y = xy[bad.argmax()]
            raise InputError(
                f"{path}: the crs makes x longitude and y latitude, but a point has x {x:g} and "
                f"y {y:g}; are they swapped, or in another system?"
            )


def _measured(network: Network, lengths: Floats, path: Path) -> Network:
    """The network with each length that is NaN measured along its road's line."""
    ids, missing, lines = network.road_ids, np.isnan(lengths), geometry.road_lines(network)
    cause = 'needs a "length", or a "geometry" or nodes with x and y to measure'
    _refuse_road(missing & (np.diff(lines.first) == 0), ids, path, cause)
    unit = network.unit or ("m" if network.crs else "")
    if unit in ("s", "min", "h") or (network.crs and unit not in METRES):
        _refuse_road(missing, ids, path, f'needs a "length": {quote(unit)} cannot be measured')
    with np.errstate(over="ignore"):
        found = geometry.line_lengths(lines, network.crs) / (METRES[unit] if network.crs else 1)
    lengths = np.where(missing, found, lengths)
    _refuse_road(~(lengths <= MAX_LENGTH), ids, path, "has coordinates that cannot be measured")
    old = network.roadmap
    return replace(network, roadmap=Roadmap(old.tails, old.heads, lengths, old.oneway), unit=unit)


def with_node_points(network: Network) -> Network:
    """The network, with a loop of zero length at each node on which no road gives a point.

    Such a node is only the head of roads of zero length, where offset 0 means the tail.
    """
    old, shapes = network.roadmap, network.shapes
    if not network.has_roads or old.lengths.all() or has_point(old).all():
        return network
    new = Roadmap(*with_loops(Links(old.tails, old.heads, old.lengths, old.oneway), old.node_count))
    names = [f"@{name}" for name in network.node_ids.take(new.tails[old.road_count :])]
    while (network.road_ids.find(names) >= 0).any():
        names = [f"@{name}" for name in names]
    shapes = shapes and Polylines(np.pad(shapes.first, (0, len(names)), "edge"), shapes.xy)
    road_ids = Ids.joined([network.road_ids, Ids(names)])
    return replace(network, roadmap=new, road_ids=road_ids, shapes=shapes)


def node_specs(network: Network) -> Iterator[spec.Node] | None:
    """The nodes as a file lists them, or None if the roads imply the nodes and their order."""
    if network.coordinates is None:
        ends = np.column_stack([network.roadmap.tails, network.roadmap.heads]).ravel()
        in_order = np.diff(np.maximum.accumulate(ends), prepend=-1).max(initial=0) <= 1
        return None if in_order else map(spec.Node, network.node_ids)
    return node_spec_rows(network.node_ids, network.coordinates)


def road_specs(network: Network, step: int = 2**16) -> Iterator[spec.Road]:
    roadmap, shapes = network.roadmap, network.shapes
    for start in range(0, roadmap.road_count, step):
        part = slice(start, start + step)
        ids = network.road_ids.take(part)
        lines: list[Any] = [None] * len(ids)
        if shapes is not None:
            first = shapes.first[start : start + step + 1]
            points = shapes.xy[first[0] : first[-1]].tolist()
            lines = [points[a:b] or None for a, b in pairwise((first - first[0]).tolist())]
        ends = (network.node_ids.take(nodes[part]) for nodes in (roadmap.tails, roadmap.heads))
        values = roadmap.lengths[part].tolist(), roadmap.oneway[part].tolist(), lines
        for name, tail, head, length, oneway, line in zip(ids, *ends, *values, strict=True):
            yield spec.Road(
                id=name, tail=tail, head=head, length=length, oneway=oneway or None, geometry=line
            )
