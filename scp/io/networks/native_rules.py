"""The rules of the road in a JSON network: `turn_restrictions`, `no_through` and `no_stopping`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from roadmatch.arrays import Bools, Ints, group_starts
from scp.io import spec
from scp.messages import InputError, quote
from scp.model import Network, limits
from scp.model.rules import Rules, Stretches, Turns


def with_rules(network: Network, given: spec.Network, path: Path) -> Network:
    """The network with the rules that `given` lists for its roads."""
    lists = [getattr(given, key) or [] for key in spec.RULE_KEYS]
    if not any(lists):
        return network
    limits.check_count(sum(map(len, lists)), limits.MAX_RULES, "rules of the road", path)
    turns, through, stopping = lists
    reader = _Reader(network, path)
    ahead, back, zones = reader.no_through(through)
    rules = Rules(reader.turns(turns), (ahead, back), zones)
    parts = [reader.stretch(each, f"no_stopping[{row}]") for row, each in enumerate(stopping)]
    return replace(network, rules=rules or None, no_stopping=_stretches(parts) if parts else None)


def _stretches(parts: Sequence[tuple[int, float, float]]) -> Stretches:
    roads, starts, ends = np.array(parts, np.float64).reshape(-1, 3).T.copy()
    return Stretches(roads.astype(np.int64), starts, ends)


class _Reader:
    def __init__(self, network: Network, path: Path) -> None:
        self._network, self._roadmap, self._path = network, network.roadmap, path
        self._index = {name: road for road, name in enumerate(network.road_ids)}

    def _refuse(self, place: str, cause: str) -> NoReturn:
        raise InputError(f"{self._path}: {place} {cause}")

    def _road(self, name: str | int, place: str) -> int:
        if str(name) not in self._index:
            self._refuse(place, f"names the road {quote(str(name))}, which is not in the network")
        return self._index[str(name)]

    def _offset(self, value: float | None, default: float, road: int, place: str) -> float:
        length = float(self._roadmap.lengths[road])
        if value is not None and not 0 <= value <= length:
            name = quote(self._network.road_ids[road])
            self._refuse(place, f"is {value:.15g}, but road {name} runs from 0 to {length:.15g}")
        return default if value is None else value

    def stretch(self, given: spec.Stretch | spec.NoThrough, place: str) -> tuple[int, float, float]:
        assert given.road is not None
        road = self._road(given.road, place)
        start = self._offset(given.start, 0.0, road, f"{place}.start")
        end = self._offset(given.end, self._roadmap.lengths[road], road, f"{place}.end")
        if start > end:
            self._refuse(place, 'has its "start" beyond its "end"')
        return road, start, end

    def no_through(self, listed: Sequence[spec.NoThrough]) -> tuple[Stretches, Stretches, Ints]:
        ahead, back, nodes = [], [], {}
        for row, given in enumerate(listed):
            place, details = f"no_through[{row}]", (given.road, given.start, given.end)
            if given.node is None and given.road is not None:
                part = self.stretch(given, place)
                ahead += [part] * (given.direction != "backward")
                back += [part] * (given.direction != "forward")
            elif given.node is None or given.direction or details != (None,) * 3:
                self._refuse(place, 'must have either a "road", or a "node" and no other key')
            else:
                nodes[str(given.node)] = place
        zones = self._network.node_ids.find(list(nodes))
        for (name, place), node in zip(nodes.items(), zones, strict=True):
            if node < 0:
                self._refuse(place, f"names the node {quote(name)}, at which no road ends")
        return _stretches(ahead), _stretches(back), np.sort(zones)

    def turns(self, listed: Sequence[spec.TurnRestriction]) -> Turns:
        roads, backward, offsets = [], [], []
        for row, given in enumerate(listed):
            place = f"turn_restrictions[{row}]"
            limit = limits.MAX_TURN_ROADS
            limits.check_count(len(given.roads), limit, "roads", f"{self._path}: {place}")
            own = [self._road(name, place) for name in given.roads]
            ways = self._directions(own, given.backward, place)
            offsets.append(self._span(given, own, ways, place))
            roads += own
            backward += ways
        first = group_starts(np.array([len(given.roads) for given in listed], np.int64))
        starts, ends = np.array(offsets, np.float64).reshape(-1, 2).T.copy()
        return Turns(first, np.array(roads, np.int64), np.array(backward, np.bool_), starts, ends)

    def _directions(self, roads: list[int], given: list[bool] | None, place: str) -> list[bool]:
        """Whether each road is driven backward. Without `given`, only one answer may fit."""
        if not roads or (given is not None and len(given) != len(roads)):
            self._refuse(place, 'needs one or more "roads", and as many values in "backward"')
        ends = self._roadmap.tails, self._roadmap.heads
        walks: list[list[bool]] = [[]]
        for step, road in enumerate(roads):
            ways = (
                (False, True)[: 2 - self._roadmap.oneway[road]] if given is None else [given[step]]
            )
            walks = [
                [*walk, way]
                for walk in walks
                for way in ways
                if not step or ends[not walk[-1]][roads[step - 1]] == ends[way][road]
            ][:4]
            if not walks:
                names = (quote(self._network.road_ids[each]) for each in roads[step - 1 : step + 1])
                self._refuse(place, f"cannot be driven: road {' does not lead to '.join(names)}")
        if len(walks) > 1:
            self._refuse(place, 'can be driven in more than one way; give "backward" for each road')
        return walks[0]

    def _span(
        self, given: spec.TurnRestriction, roads: list[int], ways: list[bool], place: str
    ) -> tuple[float, float]:
        """The offsets at which a turn begins and ends. Some road must lie before and after."""
        first, last = (float(self._roadmap.lengths[roads[end]]) for end in (0, -1))
        start = self._offset(given.start, 0.0 if ways[0] else first, roads[0], f"{place}.start")
        end = self._offset(given.end, last if ways[-1] else 0.0, roads[-1], f"{place}.end")
        if len(roads) == 1:
            low, high = (end, start) if ways[0] else (start, end)
            if not 0 < low <= high < first:
                self._refuse(place, 'has one road, so needs a "start" and then an "end" inside it')
        elif (first and start == first * ways[0]) or (last and end == last * (not ways[-1])):
            self._refuse(
                place, "must leave a part of its first road before it, and of its last after"
            )
        return start, end


def rule_specs(network: Network) -> dict[str, Iterator[Any]]:
    """The lists that a file needs for the network's rules, by their keys."""
    rules, stopping = network.rules or Rules(), network.no_stopping or Stretches.none()
    lists: list[list[Any]] = [
        list(_turn_specs(network, rules.turns)),
        list(_through_specs(network, rules)),
        [spec.Stretch(*part) for part in _parts(network, stopping)],
    ]
    return {key: iter(each) for key, each in zip(spec.RULE_KEYS, lists, strict=True) if each}


def _parts(network: Network, given: Stretches) -> Iterator[tuple[str, Any, Any]]:
    whole = given.ends == network.roadmap.lengths[given.roads]
    names = network.road_ids.take(given.roads)
    return zip(
        names, _unless(given.starts == 0, given.starts), _unless(whole, given.ends), strict=True
    )


def _unless(default: Bools, values: Any) -> list[Any]:
    return [None if skip else value for skip, value in zip(default, values.tolist(), strict=True)]


def _through_specs(network: Network, rules: Rules) -> Iterator[spec.NoThrough]:
    ahead, back = (dict.fromkeys(_parts(network, each)) for each in rules.no_through)
    for part in ahead | back:
        way: Any = "backward" if part not in ahead else "forward" if part not in back else None
        yield spec.NoThrough(*part, way)
    for name in network.node_ids.take(rules.zones):
        yield spec.NoThrough(node=name)


def _turn_specs(network: Network, turns: Turns) -> Iterator[spec.TurnRestriction]:
    names, ways = network.road_ids.take(turns.roads), turns.backward.tolist()
    ahead = network.roadmap.lengths[turns.roads] * ~turns.backward
    behind = network.roadmap.lengths[turns.roads] * turns.backward
    starts = _unless(turns.starts == ahead[turns.first[:-1]], turns.starts)
    ends = _unless(turns.ends == behind[turns.first[1:] - 1], turns.ends)
    for (low, high), start, end in zip(pairwise(turns.first.tolist()), starts, ends, strict=True):
        yield spec.TurnRestriction([*names[low:high]], ways[low:high], start, end)
