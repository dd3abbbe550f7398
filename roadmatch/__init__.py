"""Exact least-cost matching of points on roads, in O(M log M) time and with no distance matrix.

The names in `__all__` are the public interface. Submodules may change in any release.
"""

from roadmatch.errors import InfeasibleError, InputError, RoadmatchError
from roadmatch.points import Points
from roadmatch.roadmap import Roadmap

__all__ = ["InfeasibleError", "InputError", "Points", "Roadmap", "RoadmatchError"]
