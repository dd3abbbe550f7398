import bz2
import gzip
import lzma
import sys

import networkx as nx
import numpy as np
import pytest

from roadmatch.network.roadmap import points_at
from scp.errors import InputError
from scp.io.networks import read_network
from scp.io.networks.osm_tags import parse_speed
from scp.model import geometry, limits
from tests.io.networks.osm_files import STREET, covered, metres, no_through, nodes_at, osm, place
from tests.truth import true_matrix

osmium = pytest.importorskip("osmium")

CROSS = osm(([10, 11, 12, 13], STREET), ([2, 12, 22], {**STREET, "name": "Töölö, = x"}))


def test_ways_are_cut_at_junctions_and_keep_their_bends(write, roads, notes):
    network = read_network(write("a.osm", CROSS))
    assert roads(network) == {
        "101.1": ("10", "12", pytest.approx(metres(10, 11, 12)), False),
        "101.2": ("12", "13", pytest.approx(metres(12, 13)), False),
        "102.1": ("2", "12", pytest.approx(metres(2, 12)), False),
        "102.2": ("12", "22", pytest.approx(metres(12, 22)), False),
    }
    assert geometry.road_lines(network).xy[:3].tolist() == [list(place(n)) for n in (10, 11, 12)]
    assert (network.unit, network.crs) == ("m", "EPSG:4326")
    assert "OpenStreetMap contributors" in network.credit
    assert "read 2 drivable ways" in notes.text


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.osm.gz", gzip.compress(CROSS.encode(), mtime=0)),
        ("a.OSM.BZ2", bz2.compress(CROSS.encode())),
        ("a.osm.xz", lzma.compress(CROSS.encode())),
        ("export.xml", CROSS),
        ("map", "\ufeff\n" + CROSS),
        ("wide.osm", CROSS.encode("utf-16")),
        ("latin.osm", CROSS.replace("UTF-8", "ISO-8859-1").encode("latin-1")),
        ("overpass.osm", osm(([10, 11, 12, 13], STREET), ([2, 12, 22], STREET), nodes_last=True)),
        ("joined.osm", CROSS.replace("</osm>", CROSS[CROSS.index("<node") :])),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_every_form_of_a_file_gives_the_same_roads(write, roads, name, content):
    assert roads(read_network(write(name, content))) == roads(read_network(write("a.osm", CROSS)))


def test_pbf_gives_the_same_roads(write, roads, tmp_path):
    source, target = write("a.osm", CROSS), tmp_path / "a.osm.pbf"
    with osmium.SimpleWriter(str(target)) as writer:
        osmium.apply(str(source), writer)
    assert roads(read_network(target)) == roads(read_network(source))
    with pytest.raises(InputError, match=r"cut\.pbf: not a readable OpenStreetMap file"):
        read_network(write("cut.pbf", target.read_bytes()[:-20]))


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, "both"),
        ({"oneway": "yes"}, "forward"),
        ({"oneway": "true"}, "forward"),
        ({"oneway": "-1"}, "backward"),
        ({"oneway": "alternating"}, "both"),
        ({"oneway": "reversible"}, "closed"),
        ({"oneway:bicycle": "no", "oneway": "yes"}, "forward"),
        ({"oneway:motor_vehicle": "yes"}, "forward"),
        ({"junction": "roundabout"}, "forward"),
        ({"junction": "circular"}, "forward"),
        ({"junction": "roundabout", "oneway": "no"}, "both"),
        ({"highway": "motorway"}, "forward"),
        ({"highway": "motorway", "oneway": "no"}, "both"),
        ({"highway": "motorway", "oneway": "-1"}, "backward"),
        ({"highway": "motorway_link"}, "both"),
        ({"motor_vehicle:forward": "no"}, "backward"),
        ({"access": "private"}, "closed"),
        ({"access": "destination"}, "both"),
        ({"access": "no", "motor_vehicle": "delivery"}, "both"),
        ({"access": "no", "bus": "yes"}, "closed"),
        ({"vehicle": "yes", "motorcar": "no"}, "closed"),
        ({"motor_vehicle": "agricultural;forestry"}, "closed"),
        ({"motor_vehicle": "agricultural; delivery"}, "both"),
        ({"highway": "footway"}, "closed"),
        ({"highway": "construction"}, "closed"),
        ({"highway": "pedestrian", "access": "yes"}, "closed"),
        ({"highway": "pedestrian", "motor_vehicle": "delivery"}, "both"),
        ({"impassable": "yes"}, "closed"),
        ({"smoothness": "impassable"}, "closed"),
        ({"status": "impassable"}, "closed"),
        ({"hgv": "no", "maxheight": "1"}, "both"),
        ({"highway": "service", "area": "yes"}, "closed"),
        ({"highway": "service", "service": "emergency_access"}, "closed"),
    ],
    ids=str,
)
def test_tags_decide_which_way_a_road_is_open(write, roads, tags, expected):
    found = roads(read_network(write("a.osm", osm(([1, 2], STREET | tags), ([8, 9], STREET)))))
    ways = {("1", "2", False): "both", ("1", "2", True): "forward", ("2", "1", True): "backward"}
    assert (ways[found["101"][:2] + found["101"][3:]] if "101" in found else "closed") == expected


def test_ways_that_merely_continue_each_other_become_one_road(write, roads):
    one_way = STREET | {"oneway": "yes"}
    ways = (
        ([1, 2], STREET),
        ([3, 2], STREET),
        ([3, 4], one_way),
        ([5, 4], STREET | {"oneway": "-1"}),
    )
    assert roads(read_network(write("a.osm", osm(*ways, ([6, 5], one_way))))) == {
        "101": ("1", "3", pytest.approx(metres(1, 2, 3)), False),
        "103": ("3", "5", pytest.approx(metres(3, 4, 5)), True),
        "105": ("6", "5", pytest.approx(metres(6, 5)), True),
    }


def test_a_way_is_cut_where_its_nodes_lie_outside_the_extract(write, roads, notes):
    text = osm(([1, 2, 3, 4, 5, 6, 7], STREET), missing=[3, 6])
    found = roads(read_network(write("a.osm", text)))
    assert [road[:2] for road in found.values()] == [("1", "2"), ("4", "5")]
    assert "2 nodes outside the extract" in notes.text


def test_a_bollard_stops_a_vehicle_and_an_open_gate_does_not(write, roads):
    barriers = {2: {"barrier": "gate"}, 3: {"barrier": "bollard"}}
    barriers[4] = {"barrier": "bollard", "motorcar": "yes"}
    barriers[5] = {"barrier": "gate", "access": "private"}
    text = osm(([1, 2, 3, 4, 5, 6], STREET), node_tags=barriers)
    found = roads(read_network(write("a.osm", text)))
    assert [road[:2] for road in found.values()] == [("1", "3.1"), ("3.2", "5.1"), ("5.2", "6")]


def test_an_editor_s_negative_ids_are_read(write, roads):
    found = roads(read_network(write("a.osm", osm(([1, -2, -3], STREET)))))
    assert found == {"101": ("1", "-3", pytest.approx(metres(1, 2, 3)), False)}


def test_locations_on_the_ways_themselves_are_read(write, roads):
    nodes = '<nd ref="1" lon="24.001" lat="60"/><nd ref="2" lon="24.002" lat="60"/>'
    text = f'<osm version="0.6"><way id="7">{nodes}<tag k="highway" v="primary"/></way></osm>'
    assert roads(read_network(write("a.osm", text)))["7"][2] == pytest.approx(metres(1, 2))


def test_travel_time_follows_the_limit_of_each_direction(write, roads, notes):
    uphill = STREET | {"maxspeed:forward": "36", "maxspeed": "72"}
    path = write("a.osm", osm(([1, 2], uphill), ([4, 5], STREET)))
    network = read_network(path, weight="travel_time")
    assert roads(network) == {
        "101": ("1", "2", pytest.approx(metres(1, 2) / 10), True),
        "101r": ("2", "1", pytest.approx(metres(1, 2) / 20), True),
        "102": ("4", "5", pytest.approx(metres(4, 5) * 3.6 / 30), False),
    }
    assert network.unit == "s"
    assert "50% of the ways have no limit" in notes.text


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("50", 50), ("30mph", 48.28032), ("10 knots", 18.52), ("60 km/h", 60), ("none", 130),
        ("walk", 7), ("RO:urban", 50), ("DE:zone:30", 30), ("GB:zone20", 32.18688),
        ("AT:rural", 100), ("CH:rural", 80), ("RU:urban", 60), ("BE-BRU:urban", 30),
        ("BE-WAL:motorway", 120), ("UK:nsl_single", 96.56064), ("DE:living_street", 7),
        ("XX:rural", 80), ("XX:trunk", None),
        ("signals", None), ("0", None), ("-5", None), ("", None),
    ],
)  # fmt: skip
def test_speed_limits_are_read_in_their_units(text, kmh):
    assert parse_speed(text) == pytest.approx(kmh)


@pytest.mark.parametrize("seed", range(25))
def test_times_between_the_kept_nodes_are_those_of_the_unsimplified_ways(write, seed):
    rng, graph, ways = np.random.default_rng(seed), nx.MultiDiGraph(), []
    for _ in range(rng.integers(1, 9)):
        refs = rng.integers(1, rng.choice([6, 30]), rng.integers(2, 5)).tolist()
        oneway, kmh = rng.choice(["no", "no", "yes", "-1"]), rng.choice([30, 30, 50])
        if ways and rng.random() < 0.6:
            refs[0] = ways[-1][0][-1]
        ways.append((refs, STREET | {"oneway": oneway, "maxspeed": kmh}))
    ways.append(([41, 42], STREET | {"oneway": "no", "maxspeed": 30}))
    for refs, tags in ways:
        for a, b in nx.utils.pairwise(refs):
            edges = {"no": [(a, b), (b, a)], "yes": [(a, b)], "-1": [(b, a)]}[tags["oneway"]]
            graph.add_edges_from(edges, weight=metres(a, b) * 3.6 / tags["maxspeed"])
    network = read_network(write("a.osm", osm(*ways)), weight="travel_time")
    nodes, truth = list(map(int, network.node_ids)), nx.floyd_warshall(graph)
    points = points_at(network.roadmap, np.arange(len(nodes)))
    expected = np.array([[truth[a][b] for b in nodes] for a in nodes])
    assert true_matrix(network.roadmap, points, points) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "the file is empty"),
        (CROSS[:-40], {}, "not a readable OpenStreetMap file.*line"),
        (CROSS.replace('lat="60.001"', 'lat="north"'), {}, "not a readable OpenStreetMap file"),
        (osm(([1, 2], {"highway": "footway"})), {}, "none open to cars"),
        (osm(([1, 2], STREET), missing=[1, 2]), {}, "nodes of its ways are missing"),
        (CROSS, {"weight": "toll"}, 'no weight "toll"; choose length'),
        (CROSS, {"weight": "length_km"}, "choose length"),
        (CROSS, {"crs": "EPSG:3857"}, "leave out crs"),
        (CROSS, {"nodes": "nodes.csv"}, "nodes does not apply"),
        (CROSS, {"directed": True}, "directed does not apply"),
        (CROSS.replace('lat="60.001"', 'lat="95"'), {}, "node 10 lies outside the world"),
        (osm(([1, 2], STREET | {"hgv": "no"})), {"truck": "weight=9"}, "none open to this truck"),
    ],
    ids=range(12),
)
def test_bad_input_is_refused_by_name(write, text, options, message):
    with pytest.raises(InputError, match=rf"a\.osm: .*{message}"):
        read_network(write("a.osm", text), **options)


def test_too_many_roads_are_refused(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROADS", 1)
    with pytest.raises(InputError, match="2 roads, but the limit is 1"):
        read_network(write("a.osm", CROSS))


def test_a_missing_extra_names_the_command_that_installs_it(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match="osm extra: pip install osmium"):
        read_network(write("a.osm", CROSS))


@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        *(({"barrier": kind}, True) for kind in ("guard_rail", "hedge", "rope", "yes", "novel")),
        *(({"barrier": kind}, False) for kind in ("lift_gate", "cattle_grid", "kerb", "no")),
        ({"barrier": "gate", "locked": "yes"}, True),
        ({"barrier": "gate", "locked": "no"}, False),
        ({"barrier": "gate", "access": "destination"}, False),
        ({"barrier": "yes", "access": "yes"}, False),
        ({"barrier": "bollard", "access": "yes"}, True),
        ({"barrier": "kerb", "kerb": "raised"}, True),
        ({"barrier": "kerb", "kerb": "raised", "highway": "crossing"}, False),
        ({"barrier": "height_restrictor", "maxheight": "2"}, False),
        ({"motor_vehicle": "no"}, True),
        ({"impassable": "yes"}, True),
        ({"highway": "crossing", "access": "no"}, False),
    ],
    ids=str,
)
def test_a_node_s_tags_decide_whether_it_cuts_the_road(write, tags, blocks):
    path = write("a.osm", osm(([1, 2, 3], STREET), node_tags={2: tags}))
    assert read_network(path).roadmap.road_count == 1 + blocks
    assert read_network(path, profile="any").roadmap.road_count == 1


def test_implicit_limits_give_times_and_leave_lengths_and_ids_alone(write, roads):
    ways = [
        ([1, 2], STREET | {"maxspeed": "AT:rural"}),
        ([2, 3], STREET | {"maxspeed": "80"}),
        ([5, 6], STREET | {"source:maxspeed": "DE:urban"}),
        ([6, 7], STREET | {"source:maxspeed": "survey:20"}),
    ]
    path = write("a.osm", osm(*ways))
    assert list(roads(read_network(path))) == ["101", "103"]
    times = {name: road[2] for name, road in roads(read_network(path, weight="time")).items()}
    speeds = {"101.1": 100, "101.2": 80, "103.1": 50, "103.2": 30}
    assert times == pytest.approx({name: metres(1, 2) * 3.6 / v for name, v in speeds.items()})


def test_parts_of_a_road_are_for_local_traffic_or_no_place_to_stop(write, roads):
    ways = [
        ([1, 2], STREET | {"tunnel": "building_passage"}),
        ([3, 2], STREET | {"access": "destination"}),
        ([3, 4], STREET | {"motor_vehicle": "delivery", "tunnel": "yes"}),
        ([4, 5], STREET | {"access": "customers", "motorcar": "yes", "motorroad": "yes"}),
        ([6, 5], STREET | {"vehicle:backward": "destination"}),
        ([21, 22], {"highway": "motorway_link"}),
    ]
    network = read_network(write("a.osm", osm(*ways)))
    assert list(roads(network)) == ["101", "106"]
    assert no_through(network) == {(2, 3, 4), (4, 3, 2), (5, 6)}
    assert covered(network, network.no_stopping) == {(3, 4, 5), (21, 22)}


def test_the_lines_of_closed_streets_are_kept_but_not_those_of_footways(write):
    private = ([2, 12, 22, 23, 24], STREET | {"access": "private"})
    text = osm(([1, 2], STREET), private, ([2, 3], {"highway": "footway"}), missing=[22])
    first, xy = read_network(write("a.osm", text)).closed
    assert (first.tolist(), nodes_at(xy)) == ([0, 2, 4], [2, 12, 23, 24])


def test_the_profile_any_makes_a_road_of_every_highway(write, roads):
    ways = [([1, 2], {"highway": "steps"}), ([4, 5], STREET | {"access": "no", "oneway": "yes"})]
    found = roads(read_network(write("a.osm", osm(*ways, ([7, 8], {"a": "b"}))), profile="any"))
    assert {name: road[3] for name, road in found.items()} == {"101": False, "102": True}


def crossing(tags, missing=()):
    ferry = ([2, 3, 4], {"route": "ferry"} | tags)
    return osm(([1, 2], STREET), ferry, ([4, 5], STREET), missing=missing)


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [("00:04", 240), ("5", 300), ("1:02:03", 3723), ("PT1H", 3600), ("?", metres(2, 4) * 3.6 / 15)],
)
def test_a_car_ferry_is_a_road_of_its_own_that_takes_its_duration(write, roads, duration, seconds):
    path = write("a.osm", crossing({"motorcar": "yes", "duration": duration}))
    network = read_network(path)
    assert roads(network)["102"] == ("2", "4", pytest.approx(metres(2, 3, 4)), False)
    assert covered(network, network.no_stopping) == {(2, 3, 4)}
    assert roads(read_network(path, weight="travel_time"))["102"][2] == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("tags", "is_read", "warns"),
    [
        ({}, False, True),
        ({"foot": "yes"}, False, True),
        ({"motor_vehicle": "no"}, False, False),
        ({"access": "private"}, False, False),
        ({"ferry": "primary"}, True, False),
        ({"route": "shuttle_train"}, True, False),
    ],
    ids=str,
)
def test_a_ferry_that_does_not_say_whether_it_takes_cars_gets_a_warning(
    write, roads, notes, tags, is_read, warns
):
    assert ("102" in roads(read_network(write("a.osm", crossing(tags))))) == is_read
    assert ("WARNING" in notes.text and "way 102" in notes.text) == warns


def test_a_ferry_that_leaves_the_extract_does_not_cut_its_quay(write, roads):
    ferry = ([2, 12, 22], {"route": "ferry", "motorcar": "yes"})
    text = osm(([1, 2, 3], STREET), ferry, missing=[22])
    assert list(roads(read_network(write("a.osm", text)))) == ["101"]
