"""Kinds of vehicles: which loads and chains each can take, and why a load fits none."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints
from scp.fleet.skills import lacking
from scp.fleet.timetable.chains import Chains
from scp.fleet.timetable.table import Timetable
from scp.messages import format_duration, format_length, format_time
from scp.model import Scenario, Vehicle
from scp.model.clock import GRACE


class Kind(NamedTuple):
    """Like vehicles, by their positions in the scenario. With None there are as many as needed."""

    vehicle: Vehicle
    members: list[int] | None

    @property
    def size(self) -> int | None:
        return None if self.members is None else len(self.members)

    @property
    def has_limit(self) -> bool:
        return min(self.vehicle.max_length, self.vehicle.max_duration) < math.inf


def kinds_of(scenario: Scenario) -> list[Kind]:
    """The kinds, with the fewest skills first. The scenario must have a vehicle."""
    if scenario.finds_fewest:
        return [Kind(scenario.vehicles[0], None)]
    members = defaultdict(list)
    for index, vehicle in enumerate(scenario.vehicles):
        members[replace(vehicle, id="")].append(index)
    return sorted(map(Kind._make, members.items()), key=lambda kind: len(kind.vehicle.skills))


def within_limits(vehicle: Vehicle, shift: Floats | float, duration: Floats | float) -> Bools:
    """Whether routes with these shifts and durations can be driven, and keep the limits."""
    is_short = (shift < np.inf) & (shift <= vehicle.max_length * (1 + 1e-12))
    return np.asarray(is_short & (duration < vehicle.max_duration + GRACE))


def may_serve(table: Timetable, vehicle: Vehicle) -> Bools:
    """The loads that the vehicle may be able to serve, whatever its empty legs take."""
    needs = table.problem.scenario.demands.needs
    fits = within_limits(vehicle, table.service, table.finish - table.due)
    fits &= (vehicle.earliest < table.due + GRACE) & (table.finish < vehicle.latest + GRACE)
    return fits if needs is None else fits & needs.met_by(vehicle.skills)[table.demand]


def end_legs(table: Timetable, vehicle: Vehicle, chains: Chains, legs: Floats) -> Floats:
    """For each chain the legs from the vehicle's start and to its end, or infinity if it cannot."""
    driven, starts = table.driven_by(vehicle), chains.first[:-1]
    ends = driven.out[chains.heads] + driven.home[chains.tails]
    shifts = np.add.reduceat(legs + table.service[chains.loads], starts) + ends
    durations = table.finish[chains.tails] - table.due[chains.heads] + ends * table.pace
    is_able = np.logical_and.reduceat(may_serve(table, vehicle)[chains.loads], starts)
    return np.where(is_able & within_limits(vehicle, shifts, durations), ends, np.inf)


def fits_alone(table: Timetable, kinds: Sequence[Kind]) -> Bools:
    """The loads that some vehicle can serve in a route of their own."""
    alone, fits = (
        Chains(np.arange(len(table)), np.arange(len(table) + 1)),
        np.zeros(len(table), bool),
    )
    for kind in kinds:
        fits |= end_legs(table, kind.vehicle, alone, np.zeros(len(table))) < np.inf
        if fits.all():
            break
    return fits


def on_best_vehicle(table: Timetable, kinds: Sequence[Kind]) -> Timetable:
    """The timetable with each load's shortest end legs among the vehicles that may serve it."""
    out, home = np.full((2, len(table)), np.inf)
    for kind in kinds:
        driven, is_able = table.driven_by(kind.vehicle), may_serve(table, kind.vehicle)
        np.minimum(out, driven.out, out=out, where=is_able)
        np.minimum(home, driven.home, out=home, where=is_able)
    return replace(table, out=out, home=home)


def why_not_alone(
    table: Timetable, kinds: Sequence[Kind], loads: Ints, is_hopeful: Bools
) -> list[str]:
    """For loads that fit no route of their own, what stops the first vehicle with their skills.

    One that `is_hopeful` may still fit a route with others.
    """
    scenario, reasons = table.problem.scenario, dict[int, str]()
    needs, table = scenario.demands.needs, table.take(loads)
    for vehicle, members in kinds:
        driven = table.driven_by(replace(vehicle, earliest=-math.inf, latest=math.inf))
        is_able = (
            np.ones(len(loads)) if needs is None else needs.met_by(vehicle.skills)[table.demand]
        )
        name = "" if len(kinds) == 1 or not members else f" ({scenario.vehicles[members[0]].id})"
        for load in np.flatnonzero(is_able).tolist():
            if load not in reasons:
                scope = " on a route of its own" if is_hopeful[load] else ""
                reasons[load] = f"fits no vehicle{scope}: {_obstacle(driven, vehicle, load, name)}"
    return [reasons.get(at) or lacking(scenario, int(row)) for at, row in enumerate(table.demand)]


def _obstacle(table: Timetable, vehicle: Vehicle, load: int, name: str) -> str:
    scenario, out, home = table.problem.scenario, table.out[load], table.home[load]
    origin, unit = scenario.origin, scenario.network.unit
    if out + home == np.inf:
        return f"a vehicle{name} has no direct way from its start to it, or from it to its end"
    leaves, returns = table.due[load] - out * table.pace, table.finish[load] + home * table.pace
    if leaves <= vehicle.earliest - GRACE:
        times = format_time(leaves, origin), format_time(vehicle.earliest, origin)
        return "a vehicle{} would have to leave at {}, but its hours begin at {}".format(
            name, *times
        )
    if returns >= vehicle.latest + GRACE:
        times = format_time(returns, origin), format_time(vehicle.latest, origin)
        return "a vehicle{} would be done at {}, but its hours end at {}".format(name, *times)
    if returns - leaves >= vehicle.max_duration + GRACE:
        times = format_duration(returns - leaves), format_duration(vehicle.max_duration)
    else:
        shift = out + table.service[load] + home
        times = format_length(shift, unit), format_length(vehicle.max_length, unit)
    return "one load alone takes a vehicle{} a shift of {}, and the limit is {}".format(
        name, *times
    )
