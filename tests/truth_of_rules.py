"""Legs under the rules of the road, by a search of the line graph with none of the project's code.

Lengths and offsets are whole numbers, so a road is a row of steps of length 1. A step is a road,
the offset at which it begins, and the offset at which it ends.
"""

import math
from collections import defaultdict, deque
from itertools import pairwise

import numpy as np

from roadmatch import Points, Roadmap
from scp.model import Ids, Network
from scp.model.rules import Rules, Stretches, Turns


def steps_between(road, start, end):
    way = 1 if end > start else -1
    return [(road, a, b) for a, b in pairwise(range(int(start), int(end) + way, way))]


class LineGraph:
    def __init__(self, network):
        self.roads, rules = network.roadmap, network.rules or Rules()
        self.leaving, self.degree = defaultdict(list), defaultdict(int)
        for road, length in enumerate(self.roads.lengths):
            steps = steps_between(road, 0, length)
            for _, a, b in steps:
                self.degree[self.place(road, a)] += 1
                self.degree[self.place(road, b)] += 1
            for step in steps + ([] if self.roads.oneway[road] else steps_between(road, length, 0)):
                self.leaving[self.place(*step[:2])].append(step)
        self.turns = [self._steps_of(rules.turns, i) for i in range(len(rules.turns.starts))]
        self.zones = {("node", node) for node in rules.zones}
        ahead, back = (list(zip(*each, strict=True)) for each in rules.no_through)
        self.closed = {step for road, a, b in ahead for step in steps_between(road, a, b)}
        self.closed |= {step for road, a, b in back for step in steps_between(road, b, a)}

    def place(self, road, offset):
        if offset in (0, self.roads.lengths[road]):
            return "node", (self.roads.heads if offset else self.roads.tails)[road]
        return road, offset

    def _steps_of(self, turns, index):
        rows, steps = range(turns.first[index], turns.first[index + 1]), []
        for row in rows:
            road, way = turns.roads[row], -1 if turns.backward[row] else 1
            start, end = (0, self.roads.lengths[road])[::way]
            start = turns.starts[index] - way if row == rows[0] else start
            end = turns.ends[index] + way if row == rows[-1] else end
            steps += steps_between(road, start, end)
        return steps

    def is_local(self, place):
        """Whether no open step begins or ends here."""
        steps = (step for each in self.leaving.values() for step in each if step not in self.closed)
        return not any(place in (self.place(r, a), self.place(r, b)) for r, a, b in steps)

    def after(self, state, step):
        """The state after one more step, or None if that is forbidden."""
        last, begun, phase = state
        here = self.place(*step[:2])
        if last is not None:
            turns_round = step == (last[0], last[2], last[1])
            in_mid_road = here[0] != "node" or (self.degree[here], len(self.leaving[here])) == (
                2,
                2,
            )
            if here in self.zones or (turns_round and in_mid_road):
                return None
        tried = [*begun, *((turn, 0) for turn in range(len(self.turns)))]
        begun = frozenset((turn, k + 1) for turn, k in tried if self.turns[turn][k] == step)
        if any(k == len(self.turns[turn]) for turn, k in begun):
            return None
        if step in self.closed:
            return step, begun, "leaving" if phase == "leaving" else "arriving"
        return None if phase == "arriving" else (step, begun, "open")

    def start(self, place):
        return None, frozenset(), "leaving" if self.is_local(place) else "open"

    def lengths_from(self, place):
        found, queue = {place: 0}, deque([(place, self.start(place), 0)])
        seen = set()
        while queue:
            place, state, length = queue.popleft()
            for step in self.leaving[place]:
                if (new := self.after(state, step)) is not None and new not in seen:
                    seen.add(new)
                    there = self.place(step[0], step[2])
                    queue.append((there, new, length + 1))
                    if there not in found and (new[2] != "arriving" or self.is_local(there)):
                        found[there] = length + 1
        return found

    def matrix(self, a, b):
        starts, ends = ([*map(self.place, each.roads, each.offsets)] for each in (a, b))
        rows = {start: self.lengths_from(start) for start in set(starts)}
        return np.array([[rows[start].get(end, math.inf) for end in ends] for start in starts])

    def allows(self, start, steps, end):
        """Whether these steps are an unbroken way from `start` to `end` that may be driven."""
        place, state = start, self.start(start)
        for step in steps:
            if step not in self.leaving[place] or (state := self.after(state, step)) is None:
                return False
            place = self.place(step[0], step[2])
        return place == end and (state[2] != "arriving" or self.is_local(end))


def whole_points(rng, roadmap, count):
    roads = rng.integers(roadmap.road_count, size=count)
    return Points(roads, rng.integers(roadmap.lengths[roads] + 1))


def random_turns(rng, roadmap, count):
    """Random walks of one to four roads, some of which begin or end inside a road."""
    arcs = [(road, back) for road in range(roadmap.road_count) for back in (False, True)]
    ends = roadmap.tails, roadmap.heads
    first, walks, starts, stops = [0], [], [], []
    for size in rng.choice([1, 2, 2, 2, 2, 3, 3, 4], count):
        walk = [arcs[rng.integers(len(arcs))]]
        while len(walk) < size:
            here = ends[not walk[-1][1]][walk[-1][0]]
            onward = [(road, back) for road, back in arcs if ends[back][road] == here]
            walk.append(onward[rng.integers(len(onward))])
        lengths = [int(roadmap.lengths[walk[end][0]]) for end in (0, -1)]
        driven = [lengths[0], 0]
        if size == 1 and lengths[0] < 2:
            continue
        if size == 1:
            driven = sorted(rng.integers(1, lengths[0], size=2))
        elif rng.random() < 0.3:
            driven = [rng.integers(lengths[0]) + 1, rng.integers(lengths[1])]
        starts.append(lengths[0] - driven[0] if walk[0][1] else driven[0])
        stops.append(lengths[1] - driven[1] if walk[-1][1] else driven[1])
        walks += walk
        first.append(len(walks))
    roads, backward = np.array(walks, np.int64).reshape(-1, 2).T
    return Turns(
        np.array(first), roads, backward == 1, np.array(starts, float), np.array(stops, float)
    )


def random_network(rng, *, closed=False):
    """A small network with forbidden turns and perhaps a zone.

    With `closed`, roads with no through traffic are added to a two-way ring. Its turns then leave
    the ring alone, so that no open road depends on a closed one.
    """
    size = int(rng.integers(3, 7))
    ring, extra = np.arange(size), int(rng.integers(2, 7))
    inner = int(rng.integers(3)) if closed else 0
    more = rng.integers(size + inner, size=(2, extra))
    more[0, :inner] = size + np.arange(inner)
    tails, heads = np.r_[ring, more[0]], np.r_[np.roll(ring, -1), more[1]]
    oneway = (rng.random(size + extra) < 0.3) & ((np.arange(size + extra) >= size) | (not closed))
    roadmap = Roadmap(tails, heads, rng.integers(1, 7, size + extra), oneway)
    turns = random_turns(rng, roadmap, int(rng.integers(1, 9)))
    rules = Rules(turns, zones=np.flatnonzero(rng.random(size) < 0.08))
    if closed:
        roads = size + np.arange(extra)
        shut = Stretches(roads, np.zeros(extra), roadmap.lengths[roads])
        kept = np.flatnonzero(np.maximum.reduceat(np.r_[turns.roads, 0], turns.first)[:-1] >= size)
        rows = [row for turn in kept for row in range(turns.first[turn], turns.first[turn + 1])]
        first = np.r_[0, np.cumsum(np.diff(turns.first)[kept])]
        turns = Turns(
            first, turns.roads[rows], turns.backward[rows], turns.starts[kept], turns.ends[kept]
        )
        rules = Rules(turns, (shut, shut))
    ids = Ids.numbered(roadmap.node_count), Ids.numbered(roadmap.road_count)
    return Network(roadmap, *ids, rules=rules)
