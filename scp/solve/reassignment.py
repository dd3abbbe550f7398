"""Mend the plain matching where it breaks a rule, and raise the bound by what that costs.

The flow knows nothing of open ends, of idle vehicles, or that no task can follow itself. The
few pairs that break these rules are undone and matched again, from the flow's potentials. The
prices are feasible after every step, so the bound is proven wherever the work stops.
"""

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts
from roadmatch.cut import cut_at
from roadmatch.solution import point_potentials
from scp.solve.assignment import Assignment
from scp.solve.augmenting import Duals, Streets, augment, close_paths, new_search
from scp.solve.budget import Budget
from scp.solve.cycles import inverse
from scp.solve.tasks import Tasks

_STEP_SECONDS = 1e-7
_CACHE_TASKS = 100_000  # A step takes twice as long with so many tasks, and at most five times.
_ROUNDING = 1e-15  # Of the terms of a sum, which may be far larger than the sum.
_MARGIN = 1e-11  # Of the matching's cost: more than the rounding in the flow's potentials.


class Reassignment:
    """An assignment under rules that are added one at a time."""

    def __init__(self, tasks: Tasks, assignment: Assignment, successor: Ints) -> None:
        """Start from `successor`, which costs what `assignment` does. Open ends come loose."""
        count = len(tasks)
        self._tasks = tasks
        stand_ins = point_potentials(assignment.solution)
        self._streets, self._exit_level, self._entry_level = _streets(tasks, assignment, stand_ins)
        self._search = new_search(self._streets)
        opened = np.r_[stand_ins[:count] - self._exit_level, self._entry_level - stand_ins[count:]]
        noise = _ROUNDING * (np.abs(opened).sum() + np.abs(stand_ins[opened != 0]).sum())
        self._base = assignment.cost * (1 - _MARGIN) + float(opened.sum() - noise)
        self._duals = Duals(
            successor.copy(), inverse(successor), np.zeros(count), np.zeros(count),
            np.zeros(count, np.int64), np.full(count, -1), np.full(count, np.inf),
        )  # fmt: skip
        self._undo(np.flatnonzero(tasks.open_exit | tasks.open_entry[successor]))

    @property
    def bound(self) -> float:
        """No assignment under the rules so far costs less."""
        gain, toll = self._duals.gain, self._duals.toll
        noise = _ROUNDING * (np.abs(gain).sum() + np.abs(toll).sum())
        return max(0.0, self._base + float(np.sum(gain - toll) - noise))

    @property
    def prices(self) -> tuple[Floats, Floats]:
        """Prices of exits and of entries. No allowed leg is shorter than the sum of its two."""
        return self._duals.gain - self._exit_level, self._entry_level - self._duals.toll

    @property
    def successor(self) -> Ints:
        """The assignment. Where a task has no partner yet, its chain is closed on itself."""
        successor = self._duals.successor.copy()
        close_paths(successor, np.flatnonzero(self._duals.predecessor < 0))
        return successor

    def allow_idle(self, idle: Bools) -> None:
        """Let these vehicles, and no others, go from start to end for nothing."""
        duals, vehicles = self._duals, np.arange(self._tasks.loads, len(self._tasks))
        free = self._exit_level[vehicles] - self._entry_level[vehicles]
        was_idle = np.isfinite(duals.own[vehicles]) & (duals.successor[vehicles] == vehicles)
        duals.own[vehicles] = np.where(idle, free, np.inf)
        most = duals.own[vehicles] + duals.toll[vehicles]
        self._undo(vehicles[(duals.gain[vehicles] > most) | (was_idle & ~idle)])
        duals.gain[vehicles] = np.minimum(duals.gain[vehicles], most)

    def forbid_repeats(self) -> None:
        """No load may follow itself, and no vehicle's start may lead straight to an end."""
        duals = self._duals
        group = np.minimum(np.arange(len(self._tasks)), self._tasks.loads)
        duals.row_group[:] = duals.column_group[:] = group
        rows = np.flatnonzero(duals.successor >= 0)
        idle = (duals.successor[rows] == rows) & np.isfinite(duals.own[rows])
        self._undo(rows[(group[duals.successor[rows]] == group[rows]) & ~idle])

    def rematch(self, budget: Budget) -> bool:
        """Find partners for the tasks that have none, as far as the budget goes. True if all do."""
        rows = np.flatnonzero(self._duals.successor < 0)
        # A scattered order keeps free partners near every search until the last few.
        rows = rows[np.argsort(rows * 0.6180339887 % 1, kind="stable")]
        price = _STEP_SECONDS * min(1 + len(self._tasks) / _CACHE_TASKS, 5)
        while len(rows) and budget.left:
            work = int(min(budget.left, 0.05) / price) + 1
            rows = rows[augment(self._streets, self._duals, self._search, rows, work) :]
            budget.spend(int(self._search.sizes[2]) * price)
        return bool(self._duals.successor.min() >= 0)

    def _undo(self, rows: Ints) -> None:
        rows = rows[self._duals.successor[rows] >= 0]
        self._duals.predecessor[self._duals.successor[rows]] = -1
        self._duals.successor[rows] = -1


def _streets(
    tasks: Tasks, assignment: Assignment, levels: Floats
) -> tuple[Streets, Floats, Floats]:
    """The roads cut at every point, in reduced lengths, and the exits' and entries' potentials.

    Two more nodes stand for open ends: one leads to every entry, and every exit to the other.
    """
    solution, count = assignment.solution, len(tasks)
    roadmap, node, _ = cut_at(tasks.roadmap, solution.layout)
    open_start, open_end = roadmap.node_count, roadmap.node_count + 1
    potential = np.empty(roadmap.node_count + 2)
    potential[node] = levels
    potential[: tasks.roadmap.node_count] = solution.potential
    potential[open_start], potential[open_end] = potential[node].max(), potential[node].min()
    exit_node = np.where(tasks.open_exit, open_start, node[:count])
    entry_node = np.where(tasks.open_entry, open_end, node[count:])

    back = ~roadmap.oneway
    first_stops = entry_node if tasks.open_exit.any() else entry_node[:0]
    last_stops = exit_node if tasks.open_entry.any() else exit_node[:0]
    tail = np.r_[
        roadmap.tails, roadmap.heads[back], np.full_like(first_stops, open_start), last_stops
    ]
    head = np.r_[
        roadmap.heads, roadmap.tails[back], first_stops, np.full_like(last_stops, open_end)
    ]
    length = np.r_[
        roadmap.lengths, roadmap.lengths[back], np.zeros(len(first_stops) + len(last_stops))
    ]
    length += potential[tail] - potential[head]
    size = np.abs(potential[tail]) + np.abs(potential[head])
    # Shortening an arc keeps a bound true, so take off what rounding may have added.
    length = np.where(length < 1e-12 * size, 0.0, length - _ROUNDING * size)

    arcs = np.argsort(tail, kind="stable")
    streets = Streets(
        group_starts(np.bincount(tail, minlength=len(potential))),
        head[arcs],
        length[arcs],
        group_starts(np.bincount(entry_node, minlength=len(potential))),
        np.argsort(entry_node, kind="stable"),
        exit_node,
    )
    return streets, potential[exit_node], potential[entry_node]
