"""Improve the routes of a group of vehicles on a matrix.

A small fleet is one group. In a large one, a group is a few routes that pass one spot. Only some
of their legs are cut, and each stretch between two cuts is one task.
"""

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.fleet.annealing import Annealer
from scp.fleet.routes import Routes
from scp.solve.budget import Budget
from scp.solve.tasks import MATRIX_LIMIT

_GROUP_TASKS = 500
_GROUP_ROUTES = 20
_GROUP_SECONDS = 0.1
_SECONDS_FOR_LOAD = 0.01
_SAMPLE = 2000
_ENTRY_SECONDS = 4e-8


def improve(
    routes: Routes,
    hint: Routes,
    prices: tuple[Floats, Floats],
    enough: float,
    rng: np.random.Generator,
    budget: Budget,
) -> None:
    """Change `routes` until all loads are served and its value is `enough`, or time is up.

    `hint` holds short routes that may break the limits, as another place to search from.
    """
    fleet, vehicles = routes.fleet, routes.fleet.enough_vehicles
    if not budget.timed:
        budget = budget.part(_SECONDS_FOR_LOAD * fleet.loads)
    if fleet.loads + len(vehicles) <= MATRIX_LIMIT:
        _improve_all(routes, hint, vehicles, prices, enough, rng, budget)
        return
    while budget.left and (len(routes.unserved) or routes.value > enough):
        vehicles, stretches = _choose(routes, prices, rng)
        group = _Group(routes, vehicles, stretches, prices, budget)
        group.annealer.cool(0.5, rng, budget.part(_GROUP_SECONDS), lambda: False)
        group.write_back()
        budget.spend(2e-3 + 1e-8 * fleet.loads + 1e-6 * sum(map(len, stretches)))


def _improve_all(
    routes: Routes,
    hint: Routes,
    vehicles: list[int],
    prices: tuple[Floats, Floats],
    enough: float,
    rng: np.random.Generator,
    budget: Budget,
) -> None:
    fleet = routes.fleet
    group = _Group(routes, vehicles, list(np.arange(fleet.loads)[:, None]), prices, budget)
    annealer = group.annealer

    def is_done() -> bool:
        unserved, longest, total = annealer.score
        value = longest if fleet.balanced else total - fleet.loads * fleet.scenario.handling
        return not unserved and value <= enough

    if hint.drivable:
        annealer.offer(group.successors(hint))
    # Ever longer coolings, so that a good plan is at hand whenever the search is interrupted.
    seconds, warmth = min(0.2 * budget.left, 0.2 * _SECONDS_FOR_LOAD * fleet.loads), 0.2
    while budget.left and not is_done():
        annealer.cool(warmth, rng, budget.part(seconds), is_done)
        annealer.offer(annealer.best)
        seconds, warmth = 3 * seconds if budget.left > 7 * seconds else budget.left, 1.0
    group.write_back()


class _Group:
    """Some vehicles, and stretches that make up their routes and any loads to be taken on."""

    def __init__(
        self,
        routes: Routes,
        vehicles: list[int],
        stretches: list[Ints],
        prices: tuple[Floats, Floats],
        budget: Budget,
    ) -> None:
        fleet = routes.fleet
        self._routes, self._vehicles, self._stretches = routes, vehicles, stretches
        firsts, lasts = (np.array([stretch[end] for stretch in stretches]) for end in (0, -1))
        self._starting_at = dict(zip(firsts.tolist(), range(len(firsts)), strict=True))
        loads = np.array(list(map(len, stretches)))
        inside = np.concatenate(stretches)
        legs = np.append(fleet.legs(inside[:-1], inside[1:]), 0.0)
        legs[np.cumsum(loads) - 1] = 0.0
        work = np.add.reduceat(fleet.work[inside] + legs, np.cumsum(loads) - loads)
        rests = fleet.loads + np.array(vehicles)
        matrix = np.ascontiguousarray(fleet.table(np.r_[lasts, rests], np.r_[firsts, rests]))
        budget.spend(_ENTRY_SECONDS * matrix.size)
        self.annealer = Annealer(
            matrix, (prices[0][lasts], prices[1][firsts]), work, loads,
            fleet.limits[vehicles] * (1 - 1e-13), fleet.balanced,
        )  # fmt: skip
        self._before = self.successors(routes)
        self.annealer.accept(self._before)

    def successors(self, routes: Routes) -> Ints:
        """These routes as cycles of the group's tasks."""
        successor = np.arange(len(self._stretches) + len(self._vehicles))
        for rest, vehicle in enumerate(self._vehicles, len(self._stretches)):
            found = map(self._starting_at.get, routes.orders[vehicle].tolist())
            cycle = [rest, *(task for task in found if task is not None)]
            successor[cycle] = np.roll(cycle, -1)
        return successor

    def write_back(self) -> None:
        """Put the best routes that were found in place of the old."""
        successor, orders = self.annealer.best.tolist(), {}
        if successor == self._before.tolist():
            return
        for rest, vehicle in enumerate(self._vehicles, len(self._stretches)):
            parts, task = [np.zeros(0, np.int64)], successor[rest]
            while task != rest:
                parts.append(self._stretches[task])
                task = successor[task]
            orders[vehicle] = np.concatenate(parts)
        self._routes.assign(orders)


def _choose(
    routes: Routes, prices: tuple[Floats, Floats], rng: np.random.Generator
) -> tuple[list[int], list[Ints]]:
    """The routes near one spot, with the shortest and an idle one; and some unserved loads."""
    fleet, unserved = routes.fleet, routes.unserved
    unserved = rng.choice(unserved, min(len(unserved), _GROUP_TASKS // 4), replace=False)
    spot = rng.integers(fleet.loads, size=1)
    if len(unserved):
        spot = unserved[:1]
    elif fleet.balanced and len(longest := routes.orders[routes.shifts.argmax()]):
        spot = rng.choice(longest, 1)
    firsts = [order[0] for order in routes.orders[:_SAMPLE] if len(order)]
    sample = np.r_[spot, np.array(firsts, np.int64), rng.integers(fleet.loads, size=_SAMPLE)]
    distance = np.r_[-1.0, fleet.table(spot, sample[1:])[0]]
    nearby = routes.vehicle_of[sample[np.argsort(distance, kind="stable")]]
    busy = np.array(list(map(len, routes.orders))) > 0
    chosen = {int(np.where(busy, routes.shifts, np.inf).argmin()): None}
    if not busy.all():
        chosen[int(rng.choice(np.flatnonzero(~busy)))] = None
    size = sum(len(routes.orders[vehicle]) for vehicle in chosen)
    for vehicle in dict.fromkeys(nearby[nearby >= 0].tolist()):
        if size >= _GROUP_TASKS and len(chosen) >= _GROUP_ROUTES:
            break
        chosen[vehicle] = None
        size += len(routes.orders[vehicle])

    return list(chosen), _stretches(routes, list(chosen), spot, prices, rng) + list(
        unserved[:, None]
    )


def _stretches(
    routes: Routes,
    vehicles: list[int],
    spot: Ints,
    prices: tuple[Floats, Floats],
    rng: np.random.Generator,
) -> list[Ints]:
    """Cut these routes near the spot, near their starts, at wasteful legs, and at random."""
    fleet, orders = routes.fleet, [routes.orders[vehicle] for vehicle in vehicles]
    loads = np.concatenate(orders)
    is_first = np.zeros(len(loads) + 1, np.bool_)
    is_first[np.cumsum([0, *map(len, orders)])] = True
    rests = fleet.loads + np.array(vehicles[:_GROUP_ROUTES])
    near_start = (fleet.table(rests, loads) - prices[1][loads]).min(axis=0)
    legs = np.concatenate([routes.legs[vehicle][:-1] for vehicle in vehicles])
    waste = legs - prices[0][np.roll(loads, 1)] - prices[1][loads]
    for ranking in (fleet.table(spot, loads)[0], near_start, -waste, rng.random(len(loads))):
        ranking[is_first[:-1]] = np.inf
        is_first[np.argsort(ranking, kind="stable")[: _GROUP_TASKS // 4]] = True
    return np.split(loads, np.flatnonzero(is_first))[1:-1]
