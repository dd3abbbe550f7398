"""The nearest point on a line, for many coordinates at once.

Lines are cut into short pieces, whose midpoints go into a k-d tree. The distance to a piece is at
least that to its midpoint minus half its length, which proves when enough neighbours were tried. On
a network with a reference system all this happens in earth-centred space, in metres, so no
projection distorts it and the 180th meridian needs no special case.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from roadmatch.arrays import Bools, Floats, Ints, owners, ranges
from roadmatch.lowlevel import thread_count
from scp.messages import InputError
from scp.model import Network, Polylines, geometry

_EQUATOR, _SQUARED_ECCENTRICITY = 6378137.0, 6.69437999014e-3  # WGS 84
_LONGEST_PIECE = 250.0  # In metres. Its middle sags 1 mm below the ground.
_ON_NODE = 0.01  # In metres. Rounding must not push a point off its node into a one-way road.
_CANDIDATES = 2**18
_FARTHEST = 1e100  # Squares of coordinates stay finite.


class Nearest(NamedTuple):
    """For each query, the nearest line, the share of it before the nearest point, and the distance.

    Where no line is near enough, the distance is infinite.
    """

    lines: Ints
    shares: Floats
    distances: Floats


def place(network: Network, xy: Floats, *, lonlat: bool = False) -> Floats:
    """Convert the network's coordinates, or longitudes and latitudes, to the tree's space."""
    if network.crs is None:
        return np.where(np.abs(xy) < _FARTHEST, xy, np.nan)
    degrees = xy if lonlat else geometry.to_lonlat(network, xy)
    lon, lat = np.radians(np.where(np.abs(degrees) <= (720, 90), degrees, np.nan).T)
    sine = np.sin(lat)
    normal = _EQUATOR / np.sqrt(1 - _SQUARED_ECCENTRICITY * sine**2)
    ring, height = normal * np.cos(lat), normal * (1 - _SQUARED_ECCENTRICITY) * sine
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), height])


class LineIndex:
    """Lines in the coordinates of a network, each with two or more vertices."""

    def __init__(self, network: Network, lines: Polylines) -> None:
        self._network = network
        owner = owners(lines.first)
        ends = np.flatnonzero(owner[1:] == owner[:-1]) + 1  # Each segment's second vertex.
        steps, vertices = np.zeros(len(owner)), place(network, lines.xy)
        steps[ends] = self._over_ground(np.linalg.norm(vertices[ends] - vertices[ends - 1], axis=1))
        totals = np.bincount(owner, steps)
        if not totals.sum() < _FARTHEST:
            raise InputError("those of the network are out of range")
        shares = steps / np.where(totals > 0, totals, 1.0)[owner]
        before = np.cumsum(shares) - shares
        before -= before[lines.first[owner]]

        cuts = _cuts(steps[ends], on_earth=network.crs is not None)
        end = np.repeat(ends, cuts)
        width = np.repeat(1 / cuts, cuts)
        low = ranges(np.zeros_like(cuts), cuts) * width
        start, vector = lines.xy[end - 1], lines.xy[end] - lines.xy[end - 1]
        if geometry.is_lonlat(network):
            vector[:, 0] -= 360 * np.round(vector[:, 0] / 360)
        starts = place(network, start + low[:, None] * vector)
        vectors = place(network, start + (low + width)[:, None] * vector) - starts

        self._lines, self._totals = owner[end], totals[owner[end]]
        self._shares, self._widths = before[end] + low * shares[end], width * shares[end]
        self._starts, self._vectors = starts.T.copy(), vectors.T.copy()
        self._squares = np.maximum((vectors**2).sum(axis=1), np.finfo(float).tiny)
        self._half = np.sqrt(self._squares.max()) / 2
        self._tree = cKDTree(starts + vectors / 2, balanced_tree=False)

    def nearest(
        self, points: Floats, radius: float, advance: Callable[[float], None] = lambda done: None
    ) -> Nearest:
        """The nearest point within `radius` of each of `points`, which come from `place`."""
        size = len(points)
        result = Nearest(np.zeros(size, np.int64), np.zeros(size), np.full(size, np.inf))
        pending = np.flatnonzero(np.isfinite(points).all(axis=1))
        neighbours = 4
        while len(pending):
            neighbours = min(neighbours, len(self._lines))
            unproven = []
            step = _CANDIDATES // neighbours + 1
            for rows in np.split(pending, range(step, len(pending), step)):
                proven = self._try(points[rows], neighbours, radius, result, rows)
                unproven.append(rows[~proven])
                advance(int(proven.sum()))
            pending, neighbours = np.concatenate(unproven), 3 * neighbours
        result.distances[result.distances > radius] = np.inf
        return result

    def rough_distances(self, points: Floats) -> Floats:
        """About how far from the lines these points lie, however far that is."""
        distances = self.nearest(points, 20 * self._half).distances
        far = np.isinf(distances) & np.isfinite(points).all(axis=1)
        distances[far] = self._over_ground(self._tree.query(points[far], eps=0.002)[0])
        return distances

    def _over_ground(self, chords: Floats) -> Floats:
        """The distances along the earth's surface that correspond to these chords."""
        if self._network.crs is None:
            return chords
        return np.asarray(2 * _EQUATOR * np.arcsin(np.minimum(chords / 2 / _EQUATOR, 1)))

    def _try(self, points: Floats, count: int, radius: float, result: Nearest, rows: Ints) -> Bools:
        """Record the best of `count` pieces for each point. Returns where it is proven nearest."""
        bound = (radius + self._half) * (1 + 1e-9) + 1e-150
        workers = thread_count() if len(points) > 10_000 else 1
        to_middle, pieces = self._tree.query(points, count, 0, 2, bound, workers)
        pieces = np.minimum(pieces, len(self._lines) - 1).reshape(len(points), count)
        away = points.T[:, :, None] - self._starts.take(pieces, axis=1)
        vectors = self._vectors.take(pieces, axis=1)
        along = np.clip(np.einsum("dnk,dnk->nk", away, vectors) / self._squares[pieces], 0, 1)
        away -= along * vectors
        squares = np.einsum("dnk,dnk->nk", away, away)
        best = np.arange(len(points)), squares.argmin(axis=1)
        piece, distances = pieces[best], np.sqrt(squares[best])

        share, totals = self._shares[piece] + along[best] * self._widths[piece], self._totals[piece]
        slack = 1e-9 * totals if self._network.crs is None else np.minimum(_ON_NODE, totals / 2)
        share = np.where(share * totals <= slack, 0.0, share)
        share = np.where((share > 0) & ((1 - share) * totals <= slack), 1.0, share)
        result.lines[rows], result.shares[rows] = self._lines[piece], share
        result.distances[rows] = distances
        last = to_middle.reshape(len(points), count)[:, -1]
        return np.asarray((last - self._half >= distances) | (count == len(self._lines)))


def _cuts(lengths: Floats, *, on_earth: bool) -> Ints:
    """Into how many pieces each segment is cut: a few for a typical one, and bounded in all."""
    piece = min(float(np.median(lengths)) / 2, _LONGEST_PIECE if on_earth else np.inf)
    piece = max(piece, lengths.sum() / (2 * len(lengths) + 200_000), np.finfo(float).tiny)
    return np.maximum(np.ceil(lengths / piece), 1).astype(np.int64)
