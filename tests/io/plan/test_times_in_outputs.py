"""Times in the plan file, the itinerary and the maps."""

import csv
import json
from dataclasses import replace
from datetime import datetime, timedelta
from math import nan
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pytest

import scp
from scp.io.plan.clock_texts import clock_texts
from scp.model.plan import Certificate
from tests.timed import on_line, timed
from tests.without_roads import on_matrix

NAIVE = datetime(2015, 6, 2)
AWARE = datetime.fromisoformat("2015-06-02T00:00-04:00")
CLOCK_COLUMNS = [
    "leave_time", "arrive_time", "pickup_wait", "pickup_time", "delivery_wait", "delivery_time",
    "done_time", "end_time", "certificate",
]  # fmt: skip


def day(origin=None):
    """A van leaves before midnight, waits twice, and ends after the next midnight."""
    xy = [(24.9, 60.1), (24.91, 60.1), (24.92, 60.1)]
    matrix = [[0, 600, 900], [600, 0, 300], [900, 300, 0]]
    scenario = timed(
        on_matrix(matrix, [(1, 2), (1, 2), (0, 1)], xy=xy, crs="EPSG:4326"),
        origin,
        ids=["=a", "b", "c"],
        pickup_time=[300, 90000, 0],
        delivery_earliest=[nan, 90600, nan],
        loading=[60, 0, 0],
        unloading=[0.25, 120, 0],
    )
    depot = scp.Place(0, 0.0)
    scenario = replace(scenario, vehicles=(scp.Vehicle("van", depot, depot), scp.Vehicle("idle")))
    given = {"routes": [["=a", "b"], []], "skipped": [{"demand": "c", "reason": "no room"}]}
    return scenario, scp.check(scenario, given, time_limit=0).plan


def saved(scenario, plan, path):
    scp.save_plan(plan, scenario, path)
    return path.read_text("utf-8")


@pytest.mark.parametrize("origin", [None, AWARE])
def test_the_plan_file_has_times_and_reads_back_whole(origin, tmp_path):
    scenario, plan = day(origin)
    text = saved(scenario, plan, tmp_path / "plan.json")
    assert '"pickup_times": [300,90000], "delivery_times": [660,90600]' in text
    summary = json.loads(text)["summary"]
    assert (summary["vehicles"], summary["vehicles_bound"]) == (1, None)
    assert summary.get("origin", "none") == ("2015-06-02T00:00:00-04:00" if origin else "none")
    again = scp.load_plan(tmp_path / "plan.json", scenario)
    assert saved(scenario, again, tmp_path / "again.json") == text


def test_a_timetable_keeps_its_certificate(tmp_path):
    scenario = on_line([(0, 600), (900, 1200), (1200, 1500)], pickup_time=[0, 300, 2000])
    text = saved(scenario, scp.plan(scenario), tmp_path / "plan.json")
    assert json.loads(text)["certificate"] == {
        "words": 'At 00:05, 2 loads are under way at once: "a", "b".',
        "loads": ["a", "b"],
        "links": [],
    }
    again = scp.load_plan(tmp_path / "plan.json", scenario)
    assert (again.vehicles_bound, again.certificate) == (2, Certificate(("a", "b")))
    assert saved(scenario, again, tmp_path / "again.json") == text


def test_the_itinerary_ends_with_its_times(tmp_path):
    scenario, plan = day()
    header, *rows = csv.reader(saved(scenario, plan, tmp_path / "plan.csv").splitlines())
    assert header[-11:] == ["skipped", "reason", *CLOCK_COLUMNS]
    assert [",".join(row[-9:]) for row in rows] == [
        "'-00:05:00,00:05:00,00:00:00,00:05:00,00:00:00,00:11:00,00:11:00,,",
        "00:11:00,00:16:00,24:44:00,25:00:00,00:05:00,25:10:00,25:12:00,25:27:00,",
        ",,,,,,,,",
    ]
    assert scp.check(scenario, tmp_path / "plan.csv", time_limit=0).ok


@pytest.mark.parametrize(
    ("origin", "kind"),
    [(None, pa.duration("us")), (NAIVE, pa.timestamp("us")), (AWARE, pa.timestamp("us", "-04:00"))],
)
def test_the_table_has_the_types_of_time(origin, kind):
    scenario, plan = day(origin)
    table, zero = scp.itinerary(scenario, plan), origin or timedelta()
    assert (table["done_time"].type, table["pickup_wait"].type) == (kind, pa.duration("us"))
    done = [zero + timedelta(seconds=seconds) for seconds in (660.25, 90720)]
    assert table["done_time"].to_pylist() == [*done, None]
    assert table["delivery_wait"].to_pylist() == [timedelta(), timedelta(minutes=5), None]
    assert scp.check(scenario, table, time_limit=0).ok


def test_the_itinerary_marks_as_many_loads_as_the_certificate_names():
    scenario = on_line([(0, 1)] * 3, pickup_time=[0, 10, 20])
    scenario = replace(scenario, demands=replace(scenario.demands, counts=np.array([3, 1, 1])))
    plan = scp.check(scenario, [["a", "b", "c"], ["a"], ["a"]]).plan
    table = scp.itinerary(scenario, replace(plan, certificate=Certificate(("a", "c", "a"), ("b",))))
    assert table["certificate"].to_pylist() == ["load", "link", "load", "load", None]


@pytest.mark.parametrize("origin", [NAIVE, AWARE, datetime(2015, 6, 2, 7, 30, 45)])
def test_dates_are_written_as_python_writes_them(origin):
    seconds = np.random.default_rng(0).integers(-(10**6), 10**6, 300)
    expected = [str(origin + timedelta(seconds=each)) for each in seconds.tolist()]
    assert clock_texts(seconds + 0.3, origin) == expected


def test_each_leg_has_its_times_and_the_wait_after_it(tmp_path):
    features = json.loads(saved(*day(NAIVE), tmp_path / "plan.geojson"))["features"]
    legs = [feature["properties"] for feature in features]
    assert [(leg["leave_seconds"], leg["arrive_seconds"], leg["wait_seconds"]) for leg in legs] == [
        (-300, 300, 0),
        (360, 660, 0),
        (660.25, 960.25, 89039.75),
        (90000, 90300, 300),
        (90720, 91620, 0),
    ]
    assert legs[0]["leave_time"] == "2015-06-01T23:55:00"


def test_an_open_route_begins_with_its_loaded_leg(tmp_path):
    scenario = on_line([(0, 60), (90, 100)], pickup_time=[0, 120])
    text = saved(scenario, scp.plan(scenario), tmp_path / "plan.geojson")
    arrivals = [feature["properties"]["arrive_time"] for feature in json.loads(text)["features"]]
    assert arrivals == ["00:01:00", "00:01:30", "00:02:10"]


@pytest.mark.parametrize(
    ("origin", "instant", "local"),
    [
        (None, None, "00:05:00"),
        (NAIVE, None, "2015-06-02 00:05:00"),
        (AWARE, "2015-06-02T04:05:00Z", "2015-06-02 00:05:00-04:00"),
    ],
)
def test_gpx_has_a_time_only_for_a_known_instant(origin, instant, local, tmp_path):
    stop = ElementTree.fromstring(saved(*day(origin), tmp_path / "plan.gpx")).find("{*}wpt")
    assert (stop.findtext("{*}time"), stop.findtext("{*}desc")) == (instant, local)
    in_schema_order = ["time"] * bool(instant) + ["name", "desc", "type"]
    assert [child.tag.partition("}")[2] for child in stop] == in_schema_order


def test_a_timetable_is_no_tsplib_tour(tmp_path):
    scenario = on_line([(0, 1)], ids=None, pickup_time=[0])
    with pytest.raises(scp.InputError, match="but the scenario has a clock"):
        scp.save_plan(scp.plan(scenario), scenario, tmp_path / "plan.tour")


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.geojson", "plan.gpx"])
def test_a_plan_with_no_routes_is_written(name, tmp_path):
    scenario = replace(day(AWARE)[0], vehicles=())
    skipped = [{"demand": demand} for demand in scenario.demands.ids]
    plan = scp.check(scenario, {"routes": [], "skipped": skipped}).plan
    assert saved(scenario, plan, tmp_path / name)
    if name in ("plan.json", "plan.csv"):
        assert scp.check(scenario, tmp_path / name).ok
