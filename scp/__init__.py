"""Plan the order of full loads on a road network for the least empty driving.

The names in `__all__`, here and in `scp.generate`, `scp.experiment` and `scp.plot`, are the
public interface. Other modules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scp.errors import InputError, ScpError, UnreachableError

if TYPE_CHECKING:
    from scp.build import from_graph
    from scp.checking import Verdict, check, load_plan
    from scp.fleet.fewest import fewest_vehicles
    from scp.io.export import save_plan
    from scp.io.scenario_file import load
    from scp.io.scenario_save import save
    from scp.result import Plan, Route
    from scp.scenario import Scenario, Vehicle
    from scp.solve.planner import plan

__all__ = [
    "InputError",
    "Plan",
    "Route",
    "Scenario",
    "ScpError",
    "UnreachableError",
    "Vehicle",
    "Verdict",
    "check",
    "fewest_vehicles",
    "from_graph",
    "load",
    "load_plan",
    "plan",
    "save",
    "save_plan",
]

# Loaded on first use, so that `scp --help` imports neither Numba nor Matplotlib.
_HOMES = {
    "Verdict": "scp.checking",
    "check": "scp.checking",
    "fewest_vehicles": "scp.fleet.fewest",
    "load_plan": "scp.checking",
    "from_graph": "scp.build",
    "load": "scp.io.scenario_file",
    "save": "scp.io.scenario_save",
    "save_plan": "scp.io.export",
    "plan": "scp.solve.planner",
    "Plan": "scp.result",
    "Route": "scp.result",
    "Scenario": "scp.scenario",
    "Vehicle": "scp.scenario",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name in ("experiment", "generate", "plot"):
        return import_module(f"scp.{name}")
    raise AttributeError(f"module 'scp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
