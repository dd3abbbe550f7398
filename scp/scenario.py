"""Programs import these names from here, so they stay available. They live in `scp.model`."""

from scp.model import Demands, Network, Place, Polylines, Scenario, Skipped, Vehicle
from scp.model.scenario import Objective

__all__ = [
    "Demands", "Network", "Objective", "Place", "Polylines", "Scenario", "Skipped", "Vehicle",
]  # fmt: skip
