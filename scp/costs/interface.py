"""All that the solvers may ask about the cost of driving. Each kind of cost is one back end.

Solvers only index and concatenate `Points`, so what a point means is up to the back end.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, runtime_checkable

from roadmatch import Points, Roadmap
from roadmatch.arrays import Bools, Floats, Ints

WHOLE_LIMIT = 1e11
"""From here on, the rounding in a bound can hide a unit, and whole numbers count as any others."""


class Pairs(NamedTuple):
    """`counts[i]` vehicles drive `lengths[i]` each, from `deliveries[i]` to `pickups[i]`."""

    deliveries: Ints
    pickups: Ints
    counts: Ints
    lengths: Floats
    cost: float


class Duals(NamedTuple):
    """A dual for each exit and each entry. No allowed leg is shorter than the sum of its two."""

    exits: Floats
    entries: Floats

    def take(self, exits: Ints, entries: Ints) -> "Duals":
        return Duals(self.exits[exits], self.entries[entries])


class Restrictions(NamedTuple):
    """Rules for a matching in which exit i and entry i belong to one load or one vehicle."""

    open_exit: Bools
    open_entry: Bools
    """Every leg from an open exit, or to an open entry, is free."""
    may_idle: Bools
    """For each vehicle, whether its own leg is free. The vehicles come after the loads."""
    no_self_loops: bool
    """Whether a load's own leg is forbidden, and every leg between vehicles except idling."""
    forbidden: float
    """What stands for the cost of a forbidden leg."""


class DualGraph(NamedTuple):
    """A graph whose shortest path from `exit_node[i]` to `entry_node[j]` is the leg from i to j.

    The node potentials are the duals of an assignment. Along any arc the potential rises by at most
    the arc's length, and along an assigned leg it rises by exactly the leg's length.
    """

    tails: Ints
    heads: Ints
    lengths: Floats
    potential: Floats
    exit_node: Ints
    entry_node: Ints


class Assignment(Protocol):
    """A matching of least cost. It is also either `Graphed` or `Priced`, for adding rules."""

    @property
    def successor(self) -> Ints:
        """The entry to which each exit goes."""

    @property
    def cost(self) -> float: ...

    @property
    def bound(self) -> float:
        """What is proven of the least cost. Only rounding keeps it below `cost`."""

    def free_swaps(self) -> tuple[Ints, Ints, Ints]:
        """Pairs of exits that can swap their entries at no cost, and a rank for each pair.

        Any subset of the swaps, made in order of falling rank, must be free. There may be no pairs.
        """

    def neighbours(self) -> tuple[Ints, Ints]:
        """Pairs of nearby stops that connect all stops. Exits are numbered before entries."""


@runtime_checkable
class Graphed(Protocol):
    """An assignment whose legs are paths in a sparse graph, on which it can be repaired."""

    def dual_graph(self) -> DualGraph: ...


class Priced(Protocol):
    """An assignment that has no such graph. It takes infinite legs, and is solved when asked."""

    @property
    def duals(self) -> Duals: ...

    @property
    def dual_value(self) -> float:
        """The sum of the `duals`, less what rounding may have added."""

    def restricted(self, rules: Restrictions, go_on: Callable[[], bool]) -> Assignment | None:
        """The `Priced` assignment under these rules, or None once `go_on` is false."""


class Costs(Protocol):
    """The lengths of the legs between points, and the least-cost matchings under them."""

    triangle_inequality: bool
    """Whether a detour by a third point is never shorter, nor possible where the leg is not."""
    asymmetry: str
    """Why a leg may differ from its reverse, in words for a message, or else empty.

    If it is empty and the triangle inequality holds, every leg is as long as its reverse.
    """
    ceiling: float
    """No leg that can be driven is longer."""
    whole: bool
    """Whether every leg is known to be a whole number, so that bounds can be rounded up."""
    search_size: int
    """The work of one shortest-path search, in roads. Solvers use it to limit their searches."""

    def lengths(self, starts: Points, ends: Points) -> Floats:
        """The leg from each `starts[i]` to `ends[i]`: 0 if they are equal, infinite if no way."""

    def table(self, starts: Points, ends: Points) -> Floats:
        """The legs from all `starts` (rows) to all `ends` (columns), in a new array."""

    def components(self, points: Points) -> Ints:
        """The strongly connected component of each point, numbered from 0 in topological order.

        A way may pass any of the given points, so a leg within one component can still be infinite.
        """

    def complete(self, exits: Points, entries: Points) -> bool:
        """Whether the leg from every exit to every entry can be driven. If in doubt, False."""

    def connected(self) -> "Costs":
        """The same costs, but with a length above `ceiling` for each leg that was infinite.

        Without the triangle inequality, each way through a dual graph that stands for such a leg
        must hold an arc that is longer than `ceiling`. Costs with `Priced` assignments stay as is.
        """

    def assign(self, exits: Points, entries: Points, repeats: Ints) -> Assignment:
        """Match exits to entries at least cost. The caller must know that a matching exists.

        Both sets come in runs of equal points, and run k has `repeats[k]` of them.
        """

    def transport(self, deliveries: Points, pickups: Points, counts: Ints) -> Pairs:
        """Match point i of each set `counts[i]` times, or raise `roadmatch.InfeasibleError`."""


class RoadStops(NamedTuple):
    """Exits and entries on a roadmap that has no rules, and the `table` between points on it."""

    roadmap: Roadmap
    exits: Points
    entries: Points
    lines: Ints
    """For each road, the one from which a leg can run straight to a point on it: mostly itself."""
    table: Callable[[Points, Points], Floats]


@runtime_checkable
class OnRoads(Protocol):
    """Costs whose legs are paths on roads, so that a table between nodes measures them all."""

    def on_roads(self, exits: Points, entries: Points) -> RoadStops: ...


def rounded_up(bound: float, whole: bool) -> float:
    """A bound on a whole number, raised to the next one unless rounding could explain the excess.

    >>> rounded_up(6.2, True), rounded_up(6 + 1e-13, True), rounded_up(6.2, False)
    (7.0, 6.0, 6.2)
    """
    if not whole or not abs(bound) < WHOLE_LIMIT:
        return bound
    return float(math.ceil(bound - 1e-6 - 1e-12 * abs(bound)))
