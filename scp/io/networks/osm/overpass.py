"""The JSON in which the Overpass API and the OSM API answer."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct, structs

from scp.io.json_text import check_nesting, parse_json
from scp.io.text import read_json_bytes
from scp.messages import InputError, quote, warn
from scp.model import limits

_Id = Annotated[int, Meta(gt=-(2**53), lt=2**53)]
_Longitude = Annotated[float, Meta(ge=-180, le=180)]
_Latitude = Annotated[float, Meta(ge=-90, le=90)]
_UNSAFE = re.compile(r"[^0-9A-Za-z_:;.-]")
_TYPES = ("node", "way", "relation")
_BATCH = 2**14


class _Point(Struct, gc=False):
    lon: _Longitude
    lat: _Latitude


class _Member(Struct, gc=False):
    type: str
    ref: _Id
    role: str = ""


class _Element(Struct, gc=False):
    type: str
    id: _Id
    version: Annotated[int, Meta(ge=0, lt=2**32)] = 0
    visible: bool = True
    tags: dict[str, str | int | float] | None = None
    lon: _Longitude | None = None
    lat: _Latitude | None = None
    nodes: list[_Id] | None = None
    geometry: list[_Point | None] | None = None
    members: list[_Member] | None = None


class _Answer(Struct):
    elements: list[_Element]
    remark: str | None = None


def read_lines(path: Path, encoding: str | None) -> Iterator[list[bytes]]:
    """The file's objects as runs of lines of OPL."""
    data = read_json_bytes(path, encoding)
    check_nesting(data, path)
    try:
        answer = msgspec.json.decode(data, type=_Answer, strict=False)
    except msgspec.DecodeError as error:
        parse_json(data, path)  # It names the line of a fault in the syntax.
        place = re.search(r"`\$\.elements\[(\d+)\]", str(error))
        where = f"{path}, element {int(place[1]) + 1}" if place else path
        raise InputError(f"{where}: not OpenStreetMap's JSON: {error}") from None
    check_remark(answer.remark or "", path)
    limits.check_count(len(answer.elements), limits.MAX_ROWS, "elements", path)
    elements = _merged(answer.elements, path)
    for start in range(0, len(elements), _BATCH):
        yield [_line(element).encode() for element in elements[start : start + _BATCH]]


def check_remark(remark: str, path: Path) -> None:
    """Refuse the answer to a query that failed part of the way."""
    text = quote(" ".join(remark.split()), 160)
    if "error" in remark.lower():
        raise InputError(f"{path}: the map is incomplete, so run its query again; it says {text}")
    if remark.strip():
        warn(f"{path}: the map may be incomplete; it says {text}")


def _merged(elements: list[_Element], path: Path) -> list[_Element]:
    """One element for each version. Each `out` of a query may give other parts of an object."""
    found: dict[tuple[str, int, int], _Element] = {}
    for number, element in enumerate(elements, 1):
        if (element.lon is None) != (element.lat is None):
            raise InputError(f"{path}, element {number}: it needs both lon and lat, but has one")
        if element.type in _TYPES:
            key = element.type, element.id, element.version
            if earlier := found.pop(key, None):
                parts = structs.asdict(element).items()
                element = structs.replace(earlier, **{k: v for k, v in parts if v is not None})
            found[key] = element
        elif element.lon is not None or element.nodes or element.members:
            cause = f"the type is {quote(element.type)}, not node, way or relation"
            raise InputError(f"{path}, element {number}: {cause}")
    return list(found.values())


def _line(element: _Element) -> str:
    pairs = (element.tags or {}).items()
    tags = ",".join(f"{_escaped(key)}={_escaped(str(value))}" for key, value in pairs)
    head = f"{element.type[0]}{element.id} v{element.version} d{'DV'[element.visible]} T{tags}"
    if element.type == "node":
        if element.lon is None or element.lat is None:
            return f"{head} x y\n"
        return f"{head} x{element.lon:.7f} y{element.lat:.7f}\n"
    if element.type == "way":
        vertices = (
            f"n{ref or 0}x{point.lon:.7f}y{point.lat:.7f}" if point else f"n{ref or 0}xy"
            for ref, point in zip_longest(element.nodes or (), element.geometry or ())
        )
        return f"{head} N{','.join(vertices)}\n"
    members = (member for member in element.members or () if member.type in _TYPES)
    return f"{head} M{','.join(f'{m.type[0]}{m.ref}@{_escaped(m.role)}' for m in members)}\n"


def _escaped(text: str) -> str:
    return _UNSAFE.sub(lambda letter: f"%{ord(letter[0]):x}%", text)
