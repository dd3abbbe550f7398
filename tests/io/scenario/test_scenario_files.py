import gzip
import json
import math
import subprocess
import sys

import pytest

import scp
from scp.io.text import files_read
from tests.io.samples import CLEAN, MEANING, TOWN, refused, rows_of

D1 = [("d1", "high", 150, "12", 0, 1)]
GONE = object()


def change(document, place, value):
    """Set or remove the key at a place such as "network.roads.0.length"."""
    *steps, last = (int(step) if step.isdigit() else step for step in place.split("."))
    part = document
    for step in steps:
        part = part[step]
    if value is GONE:
        del part[last]
    else:
        part[last] = value
    return document


def test_the_defaults(put, document, said):
    del document["demands"][0]["id"]
    scenario = scp.load(put("monday.json", document))
    assert rows_of(scenario) == [("1", *D1[0][1:])]
    assert (scenario.name, scenario.objective, scenario.handling) == ("monday", "total", 0)
    assert scenario.vehicles == scenario.skipped == ()
    assert scenario.network.roadmap.oneway.tolist() == [False, True, False, False]
    assert list(scenario.network.node_ids) == ["Töölö", "007", "7", "Café, sud"]
    assert not said.text


@pytest.mark.parametrize(
    ("location", "place"),
    [
        ({"road": 12, "offset": 1200}, ("12", 1200)),
        ({"node": 7}, ("Rue É", 0)),
        ({"node": "7"}, ("Rue É", 0)),
        ({"lon": 24.935, "lat": 60.1801}, ("high", 750)),
        ({"x": 24.935, "y": 60.1801}, ("high", 750)),
    ],
)
def test_each_form_of_location(put, document, location, place):
    scenario = scp.load(put("s.json", change(document, "demands.0.pickup", location)))
    assert rows_of(scenario)[0][1:3] == pytest.approx(place, abs=0.01)


def test_no_demands_are_a_scenario(put, document):
    assert len(scp.load(put("s.json", document | {"demands": []})).demands) == 0


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace(", ", ",\r\n\t").replace("Café,\r\n\t", "Café, "),
        lambda text: text.replace('"length"', '"Length"').replace('"demands"', '" DEMANDS"'),
        lambda text: text.replace('"id": "d1"', '"id": "d1", "count": null, "_note": [1]'),
        lambda text: text.replace('"id": "d1"', '"id": "d1", "count": 1.0'),
    ],
)
def test_every_way_of_saving_means_the_same(put, document, resave):
    scenario = scp.load(put("s.json", resave(json.dumps(document, ensure_ascii=False))))
    assert rows_of(scenario) == D1
    assert scenario.network.node_ids[0] == "Töölö"


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("version", 3, "has version 3, but this release reads up to version 2"),
        ("version", 0, "version is 0, but must be 1"),
        ("network", GONE, 'needs the key "network"'),
        ("demands", GONE, 'needs the key "demands"'),
        ("demands", "trips.csv", 'such as {"file": "trips.csv"}'),
        ("demands", {"file": " "}, "the name of a file is empty"),
        ("objective", "fastest", 'but must be "longest" or "total"'),
        ("handling", -1, "handling is -1"),
        ("vehicle", [], 'did you mean "vehicles"?'),
        ("network.roads.0.one_way", True, 'roads[0] has the unknown key "one_way"; did you mean'),
        ("network.roads.0.lenght", 5, 'did you mean "length"?'),
        ("network.roads.0.directed", True, 'did you mean "oneway"?'),
        ("network.roads.0.oneway", "false", "must be true or false, with no quotes"),
        ("network.roads.0.length", -1, 'road "high" (roads[0]) has a length that is negative'),
        ("network.roads.0.length", True, "roads[0].length is true, but must be a number"),
        ("network.roads.0.id", "12", 'road id "12" is repeated, at roads[0] and roads[1]'),
        ("network.roads.0.id", "", "roads[0].id is empty"),
        ("network.roads.0.to", GONE, 'roads[0] needs the key "to"'),
        ("network.roads.0.geometry", [[1, 2]], "two or more points"),
        ("network.roads", [], "the network has no roads"),
        ("network.file", "town.json", 'both a "file" and its own roads'),
        ("network.weight", "travel_time", 'no other weight than "length"'),
        ("network.crs", "EPSG:0", "not a known coordinate system"),
        ("network.nodes.0.y", GONE, 'node "Töölö" needs "x" and "y"'),
        ("network.nodes.0.y", 124.9, "are they swapped"),
        ("network.nodes.0.id", "7", 'node id "7" is repeated'),
        ("demands.0.id", 1.5, "a number here must be whole"),
        ("demands.0.qty", 2, 'did you mean "count"?'),
        ("demands.0.count", 0, 'demands[0] (demand "d1"): count is 0'),
        ("demands.0.count", 1.5, "count is 1.5"),
        ("demands.0.pickup", "007", 'such as {"node": "007"}'),
        ("demands.0.pickup.offset", GONE, "demands[0].pickup has road, but a location is"),
        ("demands.0.pickup.node", 7, "has road, offset, node, but a location is"),
        ("demands.0.pickup.offset", 1501, "which runs from 0 to 1500"),
        ("demands.0.pickup.offset", math.nan, "NaN is not a finite number"),
        ("demands.0.delivery.node", "07", 'node "07" is not in the network'),
        ("skipped", [{"demand": "d1", "reason": ""}], 'is in "demands" and "skipped"'),
        ("vehicles", [], '"vehicles" is empty'),
        ("vehicles", [{"id": 1}, {"id": "1"}], 'vehicle id "1" is repeated'),
        ("vehicles", [{"max_length": 0}], "max_length is 0, but must be positive"),
        ("vehicles", [{"max_length": -5}], "max_length is -5"),
        ("vehicles", [{"id": "a", "end": {"node": 8}}], '"a" (vehicles[0]): the end node "8"'),
        ("vehicles", [{"start": {"lon": 25.5, "lat": 60}}], "from the nearest usable road"),
        ("vehicles", [{"start": {"lon": 25}}], "vehicles[0].start has lon, but a location is"),
        ("vehicles", [{"from": {"node": 7}}], 'did you mean "start"?'),
    ],
)
def test_a_bad_value_is_refused_by_its_place(put, document, place, value, message):
    with refused("s.json", message):
        scp.load(put("s.json", change(document, place, value)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("[]", "the file is a list, but must be an object"),
        ('{"network": {', "line 1, column 14: not valid JSON: the file ends too early"),
        ('{\n"name": "a",\n}', "remove the comma"),
        ("// trips\n{}", "comments are not allowed"),
        ("{'name': 1}", "straight double quotes"),
        (r'{"name": "C:\data"}', "a backslash must be doubled"),
        ('{"name": "a",\n"name": "b"}', 'line 2, column 1: the key "name" stands twice'),
        ('{"name": "a", "Name": "b"}', 'has the key "name" twice'),
        ('{"handling": 1e999}', "out of range"),
        ('{"routes": []}', "this is a plan, not a scenario"),
        ('{"roads": []}', "but this is a network"),
    ],
)
def test_bad_json_is_refused_with_its_cause(put, text, message):
    with refused("s.json", message):
        scp.load(put("s.json", text))


def test_a_repeated_key_is_refused_in_a_file_that_is_otherwise_valid(put, document):
    with refused('the key "offset" stands twice'):
        scp.load(put("s.json", json.dumps(document).replace('"offset"', '"offset": 1, "offset"')))


def test_an_unknown_key_that_is_no_slip_gets_a_warning(put, document, said):
    assert rows_of(scp.load(put("s.json", change(document, "demands.0.colour", "red")))) == D1
    assert 'unknown keys have no effect: "colour" in Demand' in said.text


def test_roads_without_a_length_are_measured(trips):
    nodes = [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 3, "y": 4}]
    road = {"from": "a", "to": "b"}
    network = {"nodes": nodes, "roads": [road, road | {"geometry": [[0, 0], [3, 0], [3, 4]]}]}
    assert trips([], "d.json", network).network.roadmap.lengths.tolist() == [5, 7]
    equator = {"crs": "EPSG:4326", "roads": [road | {"geometry": [[0, 0], [1, 0]]}]}
    measured = trips([], "d.json", equator).network
    assert measured.unit == "m"
    assert measured.roadmap.lengths[0] == pytest.approx(6378137 * math.pi / 180)
    with refused('needs a "length"'):
        trips([], "d.json", {"roads": [road]})
    with refused('"s" cannot be measured'):
        trips([], "d.json", equator | {"unit": "s"})


def test_a_node_at_the_head_of_a_road_of_no_length_is_not_its_tail(trips):
    network = {"roads": [{"from": "a", "to": "b", "length": 0, "oneway": True}]}
    scenario = trips("from,to\na,b\n", network=network)
    (road,) = scenario.demands.deliveries.roads
    assert scenario.network.node_ids[scenario.network.roadmap.tails[road]] == "b"


def test_vehicles(put, document):
    document["vehicles"] = [
        {"id": "van", "start": {"node": 7}, "end": {"road": "west", "offset": 5}, "max_length": 9},
        {"end": {"lon": 24.95, "lat": 60.175}},
        {},
    ]
    scenario = scp.load(put("s.json", document | {"objective": "longest", "handling": 2}))
    van, second, third = scenario.vehicles
    assert van == scp.Vehicle("van", (2, 0), (3, 5), 9)
    assert (second.id, second.start, second.end) == ("2", None, pytest.approx((1, 600), abs=0.01))
    assert third == scp.Vehicle("3", None, None, math.inf)
    assert (scenario.objective, scenario.handling) == ("longest", 2)


def test_files_are_found_beside_the_scenario_with_their_options(put):
    table = (CLEAN + "x,low,1,high,2,1\n").replace("count", "Stück").encode("cp850")
    named = {put("data/town.json", TOWN), put("data/trips.csv", table)}
    options = {"encoding": "cp850", "columns": {"count": "Stück"}, "skip_invalid": True}
    demands = {"file": "data\\trips.csv", **options}
    path = put("s.json", {"network": {"file": "data/town.json"}, "demands": demands})
    with files_read() as files:
        assert rows_of(scp.load(path)) == MEANING
    assert set(files) == {path, *named}
    with refused('"low" is not in the network'):
        scp.load(path, skip_invalid=False)


def test_arguments_take_the_place_of_the_scenarios_parts(put, document):
    path = put("s.json", document)
    assert rows_of(scp.load(path, demands=put("trips.csv", CLEAN))) == MEANING
    assert scp.load(path, network=put("town.json", TOWN | {"unit": "s"})).network.unit == "s"


def test_demands_may_be_a_json_list(trips, document):
    assert rows_of(trips(document["demands"], "demands.json")) == D1


def test_the_wrong_file_is_refused(put, trips, document, tmp_path):
    put("monday.json", document)
    with refused("no such file; did you mean monday.json?"):
        scp.load(tmp_path / "mondya.json")
    with refused("this is a folder"):
        scp.load(tmp_path)
    with refused("a scenario is a JSON file", "--demands"):
        scp.load(put("trips.csv", CLEAN))
    with refused("give a scenario file, or both parts"):
        scp.load(demands="trips.csv")
    with refused("this is a scenario; a network file holds"):
        trips(CLEAN, network=document)
    with refused("not from .geojson"):
        trips({"features": []}, "trips.geojson")


def test_small_scenarios_import_nothing_heavy(put, document):
    def naming(name, table):
        return put(f"{name}.json", document | {"demands": {"file": put(name, table).name}})

    script = """
import sys, scp
heavy = {"pyarrow", "pyproj", "shapely", "networkx", "openpyxl", "pandas", "matplotlib"}
for path in sys.argv[1:]:
    scp.load(path)
    print(*sorted((heavy | {"scipy.spatial"}) & sys.modules.keys()), end=";")
"""
    degrees = naming("b.csv", "lon1,lat1,lon2,lat2\n24.935,60.18,24.95,60.175\n")
    paths = put("s.json", document), naming("a.csv", CLEAN), degrees
    output = subprocess.check_output([sys.executable, "-c", script, *paths], text=True)
    assert output == ";;scipy.spatial;"
