"""Routes that are given as indices into the demands, and not as their ids."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from roadmatch.arrays import Ints
from scp.checking.findings import SHOWN, capped
from scp.checking.routes import served_counts
from scp.io.plan.plan_file import PlanFile, RouteEntry
from scp.io.table.frame import as_list, is_column
from scp.messages import InputError, note, warn
from scp.model import Ids, Route, Scenario, limits
from scp.model.plan import is_route_order
from scp.model.validation import is_number

_AS_INDICES = "scp.check(scenario, order=...)"


class NoSuchIndexError(Exception):
    """Some indices are those of no demand. The arguments are the faults."""


def of_order(scenario: Scenario, order: Any) -> PlanFile:
    """The plan that one sequence of indices gives, or one for each vehicle."""
    if not (is_column(order) or getattr(order, "ndim", 0) == 2 or isinstance(order, Route)):
        raise InputError(f"order must be a sequence of indices, not {type(order).__name__}")
    rows = [order]
    if not isinstance(order, Route) and len(order):
        first = next(iter(np.asarray(order) if getattr(order, "ndim", 0) == 2 else order))
        if is_column(first) or isinstance(first, Route):
            limits.check_count(len(order), limits.MAX_VEHICLES, "routes", "order")
            rows = list(order) if isinstance(order, list | tuple) else as_list(np.asarray(order))
    orders = [
        _indices(row, "order" if row is order else f"order[{i}]") for i, row in enumerate(rows)
    ]
    limits.check_demands(sum(map(len, orders)), "order")
    names = [row.vehicle if isinstance(row, Route) else None for row in rows]
    routes = zip(names, _ids_at(scenario, orders), strict=True)
    return PlanFile(routes=[RouteEntry(vehicle=name, demands=ids) for name, ids in routes])


def _indices(row: Any, name: str) -> Ints:
    if isinstance(row, Route):
        return row.order
    if not is_column(row):
        raise InputError(f"{name} must be a sequence of indices, not {type(row).__name__}")
    limits.check_demands(len(row), name)
    if _is_integer_array(row):
        return np.asarray(row)
    values = as_list(row)
    for place, value in enumerate(values):
        is_plain = is_number(value) and isinstance(value, int | float | np.number)
        if not (is_plain and abs(value) < 2**53 and value % 1 == 0):
            raise InputError(
                f"{name}[{place}] is {str(value)[:40]!r}, but an index is a whole number; give ids "
                "as the plan, without order="
            )
    return np.array(values, np.int64)


def _ids_at(scenario: Scenario, orders: list[Ints]) -> list[list[Any]]:
    size, faults, total = len(scenario.demands), [], 0
    for route, order in enumerate(orders, 1):
        places = np.flatnonzero((order < 0) | (order >= size))
        total += len(places)
        faults += [
            f"index {order[place]} (route {route}, load {place + 1:,}) is not in the scenario, "
            f"whose {size:,} demands are counted from 0"
            for place in places[:SHOWN].tolist()
        ]
    if faults:
        raise NoSuchIndexError(*capped(faults, "indices out of range", total))
    return [scenario.demands.ids.take(order) for order in orders]


def with_ids(scenario: Scenario, plan: Any) -> Any:
    """The plan, with ids in place of the routes and the arrays in it that hold indices."""
    if isinstance(plan, Mapping):
        routes = plan.get("routes")
        return {**plan, "routes": with_ids(scenario, routes)} if _holds_routes(routes) else plan
    is_one = isinstance(plan, Route) or _is_integer_array(plan)
    if not is_one and not _holds_routes(plan):
        return plan
    limits.check_count(1 if is_one else len(plan), limits.MAX_VEHICLES, "routes", "the plan")
    routes = [plan] if is_one else list(plan)
    held = [_loads_of(route) for route in routes]
    arrays = [loads for loads in held if _is_integer_array(loads)]
    limits.check_demands(sum(map(len, arrays)), "the plan")
    has_others = not all(_is_integer_array(each) or _is_idle(each) for each in held)
    are_indices = not has_others and (
        any(map(is_route_order, arrays)) or _are_indices(scenario, arrays)
    )
    chosen = [
        at
        for at, loads in enumerate(held)
        if _is_integer_array(loads) and (are_indices or is_route_order(loads))
    ]
    for at, ids in zip(chosen, _ids_at(scenario, [held[at] for at in chosen]), strict=True):
        routes[at] = {**routes[at], "demands": ids} if isinstance(routes[at], Mapping) else ids
    return [
        {"vehicle": route.vehicle, "demands": route.demands} if isinstance(route, Route) else route
        for route in routes
    ]


def _holds_routes(plan: Any) -> bool:
    """Whether this is a sequence of routes, and not of ids."""
    if not isinstance(plan, list | tuple | np.ndarray) or not getattr(plan, "ndim", 1):
        return False
    first = next(iter(plan), None)
    if isinstance(first, Mapping):
        return "demands" in first
    return isinstance(first, Route) or is_column(first)


def _loads_of(route: Any) -> Any:
    return route.get("demands") if isinstance(route, Mapping) else route


def _is_idle(loads: Any) -> bool:
    return is_column(loads) and not len(loads)


def _is_integer_array(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray) and not np.ma.is_masked(value)
    return is_array and np.ndim(value) == 1 and np.asarray(value).dtype.kind in "iu"


def _are_indices(scenario: Scenario, arrays: list[Ints]) -> bool:
    """Whether arrays of unknown origin hold indices. They hold ids, unless only indices fit."""
    numbers = np.concatenate([np.empty(0, np.int64), *(each.astype(np.int64) for each in arrays)])
    if not _in_range(scenario, numbers):
        return False
    as_ids = scenario.demands.ids.find(Ids(numbers))
    if np.array_equal(as_ids, numbers):
        return False
    if (as_ids < 0).any():
        note("the plan's numbers are not all ids of demands, so they are taken as indices")
        return True
    if not _serves_all(scenario, numbers):
        return False
    if not _serves_all(scenario, as_ids):
        warn("the plan's numbers serve every load only as indices, so they are not taken as ids")
        return True
    warn(
        "the plan's numbers fit both as ids and as indices, and are taken as ids; for indices, "
        f"call {_AS_INDICES}, and for ids without this warning, give a list"
    )
    return False


def _in_range(scenario: Scenario, numbers: Ints) -> bool:
    return bool(((numbers >= 0) & (numbers < len(scenario.demands))).all())


def _serves_all(scenario: Scenario, order: Ints) -> bool:
    return np.array_equal(served_counts(scenario, [order]), scenario.demands.counts)


def index_hint(scenario: Scenario, given: PlanFile) -> str:
    """The end of a fault, if the plan's ids are numbers that would fit as indices."""
    loads: list[Any] = [load for route in given.routes for load in route.demands]
    if set(map(type, loads)) != {int} or not _in_range(scenario, numbers := np.array(loads)):
        return ""
    as_ids = scenario.demands.ids.find(Ids(numbers))
    if (as_ids >= 0).all() and (
        _serves_all(scenario, as_ids) or not _serves_all(scenario, numbers)
    ):
        return ""
    return f"; a list holds ids, so if these numbers are indices, call {_AS_INDICES}"
