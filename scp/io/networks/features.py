"""The structure of a GeoJSON file, decoded into as few Python objects as will do."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any, Literal

import msgspec
import numpy as np
from msgspec import Raw, Struct

from roadmatch.arrays import Floats, group_starts
from scp.io.json_text import check_nesting, parse_json
from scp.io.text import read_json_bytes
from scp.messages import InputError
from scp.model import Polylines, limits

_BATCH = 2**14
_NO_POINTS = re.compile(rb"\[\s*\]|null")
_NO_FEATURE = "not a GeoJSON feature with a geometry of a known type and its coordinates"


class Geometry(Struct, gc=False):
    """Any geometry. Its coordinates stay text until they are known to be lines."""

    type: Literal[
        "LineString", "MultiLineString", "GeometryCollection",
        "Point", "MultiPoint", "Polygon", "MultiPolygon",
    ]  # fmt: skip
    coordinates: Raw = Raw(b"0")
    geometries: "tuple[Geometry, ...]" = ()


class Feature(Struct, gc=False):
    """A geometry with its properties. PHP writes an empty object as a list."""

    geometry: Geometry | None
    properties: dict[str, Any] | tuple[()] | None = None
    id: Any = None


class Document(Struct):
    """The file's features, and what it says about them."""

    type: Any = None
    features: list[Feature] | None = None
    crs: Any = None
    attribution: Any = None
    credit: Any = None
    copyright: Any = None


class _Point(Struct, array_like=True, gc=False):
    """A point. What follows its x and y counts only if it is a height."""

    x: float
    y: float
    z: Any = None


def read_document(path: Path, encoding: str | None) -> tuple[Document, list[Feature]]:
    """The file and its features. A lone feature or geometry counts as one."""
    data = read_json_bytes(path, encoding)
    check_nesting(data, path)
    try:
        document = msgspec.json.decode(data, type=Document)
        if document.features is not None:
            limits.check_network(path, roads=len(document.features))
            return document, document.features
        if document.type == "Topology":
            raise InputError(f"{path}: this is TopoJSON; convert it to GeoJSON")
        if document.type == "Feature":
            return document, [msgspec.json.decode(data, type=Feature)]
        return document, [Feature(msgspec.json.decode(data, type=Geometry))]
    except msgspec.ValidationError as error:
        if place := re.search(r"`\$\.features\[(\d+)\]", str(error)):
            raise InputError(f"{path}, feature {int(place[1]) + 1}: {_NO_FEATURE}") from None
    except msgspec.DecodeError:
        parse_json(data, path)  # It names the line and the cause.
    raise InputError(f'{path}: not GeoJSON: it needs a list of "features"')


def lines_of(geometry: Geometry | None, others: Counter[str]) -> Iterator[Raw]:
    """The JSON text of each line. Geometries that are not lines are counted in `others`."""
    if geometry is None or _NO_POINTS.fullmatch(memoryview(geometry.coordinates)):
        others["empty feature"] += 1
    elif geometry.type == "LineString":
        yield geometry.coordinates
    elif geometry.type == "MultiLineString":
        try:
            yield from msgspec.json.decode(geometry.coordinates, type=list[Raw])
        except msgspec.ValidationError:
            yield geometry.coordinates  # `polylines` finds the fault.
    elif geometry.type == "GeometryCollection":
        for part in geometry.geometries:
            yield from lines_of(part, others)
    else:
        others[geometry.type] += 1


def polylines(texts: Sequence[Raw]) -> tuple[Polylines, Floats | None] | int:
    """These lines and their heights, or the position of the first with less than two points."""
    sizes, points, heights = [], [], []
    for start in range(0, len(texts), _BATCH):
        batch = texts[start : start + _BATCH]
        if (lines := _decoded(batch)) is None:
            return start + next(i for i, text in enumerate(batch) if _decoded([text]) is None)
        sizes.append(np.fromiter(map(len, lines), np.int64, len(lines)))
        flat = list(chain.from_iterable(lines))
        axes = [np.fromiter(map(attrgetter(axis), flat), np.float64, len(flat)) for axis in "xy"]
        points.append(np.column_stack(axes))
        heights.append(_heights(list(map(attrgetter("z"), flat))))
    z = np.concatenate(heights)
    first = group_starts(np.concatenate(sizes))
    return Polylines(first, np.concatenate(points)), None if np.isnan(z).all() else z


def _heights(values: list[Any]) -> Floats:
    if values.count(None) == len(values):
        return np.full(len(values), np.nan)
    known = (z if type(z) in (int, float) and abs(z) < 1e9 else np.nan for z in values)
    return np.fromiter(known, np.float64, len(values))


def _decoded(texts: Sequence[Raw]) -> list[tuple[_Point, ...]] | None:
    try:
        lines = msgspec.json.decode(msgspec.json.encode(texts), type=list[tuple[_Point, ...]])
    except msgspec.ValidationError:
        return None
    return lines if min(map(len, lines)) >= 2 else None
