"""Where roads, points and legs lie on the map.

An offset is taken as a fraction of its road's length, whatever the unit. The point lies at that
fraction of the road's line, measured by distance on the ground.
"""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Bools, Floats, Ints, group_starts, owners, ranges
from scp.messages import InputError
from scp.model.scenario import Network, Polylines

if TYPE_CHECKING:
    import pyproj

LONLAT = "EPSG:4326"
_PARAMETER = re.compile(r"""['"](\w+)['"]\s*:\s*u?['"]?([^'",}]*)""")


class Pieces(Protocol):
    """Leg i is the pieces `first[i]:first[i + 1]`, each a part of one road."""

    @property
    def first(self) -> Ints: ...
    @property
    def roads(self) -> Ints: ...
    @property
    def starts(self) -> Floats: ...
    @property
    def ends(self) -> Floats: ...


class _Ruler(NamedTuple):
    """The roads' lines, and a sorted key for each vertex: 2 × road + its fraction of the line."""

    lines: Polylines
    marks: Floats


_rulers: WeakKeyDictionary[Network, _Ruler] = WeakKeyDictionary()


@lru_cache(maxsize=16)
def parse_crs(crs: str) -> "pyproj.CRS":
    import pyproj

    code = re.fullmatch(r"\+init=(\S+)(?: \+no_defs| \+type=crs)*", crs)
    try:
        system = pyproj.CRS.from_user_input(code[1] if code else crs.removeprefix("+init="))
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{crs[:80]!r} is not a known coordinate system; give a code such as {LONLAT}"
        ) from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"{crs[:80]!r} is neither longitude and latitude nor a map projection")
    return system


def normal_crs(crs: str, where: object) -> str:
    """Check `crs` and return it. Every name for WGS 84 longitude and latitude becomes `LONLAT`."""
    crs = f"EPSG:{crs.strip()}" if crs.strip().isdigit() else _without_braces(crs.strip())
    if crs.upper() in (LONLAT, "WGS84", "WGS 84") or crs.upper().endswith("CRS84"):
        return LONLAT
    try:
        if parse_crs(crs).equals(LONLAT, ignore_axis_order=True):
            return LONLAT
        _transformer(crs)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return crs


def _without_braces(crs: str) -> str:
    """A Python dictionary of PROJ parameters, as OSMnx and GeoPandas once wrote, as PROJ text.

    >>> _without_braces("{'init': 'epsg:4326'}"), _without_braces("{'proj': 'utm', 'south': True}")
    ('epsg:4326', '+proj=utm +south')
    """
    parameters = dict(_PARAMETER.findall(crs)) if crs.startswith("{") else {}
    if "init" in parameters:
        return str(parameters["init"])
    if "proj" not in parameters:
        return crs
    given = (f"+{key}={value.strip()}" for key, value in parameters.items() if value != "False")
    return " ".join(text.removesuffix("=True") for text in given)


def is_geographic(crs: str | None) -> bool:
    """Whether x and y in this reference system are longitude and latitude."""
    return crs is not None and (crs == LONLAT or parse_crs(crs).is_geographic)


def is_lonlat(network: Network) -> bool:
    return is_geographic(network.crs)


def to_lonlat(network: Network, xy: Floats) -> Floats:
    """The network's coordinates `xy` as WGS 84 longitude, from -180 to 180, and latitude."""
    if network.crs is None:
        raise InputError("the network has no crs, so its x and y have no longitude and latitude")
    lonlat = unproject(xy, network.crs)
    if (beyond := (np.abs(lonlat[:, 0]) > 180) & np.isfinite(lonlat[:, 0])).any():
        lonlat = lonlat.copy()
        lonlat[beyond, 0] = (lonlat[beyond, 0] + 180) % 360 - 180
    return lonlat


def check_coordinates(network: Network, where: object) -> None:
    """Refuse a network with a point that no export could give. Longitudes may run up to 360."""
    for xy in (network.coordinates, network.shapes and network.shapes.xy):
        if xy is not None and len(outside := _outside(xy, network.crs)):
            x, y = outside[0]
            cause = f"outside the coordinate system {network.crs}" if network.crs else "too far out"
            raise InputError(f"{where}: the point {x:.10g}, {y:.10g} lies {cause}")


def _outside(xy: Floats, crs: str | None) -> Floats:
    """The points that are no place. One with neither x nor y is a node without coordinates."""
    xy = xy[~(np.isnan(xy[:, 0]) & np.isnan(xy[:, 1]))] if np.isnan(xy).any() else xy
    if crs is None:
        return xy[:0] if (np.abs(xy) <= 1e150).all() else xy[~(np.abs(xy) <= 1e150).all(axis=1)]
    if len(xy) > 10_000 and crs != LONLAT:  # Projections are slow, so try a grid over all first.
        grid = np.meshgrid(*(np.linspace(each.min(), each.max(), 100) for each in xy.T))
        if not len(_outside(np.reshape(grid, (2, -1)).T, crs)):
            return xy[:0]
    lon, lat = np.abs(unproject(xy, crs).T)
    return xy.compress(~((lon <= 360) & (lat <= 90)), axis=0)


def unproject(xy: Floats, crs: str) -> Floats:
    """Points of this reference system as longitude and latitude; infinite where that fails."""
    if crs == LONLAT or not len(xy):
        return xy
    x, y = xy.T.tolist() if len(xy) == 1 else xy.T  # pyproj takes a lone array item for a scalar.
    return np.column_stack(_transformer(crs).transform(x, y))


def project(lonlat: Floats, crs: str) -> Floats:
    """The inverse of `unproject`."""
    lon, lat = lonlat.T.tolist() if len(lonlat) == 1 else lonlat.T
    return np.column_stack(_transformer(crs).transform(lon, lat, direction="INVERSE"))


@lru_cache(maxsize=16)
def _transformer(crs: str) -> "pyproj.Transformer":
    import pyproj

    try:
        return pyproj.Transformer.from_crs(parse_crs(crs), LONLAT, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{crs[:80]!r} cannot be converted to longitude and latitude; name the map's exact "
            "coordinate system with --crs"
        ) from None


def take_lines(lines: Polylines, indices: Ints, backwards: Bools | None = None) -> Polylines:
    """The lines at `indices`, reversed where `backwards` holds."""
    starts, sizes = lines.first[indices], lines.first[indices + 1] - lines.first[indices]
    if backwards is None:
        return Polylines(group_starts(sizes), lines.xy[ranges(starts, sizes)])
    starts = np.where(backwards, starts + sizes - 1, starts)
    return Polylines(group_starts(sizes), lines.xy[ranges(starts, sizes, 1 - 2 * backwards)])


def fit_lines(xy: Floats, lines: Polylines, tails: Ints, heads: Ints) -> tuple[Floats, Polylines]:
    """Reverse the lines that run from head to tail. Nodes with no position get their line's end."""
    drawn = np.flatnonzero(np.diff(lines.first))
    ends = np.stack([tails[drawn], heads[drawn]])
    tips = lines.xy[np.stack([lines.first[drawn], lines.first[drawn + 1] - 1])]
    at = xy[ends]
    along, against = (np.nansum(np.abs(at - each), axis=(0, 2)) for each in (tips, tips[::-1]))
    if (turned := against < along / 2).any():
        tips[:, turned] = tips[::-1, turned]
        backwards = np.zeros(len(tails), np.bool_)
        backwards[drawn] = turned
        lines = take_lines(lines, np.arange(len(tails)), backwards)
    xy = xy.copy()
    xy[ends] = np.where(np.isnan(at), tips, at)
    return xy, lines


def step_lengths(lines: Polylines, crs: str | None) -> Floats:
    """For each vertex, the distance from the one before it on its line, or 0 for the first.

    With a reference system this is the geodesic in metres, else the plane distance.
    """
    steps = np.zeros(len(lines.xy))
    later = np.ones(len(steps) + 1, np.bool_)
    later[lines.first] = False
    at = np.flatnonzero(later[:-1])
    if crs is None:
        steps[at] = np.hypot(*(lines.xy[at] - lines.xy[at - 1]).T)
    elif len(at):
        lonlat = unproject(lines.xy, crs)
        steps[at] = solve_geodesics("inv", *lonlat[at - 1].T, *lonlat[at].T)[2]
    return steps


def solve_geodesics(problem: str, *columns: Floats) -> Floats:
    """The rows that pyproj gives for the direct ("fwd") or the inverse ("inv") problem."""
    import pyproj

    given = [each.tolist() if len(each) == 1 else each for each in columns]  # Not as scalars.
    return np.array(getattr(pyproj.Geod(ellps="WGS84"), problem)(*given))


def line_lengths(lines: Polylines, crs: str | None) -> Floats:
    """The length of each line: in metres with a reference system, else in the units of x and y."""
    sums = np.bincount(owners(lines.first), step_lengths(lines, crs), len(lines.first) - 1)
    return sums.astype(np.float64)


def road_lines(network: Network) -> Polylines:
    """A line for each road, from tail to head. It is empty where the road has no position."""
    roadmap = network.roadmap
    return with_straight(network.shapes, network.coordinates, roadmap.tails, roadmap.heads)


def is_bare(network: Network) -> bool:
    """Whether the network has no coordinates of any kind."""
    return network.coordinates is None and network.shapes is None


def has_positions(network: Network) -> bool:
    """Whether any road or place can be put on a map."""
    return network.metric is not None or bool(len(road_lines(network).xy))


def with_straight(
    shapes: Polylines | None, coordinates: Floats | None, tails: Ints, heads: Ints
) -> Polylines:
    """`shapes`, with a straight line for each empty one whose two nodes have coordinates."""
    if shapes is None:
        shapes = Polylines(np.zeros(len(tails) + 1, np.int64), np.empty((0, 2)))
    sizes = np.diff(shapes.first)
    if coordinates is None or sizes.all():
        return shapes
    placed = ~np.isnan(coordinates[:, 0] + coordinates[:, 1])
    straight = np.flatnonzero((sizes == 0) & placed[tails] & placed[heads])
    first = group_starts(sizes + 2 * np.bincount(straight, minlength=len(sizes)))
    xy = np.empty((first[-1], 2))
    xy[ranges(first[:-1], sizes)] = shapes.xy
    xy[first[straight]] = coordinates[tails[straight]]
    xy[first[straight] + 1] = coordinates[heads[straight]]
    return Polylines(first, xy)


def _ruler(network: Network) -> _Ruler:
    if network not in _rulers:
        lines = road_lines(network)
        road = owners(lines.first)
        bent = np.flatnonzero(np.diff(lines.first) > 2)
        steps = np.zeros(len(road))  # A straight road needs no measuring.
        steps[np.diff(lines.first)[road] > 2] = step_lengths(take_lines(lines, bent), network.crs)
        totals = np.bincount(road, steps)[road]
        run = np.cumsum(np.divide(steps, totals, out=np.zeros_like(steps), where=totals > 0))
        shares = np.minimum(run - run[lines.first[road]], 1.0)
        shares[lines.first[road + 1] - 1] = 1.0
        _rulers[network] = _Ruler(lines, 2.0 * road + shares)
    return _rulers[network]


def _marks(network: Network, roads: Ints, offsets: Floats) -> Floats:
    lengths = network.roadmap.lengths[roads]
    shares = np.divide(offsets, lengths, out=np.zeros(len(roads)), where=lengths > 0)
    return np.asarray(2.0 * roads + np.clip(shares, 0.0, 1.0))


def _locate(network: Network, roads: Ints, marks: Floats) -> Floats:
    """The position at each mark, for roads that have a line."""
    lines, all_marks = _ruler(network)
    after = np.minimum(np.searchsorted(all_marks, marks, "right"), lines.first[roads + 1] - 1)
    low, width = all_marks[after - 1], all_marks[after] - all_marks[after - 1]
    share = np.divide(marks - low, width, out=np.ones(len(marks)), where=width > 0)[:, None]
    start, end = lines.xy[after - 1], lines.xy[after]
    xy: Floats = start + share * (end - start)
    if is_lonlat(network):  # Across the 180th meridian, take the short way round.
        far = np.flatnonzero(np.abs(end[:, 0] - start[:, 0]) > 180)
        east = (end[far, 0] - start[far, 0] + 180) % 360 - 180
        xy[far, 0] = (start[far, 0] + share[far, 0] * east + 180) % 360 - 180
    return np.where(share == 1, end, xy)


def positions(network: Network, points: Points) -> Floats:
    """A row of x and y for each point, NaN where its road or its place has no position."""
    if not network.has_roads and network.coordinates is not None:
        return network.coordinates[points.roads]
    first = _ruler(network).lines.first
    known = np.flatnonzero(first[points.roads + 1] > first[points.roads])
    roads = points.roads[known]
    xy = np.full((len(points), 2), np.nan)
    xy[known] = _locate(network, roads, _marks(network, roads, points.offsets[known]))
    return xy


def trace(network: Network, paths: Pieces) -> Polylines:
    """A line for each leg, along its roads. It is empty for a leg that has no piece on the map."""
    lines, marks = _ruler(network)
    known = np.flatnonzero(lines.first[paths.roads + 1] > lines.first[paths.roads])
    roads, leg = paths.roads[known], owners(paths.first)[known]
    starts = _marks(network, roads, paths.starts[known])
    ends = _marks(network, roads, paths.ends[known])
    whole = np.abs(ends - starts) == 1

    # A piece is its start, the vertices strictly inside it, and its end.
    low, high = lines.first[roads] + 1, lines.first[roads + 1] - 1
    part = np.flatnonzero(~whole)
    low[part] = np.searchsorted(marks, np.minimum(starts[part], ends[part]), "right")
    high[part] = np.searchsorted(marks, np.maximum(starts[part], ends[part]), "left")
    sizes = np.maximum(high - low, 0) + 2
    forward = ends >= starts
    vertices = ranges(np.where(forward, low - 1, high), sizes, 2 * forward - 1)
    xy = lines.xy.take(vertices, axis=0, mode="clip")
    first = group_starts(sizes)
    xy[first[part]] = _locate(network, roads[part], starts[part])
    xy[first[part + 1] - 1] = _locate(network, roads[part], ends[part])

    keep = np.ones(len(xy), np.bool_)
    joints = first[1:-1][leg[1:] == leg[:-1]]
    keep[joints] = (xy[joints] != xy[joints - 1]).any(axis=1)
    leg_sizes = np.bincount(np.repeat(leg, sizes)[keep], minlength=len(paths.first) - 1)
    return Polylines(group_starts(leg_sizes), xy[keep])
