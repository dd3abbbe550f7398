"""A network on a flat sheet: true in aspect, and with a line for every road."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from scp.model import Network, Polylines
from scp.model.geometry import is_lonlat, line_lengths, road_lines
from scp.plot.curves import part_roads, streets
from scp.plot.schematic import fill_in, lay_out

DIAGRAM_ROADS = 30
"""A network of up to this many roads is drawn whole, with its names."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A position on the sheet is (the network's x and y − `origin`) × `scale`."""

    network: Network
    """The same roads, with the sheet's coordinates."""
    nodes: Floats
    lines: Polylines
    street: Ints
    """For each road, itself, or the opposite one-way road with which it is drawn as one."""
    origin: Floats
    scale: Floats
    unit: str | None
    """The unit of the sheet, or None for a diagram that is not to scale."""
    guessed: int
    """The nodes that lack coordinates on a map whose other nodes have them."""
    has_north: bool

    @property
    def is_diagram(self) -> bool:
        return len(self.street) <= DIAGRAM_ROADS


_layouts: WeakKeyDictionary[Network, Layout] = WeakKeyDictionary()


def layout_of(network: Network) -> Layout:
    """The network's layout, computed once."""
    if network not in _layouts:
        _layouts[network] = _layout(network)
    return _layouts[network]


def _layout(network: Network) -> Layout:
    roadmap = network.roadmap
    lines = road_lines(network)
    nodes = _known_nodes(network, lines)
    missing = np.isnan(nodes[:, 0])
    known = np.concatenate([nodes[~missing], lines.xy])
    spread = len(known) and np.ptp(known, axis=0).any()
    if spread and (not missing.any() or np.ptp(nodes[~missing], axis=0).any()):
        origin, scale, unit = _projection(network, known, lines)
        lines = Polylines(lines.first, _from_origin(network, lines.xy, origin) * scale)
        nodes = _from_origin(network, nodes, origin) * scale
        if missing.any():
            nodes = fill_in(roadmap, nodes)
    else:
        origin, scale, unit = np.zeros(2), np.ones(2), None
        lines = Polylines(group_starts(np.zeros(roadmap.road_count, np.int64)), np.empty((0, 2)))
        nodes = lay_out(roadmap)
    flat = replace(network, coordinates=nodes, shapes=lines, crs=None)
    lines, street = road_lines(flat), np.arange(roadmap.road_count)
    if roadmap.road_count:
        if unit is not None or roadmap.road_count > DIAGRAM_ROADS:
            street = streets(roadmap, lines)
        lines = part_roads(roadmap, lines, street)
    guessed = 0 if unit is None else int(missing.sum())
    has_north = unit is not None and network.crs is not None
    flat = replace(flat, shapes=lines)
    return Layout(flat, nodes, lines, street, origin, scale, unit, guessed, has_north)


def _known_nodes(network: Network, lines: Polylines) -> Floats:
    """Each node's coordinates, else the end of a road's line there, else NaN."""
    roadmap = network.roadmap
    nodes = np.full((roadmap.node_count, 2), np.nan)
    drawn = np.flatnonzero(np.diff(lines.first))
    nodes[roadmap.tails[drawn]] = lines.xy[lines.first[drawn]]
    nodes[roadmap.heads[drawn]] = lines.xy[lines.first[drawn + 1] - 1]
    if network.coordinates is not None:
        given = network.coordinates[: roadmap.node_count]
        placed = np.isfinite(given).all(axis=1)
        nodes[placed] = given[placed]
    return nodes


def _from_origin(network: Network, xy: Floats, origin: Floats) -> Floats:
    """`xy` − `origin`, the short way round the globe."""
    moved = xy - origin
    if is_lonlat(network):
        moved[:, 0] -= 360 * np.rint(moved[:, 0] / 360)
    return moved


def _projection(network: Network, known: Floats, lines: Polylines) -> tuple[Floats, Floats, str]:
    """The map's centre, the sheet units per unit of x and of y there, and the unit's name."""
    moved = _from_origin(network, known, known[0])
    origin = known[0] + (moved.min(axis=0) + moved.max(axis=0)) / 2
    if network.crs is not None:
        step = 1e-4 if is_lonlat(network) else 1.0
        probes = origin + step * np.array([[0, 0], [1, 0], [0, 0], [0, 1]])
        metres = line_lengths(Polylines(np.array([0, 2, 4]), probes), network.crs) / step
        if np.isfinite(metres).all() and metres.all():
            return origin, metres, "m"
    # With no reference system, the roads' lengths give the scale if they agree on one.
    drawn = line_lengths(lines, None)
    ratios = network.roadmap.lengths[drawn > 0] / drawn[drawn > 0]
    low, high = np.quantile(ratios, [0.25, 0.75], method="lower") if len(ratios) else (0.0, 0.0)
    if network.unit not in ("s", "min", "h") and 1e-9 < low <= high <= min(1.2 * low, 1e9):
        return origin, np.full(2, 1.0 if 0.9 < low < 1.2 else low), network.unit
    return origin, np.ones(2), "map units"
