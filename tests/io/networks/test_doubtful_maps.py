"""A map that looks wrong gets a warning or is mended, and a clean one gets no warning."""

import json
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely

from roadmatch.lowlevel import road_components
from scp.errors import InputError
from scp.io.networks import read_network
from scp.model import geometry
from tests.io.networks.line_formats import FORMATS, save_lines

GEOD = pyproj.Geod(ellps="WGS84")
MERCATOR = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)
WEST, MIDDLE, EAST, SOUTH, NORTH = (7, 46), (7.003, 46), (7.006, 46), (7.003, 45.99), (7.003, 46.01)


@pytest.fixture
def warned(notes):
    """Gives the warnings since it was last called."""

    def warned():
        text = "\n".join(r.getMessage() for r in notes.records if r.levelname == "WARNING")
        notes.clear()
        return text

    return warned


def parts(network):
    return len(set(road_components(network.roadmap).tolist()))


@pytest.mark.parametrize(
    ("name", "values", "doubtful"),
    [
        ("DIR_TRAVEL", "B F T", True),
        ("trafdir", "FT TF TW", True),
        ("Dir", "0 1 -1", True),
        ("Fahrtrichtung", "beide hin hin", True),
        ("one_way_flag", "N Y N", True),
        ("pre_dir", "N SW E", False),
        ("direction", "90 180 270", False),
        ("direction", "both both both", False),
        ("oneway:bicycle", "no yes no", False),
    ],
)
def test_an_unused_column_that_looks_like_a_direction(write, warned, name, values, doubtful):
    rows = "".join(f"{n},{n + 1},5,{value}\n" for n, value in enumerate(values.split()))
    path = write("a.csv", f"from,to,length,{name}\n{rows}")
    assert not read_network(path).roadmap.oneway.any()
    assert (f'"{name}" looks like a direction' in warned()) == doubtful
    read_network(path, directed=True)
    assert not warned()


def test_two_way_rows_that_stand_twice_with_other_weights(write, warned):
    path = write("a.csv", "from,to,oneway,length,time\na,b,no,5,1\nb,a,no,5,2\n")
    read_network(path)
    assert not warned()
    read_network(path, weight="time")
    assert "add --directed" in warned()


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("plane", ["degrees", "Web Mercator"])
def test_lengths_from_a_flat_map_give_way_to_the_lines(tmp_path, warned, kind, plane):
    lines = [shapely.LineString(line) for line in ([WEST, MIDDLE], [MIDDLE, NORTH, EAST])]
    flat = lines
    if plane != "degrees":
        flat = shapely.transform(lines, MERCATOR.transform, interleaved=False)
    features = [(a.coords, {"length": b.length}) for a, b in zip(lines, flat, strict=True)]
    path = save_lines(tmp_path, kind, *features)
    assert read_network(path).roadmap.lengths == pytest.approx(
        list(map(GEOD.geometry_length, lines))
    )
    assert f"length in {plane}" in warned()
    assert read_network(path, weight="length").roadmap.lengths == pytest.approx(
        shapely.length(flat)
    )


@pytest.mark.parametrize(
    ("name", "factors", "message"),
    [
        ("length", [1.1, 1.0, 1.2], ""),
        ("length", [3.28] * 3, ""),
        ("length", [7.0] * 3, "about 7 times.*fits no unit"),
        ("length_km", [1.0] * 3, "read in km"),
        ("length", [1.0, 1.0, 0.1], "feature 3: length is"),
    ],
)
def test_other_lengths_that_disagree_are_kept(tmp_path, warned, name, factors, message):
    ends = [WEST, EAST, NORTH]
    given = [k * GEOD.inv(*MIDDLE, *end)[2] for k, end in zip(factors, ends, strict=True)]
    features = [([MIDDLE, end], {name: size}) for end, size in zip(ends, given, strict=True)]
    network = read_network(save_lines(tmp_path, "geojson", *features))
    assert network.roadmap.lengths == pytest.approx(given)
    said = warned()
    assert re.search(message, said)
    assert bool(said) == bool(message)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("seed", range(3))
def test_neighbours_show_which_end_of_a_line_is_which(tmp_path, warned, kind, seed):
    rng = np.random.default_rng(seed)
    at = (WEST + rng.random((12, 2)) / 100).round(6)
    pairs = [(int(rng.integers(n)), n) for n in range(1, 12)] + [(0, 11), (3, 7)]
    features = [(at[[a, b]][:: rng.choice([1, -1])], {"from": a, "to": b}) for a, b in pairs]
    network = read_network(save_lines(tmp_path, kind, *features))
    assert network.coordinates.tolist() == at[list(map(int, network.node_ids))].tolist()
    assert not warned()


def test_a_one_way_line_against_its_nodes_is_in_doubt(write, roads, warned):
    text = 'from,to,oneway,wkt\n1,2,no,"LINESTRING (0 0, 1 0)"\n2,3,yes,"LINESTRING (2 0, 1 0)"\n'
    assert roads(read_network(write("a.csv", text)))["2"] == ("2", "3", 1, True)
    assert 'line 3: the line runs against the order of "from" and "to"' in warned()


def test_lines_that_miss_their_nodes(write, warned):
    nodes = write("n.csv", "id,lon,lat\na,7,46\nb,7.003,46\n")
    for latitude, far in ((46.00002, False), (46.001, True)):
        path = write("a.csv", f'from,to,wkt\na,b,"LINESTRING (7 46, 7.003 {latitude})"\n')
        read_network(path, nodes=nodes)
        assert ('its node "b" lies at 7.003, 46' in warned()) == far


def test_degrees_beside_a_projected_system_are_projected(write, warned):
    nodes = write("n.csv", "id,lon,lat\na,7,46\nb,7.006,46\n")
    path = write("a.csv", 'from,to,wkt\na,b,"LINESTRING (7 46, 7.003 46.01, 7.006 46)"\n')
    network = read_network(path, nodes=nodes, crs="EPSG:32632")
    assert geometry.to_lonlat(network, network.shapes.xy) == pytest.approx(
        np.array([WEST, NORTH, EAST])
    )
    assert not warned()
    read_network(path, crs="EPSG:32632")
    assert "is not in degrees" in warned()


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("Mill", "mill", True),
        ("Mill Lane", "Mill  Lane", True),
        ("A 1", "A1", True),
        ("2", "2.0", True),
        ("7", "007", False),
        ("1 11", "11 1", False),
        ("1.1", "1.10", False),
    ],
)
def test_ids_that_look_alike_stay_apart(write, warned, one, other, alike):
    graph = nx.Graph([("x", one, {"length": 1}), (other, "y", {"length": 1})])
    roads = [{"id": n, "from": a, "to": b, "length": 1} for n, (a, b) in enumerate(graph.edges)]
    for name, text in (
        ("a.csv", f"from,to,length\nx,{one},1\n{other},y,1\n"),
        ("a.graphml", "\n".join(nx.generate_graphml(graph))),
        ("a.json", json.dumps({"roads": roads})),
    ):
        assert read_network(write(name, text)).roadmap.node_count == 4
        assert (f'"{one}" and "{other}"' in warned()) == alike


def test_one_column_of_floats_names_the_same_nodes(write):
    network = read_network(write("a.csv", "from,to,length\n1.0,2,1\n2.0,3,1\n"))
    assert list(network.node_ids) == ["1", "2", "3"]
    network = read_network(write("a.csv", "from,to,length\n1.0,2.0,1\n2.0,3.0,1\n"))
    assert list(network.node_ids) == ["1.0", "2.0", "3.0"]


@pytest.mark.parametrize("kind", FORMATS)
def test_an_end_on_a_line_is_joined_and_one_near_it_is_reported(tmp_path, warned, kind):
    def read(gap, **more):
        side = [NORTH, (7.003, 46 + gap / 111_150)]
        return read_network(save_lines(tmp_path, kind, ([WEST, EAST], {}), (side, more)))

    assert (parts(read(0.005)), warned()) == (1, "")
    assert (parts(read(10)), warned()) == (2, "")
    assert parts(read(0.5)) == 2
    assert "ends 0.5 m from another" in warned()
    assert parts(read(0, bridge="yes")) == 2
    assert "touches another" in warned()
    assert (parts(read(0.5, osm_id=1)), warned()) == (2, "")


@pytest.mark.parametrize("seed", range(10))
def test_junctions_without_a_vertex_agree_with_shapely(write, seed):
    rng, main = np.random.default_rng(seed), []
    for y in (0, 1000, 2000):
        main.append([(0, y), (int(rng.integers(1, 99)) * 10 + 5, y), (1000, y)])
    xs = rng.choice(np.arange(1, 100) * 10, 12, replace=False).tolist()
    sides = [[(x, 1000 * (n % 2)), (x, 1000 * (n % 2 + 1))] for n, x in enumerate(xs)]
    lines = shapely.from_wkt([shapely.LineString(line).wkt for line in main + sides])
    network = read_network(write("a.csv", "wkt\n" + "".join(f'"{line.wkt}"\n' for line in lines)))
    truth = shapely.get_parts(shapely.node(shapely.MultiLineString(list(lines))))
    assert sorted(network.roadmap.lengths) == pytest.approx(sorted(shapely.length(truth)))
    assert parts(network) == 1


def test_ends_that_round_apart_are_joined(tmp_path):
    features = ([WEST, (7.00300004, 46)], {}), ([(7.00300006, 46), NORTH], {})
    assert read_network(save_lines(tmp_path, "geojson", *features)).roadmap.node_count == 3


@pytest.mark.parametrize("kind", FORMATS)
def test_a_bridge_stays_apart_by_its_height_or_its_levels(tmp_path, warned, kind):
    def read(*features):
        return parts(read_network(save_lines(tmp_path, kind, *features)))

    low = [(*point, 400) for point in (WEST, MIDDLE, EAST)], {}
    for height, expected in ((408, 2), (400.5, 1), (0, 1)):
        assert read(low, ([(*SOUTH, 400), (*MIDDLE, height), (*NORTH, 400)], {})) == expected
        assert ("heights differ" in warned()) == (expected == 2)
    assert read(low, ([(*MIDDLE, 408), (*NORTH, 400)], {})) == 1
    assert "lines are joined at 1 place" in warned()
    arms = list(zip((WEST, EAST, SOUTH, NORTH), (0, 0, 1, 1), strict=True))
    assert read(*(([end, MIDDLE], {"F_ZLEV": 0, "T_ZLEV": z}) for end, z in arms)) == 2
    assert "levels in F_ZLEV and T_ZLEV" in warned()
    assert read(*(([end, MIDDLE], {"level": z}) for end, z in arms)) == 1
    assert 'column "level"' in warned()
    assert read(([WEST, MIDDLE], {"layer": 0}), ([MIDDLE, EAST], {"layer": 1})) == 1
    assert not warned()


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("named", [False, True])
def test_180_east_and_west_are_one_place(tmp_path, warned, kind, named):
    ends = [{"u": 1, "v": 2}, {"u": 2, "v": 3}] if named else [{}, {}]
    lines = [(179.999, -16), (180, -16)], [(-180, -16), (-179.999, -16)]
    network = read_network(save_lines(tmp_path, kind, *zip(lines, ends, strict=True)))
    assert (network.roadmap.node_count, network.named_nodes, warned()) == (3, named, "")
    assert network.roadmap.lengths.sum() == pytest.approx(GEOD.inv(179.999, -16, 180.001, -16)[2])


def test_a_named_line_that_is_cut_at_180_is_one_road(write):
    line = "MULTILINESTRING ((179.999 0, 180 0), (-180 0, -179.999 0))"
    network = read_network(write("a.csv", f'u,v,wkt\n1,2,"{line}"\n'), crs="4326")
    assert network.roadmap.lengths == pytest.approx([GEOD.inv(0, 0, 0.002, 0)[2]])


@pytest.mark.parametrize("count", [2, 10_002])
def test_a_point_with_no_longitude_is_refused(write, count):
    network = read_network(write("a.csv", "from,to,length\n1,2,5\n"))
    xy = np.linspace([4e5, 6e6], [6e5, 7e6], count)
    geometry.check_coordinates(replace(network, coordinates=xy, crs="EPSG:32635"), "here")
    xy[-1] = 5e9, 7e6
    with pytest.raises(InputError, match="here: the point 5000000000, 7000000 lies outside"):
        geometry.check_coordinates(replace(network, coordinates=xy, crs="EPSG:32635"), "here")


def test_longitudes_past_180_are_given_as_west(write):
    road = {"id": 1, "from": 1, "to": 2, "geometry": [[180, 0], [190, 0]]}
    network = read_network(write("a.json", json.dumps({"crs": "EPSG:4326", "roads": [road]})))
    assert geometry.to_lonlat(network, network.coordinates)[:, 0].tolist() == [180, -170]


def test_a_system_that_cannot_be_converted_is_refused(write):
    with pytest.raises(InputError, match="'EPSG:32700' cannot be converted"):
        read_network(write("a.csv", "from,to,length\n1,2,5\n"), crs="32700")
