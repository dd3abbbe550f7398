import json

import pyproj
import pytest

from scp.errors import InputError
from scp.io.networks import features, read_network

DEGREE = pyproj.Geod(ellps="WGS84").line_length([0, 1], [0, 0])
PROJECTED = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32635"}}


def line(*points, kind="LineString", **properties):
    geometry = {"type": kind, "coordinates": points}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def test_lines_meet_at_inner_vertices_and_share_their_weight(write, roads):
    text = collection(
        line([0, 0], [1, 0], [2, 0], [4, 0], id="main", minutes=8),
        line([2, 0, 15.5], [2, 1, 20], id="side", minutes=3, oneway=True),
    )
    network = read_network(write("a.geojson", text), weight="minutes")
    assert roads(network) == {
        "main.1": ("1", "2", pytest.approx(4), False),
        "main.2": ("2", "3", pytest.approx(4), False),
        "side": ("2", "4", 3, True),
    }
    assert network.coordinates.tolist() == [[0, 0], [2, 0], [4, 0], [2, 1]]


def test_lines_that_cross_without_a_vertex_stay_apart(write, notes):
    text = collection(line([0, 0], [2, 0]), line([1, -1], [1, 1]), line([0, 1], [2, -1]))
    assert read_network(write("a.geojson", text)).roadmap.node_count == 6
    assert "lines join only where they share a vertex" in notes.text


def test_lengths_are_measured_in_metres_and_tiny_gaps_close(write, roads):
    text = collection(line([0, 0], [1, 0], [1, 0]), line([1 + 1e-10, -1e-12], [2, 0]))
    network = read_network(write("roads.json", text))
    assert roads(network)["2"] == ("2", "3", pytest.approx(DEGREE), False)
    assert (network.unit, network.crs) == ("m", "EPSG:4326")


def test_a_line_for_each_direction_is_one_road(write, roads):
    points = [0, 0], [1, 0], [2, 0]
    text = collection(line(*points, oneway="yes"), line(*points[::-1], oneway="yes"))
    found = roads(read_network(write("a.geojson", text)))
    assert found == {"1": ("1", "2", pytest.approx(2 * DEGREE), False)}


def test_other_geometries_are_counted_and_multi_lines_are_read(write, notes):
    text = collection(
        line(1, 2, kind="Point"),
        {"type": "Feature", "geometry": None},
        {**line([[0, 0], [1, 0]], [[1, 0], [2, 0]], kind="MultiLineString"), "id": 7},
        attribution="City of Somewhere",
    )
    network = read_network(write("a.geojson", text))
    assert (list(network.road_ids), network.credit) == (["7.1", "7.2"], "City of Somewhere")
    assert "left out 1 Point, 1 empty feature" in notes.text


def test_named_ends_keep_a_bridge_apart_from_the_road_below(write, roads):
    text = collection(
        line([0, 0], [1, 0], [2, 0], u=10, v=11, length=5),
        line([1, -1], [1, 0], [1, 1], u=12.0, v=13, length=6),
    )
    found = roads(read_network(write("a.geojson", text)))
    assert found == {"1": ("10", "11", 5, False), "2": ("12", "13", 6, False)}


@pytest.mark.parametrize("names", [("Elm", "Oak", "Oak", "Elm"), ("Elm", "Oak", "Ash", "Fir")])
def test_cross_street_names_are_not_taken_for_nodes(write, names):
    a, b = ({"from": start, "to": end} for start, end in (names[:2], names[2:]))
    text = collection(line([0, 0], [1, 0], **a), line([1, 0], [2, 0], **b))
    assert list(read_network(write("a.geojson", text)).node_ids) == ["1", "2", "3"]


def test_a_projected_file_names_its_crs_or_is_told_it(write):
    street = line([500000, 6.6e6], [500300, 6.6e6 + 400])
    named = read_network(write("a.geojson", collection(street, crs=PROJECTED)))
    told = read_network(write("b.geojson", collection(street)), crs="32635")
    assert named.roadmap.lengths == told.roadmap.lengths == pytest.approx([500], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1, 2]", "not GeoJSON"),
        ('{"type": "Topology"}', "TopoJSON"),
        (collection(line([0, 0], [1, 0]))[:-3], "ends too early"),
        (collection(line(1, 2, kind="Point")), "no LineString.*it has 1 Point"),
        (collection(line([0, 0], [1, 0]), 5), "feature 2: not a GeoJSON feature"),
        (collection(line([0, 0], [1, 0], kind="Line")), "feature 1: not a GeoJSON feature"),
        (collection(line([0, 0], [1, 0]), line([0, 0])), "feature 2: a line needs two or more"),
        (collection(line([0, 0], ["1", 0])), "feature 1: a line needs"),
        (collection(line([0, 0], [1])), "feature 1: a line needs"),
        (collection(line([0, 0], [0, 0])), "no roads"),
        (collection(line([5e5, 6e6], [5e5, 7e6])), "name the coordinate system with --crs"),
        (collection(line([37.8, -122.3], [37.9, -122.3])), "seem to be swapped"),
        (collection(line([0, 0], [1, 0], length="far")), 'feature 1: length is "far"'),
        (collection(line([0, 0], [1, 0], oneway="maybe")), 'oneway is "maybe"'),
        (collection(line([0, 0], [1, 0], onway=True)), "slip for oneway"),
    ],
    ids=range(15),
)
def test_bad_input_is_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=rf"a\.geojson.*{message}"):
        read_network(write("a.geojson", text))


def test_a_lone_feature_or_geometry_is_a_network(write):
    feature = {**line([0, 0], [1, 0]), "properties": []}
    nested = {"type": "GeometryCollection", "geometries": [feature["geometry"]]}
    for value in (feature, feature["geometry"], nested):
        network = read_network(write("a.geojson", json.dumps(value)))
        assert network.roadmap.lengths == pytest.approx([DEGREE])


def test_a_bad_line_is_named_in_any_batch(write, monkeypatch):
    monkeypatch.setattr(features, "_BATCH", 2)
    good = [line([x, 0], [x + 1, 0]) for x in range(5)]
    assert read_network(write("a.geojson", collection(*good))).roadmap.road_count == 5
    with pytest.raises(InputError, match="feature 6: a line needs"):
        read_network(write("a.geojson", collection(*good, line([0, 0], [True, 0]))))
