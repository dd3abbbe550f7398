"""All that the solvers may ask about the cost of driving. Each kind of cost is one back end.

Solvers only index and concatenate `Points`, so what a point means is up to the back end.
"""

from typing import NamedTuple, Protocol

from roadmatch import Points
from roadmatch.arrays import Floats, Ints


class Pairs(NamedTuple):
    """`counts[i]` vehicles drive `lengths[i]` each, from `deliveries[i]` to `pickups[i]`."""

    deliveries: Ints
    pickups: Ints
    counts: Ints
    lengths: Floats
    cost: float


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
    """A matching of least `cost`, in which exit i goes to entry `successor[i]`."""

    successor: Ints
    cost: float

    def dual_graph(self) -> DualGraph:
        """The graph and the duals from which the matching can be re-solved under more rules."""

    def free_swaps(self) -> tuple[Ints, Ints, Ints]:
        """Pairs of exits that can swap their entries at no cost, and a rank for each pair.

        Any subset of the swaps, made in order of falling rank, must be free. There may be no pairs.
        """

    def neighbours(self) -> tuple[Ints, Ints]:
        """Pairs of nearby stops that connect all stops. Exits are numbered before entries."""


class Costs(Protocol):
    """The lengths of the legs between points, and the least-cost matchings under them."""

    triangle_inequality: bool
    """Whether a detour by a third point is never shorter, nor possible where the leg is not."""
    asymmetry: str
    """Why SMALLARCS does not apply, in words for a message, or else empty.

    If it is empty and the triangle inequality holds, every leg is as long as its reverse.
    """
    ceiling: float
    """No leg that can be driven is longer."""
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
        must hold an arc that is longer than `ceiling`.
        """

    def assign(self, exits: Points, entries: Points, repeats: Ints) -> Assignment:
        """Match exits to entries at least cost. The caller must know that a matching exists.

        Both sets come in runs of equal points, and run k has `repeats[k]` of them.
        """

    def transport(self, deliveries: Points, pickups: Points, counts: Ints) -> Pairs:
        """Match point i of each set `counts[i]` times, or raise `roadmatch.InfeasibleError`."""
