"""Re-exports of names from `scp.model`, for programs that import them from here."""

from scp.model import Demands, Network, Place, Polylines, Scenario, Skipped, Vehicle
from scp.model.scenario import Objective

__all__ = [
    "Demands", "Network", "Objective", "Place", "Polylines", "Scenario", "Skipped", "Vehicle",
]  # fmt: skip
