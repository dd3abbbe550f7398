"""The roads, the points on them, and their exchange with NetworkX."""

from roadmatch.network.adjacency import Graph, build_graph, by_arc, graph_of
from roadmatch.network.points import Points, concatenate
from roadmatch.network.roadmap import Roadmap, check_on, nodes_under

__all__ = [
    "Graph", "Points", "Roadmap", "build_graph", "by_arc", "check_on", "concatenate", "graph_of",
    "nodes_under",
]  # fmt: skip
