"""Test a certificate for the number of vehicles, wherever it comes from."""

from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints, ranges
from scp.fleet.timetable.cover import GOAL, STOP, grow
from scp.fleet.timetable.table import Slots, Timetable
from scp.messages import quote
from scp.model import Certificate
from scp.tour.problem import Problem


class Judgement(NamedTuple):
    """Whether a certificate is proven to hold, and what is wrong if it is proven not to."""

    holds: bool
    fault: str | None = None


def judge(problem: Problem, certificate: Certificate) -> Judgement:
    """Search for a way from one of the certificate's loads to another that passes no link."""
    demands, names = problem.scenario.demands, [*certificate.loads, *certificate.links]
    if len(unknown := np.flatnonzero((rows := demands.ids.find(names)) < 0)):
        return Judgement(False, f"demand {quote(names[unknown[0]])} is not among the loads")
    if (surplus := np.bincount(rows, minlength=len(demands)) > demands.counts).any():
        name = quote(demands.ids[int(surplus.argmax())])
        return Judgement(False, f"it names demand {name} more often than that has loads")
    if not certificate.loads:
        return Judgement(True)
    slots = Slots(problem.scenario, problem.loaded)
    table = Timetable.of(problem, slots)
    apart, links = np.split(_copies(table, rows), [len(certificate.loads)])
    onward = np.arange(len(table))
    onward[apart], onward[links] = GOAL, STOP
    forest = grow(table, apart, onward, lambda: True)
    assert forest is not None
    broken = np.flatnonzero((forest.goal >= 0) & (forest.goal != apart))
    vehicles = problem.scenario.vehicles
    is_free = demands.needs is None and all(each == type(each)(each.id) for each in vehicles)
    if not (len(broken) and is_free and slots.is_fixed.all()):
        return Judgement(bool((forest.goal < 0).all()))
    one, other = demands.ids.take(table.demand[[apart[broken[0]], forest.goal[broken[0]]]])
    return Judgement(False, f"a vehicle can serve {quote(other)} after {quote(one)}, with no link")


def _copies(table: Timetable, rows: Ints) -> Ints:
    """A load of each of these demands. One that stands several times gets another each time."""
    first = np.empty(len(table.problem.loaded), np.int64)
    first[table.demand[::-1]] = np.arange(len(table))[::-1]
    order, loads = np.argsort(rows, kind="stable"), np.empty_like(rows)
    loads[order] = ranges(first, np.bincount(rows, minlength=len(first)))
    return loads
