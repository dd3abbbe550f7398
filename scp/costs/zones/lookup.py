"""How a kernel measures a leg, and bounds the legs to a whole zone of entries."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import ZERO, inlined
from roadmatch.lowlevel import Arcs, from_above
from scp.costs.places.norms import Norm, distance

STOP = np.dtype(
    (np.record, [
        ("gates", np.int32, 2), ("lengths", np.float64, 2), ("offset", np.float64),
        ("stretch", np.int32), ("oneway", np.int32),
    ])
)  # fmt: skip
"""A row of `gates.Side`."""
AT_GATES, BETWEEN_GATES, BY_HUBS = range(3)


class Plane(NamedTuple):
    """Under a metric, the position of each gate of the exits and of the entries."""

    norm: Norm
    exits: Floats
    entries: Floats


class Hubs(NamedTuple):
    """The labels of the gates. That of the exit's gate `opened[0]` is `spread` out, by hub."""

    exits: Arcs
    entries: Arcs
    spread: Floats
    opened: Ints


class Zones(NamedTuple):
    """The legs between exits and entries, of which the latter are grouped in zones."""

    exits: NDArray[Any]
    entries: NDArray[Any]
    columns: NDArray[np.int32]
    """The first gate of each entry, apart from the rest so that a search reads little memory."""
    home: Ints
    """For each exit, the zone of the entries on its stretch, or -1."""
    lower: NDArray[np.float32]
    """No leg from this gate (row) to an entry of this zone (column) is shorter."""
    mode: int
    """The stops are all `AT_GATES` of the table, or `BETWEEN_GATES`, or are measured `BY_HUBS`."""
    table: Floats
    hubs: Hubs


@inlined
def least_leg(zones: Zones, exit_: int, zone: int) -> float:
    """No leg from the exit to an entry of the zone is shorter."""
    stop = zones.exits[exit_]
    if zones.mode == AT_GATES:
        return float(zones.lower[stop.gates[0], zone])
    before, after = zones.lower[stop.gates[0], zone], zones.lower[stop.gates[1], zone]
    least = min(before + stop.lengths[0], after + stop.lengths[1])
    return 0.0 if zone == zones.home[exit_] else float(least)


@inlined
def open_exit(zones: Zones, exit_: int) -> int:
    """Prepare for the legs from this exit, and give the `gate` that `leg` needs."""
    gate, hubs = zones.exits[exit_].gates[0] + ZERO, zones.hubs
    if zones.mode == BY_HUBS and gate != hubs.opened[0]:
        first, last = hubs.exits.first, hubs.opened[0]
        for at in range(first[last], first[last + 1]):  # At first `last` is -1, and this is empty.
            hubs.spread[hubs.exits.others[at]] = np.inf
        for at in range(first[gate], first[gate + 1]):
            hubs.spread[hubs.exits.others[at]] = hubs.exits.lengths[at]
        hubs.opened[0] = gate
    return int(gate)


@inlined
def leg(zones: Zones, plane: Plane | None, exit_: int, gate: int, entry: int) -> float:
    """The leg to an entry from the exit that was opened last."""
    table, column = zones.table, zones.columns[entry]
    if plane is not None:
        return distance(plane.norm, plane.exits, gate, plane.entries, column)
    if zones.mode == AT_GATES:
        return float(table[np.uint64(gate), np.uint64(column)])
    start, end, length = zones.exits[exit_], zones.entries[entry], np.inf
    if zones.mode == BY_HUBS:
        length = from_above(zones.hubs.entries, column, zones.hubs.spread)
    else:
        for side in range(2):
            before, after = table[gate, end.gates[side]], table[start.gates[1], end.gates[side]]
            there = min(before + start.lengths[0], after + start.lengths[1])
            length = min(length, there + end.lengths[side])
    if start.stretch == end.stretch >= 0 and (end.offset >= start.offset or not start.oneway):
        length = min(length, abs(end.offset - start.offset))
    return float(length)
