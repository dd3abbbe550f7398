"""Whether the times that a plan states can be driven. They need not be the ones that we compute."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
from msgspec import UNSET

from roadmatch.arrays import Floats, owners
from scp.checking.findings import SHOWN, capped
from scp.checking.lateness import allowance, overrun_words, overruns
from scp.costs.schedule import Day
from scp.io.plan.plan_file import TIME_DECIMALS, PlanFile
from scp.messages import counted, format_duration, format_time, quote
from scp.model import Route

_STOPS = ("pickup", "delivery")


def false_times(
    given: PlanFile,
    day: Day,
    routes: Sequence[Route],
    origin: datetime | None,
    faulty: Collection[int],
) -> list[str]:
    """The first false time of each route, but for the `faulty` ones, which no times could save.

    Each stated time narrows its window to what rounds to it. The route must still fit.
    """
    stated, miscounted = _stated(given, day, routes)
    if np.isnan(stated).all():
        return miscounted
    error = _rounding(stated[~np.isnan(stated)])
    stated += _shift(given, origin)
    opens, closes = _windows(day)
    beyond = np.maximum(opens - stated, stated - closes)
    stops = np.flatnonzero(beyond > error + allowance(stated))
    outside, firsts = np.unique(owners(day.first)[stops // 2], return_index=True)
    misplaced = [
        (at, stop)
        for at, stop in zip(outside.tolist(), stops[firsts].tolist(), strict=True)
        if at not in faulty
    ]
    faults = []
    for at, stop in misplaced[:SHOWN]:
        time, is_early = float(stated.flat[stop]), stated.flat[stop] < opens.flat[stop]
        limit = format_time(float((opens if is_early else closes).flat[stop]), origin)
        faults.append(
            f"vehicle {quote(routes[at].vehicle)} states the {_STOPS[stop % 2]} of "
            f"{quote(routes[at].demands[stop // 2 - day.first[at]])} at {format_time(time, origin)}"
            f", but it {'may not start before' if is_early else 'is due by'} {limit}: "
            f"{format_duration(beyond.flat[stop])} {'early' if is_early else 'late'}"
        )
    narrowed, reported = _narrowed(day, stated, error), {*faulty, *outside.tolist()}
    found = [one for one in overruns(narrowed, narrowed.schedules()) if one.route not in reported]
    if found:  # The figures that are shown take the stated times at their word.
        exact = _narrowed(day, stated, 0.0)
        timed = exact.schedules()
        faults += [
            "the stated times cannot be kept: "
            + overrun_words(one, exact, timed[one.route], routes[one.route], origin)
            for one in found[:SHOWN]
        ]
    return miscounted + capped(faults, "routes with false times", len(misplaced) + len(found))


def _stated(given: PlanFile, day: Day, routes: Sequence[Route]) -> tuple[Floats, list[str]]:
    """A row of two times for each load, NaN if not stated, and the lists of a wrong length."""
    stated, faults = np.full((len(day.before), 2), np.nan), []
    for first, entry, route in zip(day.first.tolist(), given.routes, routes, strict=False):
        for stop, times in enumerate((entry.pickup_times, entry.delivery_times)):
            if times is UNSET:
                continue
            if len(times) == len(route.order):
                stated[first : first + len(times), stop] = times
            else:
                faults.append(
                    f"the route of vehicle {quote(route.vehicle)} has {len(times):,} "
                    f"{_STOPS[stop]}_times for {counted(len(route.order), 'load')}"
                )
    return stated, capped(faults, "lists of times with a wrong length")


def _rounding(times: Floats) -> float:
    """Half a unit of the last decimal that these times use. That is half a second at most."""
    fits = (n for n in range(TIME_DECIMALS) if np.array_equal(np.round(times, n), times))
    return 0.5 * 10.0 ** -next(fits, TIME_DECIMALS)


def _shift(given: PlanFile, origin: datetime | None) -> float:
    """The seconds from the scenario's origin to the plan's.

    If only one has a UTC offset, both are local times. Times with no date count from midnight.
    """
    if given.summary.origin is UNSET:
        return 0.0
    stated = datetime.fromisoformat(given.summary.origin)
    origin = origin or stated.replace(hour=0, minute=0, second=0, microsecond=0)
    if None in (stated.utcoffset(), origin.utcoffset()):
        stated, origin = stated.replace(tzinfo=None), origin.replace(tzinfo=None)
    return (stated - origin).total_seconds()


def _windows(day: Day) -> tuple[Floats, Floats]:
    times = day.times
    opens = np.column_stack([times.pickup_earliest, times.delivery_earliest])
    return opens, np.column_stack([times.pickup_latest, times.delivery_latest])


def _narrowed(day: Day, stated: Floats, error: float) -> Day:
    """The day with each window cut to within `error` of its stated time."""
    opens, closes = _windows(day)
    low = np.fmax(opens, np.minimum(stated - error, closes))
    high = np.fmin(closes, np.maximum(stated + error, opens))
    times = replace(day.times, pickup_earliest=low[:, 0], delivery_earliest=low[:, 1])
    return day._replace(times=replace(times, pickup_latest=high[:, 0], delivery_latest=high[:, 1]))
