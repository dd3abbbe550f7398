"""Find OpenStreetMap's tags among a table's columns, and tell them from columns that look alike."""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from roadmatch.arrays import Ints
from scp.io.networks.osm_tags import KEYS, Tags, access
from scp.io.networks.osm_tags.sizes import SIZE_KEYS
from scp.io.networks.osm_tags.speeds import PATH_SPEEDS, ROAD_SPEEDS
from scp.io.networks.osm_tags.ways import FERRY_ROUTES
from scp.io.table import Table

OWN_ONEWAY = "own oneway"
"""A key that marks the rows in which the table's own column oneway is filled."""

_PACKED = "packed"
_PACKED_NAMES = ("other_tags", "all_tags", "tags", "osm_tags")
_KIND_NAMES = ("fclass", "type", "link_type", "link_type_name", "facility_type")
"""Other names for highway. All but the first count only beside an OpenStreetMap id."""
_ID_NAMES = frozenset({"osm_id", "osmid", "osm_way_id"})
_SHAPEFILE_LETTERS = 10
_KINDS = frozenset(ROAD_SPEEDS | PATH_SPEEDS).union(
    ("footway", "path", "cycleway", "steps", "bridleway", "corridor", "platform", "elevator"),
    ("construction", "proposed", "busway", "bus_guideway", "raceway", "escape", "services"),
    ("rest_area", "via_ferrata", "abandoned", "disused"),
)
_BLANKS = frozenset({"", "None", "nan", "NaN", "null", "NULL", "NA", "<NA>"})
_FLAGS = {"t": "yes", "true": "yes", "1": "yes", "f": "no", "false": "no", "0": "no"}
_FLAG_KEYS = frozenset({"tunnel", "area", "motorroad", "impassable", "access", *access.MODES})

_QUOTED = r""""[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'"""
_STEMS = "|".join(sorted({key.partition(":")[0] for key in KEYS}))
_PAIR = re.compile(
    rf"""["']((?:{_STEMS})[\w:]*)["']\s*(?:=>|:|,(?=\s*(?:{_QUOTED})[)\]]))\s*({_QUOTED}|[\w.-]+)"""
)
"""A tag in an hstore, in a JSON object, or in a Python dictionary or list of pairs."""
_LIST = re.compile(r"\[(.*)\]|\{(.*)\}|\(\d+:(.*)\)")
_ITEM = re.compile(rf"{_QUOTED}|[^,\s][^,]*")


class TableTags(NamedTuple):
    """Row i has the tags `parts[rows[i]]`: one set, or several if it was joined from ways."""

    parts: list[list[Tags]]
    rows: Ints
    has_kinds: bool
    """Whether the table says what kind of highway its lines are."""


def is_needed(name: str) -> bool:
    """Whether a column of this name may hold tags."""
    return _key_of(name) is not None


def read_tags(table: Table) -> TableTags | None:
    """The distinct sets of tags in the table, or None if its columns are not OpenStreetMap's."""
    columns = _tag_columns(table)
    if not len(table) or not {key for key, _ in columns} - {"oneway", "maxspeed"}:
        return None
    keys = [key for key, _ in columns]
    numbers: dict[tuple[object, ...], int] = {}
    cells = [_unpacked(texts) if key == _PACKED else texts for key, texts in columns]
    rows = [numbers.setdefault(row, len(numbers)) for row in zip(*cells, strict=True)]
    parts = [_parts(keys, row) for row in numbers]
    every = [tags for each in parts for tags in each]
    has_kinds = any("highway" in tags for tags in every)
    if not has_kinds and not any(map(_is_telling, every)):
        return None
    return TableTags(parts, np.array(rows, np.int64), has_kinds)


@cache
def _spellings() -> dict[str, str]:
    """The key that each column name stands for. A cut name stands for the shortest that fits."""
    keys = sorted(KEYS, key=lambda key: (-len(key), key))
    names = {_plain(key)[:_SHAPEFILE_LETTERS]: key for key in keys}
    names |= {"maxheight_": "maxheight:physical"} | {_plain(key): key for key in keys}
    names |= {"max_height": "maxheight", "max_weight": "maxweight", "max_width": "maxwidth"}
    return names | dict.fromkeys(_PACKED_NAMES, _PACKED) | dict.fromkeys(_KIND_NAMES, "highway")


def _plain(name: str) -> str:
    return re.sub(r"[:.\s]", "_", name.strip().lower())


def _key_of(name: str) -> str | None:
    return _spellings().get(re.sub(r"^tags?_(?=.)", "", _plain(name)))


def _tag_columns(table: Table) -> list[tuple[str, list[str]]]:
    """The key and the cells of each column whose name and values are OpenStreetMap's."""
    names = [_plain(name) for name in table.names]
    columns: list[tuple[str, list[str]]] = []
    for column in sorted(table.columns, key=lambda column: names[column] in _KIND_NAMES):
        key = _key_of(names[column])
        if key is None or (key != _PACKED and any(key == other for other, _ in columns)):
            continue
        if names[column] in _KIND_NAMES[1:] and _ID_NAMES.isdisjoint(names):
            continue
        if key == "duration" and not any(_key_of(name) == "route" for name in names):
            continue
        texts = table.texts(column)
        if _has_known_values(key, texts):
            columns.append((key, texts))
    return columns


def _has_known_values(key: str, texts: list[str]) -> bool:
    """Whether the column is filled, and mostly with values that its key has in OpenStreetMap."""
    counts = Counter(texts)
    filled = len(texts) - sum(counts[blank] for blank in _BLANKS)
    if key == "highway":
        known = _KINDS
    elif key in ("access", "vehicle", "goods"):
        known = access.VALUES
    elif key == "route":
        return any(text.lower() in FERRY_ROUTES for text in counts)
    else:
        return filled > 0
    words = (
        (re.split("[;,]", v[0])[0], n) for text, n in counts.items() if (v := _values(key, text))
    )
    return filled > 0 and 2 * sum(count for word, count in words if word in known) >= filled


def _is_telling(tags: Tags) -> bool:
    """Whether these tags are OpenStreetMap's even though they name no highway."""
    return (
        tags.get("junction") in ("roundabout", "circular")
        or tags.get("access") in access.VALUES - {"yes", "no", "public", "unknown"}
        or any(key in SIZE_KEYS or key.startswith(("motorcar", "motor_", "hgv")) for key in tags)
        or any(key.startswith(("oneway", "maxspeed:")) for key in tags)
    )


def _unpacked(texts: list[str]) -> list[tuple[tuple[str, str], ...]]:
    """The tags that matter in each cell of a column that packs many."""
    return [tuple([pair for pair in _PAIR.findall(text) if pair[0] in KEYS]) for text in texts]


def _parts(keys: list[str], row: tuple[object, ...]) -> list[Tags]:
    """A row's tags. Where cells hold lists, part i takes the item i of each."""
    lists: dict[str, list[str]] = {}
    for key, cell in zip(keys, row, strict=True):
        if isinstance(cell, tuple):
            lists = {name: v for name, text in cell if (v := _values(name, _bare(text)))} | lists
        elif values := _values(key, str(cell)):
            if "@" in values[0] and not key.endswith(":conditional"):  # Its name was cut.
                key = f"{key.partition(':')[0]}:conditional"
            lists[OWN_ONEWAY if key == "oneway" else key] = values
    return [
        {key: values[part % len(values)] for key, values in lists.items()}
        for part in range(max(map(len, lists.values()), default=1))
    ]


def _values(key: str, text: str) -> list[str]:
    """A cell's value as OpenStreetMap writes it, or its values if it is a list."""
    listed = _LIST.fullmatch(text)
    items = map(_bare, _ITEM.findall(listed[listed.lastindex or 0])) if listed else [text]
    values = [item.strip().lower() for item in items if item.strip() not in _BLANKS]
    if key == "highway":  # Geofabrik writes track_grade1 and unknown.
        return [{"unknown": "road"}.get(v, v.partition("_grade")[0]) for v in values]
    return [_FLAGS.get(value, value) for value in values] if key in _FLAG_KEYS else values


def _bare(text: str) -> str:
    """A value without its quotes and escapes."""
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if text.startswith(("'", '"')) else text
