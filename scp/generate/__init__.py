"""Seeded networks and demands, for tests, benchmarks and experiments."""

from scp.generate.asymptote import Limit, limit
from scp.generate.networks import network
from scp.generate.scenarios import scenario

__all__ = ["Limit", "limit", "network", "scenario"]
