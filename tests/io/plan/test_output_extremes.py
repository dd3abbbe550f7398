"""Exports across the antimeridian, and files with the longest names."""

import json
import os
from xml.etree import ElementTree

import numpy as np
import pytest
from pyproj import Geod

import scp
from scp.io.atomic import side_file
from tests.io.samples import refused

GEOD = Geod(ellps="WGS84")


@pytest.mark.parametrize("middle", [179.9995, 180, -180])
@pytest.mark.parametrize("vertices", [1, 1000])
def test_lines_are_cut_at_the_antimeridian(trips, tmp_path, monkeypatch, middle, vertices):
    monkeypatch.setattr("scp.io.plan.tracks.FIRST_LEGS", 1)
    monkeypatch.setattr("scp.io.plan.tracks.VERTICES", vertices)
    places = {"w": (179.998, -16.8), "m": (middle, -16.801), "e": (-179.997, -16.803)}
    nodes = [{"id": name, "x": x, "y": y} for name, (x, y) in places.items()]
    roads = [{"from": "w", "to": "m"}, {"from": "m", "to": "e"}]
    network = {"crs": "EPSG:4326", "nodes": nodes, "roads": roads}
    scenario = trips("from,to\nw,e\nm,e\nm,w\nm,m\n", network=network)
    plan = scp.plan(scenario)
    for name in ("p.geojson", "p.gpx"):
        scp.save_plan(plan, scenario, tmp_path / name)
    shapes = [f["geometry"] for f in json.loads((tmp_path / "p.geojson").read_text())["features"]]
    parts = [
        part
        for shape in shapes
        for part in (
            [shape["coordinates"]] if shape["type"] == "LineString" else shape["coordinates"]
        )
    ]
    gpx = ElementTree.parse(tmp_path / "p.gpx")
    segments = [
        [(float(point.get("lon")), float(point.get("lat"))) for point in segment]
        for segment in gpx.iterfind(".//{*}trkseg")
    ]
    assert all(-180 <= float(point.get("lon")) < 180 for point in gpx.iterfind(".//*[@lon]"))
    assert min(map(len, parts)) >= 2
    for lines in (parts, segments):
        assert all(np.ptp(np.array(line)[:, 0]) < 1 for line in lines)
        drawn = sum(GEOD.line_length(*zip(*line, strict=True)) for line in lines)
        assert drawn == pytest.approx(plan.length, abs=0.2)


@pytest.mark.parametrize("stem", ["a" * 250, "道" * 83 + "a", "🚚" * 62], ids=["a", "3", "4"])
def test_the_longest_names(trips, tmp_path, stem):
    scenario = trips("from,to\n7,007\n")
    plan, path = scp.plan(scenario), tmp_path / f"{stem}.json"
    scp.save_plan(plan, scenario, path)
    assert scp.load_plan(path, scenario).length == plan.length
    with refused("the name is too long"):
        scp.save_plan(plan, scenario, tmp_path / f"{stem}more.json")
    sides = {side_file(path.with_stem(stem[:-1] + end), ".saved-demands.npz") for end in "xy"}
    assert len(sides) == 2
    assert all(len(os.fsencode(side.name)) <= 255 for side in sides)
