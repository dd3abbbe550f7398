"""What planning gives: plain, frozen data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from roadmatch.arrays import Ints
from scp.ids import Ids
from scp.scenario import Objective, Skipped


@dataclass(frozen=True, eq=False)
class Route:
    """The loads of one vehicle, in driving order."""

    vehicle: str
    order: Ints
    """Indices into the scenario's demands. A demand with a count stands that often."""
    length: float
    _ids: Ids = field(repr=False)

    @cached_property
    def demands(self) -> list[str]:
        """The demands' ids, in driving order."""
        return self._ids.take(self.order)


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Routes, their lengths, and a proof of how good they are."""

    routes: tuple[Route, ...]
    loaded: float
    empty: float
    lower_bound: float
    """No plan that serves the same loads has a smaller `value`."""
    optimal: bool
    matching: float
    """The least cost of matching deliveries to pickups."""
    cycles: int
    """The cycles that this matching formed, before any join."""
    method: str
    seconds: float
    objective: Objective = "total"
    handling: float = 0.0
    unit: str = ""
    skipped: tuple[Skipped, ...] = ()
    phases: Mapping[str, float] = field(default_factory=dict)
    """Seconds spent in each of "measure", "match", "join", "split" and "improve" that ran."""

    @property
    def demands(self) -> int:
        """The loads served."""
        return sum(len(route.order) for route in self.routes)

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
        """(value − bound) / bound. Infinite where only the bound is zero."""
        return self._gap_over(self.lower_bound)

    @property
    def empty_gap(self) -> float:
        """The gap on the empty distance alone, for one route or for the objective "total"."""
        return self._gap_over(self.lower_bound - (self.value - self.empty))

    def _gap_over(self, bound: float) -> float:
        if self.optimal or self.value <= self.lower_bound:
            return 0.0
        return (self.value - self.lower_bound) / bound if bound > 0 else float("inf")
