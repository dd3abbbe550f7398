"""Exact least-cost matching of points on roads, in O(M log M) time and with no distance matrix.

The names in `__all__` are the public interface. Submodules may change in any release.
"""

from roadmatch.errors import InfeasibleError, InputError, RoadmatchError
from roadmatch.masses import transport
from roadmatch.matching import match, matching_cost
from roadmatch.nodes import NodeMatching, match_nodes
from roadmatch.points import Points
from roadmatch.results import Matching, Transport
from roadmatch.roadmap import Roadmap
from roadmatch.routing import Path, distances, shortest_path
from roadmatch.verification import verify

__all__ = [
    "InfeasibleError",
    "InputError",
    "Matching",
    "NodeMatching",
    "Path",
    "Points",
    "Roadmap",
    "RoadmatchError",
    "Transport",
    "distances",
    "match",
    "match_nodes",
    "matching_cost",
    "shortest_path",
    "transport",
    "verify",
]
