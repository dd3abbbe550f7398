"""Exact least-cost matching of points on roads, in O(M log M) time and with no distance matrix.

The names in `__all__` are the public interface. Submodules may change in any release.
"""

from roadmatch.errors import InfeasibleError, InputError, RoadmatchError
from roadmatch.matching.match import match, matching_cost
from roadmatch.matching.nodes import NodeMatching, match_nodes
from roadmatch.matching.results import Matching, Transport
from roadmatch.matching.transport import transport
from roadmatch.matching.verification import verify
from roadmatch.network.points import Points
from roadmatch.network.roadmap import Roadmap
from roadmatch.routing import Path, distances, shortest_path

__all__ = [
    "InfeasibleError", "InputError", "Matching", "NodeMatching", "Path", "Points", "Roadmap",
    "RoadmatchError", "Transport", "distances", "match", "match_nodes", "matching_cost",
    "shortest_path", "transport", "verify",
]  # fmt: skip
