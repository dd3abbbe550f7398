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
from scp.costs.zones.lookup import MISSING, Plane, Zones, least_leg, leg, open_rows
from scp.fleet.timetable.chains import LAST
from scp.fleet.timetable.pairs import Offers, Pairs, is_allowed, is_late, new_offers, search
from scp.fleet.timetable.table import Timetable
from scp.model.clock import GRACE

GOAL, STOP = -1, -2
"""In place of the load from which a search goes on."""
_CALL_LOADS = 50_000  # A kernel returns this often, so that a deadline or Ctrl-C is noticed.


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


def busy_counts(table: Timetable) -> tuple[Floats, Ints]:
    """Moments just after loads begin, in order, and at least how many loads are then under way."""
    begins = table.due + 2 * GRACE
    lasts = begins < table.finish
    times, ends = np.sort(begins[lasts]), np.sort(table.finish[lasts])
    return times, np.arange(1, len(times) + 1) - np.searchsorted(ends, times, "right")


def busiest_moment(table: Timetable) -> Apart:
    """The most loads that are under way at once, or a single load if none takes any time."""
    (times, counts), loads = busy_counts(table), np.arange(min(len(table), 1))
    if len(times):
        moment = times[counts.argmax()]
        loads = np.flatnonzero((table.due + 2 * GRACE <= moment) & (moment < table.finish))
    return Apart(loads, loads[:0])


def greedy(table: Timetable) -> Ints:
    """Successors with no cycle: each load in turn takes the one that is soonest and nearest."""
    pairs, zones, plane = table.parts
    rank = np.argsort(np.lexsort((table.finish, table.due)))
    if not table.banned:
        pairs = pairs._replace(group=0 * rank, rank=rank)
    offers = new_offers(pairs, (table.due - table.due.min()) / table.pace, 1)
    successor, state = np.full(len(table), LAST), record(done=0)
    arguments = pairs, zones, plane, offers, table.by_time, successor, state
    table.zoning.run(lambda: _take_best(*arguments), lambda: True)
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
        if not search(pairs, zones, plane, offers, load, np.inf, 0.0):
            break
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
        forest = grow(table, roots[np.argsort(-table.finish[roots])], predecessor, go_on)
        if forest is None:
            break
        if (forest.goal < 0).all():
            is_tried, is_next = forest.root >= 0, forest.parent >= 0
            return Apart(np.flatnonzero(is_tried & ~is_next), np.flatnonzero(is_next & ~is_tried))
        _augment(forest.goal, forest.parent, successor)
    return busiest


class Forest(NamedTuple):
    """A breadth-first search from several roots. Each tree stops growing at its first goal."""

    onward: Ints
    """For a load that is reached, the load whose successors are tried next, or `GOAL` or `STOP`."""
    parent: Ints
    """The load from which each load was reached, or -1."""
    root: Ints
    """For each load whose successors were to be tried, the number of its tree. Otherwise -1."""
    goal: Ints
    """The goal that each tree has reached, or -1."""
    ends: Ints
    """In each zone, all loads from here on have been reached."""
    queue: Ints
    state: Any


def grow(table: Timetable, roots: Ints, onward: Ints, go_on: Callable[[], bool]) -> Forest | None:
    """The forest from these roots, or None if `go_on` said to stop."""
    parent, root, queue = np.full((3, len(table)), -1)
    root[roots], queue[: len(roots)] = np.arange(len(roots)), roots
    ends, state = table.parts[0].first[1:].copy(), record(head=0, tail=len(roots))
    forest = Forest(onward, parent, root, np.full(len(roots), -1), ends, queue, state)
    is_done = go_on() and table.zoning.run(lambda: _grow(*table.parts, forest), go_on)
    return forest if is_done else None


@kernel
def _grow(pairs: Pairs, zones: Zones, plane: Plane | None, forest: Forest) -> bool:
    state, parent, ends = forest.state, forest.parent, forest.ends
    for _ in range(_CALL_LOADS):
        if state.head == state.tail:
            return True
        load = forest.queue[state.head]
        tree = forest.root[load]
        for zone in range(len(ends)):
            if forest.goal[tree] >= 0:
                break
            nearest, other, start = least_leg(zones, load, zone), ends[zone] - 1, pairs.first[zone]
            if other < start or is_late(pairs, load, nearest, other):
                continue
            rows = open_rows(zones, plane, load, zone)
            if rows[0] == MISSING:
                return False
            while other >= start and not is_late(pairs, load, nearest, other):
                if (
                    parent[other] < 0
                    and not is_late(pairs, load, leg(zones, plane, load, rows, other), other)
                    and is_allowed(pairs, load, other)
                ):
                    parent[other], onward = load, forest.onward[other]
                    if onward == GOAL:
                        forest.goal[tree] = other
                        break
                    if onward != STOP:
                        forest.root[onward], forest.queue[state.tail] = tree, onward
                        state.tail += 1
                other -= 1
            while ends[zone] > start and parent[ends[zone] - 1] >= 0:
                ends[zone] -= 1
        state.head += 1
    return False


@kernel
def _augment(goals: Ints, parent: Ints, successor: Ints) -> None:
    for load in goals:
        while load >= 0:
            before = parent[load]
            successor[before], load = load, successor[before]
