"""The network files of the traffic simulator MATSim."""

import json
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np

from roadmatch.arrays import Ints, group_starts
from scp.io.networks import columns, edge_table, node_table
from scp.io.networks.build import Nodes
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.networks.xml_reader import XmlReader
from scp.io.table import Table
from scp.io.text import read_xml
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Ids, Network, limits
from scp.model.geometry import normal_crs
from scp.model.rules import Turns

_LINK_KEYS = ("id", "from", "to", "length", "freespeed", "modes")
_NODE_KEYS = ("id", "x", "y")
_TURNS = "disallowedNextLinks"
_OSM = "osm:way:"
_SYSTEMS = {
    "atlantis": None, "dhdn_gk4": "31468", "gk4": "31468", "ch1903_lv03": "21781",
    "ch1903_lv03_plus": "2056", "wgs84_utm33n": "32633", "wgs84_utm35s": "32735",
}  # fmt: skip
"""MATSim's own names for coordinate systems. Atlantis is a plane that lies nowhere."""


class _Reader(XmlReader):
    """The cells of the nodes and of the links, row after row, and the nested attributes."""

    def __init__(self, path: Path, options: Options) -> None:
        super().__init__(path)
        self.options = options
        self.keys = {"node": _NODE_KEYS, "link": _LINK_KEYS}
        if options.weight in ("capacity", "permlanes"):
            self.keys["link"] += (options.weight,)
        self.cells: dict[str, list[str]] = {"node": [], "link": []}
        self.lines: dict[str, list[int]] = {"node": [], "link": []}
        self.attributes: dict[str, dict[int, str]] = {}
        self.about: dict[str, str] = {}
        self._inside = self._attribute = ""
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end

    def _check_size(self) -> None:
        links, nodes = len(self.lines["link"]), len(self.lines["node"])
        limits.check_network(self.path, roads=links // 2, nodes=nodes)  # A road may be two links.

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in self.keys:
            self._inside = tag
            self.cells[tag] += map(str.strip, map(attributes.get, self.keys[tag], repeat("")))
            self.lines[tag].append(self._parser.CurrentLineNumber)
        elif tag == "attribute":
            self._attribute = attributes.get("name", "")
            self._parser.CharacterDataHandler = self._text.append

    def _end(self, tag: str) -> None:
        if tag == self._inside:
            self._inside = ""
        elif tag == "attribute":
            name, text = self._attribute.removeprefix(_OSM), self._take_text()
            if self._attribute == f"{_OSM}id":
                self.about["credit"] = OSM_CREDIT
            elif self._inside == "link":
                self.attributes.setdefault(name, {})[len(self.lines["link"]) - 1] = text
            elif not self._inside:
                self.about[name] = text

    def table(self, tag: str) -> Table:
        keys, lines = self.keys[tag], self.lines[tag]
        texts = {key: self.cells[tag][index :: len(keys)] for index, key in enumerate(keys)}
        if tag == "link":
            for name, values in self.attributes.items():
                if name not in texts and columns.is_needed(name, self.options):
                    texts[name] = list(map(values.get, range(len(lines)), repeat("")))
        cells = {key: columns.cells_of(column) for key, column in texts.items()}
        return columns.table_of(self.path, cells, cells, lines, "line")


def read(path: Path, options: Options) -> Network:
    """Each link is one direction. Two opposite links of the same weight are one road."""
    reader = _Reader(path, options)
    reader.parse(read_xml(path, options.encoding))
    table, places = reader.table("link"), reader.table("node")
    if not len(table):
        raise InputError(f"{path}: the network has no roads; a MATSim network needs links")
    crs = options.crs or _crs(reader.about.get("coordinateReferenceSystem"), path)
    nodes = Nodes(places.required_ids(0), *node_table.coordinates_of(places, crs))
    node_table.refuse_repeated_nodes(places, nodes.ids)
    ids, tails, heads = table.required_ids(0), _ends(table, 1, nodes), _ends(table, 2, nodes)
    speeds = np.array([text.lower().startswith("inf") for text in table.texts(4)])
    speeds = np.where(speeds, 1e300, 3.6 * columns.plain_numbers(table, 4))
    columns.add_column(table, "speed_kph", speeds)
    turns = _turns(table, reader.attributes.get(_TURNS, {}), ids, (tails, heads), options)
    return edge_table.network_of_edges(
        *(table, nodes, tails, heads, replace(options, known_units={"length": "m"})),
        ways=edge_table.one_way(np.ones(len(table), np.bool_)),
        ids=ids,
        turns=turns,
        credit=reader.about.get("credit", ""),
    )


def _crs(name: str | None, path: Path) -> str | None:
    if not name or (name := _SYSTEMS.get(name.lower(), name)) is None:
        return None
    try:
        return normal_crs(name, path)
    except InputError as error:
        warn(f"{error} with --crs, or x and y are read as a plane")
        return None


def _ends(table: Table, column: int, nodes: Nodes) -> Ints:
    named = table.required_ids(column)
    found = nodes.ids.find(named)
    table.refuse(found < 0, lambda row: f"the file has no node {quote(named[row])}")
    return found


def _turns(
    table: Table, cells: dict[int, str], ids: Ids, ends: tuple[Ints, Ints], options: Options
) -> Turns | None:
    """Each cell lists, for each mode, the sequences of links that may not follow its link."""
    if not cells or options.ignore_turns:
        return None
    tails, heads = ends
    row_of = dict(zip(ids, range(len(ids)), strict=True))
    usable: list[list[int]] = []
    unusable: list[list[int]] = []
    for row, text in cells.items():
        try:
            modes = json.loads(text)
            given = modes.get("truck", modes.get("car")) if options.truck else modes.get("car")
            turns = [[row, *(row_of.get(str(link), -1) for link in each)] for each in given or ()]
        except (ValueError, TypeError, AttributeError, RecursionError):
            cause = f'{_TURNS} is {quote(text)}, not JSON such as {{"car": [["12"]]}}'
            raise InputError(f"{table.where(row)}: {cause}") from None
        for turn in turns:
            joined = (
                len(turn) > 1 and -1 not in turn and (heads[turn[:-1]] == tails[turn[1:]]).all()
            )
            (usable if joined else unusable).append(turn)
    if unusable:
        warn(
            f"{table.where(unusable[0][0])}: {_TURNS} names links that are missing or do not "
            f"follow each other; passed over {counted(len(unusable), 'such turn restriction')}"
        )
    note(f"{table.path}: routes obey {counted(len(usable), 'turn restriction')}")
    first = group_starts(np.array([len(turn) for turn in usable], np.int64))
    roads = np.array([row for turn in usable for row in turn], np.int64)
    count = len(usable)
    return Turns(first, roads, np.zeros(len(roads), np.bool_), np.ones(count), np.zeros(count))
