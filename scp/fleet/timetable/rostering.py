"""Give chains to vehicles that differ, or that have shift limits. The result is not proven best.

Chains go whole to the vehicles that can drive them. The loads that are left are planned for one
kind of vehicle after another, and a chain that is too long for a shift is cut.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.control import SETTINGS, Budget
from scp.fleet.timetable.branching import solve
from scp.fleet.timetable.chains import Chains
from scp.fleet.timetable.kinds import Kind, end_legs, may_serve, within_limits
from scp.fleet.timetable.table import Timetable
from scp.model import Vehicle

Roster: TypeAlias = list[list[Ints]]
"""For each kind of vehicle, its routes."""

_CUTTING_ROUNDS = 6
_AHEAD = 64  # The loads of a chain that are tried for one shift, until a shift holds more.
_MOST_PAIRS = 20_000_000  # Of chains and vehicles. Of more, no chain goes whole to a vehicle.


def chains_of(routes: Roster) -> Chains:
    return Chains.of([route for each in routes for route in each])


def roster(table: Timetable, kinds: Sequence[Kind], chains: Chains, budget: Budget) -> Roster:
    """The best of a few rosters, which keep those `chains` that fit, or none.

    The first is filled with greedy chains. They wait little, and so may fit more loads in a shift.
    """
    kept = _assigned(table, kinds, chains)
    if len(chains_of(kept).loads) == len(chains.loads):
        return kept
    none: Roster = [[] for _ in kinds]
    rosters = [_filled(table, kinds, kept, Budget(0.0))]
    for start in [none, kept] if any(kept) else [none]:
        if budget.left:
            rosters.append(_filled(table, kinds, start, budget))
    return min(rosters, key=lambda each: _score(table, kinds, each))


def balanced(table: Timetable, kinds: Sequence[Kind], best: Roster, budget: Budget) -> Roster:
    """A roster with a shorter longest shift, by bisection on a limit, if one is found."""
    loads, vehicles, _ = _score(table, kinds, best)
    low, high = 0.0, float(_shifts(table, kinds, best).max(initial=0.0))
    for _ in range(SETTINGS.balancing_rounds):
        if not budget.left:
            break
        limit, limited = (low + high) / 2, []
        for vehicle, members in kinds:
            shorter = replace(vehicle, max_length=min(vehicle.max_length, limit))
            limited.append(Kind(shorter, members))
        tried = _filled(table, limited, [[] for _ in kinds], budget)
        if _score(table, kinds, tried)[:2] <= (loads, vehicles):
            best, high = tried, float(_shifts(table, kinds, tried).max(initial=0.0))
        else:
            low = limit
    return best


def _shifts(table: Timetable, kinds: Sequence[Kind], routes: Roster) -> Floats:
    shifts = [np.zeros(0)]
    for kind, chains in zip(kinds, map(Chains.of, routes), strict=True):
        if len(chains.loads):
            legs = chains.legs(table)
            inner = np.add.reduceat(legs + table.service[chains.loads], chains.first[:-1])
            shifts.append(inner + end_legs(table, kind.vehicle, chains, legs))
    return np.concatenate(shifts)


def _score(table: Timetable, kinds: Sequence[Kind], routes: Roster) -> tuple[int, int, float]:
    """A sort key: more loads, then fewer vehicles if their number is open, then less driving."""
    chains = chains_of(routes)
    vehicles = len(chains.sizes) if kinds[0].members is None else 0
    return -len(chains.loads), vehicles, float(_shifts(table, kinds, routes).sum())


def _assigned(table: Timetable, kinds: Sequence[Kind], chains: Chains) -> Roster:
    """As many loads as fit in whole chains, with the shortest legs from starts and to ends."""
    from scipy.optimize import linear_sum_assignment

    count, result = len(chains.sizes), list[list[Ints]]([] for _ in kinds)
    kind_of = np.repeat(np.arange(len(kinds)), [min(kind.size or count, count) for kind in kinds])
    if not 0 < count * len(kind_of) <= _MOST_PAIRS:
        return result
    legs, routes = chains.legs(table), chains.routes()
    costs = np.array([end_legs(table, kind.vehicle, chains, legs) for kind in kinds])
    worth = 2 * count * costs.max(initial=0.0, where=costs < np.inf) or 1.0
    costs = np.where(costs < np.inf, costs - worth * chains.sizes, 0.0)[kind_of]
    for vehicle, chain in zip(*linear_sum_assignment(costs), strict=True):
        if costs[vehicle, chain]:
            result[kind_of[vehicle]].append(routes[chain])
    return result


def _filled(table: Timetable, kinds: Sequence[Kind], start: Roster, budget: Budget) -> Roster:
    """The roster with routes for the vehicles that have none yet."""
    is_left, result = np.ones(len(table), np.bool_), []
    is_left[chains_of(start).loads] = False
    for kind, routes in zip(kinds, start, strict=True):
        free = None if kind.size is None else kind.size - len(routes)
        loads, chains = np.flatnonzero(is_left & may_serve(table, kind.vehicle)), Chains.of([])
        if free != 0 and len(loads):
            part = table.take(loads).driven_by(kind.vehicle)
            if kind.has_limit:
                chains = _in_shifts(part, kind.vehicle, budget)
            else:
                chains = solve(part, free, budget, 0.0).chains
            chains = chains.largest(free).among(loads)
        is_left[chains.loads] = False
        result.append(routes + chains.routes())
    return result


def _in_shifts(table: Timetable, vehicle: Vehicle, budget: Budget) -> Chains:
    """Few chains that keep the limits. Full shifts are cut off, and the rest is planned again."""
    left, shifts = np.arange(len(table)), list[Ints]()
    for round_ in range(_CUTTING_ROUNDS, 0, -1):
        chains = solve(table.take(left), None, budget, 0.0).chains.among(left)
        legs = np.split(chains.legs(table), chains.first[1:])
        pieces = [_cut(table, vehicle, *each) for each in zip(chains.routes(), legs, strict=False)]
        full = [
            part
            for each in pieces
            for part in each[: min(math.ceil(len(each) / round_), len(each) - 1)]
        ]
        if round_ == 1 or not full:
            return Chains.of(shifts + [part for each in pieces for part in each])
        shifts += full
        left = np.setdiff1d(left, np.concatenate(full))
    raise AssertionError


def _cut(table: Timetable, vehicle: Vehicle, chain: Ints, legs: Floats) -> list[Ints]:
    """A chain in parts that each keep the limits and are as long as they can be."""
    parts, start, ahead = [], 0, _AHEAD
    while start < len(chain):
        rest = chain[start : start + ahead]
        shifts = np.cumsum(np.r_[0.0, legs[start + 1 : start + ahead]] + table.service[rest])
        durations = table.finish[rest] - table.due[rest[0]]
        if start + ahead < len(chain) and within_limits(vehicle, shifts[-1], durations[-1]):
            ahead *= 2
            continue
        ends = table.out[rest[0]] + table.home[rest]
        is_fit = within_limits(vehicle, shifts + ends, durations + ends * table.pace)
        fitting = np.flatnonzero(is_fit)
        parts += [rest[: fitting[-1] + 1]] if len(fitting) else []
        start += int(fitting.max(initial=0)) + 1
    return parts
