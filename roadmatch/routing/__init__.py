"""Distances and shortest paths between points on roads. docs/routing.md explains the methods."""

from roadmatch.routing.measure import distance_matrix, distances
from roadmatch.routing.paths import Path, Paths, shortest_path, shortest_paths, traffic

__all__ = [
    "Path", "Paths", "distance_matrix", "distances", "shortest_path", "shortest_paths", "traffic",
]  # fmt: skip
