"""Exact least-cost matching of points on roads, in O(M log M) time and with no distance matrix.

The names in `__all__` are the public interface. Submodules may change in any release.
"""

from roadmatch.errors import InfeasibleError, InputError, RoadmatchError
from roadmatch.points import Points
from roadmatch.roadmap import Roadmap
from roadmatch.routing import Path, distances, shortest_path

__all__ = [
    "InfeasibleError",
    "InputError",
    "Path",
    "Points",
    "Roadmap",
    "RoadmatchError",
    "distances",
    "shortest_path",
]
