"""The methods that put all tasks in one cycle. Each takes a `Start` and gives a `Best`."""

import math
from collections.abc import Callable

from scp import progress
from scp.errors import InputError
from scp.solve.best import Best, meets
from scp.solve.budget import Budget
from scp.solve.largearcs import largearcs
from scp.solve.patching import patch
from scp.solve.run import Run
from scp.solve.start import Start
from scp.solve.tasks import MATRIX_LIMIT, Tasks
from scp.solve.tiny import TINY_LIMIT, best_tour

SMALLARCS_LIMIT = 1000
_SETUP_SECONDS = 2e-6  # For each task, to prepare a search on the roads.


def check_applies(method: str, tasks: Tasks) -> None:
    """Refuse a method that cannot take these tasks, and say what can."""
    if method in ("smallarcs", "fhk"):
        instead = "use auto, or largearcs for a textbook method"
        if oneway := int(tasks.roadmap.oneway.sum()):
            raise InputError(
                f"method {method} needs two-way roads, but {oneway:,} of the "
                f"{tasks.roadmap.road_count:,} are one-way; {instead}"
            )
        if tasks.loads > SMALLARCS_LIMIT:
            raise InputError(
                f"method {method} takes at most {SMALLARCS_LIMIT:,} loads, "
                f"but there are {tasks.loads:,}; {instead}"
            )


def by_largearcs(start: Start, run: Run) -> Best:
    with run.phase("join"):
        return _largearcs(start)


def _largearcs(start: Start) -> Best:
    tour = start.successor
    if start.cycles > 1:
        tour = start.tasks.drivable(largearcs(start.tasks, tour, start.neighbours))
    return Best(tour, start.tasks.cost_after(start.successor, start.cost, tour), start.bound)


def by_smallarcs(start: Start, run: Run) -> Best:
    from scp.solve.smallarcs import smallarcs

    with run.phase("join"):
        tour = smallarcs(start.tasks) if len(start.tasks) > 1 else start.successor
        return Best(tour, float(start.tasks.legs(tour).sum()), start.bound)


def by_fhk(start: Start, run: Run) -> Best:
    return min(by_largearcs(start, run), by_smallarcs(start, run), key=lambda best: best.cost)


def by_auto(start: Start, run: Run, budget: Budget | None = None) -> Best:
    """Join for free, then at least cost, then improve until tour and bound meet."""
    tasks, budget = start.tasks, budget or run.budget
    with run.phase("join"):
        successor, cycles = start.joined
        if cycles == 1 and meets(start.cost, start.bound):
            return Best(successor, start.cost, start.bound)
        if 1 < len(tasks) <= TINY_LIMIT:
            successor = best_tour(tasks.matrix)
            cost = float(tasks.legs(successor).sum())
            return Best(successor, cost, cost)
        best = Best(*patch(tasks, successor, lambda: start.neighbours), start.bound)
        if not best.proven:
            textbook = _largearcs(start)
            best.offer(textbook.successor, textbook.cost)
    if not best.proven and budget.left > _SETUP_SECONDS * len(tasks):
        with run.phase("improve"):
            _improve(start, best, run, budget)
    return best


def _improve(start: Start, best: Best, run: Run, budget: Budget) -> None:
    tasks, reassignment = start.tasks, start.reassignment
    budget.spend(_SETUP_SECONDS * len(tasks))
    reassignment.forbid_repeats()
    reassignment.rematch(budget.part(0.4 * budget.left))
    best.prove(reassignment.bound)
    if not best.proven and budget.left:
        best.offer(*patch(tasks, reassignment.successor, lambda: start.neighbours))
    if best.proven or not budget.left:
        return
    if len(tasks) <= MATRIX_LIMIT:
        from scp.solve.dense import improve_densely

        improve_densely(tasks.matrix, reassignment.prices, best, run.rng, budget)
    else:
        from scp.solve.windows import Windows

        Windows(tasks, start.neighbours, reassignment.prices).improve(best, run.rng, budget)


def by_exact(start: Start, run: Run) -> Best:
    """As `auto`, but branch and cut goes on until the proof is complete or the deadline comes."""
    if len(start.tasks) <= MATRIX_LIMIT:
        return by_auto(start, run, None if run.budget.timed else Budget(math.inf, timed=False))
    best = by_auto(start, run)
    if not best.proven:
        progress.warn(
            f"Method exact branches on at most {MATRIX_LIMIT:,} loads. "
            "This is the tour and the bound of method auto."
        )
    return best


SOLVERS: dict[str, Callable[[Start, Run], Best]] = {
    "auto": by_auto,
    "largearcs": by_largearcs,
    "exact": by_exact,
    "smallarcs": by_smallarcs,
    "fhk": by_fhk,
}
