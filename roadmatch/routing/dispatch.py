"""Group legs into searches, choose a technique for them, and spread them over the cores."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Floats, Ints, group_starts
from roadmatch.roadmap import Roadmap
from roadmatch.routing import dijkstra
from roadmatch.routing.arcs import arcs_in, arcs_out, ranges
from roadmatch.routing.ends import Ends
from roadmatch.routing.searches import Answers, Searches, Trail, Walks
from roadmatch.threads import map_threads

Technique: TypeAlias = Callable[[Ints, Trail], int]


def leg_lengths(roadmap: Roadmap, exits: Ends, entries: Ends) -> Floats:
    searches, legs = _from_points(exits, entries)
    answers = _blank(len(legs), False, None)
    _solve(roadmap, searches, answers)
    lengths = np.empty(len(legs))
    lengths[legs] = answers.lengths
    return lengths


def leg_walks(roadmap: Roadmap, exits: Ends, entries: Ends, weights: Floats | None) -> Walks:
    searches, legs = _from_points(exits, entries)
    answers = _blank(len(legs), True, None if weights is None else weights[legs])
    trail = _solve(roadmap, searches, answers)
    sizes = answers.sizes
    arcs = trail.arcs[::-1][ranges(len(trail.arcs) - answers.places - sizes, sizes)]
    return Walks(answers.lengths, answers.exit_sides, answers.entry_sides, sizes, arcs, trail.loads)


def rows(roadmap: Roadmap, starts: Ends, targets: Ends, backward: bool) -> Floats:
    height, width = len(starts.nodes), len(targets.nodes)
    begin = np.zeros(height, np.int64)
    searches = Searches(starts, targets, begin, begin + width, np.arange(height) * width)
    answers = _blank(height * width, False, None)
    _solve(roadmap, searches, answers, backward)
    return answers.lengths.reshape(height, width)


def _from_points(exits, entries):
    legs = np.arange(len(exits.nodes))
    return Searches(exits, entries, legs, legs + 1, legs), legs


def _blank(slots, tracing, weights):
    traced = np.zeros((4, slots if tracing else 0), np.int64)
    return Answers(np.full(slots, np.nan), *traced, np.empty(0) if weights is None else weights)


def _solve(roadmap, searches, answers, backward=False):
    arcs = roadmap._cached(arcs_in if backward else arcs_out)
    run = partial(dijkstra.run, arcs, roadmap.node_count, searches, answers)
    chosen = np.arange(len(searches.slot))
    trail = Trail(np.empty(2**22, np.int64), np.zeros(2 * roadmap.road_count))
    used = run(chosen, trail)
    if used > len(trail.arcs):
        trail = trail._replace(arcs=np.empty(used, np.int64))
        run(chosen, trail)
    return trail
