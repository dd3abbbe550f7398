"""Match every exit to an entry: the lower bound, and the cycles that all methods start from."""

from dataclasses import dataclass

import numpy as np

from roadmatch.arrays import Ints, group_starts
from roadmatch.construct import Pairing, construct, unit_targets
from roadmatch.layout import lay_out
from roadmatch.meetings import meetings
from roadmatch.solution import Solution, in_units, signs, solve
from scp.solve.cycles import Cycles, find_cycles, spanning_links, swap_successors
from scp.solve.tasks import Tasks


@dataclass(frozen=True, eq=False)
class Assignment:
    """A least-cost matching of exits to entries. Open ends count as their stand-ins."""

    successor: Ints
    cycles: Cycles
    cost: float
    solution: Solution
    pairing: Pairing


def assign(tasks: Tasks) -> Assignment:
    """Match in O(M log M). Repeated tasks are transported as one mass."""
    if len(tasks.repeats) == len(tasks):
        solution = solve(tasks.roadmap, lay_out(tasks.roadmap, tasks.exits, tasks.entries))
    else:
        distinct = group_starts(tasks.repeats)[:-1]
        layout = lay_out(tasks.roadmap, tasks.exits[distinct], tasks.entries[distinct])
        masses = np.tile(tasks.repeats, 2)[layout.point] * signs(layout)
        solution = solve(tasks.roadmap, layout, masses)
    assert solution is not None, "the tasks can all reach each other"
    solution = in_units(solution)
    pairing = construct(solution)
    successor = unit_targets(solution, pairing)
    return Assignment(successor, find_cycles(successor), solution.cost, solution, pairing)


def join_for_free(assignment: Assignment) -> tuple[Ints, int]:
    """Join cycles wherever their empty legs touch. Gives the successors and the cycles left."""
    successor, cycles = assignment.successor.copy(), assignment.cycles
    if cycles.total == 1:
        return successor, 1
    one, other, time = meetings(assignment.solution, assignment.pairing)
    links = spanning_links(cycles, one, other)
    links = links[np.argsort(-time[links], kind="stable")]
    swap_successors(successor, one[links], other[links])
    return successor, cycles.total - len(links)
