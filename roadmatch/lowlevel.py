"""The inner parts of roadmatch that `scp` uses. They are not public, and may change in any release.

Besides this module, `scp` imports only the package itself, `routing`, `arrays` and `jit`.
"""

from roadmatch.heap import pop, push
from roadmatch.matching.construct.meetings import meetings
from roadmatch.matching.construct.pairing import construct, unit_targets
from roadmatch.matching.solve.solution import in_units, point_potentials, signs, solve
from roadmatch.matching.transcribe.cut import cut_at
from roadmatch.matching.transcribe.layout import Layout, lay_out
from roadmatch.matching.transcribe.problem import transcribe
from roadmatch.network import check_on, concatenate, nodes_under
from roadmatch.network.adjacency import legal_arcs
from roadmatch.network.connectivity import node_components, point_components, road_components
from roadmatch.network.graphs import MAX_LENGTH, Links, Weight, with_loops
from roadmatch.network.labels import as_labels
from roadmatch.network.opposites import pair_opposites
from roadmatch.network.roadmap import has_point, points_at, points_at_labels
from roadmatch.routing.arcs import Arcs
from roadmatch.routing.ends import along_road
from roadmatch.routing.hierarchy import from_above
from roadmatch.routing.labels import hub_labels
from roadmatch.routing.measure import on_one_road
from roadmatch.threads import map_threads, thread_count

__all__ = [
    "MAX_LENGTH", "Arcs", "Layout", "Links", "Weight", "along_road", "as_labels", "check_on",
    "concatenate", "construct", "cut_at", "from_above", "has_point", "hub_labels", "in_units",
    "lay_out", "legal_arcs", "map_threads", "meetings", "node_components", "nodes_under",
    "on_one_road", "pair_opposites", "point_components", "point_potentials", "points_at",
    "points_at_labels", "pop", "push", "road_components", "signs", "solve", "thread_count",
    "transcribe", "unit_targets", "with_loops",
]  # fmt: skip
