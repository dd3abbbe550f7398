"""How a kernel measures a leg, and bounds the legs to a whole zone of entries."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import ZERO, inlined
from scp.costs.places.norms import Norm, distance

STOP = np.dtype(
    (np.record, [
        ("gates", np.int32, 2), ("lengths", np.float64, 2), ("offset", np.float64),
        ("stretch", np.int32), ("oneway", np.int32),
    ])
)  # fmt: skip
"""A row of `gates.Side`. An exit's gates are rows of `Zones.lower`, and an entry's are columns of
its zone's tiles."""
MISSING = -1


class Plane(NamedTuple):
    """Under a metric, the position of each gate of the exits and of the entries."""

    norm: Norm
    exits: Floats
    entries: Floats


class Zones(NamedTuple):
    """The legs between exits and entries, of which the latter are grouped in zones.

    The table between the gates is cut into tiles, each for one band of rows and one zone. Tiles
    that do not fit in memory are measured when a kernel reports them as missing.
    """

    exits: NDArray[Any]
    entries: NDArray[Any]
    columns: NDArray[np.int32]
    """The first gate of each entry, apart from the rest so that a scan reads little memory."""
    home: Ints
    """For each exit, the zone of the entries on its stretch, or -1."""
    lower: NDArray[np.float32]
    """No leg from this gate (row) to an entry of this zone (column) is shorter."""
    band: Ints
    """The band of each row."""
    row_in_band: Ints
    tiles: Ints
    """Where the tile of each band and zone begins in `pool`, or `MISSING`."""
    widths: Ints
    pool: Floats
    is_plain: bool
    """Whether every stop is a gate."""
    wanted: Ints
    """The band and the zone of the tile that a kernel has missed, or `MISSING`."""


@inlined
def least_leg(zones: Zones, exit_: int, zone: int) -> float:
    """No leg from the exit to an entry of the zone is shorter."""
    stop = zones.exits[exit_]
    if zones.is_plain:
        return float(zones.lower[stop.gates[0], zone])
    before, after = zones.lower[stop.gates[0], zone], zones.lower[stop.gates[1], zone]
    least = min(before + stop.lengths[0], after + stop.lengths[1])
    return 0.0 if zone == zones.home[exit_] else float(least)


@inlined
def open_rows(zones: Zones, plane: Plane | None, exit_: int, zone: int) -> tuple[int, int]:
    """What `leg` needs for the legs from the exit to the zone, or twice `MISSING`."""
    before, after = zones.exits[exit_].gates[0], zones.exits[exit_].gates[1]
    if plane is not None:
        return before + ZERO, after + ZERO
    tile, width = zones.tiles[zones.band[before], zone], zones.widths[zone]
    if tile == MISSING:
        zones.wanted[0], zones.wanted[1] = zones.band[before], zone
        return MISSING, MISSING
    return tile + zones.row_in_band[before] * width, tile + zones.row_in_band[after] * width


@inlined
def leg(zones: Zones, plane: Plane | None, exit_: int, rows: tuple[int, int], entry: int) -> float:
    """The leg from an exit to an entry. `rows` come from `open_rows` for the entry's zone."""
    if plane is not None:
        return distance(plane.norm, plane.exits, rows[0], plane.entries, zones.columns[entry])
    pool = zones.pool
    if zones.is_plain:
        return float(pool[np.uint64(rows[0] + zones.columns[entry])])
    start, end, length = zones.exits[exit_], zones.entries[entry], np.inf
    for side in range(2):
        before, after = pool[rows[0] + end.gates[side]], pool[rows[1] + end.gates[side]]
        there = min(before + start.lengths[0], after + start.lengths[1])
        length = min(length, there + end.lengths[side])
    if start.stretch == end.stretch >= 0 and (end.offset >= start.offset or not start.oneway):
        length = min(length, abs(end.offset - start.offset))
    return float(length)
