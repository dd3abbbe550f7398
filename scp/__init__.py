"""Plan the order of full loads for the least empty driving, on roads, a matrix or a metric.

The names in `__all__`, here and in `scp.generate`, `scp.experiment` and `scp.plot`, are the
public interface. Other modules may change in any release.
"""

from typing import TYPE_CHECKING

from scp.errors import InputError, ScpError, UnreachableError
from scp.lazy import lazy_names

if TYPE_CHECKING:
    from scp.checking import Verdict, check, load_plan
    from scp.costs.empty_distances import empty_distances
    from scp.io.plan.export import save_plan
    from scp.io.plan.itinerary_table import itinerary
    from scp.io.scenario.from_graph import from_graph
    from scp.io.scenario.from_matrix import from_matrix
    from scp.io.scenario.from_points import from_points
    from scp.io.scenario.read import load
    from scp.io.scenario.write import save
    from scp.model import Clock, Place, Plan, Route, Scenario, Vehicle
    from scp.planner import fewest_vehicles, plan

__all__ = [
    "Clock", "InputError", "Place", "Plan", "Route", "Scenario", "ScpError", "UnreachableError",
    "Vehicle", "Verdict", "check", "empty_distances", "fewest_vehicles", "from_graph",
    "from_matrix", "from_points", "itinerary", "load", "load_plan", "plan", "save", "save_plan",
]  # fmt: skip

_HOMES = {
    "checking": "Verdict check load_plan",
    "costs.empty_distances": "empty_distances",
    "io.plan.export": "save_plan",
    "io.plan.itinerary_table": "itinerary",
    "io.scenario.from_graph": "from_graph",
    "io.scenario.from_matrix": "from_matrix",
    "io.scenario.from_points": "from_points",
    "io.scenario.read": "load",
    "io.scenario.write": "save",
    "model": "Clock Place Plan Route Scenario Vehicle",
    "planner": "fewest_vehicles plan",
} | dict.fromkeys(("experiment", "generate", "plot", "scenario"), "")
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
