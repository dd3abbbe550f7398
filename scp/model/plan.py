"""The result of planning, as plain, frozen data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from roadmatch.arrays import Floats, Ints
from scp.messages import counted, first_few, format_length, plans, quote
from scp.model.ids import Ids
from scp.model.scenario import Objective, Skipped, unbox

_IDS_SHOWN = 4
SUMMING = 1e-13
"""The share of a sum of lengths by which two ways of adding it up may differ."""
_orders: WeakValueDictionary[int, Any] = WeakValueDictionary()
"""The arrays that hold the orders of living routes, by their identity."""


def _owner(array: Any) -> Any:
    return array.base if isinstance(array.base, np.ndarray) else array


def is_route_order(value: object) -> bool:
    """Whether this is some route's `order` or a slice of it, and so holds indices and not ids."""
    return isinstance(value, np.ndarray) and id(_owner(value)) in _orders


@dataclass(frozen=True, eq=False)
class Route:
    """The loads of one vehicle, in driving order.

    Attributes:
        vehicle: The vehicle's id, or "1" for a closed tour.
        order: Indices into the scenario's demands. A demand with a count of n can occur n times.
        length: All its driving, loaded and empty.
        pickup_times, delivery_times: With a clock, when each loading and unloading starts, in
            seconds. Otherwise None.
    """

    vehicle: str
    order: Ints
    length: float
    _ids: Ids = field(repr=False)
    pickup_times: Floats | None = None
    delivery_times: Floats | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.order, np.ndarray):
            object.__setattr__(self, "order", np.array(self.order, np.int64))
        _orders[id(_owner(self.order))] = _owner(self.order)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @cached_property
    def demands(self) -> list[str]:
        """The demands' ids, in driving order."""
        return self._ids.take(self.order)

    def __repr__(self) -> str:
        first = [quote(name, 16) for name in self._ids.take(self.order[:_IDS_SHOWN])]
        ids = f": {first_few(first, len(self.order))}" if first else ""
        size = f"length {format_length(self.length, '')}, {counted(len(self.order), 'load')}"
        return f"Route(vehicle {quote(self.vehicle, 24)}, {size}{ids})"


@dataclass(frozen=True)
class Certificate:
    """Why a timetable needs `len(loads) - len(links)` vehicles.

    No vehicle can serve two of the `loads`, unless it serves one of the `links` between them.
    Both hold the ids of demands. An id stands once for each of its loads that is meant.
    """

    loads: tuple[str, ...]
    links: tuple[str, ...] = ()

    @property
    def vehicles(self) -> int:
        return len(self.loads) - len(self.links)


def loads_named(names: Sequence[str], ids: Ids, order: Ints) -> Ints:
    """The ascending places in `order` of a certificate's loads. A demand's first ones are meant."""
    rows = ids.find(names)
    places = np.flatnonzero(np.isin(order, rows))
    places = places[np.argsort(order[places], kind="stable")]
    earlier = np.arange(len(places)) - np.searchsorted(order[places], order[places])
    wanted = np.bincount(rows[rows >= 0], minlength=len(ids))
    return np.sort(places[earlier < wanted[order[places]]])


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Routes, their lengths, and a proof of how good they are. `scp.plan` makes one.

    Attributes:
        routes: A `Route` for each vehicle, or a single one for a closed tour.
        loaded, empty: The driving with a load, and without one.
        lower_bound: It is proven that no plan for the same loads has a smaller `value`. If the
            fewest vehicles were asked for, it is about plans with no more vehicles than this one.
        optimal: Whether `value` meets `lower_bound`.
        matching: The least cost of matching deliveries to pickups, or a bound if the budget ended.
        cycles: The number of cycles that this matching formed, before any join.
        method, seconds: How the plan was made, and how long that took.
        objective, handling, unit: As in the scenario and its network.
        skipped: The loads that no route serves, each with its `demand`, `count` and `reason`.
        phases: The seconds of each of "measure", "match", "join", "split" and "improve" that ran.
        vehicles_bound: If the fewest vehicles were asked for, no plan for these loads has fewer.
        certificate: For a timetable, the `loads` and `links` that prove `vehicles_bound`.
        origin: The date and time from which the routes' times count, if the input had dates.
    """

    routes: tuple[Route, ...]
    loaded: float
    empty: float
    lower_bound: float
    optimal: bool
    matching: float
    cycles: int
    method: str
    seconds: float
    objective: Objective = "total"
    handling: float = 0.0
    unit: str = ""
    skipped: tuple[Skipped, ...] = ()
    phases: Mapping[str, float] = field(default_factory=dict)
    vehicles_bound: int | None = None
    certificate: Certificate | None = field(default=None, repr=False)
    origin: datetime | None = None

    def __post_init__(self) -> None:
        unbox(self, "method")

    @property
    def demands(self) -> int:
        """The number of loads that are served."""
        return sum(len(route.order) for route in self.routes)

    @property
    def vehicles(self) -> int:
        """The number of vehicles that drive."""
        return sum(len(route.order) > 0 for route in self.routes)

    @property
    def length(self) -> float:
        """All driving, loaded and empty."""
        return self.loaded + self.empty

    @property
    def longest(self) -> float:
        """The longest shift: a route's length plus the handling of its loads."""
        shifts = (route.length + self.handling * len(route.order) for route in self.routes)
        return max(shifts, default=0.0)

    @property
    def value(self) -> float:
        """What the objective minimises: `length` or `longest`."""
        return self.longest if self.objective == "longest" else self.length

    @property
    def gap(self) -> float:
        """(value − lower_bound) / lower_bound. It is infinite where only the bound is zero."""
        return self._gap_over(self.lower_bound)

    @property
    def empty_gap(self) -> float:
        """The gap on the empty distance alone, for one route or for the objective "total"."""
        bound = self.lower_bound - (self.value - self.empty)
        return self._gap_over(bound if bound > SUMMING * self.value else 0.0)

    def _gap_over(self, bound: float) -> float:
        if self.optimal or self.value <= self.lower_bound:
            return 0.0
        return (self.value - self.lower_bound) / bound if bound > 0 else float("inf")

    def __repr__(self) -> str:
        return f"Plan({plans.one_line(self)})"

    def _repr_html_(self) -> str:
        return plans.as_html(self)
