"""A network on a flat sheet: true in aspect, and with a line for every road, if it has roads."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from scp.model import Network, Polylines
from scp.model.geometry import is_lonlat, line_lengths, road_lines
from scp.model.places import SQUARE_CORNERS
from scp.plot.curves import part_roads, streets
from scp.plot.rack import rack_lines
from scp.plot.schematic import fill_in, lay_out, lay_out_places, nearest_roads

DIAGRAM_ROADS = 30
"""A network of up to this many roads is drawn whole, with its names."""
BACKGROUND_PLACES = 2000
"""Up to this many places of a matrix or a metric are drawn behind a plan."""
LOCAL_DEGREES = 5.0
"""Places that spread over more than this get axes in degrees, since no one scale bar is true."""
DEGREES = ("longitude", "latitude")
_AISLE = ("x, along the aisle", "y, height")


@dataclass(frozen=True, eq=False)
class Layout:
    """A position on the sheet is (the network's x and y − `origin`) × `scale`."""

    network: Network
    """The same roads, with the sheet's coordinates."""
    nodes: Floats
    lines: Polylines
    """The roads, a crane's rack, or the sides of a square."""
    street: Ints
    """For each road, itself, or the opposite one-way road with which it is drawn as one."""
    origin: Floats
    scale: Floats
    unit: str | None
    """The unit of the sheet, or None if it gets no scale bar."""
    guessed: int
    """The nodes that lack coordinates on a map whose other nodes have them."""
    has_north: bool
    """Whether the map may be turned, with an arrow to show north."""
    axes: tuple[str, str] | None = None
    """The names of the axes, if they are drawn."""
    floor: float | None = None
    """The height of the floor under a crane."""
    corners: int = 0
    """4 if the first four places only mark the corners of a square that holds all the others."""

    @property
    def is_schematic(self) -> bool:
        """Whether the positions say nothing certain about where things are."""
        return self.unit is None and self.axes is None

    @property
    def is_diagram(self) -> bool:
        is_wide = self.axes in (DEGREES, _AISLE)
        is_small = self.network.roadmap.road_count <= DIAGRAM_ROADS
        return is_small and not is_wide and not self.corners


_layouts: WeakKeyDictionary[Network, Layout] = WeakKeyDictionary()


def layout_of(network: Network) -> Layout:
    """The network's layout, computed once."""
    if network not in _layouts:
        _layouts[network] = (_layout if network.has_roads else _place_layout)(network)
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
        lines = Polylines(lines.first, from_origin(network, lines.xy, origin) * scale)
        nodes = from_origin(network, nodes, origin) * scale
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


def _place_layout(network: Network) -> Layout:
    """The layout of a matrix or a metric."""
    lines = Polylines(np.zeros(1, np.int64), np.empty((0, 2)))
    nodes = network.coordinates
    nodes = np.full((network.roadmap.node_count, 2), np.nan) if nodes is None else nodes
    known = nodes[np.isfinite(nodes).all(axis=1)]
    guessed, floor = len(nodes) - len(known), None
    origin, scale = np.zeros(2), np.ones(2)
    unit: str | None = None
    axes: tuple[str, str] | None = ("x", "y")
    corners = _corners(network, nodes)
    if corners:
        lines = Polylines(np.array([0, corners + 1]), nodes[np.arange(corners + 1) % corners])
    elif network.metric is not None and network.metric.name == "chebyshev":
        first, xy = rack_lines(nodes)
        origin, (width, height) = xy[0], np.ptp(np.r_[xy, nodes], axis=0)
        scale[1] = np.clip(height, width / 6, 3 * width) / height
        lines, floor, axes = Polylines(first, (xy - origin) * scale), 0.0, _AISLE
    elif len(known) and network.crs is not None:
        origin, scale, unit = _place_projection(network, known)
        axes = DEGREES if unit is None else None
    nodes = from_origin(network, nodes, origin) * scale
    if network.matrix is not None and not (len(known) and np.ptp(known, axis=0).any()):
        nodes, guessed, unit, axes = lay_out_places(network.matrix), 0, None, None
        origin, scale = np.zeros(2), np.ones(2)
    elif network.matrix is not None and guessed:
        nodes, unit, axes = fill_in(nearest_roads(network.matrix), nodes), None, None
    flat, street = replace(network, coordinates=nodes, crs=None), np.arange(len(lines.first) - 1)
    has_north = unit is not None and network.crs is not None
    return Layout(
        flat, nodes, lines, street, origin, scale, unit, guessed, has_north, axes, floor, corners
    )


def _corners(network: Network, nodes: Floats) -> int:
    """How many places are the corners of a generated square. Its saved file has only their ids."""
    count = len(SQUARE_CORNERS)
    if network.metric is None or network.crs is not None or len(nodes) < count:
        return 0
    return count * (list(network.node_ids.take(np.arange(count))) == list(SQUARE_CORNERS))


def _place_projection(network: Network, known: Floats) -> tuple[Floats, Floats, str | None]:
    """As `_projection`. A wide map has no unit, and its edge is in the widest gap of longitude."""
    if is_lonlat(network):
        east = np.unique(known[:, 0] % 360)
        gaps = np.diff(east, append=east[0] + 360)
        if max(360 - gaps.max(), np.ptp(known[:, 1])) > LOCAL_DEGREES:
            middle = (east + gaps / 2)[gaps.argmax()] % 360 - 180 if gaps.max() > 90 else 0.0
            latitude = np.radians(known[:, 1].min() + known[:, 1].max()) / 2
            return np.array([middle, 0.0]), np.array([max(np.cos(latitude), 0.3), 1.0]), None
    return _projection(network, known, Polylines(np.zeros(1, np.int64), known[:0]))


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


def from_origin(network: Network, xy: Floats, origin: Floats) -> Floats:
    """`xy` − `origin`, the short way round the globe."""
    moved = xy - origin
    if is_lonlat(network):
        moved[:, 0] -= 360 * np.rint(moved[:, 0] / 360)
    return moved


def _projection(network: Network, known: Floats, lines: Polylines) -> tuple[Floats, Floats, str]:
    """The map's centre, the sheet units per unit of x and of y there, and the unit's name."""
    moved = from_origin(network, known, known[0])
    origin = known[0] + (moved.min(axis=0) + moved.max(axis=0)) / 2
    if network.crs is not None:
        step = 1e-4 if is_lonlat(network) else 1.0
        probes = origin + step * np.array([[0, 0], [1, 0], [0, 0], [0, 1]])
        metres = line_lengths(Polylines(np.array([0, 2, 4]), probes), network.crs) / step
        if np.isfinite(metres).all() and metres.all():
            return origin, metres, "m"
    # With no reference system, the roads' lengths give the scale if they agree on one.
    drawn = line_lengths(lines, None)
    roads = np.flatnonzero(drawn > 0)
    ratios = network.roadmap.lengths[roads] / drawn[roads]
    low, high = np.quantile(ratios, [0.25, 0.75], method="lower") if len(ratios) else (0.0, 0.0)
    if network.unit not in ("s", "min", "h") and 1e-9 < low <= high <= min(1.2 * low, 1e9):
        return origin, np.full(2, 1.0 if 0.9 < low < 1.2 else low), network.unit
    return origin, np.ones(2), "map units"
