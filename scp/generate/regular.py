"""Networks of a regular shape: lines, circles, grids, rings and aisles."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from roadmatch import Roadmap
from roadmatch.arrays import Bools, Floats, Ints, group_starts
from scp.messages import InputError
from scp.model import Ids, Network, Polylines
from scp.model.limits import MAX_ROADS

MAX_NODES = MAX_ROADS // 2  # No kind has more than about two roads for each node.
_SEGMENTS_PER_TURN = 96


def numbered_network(roadmap: Roadmap, xy: ArrayLike, shapes: Polylines | None = None) -> Network:
    """A network whose ids are its indices."""
    nodes, roads = Ids.numbered(roadmap.node_count, 0), Ids.numbered(roadmap.road_count, 0)
    return Network(roadmap, nodes, roads, np.array(xy, np.float64), shapes)


def line(rng: Generator, length: float) -> Network:
    return numbered_network(Roadmap([0], [1], [length]), [[0.0, 0.0], [length, 0.0]])


def circle(rng: Generator, length: float) -> Network:
    """One two-way road that ends where it starts."""
    xy = _on_circle(np.array(length / (2 * np.pi)), np.linspace(0, 1, _SEGMENTS_PER_TURN + 1))
    shapes = Polylines(np.array([0, len(xy)]), xy)
    return numbered_network(Roadmap([0], [0], [length]), xy[:1], shapes)


def grid(rng: Generator, rows: int, columns: int, block: float, jitter: float) -> Network:
    """Two-way streets. Each length is `block` times a uniform draw from 1 ± `jitter`."""
    tails, heads, _, xy = _lattice(rows, columns)
    lengths = block * rng.uniform(1 - jitter, 1 + jitter, len(tails))
    return numbered_network(Roadmap(tails, heads, lengths), xy * block)


def oneway_grid(rng: Generator, rows: int, columns: int, block: float, jitter: float) -> Network:
    """Streets of alternating direction.

    Every street runs from border to border, so the grid is strongly connected if its border is
    a cycle. For that, the last of an odd number of rows or columns is two-way.
    """
    tails, heads, upright, xy = _lattice(rows, columns)
    street = np.where(upright, tails % columns, tails // columns)
    even = street % 2 == 0
    oneway = ~(even & (street == np.where(upright, columns, rows) - 1))
    tails, heads = turned(tails, heads, even == upright)
    lengths = block * rng.uniform(1 - jitter, 1 + jitter, len(tails))
    return numbered_network(Roadmap(tails, heads, lengths, oneway), xy * block)


def warehouse(
    rng: Generator, aisles: int, blocks: int, depth: float, spacing: float, oneway: int
) -> Network:
    """Parallel aisles, cut into blocks by two-way cross aisles. One-way aisles alternate."""
    tails, heads, upright, xy = _lattice(blocks + 1, aisles)
    tails, heads = turned(tails, heads, upright & (tails % aisles % 2 == 1))
    if oneway and aisles == 1:
        raise InputError("one-way aisles need a second aisle for the way back")
    roadmap = Roadmap(tails, heads, np.where(upright, depth, spacing), upright & bool(oneway))
    return numbered_network(roadmap, xy * [spacing, depth])


def radial(rng: Generator, rings: int, spokes: int, block: float) -> Network:
    """Ring roads `block` apart, and spokes from the centre, which is node 0."""
    _check_size(rings * spokes + 1)
    nodes = np.arange(1, rings * spokes + 1)
    ring, spoke = np.divmod(nodes - 1, spokes)
    radii = (ring + 1) * float(block)
    tails = np.r_[np.maximum(nodes - spokes, 0), nodes]
    heads = np.r_[nodes, ring * spokes + (spoke + 1) % spokes + 1]
    lengths = np.r_[np.full(len(nodes), block), 2 * np.pi * radii / spokes]
    steps = np.linspace(0, 1, -(-_SEGMENTS_PER_TURN // spokes) + 1)
    arcs = _on_circle(radii[:, None], (spoke[:, None] + steps) / spokes)
    first = group_starts(np.repeat([0, len(steps)], len(nodes)))
    xy = np.vstack([[0, 0], arcs[:, 0]])
    shapes = Polylines(first, arcs.reshape(-1, 2))
    return numbered_network(Roadmap(tails, heads, lengths), xy, shapes)


def turned(tails: Ints, heads: Ints, turn: Bools) -> tuple[Ints, Ints]:
    return np.where(turn, heads, tails), np.where(turn, tails, heads)


def _lattice(rows: int, columns: int) -> tuple[Ints, Ints, Bools, Floats]:
    """Tails, heads, whether a road runs along y, and the nodes' coordinates."""
    _check_size(rows * columns)
    nodes = np.arange(rows * columns).reshape(rows, columns)
    tails = np.r_[nodes[:, :-1].ravel(), nodes[:-1].ravel()]
    heads = np.r_[nodes[:, 1:].ravel(), nodes[1:].ravel()]
    y, x = np.divmod(nodes.ravel(), columns)
    upright = np.arange(len(tails)) >= rows * (columns - 1)
    return tails, heads, upright, np.column_stack([x, y]).astype(np.float64)


def _on_circle(radii: Floats, turns: Floats) -> Floats:
    angles = 2 * np.pi * (turns % 1)
    return np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=-1)


def _check_size(nodes: int) -> None:
    if not 2 <= nodes <= MAX_NODES:
        raise InputError(f"a network needs from 2 to {MAX_NODES:,} nodes, not {nodes:,}")
