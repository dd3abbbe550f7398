"""The problem and its solution as plain, frozen data, and the rules that they must keep."""

from scp.model.clock import Clock, Needs, Times
from scp.model.ids import Ids
from scp.model.plan import Certificate, Plan, Route
from scp.model.scenario import (
    Demands,
    Metric,
    Network,
    Place,
    Polylines,
    Scenario,
    Skipped,
    Vehicle,
)

__all__ = [
    "Certificate", "Clock", "Demands", "Ids", "Metric", "Needs", "Network", "Place", "Plan",
    "Polylines", "Route", "Scenario", "Skipped", "Times", "Vehicle",
]  # fmt: skip
