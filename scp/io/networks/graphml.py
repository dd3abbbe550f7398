"""GraphML, as OSMnx, NetworkX, igraph and others write it."""

from collections.abc import Callable
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np

from roadmatch.arrays import Bools, Ints
from scp.io.networks import columns, edge_table, node_table
from scp.io.networks.build import Nodes
from scp.io.networks.checks.unused import warn_of_unused_direction
from scp.io.networks.directions import mirrored
from scp.io.networks.flags import is_all_oneway, read_flags, reverse_costs
from scp.io.networks.options import OSM_CREDIT, Options
from scp.io.networks.xml_reader import XmlReader
from scp.io.table import Table, plain_name
from scp.io.text import read_xml
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Ids, Network, limits
from scp.model.geometry import normal_crs

_ROUND = ("junction", "roundabout", "circular")


class _Data(dict[str, dict[int, str] | None]):
    """For each attribute, its value by row, or None if it is not needed."""

    def __init__(self, is_needed: Callable[[str], bool]) -> None:
        self.is_needed = is_needed

    def __missing__(self, name: str) -> dict[int, str] | None:
        return self.setdefault(name, {} if self.is_needed(name) else None)


class _Items:
    """The nodes, the edges or the graphs of a file, and their data."""

    def __init__(self, is_needed: Callable[[str], bool]) -> None:
        self.lines: list[int] = []
        self.ids: list[str] = []
        self.defaults: dict[str, str] = {}
        self.data = _Data(is_needed)

    def table(self, path: Path) -> Table:
        cells, rows = {}, range(len(self.lines))
        for name, values in self.data.items():
            if values is not None:
                default = self.defaults.get(name, "")
                cells[name] = columns.cells_of(list(map(values.get, rows, repeat(default))))
        return columns.table_of(path, self.data, cells, self.lines, "line")


class _Reader(XmlReader):
    """One pass over the XML that keeps only the needed attributes."""

    def __init__(self, path: Path, options: Options) -> None:
        super().__init__(path)
        self.graphs = _Items(lambda name: True)
        self.nodes = _Items(lambda name: plain_name(name) in node_table.COORDINATE_NAMES)
        self.edges = _Items(lambda name: columns.is_needed(name, options))
        self.ends: list[str] = []
        self.directed: list[bool] = []
        self.has_default = True
        """Whether the file says if its edges are directed."""
        self._names: dict[str, str] = {}
        self._prefix = ""
        self._key = ("", "")
        self._open: list[tuple[_Items, int]] = []
        self._directed_graphs: list[bool] = []
        self._column: dict[int, str] | None = None
        self._parser.StartElementHandler = self._start_root
        self._parser.EndElementHandler = self._end

    def _check_size(self) -> None:
        roads = len(self.directed) // 2  # A two-way road may be two edges.
        limits.check_network(self.path, roads=roads, nodes=len(self.nodes.ids))

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] != "graphml":
            self._refuse(f"not GraphML: the document is {quote(tag)}")
        self._prefix = tag.removesuffix("graphml")
        self._parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._prefix:
            tag = tag.removeprefix(self._prefix)
        try:
            if tag == "data" and self._open:
                key = attributes["key"]
                self._column = self._open[-1][0].data[self._names.get(key, key)]
                if self._column is not None:
                    self._parser.CharacterDataHandler = self._text.append
            elif tag == "edge":
                self.ends += attributes["source"].strip(), attributes["target"].strip()
                if not (self.ends[-2] and self.ends[-1]):
                    end = "target" if self.ends[-2] else "source"
                    self._refuse(f"this edge has an empty {end}")
                default = "true" if self._directed_graphs[-1] else "false"
                self.directed.append(attributes.get("directed", default).lower() in ("true", "1"))
                self._enter(self.edges, attributes.get("id", ""))
            elif tag == "node":
                self._enter(self.nodes, attributes["id"])
            else:
                self._start_rare(tag, attributes)
        except KeyError as error:
            self._refuse(f"this {tag} has no {error.args[0]}")
        except IndexError:
            self._refuse(f"this {tag} stands outside a graph")

    def _start_rare(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            if self.graphs.lines and not self._open:
                self._refuse("a second graph begins here; a network file holds one")
            default = attributes.get("edgedefault", "undirected").strip().lower()
            if default not in ("directed", "undirected"):
                self._refuse(f"edgedefault is {quote(default)}, not directed or undirected")
            self.has_default &= "edgedefault" in attributes
            self._directed_graphs.append(default == "directed")
            self._enter(self.graphs, "")
        elif tag == "key":
            name = self._names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
            self._key = (name, attributes.get("for", "all"))
        elif tag == "default":
            self._parser.CharacterDataHandler = self._text.append
        elif tag == "hyperedge":
            self._refuse("a hyperedge is not a road")

    def _enter(self, items: _Items, name: str) -> None:
        self._open.append((items, len(items.lines)))
        items.lines.append(self._parser.CurrentLineNumber)
        items.ids.append(name.strip())

    def _end(self, tag: str) -> None:
        if self._prefix:
            tag = tag.removeprefix(self._prefix)
        if tag == "data":
            if self._column is not None:
                self._column[self._open[-1][1]] = self._take_text()
                self._column = None
        elif tag in ("edge", "node", "graph"):
            self._open.pop()
            if tag == "graph":
                self._directed_graphs.pop()
        elif tag == "default":
            (name, scope), text = self._key, self._take_text()
            for kind, items in (("edge", self.edges), ("node", self.nodes), ("graph", self.graphs)):
                if scope in (kind, "all") and items.data[name] is not None:
                    items.defaults[name] = text


def read(path: Path, options: Options) -> Network:
    """The graph's edges as roads. Directed edges are one-way unless an opposite twin exists."""
    reader = _Reader(path, options)
    reader.parse(read_xml(path, options.encoding))
    table = reader.edges.table(path)
    if not len(table):
        raise InputError(f"{path}: the network has no roads")
    about = {name: (values or {}).get(0, "") for name, values in reader.graphs.data.items()}
    crs = options.crs or (normal_crs(about["crs"], path) if about.get("crs") else None)
    nodes = _nodes(reader, crs)
    ends = nodes.ids.find(reader.ends)
    if len(lone := np.flatnonzero(np.bincount(ends, minlength=len(nodes.ids)) == 0)):
        note(f"{path}: left out {counted(len(lone), 'node')} with no edge: {nodes.ids.named(lone)}")
    from_osm = "osmid" in table.names or about.get("created_with", "").startswith("OSMnx")
    if from_osm:
        options = replace(options, known_units={"length": "m", "travel_time": "s"})
        note(f"{path}: GraphML holds no turn restrictions; an OpenStreetMap file does")
    ways = _ways(table, reader, ends[0::2], ends[1::2], options)
    credit = OSM_CREDIT if from_osm else about.get("credit", about.get("attribution", ""))
    edges, ids = (table, nodes, ends[0::2], ends[1::2], options), _edge_ids(reader)
    return edge_table.network_of_edges(*edges, ways=ways, ids=ids, credit=credit)


def _ways(table: Table, reader: _Reader, tails: Ints, heads: Ints, options: Options) -> Bools:
    """Whether each edge is open forward and backward. Warns where the file leaves that in doubt."""
    path, directed = table.path, np.array(reader.directed) | bool(options.directed)
    ways, flags = edge_table.one_way(directed), read_flags(table, strict=False)
    if options.directed:
        return ways
    if not directed.any():
        if not reader.has_default and (count := int(mirrored(tails, heads).sum())):
            warn(
                f"{path}: the graph has no edgedefault, so every road is two-way, but "
                f"{counted(count, 'edge')} also stand in the opposite direction; if each edge is "
                "one direction only, add --directed"
            )
        elif flags.name or table.find("reverse_cost") is not None or _holds(table, *_ROUND).any():
            warn(
                f"{path}: the graph is undirected, so every road is two-way, whatever its data "
                "say; if each edge is one direction only, add --directed"
            )
        else:
            warn_of_unused_direction(table)
    elif reverse_costs(table):
        warn(
            f"{path}: a directed edge is one direction, whatever its reverse cost says; make the "
            "graph undirected to use that cost, or confirm with --directed"
        )
    if directed.all() and is_all_oneway(table):
        implied = _holds(table, *_ROUND) | _holds(table, "highway", "motorway")
        ways[:, 1] = flags.two_way & (flags.said | ~implied)
        if count := int(ways[:, 1].sum()):
            warn(
                f"{path}: OSMnx seems to have written this with all_oneway, so the tag oneway "
                f"decides, and makes {counted(count, 'edge')} two-way; if each edge is one "
                "direction only, add --directed"
            )
        return ways
    two_way = directed & flags.said & flags.two_way & (tails != heads)
    if not two_way.any() or not (lone := two_way & ~mirrored(tails, heads)).any():
        if (against := directed & ~flags.ways[:, 0]).any():
            warn(
                f"{table.where(int(against.argmax()))}: {flags.name} closes or reverses "
                f"{counted(int(against.sum()), 'directed edge')}, but each is read from its "
                "source to its target; if that is right, add --directed"
            )
        return ways
    fact = f"{table.where(int(lone.argmax()))}: {flags.name} marks as two-way "
    fact += f"{counted(int(lone.sum()), 'directed edge')} with no opposite edge"
    if (lone != two_way).any():
        warn(f"{fact}; other two-way roads have both, so these stay one-way, as with --directed")
        return ways
    warn(f"{fact}; each is read as a two-way road, or as one-way with --directed")
    return np.where(flags.said[:, None], flags.ways, ways)


def _holds(table: Table, name: str, *values: str) -> Bools:
    """The edges whose attribute of this name has one of these values."""
    found = np.zeros(len(table), np.bool_)
    for column in columns.find_all(table, name):
        found |= np.array([text in values for text in table.texts(column)], np.bool_)
    return found


def _nodes(reader: _Reader, crs: str | None) -> Nodes:
    """The declared nodes, then those that only edges name."""
    table, declared = reader.nodes.table(reader.path), reader.nodes.ids
    node_table.refuse_repeated_nodes(table, Ids(declared))
    ids = Ids.compact(list(dict.fromkeys(declared + reader.ends)))
    coordinates, crs = node_table.coordinates_of(table, crs)
    if coordinates is not None:
        coordinates = np.vstack([coordinates, np.full((len(ids) - len(table), 2), np.nan)])
    return Nodes(ids, coordinates, crs)


def _edge_ids(reader: _Reader) -> Ids:
    """The edges' own ids if they tell them apart, else "SOURCE-TARGET"."""
    own = reader.edges.ids
    if all(own) and len(set(own)) == len(own):
        return Ids.compact(own)
    return Ids(map("-".join, zip(reader.ends[0::2], reader.ends[1::2], strict=True)))
