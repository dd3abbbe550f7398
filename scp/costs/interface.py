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

    The potentials of the nodes are the duals of an assignment. No arc is shorter than the rise
    in potential along it, and each assigned leg is exactly as long as its rise.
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
        """The proof of the matching, from which it can be solved again under more rules."""

    def free_swaps(self) -> tuple[Ints, Ints, Ints]:
        """Pairs of exits that can swap their entries at no cost, and a rank for each pair.

        Any of the swaps must stay free if they are made by falling rank. There may be none.
        """

    def neighbours(self) -> tuple[Ints, Ints]:
        """Pairs of near stops that link all stops. Exits are numbered first, and then entries."""


class Costs(Protocol):
    """The lengths of the legs between points, and the least-cost matchings under them."""

    triangle_inequality: bool
    """Whether a detour by a third point is never shorter. Fleets and SMALLARCS rely on it."""
    asymmetry: str
    """Why a leg can differ from its reverse, in words for a message. Empty if none can."""
    ceiling: float
    """No leg that can be driven is longer."""
    search_size: int
    """The work of one search from one point, in roads. Solvers ration their searches by it."""

    def lengths(self, starts: Points, ends: Points) -> Floats:
        """The leg from each `starts[i]` to `ends[i]`, infinite where it cannot be driven."""

    def table(self, starts: Points, ends: Points) -> Floats:
        """The legs from all `starts` (rows) to all `ends` (columns), in a new array."""

    def components(self, points: Points) -> Ints:
        """The strongly connected component of each point, numbered from 0 in topological order."""

    def connected(self) -> "Costs":
        """The same costs, but with a length above `ceiling` for each leg that was infinite."""

    def assign(self, exits: Points, entries: Points, repeats: Ints) -> Assignment:
        """Match two sets that can be matched. Both come in runs of `repeats[k]` equal points."""

    def transport(self, deliveries: Points, pickups: Points, counts: Ints) -> Pairs:
        """Match points that stand `counts` times each, or raise `roadmatch.InfeasibleError`."""
