"""The best chains for like vehicles. Branch and bound removes cycles of loads that take no time."""

import heapq
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import inverse
from scp.control import SETTINGS, Budget
from scp.fleet.timetable.chains import Chains
from scp.fleet.timetable.cover import Apart
from scp.fleet.timetable.relaxation import Relaxed, relax
from scp.fleet.timetable.table import Timetable
from scp.tour.incumbent import TOLERANCE


class Solution(NamedTuple):
    """Chains that the vehicles can drive, and what is proven about the loads that they serve."""

    chains: Chains
    apart: Apart | None = None
    """With None, nothing is proven."""
    vehicles: int = 0
    """A bound on the number of vehicles."""
    bound: float = 0.0
    """On the empty driving of the vehicles that were given, or else of as many as here drive."""
    is_most: bool = False
    """Whether no plan serves more loads."""


class _Score(NamedTuple):
    skipped: int
    vehicles: int
    length: float


def solve(table: Timetable, vehicles: int | None, budget: Budget, effort: float) -> Solution:
    """The best chains for so many vehicles, or for the fewest. `effort` limits the branching."""
    root = relax(table, vehicles, lambda: bool(budget.left))
    best = _drivable(table, root.chains, vehicles)
    if not root.cycles:
        if len(best.loads) < len(root.chains.loads):
            return Solution(best)
        return Solution(best, root.apart, root.apart.vehicles, root.bound, root.is_best)
    search = _Search(table, vehicles, budget, effort)
    search.offer(best)
    search.offer(relax(_in_order(table, root.chains), vehicles, search.go_on).chains)
    is_most = search.run(root)
    served = np.sort(search.best.loads)
    if len(served) == len(table):
        return search.solution(root, is_most)
    if not len(served):
        return Solution(search.best, is_most=is_most)
    again = _Search(table.take(served), vehicles, budget, search.effort)
    again.offer(search.best._replace(loads=np.searchsorted(served, search.best.loads)))
    root = relax(again.table, vehicles, again.go_on)
    chains, apart, least, bound, _ = again.solution(root, again.run(root))
    return Solution(chains.among(served), apart and apart.among(served), least, bound, is_most)


def _drivable(table: Timetable, chains: Chains, vehicles: int | None) -> Chains:
    return chains.trimmed(table).largest(vehicles)


def _in_order(table: Timetable, chains: Chains) -> Timetable:
    """The timetable in which loads at one time keep their order in these chains, so none cycle."""
    position = np.full(len(table), len(table))
    position[chains.loads] = np.arange(len(chains.loads))
    rank = inverse(np.lexsort((position, table.finish, table.due)))
    return replace(table, group=np.zeros_like(rank), rank=rank)


class _Search:
    """Each branch bans one pair of a cycle."""

    def __init__(
        self, table: Timetable, vehicles: int | None, budget: Budget, effort: float
    ) -> None:
        self.table, self._vehicles, self._budget, self.effort = table, vehicles, budget, effort
        self.best, self._score = Chains.of([]), _Score(len(table), 0, 0.0)
        self._slack = 0.0

    def go_on(self) -> bool:
        return bool(self._budget.left)

    def offer(self, chains: Chains) -> None:
        chains = _drivable(self.table, chains, self._vehicles)
        empty = chains.empty(self.table)
        if (score := self._scored(chains, len(chains.sizes), empty)) < self._score:
            self.best, self._score, self._slack = chains, score, 0.75 * TOLERANCE * empty

    def _scored(self, chains: Chains, vehicles: int, empty: float) -> _Score:
        """The length leaves out the loaded legs of all loads, which would only add rounding."""
        skipped = np.delete(self.table.loaded, chains.loads)
        return _Score(len(skipped), 0 if self._vehicles else vehicles, empty - float(skipped.sum()))

    def run(self, root: Relaxed) -> bool:
        """Branch until the best chains are proven, or the effort is spent. Returns which."""
        table, turn, seen = self.table, count(), {self.table.banned}
        nodes: list[tuple[_Score, int, frozenset[tuple[int, int]], Relaxed]] = []

        def enter(banned: frozenset[tuple[int, int]], node: Relaxed) -> bool:
            self.offer(node.chains)
            score = self._scored(node.chains, node.apart.vehicles, node.bound)
            heapq.heappush(nodes, (score, -next(turn), banned, node))
            return node.is_best

        is_sound = enter(table.banned, root)
        while is_sound and nodes:
            score, _, banned, node = heapq.heappop(nodes)
            if score._replace(length=score.length + self._slack) >= self._score:
                return True
            if not node.cycles:  # Rounding hides the last of its gap.
                return False
            cycle = table.rank[min(node.chains.routes()[-node.cycles :], key=len)].tolist()
            for pair in zip(cycle, [*cycle[1:], cycle[0]], strict=True):
                if (more := banned | {pair}) not in seen:
                    self.effort -= SETTINGS.branch_seconds + SETTINGS.branch_load_seconds * len(
                        table
                    )
                    if self.effort < 0 or not self.go_on():
                        return False
                    seen.add(more)
                    child = relax(replace(table, banned=more), self._vehicles, self.go_on)
                    is_sound &= enter(more, child)
        return is_sound

    def solution(self, root: Relaxed, is_proven: bool) -> Solution:
        """The result, if the best chains serve all loads."""
        used = len(self.best.sizes)
        if len(root.chains.loads) < len(self.table):
            return Solution(self.best)
        if is_proven:
            least = root.apart.vehicles if self._vehicles else used
            return Solution(self.best, root.apart, least, self._score.length - self._slack, True)
        if self._vehicles or used == len(root.chains.sizes) - root.cycles:
            return Solution(self.best, root.apart, root.apart.vehicles, root.bound, True)
        return Solution(self.best, is_most=True)
