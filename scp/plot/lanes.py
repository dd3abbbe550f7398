"""Lanes, which keep legs that share a segment of road apart."""

from collections import defaultdict

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from roadmatch.arrays import Floats, Ints
from scp.model.geometry import Pieces, line_lengths
from scp.plot.layout import Layout

MAX_LANE = 12
_LANES = np.arange(-MAX_LANE, MAX_LANE + 1)
# Lanes on the left cost more, so that legs keep right and the two directions separate.
_OFF_CENTRE = np.where(_LANES < 0, -2.5 * _LANES, _LANES)
_CHANGE = 0.7 * np.abs(_LANES[:, None] - _LANES) + 3.0 * (_LANES[:, None] != _LANES)
_TAKEN = 1e9


def assign_lanes(layout: Layout, paths: Pieces) -> Ints:
    """The lane of each piece, counted from the road's middle to the right of the way it runs.

    The shortest leg chooses first. Each takes the free lanes that stay nearest to the middle with
    the fewest changes, by dynamic programming. Lanes are shared only where all are taken.
    """
    roads, street = paths.roads, layout.street[paths.roads]
    lengths = layout.network.roadmap.lengths[roads]
    shares = np.stack([paths.starts, paths.ends]) / np.where(lengths > 0, lengths, 1.0)
    shares = np.where(street == roads, shares, 1 - shares)
    sides = np.where(shares[1] >= shares[0], 1, -1)
    lows, highs = shares.min(axis=0), shares.max(axis=0)
    drawn = line_lengths(layout.lines, None)[roads] * (highs - lows)
    scale = drawn.sum() / len(paths.first) / 25 if drawn.any() else 1.0
    weights = drawn / scale + 0.001

    taken: dict[int, list[tuple[float, float, int]]] = defaultdict(list)
    lanes = np.zeros(len(roads), np.int64)
    leg_weights = np.diff(np.r_[0, np.cumsum(weights)][paths.first])
    for leg in np.argsort(leg_weights, kind="stable"):
        pieces = slice(paths.first[leg], paths.first[leg + 1])
        costs = weights[pieces, None] * _OFF_CENTRE
        for row, piece in enumerate(range(pieces.start, pieces.stop)):
            for low, high, lane in taken[street[piece]][-4 * MAX_LANE :]:
                if low < highs[piece] and lows[piece] < high:
                    costs[row, MAX_LANE + lane * sides[piece]] += _TAKEN
        lanes[pieces] = _cheapest_lanes(costs)
        for piece in range(pieces.start, pieces.stop):
            taken[street[piece]].append((lows[piece], highs[piece], lanes[piece] * sides[piece]))
    return lanes


def _cheapest_lanes(costs: Floats) -> Ints:
    """The lanes of least cost, where `costs[i]` holds each lane's cost on the leg's piece i."""
    best = costs.copy()
    for row in range(1, len(best)):
        best[row] += (best[row - 1] + _CHANGE).min(axis=1)
    chosen = np.zeros(len(best), np.int64)
    for row in reversed(range(len(best))):
        onward = _CHANGE[chosen[row + 1]] if row + 1 < len(best) else 0.0
        chosen[row] = (best[row] + onward).argmin()
    return _LANES[chosen]


def shift_line(xy: Floats, shifts: Floats, point: float, ease: float) -> Floats:
    """The line `xy`, moved to its right by `shifts` at each vertex. Its two ends stay.

    `point` is the size of a typographic point, and changes are spread over about `ease` points.
    """
    run = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    if run[-1] == 0:
        return xy[[0, -1]]
    along = np.linspace(0, run[-1], int(np.clip(2 * run[-1] / point, 8, 20_000)))
    scale = ease * point / along[1]
    line = np.interp(along, run, xy @ np.array([1, 1j]))
    shift = _blur(np.interp(along, run, shifts), scale, "even")
    from_end = np.minimum(along, run[-1] - along)
    taper = np.minimum(1.5 * np.abs(shift) + ease * point, run[-1] / 2)
    shift = shift * np.sin(np.pi / 2 * np.minimum(from_end / taper, 1))
    line = _blur(line, scale / 2, "odd")
    moved = line - 1j * shift * np.exp(1j * np.angle(np.gradient(line)))
    # Inside a corner the moved line overshoots. Leave out what comes too close to the road.
    window = int(min(4 * np.abs(shift).max() / along[1], 200)) + 1
    nearby = sliding_window_view(np.pad(line, window, "edge"), 2 * window + 1)
    clear = np.abs(nearby - moved[:, None]).min(axis=1) >= 0.97 * np.abs(shift) - 0.05 * point
    clear[[0, -1]] = True
    moved = _blur(moved[clear], scale / 2, "odd")
    xy = np.column_stack([moved.real, moved.imag])
    return np.asarray(shapely.get_coordinates(shapely.LineString(xy).simplify(0.03 * point)))


def _blur(values: Floats, sigma: float, ends: str) -> Floats:
    """A Gaussian average over `sigma` samples. With "odd" ends, the first and last value stay."""
    radius = int(min(3 * sigma, len(values) - 1))
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    padded = np.pad(values, radius, "reflect", reflect_type="odd" if ends == "odd" else "even")
    return np.convolve(padded, weights / weights.sum(), "valid").astype(values.dtype)
