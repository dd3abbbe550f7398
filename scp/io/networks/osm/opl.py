"""Parse OPL, osmium's text format with a line for each object.

Parsing those lines in bulk is several times faster than visiting each node of each way as a
Python object. The lines give the version and no other metadata, and may give locations on ways.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from roadmatch.arrays import Bools, Floats, Ints, group_starts, ranges
from scp.io.networks.osm.extract import Extract, Kind, Relation, Ways
from scp.io.networks.osm_tags import KEYS, Tags, Vehicle, judge_way
from scp.io.networks.osm_tags.access import SIDES
from scp.io.networks.osm_tags.barriers import judge_node, node_keys
from scp.io.networks.osm_tags.speeds import parse_speed, sided, usual_speed
from scp.messages import InputError
from scp.model import Polylines, limits

FORMAT = "opl,locations_on_ways=true,add_metadata=version"

Fields: TypeAlias = list[list[bytes]]
"""Columns of objects: the id, the version, whether it is deleted, the tags, and the type's own."""

_NOWHERE = 999
_SEPARATORS = bytes.maketrans(b"Nnxy,", b"     ")
_KEYS = frozenset(key.encode() for key in KEYS)
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_MEMBER = re.compile(r"([nwr])(-?\d+)@([^,]*)")
_NO_ROAD = -1


def parse(chunks: Iterable[list[bytes]], vehicle: Vehicle, path: Path) -> Extract:
    """The extract in these runs of lines. Objects may stand in any order, and more than once."""
    nodes, ways = _Nodes(vehicle), _Ways(vehicle)
    relations = _Relations()
    for lines in chunks:
        nodes.add(_fields(lines, b"n", 6))
        ways.add(_fields(lines, b"w", 5), path)
        relations.add(_fields(lines, b"r", 5))
    found = ways.newest()
    barriers, unreadable = nodes.locate(found)
    _number_bare_points(found)
    if (beyond := (np.abs(found.lines.xy) > (180, 90)).any(axis=1)).any():
        raise InputError(f"{path}: node {found.refs[beyond.argmax()]} lies outside the world")
    restrictions = relations.newest()
    history = any(each.versions.differ for each in (nodes, ways, relations))
    return Extract(found, barriers, unreadable, restrictions, history)


def _fields(lines: list[bytes], letter: bytes, count: int) -> Fields:
    code = ord(letter)
    words = b"".join([line for line in lines if line[0] == code]).split()
    return [words[field::count] for field in range(count)]


class _Versions:
    """The ids and versions of the objects of one type."""

    def __init__(self) -> None:
        self._parts = [np.empty((0, 3), np.int64)]
        self.differ = False

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    def add(self, fields: Fields) -> Bools:
        """Add these objects. Returns which of them are deleted."""
        ids, versions = (
            np.fromstring(b" ".join(each).translate(None, b"nwrv"), np.int64, sep=" ")
            for each in fields[:2]
        )
        deleted = np.frombuffer(b"".join(fields[2]), np.uint8)[1::2] == ord("D")
        tagged = np.fromiter(map(len, fields[3]), np.int64, len(ids)) > 1
        self._parts.append(np.column_stack([ids, versions, deleted | tagged]))
        return np.asarray(deleted)

    def newest(self) -> tuple[Ints, Ints]:
        """The ascending positions of the copies that count, and their ids.

        The highest version counts, and of equals the last. Overpass may repeat an object without
        its tags, so such a copy gives way.
        """
        ids, versions, telling = np.concatenate(self._parts).T
        if (ids[1:] > ids[:-1]).all():
            return np.arange(len(ids)), ids
        order = np.lexsort((telling, versions, ids))
        again = np.diff(ids[order]) == 0
        self.differ = bool(np.diff(versions[order])[again].any())
        rows = np.sort(order[np.append(~again, True)])
        return rows, ids[rows]


class _Nodes:
    def __init__(self, vehicle: Vehicle) -> None:
        self.versions = _Versions()
        self._xy = [np.empty((0, 2))]
        self._verdicts: dict[int, tuple[bool, list[str]]] = {}
        self._matters = re.compile("|".join(f"{key}=" for key in node_keys(vehicle)).encode())
        self._judge = lru_cache(2**14)(lambda tags: judge_node(_tags(tags.split(b",")), vehicle))

    def add(self, fields: Fields) -> None:
        first, (tags, x, y) = len(self.versions), fields[3:]
        deleted = self.versions.add(fields)
        for row, text in enumerate(tags):
            if text != b"T" and self._matters.search(text):
                self._verdicts[first + row] = self._judge(text[1:])
        xy = np.column_stack([_coordinates(x, b"x"), _coordinates(y, b"y")])
        self._xy.append(np.where(deleted[:, None], np.inf, xy))

    def locate(self, ways: Ways) -> tuple[Ints, dict[int, list[str]]]:
        """Place the ways' vertices. Returns the barriers, and the limits that could not be read."""
        rows, ids = self.versions.newest()
        if len(ids):
            order = np.argsort(ids, kind="stable")
            at = order[np.searchsorted(ids, ways.refs, sorter=order).clip(max=len(ids) - 1)]
            known = np.flatnonzero(ids[at] == ways.refs)
            xy = np.concatenate(self._xy)[rows[at[known]]]
            placed = ~np.isnan(xy).any(axis=1)
            ways.lines.xy[known[placed]] = np.where(np.isinf(xy), np.nan, xy)[placed]
        judged = np.isin(rows, np.array(list(self._verdicts), np.int64))
        verdicts = [self._verdicts[row] for row in rows[judged].tolist()]
        barriers = ids[judged][np.array([blocks for blocks, _ in verdicts], np.bool_)]
        pairs = zip(ids[judged].tolist(), verdicts, strict=True)
        return barriers, {node: texts for node, (_, texts) in pairs if texts}


class _Ways:
    def __init__(self, vehicle: Vehicle) -> None:
        self.versions = _Versions()
        self._vehicle = vehicle
        self._numbers: dict[tuple[bytes, ...], int] = {}
        self._kinds: list[Kind] = []
        self._kind: list[int] = []
        self._sizes: list[int] = []
        self._vertices = [np.empty(0)]
        self._count = 0

    def add(self, fields: Fields, path: Path) -> None:
        tags, nodes = fields[3:]
        kind_of = {text: self._kind_of(text) for text in dict.fromkeys(tags)}
        kinds = list(map(kind_of.__getitem__, tags))
        for row in np.flatnonzero(self.versions.add(fields)).tolist():
            kinds[row] = _NO_ROAD
        lists = [text if kind >= 0 else b"" for text, kind in zip(nodes, kinds, strict=True)]
        self._kind += kinds
        self._sizes += [text.count(b"n") for text in lists]
        self._count += len(kinds) - kinds.count(_NO_ROAD)
        limits.check_network(path, roads=self._count)
        text = b"".join(lists).replace(b"xy", b"x%dy%d" % (_NOWHERE, _NOWHERE))
        self._vertices.append(np.fromstring(text.translate(_SEPARATORS).strip(), sep=" "))

    def _kind_of(self, text: bytes) -> int:
        if b"highway=" not in text and b"route=" not in text:
            return _NO_ROAD
        pairs = tuple([tag for tag in text[1:].split(b",") if tag.partition(b"=")[0] in _KEYS])
        if (number := self._numbers.get(pairs)) is None:
            kind = _judge(_tags(pairs), self._vehicle)
            number = self._numbers[pairs] = _NO_ROAD if kind is None else len(self._kinds)
            self._kinds += [kind] if kind else []
        return number

    def newest(self) -> Ways:
        rows, ids = self.versions.newest()
        kind, sizes = np.array(self._kind, np.int64), np.array(self._sizes, np.int64)
        kept: Bools = (kind[rows] >= 0) & (sizes[rows] > 0)
        rows, table = rows[kept], np.concatenate(self._vertices).reshape(-1, 3)
        if sizes[rows].sum() < len(table):
            table = table[ranges(group_starts(sizes)[rows], sizes[rows])]
        xy = np.where(table[:, 1:] == _NOWHERE, np.nan, table[:, 1:])
        lines = Polylines(group_starts(sizes[rows]), xy)
        return Ways(ids[kept], kind[rows], self._kinds, lines, table[:, 0].astype(np.int64))


class _Relations:
    def __init__(self) -> None:
        self.versions = _Versions()
        self._restrictions: dict[int, Relation] = {}

    def add(self, fields: Fields) -> None:
        first = len(self.versions)
        deleted = self.versions.add(fields)
        for row, (name, _, _, tags, members) in enumerate(zip(*fields, strict=True)):
            if b"type=restriction" in tags and not deleted[row]:
                found = _MEMBER.findall(members.decode(errors="replace"))
                self._restrictions[first + row] = Relation(
                    int(name[1:]),
                    _tags(tags[1:].split(b",")),
                    [(kind, int(ref), _unescaped(role)) for kind, ref, role in found],
                )

    def newest(self) -> list[Relation]:
        return list(filter(None, map(self._restrictions.get, self.versions.newest()[0].tolist())))


def _judge(tags: Tags, vehicle: Vehicle) -> Kind | None:
    """The meaning of a way's tags, or None if the way is neither a road nor a closed street."""
    way = judge_way(tags, vehicle)
    car = judge_way(tags, Vehicle(vehicle.any_way)) if vehicle.is_truck else way
    if not ("highway" in tags or way.is_ferry):
        return None
    if not (way.is_street or way.is_ferry or any(way.drivable) or any(car.drivable)):
        return None
    usual = usual_speed(tags.get("highway", ""))
    ahead, back = (parse_speed(sided(tags, "maxspeed", side), by_country=False) for side in SIDES)
    return Kind(way, ((ahead or usual) * car.drivable[0], (back or usual) * car.drivable[1]))


def _coordinates(fields: list[bytes], letter: bytes) -> Floats:
    text = b" ".join([*fields, b""]).replace(letter + b" ", b"nan ").replace(letter, b"")
    return np.fromstring(text.strip(), sep=" ")


def _number_bare_points(ways: Ways) -> None:
    """Overpass may give points without their nodes. Those at one place get one negative id."""
    bare = np.flatnonzero(ways.refs == 0)
    bare = bare[~np.isnan(ways.lines.xy[bare, 0])]
    places, numbers = np.unique(ways.lines.xy[bare], axis=0, return_inverse=True)
    if len(places) > 1:
        ways.refs[bare] = ways.refs.min() - 1 - numbers.ravel()


def _tags(pairs: Iterable[bytes]) -> Tags:
    parts = (pair.decode(errors="replace").partition("=") for pair in pairs)
    return {key: _unescaped(value) for key, _, value in parts}


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).strip().lower()
