"""The cost of driving, behind one interface. Its back ends are roads without rules, and with."""

from typing import TYPE_CHECKING

from scp.costs.interface import Assignment, Costs, Pairs
from scp.costs.roads import RoadCosts
from scp.model import Network

if TYPE_CHECKING:
    from scp.costs.lanes.lane_map import LaneMap

__all__ = ["Assignment", "Costs", "Pairs", "costs_of", "lanes_of"]


def costs_of(network: Network) -> Costs:
    """The back end for this network."""
    roads, lanes = RoadCosts(network.roadmap), lanes_of(network)
    if lanes is None:
        return roads
    from scp.costs.lanes import LaneCosts

    return LaneCosts(roads, lanes)


def lanes_of(network: Network) -> "LaneMap | None":
    """The network's lane map, or None if no rule can change a shortest path."""
    if not network.rules:
        return None
    from scp.costs.lanes import lane_map_of

    lanes = lane_map_of(network.roadmap, network.rules)
    return lanes if lanes.matters else None
