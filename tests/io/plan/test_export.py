import csv
import json
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest

import scp
from scp.io.plan import cells, gpx, itinerary_columns, tracks
from scp.io.plan.export import check_output
from scp.model import Ids, Polylines

GPX = "{http://www.topografix.com/GPX/1/1}"


@pytest.fixture
def saved(tmp_path):
    """Saves a plan with this ending and reads the file with the standard library."""

    def saved(plan, scenario, ending):
        path = tmp_path / f"plan{ending}"
        scp.save_plan(plan, scenario, path)
        if ending == ".csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                return list(csv.DictReader(file))
        return ElementTree.parse(path) if ending == ".gpx" else json.loads(path.read_bytes())

    return saved


def column(rows, name):
    return [row[name] for row in rows]


def renamed(tour, names):
    plan, scenario = tour
    ids = Ids(names)
    scenario = replace(scenario, demands=replace(scenario.demands, ids=ids))
    return replace(plan, routes=(replace(plan.routes[0], _ids=ids),)), scenario


def test_the_itinerary_has_a_row_for_each_load(tour, saved):
    rows = saved(*tour, ".csv")
    assert rows[0] == {
        "vehicle": "1", "order": "1", "demand": "d1",
        "pickup_node": "", "pickup_road": "ab", "pickup_offset": "50",
        "pickup_lon": "24.001", "pickup_lat": "60",
        "delivery_node": "c", "delivery_road": "ca", "delivery_offset": "0",
        "delivery_lon": "24.002", "delivery_lat": "60.002",
        "empty_before": "0", "loaded": "250", "empty_after": "0", "running_length": "250",
        "unit": "m",
    }  # fmt: skip
    assert column(rows, "empty_before") == ["0", "0", "0", "20"]
    assert column(rows, "empty_after") == ["0", "0", "0", "30"]
    assert column(rows, "running_length") == ["250", "500", "520", "590"]


def test_a_fleet_s_itinerary_has_shifts_and_skipped_demands(fleet, saved):
    rows = saved(*fleet, ".csv")
    assert column(rows, "vehicle") == ["both", "start", "end", "neither", "neither", ""]
    assert column(rows, "empty_before") == ["10", "10", "0", "0", "10", ""]
    assert column(rows, "empty_after") == ["30", "0", "20", "0", "0", ""]
    assert column(rows, "running_shift") == ["65", "45", "35", "15", "40", ""]
    assert column(rows, "pickup_x")[:2] == ["1", "9"]
    assert [rows[-1][name] for name in ("demand", "skipped")] == ["5", "1"]


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", "\t=a", " =a", "a;=b", "'=a", '="ö",'])
def test_a_cell_never_starts_a_formula(tour, saved, name):
    cell = saved(*renamed(tour, [name, "-5", "x"]), ".csv")[0]["demand"]
    assert not any(part.lstrip().startswith(tuple("=+-@")) for part in cell.split(";"))
    assert cells.unguarded(cell) == name


def test_only_an_itinerary_beyond_ascii_has_a_byte_order_mark(tour, tmp_path):
    for name, marked in (("plain", False), ("Töölö", True)):
        scp.save_plan(*renamed(tour, [name, "b", "c"]), tmp_path / "a.CSV")
        assert (tmp_path / "a.CSV").read_bytes().startswith(b"\xef\xbb\xbf") == marked


def test_geojson_follows_the_roads_leg_by_leg(tour, saved):
    document = saved(*tour, ".geojson")
    lines = [feature["geometry"]["coordinates"] for feature in document["features"]]
    legs = [feature["properties"] for feature in document["features"]]
    assert lines[0] == [[24.001, 60], [24.002, 60], [24.002, 60.002]]
    assert lines[1] == [[24.002, 60.002]] * 2
    assert lines[2] == [[24.002, 60.002], [24, 60.002], [24, 60]]
    assert all(a[-1] == b[0] for a, b in pairwise(lines + lines[:1]))
    assert column(legs, "kind") == ["loaded", "empty"] * 4
    assert column(legs, "length") == [250, 0, 250, 0, 20, 20, 20, 30]
    assert column(legs, "order") == [1, 2, 2, 3, 3, 4, 4, None]
    assert document["attribution"] == tour[1].network.credit


def test_geojson_gives_each_vehicle_a_colour(fleet, saved, notes):
    legs = [feature["properties"] for feature in saved(*fleet, ".geojson")["features"]]
    assert len({(leg["vehicle"], leg["stroke"]) for leg in legs}) == 4
    assert len(set(column(legs, "stroke"))) == 4
    for route in fleet[0].routes:
        assert sum(leg["length"] for leg in legs if leg["vehicle"] == route.vehicle) == route.length
    assert "no crs" in notes.text


def test_a_projected_network_is_exported_in_longitude_and_latitude(tour, saved):
    plan, scenario = tour
    project = pyproj.Transformer.from_crs(4326, 32635, always_xy=True).transform
    old = scenario.network
    nodes, bends = (np.column_stack(project(*xy.T)) for xy in (old.coordinates, old.shapes.xy))
    shapes = Polylines(old.shapes.first, bends)
    network = replace(old, coordinates=nodes, shapes=shapes, crs="EPSG:32635")
    assert saved(plan, replace(scenario, network=network), ".geojson") == saved(*tour, ".geojson")


def test_gpx_has_the_stops_and_one_unbroken_track(tour, saved):
    document = saved(*renamed(tour, ["<a>&\x01", "b", "c"]), ".gpx")
    names = [name.text for name in document.findall(f"{GPX}wpt/{GPX}name")]
    assert (len(names), names[0], names[-1]) == (8, "1 pickup <a>&�", "4 delivery c")
    points = document.findall(f"{GPX}trk/{GPX}trkseg/{GPX}trkpt")
    assert [float(point.get("lon")) for point in points] == [
        24.001, 24.002, 24.002, 24, 24, 24.0004, 24, 24.0004, 24.001,
    ]  # fmt: skip
    assert document.find(f"{GPX}metadata/{GPX}desc").text == "Made up <for> tests & more"


def test_gpx_has_a_track_for_each_vehicle_that_drives(fleet, saved):
    plan, scenario = fleet
    scenario = replace(scenario, network=replace(scenario.network, crs="EPSG:4326"))
    names = [name.text for name in saved(plan, scenario, ".gpx").findall(f"{GPX}trk/{GPX}name")]
    assert names == [f"Vehicle {name}" for name in ("both", "start", "end", "neither")]


@pytest.mark.parametrize("ending", [".csv", ".geojson", ".gpx"])
def test_the_size_of_chunks_does_not_change_a_file(tour, tmp_path, monkeypatch, ending):
    scp.save_plan(*tour, tmp_path / f"whole{ending}")
    monkeypatch.setattr(tracks, "FIRST_LEGS", 1)
    monkeypatch.setattr(tracks, "VERTICES", 4)
    monkeypatch.setattr(itinerary_columns, "_ROWS", 3)
    monkeypatch.setattr(gpx, "_ROWS", 3)
    scp.save_plan(*tour, tmp_path / f"parts{ending}")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_a_plan_that_serves_nothing_is_still_a_valid_file(tour, saved):
    plan = replace(tour[0], routes=())
    assert saved(plan, tour[1], ".json")["routes"] == saved(plan, tour[1], ".csv") == []
    assert saved(plan, tour[1], ".geojson")["features"] == []
    assert saved(plan, tour[1], ".gpx").findall(f"{GPX}trk") == []


def test_an_output_that_cannot_be_written_is_refused_early(fleet, tmp_path):
    scenario = fleet[1]
    bare = replace(scenario, network=replace(scenario.network, coordinates=None))
    for name, case, message in [
        ("a.txt", None, "must end in .json"),
        ("a.png", None, "use --plot"),
        ("no/a.json", None, "does not exist"),
        ("a.gpx", scenario, "GPX needs longitude and latitude"),
        ("a.geojson", bare, "needs coordinates"),
    ]:
        with pytest.raises(scp.InputError, match=message):
            check_output(tmp_path / name, case)


def test_a_plan_is_not_saved_with_another_scenario(tour, fleet, tmp_path):
    with pytest.raises(scp.InputError, match="another scenario"):
        scp.save_plan(fleet[0], tour[1], tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())
