"""The optimal roster for a few loads and any vehicles, by dynamic programming over subsets."""

import math
from collections.abc import Sequence

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.fleet.held_karp import best_shares, is_small
from scp.fleet.timetable.kinds import Kind, may_serve, within_limits
from scp.fleet.timetable.rostering import Roster
from scp.fleet.timetable.table import Timetable
from scp.model import Vehicle
from scp.model.clock import GRACE
from scp.tour.exact.held_karp import best_path, path_costs


def applies(table: Timetable, kinds: Sequence[Kind]) -> bool:
    return is_small(len(table), sum(min(kind.size or len(table), len(table)) for kind in kinds))


def best_roster(table: Timetable, kinds: Sequence[Kind]) -> Roster:
    """The most loads, then the fewest vehicles if their number is open, then the objective."""
    scenario, size = table.problem.scenario, len(table)
    between = table.legs(*np.indices((size, size)).reshape(2, -1)).reshape(size, size)
    between[~(table.finish[:, None] + between * table.pace - table.due < GRACE)] = np.inf
    routes = [_Routes(table, kind.vehicle, between) for kind in kinds]
    kind_of = np.repeat(np.arange(len(kinds)), [min(kind.size or size, size) for kind in kinds])
    lengths = np.array([each.lengths for each in routes])[kind_of]
    shares = best_shares(
        lengths, scenario.handling, scenario.objective == "longest", fewest=scenario.finds_fewest
    )
    roster: Roster = [[] for _ in kinds]
    for kind, share in zip(kind_of, shares, strict=False):
        roster[kind] += [routes[kind].order(share)] if share else []
    return roster


class _Routes:
    """For each subset of the loads, the least of the `lengths` at which a vehicle can serve it."""

    def __init__(self, table: Timetable, vehicle: Vehicle, between: Floats) -> None:
        driven, loads = table.driven_by(vehicle), np.arange(len(table))
        members = np.arange(1 << len(table))[:, None] >> loads & 1
        is_able = ~members[:, ~may_serve(table, vehicle)].any(axis=1)
        # How long a route lasts depends on its first load, so each then gets a table of its own.
        firsts = loads[:, None] if vehicle.max_duration < math.inf else loads[None]
        self._between, self._paths, lengths = between, [], []
        for first in firsts:
            cost = path_costs(between, np.where(np.isin(loads, first), driven.out, np.inf))
            ends = (driven.out[first].min() + driven.home) * table.pace
            is_short = within_limits(vehicle, 0.0, table.finish - table.due[first[0]] + ends)
            home = np.where(is_short, driven.home, np.inf)
            empty = (cost + home).min(axis=1)
            fits = is_able & within_limits(vehicle, empty + members @ table.service, 0.0)
            self._paths.append((cost, home))
            lengths.append(np.where(fits, empty + members @ table.loaded, np.inf))
        self._best, self.lengths = np.argmin(lengths, axis=0), np.min(lengths, axis=0)
        self.lengths[0] = 0.0

    def order(self, subset: int) -> Ints:
        cost, home = self._paths[int(self._best[subset])]
        return best_path(self._between, cost, home, subset)
