"""The schedule of the fleet's simulated annealing: heat, penalty and the shift to aim at."""

from collections.abc import Callable

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.fleet.exchange import MOST_CUTS, Move, Problem, State, anneal
from scp.fleet.routes import Score
from scp.solve.budget import Budget
from scp.solve.chance import new_state
from scp.solve.oropt import nearest

_NEAR = 24
_STEP_SECONDS = 1.8e-8
_STEPS = 300  # Changes of heat in one cooling, at least.
_COOLING = 25  # From the first heat to the last.
_POLISH = 0.9  # From here on, a balanced fleet keeps its longest shift and shortens the rest.


class Annealer:
    """Searches one problem, and keeps the best solution that is within the limits."""

    def __init__(
        self,
        matrix: Floats,
        prices: tuple[Floats, Floats],
        work: Floats,
        loads: Ints,
        limits: Floats,
        balanced: bool,
    ) -> None:
        """`matrix` is overwritten. `prices` are those of the tasks that are not vehicles."""
        count, size = len(work), len(matrix)
        finite = np.isfinite(matrix)
        ceiling = min(matrix.max(initial=0.0, where=finite) + work.max(), limits.max()) or 1.0
        matrix[count:, count:] = 0.0
        matrix[range(count), range(count)] = 4 * ceiling * loads - work
        exit_price, entry_price = prices
        to_end = np.minimum(matrix[:count, count:] - exit_price[:, None], ceiling)
        from_start = np.minimum(matrix[count:, :count] - entry_price, ceiling)
        ranking = 1.001 * matrix[:, :count] - entry_price
        self._problem = Problem(
            matrix,
            np.r_[exit_price, from_start.min(axis=1)],
            np.r_[entry_price, to_end.min(axis=0)],
            nearest(ranking, _NEAR), work, loads, limits, balanced,
        )  # fmt: skip
        successor, predecessor, route, position, best = np.zeros((5, size), np.int64)
        done, aim = np.zeros((2, size))
        self._state = State(
            successor, predecessor, route, position, done, aim, best,
            np.full(3, np.inf), np.zeros(2, np.int64),
        )  # fmt: skip
        self._penalty = 0.05  # For each unit over a limit. It rises while any route is over.
        self._move = Move(*np.zeros((4, MOST_CUTS), np.int64))

    @property
    def best(self) -> Ints:
        return self._state.best

    @property
    def score(self) -> Score:
        unserved, longest, total = self._state.record.tolist()
        return Score(int(unserved), longest, total)

    def accept(self, successor: Ints) -> None:
        """Start from a solution that is known to fit, however its sums are rounded here."""
        self.offer(successor)
        limit = self._problem.limit
        np.maximum(limit, self._state.done[-len(limit) :], out=limit)
        self.offer(successor)

    def offer(self, successor: Ints) -> None:
        """Go on from this solution. It counts as the best if it is."""
        self._state.successor[:] = successor
        anneal(self._problem, self._state, self._move, 0.0, 0.0, 0, np.ones(1, np.int64))

    def cool(
        self, warmth: float, rng: np.random.Generator, budget: Budget, is_done: Callable[[], bool]
    ) -> None:
        """Cool from `warmth` times the full heat, over all of `budget`."""
        problem, state, count = self._problem, self._state, len(self._problem.work)
        shifts, seconds, random = state.done[count:], budget.left, new_state(rng)
        hot = warmth * self._full_heat()
        work = int(min(seconds / _STEPS, 0.01) / _STEP_SECONDS) + 10 * len(state.done)
        while budget.left and not is_done():
            progress = 1 - budget.left / seconds
            heat = hot / _COOLING**progress
            state.aim[count:] = np.minimum(problem.limit, self._target(progress, rng))
            if not (state.record[0] or state.tally[0]):
                problem.matrix[range(count), range(count)] = np.inf  # All are served: keep it so.
            balancing = 0.02 * (100 * len(shifts)) ** progress if problem.balanced else 0.0
            anneal(problem, state, self._move, heat, max(self._penalty, balancing), work, random)
            budget.spend(int(state.tally[1]) * _STEP_SECONDS + 3e-5)
            rise = 1.08 if self._penalty < 10 else 1.5
            self._penalty *= rise if (shifts > problem.limit).any() else 1 / rise**2
            self._penalty = min(max(self._penalty, 1e-3), 1e15)

    def _full_heat(self) -> float:
        """Little where the best legs are close to their prices, so that they are mostly kept."""
        problem, best = self._problem, self._state.best
        tasks = np.flatnonzero(best != np.arange(len(best)))
        if not len(tasks):
            return 0.0
        legs = problem.matrix[tasks, best[tasks]]
        waste = np.mean(legs - problem.exit_price[tasks] - problem.entry_price[best[tasks]])
        usual = max(legs.mean(), 0.02 * np.mean(problem.work / problem.loads))
        return float(0.05 * usual + np.clip(waste, 0, 0.4 * usual))

    def _target(self, progress: float, rng: np.random.Generator) -> float:
        """The shift to stay under: a little below the best longest one."""
        unserved, longest, total = self._state.record
        if not self._problem.balanced or unserved:
            return np.inf
        if progress > _POLISH:
            return float(longest)
        mean = min(total, self._state.done[len(self._problem.work) :].sum()) / len(
            self._problem.limit
        )
        return float(longest - (longest - mean + 1e-6 * longest) * 10 ** -rng.uniform(0, 1.5))
