"""Small OpenStreetMap files on a grid, and a network's rules in terms of that grid's nodes."""

from html import escape
from itertools import pairwise

import numpy as np
import pyproj

from scp.model import geometry

GEOD = pyproj.Geod(ellps="WGS84")
STREET = {"highway": "residential"}


def place(node):
    """Nodes lie on a grid: the tens count north and the ones east."""
    return round(24 + abs(node) % 10 / 1000, 7), round(60 + abs(node) // 10 / 1000, 7)


def metres(*nodes):
    return GEOD.line_length(*zip(*map(place, nodes), strict=True))


def tags_xml(pairs):
    return "".join(f'<tag k="{key}" v="{escape(str(value))}"/>' for key, value in pairs.items())


def restriction(kind, source, via, target, **tags):
    """A relation's members and tags. A via that is a list names ways, and else a node."""
    members = [("way", way, "from") for way in np.atleast_1d(source)]
    members += [("way", w, "via") for w in via] if isinstance(via, list) else [("node", via, "via")]
    members += [("way", way, "to") for way in np.atleast_1d(target)]
    return members, {"type": "restriction"} | ({"restriction": kind} if kind else {}) | tags


def osm(*ways, missing=(), node_tags=None, nodes_last=False, relations=()):
    """A file in which the ways are numbered from 101, and the relations from 901."""
    nodes = "".join(
        f'<node id="{n}" lon="{place(n)[0]}" lat="{place(n)[1]}">'
        f"{tags_xml((node_tags or {}).get(n, {}))}</node>\n"
        for n in sorted({n for refs, _ in ways for n in refs} - set(missing))
    )
    lines = "".join(
        f'<way id="{number}">'
        + "".join(f'<nd ref="{n}"/>' for n in refs)
        + f"{tags_xml(own)}</way>\n"
        for number, (refs, own) in enumerate(ways, 101)
    )
    body = lines + nodes if nodes_last else nodes + lines
    for number, (members, own) in enumerate(relations, 901):
        parts = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*each) for each in members)
        body += f'<relation id="{number}">{parts}{tags_xml(own)}</relation>\n'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}</osm>\n'


def nodes_at(xy):
    return [round((x - 24) * 1000) + 10 * round((y - 60) * 1000) for x, y in xy]


def _vertices(network, road):
    """A road's nodes on the grid, and the offset of each."""
    first, xy = geometry.road_lines(network)
    nodes = nodes_at(xy[first[road] : first[road + 1]])
    sums = np.cumsum([0, *(metres(*step) for step in pairwise(nodes))])
    return nodes, sums / sums[-1] * network.roadmap.lengths[road]


def _index(offsets, offset):
    (at,) = np.flatnonzero(np.abs(offsets - offset) < 1e-6)
    return at


def forbidden(network):
    """Each forbidden turn as its nodes, from the one before it begins to the one after it ends."""
    if network.rules is None:
        return set()
    turns, found = network.rules.turns, set()
    for turn, (low, high) in enumerate(pairwise(turns.first)):
        path = []
        for step in range(low, high):
            nodes, offsets = _vertices(network, turns.roads[step])
            if turns.backward[step]:
                nodes, offsets = nodes[::-1], offsets[::-1]
            start = _index(offsets, turns.starts[turn]) - 1 if step == low else 1
            end = _index(offsets, turns.ends[turn]) + 2 if step == high - 1 else None
            assert step == low or path[-1] == nodes[0]
            path += nodes[start:end]
        found.add(tuple(path))
    return found


def covered(network, stretches, backward=False):
    """The nodes of each stretch, in the direction of driving."""
    found = set()
    for road, start, end in zip(*stretches, strict=True):
        nodes, offsets = _vertices(network, road)
        part = nodes[_index(offsets, start) : _index(offsets, end) + 1]
        found.add(tuple(part[::-1] if backward else part))
    return found


def no_through(network):
    ahead, back = network.rules.no_through
    return covered(network, ahead) | covered(network, back, backward=True)
