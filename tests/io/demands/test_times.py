"""Times in tables and in JSON, from the cells down to `Demands.times`."""

import io
import math
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import scp
from tests.io.samples import refused
from tests.io.table import workbooks

ROAD = {"roads": [{"from": "a", "to": "b", "length": 100}]}
STREET = ROAD | {"unit": "m"}
JUNE = datetime(2015, 6, 2)
INF = math.inf


@pytest.fixture
def timed(trips):
    """Loads a header and rows, to which the places are added, with a clock."""

    def timed(header, *rows, network=STREET, **options):
        lines = [f"pickup_node,delivery_node,{header}", *(f"a,b,{row}" for row in rows)]
        clock = {"speed": "18 km/h"} if "unit" in network else {"times": True}
        return trips("\n".join(lines), network=network, **clock, **options)

    return timed


def pickups(scenario):
    times = scenario.demands.times
    assert (times.pickup_earliest == times.pickup_latest).all()
    return times.pickup_earliest.tolist()


def first(scenario):
    """What the first demand's times are, where they are not the defaults."""
    values = {key: float(each[0]) for key, each in vars(scenario.demands.times).items()}
    return {k: v for k, v in values.items() if math.isfinite(v) and (v or "loading" not in k)}


def fixed(seconds, **others):
    return {"pickup_earliest": seconds, "pickup_latest": seconds, **others}


def inline(*demands, clock=None, **keys):
    ends = {"pickup": {"node": "a"}, "delivery": {"node": "b"}}
    document = {"version": 2, "network": ROAD, "demands": [ends | each for each in demands]}
    return scp.load(document | {"clock": clock or {}} | keys)


@pytest.mark.parametrize(
    ("header", "row", "options", "expected"),
    [
        ("pickup_time", "8:15", {}, fixed(29700)),
        ("pickup_time,delivery_time,loading", "100,700,60", {},
         fixed(100, loading=60, duration=540)),
        ("pickup_time,delivery_time", "100,700", {"loading": 60},
         fixed(100, loading=60, duration=540)),
        ("pickup_time,delivery_time,duration", "100,700,600", {}, fixed(100, duration=600)),
        ("pickup_time,delivery_time", "100,100", {}, fixed(100, duration=0)),
        ("delivery_time", "9:00", {"window": 60},
         {"delivery_earliest": 32400, "delivery_latest": 32400}),
        ("pickup_time", "100", {"window": "5 min"}, fixed(100, pickup_latest=400)),
        ("pickup_time,pickup_latest", "100,200", {"window": 300}, fixed(100, pickup_latest=200)),
        ("pickup_earliest,pickup_latest", "1,2", {"window": 300}, fixed(1, pickup_latest=2)),
        ("loading,unloading", "0,", {"loading": 5, "unloading": 7}, {"unloading": 7}),
        ("Ready time,Due", "8:00,5 pm", {}, {"pickup_earliest": 28800, "delivery_latest": 61200}),
        ("Departure,Arrival", "23:50,24:10", {}, fixed(85800, duration=1200)),
        ("start_time,end_time,trip_seconds", "1:00,1:15,840", {}, fixed(3600, duration=900)),
        ("pickup_time_min,pickup_time_max", "1:00,2:00", {}, fixed(3600, pickup_latest=7200)),
        ("Time,Duration (min),service_minutes", "1:00,15,2.5", {},
         fixed(3600, duration=900, loading=150)),
        ("Time,Due", "1:00,9:00", {}, {"delivery_latest": 32400}),
        ("Start (min),Travel time (mm:ss)", "480,12:30", {}, fixed(28800, duration=750)),
        ("T,D", "815,2", {"columns": "pickup_time=T:hhmm,duration=4:h"},
         fixed(29700, duration=7200)),
        ("T", "8.15", {"columns": {"pickup_time": "T:h.mm"}}, fixed(29700)),
        ("pickup_time,Due", "5,9:00", {"columns": "pickup_time="}, {"delivery_latest": 32400}),
        ("Departure,Arrival,start_time", "Leeds,York,1:00", {}, fixed(3600)),
    ],
)  # fmt: skip
def test_what_columns_mean(timed, header, row, options, expected):
    assert first(timed(header, row, **options)) == expected


@pytest.mark.parametrize(
    "header",
    [
        "tpep_pickup_datetime,tpep_dropoff_datetime", "lpep_pickup_datetime,Lpep_dropoff_datetime",
        "started_at,ended_at", "Trip Start Timestamp,Trip End Timestamp", "starttime,stoptime",
        "Start date,End date", "Start,End", "scheduled_departure,scheduled_arrival",
    ],
)  # fmt: skip
def test_usual_names(timed, said, either_parser, header):
    scenario = timed(
        header, "2015-06-03 00:00:00,2015-06-03 00:10", "2015-06-02 23:50,2015-06-03 0:05"
    )
    assert (pickups(scenario), scenario.clock.origin) == ([86400, 85800], JUNE)
    assert scenario.demands.times.duration.tolist() == [600, 900]
    assert f'pickup_time = "{header.split(",")[0]}"' in said.text


def test_times_called_start_and_end_leave_the_places_to_from_and_to(trips):
    scenario = trips("From,To,Start,End\na,b,1:00,1:10", network=ROAD, times=True)
    assert first(scenario) == fixed(3600, duration=600)
    assert trips("Start,End\na,b", network=ROAD, times=True).demands.times is None


def test_notes_say_what_was_taken_and_what_was_not(timed, said):
    timed("pickup_time,duration", "100,2")
    assert not said.text
    timed("Ready time,Due,Booking time", "8:00,9:00,7:00")
    assert 'pickup_earliest = "Ready time" (loading starts no sooner)' in said.text
    assert 'delivery_latest = "Due" (unloading starts no later)' in said.text
    assert 'no time is taken from "Booking time"' in said.text
    assert timed("fare", "3").demands.times is None
    assert "no demand has a time" in said.text


def test_two_candidates_are_not_guessed_at(timed):
    table = "Departure,start_time", "1:00,2:00"
    with refused('"Departure"', '"start_time"', "--columns pickup_time=NAME"):
        timed(*table)
    assert pickups(timed(*table, columns="pickup_time=start_time")) == [7200]


def test_with_no_clock_times_are_not_read(trips, said):
    scenario = trips("from,to,pickup_time,Due,Due\na,b,never,1/2/2015,", network=ROAD)
    assert (scenario.clock, scenario.demands.times) == (None, None)
    assert said.text.count("--times") == 1
    assert '"pickup_time", "Due"' in said.text


def test_with_no_clock_a_time_in_a_json_list_is_an_error(trips):
    demand = {"pickup": {"node": "a"}, "delivery": {"node": "b"}, "pickup_time": 0}
    with refused("pickup_time", "clock"):
        trips([demand], "trips.json", network=ROAD)
    assert pickups(trips([demand], "trips.json", network=ROAD, times=True)) == [0]


BAD_ROWS = {
    "soon,,,,,": 'pickup_time is "soon", not a time',
    "2015-06-02,,,,,": "a date with no time of day",
    "2015-06-02 8:00,,,,,": "pickup_time has a date, but other times have none",
    "9:00,8:00,,,,": "delivery_time (08:00) is before pickup_time (09:00)",
    ",,9:00,8:00,,": "the delivery is before the pickup",
    "8:00,,9:00,,,": "they contradict each other",
    "8:00,10:00,,9:00,,": "they contradict each other",
    "8:00,8:10,,,11 min,": "loading takes 11 min",
    "8:00,8:10,,,,9 min": "duration is 540 s, but from pickup_time to delivery_time is 600 s",
    ",,,,-5,": "cannot be negative",
    ",,,,,5e9": "beyond the limit",
    ",,,,long,": 'loading is "long", not a duration',
    "-1e300,,,,,": "beyond the limit",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_time_is_named_or_skipped(timed, either_parser, row):
    header = "pickup_time,delivery_time,pickup_earliest,delivery_latest,loading,duration"
    table = header, "1:00,,,,,", row, "2:00,,,,,"
    with refused('line 3 (demand "2")', BAD_ROWS[row], "--skip-invalid"):
        timed(*table)
    scenario = timed(*table, skip_invalid=True)
    assert (pickups(scenario), scenario.clock.origin) == ([3600, 7200], None)
    assert BAD_ROWS[row] in scenario.skipped[0].reason


def test_empty_windows_and_times_past_midnight(timed):
    with refused("line 2", "the window is empty"):
        timed("pickup_earliest,pickup_latest", "9:00,8:00")
    with refused("Arrival (00:10) is before Departure (23:50)", "24:10"):
        timed("Departure,Arrival", "23:50,0:10")


def test_offsets_are_true_instants_across_a_change_of_the_clocks(timed):
    rows = "2025-03-30T03:10+02:00", "2025-03-30T01:50+01:00", "2025-03-30T01:20Z"
    scenario = timed("pickup_time", *rows)
    assert scenario.clock.origin.isoformat() == "2025-03-30T00:00:00+01:00"
    assert pickups(scenario) == [7800, 6600, 8400]
    with refused("line 5", "has no offset from UTC"):
        timed("pickup_time", *rows, "2025-03-30T04:00")


def test_a_skipped_row_does_not_set_the_origin(timed):
    rows = "0001-01-01 0:00,1", "2015-06-01 1:00,-1", "2015-06-02 1:00,1", "2015-06-02 2:00,1"
    scenario = timed("pickup_time,loading", *rows, skip_invalid=True)
    assert (pickups(scenario), scenario.clock.origin) == ([3600, 7200], JUNE)


def test_all_columns_share_the_order_of_day_and_month(timed):
    with refused("line 2", "--date-order"):
        timed("pickup_time", "02/06/2015 11:19")
    assert timed("pickup_time", "06/02/2015 11:19", date_order="mdy").clock.origin == JUNE
    assert timed("pickup_time,Due", "2.6.2015 11:19,13.6.2015 0:01").clock.origin == JUNE
    with refused("line 2", "line 3", "the month first"):
        timed("pickup_time", "13/06/2015 11:19", "06/13/2015 11:19")


@pytest.mark.parametrize(
    "rows",
    [
        ("2015-06-02,8:15", "2015-06-03,8:15"), ("20150602,8:15", "20150603,8:15"),
        ("42157,0.34375", "42158,0.34375"), ("2 Jun 2015,29700", "3 Jun 2015,29700"),
        ("2015-06-02 00:00:00,1899-12-30 08:15", "2015-06-03 00:00:00,1899-12-30 08:15"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("header", ["Date,Pickup time", "pickup_date,pickup_time", "Day,Time"])
def test_a_column_of_dates_dates_the_times(timed, said, header, rows):
    scenario = timed(header, *rows)
    assert (pickups(scenario), scenario.clock.origin) == ([29700, 116100], JUNE)
    assert "on the date in" in said.text


def test_dates_under_an_unknown_name_are_pointed_out(timed, said):
    table = "Datum,Time", "2015-06-02,1:00", "2015-06-03,2:00"
    assert pickups(timed(*table, columns="date=Datum")) == [3600, 93600]
    assert "one day" not in said.text
    assert pickups(timed(*table)) == [3600, 7200]
    assert 'pass --columns date="Datum"' in said.text


def test_days_that_are_no_dates(timed):
    assert pickups(timed("Day,Time", "Mon,1:00", "Mon,2:00")) == [3600, 7200]
    with refused('"Day"', '--columns date=""'):
        timed("Day,Time", "Mon,1:00", "Tue,2:00")
    assert pickups(timed("Day,Time", "Mon,1:00", "Tue,2:00", columns="date=")) == [3600, 7200]
    with refused("line 3", "Date is empty"):
        timed("Date,Time", "2015-06-02,1:00", ",2:00")
    table = "Start date,Start time,End date,End time", "2015-06-02,23:50,2015-06-03,0:10"
    assert first(timed(*table)) == fixed(85800, duration=1200)


@pytest.mark.parametrize(
    ("header", "rows", "seconds", "origin"),
    [
        ("pickup_time", ("815", "930"), [815, 930], None),
        ("pickup_time", ("42157", "42157.25"), [42157, 42157.25], None),
        ("pickup_time", ("0.25", "0.5"), [0.25, 0.5], None),
        ("pickup_time", ("0.34375", "0.354166667"), [29700, 30600], None),
        ("pickup_time", ("42157.4719", "42158.5"), [40772, 129600], JUNE),
        ("Departure", ("42157.34375", "42157.3541666666"), [29700, 30600], JUNE),
        ("Departure", ("0.3438", "0.3542"), [29700, 30600], None),
        ("Departure", ("0815", "1730"), [29700, 63000], None),
        ("Departure", ("29700", "63000"), [29700, 63000], None),
        ("pickup_time", ("1433232900", "1433232900.5"), [29700, 29700.5], JUNE.replace(tzinfo=UTC)),
        ("start_time", ("1433232900250",), [29700.25], JUNE.replace(tzinfo=UTC)),
        ("start_time_utc", ("2015-06-02 8:15",), [29700], JUNE.replace(tzinfo=UTC)),
    ],
)
def test_what_numbers_count(timed, header, rows, seconds, origin):
    scenario = timed(header, *rows)
    assert (pickups(scenario), scenario.clock.origin) == (seconds, origin)


def test_many_numbers_can_show_hours_and_minutes(timed, said):
    minutes = range(300, 1300, 37)
    scenario = timed("Departure", *(f"{each // 60}{each % 60:02}" for each in minutes))
    assert pickups(scenario) == [60 * each for each in minutes]
    assert "as hours and minutes" in said.text


@pytest.mark.parametrize("scale", [1, 100, 86_400])
@pytest.mark.parametrize("size", [1, 2, 50])
def test_clean_columns_stay_seconds(timed, scale, size):
    rng = np.random.default_rng(size)
    for network in (ROAD, STREET) * 5:
        seconds = rng.uniform(0, scale, size).tolist()
        assert pickups(timed("pickup_time", *seconds, network=network)) == seconds


def test_numbers_that_leave_their_unit_open(timed, said):
    for rows in (("815", "930"), ("480", "575"), ("8.5", "9.25"), ("42157", "42158")):
        with refused("do not show their unit", 'pickup_time="Departure":min'):
            timed("Departure", *rows)
    with refused('loading="Service time":min'):
        timed("Service time", "15")
    with refused("loading take about 8 h 15 min", 'pickup_time="Loading time"'):
        timed("Loading time", "8:15")
    with refused("line 2", "hours and minutes or minutes and seconds"):
        timed("Duration (min)", "12:30")
    with refused('"weeks" is not a unit for duration'):
        timed("D", "1", columns="duration=D:weeks")
    assert first(timed("Duration", "15")) == {"duration": 15}
    assert "if they are minutes" in said.text
    abstract = timed("READY TIME,DUE DATE,SERVICE TIME", "912,967,90", network=ROAD)
    assert first(abstract) == {"pickup_earliest": 912, "delivery_latest": 967, "loading": 90}


def sheet(rows, formats=(), epoch=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for address, form in formats:
        book.active[address].number_format = form
    book.save(file)
    return book, file.getvalue()


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_cells_of_a_sheet(trips, epoch):
    header = ["from", "to", "Pickup time", "Duration"]
    rows = [["a", "b", time(8, 15), timedelta(hours=25)], ["a", "b", 25.5 / 24, time(0, 15)]]
    content = sheet([header, *rows], [("C3", "h:mm")], epoch)[1]
    scenario = trips(content, "trips.xlsx", ROAD, times=True, columns="duration=Duration:h")
    assert (pickups(scenario), scenario.clock.origin) == ([29700, 91800], None)
    assert scenario.demands.times.duration.tolist() == [90000, 900]
    noisy = datetime(2015, 6, 2, 11, 19, 28, 999_000)
    content = sheet([header[:3], ["a", "b", noisy]], (), epoch)[1]
    scenario = trips(content, "trips.xlsx", ROAD, times=True)
    assert (pickups(scenario), scenario.clock.origin) == ([40769], JUNE)


def test_a_merged_date_holds_for_its_rows(trips):
    rows = [["Date", "from", "to", "Time"], [date(2015, 6, 2), "a", "b", time(1)]]
    book, _ = sheet([*rows, [None, "b", "a", time(2)]])
    book.active.merge_cells("A2:A3")
    book.save(file := io.BytesIO())
    scenario = trips(file.getvalue(), "trips.xlsx", ROAD, times=True)
    assert (pickups(scenario), scenario.clock.origin) == ([3600, 7200], JUNE)


@pytest.mark.parametrize("kind", ["xls", "xlsb", "ods"])
def test_serials_in_other_workbooks(trips, kind):
    rows = [["from", "to", "Departure", "Travel time"], ["a", "b", 42157 + 17 / 48, 1 / 96]]
    scenario = trips(getattr(workbooks, kind)(rows), f"trips.{kind}", ROAD, times=True)
    assert (first(scenario), scenario.clock.origin) == (fixed(30600, duration=900), JUNE)


def test_typed_cells_of_an_open_document(trips):
    def row(*cells):
        inner = "".join(f"<table:table-cell {keys}/>" for keys in cells)
        return f"<table:table-row>{inner}</table:table-row>"

    text = 'office:value-type="string" office:string-value="{}"'.format
    span = 'office:value-type="time" office:time-value="{}"'.format
    day = 'office:value-type="date" office:date-value="2015-06-02"'
    content = row(*map(text, ("from", "to", "Date", "Departure", "Duration")))
    content += row(text("a"), text("b"), day, span("PT25H10M00S"), span("PT00H15M00S"))
    scenario = trips(workbooks.ods_of(content), "trips.ods", ROAD, times=True)
    assert (first(scenario), scenario.clock.origin) == (fixed(90600, duration=900), JUNE)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "UTC", "America/New_York"])
def test_timestamps_of_arrow_parquet_and_pandas(trips, unit, zone):
    tzinfo = zone and ZoneInfo(zone)
    moments = [datetime(2025, 3, 9, hour, 30, tzinfo=tzinfo) for hour in (1, 3)] + [None]
    columns = {"from": ["a"] * 3, "to": ["b"] * 3}
    columns["started_at"] = pa.array(moments, pa.timestamp(unit, zone))
    columns["duration"] = pa.array([timedelta(minutes=15)] * 3, pa.duration(unit))
    pq.write_table(table := pa.table(columns), file := io.BytesIO())
    frames = (table, table.to_pandas(), table.to_pydict(), table.to_pylist())
    scenarios = [scp.load(network=ROAD, demands=each, times=True) for each in frames]
    for scenario in (*scenarios, trips(file.getvalue(), "trips.parquet", ROAD, times=True)):
        later = 9000 if zone == "America/New_York" else 12600
        assert scenario.demands.times.pickup_latest.tolist() == [5400, later, INF]
        assert scenario.demands.times.duration.tolist() == [900] * 3
        assert scenario.clock.origin.isoformat() == datetime(2025, 3, 9, tzinfo=tzinfo).isoformat()


def test_dates_and_times_of_day_in_memory():
    columns = {"from": ["a"], "to": ["b"], "date": [date(2015, 6, 2)], "time": [time(8, 15)]}
    for frame in (columns, pa.table(columns), pd.DataFrame(columns)):
        scenario = scp.load(network=ROAD, demands=frame, times=True)
        assert (pickups(scenario), scenario.clock.origin) == ([29700], JUNE)


def test_inline_times_share_their_origin_with_the_vehicles():
    vehicles = [{"earliest": "2015-06-02 22:00", "latest": "30:00"}]
    scenario = inline({"pickup_time": "2015-06-03 1:00", "loading": "PT1M"}, vehicles=vehicles)
    assert (first(scenario), scenario.clock.origin) == (fixed(90000, loading=60), JUNE)
    assert (scenario.vehicles[0].earliest, scenario.vehicles[0].latest) == (79200, 108000)
    scenario = inline({"pickup_time": "23:00"}, vehicles=vehicles)
    assert (pickups(scenario), scenario.clock.origin) == ([82800], JUNE)
    with refused("offset from UTC"):
        inline({"pickup_time": "2015-06-03 1:00Z"}, vehicles=vehicles)


def test_an_origin_dates_the_times_that_have_no_date():
    demands = {"pickup_time": "2015-06-03 1:00"}, {"pickup_time": "8:15"}
    with refused("demands[1]", "has no date"):
        inline(*demands)
    assert pickups(inline(*demands, clock={"origin": "2015-06-02"})) == [90000, 29700]


def test_unix_times_get_an_origin_and_a_huge_deadline_does_not():
    scenario = inline({"pickup_time": 1433232900}, vehicles=[{"earliest": 1433232000}])
    assert (pickups(scenario), scenario.vehicles[0].earliest) == ([29700], 28800)
    scenario = inline({"pickup_time": 1433232900}, vehicles=[{"earliest": 0}])
    assert (pickups(scenario), scenario.clock.origin) == ([1433232900], None)
    assert first(inline({"pickup_latest": 1e9})) == {"pickup_latest": 1e9}


def test_times_go_with_counts_flows_and_sites(timed, trips, put, said):
    scenario = timed("trips,Departure,needs", "0,1:00,x", "2,2:00,y")
    assert (pickups(scenario), scenario.demands.counts.tolist()) == ([7200], [2])
    assert scenario.demands.needs.sets == (frozenset("y"),)
    sites = put("sites.csv", "id,node\nMill,a\nDock,b")
    table = "origin,destination,Departure\nMill,Dock,1:00"
    assert pickups(trips(table, network=ROAD, sites=sites, times=True)) == [3600]
    matrix = "origin,a,b\na,0,2\nb,1,0"
    assert first(trips(matrix, network=ROAD, times=True, loading=5)) == {"loading": 5}
    assert "no demand has a time" in said.text
    with refused("this is a matrix", "pickup_time"):
        trips(matrix, network=ROAD, times=True, columns="pickup_time=a")


def test_a_column_of_needs_counts_only_where_it_can_be_meant(trips, put, said, monkeypatch):
    table = "from,to,Needs\na,b,lift; reefer\na,b,\nb,a,reefer;lift"

    def needs(scenario):
        sets, kind = scenario.demands.needs
        return [sorted(sets[each]) for each in kind]

    expected = [["lift", "reefer"], [], ["lift", "reefer"]]
    assert trips(table, network=ROAD).demands.needs is None
    assert "no vehicle has skills" in said.text
    assert needs(trips(table, network=ROAD, times=True)) == expected
    assert needs(trips(table, network=ROAD, columns="needs=Needs")) == expected
    document = {"version": 2, "network": ROAD, "vehicles": [{"skills": ["lift"]}]}
    assert needs(scp.load(document, demands=put("trips.csv", table))) == expected
    assert needs(inline({"needs": [7, "x"]}, {"needs": "x;7"})) == [["7", "x"]] * 2
    lists = {"from": ["a"] * 3, "to": ["b"] * 3, "needs": expected}
    for frame in (lists, pa.table(lists), pd.DataFrame(lists)):
        assert needs(scp.load(network=ROAD, demands=frame, times=True)) == expected
    monkeypatch.setattr("scp.model.limits.MAX_SKILL_SETS", 1)
    assert len(trips(table, network=ROAD).demands) == 3
    with refused("sets of needs", "the limit is 1"):
        trips(table, network=ROAD, times=True)
