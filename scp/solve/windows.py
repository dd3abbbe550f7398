"""Improve a tour that is too large for a matrix, one neighbourhood at a time.

Cutting the empty legs of a neighbourhood leaves stretches of the tour. Each stretch is one task
of a small problem, and any tour through them is a tour of the whole.
"""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.jit import kernel
from scp.solve.best import TOLERANCE, Best
from scp.solve.budget import Budget
from scp.solve.cycles import find_cycles, inverse
from scp.solve.oropt import reduce_costs, search
from scp.solve.tasks import Tasks

_WINDOW = 200
_BATCH = 64
_WINDOW_SECONDS = 6e-3
_TASK_SECONDS = 3e-8


class _Surroundings(NamedTuple):
    """The stops next to stop s are `adjacent[first[s]:first[s + 1]]`. Exits come first."""

    first: Ints
    adjacent: Ints
    queue: Ints
    stop_seen: Ints
    leg_seen: Ints
    """The number of the last window that held each leg."""


class Windows:
    """Rounds of windows, which start at the legs that waste most against the prices."""

    def __init__(
        self, tasks: Tasks, neighbours: tuple[Ints, Ints], prices: tuple[Floats, Floats]
    ) -> None:
        self._tasks, self._prices, self._opened = tasks, prices, 0
        one, other = np.concatenate(neighbours), np.concatenate(neighbours[::-1])
        stops = 2 * len(tasks)
        self._around = _Surroundings(
            group_starts(np.bincount(one, minlength=stops)), other[np.argsort(one, kind="stable")],
            np.empty(stops, np.int64), np.zeros(stops, np.int64), np.zeros(len(tasks), np.int64),
        )  # fmt: skip

    def improve(self, best: Best, rng: np.random.Generator, budget: Budget) -> None:
        """Go on until the budget is spent or, with no deadline, a round gains little."""
        successor, legs = best.successor.copy(), self._tasks.legs(best.successor)
        kicks = _WINDOW // 4
        while budget.left and not best.proven:
            waste = legs - self._prices[0] - self._prices[1][successor]
            seeds = np.flatnonzero(waste > TOLERANCE * legs.mean())
            seeds = seeds[np.argsort(-waste[seeds] * rng.random(len(seeds)))]
            waiting, fresh = iter(seeds.tolist()), self._opened
            while budget.left:
                predecessor, windows = inverse(successor), []
                for seed in waiting:
                    if self._around.leg_seen[seed] <= fresh:
                        windows.append(self._open(successor, predecessor, seed))
                        if len(windows) == _BATCH:
                            break
                if not windows:
                    break
                self._solve(windows, successor, legs, kicks, rng, budget)
            gap = best.cost - best.bound
            best.offer(successor, legs.sum())
            if self._opened == fresh or (best.cost - best.bound > 0.998 * gap and not budget.timed):
                return
            kicks = min(2 * kicks, 10 * _WINDOW)

    def _open(self, successor: Ints, predecessor: Ints, seed: int) -> Ints:
        self._opened += 1
        window = np.empty(_WINDOW, np.int64)
        return window[: _gather(self._around, successor, predecessor, seed, self._opened, window)]

    def _solve(
        self,
        windows: list[Ints],
        successor: Ints,
        legs: Floats,
        kicks: int,
        rng: np.random.Generator,
        budget: Budget,
    ) -> None:
        """Improve each window. Between them only the order of the batch's legs is kept up."""
        position = inverse(find_cycles(successor).order)
        cut = np.unique(np.concatenate(windows))
        batch = np.argsort(position[cut])  # Indices into `cut`, in driving order.
        budget.spend(_TASK_SECONDS * len(successor))
        for window in windows:
            if len(window) < 4 or not budget.left:
                continue
            at = np.sort(inverse(batch)[np.searchsorted(cut, window)])
            lasts = cut[batch[at]]
            firsts = np.roll(successor[lasts], 1)  # Stretch i runs from firsts[i] to lasts[i].
            matrix = self._tasks.table(lasts, firsts)
            cost, each = float(legs[lasts].sum()), np.arange(len(at))
            prices = self._prices[0][lasts], self._prices[1][firsts]
            costs = reduce_costs(np.minimum(matrix, 2 * cost), prices, cost)
            tour, work = search(costs, np.roll(each, -1), rng, kicks=kicks)
            budget.spend(work + _WINDOW_SECONDS)
            if matrix[each, tour].sum() < cost:
                successor[lasts], legs[lasts] = firsts[tour], matrix[each, tour]
                stretch = np.searchsorted(at, np.arange(len(batch)))
                place = np.r_[inverse(find_cycles(tour).order), len(at)]
                batch = batch[np.argsort(place[stretch], kind="stable")]


@kernel
def _gather(
    around: _Surroundings, successor: Ints, predecessor: Ints, seed: int, number: int, window: Ints
) -> int:
    """Fill the window with the legs met by a breadth-first search from both ends of leg `seed`."""
    count = len(successor)
    around.queue[0], around.queue[1] = seed, count + successor[seed]
    around.stop_seen[seed] = around.stop_seen[count + successor[seed]] = number
    done, queued, size = 0, 2, 0
    while done < queued and size < len(window):
        stop = around.queue[done]
        done += 1
        leg = stop if stop < count else predecessor[stop - count]
        if around.leg_seen[leg] != number:
            around.leg_seen[leg], window[size] = number, leg
            size += 1
        for slot in range(around.first[stop], around.first[stop + 1]):
            other = around.adjacent[slot]
            if around.stop_seen[other] != number:
                around.stop_seen[other], around.queue[queued] = number, other
                queued += 1
    return size
