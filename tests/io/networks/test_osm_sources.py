import json
import re

import numpy as np
import pytest

from scp.errors import InputError
from scp.io.networks import read_network
from scp.io.networks.osm import sources
from tests.io.networks.osm_files import STREET, forbidden, metres, osm, place, restriction

osmium = pytest.importorskip("osmium")

WAYS = [([11, 12], STREET), ([12, 13, 14], STREET | {"name": "Tö, = x"}), ([12, 22], STREET)]
BOLLARD = {13: {"barrier": "bollard"}}
NO_LEFT = restriction("no_left_turn", 101, 12, 103)
MAP = osm(*WAYS, node_tags=BOLLARD, relations=[NO_LEFT])


@pytest.fixture
def seen(roads):
    def seen(path):
        network = read_network(path)
        return roads(network), forbidden(network)

    return seen


def as_pbf(source, options="", *handlers):
    target = source.with_name(f"{source.name}.pbf")
    with osmium.SimpleWriter(osmium.io.File(str(target), f"pbf{options}")) as writer:
        osmium.apply(str(source), *handlers, writer)
    return target


@pytest.fixture
def large(monkeypatch):
    """Small files are read as large ones are."""
    monkeypatch.setattr(sources, "_FILTERED_FROM", 0)


@pytest.mark.parametrize("text", [MAP, MAP.replace('"22"', '"-22"')], ids=["plain", "negative"])
def test_a_large_pbf_gives_the_same_as_xml(write, seen, large, text):
    source = write("a.osm", text)
    assert seen(as_pbf(source)) == seen(source)
    assert seen(source)[1] == {(11, 12, 22)}


@pytest.mark.parametrize("size", [0, 2**30])
def test_locations_on_ways_may_stand_beside_tagged_nodes(write, seen, monkeypatch, size):
    monkeypatch.setattr(sources, "_FILTERED_FROM", size)
    source = write("a.osm", MAP)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    path = as_pbf(source, ",locations_on_ways=true", locations, osmium.filter.EmptyTagFilter())
    assert seen(path) == seen(source)


OLDER = """<node id="22" version="1" lon="25" lat="61"/>
<node id="12" version="1" lon="24.002" lat="60.001"><tag k="barrier" v="block"/></node>
<way id="101" version="1"><nd ref="11"/><nd ref="22"/><tag k="highway" v="primary"/></way>
<way id="7" version="1"><nd ref="11"/><nd ref="22"/><tag k="highway" v="primary"/></way>
<way id="7" version="2"><nd ref="11"/><nd ref="22"/><tag k="waterway" v="canal"/></way>
<way id="8" version="9"><nd ref="14"/><nd ref="22"/><tag k="highway" v="primary"/></way>
<way id="8" version="10" visible="false"/>
<way id="9" version="1"><nd ref="14"/><nd ref="5"/><tag k="highway" v="primary"/></way>
<node id="5" version="1" lon="24" lat="60"/>
<node id="5" version="2" visible="false"/>
<relation id="6" version="2" visible="false"/>
<relation id="6" version="1"><member type="way" ref="103" role="from"/>\
<member type="node" ref="12" role="via"/><member type="way" ref="101" role="to"/>\
<tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/></relation>"""


@pytest.mark.parametrize("seed", range(6))
def test_the_highest_version_counts_in_any_order(write, seen, large, seed):
    lines = re.sub(r'( id="\d+")', r'\1 version="3"', MAP).splitlines()
    objects = np.random.default_rng(seed).permutation(lines[2:-1] + OLDER.splitlines())
    source = write("a.osm", "\n".join([*lines[:2], *objects, lines[-1]]))
    path = as_pbf(source, ",history=true" if seed % 2 else "") if seed < 4 else source
    assert seen(path) == seen(write("b.osm", MAP))


def test_what_an_editor_deleted_is_gone(write, seen):
    text = osm(*WAYS, ([11, 22], STREET), node_tags=BOLLARD, relations=[NO_LEFT, NO_LEFT])
    text = text.replace('<way id="104"', "<way id='104' action='delete' visible='true'")
    assert seen(write("a.osm", text)) == seen(write("b.osm", MAP))
    text = MAP.replace('<relation id="901"', '<relation action="delete" id="901"')
    assert not seen(write("c.osm", text))[1]


def point(node):
    return dict(zip(("lon", "lat"), place(node), strict=True))


def elements(geometry):
    nodes = [{"type": "node", "id": n, **point(n), "tags": tags} for n, tags in BOLLARD.items()]
    ways = [
        {"type": "way", "id": number, "nodes": refs, "tags": tags}
        | ({"geometry": list(map(point, refs))} if geometry else {})
        for number, (refs, tags) in enumerate(WAYS, 101)
    ]
    members = [dict(zip(("type", "ref", "role"), m, strict=True)) for m in NO_LEFT[0]]
    return [*nodes, *ways, {"type": "relation", "id": 901, "members": members, "tags": NO_LEFT[1]}]


def answer(found, **more):
    return json.dumps({"version": 0.6, "elements": found, **more}, default=int)


def test_overpass_json_gives_the_same_as_xml(write, seen):
    skeleton = [{"type": "node", "id": n, **point(n)} for n in (22, 14, 13, 12, 11)]
    skeleton += [{"type": "way", "id": 103, "nodes": [12, 22]}, {"type": "count", "id": 0}]
    expected = seen(write("a.osm", MAP))
    assert seen(write("body.json", answer(elements(False) + skeleton))) == expected
    assert seen(write("geom.json", answer(elements(True)))) == expected


def test_overpass_lines_without_nodes_meet_where_their_points_do(write, roads):
    ways = [
        {"type": "way", "id": 1, "geometry": [None, point(1), point(2)], "tags": STREET},
        {"type": "way", "id": 2, "geometry": [point(2), point(3)], "tags": STREET},
    ]
    (road,) = roads(read_network(write("a.json", answer(ways)))).values()
    assert road[2] == pytest.approx(metres(1, 2, 3))


def test_overpass_xml_may_hold_geometry_and_bare_copies(write, seen):
    def located(found):
        return '<nd ref="{}" lon="{}" lat="{}"/>'.format(found[1], *place(int(found[1])))

    text = re.sub(r'<nd ref="(\d+)"/>', located, re.sub(r"<node [^>]*></node>", "", MAP))
    text = text.replace('role="from"/>', 'role="from">\n<nd lat="60" lon="24"/>\n</member>')
    box = '<bounds minlat="60" minlon="24" maxlat="61" maxlon="25"/><center lat="60" lon="24"/>'
    text = re.sub(r"(<(way|relation) [^>]*>)", rf"\1{box}", text)
    text = text.replace("</osm>", '<node id="13" lon="24.003" lat="60.001"/><way id="101"/></osm>')
    assert seen(write("a.osm", text)) == seen(write("b.osm", MAP))


TIMED_OUT = "runtime error: Query timed out"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (answer(elements(True), remark=TIMED_OUT), "incomplete.*timed out"),
        (MAP.replace("</osm>", f"<remark>{TIMED_OUT}</remark></osm>"), "incomplete.*timed out"),
        (answer(elements(False)[1:]), "nodes of its ways are missing"),
        (answer([]), "no drivable roads"),
        (answer([{"type": "node", "id": 1, "lon": 200, "lat": 0}]), "element 1: .*lon"),
        (answer([{"type": "way"}]), "element 1: .*id"),
        (answer([{"type": "Way", "id": 1, "nodes": [1]}]), "element 1: the type is"),
        (answer(elements(True))[:-9], "ends too early"),
    ],
    ids=range(8),
)
def test_a_broken_answer_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_network(write("answer.json", text))
