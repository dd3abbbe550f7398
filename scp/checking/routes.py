"""Whether a plan's routes serve the scenario, and how long they really are."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.checking.findings import SHOWN, capped
from scp.checking.lateness import overrun_words, overruns
from scp.checking.stated_times import false_times
from scp.costs.legs import Legs, measured_legs, vehicles_by_id
from scp.costs.schedule import Day
from scp.io.plan.plan_file import PlanFile
from scp.messages import counted, first_few, quote
from scp.model import Plan, Route, Scenario, Skipped, Vehicle
from scp.model.scenario import with_copies

TOLERANCE = 1e-7
_HINT = "; if options made the plan's fleet, give --vehicles and the others here too"
_FEWEST_HINT = "; the plan was made with the fewest vehicles, so give --fewest-vehicles here too"


class Driven(NamedTuple):
    """The result of `drive`."""

    plan: Plan | None
    """None if a route names an unknown demand or vehicle, or cannot be driven."""
    faults: list[str]
    false_times: Sequence[str] = ()
    """What is wrong with the times that the plan states. The routes may still be sound."""


def drive(scenario: Scenario, given: PlanFile) -> Driven:
    """The plan as measured, with no bound and with our own times, and the faults of its routes."""
    find = scenario.demands.ids.find
    orders = [find(map(str, route.demands)) for route in given.routes]
    skipped = tuple(Skipped(str(row.demand), row.count, row.reason) for row in given.skipped)
    names, misfits = _vehicle_names(scenario, given)
    misfits += _unknown_demands(scenario, given, orders)
    faults = misfits + _coverage(scenario, orders, skipped)
    if misfits:
        return Driven(None, faults)
    fleet = with_copies(scenario, names) if scenario.finds_fewest else scenario
    vehicles = list(map(vehicles_by_id(fleet).get, names))
    pairs = list(zip(vehicles, orders, strict=True))
    measured = measured_legs(scenario, pairs)
    if blocked := _blocked_legs(scenario, names, measured):
        return Driven(None, faults + blocked)
    ids = scenario.demands.ids
    routes = [
        Route(name, order, float(lengths.sum()), ids)
        for name, order, (_, lengths) in zip(names, orders, measured, strict=True)
    ]
    faults += _overlong(scenario, vehicles, routes) + _unskilled(scenario, vehicles, routes)
    asks_fewest = scenario.finds_fewest or given.summary.claimed_fewest is not None
    listed = {entry.demand for entry in skipped}
    plan = Plan(
        routes=tuple(routes),
        loaded=math.fsum(lengths[legs.loaded].sum() for legs, lengths in measured),
        empty=math.fsum(lengths[~legs.loaded].sum() for legs, lengths in measured),
        lower_bound=0.0,
        optimal=False,
        matching=0.0,
        cycles=0,
        method=given.summary.method or "unknown",
        seconds=given.summary.seconds or 0.0,
        objective=given.summary.objective or scenario.objective,
        handling=scenario.handling,
        unit=scenario.network.unit,
        skipped=(*(row for row in scenario.skipped if row.demand not in listed), *skipped),
        phases=given.summary.phases or {},
        vehicles_bound=int(any(map(len, orders))) if asks_fewest else None,
        origin=scenario.origin,
    )
    if scenario.clock is None:
        return Driven(plan, faults)
    return _by_the_clock(given, plan, Day.of(scenario, pairs, measured), faults)


def _by_the_clock(given: PlanFile, plan: Plan, day: Day, faults: list[str]) -> Driven:
    """Give the routes their times, and add the first lateness of each to the faults."""
    timed = day.schedules()
    routes = tuple(
        replace(route, pickup_times=times.pickup, delivery_times=times.delivery)
        for route, times in zip(plan.routes, timed, strict=True)
    )
    found = list(overruns(day, timed))
    late = [
        overrun_words(one, day, timed[one.route], routes[one.route], plan.origin)
        for one in found[:SHOWN]
    ]
    untrue = false_times(given, day, routes, plan.origin, {one.route for one in found})
    faults = faults + capped(late, "vehicles that run late", len(found))
    return Driven(replace(plan, routes=routes), faults, untrue)


def served_counts(scenario: Scenario, orders: Sequence[Ints]) -> Ints:
    """How often these routes serve each demand."""
    loads = np.concatenate([np.empty(0, np.int64), *orders])
    return np.bincount(loads[loads >= 0], minlength=len(scenario.demands))


def _vehicle_names(scenario: Scenario, given: PlanFile) -> tuple[list[str], list[str]]:
    """The vehicle of each route, and the faults. Unnamed routes take the free vehicles in turn."""
    names = [None if route.vehicle is None else str(route.vehicle) for route in given.routes]
    uses, known = Counter(names), vehicles_by_id(scenario)
    twice = [(name, n) for name, n in uses.items() if name is not None and n > 1]
    repeats = capped([f"vehicle {quote(name)} has {n} routes" for name, n in twice], "like it")

    def named(pool: Iterator[str]) -> list[str]:
        free = (name for name in pool if name not in uses)
        return [next(free, "") if name is None else name for name in names]

    if scenario.finds_fewest:
        return named(map(str, count(1))), repeats
    hint = _HINT if given.summary.claimed_fewest is None else _FEWEST_HINT
    if not known:
        fault = (
            f"the plan has {len(names):,} routes, but the scenario has no vehicles and so takes "
            f"one closed tour{hint}"
        )
        return [name or "1" for name in names], [fault] * (len(names) > 1)
    faults = []
    if strangers := [quote(name) for name in uses if name is not None and name not in known]:
        fleet = first_few(list(map(quote, known)))
        faults.append(f"unknown vehicles: {first_few(strangers)}; the scenario has {fleet}{hint}")
    faults += repeats
    if not faults and len(names) > len(known):
        faults.append(f"the plan has {len(names):,} routes for {counted(len(known), 'vehicle')}")
    return named(iter(known)), faults


def _unknown_demands(scenario: Scenario, given: PlanFile, orders: list[Ints]) -> list[str]:
    reasons = {row.demand: f", having been skipped: {row.reason}" for row in scenario.skipped}
    faults, total = [], 0
    for index, (route, order) in enumerate(zip(given.routes, orders, strict=True)):
        places = np.flatnonzero(order < 0)
        total += len(places)
        for place in places[:SHOWN].tolist():
            name = str(route.demands[place])
            faults.append(
                f"demand {quote(name)} (route {index + 1}, load {place + 1:,}) is not in the "
                f"scenario{reasons.get(name, '')}"
            )
    return capped(faults, "unknown demands", total)


def _coverage(scenario: Scenario, orders: list[Ints], skipped: Sequence[Skipped]) -> list[str]:
    """Check that each load is served or skipped once. Rows skipped on reading may be omitted."""
    ids, asked = scenario.demands.ids, scenario.demands.counts
    left_out: Counter[str] = Counter()
    for row in skipped:
        left_out[row.demand] += row.count
    for row in scenario.skipped:
        left_out[row.demand] -= row.count
    names, unread = list(+left_out), {row.demand for row in scenario.skipped}
    rows = ids.find(names)
    excused = np.zeros(len(ids), np.int64)
    excused[rows[rows >= 0]] = [left_out[n] for n, row in zip(names, rows, strict=True) if row >= 0]
    strangers = [n for n, row in zip(names, rows, strict=True) if row < 0 and n not in unread]
    faults = capped(
        [f"skipped demand {quote(name)} is not in the scenario" for name in strangers],
        "unknown demands in skipped",
    )
    served = served_counts(scenario, orders)
    for wrong, kind in ((served + excused < asked, "missing"), (served + excused > asked, "extra")):
        rows = np.flatnonzero(wrong)
        shown = [_miscount(ids[r], asked[r], served[r], excused[r]) for r in rows[:SHOWN].tolist()]
        faults += capped(shown, f"demands with {kind} loads", len(rows))
    return faults


def _miscount(name: str, asked: int, served: int, skipped: int) -> str:
    if not served + skipped:
        return f"demand {quote(name)} is missing: it is in no route and not in skipped"
    also = f" and skipped {counted(skipped, 'time')}" if skipped else ""
    return (
        f"demand {quote(name)} is served {counted(served, 'time')}{also}, "
        f"but has {counted(asked, 'load')}"
    )


def _blocked_legs(
    scenario: Scenario, names: list[str], measured: list[tuple[Legs, Floats]]
) -> list[str]:
    ids, faults, total = scenario.demands.ids, [], 0
    for name, (legs, lengths) in zip(names, measured, strict=True):
        blocked = np.flatnonzero(np.isinf(lengths))
        total += len(blocked)
        for leg in blocked[:SHOWN].tolist():
            start, end = "its start", "its end"
            if legs.demand[leg] >= 0:
                stop = "delivery" if legs.loaded[leg] else "pickup"
                end = f"the {stop} of {quote(ids[int(legs.demand[leg])])}"
            if legs.loaded[leg]:
                start, end = end.replace("delivery", "pickup", 1), "its delivery"
            elif leg:
                start = f"the delivery of {quote(ids[int(legs.demand[leg - 1])])}"
            faults.append(f"vehicle {quote(name)} has no way from {start} to {end}")
    return capped(faults, "legs that cannot be driven", total)


def _overlong(scenario: Scenario, vehicles: list[Vehicle | None], routes: list[Route]) -> list[str]:
    faults = []
    for vehicle, route in zip(vehicles, routes, strict=True):
        shift = route.length + scenario.handling * len(route.order)
        if vehicle is not None and shift > vehicle.max_length * (1 + TOLERANCE):
            faults.append(
                f"vehicle {quote(vehicle.id)} needs {shift:,.10g}"
                f"{' with handling' if scenario.handling else ''}, "
                f"but its max_length is {vehicle.max_length:,.10g}"
            )
    return capped(faults, "vehicles over their limit")


def _unskilled(
    scenario: Scenario, vehicles: list[Vehicle | None], routes: list[Route]
) -> list[str]:
    """A fault for each route with a load that needs a skill which its vehicle lacks."""
    if (needs := scenario.demands.needs) is None:
        return []
    faults = []
    for vehicle, route in zip(vehicles, routes, strict=True):
        skills, kinds = vehicle.skills if vehicle else frozenset(), needs.kind[route.order]
        if unmet := [kind for kind in set(kinds.tolist()) if not needs.sets[kind] <= skills]:
            first, *others = np.flatnonzero(np.isin(kinds, unmet)).tolist()
            lacking = first_few([quote(each) for each in sorted(needs.sets[kinds[first]] - skills)])
            faults.append(
                f"vehicle {quote(route.vehicle)} lacks {lacking}, which demand "
                f"{quote(route.demands[first])} needs"
                + f", and skills for {counted(len(others), 'more load')}"
                * bool(others)
            )
    return capped(faults, "vehicles that lack a skill")
