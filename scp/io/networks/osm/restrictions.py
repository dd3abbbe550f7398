"""From turn restrictions to the paths that they forbid: the OSM wiki's Relation:restriction."""

from collections import defaultdict
from enum import Enum
from itertools import islice, product
from typing import NamedTuple, TypeAlias

from scp.io.networks.osm.arcs import Arcs
from scp.io.networks.osm.extract import Extract, Relation
from scp.io.networks.osm.layout import Layout
from scp.io.networks.osm_tags import Vehicle
from scp.io.networks.osm_tags.turns import judge_restriction
from scp.model import limits

Path: TypeAlias = tuple[int, ...]
"""Arcs that are driven one after the other."""

_BEYOND = -1
"""Stands for an arc that is not among the roads."""
_ANGLES = {"left_turn": (30, 160), "right_turn": (-160, -30), "straight_on": (-30, 30)}
_SHARPEST = 135
"""A sharper turn, in degrees, may be a U-turn."""


class Cause(Enum):
    """Why a restriction is not used. The value completes "3 restrictions ..."."""

    OTHER_VEHICLES = "for other vehicles"
    NO_ROAD = "on ways that are closed or outside the extract"
    KIND = "of no known kind"
    MEMBERS = "without the members from, via and to"
    APART = "whose members do not meet"
    AMBIGUOUS = "whose ways pass the junction, which leaves the turn in doubt"
    NO_EXIT = "whose only allowed turn is onto a way that is no road or is missing"
    WRONG_WAY = "whose only allowed turn is against a one-way road"
    TOO_LARGE = f"with over {limits.MAX_RESTRICTION_MEMBERS} members, paths or roads"


class _UnusableError(Exception):
    """Its argument is the `Cause`."""


class Restrictions(NamedTuple):
    """What became of an extract's restrictions."""

    forbidden: list[Path]
    used: int
    timed: int
    """How many of those hold only at times. They are obeyed always."""
    unused: dict[Cause, list[int]]
    """The ids of the other relations."""


class _Via(NamedTuple):
    """The way through a junction from the node `start` to `end`, on ways that may be backward."""

    start: int
    end: int
    ways: list[tuple[int, bool]]


def resolve(extract: Extract, layout: Layout, vehicle: Vehicle) -> Restrictions:
    """The paths that the extract's restrictions forbid to this vehicle."""
    if not extract.restrictions:
        return Restrictions([], 0, 0, {})
    members = (member for relation in extract.restrictions for member in relation.members)
    named = (ref for kind, ref, _ in members if kind == "w")
    arcs = Arcs(extract.ways, layout, named)
    forbidden: set[Path] = set()
    used, timed, unused = 0, 0, defaultdict(list)
    for relation in extract.restrictions:
        kinds, at_times = judge_restriction(relation.tags, vehicle)
        try:
            if not kinds:
                raise _UnusableError(Cause.OTHER_VEHICLES)
            forbidden.update([path for kind in kinds for path in _forbid(kind, relation, arcs)])
        except _UnusableError as error:
            unused[error.args[0]].append(relation.id)
        else:
            used, timed = used + 1, timed + at_times
    return Restrictions(sorted(forbidden), used, timed, dict(unused))


def _forbid(kind: str, relation: Relation, arcs: Arcs) -> list[Path]:
    mode, _, manoeuvre = kind.partition("_")
    sources, vias, targets = _members(relation, arcs, mode == "only")
    if mode not in ("no", "only"):
        raise _UnusableError(Cause.KIND)
    paths: list[Path] = []
    met = False
    for via, source, target in product(vias, sources, targets):
        if via.start in arcs.nodes(source) and via.end in arcs.nodes(target):
            met = True
            paths += _paths(source, via, target, manoeuvre, mode == "only", arcs)
    if not met:
        raise _UnusableError(Cause.APART)
    if not paths:
        raise _UnusableError(Cause.NO_ROAD)
    paths = _with_copies(paths, arcs)
    return paths if mode == "no" else _departures(paths, arcs)


def _members(relation: Relation, arcs: Arcs, only: bool) -> tuple[list[int], list[_Via], list[int]]:
    """The ways `from` that are roads, the ways through the junction, and the known ways `to`."""
    if len(relation.members) > limits.MAX_RESTRICTION_MEMBERS:
        raise _UnusableError(Cause.TOO_LARGE)
    ids: dict[tuple[str, str], list[int]] = defaultdict(list)
    for kind, ref, role in dict.fromkeys(relation.members):
        ids[kind, role].append(ref)
    sources, between, targets = (
        [arcs.way_of[ref] for ref in ids["w", role] if ref in arcs.way_of]
        for role in ("from", "via", "to")
    )
    sources = list(filter(arcs.is_road, sources))
    targets = targets if only else list(filter(arcs.is_road, targets))
    if (ids["w", "from"] and not sources) or not (sources or targets):
        raise _UnusableError(Cause.NO_ROAD)
    if (ids["w", "to"] and not targets) or len(between) < len(ids["w", "via"]):
        matters = only and _offers_a_turn(sources, ids["n", "via"], arcs)
        raise _UnusableError(Cause.NO_EXIT if matters else Cause.NO_ROAD)
    if not (sources and targets):
        raise _UnusableError(Cause.MEMBERS)
    if between:
        tips = {arcs.nodes(way)[end] for way in between for end in (0, -1)}
        vias = [_through(between, start, arcs) for start in sorted(tips)]
        return sources, list(filter(None, vias)), targets
    nodes = ids["n", "via"] or list(set(arcs.nodes(sources[0])) & set(arcs.nodes(targets[0])))
    if len(nodes) != 1:
        raise _UnusableError(Cause.MEMBERS)
    return sources, [_Via(nodes[0], nodes[0], [])], targets


def _offers_a_turn(sources: list[int], nodes: list[int], arcs: Arcs) -> bool:
    """Whether a road goes on from the via node, if there is one. None may at an extract's edge."""
    backs = [arc for way, node in product(sources, nodes) for arc in arcs.leaving(way, node)]
    onward = (arc for back in backs for arc in arcs.after(back ^ 1) if arc != back)
    return not nodes or any(map(arcs.is_open, onward))


def _through(ways: list[int], start: int, arcs: Arcs) -> _Via | None:
    """These ways end to end from this node, in whatever order and direction they need."""
    left = {way: arcs.nodes(way) for way in ways}
    node, order = start, []
    while left:
        way = next((way for way, nodes in left.items() if node in (nodes[0], nodes[-1])), None)
        if way is None:
            return None
        nodes = left.pop(way)
        backward = nodes[0] != node or (nodes[-1] == node and not arcs.runs(way, False))
        order.append((way, backward))
        node = nodes[0 if backward else -1]
    return _Via(start, node, order)


def _paths(
    source: int, via: _Via, target: int, manoeuvre: str, only: bool, arcs: Arcs
) -> list[Path]:
    """The paths that a restriction names. One that is the `only` way on may break off early."""
    arrivals = [arc ^ 1 for arc in arcs.leaving(source, via.start) if arcs.is_open(arc ^ 1)]
    exits = arcs.leaving(target, via.end)
    lawful = [arc for arc in exits if arcs.runs(target, arc % 2 == 1)]
    if not arrivals:
        return []
    if (exits and not lawful) or not all(arcs.runs(*each) for each in via.ways):
        if only:
            raise _UnusableError(Cause.WRONG_WAY)
        return []
    middle = [arc for each in via.ways for arc in arcs.along(*each)]
    pairs = list(product(arrivals, lawful or [_BEYOND]))
    if lawful:
        pairs = _meant(source, via, target, manoeuvre, pairs, arcs)
    paths = [_unbroken((first, *middle, last), arcs) for first, last in pairs]
    return [path for path in paths if only or path[-1] != _BEYOND]


def _meant(
    source: int, via: _Via, target: int, manoeuvre: str, pairs: list[tuple[int, int]], arcs: Arcs
) -> list[tuple[int, int]]:
    """The pairs of a first and a last arc that are meant, where the ways offer several."""
    if source == target and not via.ways:
        alike = [(a, b) for a, b in pairs if (b == a ^ 1) == (manoeuvre == "u_turn")]
        return alike if manoeuvre == "u_turn" else alike or pairs
    ends = ((arcs.nodes(source), via.start), (arcs.nodes(target), via.end))
    if all(node in (nodes[0], nodes[-1]) for nodes, node in ends) or manoeuvre in ("entry", "exit"):
        return pairs
    if len(pairs) > 1 and not via.ways:
        if manoeuvre in _ANGLES:
            low, high = _ANGLES[manoeuvre]
            pairs = [pair for pair in pairs if low <= arcs.angle(*pair) <= high]
        else:
            pairs = [pair for pair in pairs if abs(arcs.angle(*pair)) > _SHARPEST]
    if len(pairs) != 1:
        raise _UnusableError(Cause.AMBIGUOUS)
    return pairs


def _unbroken(path: Path, arcs: Arcs) -> Path:
    """The path, which ends in `_BEYOND` at its first gap if it has one."""
    for end in range(1, len(path)):
        if path[end] not in arcs.after(path[end - 1]):
            return (*path[:end], _BEYOND)
    return path


def _with_copies(paths: list[Path], arcs: Arcs) -> list[Path]:
    """The paths on every way that is drawn over theirs, by which a vehicle could dodge them."""
    choices = ([arcs.copies(arc) if arc != _BEYOND else [arc] for arc in path] for path in paths)
    every = (path for each in choices for path in product(*each))
    found = list(islice(every, limits.MAX_RESTRICTION_MEMBERS + 1))
    if len(found) > limits.MAX_RESTRICTION_MEMBERS or max(map(len, found)) > limits.MAX_TURN_ROADS:
        raise _UnusableError(Cause.TOO_LARGE)
    return found


def _departures(allowed: list[Path], arcs: Arcs) -> list[Path]:
    """Every way of leaving the allowed paths after their first arc, by a U-turn too."""
    beginnings = {path[:end] for path in allowed for end in range(1, len(path) + 1)}
    unfinished = {path[:end] for path in allowed for end in range(1, len(path))}
    onward = ((*path, arc) for path in unfinished for arc in arcs.after(path[-1]))
    return [path for path in onward if path not in beginnings]
