"""The fewest chains that hold all loads, and the certificate that there are no fewer.

Each load that has a successor saves a vehicle, so the fewest chains come from a maximum matching of
loads to successors (Fulkerson, 1956). The loads that the last search for an augmenting path reaches
are the certificate, by König's theorem.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from roadmatch.jit import kernel, record
from scp.control.budget import until_done
from scp.costs.zones.lookup import Plane, Zones
from scp.fleet.timetable.chains import LAST
from scp.fleet.timetable.pairs import Offers, Pairs, new_offers, search
from scp.fleet.timetable.table import Timetable
from scp.model.clock import GRACE

GOAL, STOP = -1, -2
"""In place of the load from which a search goes on."""
_STEPS_SHARE = 50  # A search never ends early before twice the loads over this many steps.
_CALL_LOADS = 5_000  # A kernel returns this often, so that a deadline or Ctrl-C is noticed.


class Apart(NamedTuple):
    """No vehicle can serve two of the `loads`, unless it serves one of the `links` between them."""

    loads: Ints
    links: Ints

    @property
    def vehicles(self) -> int:
        return len(self.loads) - len(self.links)

    def among(self, loads: Ints) -> "Apart":
        """The certificate of `table.take(loads)` as one of `table`."""
        return Apart(loads[self.loads], loads[self.links])


def _under_way(table: Timetable) -> Floats:
    """When each load has surely begun. By `GRACE`, each that takes no time may set a clock back."""
    return table.due + GRACE * (2 + int(np.sum(table.finish < table.due + GRACE)))


def busy_counts(table: Timetable) -> tuple[Floats, Ints]:
    """Moments just after loads begin, in order, and at least how many loads are then under way."""
    begins = _under_way(table)
    lasts = begins < table.finish
    times, ends = np.sort(begins[lasts]), np.sort(table.finish[lasts])
    return times, np.arange(1, len(times) + 1) - np.searchsorted(ends, times, "right")


def busiest_moment(table: Timetable) -> Apart:
    """The most loads that are under way at once, or a single load if none takes any time."""
    (times, counts), loads = busy_counts(table), np.arange(min(len(table), 1))
    if len(times):
        moment = times[counts.argmax()]
        loads = np.flatnonzero((_under_way(table) <= moment) & (moment < table.finish))
    return Apart(loads, loads[:0])


def greedy(table: Timetable) -> Ints:
    """A first matching: from the last load back, each takes the soonest and nearest successor."""
    offers = new_offers(table.parts[0], (table.due - table.due.min()) / table.pace, 1)
    successor, state = np.full(len(table), LAST), record(done=0)
    arguments = *table.parts, offers, table.by_time[::-1].copy(), successor, state
    until_done(lambda: _take_best(*arguments), lambda: True)
    return successor


@kernel
def _take_best(
    pairs: Pairs,
    zones: Zones,
    plane: Plane | None,
    offers: Offers,
    order: Ints,
    successor: Ints,
    state: Any,
) -> bool:
    for load in order[state.done : state.done + _CALL_LOADS]:
        search(pairs, zones, plane, offers, load, np.inf, 0.0)
        successor[load] = offers.loads[load, 0]
        if successor[load] != LAST:
            offers.prices[successor[load]] = np.inf
        state.done += 1
    return bool(state.done == len(order))


def fewest_chains(table: Timetable, successor: Ints, go_on: Callable[[], bool]) -> Apart:
    """Give more loads a successor until none can be added, or until `go_on` says to stop.

    A load that has a successor or a predecessor keeps one. Returns the best certificate.
    """
    busiest = busiest_moment(table)
    while len(roots := np.flatnonzero(successor == LAST)) > busiest.vehicles:
        predecessor = np.full(len(table), GOAL)
        predecessor[successor[successor >= 0]] = np.flatnonzero(successor >= 0)
        forest = grow(table, roots[np.argsort(table.finish[roots])], predecessor, go_on)
        if forest is None:
            break
        if (forest.goal < 0).all():
            reached = np.flatnonzero(forest.parent >= 0)
            tried = np.r_[roots, predecessor[reached]]
            return Apart(np.setdiff1d(tried, reached), np.setdiff1d(reached, tried))
        _augment(forest.goal, forest.parent, successor)
    return busiest


class Forest(NamedTuple):
    """A depth-first search from each of the `roots`, which ends at its first goal.

    The searches share their marks, so the ways to the goals are disjoint (Pothen and Fan, 1990).
    """

    roots: Ints
    onward: Ints
    """For a load that is reached, the load whose successors are tried next, or `GOAL` or `STOP`."""
    parent: Ints
    """The load from which each load was reached, or -1."""
    goal: Ints
    """The goal that was reached from each root, or -1."""
    stack: Ints
    state: Any
    """The number of the `root` in turn, the `depth` of the stack, the `steps` taken, and the step
    at which the last goal was `found`."""


def grow(table: Timetable, roots: Ints, onward: Ints, go_on: Callable[[], bool]) -> Forest | None:
    """The forest from these roots, or None if `go_on` said to stop.

    It tries goals first, and then the load that lets the search go on from the earliest time. Once
    a goal is found, it may end early, since a search that finds none visits the rest of the day.
    """
    span, late = np.ptp(np.r_[table.due, table.finish]), table.finish[np.maximum(onward, 0)]
    prices = np.where(onward == GOAL, 0.0, span + late - table.finish.min()) / table.pace
    parent, stack = np.full((2, len(table)), -1)
    state = record(root=0, depth=0, steps=0, found=0)
    forest = Forest(roots, onward, parent, np.full(len(roots), -1), stack, state)
    offers = new_offers(table.parts[0], prices, 1)
    is_done = go_on() and until_done(lambda: _grow(*table.parts, offers, forest), go_on)
    return forest if is_done else None


@kernel
def _grow(pairs: Pairs, zones: Zones, plane: Plane | None, offers: Offers, forest: Forest) -> bool:
    state, stack = forest.state, forest.stack
    for _ in range(_CALL_LOADS):
        if state.found and state.steps > 2 * state.found:
            return True
        if not state.depth:
            if state.root == len(forest.roots):
                return True
            stack[0], state.root, state.depth = forest.roots[state.root], state.root + 1, 1
        load = stack[state.depth - 1]
        search(pairs, zones, plane, offers, load, np.inf, 0.0)
        other, state.steps = offers.loads[load, 0], state.steps + 1
        if other < 0:
            state.depth -= 1
            continue
        forest.parent[other], offers.prices[other] = load, np.inf
        if forest.onward[other] == GOAL:
            forest.goal[state.root - 1], state.depth = other, 0
            state.found = max(state.steps, len(stack) // _STEPS_SHARE)
        elif forest.onward[other] != STOP:
            stack[state.depth] = forest.onward[other]
            state.depth += 1
    return False


@kernel
def _augment(goals: Ints, parent: Ints, successor: Ints) -> None:
    for load in goals:
        while load >= 0:
            before = parent[load]
            successor[before], load = load, successor[before]
