"""Validate what a plug-in method returns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from roadmatch.arrays import Ints
from scp.messages import InputError, counted, first_few
from scp.model import Plan, Route, Scenario
from scp.model.validation import is_list

_WANTED = "a method returns the order of the loads, as indices into scenario.demands"


def read_orders(returned: object, scenario: Scenario) -> tuple[list[Ints], bool]:
    """Orders that serve each load once, and whether they were given as one for each vehicle."""
    if isinstance(returned, Plan):
        is_tour = len(returned.routes) == 1 and len(scenario.vehicles) > 1
        returned = returned.routes[0] if is_tour else returned.routes
    items = _listed(returned)
    are_routes = len(items) > 0 and (isinstance(items[0], Route) or is_list(items[0]))
    orders = [_indices(each) for each in (items if are_routes else [items])]
    if len(orders) > max(fleet := len(scenario.vehicles), 1):
        takes = f"has {counted(fleet, 'vehicle')}" if fleet else "takes one closed tour"
        raise InputError(f"returned {len(orders):,} routes, but the run {takes}")
    _check_coverage(np.concatenate(orders), len(scenario.demands))
    return [order.astype(np.int64) for order in orders], are_routes


def _listed(value: Any) -> Any:
    if isinstance(value, Route):
        return value.order
    if is_list(value):
        return value if isinstance(value, Sequence) else np.asarray(value)
    kind = "None" if value is None else f"a value of type {type(value).__name__}"
    raise InputError(f"returned {kind}, but {_WANTED}")


def _indices(value: object) -> Any:
    listed = _listed(value)
    try:
        array = np.asarray(listed)
    except ValueError:
        array = np.empty(0, object)
    if array.dtype.kind in "US":
        raise InputError(
            f"returned texts such as {str(array.flat[0])!r:.40}, but {_WANTED}, not ids"
        )
    if array.ndim != 1 or array.dtype.kind not in "iuf" or (array != np.floor(array)).any():
        raise InputError(f"returned something other than whole numbers, but {_WANTED}")
    return array


def _check_coverage(order: Any, size: int) -> None:
    if len(outside := order[(order < 0) | (order >= size)]):
        raise InputError(
            f"returned the index {outside[0]:.0f}, but indices run from 0 to {size - 1}"
        )
    visits = np.bincount(order.astype(np.int64), minlength=size)
    faults = [
        f"{verb} {counted(len(rows), 'load')} (at index {first_few(rows[:5].tolist(), len(rows))})"
        for verb, rows in (
            ("dropped", np.flatnonzero(visits == 0)),
            ("repeated", np.flatnonzero(visits > 1)),
        )
        if len(rows)
    ]
    if faults:
        is_closed = len(order) == size + 1 and order[0] == order[-1]
        advice = "; a tour is closed for you, so do not repeat its first load" * bool(is_closed)
        raise InputError(" and ".join(faults) + advice)
