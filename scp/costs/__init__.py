"""The cost of driving, behind one interface. Its only back end so far is roads."""

from scp.costs.interface import Assignment, Costs, Pairs
from scp.costs.roads import RoadCosts
from scp.model import Network

__all__ = ["Assignment", "Costs", "Pairs", "costs_of"]


def costs_of(network: Network) -> Costs:
    """The back end for this network."""
    return RoadCosts(network.roadmap)
