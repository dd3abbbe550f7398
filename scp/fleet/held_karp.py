"""The optimal plan for a few loads, by dynamic programming over subsets (Held and Karp)."""

import numpy as np

from roadmatch.arrays import Floats
from scp.control import SETTINGS
from scp.fleet.problem import Fleet
from scp.fleet.routes import Routes
from scp.tour.exact.held_karp import best_path, path_costs

_WORK = 10_000_000  # The limit on vehicles × pairs of disjoint subsets of the loads.


def applies(fleet: Fleet) -> bool:
    """Whether the fleet is small enough for Held-Karp."""
    return is_small(fleet.loads, len(fleet.enough_vehicles))


def is_small(loads: int, vehicles: int) -> bool:
    return loads <= SETTINGS.fleet_held_karp_limit and vehicles * (3**loads + 10_000) <= _WORK


def best_routes(fleet: Fleet) -> Routes:
    """The best routes among those that serve as many loads as possible."""
    loads, subsets = np.arange(fleet.loads), np.arange(1 << fleet.loads)
    between = fleet.table(loads, loads)
    sizes = np.bitwise_count(subsets)
    loaded = (subsets[:, None] >> loads & 1) @ fleet.loaded[fleet.tasks.demand]
    handling = fleet.scenario.handling * sizes.astype(float)
    paths, lengths = {}, {}
    for kind in fleet.kinds:
        task = np.array([fleet.loads + kind[0]])
        cost = path_costs(between, fleet.table(task, loads)[0])
        home = fleet.table(loads, task)[:, 0]
        length = np.r_[0.0, (cost + home)[1:].min(axis=1)] + loaded
        length[length + handling > fleet.limits[kind[0]]] = np.inf
        for vehicle in kind[: fleet.loads]:
            paths[vehicle], lengths[vehicle] = (cost, home), length

    shares = best_shares(np.array(list(lengths.values())), fleet.scenario.handling, fleet.balanced)
    parts = zip(paths.items(), shares, strict=True)
    return Routes(
        fleet, {vehicle: best_path(between, *path, part) for (vehicle, path), part in parts}
    )


def best_shares(
    rows: Floats, handling: float, balanced: bool, *, fewest: bool = False
) -> list[int]:
    """A subset of the loads for each vehicle, from the length of its route for each subset.

    They hold as many loads as possible. With `fewest`, the vehicles that are not needed for that
    are left off the end. Then the longest shift is the least if `balanced`, and then the sum.
    """
    subsets = np.arange(rows.shape[1])
    sizes = np.bitwise_count(subsets)
    shifts = rows + handling * sizes.astype(float)
    if fewest:
        most = [sizes[each < np.inf].max() for each in _share_out(rows, np.add)]
        rows, shifts = rows[: most.index(most[-1])], shifts[: most.index(most[-1])]
    if balanced:
        longest = _share_out(shifts, np.maximum)[-1]
        least = longest[sizes == sizes[longest < np.inf].max()].min()
        rows = np.where(shifts > least * (1 + 1e-13), np.inf, rows)
    totals, shares = _share_out(rows, np.add), []
    left = int(np.where(sizes == sizes[totals[-1] < np.inf].max(), totals[-1], np.inf).argmin())
    for index in reversed(range(len(rows))):
        parts = subsets[subsets & ~left == 0]
        shares.append(int(parts[(totals[index][left ^ parts] + rows[index][parts]).argmin()]))
        left ^= shares[-1]
    return shares[::-1]


def _share_out(shifts: Floats, combine: np.ufunc) -> list[Floats]:
    """For k = 0, 1, 2..., the least value at which the first k vehicles serve each subset."""
    subsets = np.arange(shifts.shape[1])
    whole, part = np.nonzero(subsets & ~subsets[:, None] == 0)
    first = np.searchsorted(whole, subsets)
    values = [np.where(subsets == 0, 0.0, np.inf)]
    for shift in shifts:
        values.append(np.minimum.reduceat(combine(values[-1][whole ^ part], shift[part]), first))
    return values
