"""The loads that a timetable's plan leaves out, and why."""

import numpy as np

from roadmatch.arrays import Ints
from scp.fleet.timetable.kinds import Kind, fits_alone, why_not_alone
from scp.fleet.timetable.table import Slots, Timetable
from scp.messages import counted, format_duration, format_time
from scp.model import Skipped
from scp.model.clock import GRACE


def skipped(
    table: Timetable, slots: Slots, kinds: list[Kind], tried: Ints, served: Ints, is_most: bool
) -> tuple[Skipped, ...]:
    """`tried` has the demand of each load that may fit a route, and `served` of each in a route.

    `is_most` says that no plan serves more.
    """
    scenario = table.problem.scenario
    demands, origin = scenario.demands, scenario.origin
    left = demands.counts - np.bincount(served, minlength=len(demands))
    if not left.any():
        return ()
    rows, loads = np.unique(table.demand, return_index=True)
    table = table.take(np.sort(loads[left[rows] > 0]))
    unfit = np.flatnonzero(~fits_alone(table, kinds))
    causes = why_not_alone(table, kinds, unfit, np.isin(table.demand[unfit], tried))
    reasons = dict(zip(table.demand[unfit].tolist(), causes, strict=True))
    fleet = "the vehicles" if scenario.finds_fewest else counted(len(scenario.vehicles), "vehicle")
    busy = "no vehicle was found free for it at {}"
    if is_most:
        busy = f"no vehicle is free for it at {{}}, and no plan with {fleet} serves more loads"

    def reason(row: int) -> str:
        if (late := slots.lateness[row]) >= GRACE:
            return f"it cannot be delivered in time: at best it is {format_duration(late)} late"
        return reasons.get(row) or busy.format(format_time(slots.due[row], origin))

    rows = np.flatnonzero(left)
    entries = demands.ids.take(rows), left[rows].tolist(), map(reason, rows.tolist())
    return tuple(map(Skipped, *entries))
